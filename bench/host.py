"""Store a table and cluster it as a user would, in the sqlite3 shell."""
import os
import sqlite3
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

LIBRARY = os.environ.get("FUZZYCLUSTER", "build/fuzzycluster")


@dataclass
class Run:
    lines: list[str]
    seconds: float
    peak_mb: int
    cpu: float  # seconds of user and system time


@contextmanager
def stored(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Yield the path of a database whose table t has a key and these columns."""
    with tempfile.TemporaryDirectory() as folder:
        path = os.path.join(folder, "t.db")
        with closing(sqlite3.connect(path)) as db, db:
            db.execute(f"CREATE TABLE t(id INTEGER PRIMARY KEY, {', '.join(columns)})")
            db.executemany(f"INSERT INTO t VALUES(NULL{', ?' * len(columns)})", rows)
        yield path


def run(database: str, query: str) -> Run:
    """Run one query in a process of its own. GNU time reports the peak memory."""
    start = time.perf_counter()
    done = subprocess.run(["/usr/bin/time", "-f", "%U %S %M", "sqlite3", "-bail", database, f".load {LIBRARY}", query],
                          capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode:
        raise RuntimeError(done.stderr.partition("\n")[0])
    user, system, kilobytes = done.stderr.split()[-3:]
    return Run(done.stdout.split(), seconds, int(kilobytes) // 1024, float(user) + float(system))


def call(function: str, arguments: Sequence[str]) -> str:
    return function + "(" + ", ".join("'" + a.replace("'", "''") + "'" for a in ["t", *arguments]) + ")"


def labels(database: str, arguments: Sequence[str]) -> Run:
    """Return each row's cluster. A row without one gets a negative number of its own."""
    return run(database, f"SELECT ifnull(cluster, -item) FROM {call('fuzzy_labels', arguments)} ORDER BY item")
