"""Exact persistent homology of large planar point clouds, zone by zone."""

import importlib
from typing import TYPE_CHECKING, Any

from alphaquilt.errors import AlphaquiltError

if TYPE_CHECKING:
    from alphaquilt.api import persistence
    from alphaquilt.results import open as open

__version__ = "0.1.0"
__all__ = ["AlphaquiltError", "persistence"]

# Imported on first use, since every job imports this file and needs none of them.
_HOMES = {"persistence": "alphaquilt.api", "open": "alphaquilt.results"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'alphaquilt' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)
