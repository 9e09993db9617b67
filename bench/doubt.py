"""Score how well a low weight picks out the misplaced rows.

    doubt.py FOLDER...

The folders are those of score.py. Every method is told k. A row is misplaced if it
is not of the main class of its own method's cluster, and the score is the chance that
such a row ranks below another. A set with under five rows of either sort is left out.

k-means ranks a row by its distance to the second centre over that to the first, and a Gaussian
mixture by its posterior. Both get z-scores and one-hot categories, or vectors as they
are, in at most 50 principal directions. Neither takes a network.
"""
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import roc_auc_score
from sklearn.mixture import GaussianMixture
from sklearn.preprocessing import OneHotEncoder, scale

import host
from score import read, source

Array = NDArray[np.float64]
Labels = NDArray[np.int64]


def doubt(truth: Labels, cluster: Labels, sureness: Array) -> float:
    scored = (truth > 0) & (cluster >= 0)
    truth, cluster = truth[scored], cluster[scored]
    counts = np.zeros((cluster.max() + 1, truth.max() + 1))
    np.add.at(counts, (cluster, truth), 1)
    right = counts.argmax(axis=1)[cluster] == truth
    return float(roc_auc_score(right, sureness[scored])) if min(right.sum(), (~right).sum()) >= 5 else np.nan


def features(names: list[str], cells: NDArray[np.str_]) -> Array:
    if names[0].startswith("v"):
        x = cells.astype(float)
    else:
        x = np.hstack([OneHotEncoder().fit_transform(cells[:, [at]]).toarray() if name.startswith("c")
                       else scale(cells[:, [at]].astype(float)) for at, name in enumerate(names)])
    return PCA(50, random_state=0).fit_transform(x) if min(x.shape) > 50 else x


def scores(file: Path) -> list[float]:
    header, rows = read(file)
    rows.sort(key=lambda row: int(row[0]))
    end = next(at for at, name in enumerate(header) if name.startswith("label"))
    truth = np.array([row[end] for row in rows], dtype=np.int64)
    k = len(set(truth[truth > 0]))
    columns, values, needed = source(file, header[1:end], [row[1:end] for row in rows])
    with host.stored(columns, values) as database:
        table = host.call("fuzzy_labels", [*columns, *needed, f"k={k}"])
        lines = host.run(database, f"SELECT ifnull(cluster, -1), ifnull(weight, 0) FROM {table} ORDER BY item").lines
    found = np.array([line.split("|") for line in lines], float)
    ours = doubt(truth, found[:, 0].astype(np.int64), found[:, 1])
    if end == 1:
        return [ours, np.nan, np.nan]
    x = features(header[1:end], np.array([row[1:end] for row in rows]))
    distances = KMeans(k, n_init=3, random_state=0).fit_transform(x)
    nearest = np.sort(distances)
    posterior = GaussianMixture(k, max_iter=30, random_state=0).fit(x).predict_proba(x)
    return [ours, doubt(truth, distances.argmin(axis=1), -nearest[:, 0] / (nearest[:, 1] + 1e-300)),
            doubt(truth, posterior.argmax(axis=1), posterior.max(axis=1))]


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    print(f"{'':24}sqlcluster  k-means  mixture")
    for folder in map(Path, sys.argv[1:]):
        table = np.array([scores(file) for file in sorted(folder.glob("*.csv.gz"))])
        means = [np.nan if np.isnan(column).all() else np.nanmean(column) for column in table.T]
        print(f"{folder.name:24}" + "".join(f"{mean:9.3f}" for mean in means), flush=True)


if __name__ == "__main__":
    main()
