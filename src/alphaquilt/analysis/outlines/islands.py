"""Which islands in a hole have a hole of their own that outlives it."""

from typing import Any

import numpy as np

from alphaquilt.analysis.barcode.blocks import spans
from alphaquilt.analysis.outlines.loops import Shores
from alphaquilt.analysis.outlines.polygons import hold_later
from alphaquilt.analysis.outlines.zones import Zones
from alphaquilt.analysis.significance.ranking import squares
from alphaquilt.numerics.arrays import Flags, Floats, pick

# Reading one zone's complex takes about as long as scanning the bars of so many.
_ZONES_SCANNED = 10


def outlive(
    islands: Shores, xy: Floats, deaths: Floats, h1: Any, filtration: str, zones: Zones
) -> Flags:
    """Which of them hold a triangle that is later than the death of the hole around them."""
    ceilings = squares(deaths) if filtration == "radius" else deaths
    found = np.zeros(len(deaths), np.bool_)
    # The last triangle of an island is not obtuse, so a side is at least sqrt(3) times its radius.
    is_wide = ((islands.highs - islands.lows) ** 2).sum(axis=1) > 2.9 * ceilings
    if not is_wide.any():
        return found
    suspects = {}
    for zone, box in enumerate(zones.boxes):
        is_near = ((box[::2] <= islands.highs) & (box[1::2] >= islands.lows)).all(axis=1)
        if len(near := np.flatnonzero(is_wide & is_near)):
            suspects[zone] = near
    if sum(not zones.holds(zone) for zone in suspects) * _ZONES_SCANNED > len(zones.boxes):
        # That triangle ends a bar, so a zone with no such bar need not be read.
        latest = _latest_deaths(h1, len(zones.boxes), deaths[is_wide].min())
        suspects = {zone: near[deaths[near] < latest[zone]] for zone, near in suspects.items()}
    for zone, sheet in zones.sheets([zone for zone, near in suspects.items() if len(near)]):
        near = suspects[zone]
        late = np.flatnonzero(sheet.values > ceilings[near].min())
        corners = pick(sheet.corners, late).ravel()
        centres = zones.xy(sheet.rows[corners], sheet.homes[corners]).reshape(-1, 3, 2).mean(axis=1)
        order = np.argsort(centres[:, 0])
        centres, values, these = centres[order], sheet.values[late[order]], islands.take(near)
        tried = np.searchsorted(
            centres[:, 0], np.column_stack([these.lows[:, 0], these.highs[:, 0]])
        )
        found[near] |= hold_later(xy, these.spans, ceilings[near], centres, values, tried)
    return found


def _latest_deaths(h1: Any, zone_count: int, after: float) -> Floats:
    """Of the bars that live in each zone or join it. Those up to `after` may be passed over."""
    # The last entry takes the bars whose zone is -1.
    latest, joined = np.zeros(zone_count + 1), h1.joined[:]
    np.maximum.at(latest, joined[:, 1], h1.bars[joined[:, 0]][:, 1])
    for span in spans(len(h1.bars)):
        deaths = h1.bars[span][:, 1]
        late = np.flatnonzero(deaths > after)
        np.maximum.at(latest, h1.zone[late + span.start], deaths[late])
    return latest[:-1]
