"""Generated text with known topics, and the usual way to cluster it, for race.py."""
import time

import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import TruncatedSVD
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.preprocessing import normalize

from peers import Answer
from workloads import Labels, Rng

TOPICS = 8
VOCABULARY = 30_000


def notes(rng: Rng, rows: int) -> tuple[list[str], Labels]:
    """Texts of 12 to 40 words, whose frequencies fall as 1/rank. Two in five follow their topic's own ranking."""
    words = ["".join(chr(ord("a") + int(digit)) for digit in str(10 + rank)) for rank in range(VOCABULARY)]
    chance = 1 / np.arange(5, 5 + VOCABULARY)
    rankings = np.array([rng.permutation(VOCABULARY) for _ in range(TOPICS)])
    truth, lengths = rng.integers(TOPICS, size=rows), rng.integers(12, 41, size=rows)
    ranks = rng.choice(VOCABULARY, size=lengths.sum(), p=chance / chance.sum())
    drawn = np.where(rng.random(len(ranks)) < 0.4, rankings[np.repeat(truth, lengths), ranks], ranks)
    return [" ".join(words[w] for w in text) for text in np.split(drawn, np.cumsum(lengths)[:-1])], truth


def lsa(texts: list[str], truth: Labels) -> Answer:
    """Told k: TF-IDF, 100 singular vectors, and k-means from one start."""
    start = time.perf_counter()
    weights = TfidfVectorizer(sublinear_tf=True, min_df=2).fit_transform(texts)
    points = normalize(TruncatedSVD(100, random_state=0).fit_transform(weights))
    found = KMeans(truth.max() + 1, n_init=1, random_state=0).fit_predict(points)
    return time.perf_counter() - start, found
