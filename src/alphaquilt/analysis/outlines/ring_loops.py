"""A tight loop around each ring in space.

The shortest loop through a ring's birth edge, among older edges, is born with it. But the longest
bars are born while the cloud is barely connected, and their loops wander far from the opening that
they die in. So it is taken among the points of a ball around that opening, which grows until the
loop is born nearly as early as the bar.

One run of the engine serves many balls. Each is scaled to 1, with its ring dying at 0, and is laid
apart from the others. Its points are moved by a millionth, so that no tie is broken by their order.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.barcode.discs import orthocentres
from alphaquilt.analysis.barcode.nearby import Near, near
from alphaquilt.analysis.barcode.space import Points
from alphaquilt.artifacts.derived import Loops
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.cleaning.steps import lots
from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.common.run import Store
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.engines.gluing.geometry.alpha import alpha_complex
from alphaquilt.engines.gluing.method import BARCODE, MESH
from alphaquilt.numerics.arrays import Floats, offsets
from alphaquilt.numerics.parallel import each
from alphaquilt.numerics.sorting import run_starts

# A ball's radius over that of the opening, and how much of the ring's life its loop may miss.
_TRIES = (1.5, 1 / 16), (2, 1 / 8), (3, 1 / 3), (5, 1)
_MOST_POINTS, _POINTS_AT_ONCE = 1_000, 50_000
_QUANTUM, _JITTER, _DOUBT = 2.0**-40, 2.0**-20, 2.0**-16
_APART, _IN_A_ROW = 8, 32


class _Balls(NamedTuple):
    centres: Floats
    reaches: Floats
    deaths: Floats  # squared


def ring_loops(
    store: Store, rings: Ranking, corners: Points, centres: Floats, threads: int
) -> dict[str, Any]:
    """The fields of `Holes` that tell of them. Until a loop is found, a ring has its triangle."""
    count, xy = len(centres), corners.xy.reshape(-1, 3)
    flat = xy, corners.rows.ravel(), corners.weights.ravel(), lots(xy)
    best = triangles = Near(np.arange(count).repeat(3), *flat)
    openings = np.linalg.norm(corners.xy - centres[:, None], axis=2).max(axis=1)
    births, deaths = rings.birth_radius, rings.death_radius
    levels, pending = np.full(count, np.inf), np.arange(count)
    for factor, lateness in _TRIES:
        balls = _Balls(centres, factor * openings, deaths * np.abs(deaths))
        around = near(store, centres[pending], balls.reaches[pending], _MOST_POINTS)
        own = triangles.take(np.flatnonzero(np.isin(triangles.ball, pending)))
        around = _joined([own, around._replace(ball=pending[around.ball])])
        loops = _joined([best.take(pending[:0]), *_in_batches(around, balls, threads)])
        found = _levels(loops, count)
        is_better, levels = found < levels, np.minimum(found, levels)
        parts = (best, ~is_better[best.ball]), (loops, is_better[loops.ball])
        best = _joined([some.take(np.flatnonzero(stays)) for some, stays in parts])
        if not len(pending := np.flatnonzero(levels > births + lateness * (deaths - births))):
            break

    outlines = _as_loops(best)
    here = best.xy - centres[best.ball]
    there, starts = here[outlines.following], outlines.first_point[:-1]
    return vars(outlines) | {
        "level": _levels(best, count),
        "area": np.hypot.reduce(np.add.reduceat(np.cross(here, there), starts), axis=1) / 2,
        "perimeter": np.add.reduceat(np.hypot.reduce(there - here, axis=1), starts),
        "points": np.diff(outlines.first_point),
    }


def _joined(parts: list[Near]) -> Near:
    whole = Near._make(map(np.concatenate, zip(*parts, strict=True)))
    return whole.take(np.argsort(whole.ball, kind="stable"))


def _as_loops(points: Near) -> Loops:
    starts = np.append(np.flatnonzero(run_starts(points.ball)), len(points.ball))
    return Loops(np.arange(len(starts)), starts, points.rows.astype(np.int64), points.xy)


def _levels(loops: Near, count: int) -> Floats:
    """The radius at which the balls of all neighbours touch, or inf for a ring with no loop."""
    outlines, values = _as_loops(loops), np.full(count, np.inf)
    here, there = loops.weights, loops.weights[outlines.following]
    sides = np.hypot.reduce(loops.xy - loops.xy[outlines.following], axis=1)
    meeting = np.clip(sides / 2 + (here - there) / sides / 2, 0, sides)
    touch, starts = (
        np.maximum(meeting**2 - here, (sides - meeting) ** 2 - there),
        outlines.first_point,
    )
    values[loops.ball[starts[:-1]]] = np.maximum.reduceat(touch, starts[:-1])
    return radii(values, "squared_radius")


def _in_batches(around: Near, balls: _Balls, threads: int) -> list[Near]:
    batch = offsets(np.bincount(around.ball))[around.ball] // _POINTS_AT_ONCE
    batches = np.split(np.arange(len(batch)), np.flatnonzero(np.diff(batch)) + 1)
    return each(lambda some: _loops(around.take(some), balls), batches, threads)


def _laid_apart(around: Near, balls: _Balls) -> tuple[Floats, Floats, Floats]:
    """Each point's place from its ball's centre, the place of that centre, and its weight."""
    ball, number = around.ball, np.cumsum(run_starts(around.ball)) - 1
    weights, scales = around.weights + balls.deaths[ball], balls.reaches.copy()
    np.maximum.at(scales, ball, np.sqrt(np.maximum(weights, 0)))
    jitter = (lots(around.xy)[:, None] >> np.array([0, 21, 42], np.uint64)) % 2**21 / 2**21
    places = (around.xy - balls.centres[ball]) / scales[ball, None] + _JITTER * jitter
    origins = _APART * (number[:, None] // _IN_A_ROW ** np.arange(3) % _IN_A_ROW)
    return np.rint(places / _QUANTUM) * _QUANTUM, origins, weights / scales[ball] ** 2


def _loops(around: Near, balls: _Balls) -> Near:
    """The points along the loop of each ball that has one."""
    places, origins, weights = _laid_apart(around, balls)
    run = in_memory(places + origins, "1x1", weights=weights)
    run_all(run, keep=True)
    h1, mesh = run.store.load(BARCODE).H1, run.store.load(MESH, 0)

    # Other rings of the ball may die at the same value, as in a crystal.
    bars = np.flatnonzero((np.abs(h1.bars[:, 1]) < _DOUBT) & (h1.bars[:, 0] < -_DOUBT))
    corners = h1.death_triangle[bars]
    off = np.linalg.norm(orthocentres(places[corners], weights[corners]), axis=1)
    order = np.lexsort((h1.bars[bars, 0], np.floor(64 * off), around.ball[corners[:, 0]]))
    order = order[run_starts(around.ball[corners[order, 0]])]
    bars = bars[order[off[order] < 0.1]]
    ends, births = h1.birth_edge[bars], np.full(len(balls.deaths), -np.inf)
    births[around.ball[ends[:, 0]]] = h1.bars[bars, 0]

    simplices, _, values = alpha_complex(mesh.points, mesh.cells)
    early = np.flatnonzero(values[1] < 0)
    edges = mesh.rows[simplices[1][early]]
    a, b = edges[values[1][early] < births[around.ball[edges[:, 0]]]].T
    graph = csr_array((np.linalg.norm(places[a] - places[b], axis=1), (a, b)), (len(places),) * 2)
    before = dijkstra(graph, False, ends[:, 0], return_predecessors=True, min_only=True)[1]
    steps = [ends[before[ends[:, 1]] >= 0, 1]]
    while len(steps[-1]):
        steps.append((back := before[steps[-1]])[back >= 0])
    return _joined([around.take(np.concatenate(steps))])
