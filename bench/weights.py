"""Compare weights with the true posteriors of Gaussian mixtures, beside fuzzy c-means.

Both are told k. The error is half the summed difference from the posterior, per row.
A deep row has a posterior above 0.99, and a midway row has two between 0.4 and 0.6;
those columns give the mean weight of such a row's likeliest group.
"""
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist
from scipy.special import softmax

import host

Array = NDArray[np.float64]
ROWS = 5000
# Columns, groups, and the distance between neighbouring centres in standard deviations.
MIXTURES = [(2, 2, 3), (2, 2, 4), (2, 2, 6), (2, 6, 4), (10, 2, 4), (10, 5, 5), (32, 10, 6)]


def c_means(points: Array, centres: Array) -> Array:
    """Fuzzy c-means with exponent 2, started from the true centres."""
    for _ in range(100):
        weights = 1 / (cdist(points, centres, "sqeuclidean") + 1e-300)
        weights /= weights.sum(axis=1, keepdims=True)
        centres = (weights ** 2).T @ points / (weights ** 2).sum(axis=0)[:, None]
    return weights


def ours(points: Array, k: int) -> Array:
    columns = [f"x{c}" for c in range(points.shape[1])]
    with host.stored(columns, points.tolist()) as database:
        table = host.call("fuzzy_cluster", [*columns, f"k={k}", "outliers=keep"])
        weights = host.run(database, f"SELECT weight FROM {table} ORDER BY item, cluster").lines
    return np.array(weights, float).reshape(-1, k)


def compare(weights: Array, posterior: Array) -> str:
    weights = weights[:, linear_sum_assignment(-posterior.T @ weights)[1]]
    own, ranked = weights[np.arange(ROWS), posterior.argmax(axis=1)], np.sort(posterior)
    error = np.abs(weights - posterior).sum(axis=1).mean() / 2
    return f"{error:.3f} | {own[ranked[:, -1] > 0.99].mean():.2f} | {own[ranked[:, -2] > 0.4].mean():.2f}"


def main() -> None:
    rng = np.random.default_rng(1)
    print("| columns | groups | apart | error | deep | midway | c-means error | deep | midway |\n" + "|---" * 9 + "|")
    for dims, k, apart in MIXTURES:
        triangles = np.array([(i // 2 + i % 2 / 2, i % 2 * 0.75 ** 0.5) for i in range(k)])
        centres: Array = float(apart) * (triangles if dims == 2 else np.eye(k, dims) / 2 ** 0.5)
        points = centres[rng.integers(k, size=ROWS)] + rng.normal(size=(ROWS, dims))
        posterior = softmax(-cdist(points, centres, "sqeuclidean") / 2, axis=1)
        figures = [compare(weights, posterior) for weights in (ours(points, k), c_means(points, centres))]
        print(f"| {dims} | {k} | {apart} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main()
