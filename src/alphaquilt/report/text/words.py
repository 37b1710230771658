"""Numbers, units and zones as a person would write them."""

import math
from collections.abc import Sequence

_ZONES_NAMED = 6
_LETTERS = 22
_LEAST_P = 0.0001
# Any area on Earth, in square metres, is written out.
_WRITTEN_OUT = 1e15


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < _WRITTEN_OUT else f"{value:.4g}"


def rounded(value: float) -> str:
    return to_nearest(value, abs(value) / 100) if 0 < abs(value) < math.inf else f"{value:g}"


def to_nearest(value: float, step: float) -> str:
    """With the digits that tell it from a value one step away."""
    last = math.floor(math.log10(step) + 1e-9)
    if not value or (last >= -5 and abs(value) < _WRITTEN_OUT):
        return f"{value:z,.{max(-last, 0) if value else 0}f}"
    digits = math.floor(math.log10(abs(value)) + 1e-9) - last
    return f"{value:.{min(max(digits, 0), 16)}e}"


def shortened(name: str) -> str:
    return name if len(name) <= _LETTERS else f"{name[: _LETTERS - 1]}\N{HORIZONTAL ELLIPSIS}"


def p_value(value: float) -> str:
    """The far tail is an extrapolation, so its digits would claim too much."""
    return f"< {_LEAST_P}" if value < _LEAST_P else f"{value:.2g}"


def p_is(value: float) -> str:
    return f"p {'= ' if value >= _LEAST_P else ''}{p_value(value)}"


def size(count: float) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6)):
        if count >= scale:
            return f"{count / scale:,.{0 if count >= 10 * scale else 1}f} {unit}"
    return f"{count / 1e3:.0f} kB"


def measure(filtration: str, unit: str) -> str:
    """What births and deaths are values of, as in "squared radius (nm²)"."""
    if filtration == "radius":
        return f"radius ({unit or 'input units'})"
    return f"squared radius ({squared(unit or 'input units')})"


def squared(unit: str) -> str:
    return raised(unit, 2)


def raised(unit: str, power: int) -> str:
    return (unit if unit.replace(" ", "").isalpha() else f"({unit})") + "²³"[power - 2]


def whereabouts(zones: Sequence[int]) -> str:
    if len(zones) == 1:
        return f"in zone {zones[0]}"
    if len(zones) > _ZONES_NAMED:
        return f"joins {len(zones):,} zones"
    return f"joins zones {', '.join(map(str, zones))}"
