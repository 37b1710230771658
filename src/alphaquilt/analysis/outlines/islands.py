"""Which islands in a hole have a hole of their own that outlives it."""

import numpy as np

from alphaquilt.analysis.barcode.barcode import Barcode
from alphaquilt.analysis.barcode.blocks import spans
from alphaquilt.analysis.barcode.candidates import squares
from alphaquilt.analysis.outlines.loops import BoundaryLoops
from alphaquilt.analysis.outlines.polygons import hold_later
from alphaquilt.analysis.outlines.zones import Zones
from alphaquilt.numerics.arrays import Flags, Floats, pick

# Reading one zone's complex takes about as long as scanning the bars of so many.
_ZONES_SCANNED = 10


def outlive(
    islands: BoundaryLoops,
    xy: Floats,
    deaths: Floats,
    barcode: Barcode,
    filtration: str,
    zones: Zones,
) -> Flags:
    """Which of them hold a triangle that is later than the death of the hole around them."""
    ceilings = squares(deaths) if filtration == "radius" else deaths
    found, across = np.zeros(len(deaths), np.bool_), np.hypot(*(islands.highs - islands.lows).T)
    # The last triangle of an island is not obtuse, so a side is at least sqrt(3) times its radius.
    wide = np.flatnonzero((across**2 > 2.9 * ceilings) | barcode.is_weighted)
    if not len(wide):
        return found
    # In a box, each part of an island is looked for where its points are stored.
    which, moves = barcode.space.images((islands.lows + islands.highs)[wide] / 2, across[wide] / 2)
    which = wide[which]
    lows, highs = islands.lows[which] - moves, islands.highs[which] - moves
    suspects = {}
    for zone, box in enumerate(zones.boxes):
        if len(near := np.flatnonzero(((box[::2] <= highs) & (box[1::2] >= lows)).all(axis=1))):
            suspects[zone] = near
    if sum(not zones.holds(zone) for zone in suspects) * _ZONES_SCANNED > len(zones.boxes):
        # That triangle ends a bar, so a zone with no such bar need not be read.
        latest = _latest_deaths(barcode, len(zones.boxes), deaths[wide].min())
        suspects = {z: near[deaths[which[near]] < latest[z]] for z, near in suspects.items()}
    for zone, graph in zones.graphs([zone for zone, near in suspects.items() if len(near)]):
        near, these = suspects[zone], which[suspects[zone]]
        late = np.flatnonzero(graph.values > ceilings[these].min())
        corners = pick(graph.corners, late)
        centres = zones.points(graph.labels[corners], graph.homes[corners]).xy.mean(axis=1)
        order = np.argsort(centres[:, 0])
        marks = centres[order], graph.values[late[order]]
        tried = np.searchsorted(marks[0][:, 0], np.column_stack([lows[near, 0], highs[near, 0]]))
        holds = hold_later(xy, islands.spans[these], moves[near], ceilings[these], *marks, tried)
        found[these[holds]] = True
    return found


def _latest_deaths(barcode: Barcode, zone_count: int, after: float) -> Floats:
    """Of the holes that live in each zone or join it. Those up to `after` may be passed over."""
    # The last entry takes the bars whose zone is -1.
    h1, latest = barcode.pairs[1], np.full(zone_count + 1, -np.inf)
    joined = h1.joined[:]
    np.maximum.at(latest, joined[:, 1], h1.bars[joined[:, 0]][:, 1])
    for span in spans(len(h1.bars)):
        deaths = h1.bars[span][:, 1]
        late = np.flatnonzero(deaths > after)
        np.maximum.at(latest, h1.zone[late + span.start], deaths[late])
    for widest in barcode.pairs[2:]:
        latest[widest.zone[:]] = np.inf
    return latest[:-1]
