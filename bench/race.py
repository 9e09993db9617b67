"""Time fuzzy_labels beside scikit-learn's SpectralClustering, on generated tables.

    race.py --all
    race.py WORKLOAD ROWS [--no-peer]

Our time is that of a whole sqlite3 process, reading and printing included, the median
of three. The peer's is fit_predict alone, on an array in memory, with the faster of
its eigensolvers that gets the answer right. Each workload has ten overlapping groups:

    pyramid   2 columns, stacked 4-3-2-1
    wide      32 columns
    vectors   a BLOB of 256 float32 values, near a subspace of 16 dimensions
"""
import argparse
import multiprocessing
import os
import re
import subprocess
import time
import warnings
from collections import defaultdict
from pathlib import Path

# An older OpenBLAS does not recognise newer processors, which would slow the peer unfairly.
if Path("/proc/cpuinfo").exists() and "avx2" in (FLAGS := Path("/proc/cpuinfo").read_text().split()):
    os.environ["OPENBLAS_CORETYPE"] = "SkylakeX" if "avx512vl" in FLAGS else "Haswell"

import numpy as np  # noqa: E402
from numpy.typing import NDArray  # noqa: E402
from sklearn.cluster import SpectralClustering  # noqa: E402
from sklearn.metrics import adjusted_rand_score  # noqa: E402

import host  # noqa: E402

Array = NDArray[np.float64]
Labels = NDArray[np.int64]
GROUPS = 10
WORKLOADS = ["pyramid", "wide", "vectors"]
PEER_SECONDS = 600.0


def generate(workload: str, rows: int) -> tuple[Array, Labels]:
    rng = np.random.default_rng(1)
    truth = rng.integers(GROUPS, size=rows)
    if workload == "pyramid":
        centres = np.array([(6 * place + 3 * tier, 5.2 * tier) for tier in range(4) for place in range(4 - tier)])
    else:
        centres = 5 * np.linalg.qr(rng.normal(size=(32 if workload == "wide" else 16, GROUPS)))[0].T
    points = centres[truth] + rng.normal(size=(rows, centres.shape[1]))
    if workload == "vectors":
        basis = np.linalg.qr(rng.normal(size=(256, 16)))[0].T
        points = (points @ basis + 0.05 * rng.normal(size=(rows, 256))).astype("<f4")
    return points, truth


def fit_peer(points: Array, truth: Labels, solver: str) -> tuple[float, float]:
    warnings.simplefilter("ignore")
    model = SpectralClustering(GROUPS, affinity="nearest_neighbors", n_neighbors=15, eigen_solver=solver,
                               assign_labels="cluster_qr", n_jobs=-1, random_state=0)
    start = time.perf_counter()
    found = model.fit_predict(points)
    return time.perf_counter() - start, adjusted_rand_score(truth, found)


def peer(points: Array, truth: Labels) -> tuple[float, float] | None:
    """Return the best time and its ARI. The second solver gets only as long as the first took."""
    best: tuple[float, float] | None = None
    for solver in "lobpcg", "arpack":
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(fit_peer, (points[:300], truth[:300], solver))  # pays for the imports
            try:
                result = pool.apply_async(fit_peer, (points, truth, solver)).get(best[0] if best else PEER_SECONDS)
            except multiprocessing.TimeoutError:
                continue
            best = result if result[1] >= 0.8 else best
    return best


def median_run(database: str, arguments: list[str]) -> host.Run:
    return sorted((host.labels(database, arguments) for _ in range(3)), key=lambda run: run.seconds)[1]


def stages(database: str, arguments: list[str]) -> str:
    """Return the time of each stage, as the sqlcluster shell logs it."""
    query = f"SELECT count(*) FROM {host.call('fuzzy_labels', arguments)}"
    log = subprocess.run(["build/sqlcluster", "-v=1", database, query], capture_output=True, text=True, check=True).stderr
    totals: dict[str, float] = defaultdict(float)
    for value, stage in re.findall(r"([\d.]+) s for (.+)", log):
        totals[stage] += float(value)
    return ", ".join(f"{stage} {seconds:.2f}" for stage, seconds in totals.items())


def race(workload: str, rows: int, with_peer: bool) -> None:
    points, truth = generate(workload, rows)
    columns = ["v"] if workload == "vectors" else [f"x{c}" for c in range(points.shape[1])]
    values = ([p.tobytes()] if workload == "vectors" else p.tolist() for p in points)
    print(f"{workload}, {rows} rows")
    with host.stored(columns, values) as database:
        told, auto = median_run(database, [*columns, f"k={GROUPS}"]), median_run(database, columns)
        for name, run in ("told k", told), ("auto", auto):
            found = np.array(run.lines, dtype=int)
            print(f"  {name:8}{run.seconds:7.2f} s  ARI {adjusted_rand_score(truth, found):.3f}  k {found.max()}  "
                  f"{run.peak_mb} MB, {run.peak_mb * 2 ** 20 // rows} bytes a row")
        touch = ", ".join(f"length(max({c}))" for c in columns)
        scan = min(host.run(database, f"SELECT {touch} FROM t").seconds for _ in range(3))
        print(f"  scan    {scan:7.2f} s  told k takes {told.seconds / scan:.0f} scans")
        print(f"  stages  {stages(database, [*columns, f'k={GROUPS}'])}", flush=True)
    if with_peer and (best := peer(points, truth)):
        print(f"  peer    {best[0]:7.2f} s  ARI {best[1]:.3f}  speed-up {best[0] / told.seconds:.1f}")
    elif with_peer:
        print("  peer    no usable answer")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workload", nargs="?", choices=WORKLOADS, default="pyramid")
    parser.add_argument("rows", nargs="?", type=int, default=100_000)
    parser.add_argument("--all", action="store_true", help="every workload at 100,000 rows, and the pyramid at a million")
    parser.add_argument("--no-peer", action="store_true")
    args = parser.parse_args()
    for workload in WORKLOADS if args.all else [args.workload]:
        race(workload, args.rows, not args.no_peer)
    if args.all:
        race("pyramid", 1_000_000, False)


if __name__ == "__main__":
    main()
