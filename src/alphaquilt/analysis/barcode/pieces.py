"""One piece of the cover: a zone, or the intersection of two or three."""

from collections.abc import Sequence

import numpy as np

from alphaquilt.algebra.complexes import Complex, disjoint_union
from alphaquilt.engines.spectral.records import FirstPage, ZoneCover
from alphaquilt.numerics.arrays import Floats, Ints


def piece_name(zones: Sequence[int]) -> str:
    return f"zone {zones[0]}" if len(zones) == 1 else f"zones {' & '.join(map(str, zones))}"


def _place(table: Ints, zones: Sequence[int]) -> Ints:
    """Empty if the zones do not meet."""
    return np.flatnonzero((table == sorted(zones)).all(axis=1))


def piece_complex(cover: ZoneCover, zones: Sequence[int]) -> Complex:
    if len(zones) == 1:
        return cover.complex
    family = cover.pairs if len(zones) == 2 else cover.triples
    return disjoint_union(cover.complex, family.pieces(_place(family.zones, zones)))


def piece_bars(page: FirstPage, dimension: int, zones: Sequence[int]) -> Floats:
    """The bars that are not empty, by birth and then longest first."""
    name = f"H{dimension}"
    if len(zones) == 1:
        bars = np.concatenate(
            [getattr(part, name).bars for part in (page.sent.zone, page.withheld)]
        )
    else:
        pieces = page.sent.pairs if len(zones) == 2 else page.sent.triples
        is_inside = np.isin(getattr(pieces, f"{name}_piece"), _place(pieces.zones, zones))
        bars = getattr(pieces, name).bars[is_inside]
    bars = bars[bars[:, 0] < bars[:, 1]]
    return bars[np.lexsort((-bars[:, 1], bars[:, 0]))]
