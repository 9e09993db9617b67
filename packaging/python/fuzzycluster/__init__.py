"""Fuzzy spectral clustering inside SQLite: call load(connection), then use the fuzzy_* SQL functions."""
import os
import sqlite3
import sysconfig

__all__ = ["load", "loadable_path"]

_SYSTEMS = "linux-aarch64, linux-x86_64 and windows-x86_64"


def loadable_path() -> str:
    """Return the path of the loadable library, or raise sqlite3.NotSupportedError if there is none for this system."""
    # Each system's library is in a folder of its name.
    system = sysconfig.get_platform().replace("win-amd64", "windows-x86_64").replace("win-", "windows-")
    folder = os.path.dirname(os.path.abspath(__file__))
    library = os.path.join(folder, system, "fuzzycluster.dll" if system.startswith("windows") else "fuzzycluster.so")
    if not os.path.exists(library):
        present = [name for name in os.listdir(folder) if name.startswith(("linux-", "windows-"))]
        raise sqlite3.NotSupportedError(
            f"fuzzycluster: there is no library for {system}; this copy is for {', '.join(present) or 'no system'}, "
            f"and there are wheels for {_SYSTEMS}")
    return library


def load(connection: sqlite3.Connection) -> None:
    """Add the SQL functions to a connection, and leave extension loading on or off as it was."""
    if not hasattr(connection, "enable_load_extension"):
        raise sqlite3.NotSupportedError(
            "fuzzycluster: this connection cannot load extensions; it must be a sqlite3.Connection, "
            "in a Python configured with --enable-loadable-sqlite-extensions")
    library = loadable_path()
    try:
        connection.load_extension(library)
        return
    except Exception as error:  # pysqlite3 and its like have classes of their own
        if "not authorized" not in str(error):
            raise
    connection.enable_load_extension(True)
    try:
        connection.load_extension(library)
    finally:
        connection.enable_load_extension(False)
