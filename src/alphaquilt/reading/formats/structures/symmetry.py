"""Space groups by any of their names, and the images of sites in a cell."""

import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import gemmi
import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import fault
from alphaquilt.reading.table import Doubles

# ICSD marks the first origin S, and the second, at a centre of inversion, Z.
_ORIGINS = {"1": "1", "2": "2", "S": "1", "Z": "2"}
_STATED_ORIGIN = re.compile(r"(?:\s*:\s*([12])|\s*([SZ])|\s+\(?ORIGIN (?:CHOICE )?([12])\)?)$")
_LAST_MONOCLINIC = 15
# In angstroms, between a cell's walls. Less is a mistaken unit or angle.
_THINNEST = 0.5


class Symmetry(NamedTuple):
    """`operations` has the shape (n, 3, 4), acts on fractions, and begins with the identity."""

    name: str
    operations: Doubles

    @staticmethod
    def of(name: str, operations: Iterable[gemmi.Op]) -> "Symmetry":
        every = dict.fromkeys([gemmi.Op(), *(operation.wrap() for operation in operations)])
        return Symmetry(name, np.array([operation.float_seitz()[:3] for operation in every]))


P1 = Symmetry.of("P 1", [])


def moved(points: Doubles, operations: Doubles) -> Doubles:
    """The images of (n, 3) points under (k, 3, 4) operations, with the shape (k, n, 3)."""
    return points @ operations[:, :, :3].transpose(0, 2, 1) + operations[:, None, :, 3]


def cell_box(name: object, cell: gemmi.UnitCell) -> Box:
    box = Box.of(np.transpose(cell.orth.mat.tolist()), cell.orth.vec.tolist())
    if (
        not (0 < cell.volume < np.inf and max(cell.reciprocal().parameters[:3]) < 1 / _THINNEST)
        or box.is_flat
    ):
        sides = ", ".join(f"{value:g}" for value in cell.parameters)
        raise fault(name, f"the cell {sides} has no room for atoms. Mend its lengths and angles.")
    return box


def settings_of(
    cell: gemmi.UnitCell, name: str, number: int = 0, origin: str = ""
) -> list[Symmetry]:
    """What a Hermann-Mauguin name, or else a number, can mean: two origins, one, or none."""
    name = name.strip().upper()
    if stated := _STATED_ORIGIN.search(name):
        name, origin = name[: stated.start()], stated[stated.lastindex or 0]
    found = (gemmi.find_spacegroup_by_name(s, cell.alpha, cell.gamma) for s in _spellings(name))
    group = next(filter(None, found), None)
    if not group and 0 < number <= 230:
        standard = gemmi.find_spacegroup_by_number(number).hm
        group = gemmi.find_spacegroup_by_name(standard, cell.alpha, cell.gamma)
    if not group:
        return []
    groups = [_with_unique_axis(group, cell)]
    if group.ext in ("1", "2"):
        origins = _ORIGINS.get(origin[:1], "12")
        groups = [gemmi.find_spacegroup_by_name(f"{group.hm}:{choice}") for choice in origins]
    return [Symmetry.of(group.xhm(), group.operations()) for group in groups]


def _spellings(name: str) -> list[str]:
    """As it is, and shortened: a full name has an axis before each plane, as in F 4/m -3 2/m."""
    plain = re.sub(r"[()_~]", "", name)
    words = plain.split()
    short = [word.rpartition("/")[2] for word in words]
    spellings = [
        plain,
        " ".join(words[:2] + short[2:]),
        " ".join(short),
        re.sub("1-$", "-1", plain),
    ]
    # gemmi would take digits for a number of its own.
    return [spelling for spelling in spellings if spelling[:1].isalpha()]


def _with_unique_axis(group: Any, cell: gemmi.UnitCell) -> Any:
    """A short monoclinic name leaves it to the cell to say which axis is unique."""
    if not 2 < group.number <= _LAST_MONOCLINIC or cell.is_compatible_with_spacegroup(group):
        return group
    symbol = {*group.hm.split()} - {"1"}
    same = (g for g in gemmi.spacegroup_table_itb() if {*g.hm.split()} - {"1"} == symbol)
    return next(filter(cell.is_compatible_with_spacegroup, same), group)


def near_pairs(
    fractions: Doubles, vectors: Doubles, reach: float
) -> tuple[NDArray[np.intp], NDArray[np.intp], Doubles]:
    """The pairs of points in a cell that are within reach, also across walls, and their distances.

    A pair may come more than once.
    """
    from scipy.spatial import KDTree

    owners = np.arange(len(fractions))
    for axis, margin in enumerate(reach * np.linalg.norm(np.linalg.inv(vectors), axis=0)):
        low = fractions[:, axis] < margin
        fractions = np.concatenate([fractions, fractions[low] + np.eye(3)[axis]])
        owners = np.concatenate([owners, owners[low]])
    xyz = fractions @ vectors
    i, j = KDTree(xyz, balanced_tree=False).query_pairs(reach, output_type="ndarray").T
    apart = owners[i] != owners[j]
    return owners[i[apart]], owners[j[apart]], np.linalg.norm(xyz[i] - xyz[j], axis=1)[apart]
