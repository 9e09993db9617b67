"""Adds the SQL functions to each connection of Datasette and of sqlite-utils, which find this module by its entry points."""
import sqlite3
import warnings

import pluggy  # both hosts depend on it

from . import load


def prepare_connection(conn: sqlite3.Connection) -> None:
    """Load the library, or else warn: a connection that has no use for it must still open."""
    try:
        load(conn)
    except Exception as error:  # a host may use another module than sqlite3, with errors of its own
        warnings.warn(f"the fuzzy_* functions are not available: {error}", RuntimeWarning)


for host in "datasette", "sqlite_utils":
    pluggy.HookimplMarker(host)(prepare_connection)
