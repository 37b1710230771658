"""Exact persistent homology of large point clouds, zone by zone."""

from alphaquilt.errors import AlphaquiltError

# Type checkers know this name. Importing `typing` for it would slow the start of every job.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from alphaquilt.api import persistence
    from alphaquilt.results import open as open
    from alphaquilt.running import run
    from alphaquilt.transformer import Features

__version__ = "0.3.0"
__all__ = ["AlphaquiltError", "Features", "persistence", "run"]

# Imported on first use, since every job imports this file and needs none of them.
_HOMES = {
    "persistence": "alphaquilt.api",
    "open": "alphaquilt.results",
    "run": "alphaquilt.running",
    "Features": "alphaquilt.transformer",
}


def __getattr__(name: str) -> object:
    import importlib

    if name not in _HOMES:
        raise AttributeError(f"module 'alphaquilt' has no attribute {name!r}")
    found = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return found
