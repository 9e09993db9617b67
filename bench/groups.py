"""Measure by=, radius=, thousands of clusters and anomaly scores against their targets.

    groups.py [by] [radius] [many] [anomalies] [--shrink N]

It fails if a target is missed. Times are those of a whole sqlite3 process.
"""
import argparse
import sqlite3
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing

import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import DBSCAN
from sklearn.metrics import adjusted_rand_score, average_precision_score, roc_auc_score
from sklearn.neighbors import LocalOutlierFactor, NearestNeighbors

import host

Array = NDArray[np.float64]
Labels = NDArray[np.int64]
Rng = np.random.Generator
# What was measured, and whether it meets its target.
Findings = Iterator[tuple[str, bool]]

EARTH_KM = 6371.0088


def numbers(run: host.Run) -> Labels:
    return np.array(run.lines, dtype=np.int64)


def beside(run: host.Run, other: host.Run) -> str:
    return (f"{run.seconds:.1f} s against {other.seconds:.1f} s: {run.seconds / other.seconds:.2f} times, "
            f"and {run.cpu / other.cpu:.2f} in processor time; {run.peak_mb} MB")


def vectors(rows: Array) -> AbstractContextManager[str]:
    return host.stored(["v"], ([row.tobytes()] for row in rows.astype("<f4")))


def fact(database: str, name: str, arguments: Sequence[str]) -> float:
    query = f"SELECT value FROM {host.call('fuzzy_summary', arguments)} WHERE name = '{name}'"
    return float(host.run(database, query).lines[0])


