"""The engines, and the kinds of HDF5 file that do not belong to any one of them."""

from collections.abc import Mapping
from typing import Any

from alphaquilt.artifacts.atoms import Atoms
from alphaquilt.artifacts.comparison import Comparison
from alphaquilt.artifacts.derived import Cycles, Holes, Voids
from alphaquilt.artifacts.pores import Pores
from alphaquilt.engines.common.grouping import Groups, Pools
from alphaquilt.engines.common.steps import Kind, Method
from alphaquilt.engines.gluing.method import GLUING
from alphaquilt.engines.spectral.sequence import SEQUENCE

METHOD_BY_NAME = {engine.name: engine for engine in (SEQUENCE, GLUING)}

CYCLES = Kind("cycles", "cycles.h5", Cycles)
HOLES = Kind("holes", "holes.h5", Holes)
VOIDS = Kind("voids", "voids.h5", Voids)
# By the dimension of their bars.
LISTS: dict[int, Kind[Any]] = {1: HOLES, 2: VOIDS}
TYPES = Kind("types", "types.h5", Pools)
ATOMS = Kind("atoms", "atoms.h5", Atoms)
PORES = Kind("pores", "pores.h5", Pores)
DERIVED: tuple[Kind[Any], ...] = CYCLES, HOLES, VOIDS, TYPES, ATOMS, PORES
# In the folder of a table that `by` splits, and not in that of any one cloud.
GROUPED = Kind("groups", "groups.h5", Groups)
# In a cohort's folder.
COMPARISON = Kind("compare", "compare.h5", Comparison)


def method_of(settings: Mapping[str, Any]) -> Method:
    """That of a file whose header has these settings."""
    return METHOD_BY_NAME.get(settings.get("method", ""), SEQUENCE)


def is_glued(settings: Mapping[str, Any]) -> bool:
    return method_of(settings) is GLUING


def kinds_of(engine: Method) -> dict[str, Kind[Any]]:
    return engine.kinds | {kind: kind for kind in (*DERIVED, GROUPED, COMPARISON)}
