"""Other ways to cluster an array that is already in memory. Each returns its time and its labels."""
import multiprocessing
import time
import warnings
from collections.abc import Callable

import numpy as np
from sklearn.cluster import KMeans, SpectralClustering
from sklearn.metrics import adjusted_rand_score

from workloads import Array, Labels

Answer = tuple[float, Labels]
NEIGHBOURS = 15
PATIENCE = 600.0


def timed(fit: Callable[[Array], Labels], points: Array) -> Answer:
    start = time.perf_counter()
    found = fit(points)
    return time.perf_counter() - start, found


def k_means(points: Array, truth: Labels) -> Answer:
    """Told k, from one start."""
    return timed(KMeans(truth.max() + 1, n_init=1, random_state=0).fit_predict, points)


def spectral_by(solver: str, points: Array, k: int) -> Answer:
    warnings.simplefilter("ignore")
    model = SpectralClustering(k, affinity="nearest_neighbors", n_neighbors=NEIGHBOURS, eigen_solver=solver,
                               assign_labels="cluster_qr", n_jobs=-1, random_state=0)
    return timed(model.fit_predict, points)


def spectral(points: Array, truth: Labels) -> Answer:
    """Told k, by the faster solver that gets the answer right. The second gets only as long as the first took."""
    best: Answer | None = None
    for solver in "lobpcg", "arpack":
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            pool.apply(spectral_by, (solver, points[:300], 2))  # pays for the imports
            try:
                answer = pool.apply_async(spectral_by, (solver, points, truth.max() + 1)).get(best[0] if best else PATIENCE)
            except multiprocessing.TimeoutError:
                continue
            best = answer if adjusted_rand_score(truth, answer[1]) >= 0.8 else best
    if best is None:
        raise RuntimeError("SpectralClustering gave no usable answer")
    return best


def leiden(points: Array, _: Labels) -> Answer:
    """Not told k: 50 principal components and an inverted file in faiss, then igraph, untimed until it has its graph."""
    import faiss
    import igraph

    def neighbours(x: Array) -> Labels:
        if x.shape[1] > 50:
            reduction = faiss.PCAMatrix(x.shape[1], 50)
            reduction.train(x[:20_000])
            x = reduction.apply(x)
        cells = faiss.IndexIVFFlat(faiss.IndexFlatL2(x.shape[1]), x.shape[1], int(np.sqrt(len(x))))
        cells.train(x)
        cells.add(x)
        cells.nprobe = 8
        return np.array(cells.search(x, 1 + NEIGHBOURS)[1][:, 1:])

    searching, near = timed(neighbours, points.astype(np.float32))
    row, place = np.nonzero(near >= 0)
    graph = igraph.Graph(len(points), list(zip(row.tolist(), near[row, place].tolist())))
    parting, found = timed(lambda _: np.array(graph.community_leiden("modularity", n_iterations=2).membership), points)
    return searching + parting, found


PEERS: dict[str, Callable[[Array, Labels], Answer]] = {"spectral": spectral, "k-means": k_means, "leiden": leiden}
