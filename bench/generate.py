"""Write labelled tables that no rule was tuned on, in the format that score.py reads.

    generate.py FOLDER [--seed N]

FOLDER gets shapes/ (2 columns), tables/ (4 to 200 columns) and noise/ (no clusters).
A label is the group that a row was drawn from; 0 marks background noise.
"""
import argparse
import gzip
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Rng = np.random.Generator
Groups = list[Array]


def size(rng: Rng, low: float, high: float) -> int:
    return int(np.exp(rng.uniform(np.log(low), np.log(high))))


def rotation(rng: Rng, dims: int) -> Array:
    return np.linalg.qr(rng.normal(size=(dims, dims)))[0]


def place(rng: Rng, radii: Array, dims: int = 2) -> Array:
    """Return centres for balls of these radii, packed closely without overlap."""
    centres = np.zeros((1, dims))
    for i, radius in enumerate(radii[1:], 1):
        reach = radius
        while True:
            centre, reach = rng.normal(size=dims) * reach, reach * 1.01
            if (np.linalg.norm(centres - centre, axis=1) >= radii[:i] + radius).all():
                break
        centres = np.vstack([centres, centre])
    return centres


def blobs(rng: Rng, k: int, apart: float, spread: float = 1, sizes: float = 1) -> Groups:
    """Gaussians at least `apart` deviations apart, whose widths and sizes vary by these factors."""
    widths, least = spread ** rng.random(k), size(rng, 40, 300 if sizes < 5 else 60)
    return [centre + width * rng.normal(size=(int(least * sizes ** rng.random()), 2))
            for centre, width in zip(place(rng, widths * apart / 2), widths)]


def ellipses(rng: Rng) -> Groups:
    return [centre + rng.normal(size=(size(rng, 80, 600), 2)) * [1, rng.uniform(0.1, 0.6)] @ rotation(rng, 2)
            for centre in place(rng, np.full(rng.integers(3, 9), 2.3))]


def arc(rng: Rng, rows: int, radius: float, start: float, end: float, jitter: float) -> Array:
    angle = rng.uniform(start, end, rows)
    return radius * np.c_[np.cos(angle), np.sin(angle)] + jitter * rng.normal(size=(rows, 2))


def moons(rng: Rng) -> Groups:
    rows, jitter = size(rng, 150, 2000), rng.uniform(0.04, 0.11)
    return [arc(rng, rows, 1, 0, np.pi, jitter), arc(rng, rows, 1, np.pi, 2 * np.pi, jitter) + [1, 0.5]]


def rings(rng: Rng) -> Groups:
    rows, jitter = size(rng, 200, 1000), rng.uniform(0.05, 0.15)
    return [arc(rng, rows * r, r, 0, 2 * np.pi, jitter) for r in range(1, rng.integers(3, 5))]


def spirals(rng: Rng) -> Groups:
    arms, rows, groups = rng.integers(2, 4), size(rng, 200, 1500), []
    jitter = rng.uniform(0.02, 0.1) * 2 * np.pi / arms
    for arm in range(arms):
        t = np.sqrt(rng.uniform(4, 100, rows))
        angle = t + 2 * np.pi * arm / arms
        groups.append(t[:, None] * np.c_[np.cos(angle), np.sin(angle)] + jitter * rng.normal(size=(rows, 2)))
    return groups


def bars(rng: Rng) -> Groups:
    length, rows, gap = rng.uniform(5, 30), size(rng, 400, 1500), rng.uniform(0.5, 1)
    return [rng.random((rows, 2)) * [length, 1] + [0, i * (1 + gap)] for i in range(rng.integers(2, 6))]


def assorted(rng: Rng) -> Groups:
    """Arcs, boxes, bars and blobs side by side."""
    def shape(kind: int, rows: int) -> Array:
        if kind == 0:
            return arc(rng, rows, 0.8, 0, rng.uniform(3, 6.3), 0.05)
        if kind == 1:
            return rng.normal(size=(rows, 2)) * 0.28
        return rng.uniform(-1, 1, (rows, 2)) * ([0.65, 0.65] if kind == 2 else [0.95, 0.12])

    return [centre + shape(int(rng.integers(4)), size(rng, 200, 900)) @ rotation(rng, 2)
            for centre in place(rng, np.full(rng.integers(3, 9), 1.05))]


def nested(rng: Rng) -> Groups:
    return [centre + group for centre in place(rng, np.full(3, 25.0)) for group in blobs(rng, int(rng.integers(2, 5)), 6)]


def mixture(rng: Rng, dims: int, skew: float = 0, tails: float = 0, idle: int = 0) -> Groups:
    """Correlated groups in many columns; `idle` further columns are pure noise."""
    k, groups = int(rng.integers(2, 9)), []
    least, apart = size(rng, 40, 300), rng.uniform(4, 7)
    latent = min(dims, int(rng.integers(3, 12)))
    mix = rotation(rng, dims)[:latent]
    for centre in place(rng, np.full(k, apart / 2), latent):
        rows = int(least * 3 ** rng.random())
        z = rng.standard_t(tails, (rows, latent)) * 0.8 if tails else rng.normal(size=(rows, latent))
        x = (centre + z * rng.uniform(0.4, 1.4, latent) @ rotation(rng, latent)) @ mix
        x = np.c_[x + 0.25 * rng.normal(size=x.shape), rng.normal(size=(rows, idle))]
        groups.append(np.exp(skew * x) if skew else x)
    return groups


