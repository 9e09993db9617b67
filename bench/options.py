"""Measure the options for gaps, codes, angles, backgrounds and sizes against a plain fit.

    options.py [NAME ...] [--shrink N]

At 100,000 rows each may take three times as long as the plain fit of a table like its own. At ten times
the rows it may take 15 times as long again, or grow as the plain fit does. It fails if a target is
missed. Times are those of a whole sqlite3 process.
"""
import argparse
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

import host

Array = NDArray[np.float64]
Rng = np.random.Generator
Table = Callable[[Rng, int], Array]

ROWS, SLOWER, GROWTH = 100_000, 3, 15


def places(rng: Rng, n: int) -> Array:
    """Ten groups in the plane, each twice the size of the one five before it. A unit square has about 20 rows."""
    group = rng.choice(10, n, p=(shares := 2 ** (np.arange(10) / 5)) / shares.sum())
    rows: Array = (rng.normal(size=(n, 2)) + 8 * np.c_[group % 4, group // 4]) * np.sqrt(n / 2500)
    return rows


def scattered(rng: Rng, n: int) -> Array:
    rows = places(rng, n)
    rows[::2] = rng.uniform(3 * rows.min(), 2 * rows.max(), rows[::2].shape)
    return rows


def readings(rng: Rng, n: int) -> Array:
    """Five groups in four columns, of which the first could be an hour of the day."""
    rows: Array = rng.normal(size=(n, 4)) + np.vstack([np.zeros(4), 7 * np.eye(4)])[rng.integers(5, size=n)]
    rows[:, 0] %= 24
    return rows


def holed(code: float) -> Table:
    """Readings with a tenth of their cells lost. SQLite stores NaN as NULL."""
    return lambda rng, n: np.where(rng.random((n, 4)) < 0.1, code, readings(rng, n))


def measures(rng: Rng, n: int) -> Array:
    """Five groups, each high in its own fifth of 60 columns."""
    rows: Array = rng.normal(size=(n, 60)) + 2 * (np.arange(60) % 5 == rng.integers(5, size=(n, 1)))
    return rows


def flags(rng: Rng, n: int) -> Array:
    return (measures(rng, n) > 2.2).astype(float)


@dataclass(frozen=True)
class Fit:
    table: Table
    arguments: Sequence[str] = ()


PLACES, READINGS = Fit(places), Fit(readings)
# Each option, and its plain fit.
OPTIONS = {
    "estimate": (Fit(holed(np.nan), ("missing=estimate",)), READINGS),
    "missing_values": (Fit(holed(-999), ("missing_values=-999",)), READINGS),
    "period": (Fit(readings, ("period=c0:24",)), READINGS),
    "flags": (Fit(flags), Fit(measures)),
    "background": (Fit(scattered, ("outliers=background",)), PLACES),
    "min_neighbors": (Fit(places, ("radius=1", "min_neighbors=50")), PLACES),
    "average": (Fit(places, ("radius=1", "linkage=average")), PLACES),
    "max_size": (Fit(places, ("max_size=5%",)), PLACES),
    "min_size": (Fit(places, ("k=8", "min_size=12%")), PLACES),
}


@cache
def seconds(fit: Fit, n: int) -> float:
    """A run of a few seconds is the better of two."""
    rows = fit.table(np.random.default_rng(1), n)
    query = f"SELECT count(cluster) FROM {host.call('fuzzy_labels', fit.arguments)}"
    with host.stored([f"c{a}" for a in range(rows.shape[1])], (row.tolist() for row in rows)) as database:
        first = host.run(database, query).seconds
        return first if first > 2 else min(first, host.run(database, query).seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help="by default all")
    parser.add_argument("--shrink", type=int, default=1, help="divide the sizes by this")
    args = parser.parse_args()
    n, missed = ROWS // args.shrink, False
    for name in args.names or OPTIONS:
        if name not in OPTIONS:
            parser.error(f"no option {name}; accepted: {', '.join(OPTIONS)}")
        fit, plain = OPTIONS[name]
        slower, growth = seconds(fit, n) / seconds(plain, n), seconds(fit, 10 * n) / seconds(fit, n)
        met = slower <= SLOWER and (growth <= GROWTH or growth <= seconds(plain, 10 * n) / seconds(plain, n))
        print(f"{name}: {seconds(fit, n):.2f} s at {n} rows, {slower:.2f} times the plain fit; "
              f"{seconds(fit, 10 * n):.1f} s at {10 * n}, {growth:.1f} times as long{'' if met else '  MISSED'}", flush=True)
        missed |= not met
    sys.exit(missed)


if __name__ == "__main__":
    main()
