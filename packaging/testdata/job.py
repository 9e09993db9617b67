import importlib.metadata
import sqlite3
import sys

import fuzzycluster


def may_load(connection):
    try:
        connection.load_extension(fuzzycluster.loadable_path())
    except sqlite3.OperationalError:
        return False
    return True


for enabled in True, False:
    db = sqlite3.connect(":memory:")
    db.enable_load_extension(enabled)
    fuzzycluster.load(db)
    assert may_load(db) == enabled

assert fuzzycluster.loadable_path().startswith(sys.prefix)
assert db.execute("SELECT fuzzy_version()").fetchone()[0] == importlib.metadata.version("fuzzycluster")
db.executescript(sys.argv[1])
print(db.execute("SELECT line FROM answer").fetchone()[0])
