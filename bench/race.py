"""Time fuzzy_labels beside other tools, and check the targets for speed, memory and agreement.

    race.py [WORKLOAD ...]

Our time is that of a whole sqlite3 process, reading and printing included, the median
of three. A peer's is its work alone, on an array in memory. See workloads.py, peers.py and texts.py.
"""
import argparse
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import Any

# An older OpenBLAS does not recognise newer processors, which would slow the peer unfairly.
if Path("/proc/cpuinfo").exists() and "avx2" in (FLAGS := Path("/proc/cpuinfo").read_text().split()):
    os.environ["OPENBLAS_CORETYPE"] = "SkylakeX" if "avx512vl" in FLAGS else "Haswell"

import numpy as np  # noqa: E402
from sklearn.metrics import adjusted_rand_score  # noqa: E402

import host  # noqa: E402
import texts  # noqa: E402
from peers import PEERS, Answer  # noqa: E402
from workloads import WORKLOADS, Labels  # noqa: E402


@dataclass
class Race:
    told: bool
    peer: str = ""
    # These are the targets.
    speed_up: float = 0
    peak_mb: float = inf
    ari: float = 0.98


RACES = {
    ("pyramid", 100_000): [Race(True, "spectral", 15), Race(True, "k-means"), Race(False, "leiden")],
    ("pyramid", 1_000_000): [Race(True), Race(False, peak_mb=800)],
    ("wide", 100_000): [Race(True, "spectral", 15), Race(True, "k-means"), Race(False, "leiden", 3, 300)],
    ("vectors", 100_000): [Race(True, "spectral", 15), Race(True, "k-means"), Race(False, "leiden")],
    ("embeddings", 100_000): [Race(True, "k-means"), Race(False, "leiden", 2, 750)],
    ("fashion", 70_000): [Race(True, "k-means", 1, 600, 0.41), Race(False, "leiden", 1.5, 600, 0.44)],
    ("sentences", 1_000_000): [Race(False)],
    ("notes", 100_000): [Race(True, "lsa", 3, 600, 0.9), Race(False, ari=0.9)],
}
NAMES = [*WORKLOADS, "notes"]
MOST_GROWTH = 12  # in time, for ten times the rows


@dataclass
class Course:
    """A table to store, the arguments that cluster it, its groups, and a way to run each peer on it."""
    columns: list[str]
    rows: Iterable[Sequence[Any]]
    arguments: list[str]
    truth: Labels
    peer: Callable[[str], Answer]


def lay_out(workload: str, rows: int) -> Course:
    rng = np.random.default_rng(1)
    if workload == "notes":
        bodies, topics = texts.notes(rng, rows)
        return Course(["body"], ([body] for body in bodies), ["text=body"], topics, lambda _: texts.lsa(bodies, topics))
    points, truth = WORKLOADS[workload](rng, rows)
    blobs = points.dtype == np.float32
    columns = ["v"] if blobs else [f"x{c}" for c in range(points.shape[1])]
    return Course(columns, ([p.tobytes()] if blobs else p.tolist() for p in points), columns, truth,
                  lambda name: PEERS[name](points, truth))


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


def judge(race: Race, run: host.Run, course: Course) -> bool:
    """Print our result beside the peer's, and return whether it meets the targets."""
    found = np.array(run.lines, dtype=int)
    ari = adjusted_rand_score(course.truth, found)
    mode = "told k" if race.told else "auto"
    line = f"  {mode:8}{run.seconds:6.2f} s {run.peak_mb:5} MB  ARI {ari:.3f}  k {found.max():<3}"
    met = ari >= race.ari and run.peak_mb <= race.peak_mb
    if race.peer:
        seconds, theirs = course.peer(race.peer)
        line += f"  {race.peer:9}{seconds:6.2f} s  ARI {adjusted_rand_score(course.truth, theirs):.3f}"
        line += f"  speed-up {seconds / run.seconds:.2f}"
        met = met and seconds >= race.speed_up * run.seconds
    print(line + ("" if met else f"  MISSED {race}"), flush=True)
    return met


def run_races(workload: str, rows: int) -> tuple[bool, float]:
    """Return whether every target is met, and our time without k."""
    course, races = lay_out(workload, rows), RACES[workload, rows]
    print(f"{workload}, {rows} rows")
    with host.stored(course.columns, course.rows) as database:
        arguments = {True: [*course.arguments, f"k={course.truth.max() + 1}"], False: course.arguments}
        runs = {told: median_run(database, arguments[told]) for told in {race.told for race in races}}
        print(f"  stages  {stages(database, course.arguments)}")
    return all([judge(race, runs[race.told], course) for race in races]), runs[False].seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("workloads", nargs="*", metavar="WORKLOAD", help="of " + ", ".join(NAMES) + "; all by default")
    chosen = parser.parse_args().workloads or NAMES
    if unknown := set(chosen) - set(NAMES):
        parser.error("no workload " + ", ".join(unknown))
    results = {case: run_races(*case) for case in RACES if case[0] in chosen}
    met = all(ok for ok, _ in results.values())
    if "pyramid" in chosen:
        growth = results["pyramid", 1_000_000][1] / results["pyramid", 100_000][1]
        print(f"ten times the rows take {growth:.1f} times as long" + ("" if growth <= MOST_GROWTH else "  MISSED"))
        met = met and growth <= MOST_GROWTH
    sys.exit(not met)


if __name__ == "__main__":
    main()
