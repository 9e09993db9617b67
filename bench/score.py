"""Score the clusters of labelled tables.

    score.py [--all] FOLDER [OPTION=VALUE ...]

FOLDER holds gzipped CSV files; with --all it holds folders of them. generate.py
writes some. A file has an id from 1, features, and one or more label columns.
Features named x1, x2, ... are numbers, c1, c2, ... are categories, and v1, v2, ...
form one vector. A network has no features, and NAME.edges.gz lists its pairs of
ids and their similarity.

A table's score is the adjusted Rand index, the best over its label columns, with
label 0 left out. A row with no cluster is a cluster of its own, and an error
scores 0. A table with a single label scores 1 if the answer is one cluster that
holds 95% of the rows.
"""
import argparse
import csv
import gzip
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics import adjusted_rand_score

import host


def read(file: Path) -> tuple[list[str], list[list[str]]]:
    with gzip.open(file, "rt") as text:
        header, *rows = csv.reader(text)
    return header, rows


def source(file: Path, names: list[str], rows: list[list[str]]) -> tuple[list[str], list[list[Any]], list[str]]:
    """Return the columns and rows to store for some features, and the options that they need."""
    if not names:
        pairs = read(file.with_name(file.name.replace(".csv.", ".edges.")))[1]
        return ["a", "b", "w"], [[int(a), int(b), float(w)] for a, b, w in pairs], ["input=similarity"]
    if names[0].startswith("v"):
        return ["v"], [[np.array(row, dtype="<f4").tobytes()] for row in rows], []
    categories = [name for name in names if name.startswith("c")]
    values = [[cell if name in categories else float(cell) for name, cell in zip(names, row)] for row in rows]
    return names, values, ["categorical=" + ",".join(categories)] if categories else []


def score(file: Path, options: Sequence[str]) -> tuple[float, float]:
    """Return the scores when told k and when not."""
    header, rows = read(file)
    rows.sort(key=lambda row: int(row[0]))
    end = next(at for at, name in enumerate(header) if name.startswith("label"))
    truths = np.array([row[end:] for row in rows], dtype=np.int64).T
    columns, values, needed = source(file, header[1:end], [row[1:end] for row in rows])
    with host.stored(columns, values) as database:
        @cache
        def found(k: str) -> NDArray[np.int64]:
            return np.array(host.labels(database, [*columns, *needed, f"k={k}", *options]).lines, dtype=np.int64)

        if truths.max() == 1:
            return np.nan, float(found("auto").max() == 1 and np.mean(found("auto") == 1) >= 0.95)
        return (max(adjusted_rand_score(t[t > 0], found(str(t.max()))[t > 0]) for t in truths),
                max(adjusted_rand_score(t[t > 0], found("auto")[t > 0]) for t in truths))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("options", nargs="*")
    parser.add_argument("--all", action="store_true", help="score each folder within FOLDER")
    args = parser.parse_intermixed_args()
    means = []
    print(f"{'':32}told k   auto")
    for folder in sorted(f for f in args.folder.iterdir() if f.is_dir()) if args.all else [args.folder]:
        scores, errors = [], 0
        for file in sorted(folder.glob("*.csv.gz")):
            name = f"{folder.name}/{file.name.removesuffix('.csv.gz')}"
            try:
                scores.append(score(file, args.options))
                print(f"{name:32}{scores[-1][0]:6.3f} {scores[-1][1]:6.3f}", flush=True)
            except RuntimeError as error:
                scores.append((0, 0))
                errors += 1
                print(f"{name:32}error: {error}", flush=True)
        if not scores:
            parser.error(f"no .csv.gz files in {folder}")
        told, auto = np.mean(scores, axis=0)
        means.append(f"{'mean of ' + folder.name:32}{told:6.3f} {auto:6.3f}  {len(scores)} tables, {errors} errors")
    print(*means, sep="\n")


if __name__ == "__main__":
    main()