def by(rng: Rng, shrink: int) -> Findings:
    """Each group has one to four clusters. The single fit is of ten, as in race.py."""
    groups, size = 10_000 // shrink, 100
    group = rng.permutation(np.repeat(np.arange(groups), size))
    cluster = rng.integers(1 + group % 4)
    rows = rng.normal(size=(len(group), 2)) + 8 * np.c_[cluster % 2, cluster // 2]
    with host.stored(["g", "x", "y"], zip(group.tolist(), *rows.T.tolist())) as database:
        each = host.labels(database, ["x", "y", "by=g"])
        checked = rng.choice(groups, min(groups, 200), replace=False)
        weights = "SELECT item, cluster, quote(weight) FROM "
        with closing(sqlite3.connect(database)) as db, db:
            db.execute("CREATE INDEX of_group ON t(g)")
            for g in checked:
                db.execute(f"CREATE VIEW v{g} AS SELECT * FROM t WHERE g = {g}")
            db.execute(f"CREATE VIEW some AS SELECT * FROM t WHERE g IN {tuple(checked.tolist())}")
        together = host.run(database, weights + "fuzzy_cluster('some', 'x', 'y', 'by=g')")
        alone = host.run(database, ";".join(weights + f"fuzzy_cluster('v{g}', 'x', 'y')" for g in checked))
        differing = len(set(together.lines) ^ set(alone.lines))
    yield f"{differing} of {len(alone.lines)} weights differ from separate fits of {len(checked)} groups", differing == 0
    cluster = rng.integers(10, size=len(group))
    rows = rng.normal(size=(len(group), 2)) + 6 * np.c_[cluster % 4 + cluster // 4 / 2, cluster // 4 * 0.87]
    with host.stored(["x", "y"], rows.tolist()) as database:
        one = host.labels(database, ["x", "y"])
    yield f"{groups} groups of {size} rows, and one fit of as many: {beside(each, one)}", each.seconds <= 6 * one.seconds


def places(rng: Rng, n: int) -> Array:
    """Half are in five spots a few hundred metres wide. A third of the rest have a neighbour within 200 m."""
    side = np.sqrt(n / 2 * np.pi * 0.2 ** 2 / 0.4) / 111
    spots = rng.uniform(0, side, (5, 2))[rng.integers(5, size=n // 2)] + rng.normal(size=(n // 2, 2)) * 0.002
    rows: Array = np.vstack([spots, rng.uniform(0, side, (n - n // 2, 2))])
    return rows[rng.permutation(n)] + np.array([20.0, 100.0])


def radius(rng: Rng, shrink: int) -> Findings:
    on_globe = ["lat", "lon", "metric=haversine"]
    rows = places(rng, 40_000 // shrink)
    with host.stored(["lat", "lon"], rows.tolist()) as database:
        ours = numbers(host.labels(database, [*on_globe, "radius=0.2"]))
    exact = DBSCAN(eps=0.2 / EARTH_KM, min_samples=1, metric="haversine").fit_predict(np.radians(rows))
    same = len(set(zip(ours, exact))) == len(set(ours)) == len(set(exact))
    yield f"{len(rows)} places in {len(set(ours))} clusters: {'the same as' if same else 'unlike'} DBSCAN's", same

    originals = rng.normal(size=(80_000 // shrink, 128))
    rows = np.vstack([originals, originals[:len(originals) // 4] + rng.normal(size=(len(originals) // 4, 128)) * 0.5])
    with vectors(rows) as database:
        ours, said = numbers(host.labels(database, ["v", "radius=6"])), fact(database, "neighbor_recall", ["v", "radius=6"])
    asked = np.arange(0, len(originals) // 4, 10)
    near = NearestNeighbors(radius=6, algorithm="brute").fit(rows).radius_neighbors(rows[asked], return_distance=False)
    recall = np.mean([ours[i] == ours[j] for i, others in zip(asked, near) for j in others if j != i])
    yield (f"near-duplicates among {len(rows)} vectors of 128: recall {recall:.3f}, reported as {said:.3f}",
           bool(abs(recall - said) < 0.05))

    with host.stored(["lat", "lon"], places(rng, 1_000_000 // shrink).tolist()) as database:
        linked, fitted = host.labels(database, [*on_globe, "radius=0.2"]), host.labels(database, [*on_globe, "k=10"])
    yield (f"{len(linked.lines)} places in {numbers(linked).max()} clusters, and with k=10: {beside(linked, fitted)}",
           linked.seconds <= fitted.seconds)


def many(rng: Rng, shrink: int) -> Findings:
    n, groups = 200_000 // shrink, 5_000 // shrink
    noise = rng.normal(size=(n, 128))
    for apart in 3, 1:  # the spread of the centres, in that of a group
        runs = []
        for k, arguments in (groups, ["v", "max_k=10000"]), (10, ["v"]):
            truth = rng.integers(k, size=n)
            with vectors(noise + apart * rng.normal(size=(k, 128))[truth]) as database:
                runs.append((host.labels(database, arguments), truth))
        (run, truth), (ten, _) = runs
        ari = adjusted_rand_score(truth, numbers(run))
        yield (f"{n} vectors in {groups} groups, spread {apart} to 1: {numbers(run).max()} clusters, ARI {ari:.3f}; "
               f"beside 10 groups, {beside(run, ten)}",
               ari >= 0.95 and run.peak_mb < 2000 and run.seconds <= 5 * ten.seconds)


def anomalies(rng: Rng, shrink: int) -> Findings:
    """Four groups, of which the widest is 27 times the narrowest. Each has anomalies just outside it."""
    for dims in 2, 8, 32:
        scores = []
        for _ in range(max(1, 10 // shrink)):
            parts, planted = [], []
            for width in 1, 3, 9, 27:
                away = rng.normal(size=(10, dims))
                away *= (np.sqrt(dims) + rng.uniform(1.5, 4, (10, 1))) / np.linalg.norm(away, axis=1, keepdims=True)
                centre = rng.normal(size=dims) * 300 / np.sqrt(dims)
                parts.append(centre + width * np.vstack([rng.normal(size=(1000, dims)), away]))
                planted += [False] * 1000 + [True] * 10
            rows = np.vstack(parts)
            with host.stored([f"x{a}" for a in range(dims)], rows.tolist()) as database:
                run = host.run(database, "SELECT score FROM fuzzy_anomalies('t') ORDER BY item")
            ours, theirs = np.array(run.lines, dtype=float), -LocalOutlierFactor().fit(rows).negative_outlier_factor_
            scores.append([rate(planted, s) for rate in (roc_auc_score, average_precision_score) for s in (ours, theirs)])
        auc, their_auc, precision, their_precision = np.mean(scores, axis=0)
        yield (f"{dims} columns, beside LocalOutlierFactor: area under the ROC curve {auc:.4f} and {their_auc:.4f}, "
               f"average precision {precision:.3f} and {their_precision:.3f}",
               auc >= their_auc - 0.002 and precision >= their_precision - 0.01)


PARTS: dict[str, Callable[[Rng, int], Findings]] = {"by": by, "radius": radius, "many": many, "anomalies": anomalies}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help="by default all")
    parser.add_argument("--shrink", type=int, default=1, help="divide the sizes by this")
    args = parser.parse_args()
    missed = False
    for name in args.parts or PARTS:
        if name not in PARTS:
            parser.error(f"no part {name}; accepted: {', '.join(PARTS)}")
        for finding, met in PARTS[name](np.random.default_rng(1), args.shrink):
            print(f"{name}: {finding}{'' if met else '  MISSED'}", flush=True)
            missed |= not met
    sys.exit(missed)


if __name__ == "__main__":
    main()
