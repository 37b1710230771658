"""The unit in which lengths are shown. The files always keep that of the coordinates."""

from typing import NamedTuple

from alphaquilt.reading.column_names import known_unit
from alphaquilt.report.text.words import raised, rounded

# None is below nm, or else the places of molecules would take seven digits.
_STEPS = {"nm": 1e-9, "\N{MICRO SIGN}m": 1e-6, "mm": 1e-3, "m": 1.0, "km": 1e3}
_METRES = _STEPS | {"pm": 1e-12, "Å": 1e-10, "cm": 1e-2, "in": 0.0254, "ft": 0.3048, "mi": 1609.344}
# These are no lengths, and cannot become any without facts that we lack.
_NO_LENGTHS = ("px", "degrees", "degrees of arc")
# Radii that need no other unit.
_LEGIBLE = 1e-3, 1e6


class Unit(NamedTuple):
    name: str = ""
    factor: float = 1.0  # from the coordinates
    refusal: str = ""  # why it is not the one that was asked for

    @property
    def label(self) -> str:
        return self.name or "input units"

    def length(self, value: float) -> str:
        return f"{rounded(value * self.factor)} {self.name}".rstrip()

    def span(self, least: float, most: float) -> str:
        """With words for the unit, if it has no name."""
        ends = dict.fromkeys(rounded(value * self.factor) for value in (least, most))
        return f"{' to '.join(ends)} {self.label}"

    def per_volume(self, dimensions: int) -> "Unit":
        """That of a count in a box."""
        return Unit(f"per {raised(self.label, dimensions)}", self.factor**-dimensions)

    def of_values(self, filtration: str) -> float:
        """The factor for births and deaths as the barcode has them."""
        return self.factor if filtration == "radius" else self.factor**2


def unit_for(asked: str | None, known: str, radius: float) -> Unit:
    """`asked` is the setting, `known` what the columns name, and `radius` one that will be shown.

    Where the columns name none that we know, the setting says what the coordinates are in.
    """
    wanted, own = (known_unit(name) or name for name in (asked or known, known))
    if wanted != own and (own in _METRES or own in _NO_LENGTHS):
        if own in _METRES and wanted in _METRES:
            return Unit(asked or "", _METRES[own] / _METRES[wanted])
        remedy = "Set project=auto" if own == "degrees" else "Convert the coordinates"
        refusal = (
            f"unit={asked} is not used, since the coordinates are in {known}, which cannot be "
            f"converted to it. {remedy}, or leave unit out."
        )
        return unit_for(None, known, radius)._replace(refusal=refusal)
    if wanted not in _METRES or not radius or _LEGIBLE[0] <= radius < _LEGIBLE[1]:
        return Unit(asked or known)
    metres = radius * _METRES[wanted]
    name = next((name for name in reversed(_STEPS) if _STEPS[name] <= metres), "nm")
    return Unit(name, _METRES[wanted] / _STEPS[name])
