"""Put the axes in one unit: that of x, or degrees, or the metres of a projection."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.reading.column_names import MICROMETRE
from alphaquilt.reading.options import parse_project
from alphaquilt.reading.table import Doubles

ANGLES = ("degrees", "grad", "radian")
_DEGREES = {"degrees": 1, "radian": 180 / np.pi, "arcmin": 1 / 60, "arcsec": 1 / 3600}
_DEGREES |= dict.fromkeys(("hourangle", "h", "hr", "hour"), 15)
# Whole numbers, so that each ratio is the nearest double.
_PICOMETRES = {"pm": 1, "\xc5": 100, "nm": 10**3, MICROMETRE: 10**6, "mm": 10**9, "cm": 10**10}
_PICOMETRES |= {"ft": 3048 * 10**8, "m": 10**12, "km": 10**15}
_LENGTHS = {*_PICOMETRES, "px"}


class Scales(NamedTuple):
    """What each axis is multiplied by, the unit that x and y are in then, and what to tell."""

    factors: tuple[float, ...]
    unit: str | None
    taken: tuple[str, ...]
    warnings: tuple[str, ...]

    def applied(self, points: Doubles) -> Doubles:
        return points * self.factors if self.taken else points


def is_length(unit: str | None) -> bool:
    return unit in _PICOMETRES


def ratio(unit: str | None, target: str | None) -> float | None:
    """How many of `target` one `unit` is. None for two lengths that do not convert, as px and m."""
    for table in (_PICOMETRES, _DEGREES):
        if unit and target and unit in table and target in table:
            return table[unit] / table[target]
    return None if unit != target and {unit, target} <= _LENGTHS else 1


def scales_of(
    labels: Sequence[str],
    stated: Sequence[str | None],
    usual: str | None,
    crs: str,
    project: str | None,
) -> Scales:
    """`usual` is the unit of x and y that their names imply, where none is `stated`."""
    units = [unit or usual for unit in stated[:2]]
    converts = (project or "").strip().lower() != "none"
    target = units[0] if all(units) else None
    if usual == "degrees" and not crs and _LENGTHS.isdisjoint(units):
        # A word in brackets after a longitude, such as WGS84, is no unit.
        units = [unit if unit in _DEGREES else usual for unit in units]
        target = usual if converts else units[0]
    targets = [target, target]
    if len(stated) == 3:
        units.append(stated[2] or target)
        targets.append("m" if parse_project(project) else target)
    factors, taken, warnings = [], [], []
    for label, unit, wanted in zip(labels, units, targets, strict=True):
        factor = ratio(unit, wanted)
        factors.append(factor if factor and converts else 1)
        if factors[-1] != 1:
            taken.append(f"{label} from {unit} to {wanted}")
        elif factor is None:
            warnings.append(
                f"{labels[0]} is in {target} and {label} in {unit}, which do not convert."
            )
    is_one = ratio(units[1], target) == factors[1] and (factors[1] != 1 or units[1] == target)
    told = (f"Converted {' and '.join(taken)} (undo: project=none).",) if taken else ()
    return Scales(tuple(factors), target if is_one else None, told, tuple(warnings))
