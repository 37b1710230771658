"""The sections on a structure's pores, and on those of a cohort."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from alphaquilt.artifacts.pores import PoreRegions
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.svg import captioned
from alphaquilt.report.plots.pores import screening_scene
from alphaquilt.report.text.markup import Cell, aside, measured, table, tag
from alphaquilt.report.text.pores import stored_pores
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import raised

_REGIONS_SHOWN = 10


def section(folder: Path, unit: Unit) -> Iterator[str]:
    """The widest regions of a probe, if there is one."""
    if not ((regions := stored_pores(folder).regions) and len(regions.lcd)):
        return
    yield tag("h2", "Channels and cavities")
    name, shown = unit.label, range(min(len(regions.lcd), _REGIONS_SHOWN))
    columns = [
        "region",
        f"lcd ({name})",
        f"volume ({raised(name, 3)})",
        f"area ({raised(name, 2)})",
    ]
    linings = regions.linings
    rows = [[*_cells(regions, k, unit.factor), linings[k]] for k in shown]
    width = len(rows[0]) if any(linings) else -1
    yield table([*columns, *"xyz", "lining"][:width], [row[:width] for row in rows])
    further = len(regions.lcd) - len(shown)
    yield aside(
        "Volume and area are those of where the probe's centre can be. lcd is the diameter of the "
        "largest sphere that fits, and x, y and z are its centre. pores.csv has these"
        + (f" and {further:,} more." if further else ".")
    )


def _cells(regions: PoreRegions, k: int, factor: float) -> list[str | Cell]:
    kind = f"channel, {regions.dimensions[k]}D" if regions.dimensions[k] else "cavity"
    sizes = regions.lcd[k] * factor, regions.volume[k] * factor**3, regions.area[k] * factor**2
    # A place that is 0 but for rounding would be shown with all its digits.
    centre = np.round(regions.centre[k] / regions.lcd[0], 9) * regions.lcd[0] * factor
    return [kind, *map(measured, (*sizes, *centre))]


def screening(
    features: dict[str, Floats], clouds: Sequence[int], tints: Sequence[str], unit: Unit
) -> Iterator[str]:
    """`features` has every cloud's columns. Those of `clouds` are drawn, each in its tint."""
    if "pld" not in features:
        return
    spheres = np.column_stack([features["lcd"], features["pld"]])[list(clouds)] * unit.factor
    if not (places := np.flatnonzero(np.isfinite(spheres[:, 0])).tolist()):
        return
    known, own = [clouds[place] for place in places], [tints[place] for place in places]
    caption = (
        "A dot for each structure. One on the dashed line has even channels, and one far below it "
        "has cages behind narrow windows."
    )
    yield tag("h2", "Pores")
    scene = screening_scene(spheres[places], known, own, unit.label)
    yield tag(
        "div", captioned(scene, "What passes against what fits", caption, "zoom"), class_="row"
    )
