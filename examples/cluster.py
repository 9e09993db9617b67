"""Cluster a table from Python: python3 examples/cluster.py build/fuzzycluster.so"""
import random
import sqlite3
import sys

db = sqlite3.connect(":memory:")
db.enable_load_extension(True)
db.load_extension(sys.argv[1])
db.enable_load_extension(False)

rng = random.Random(1)
db.execute("CREATE TABLE birds(kind TEXT, wing REAL, beak REAL)")
for kind, wing, beak in [("finch", 8, 1), ("thrush", 12, 2.5), ("jay", 18, 3)]:
    db.executemany("INSERT INTO birds VALUES(?, ?, ?)",
                   [(kind, rng.gauss(wing, 0.5), rng.gauss(beak, 0.3)) for _ in range(200)])

for kind, cluster, birds in db.execute("""
        SELECT b.kind, f.cluster, count(*)
        FROM birds AS b JOIN fuzzy_labels('birds', 'wing', 'beak') AS f ON f.item = b.rowid
        GROUP BY 1, 2"""):
    print(f"{kind:8} cluster {cluster}: {birds}")
