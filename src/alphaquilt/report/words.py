"""Numbers, units and zones as a person would write them."""

from collections.abc import Sequence

_ZONES_NAMED = 6


def number(value: float) -> str:
    return f"{value:,.0f}" if 1e3 <= abs(value) < 1e9 else f"{value:.4g}"


def size(count: float) -> str:
    for unit, scale in (("GB", 1e9), ("MB", 1e6)):
        if count >= scale:
            return f"{count / scale:,.{0 if count >= 10 * scale else 1}f} {unit}"
    return f"{count / 1e3:.0f} kB"


def measure(filtration: str, unit: str) -> str:
    """What births and deaths are values of, as in "squared radius (nm²)"."""
    if filtration == "radius":
        return f"radius ({unit or 'input units'})"
    base = unit or "input units"
    return f"squared radius ({base if base.replace(' ', '').isalpha() else f'({base})'}²)"


def whereabouts(zones: Sequence[int]) -> str:
    if len(zones) == 1:
        return f"in zone {zones[0]}"
    if len(zones) > _ZONES_NAMED:
        return f"joins {len(zones):,} zones"
    return f"joins zones {', '.join(map(str, zones))}"
