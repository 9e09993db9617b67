"""Fuzzy spectral clustering inside SQLite: call load(connection), then use the fuzzy_* SQL functions."""
import os
import sqlite3

__all__ = ["load", "loadable_path"]


def loadable_path() -> str:
    """Return the path of the loadable library."""
    return os.path.join(os.path.dirname(os.path.abspath(__file__)), "fuzzycluster.so")


def load(connection: sqlite3.Connection) -> None:
    """Add the SQL functions to a connection, and leave extension loading on or off as it was."""
    if not hasattr(connection, "enable_load_extension"):
        raise sqlite3.NotSupportedError(
            "fuzzycluster: this connection cannot load extensions; it must be a sqlite3.Connection, "
            "in a Python configured with --enable-loadable-sqlite-extensions")
    try:
        connection.load_extension(loadable_path())
        return
    except sqlite3.OperationalError as error:
        if "not authorized" not in str(error):
            raise
    connection.enable_load_extension(True)
    try:
        connection.load_extension(loadable_path())
    finally:
        connection.enable_load_extension(False)
