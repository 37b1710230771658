"""pores.h5: the spheres that fit in a structure and pass through it, and the room for a probe."""

import math
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats, Ints

# Pores are found in one zone. A run that sets no probe does not wait for those of a large cloud.
MOST_ATOMS, MOST_ATOMS_UNASKED = 1_000_000, 100_000

SPHERE_COLUMNS = ("lcd", "pld", "pld_a", "pld_b", "pld_c")
PROBE_COLUMNS = (
    *("channel_dimensions", "accessible_fraction", "accessible_volume", "accessible_area"),
    *("enclosed_fraction", "enclosed_volume"),
)


def check_atom_count(count: int, name: str) -> None:
    if count > MOST_ATOMS:
        raise AlphaquiltError(
            f"{name} has {count:,} atoms, and probe is for up to {MOST_ATOMS:,}. Leave out probe, "
            "or choose a part with where."
        )


@dataclass(frozen=True)
class PoreSpheres:
    lcd: Annotated[float, "the diameter of the largest sphere that fits"]
    pld: Annotated[Floats, "that of the largest that can go on for ever along a, along b and c"]
    box_volume: Annotated[float, "the volume of the box"]


@dataclass(frozen=True)
class PoreRegions:
    """Where the centre of a probe can be, widest first. The outside of an open cloud is none."""

    probe: Annotated[float, "the probe's radius"]
    dimensions: Annotated[Ints, "in how many directions each region is endless; 0 for a cavity"]
    volume: Annotated[Floats, "its volume, in one box"]
    area: Annotated[Floats, "the area of its boundary"]
    lcd: Annotated[Floats, "the diameter of the largest sphere that fits in it"]
    centre: Annotated[Floats, "the x, y and z of that sphere"]
    first_atom: Annotated[Ints, "where each region's atoms start"]
    rows: Annotated[Ints, "the input rows of the atoms that the probe can touch there"]
    lining: Annotated[Ints, "their residues or their formula in UTF-8, a line for each region"]

    @property
    def linings(self) -> list[str]:
        return self.lining.tobytes().decode().split("\n")[:-1]

    def table(self) -> NDArray[Any]:
        """The rows of pores.csv, as a structured array."""
        measures = {name: getattr(self, name) for name in ("dimensions", "volume", "area", "lcd")}
        columns = measures | dict(zip("xyz", self.centre.T, strict=True))
        columns["lining"] = np.array(self.linings, object)
        table = np.empty(len(self.lcd), [(name, some.dtype) for name, some in columns.items()])
        for name, some in columns.items():
            table[name] = some
        return table


@dataclass(frozen=True)
class Pores:
    spheres: Annotated[PoreSpheres | None, "in a box that is periodic in all directions"] = None
    regions: Annotated[PoreRegions | None, "with a probe"] = None
    note: Annotated[str, "why a cloud in such a box has no spheres"] = ""

    def columns(self) -> dict[str, float]:
        """Those of features.csv that it has."""
        spheres, regions, row = self.spheres, self.regions, {}
        if spheres:
            diameters = spheres.lcd, float(spheres.pld.max()), *spheres.pld.tolist()
            row = dict(zip(SPHERE_COLUMNS, diameters, strict=True))
        if regions:
            is_channel, whole = regions.dimensions > 0, spheres.box_volume if spheres else math.nan
            open_to, closed = (float(regions.volume[of].sum()) for of in (is_channel, ~is_channel))
            dimensions, area = int(regions.dimensions.max(initial=0)), regions.area[is_channel]
            room = dimensions, open_to / whole, open_to, float(area.sum()), closed / whole, closed
            row |= zip(PROBE_COLUMNS, room, strict=True)
        if regions and not spheres:
            # An open cloud has no whole to take a share of, and only a slab or a rod has channels.
            kept = PROBE_COLUMNS if is_channel.any() else ["enclosed_volume"]
            return {name: row[name] for name in kept if not math.isnan(row[name])}
        return row

    def as_dict(self) -> dict[str, Any]:
        """Its columns, and with a probe the rows of pores.csv as `regions`."""
        return self.columns() | ({"regions": self.regions.table()} if self.regions else {})
