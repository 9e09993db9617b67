"""Tables with known groups, for race.py.

    pyramid     2 columns, ten overlapping groups stacked 4-3-2-1
    wide        32 columns, ten overlapping groups
    vectors     a BLOB of 256 float32 values: ten groups near a subspace of 16 dimensions
    embeddings  a BLOB of 768: fifty topics, with variances that fall as 1/rank, as those of text do
    sentences   the same with 384
    fashion     a BLOB of 784: the Fashion-MNIST images of Xiao, Rasul and Vollgraf, from dataset-fashion-mnist
"""
import gzip
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]  # float32 rows are stored as BLOBs, and float64 rows as columns
Labels = NDArray[np.int64]
Rng = np.random.Generator
Table = tuple[Array, Labels]
IMAGES = Path("/usr/share/datasets/fashion-mnist")


def around(centres: Array, rng: Rng, rows: int) -> Table:
    truth = rng.integers(len(centres), size=rows)
    return centres[truth] + rng.normal(size=(rows, centres.shape[1])), truth


def orthonormal(rng: Rng, count: int, dim: int) -> Array:
    return np.linalg.qr(rng.normal(size=(dim, count)))[0].T


def pyramid(rng: Rng, rows: int) -> Table:
    centres = [(6 * place + 3 * tier, 5.2 * tier) for tier in range(4) for place in range(4 - tier)]
    return around(np.array(centres), rng, rows)


def wide(rng: Rng, rows: int, dim: int = 32) -> Table:
    return around(5 * orthonormal(rng, 10, dim), rng, rows)


def vectors(rng: Rng, rows: int) -> Table:
    points, truth = wide(rng, rows, 16)
    return (points @ orthonormal(rng, 16, 256) + 0.05 * rng.normal(size=(rows, 256))).astype("<f4"), truth


def topics(dim: int, rng: Rng, rows: int) -> Table:
    centres, truth = 0.7 * rng.normal(size=(50, dim)), rng.integers(50, size=rows)
    mixing = orthonormal(rng, dim, dim) / np.sqrt(1 + np.arange(dim))[:, None]
    points = np.empty((rows, dim), dtype="<f4")
    for lo in range(0, rows, 10_000):
        some = centres[truth[lo:lo + 10_000]]
        some = (some + rng.normal(size=some.shape)) @ mixing
        points[lo:lo + 10_000] = some / np.linalg.norm(some, axis=1)[:, None]
    return points, truth


def fashion(_: Rng, rows: int) -> Table:
    def content(name: str, skip: int) -> NDArray[np.uint8]:
        parts = [gzip.decompress((IMAGES / f"{part}-{name}-ubyte.gz").read_bytes())[skip:] for part in ("train", "t10k")]
        return np.frombuffer(b"".join(parts), dtype=np.uint8)

    pixels = content("images-idx3", 16).reshape(-1, 28 * 28)[:rows]
    return (pixels / 255).astype("<f4"), content("labels-idx1", 8)[:rows].astype(np.int64)


WORKLOADS: dict[str, Callable[[Rng, int], Table]] = {
    "pyramid": pyramid, "wide": wide, "vectors": vectors,
    "embeddings": partial(topics, 768), "sentences": partial(topics, 384), "fashion": fashion,
}