def in_units(rng: Rng, groups: Groups) -> Groups:
    units = 10 ** rng.uniform(-2, 3, groups[0].shape[1])
    return [g * units for g in groups]


def answers(rng: Rng, levels: int) -> Groups:
    """Questionnaires: each group has its own typical answer to each question."""
    questions, rows = int(rng.integers(10, 30)), size(rng, 60, 400)
    return [rng.binomial(levels - 1, rng.beta(0.8, 0.8, questions), (rows, questions)).astype(float)
            for _ in range(rng.integers(2, 6))]


SHAPES: dict[str, Callable[[Rng], Groups]] = {
    "blobs": lambda r: blobs(r, int(r.integers(2, 12)), 6),
    "touching": lambda r: blobs(r, int(r.integers(2, 12)), 4),
    "many": lambda r: blobs(r, int(r.integers(25, 55)), 5),
    "densities": lambda r: blobs(r, int(r.integers(3, 8)), 6, spread=8),
    "sizes": lambda r: blobs(r, int(r.integers(3, 8)), 6.5, sizes=40),
    "ellipses": ellipses, "moons": moons, "rings": rings, "spirals": spirals, "bars": bars,
    "assorted": assorted, "nested": nested,
}
TABLES: dict[str, Callable[[Rng], Groups]] = {
    "narrow": lambda r: mixture(r, size(r, 4, 10)),
    "wide": lambda r: mixture(r, size(r, 20, 200)),
    "units": lambda r: in_units(r, mixture(r, size(r, 5, 30))),
    "skewed": lambda r: in_units(r, mixture(r, size(r, 5, 30), skew=0.4)),
    "tails": lambda r: mixture(r, size(r, 5, 30), tails=3),
    "idle": lambda r: mixture(r, size(r, 5, 20), idle=8),
    "ratings": lambda r: answers(r, 5),
    "binary": lambda r: answers(r, 2),
}
NOISE: dict[str, Callable[[Rng, int], Array]] = {
    "line": lambda r, n: r.random((n, 1)),
    "bell": lambda r, n: r.normal(size=(n, 1)),
    "strip": lambda r, n: r.random((n, 2)) * [r.uniform(4, 19), 1],
    "needle": lambda r, n: r.normal(size=(n, 2)) * [size(r, 10, 300), 1] @ rotation(r, 2),
    "square": lambda r, n: r.random((n, 2)),
    "cube": lambda r, n: r.random((n, size(r, 3, 12))),
    "gaussian": lambda r, n: r.normal(size=(n, size(r, 2, 100))),
    "lognormal": lambda r, n: np.exp(r.normal(size=(n, size(r, 1, 8)))),
    "heavy": lambda r, n: r.standard_t(3, (n, size(r, 2, 8))),
    "rounded": lambda r, n: np.round(r.normal(size=(n, size(r, 1, 5))) * r.uniform(1, 5)),
    "counts": lambda r, n: r.poisson(r.uniform(1, 8), (n, size(r, 2, 8))).astype(float),
    "ring": lambda r, n: arc(r, n, 1, 0, 2 * np.pi, r.uniform(0.02, 0.2)),
}


def tables(rng: Rng, repeats: int) -> Iterator[tuple[str, Groups]]:
    """Yield each table's path and its groups, the background first."""
    for i in range(repeats):
        for folder, makers in ("shapes", SHAPES), ("tables", TABLES):
            for name, make in makers.items():
                groups = make(rng)
                rows = np.vstack(groups)
                share = rng.uniform(0.03, 0.15) if folder == "shapes" and i % 2 else 0
                background = rng.uniform(rows.min(0), rows.max(0), (int(share * len(rows)), rows.shape[1]))
                yield f"{folder}/{name}-{i}", [background, *groups]
        for name, draw in NOISE.items():
            cloud = draw(rng, size(rng, 60, 6000))
            yield f"noise/{name}-{i}", [cloud[:0], cloud]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--repeats", type=int, default=4, help="tables of each kind")
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    for name, groups in tables(rng, args.repeats):
        rows = rng.permutation(np.vstack([np.c_[g, np.full(len(g), label)] for label, g in enumerate(groups)]))
        columns = rows.shape[1] - 1
        path = args.folder / f"{name}.csv.gz"
        path.parent.mkdir(parents=True, exist_ok=True)
        with gzip.open(path, "wt", compresslevel=1) as file:
            np.savetxt(file, np.c_[np.arange(1, len(rows) + 1), rows], fmt=["%d", *["%.7g"] * columns, "%d"], delimiter=",",
                       header=",".join(["id", *(f"x{c + 1}" for c in range(columns)), "label"]), comments="")


if __name__ == "__main__":
    main()
