"""The extension problem: H1 of the whole cloud from E2[0,1], E2[1,0] and the lifts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from alphaquilt.algebra.presentation import Presentation
from alphaquilt.algebra.reduction import Quotient, quotient
from alphaquilt.algebra.simplices import NONE, Bars, Simplices, joined, no_bars
from alphaquilt.algebra.sparse import (
    Matrix,
    diagonal,
    from_entries,
    no_columns,
    side_by_side,
    stacked,
)
from alphaquilt.algebra.tracing import places_among, zones_of_holes
from alphaquilt.engines.spectral.records import Extension, Lifts, Row0, Row1, Sent
from alphaquilt.numerics.arrays import Ints, offsets, pick
from alphaquilt.numerics.sorting import run_starts

# What is needed of each record.
READS = {
    "row0": ("basis", "kernel"),
    "row1": ("basis", "place", "E2_0_1/bars"),
    "sent": ("zone/H1/birth", "zone/H1/death", "contacts"),
}


def extension(row0: Row0, row1: Row1, lifts: Sequence[Lifts], sent: Sequence[Sent]) -> Extension:
    cycles, kernel = row0.basis, row0.kernel
    if not len(row1.place) + len(cycles.generators) + len(kernel):
        zero = no_columns(0)
        return Extension(zero, zero, True, row1.basis, no_bars(1), no_columns(len(sent)))
    matrix, d2 = lifted(cycles, kernel, row1, lifts)
    whole = extended(row1.basis, cycles, matrix, kernel, d2)
    bars = whole.module.barcode()
    # The complex ends as a disc, and only triangles fill holes.
    if (bars.death[:, 2] == NONE).any():
        raise RuntimeError(
            "A hole was never filled. This is a fault in alphaquilt; please report it."
        )
    collapsed = _leaves_unchanged(row1, kernel, d2, whole.relations)
    return Extension(matrix, d2, collapsed, whole.module, bars, _localised(bars, sent))


def lifted(
    cycles: Presentation, kernel: Simplices, row1: Row1, lifts: Sequence[Lifts]
) -> tuple[Matrix, Matrix]:
    """The extension matrix and d2, as the sums of the zones' lifts."""
    blocks = diagonal([part.coordinates for part in lifts])
    chains = np.concatenate([part.chains for part in lifts])[blocks.owners]
    deaths, width = len(cycles.relations), len(cycles.relations) + len(kernel)
    both = from_entries(row1.place[blocks.indices], chains, blocks.height, width)
    return both.columns(np.arange(deaths)), both.columns(np.arange(deaths, width))


def extended(
    holes: Presentation, cycles: Presentation, matrix: Matrix, kernel: Simplices, d2: Matrix
) -> Quotient:
    """Both terms together, where a cycle does not die but turns into its column of the matrix."""
    turning = stacked(matrix, cycles.matrix)
    return quotient(
        joined([holes.generators, cycles.generators]),
        joined([holes.relations, kernel, cycles.relations]),
        side_by_side([replace(holes.matrix, height=turning.height), d2, turning]),
    )


def _leaves_unchanged(row1: Row1, kernel: Simplices, d2: Matrix, kept: Ints) -> bool:
    """Whether d2 is zero in E2[0,1], given the relations of `extended` that kept a pivot.

    The cycles' relations are independent, so they have no part in making a column of d2 vanish.
    One that keeps a pivot may still end only an empty bar.
    """
    holes = row1.basis
    if not ((kept >= holes.matrix.width) & (kept < holes.matrix.width + d2.width)).any():
        return True
    relations, matrix = joined([holes.relations, kernel]), side_by_side([holes.matrix, d2])
    third_page = quotient(holes.generators, relations, matrix).module.barcode()
    return np.array_equal(third_page.bars, row1.E2_0_1.bars)


def _localised(bars: Bars, sent: Sequence[Sent]) -> Matrix:
    """Zones by bars: the first zone that has the bar on its first page, or all under its hole."""
    generators, contacts = [s.zone.H1 for s in sent], [s.contacts for s in sent]
    sizes = [len(part.birth) for part in generators]
    zone_of = np.repeat(np.arange(len(sent)), sizes)
    births = np.concatenate([part.birth for part in generators])
    bar_of = places_among(bars.death, np.concatenate([part.death for part in generators]))
    nodes = np.flatnonzero(bar_of != NONE)
    same = nodes[(pick(births, nodes) == pick(bars.birth, bar_of[nodes])).all(axis=1)]
    home, start = np.full(len(bars), len(sent)), np.empty(len(bars), np.int64)
    np.minimum.at(home, bar_of[same], zone_of[same])
    start[bar_of[nodes]] = nodes

    across, inside = np.flatnonzero(home == len(sent)), np.flatnonzero(home < len(sent))
    edges = joined([bars.births.take(across), *(part.edges for part in contacts)])
    order = edges.order()
    ranks = offsets(run_starts(*pick(edges.rows, order).T))[:0:-1]
    order = order[::-1]
    is_birth = order < len(across)
    asked, falling = across[order[is_birth]], order[~is_birth] - len(across)
    each = zip(contacts, offsets(sizes), strict=False)
    ends = np.concatenate([np.where(c.ends == NONE, NONE, c.ends + first) for c, first in each])
    indptr, zones = zones_of_holes(
        zone_of, len(sent), ranks[~is_birth], pick(ends, falling), ranks[is_birth], start[asked]
    )
    rows = np.concatenate([home[inside], zones])
    columns = np.concatenate([inside, asked.repeat(np.diff(indptr))])
    return from_entries(rows, columns, len(sent), len(bars))
