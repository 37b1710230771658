"""The triangles that can be reached from some seeds without crossing a wall.

A zone is read once. Its triangles fall into pools, and all that is kept is how those meet the
edges that it shares, and their walls. Pools of different zones that meet one edge are one region.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.graphs import components, reachable
from alphaquilt.analysis.zones import Zone, Zones, numbered
from alphaquilt.numerics.arrays import Flags, Floats, Ints, offsets, pick


class Sides(NamedTuple):
    """Directed edges, each with the region on its left."""

    rows: Ints  # of the tail and the head
    xy: Floats  # of the tail
    home: Ints  # of the tail

    def take(self, chosen: Ints | Flags) -> "Sides":
        return Sides(self.rows[chosen], self.xy[chosen], self.home[chosen])


class Flood(NamedTuple):
    """A seed overflows if its region holds a triangle later than the ceiling."""

    overflows: Flags
    sides: Sides  # along the walls of the regions that do not; some more than once


class _Pools(NamedTuple):
    overflows: Flags
    seeds: Ints  # (seed, pool)
    ports: Ints  # (row, row, pool) of the shared edges that are not walls
    exits: Ints  # (home, home, pool) of those whose far side only another zone has
    sides: Sides
    side_pools: Ints


def flood(
    zones: Zones,
    start: Iterable[int],
    seeds: Callable[[Zone], Ints],
    walls: Callable[[Zone], Flags],
    ceiling: float,
) -> Flood:
    """`seeds` gives each seed's triangle in a zone, or -1. Each is in a zone of `start`."""
    found: dict[int, _Pools] = {}
    pending = set(start)
    while pending:
        for number in sorted(pending):
            zone = zones[number]
            found[number] = _pools(zone, walls(zone), seeds(zone), ceiling)
        regions = _regions(list(found.values()))
        each = list(zip(found.values(), regions, strict=True))
        overflows = np.zeros(sum(map(len, regions)), np.bool_)
        overflows[np.concatenate([region[pools.overflows] for pools, region in each])] = True
        seed = np.concatenate([pools.seeds[:, 0] for pools in found.values()])
        seeded = np.empty(seed.max() + 1, np.int64)
        seeded[seed] = np.concatenate([region[pools.seeds[:, 1]] for pools, region in each])
        is_wet = np.zeros(len(overflows), np.bool_)
        is_wet[seeded] = ~overflows[seeded]
        exits = np.concatenate([p.exits[is_wet[region[p.exits[:, 2]]], :2] for p, region in each])
        # The home of either end of an edge has the triangles on both of its sides.
        exits = exits[~np.isin(exits, list(found)).any(axis=1)]
        pending = set(np.unique(exits.min(axis=1)).tolist())
    wet = [pools.sides.take(is_wet[region[pools.side_pools]]) for pools, region in each]
    return Flood(overflows[seeded], Sides(*map(np.concatenate, zip(*wet, strict=True))))


def _regions(found: list[_Pools]) -> list[Ints]:
    """For each zone, the region of each pool."""
    firsts = offsets([len(pools.overflows) for pools in found])
    ports = np.concatenate(numbered(*(pools.ports[:, :2] for pools in found)))
    pools = np.concatenate([p.ports[:, 2] + at for p, at in zip(found, firsts, strict=False)])
    count = int(firsts[-1])
    return np.split(components(count + len(ports), pools, ports + count)[:count], firsts[1:-1])


def _in_play(zone: Zone, is_wall: Flags, seeds: Ints) -> Ints:
    """All of the zone's triangles or, far quicker, the seeds' regions if they end inside it."""
    boundary, count = zone.complex.boundary, len(zone.across)
    if (seeds >= 0).all():
        # One more node leads to the seeds, and every blocked way leads back to it.
        ways = np.concatenate([zone.across.ravel(), seeds], dtype=np.int32)
        np.putmask(ways[: 3 * count], is_wall[boundary] | (zone.across < 0), count)
        reached = np.sort(reachable(np.append(3 * np.arange(count + 1), len(ways)), ways))[:-1]
        if (is_wall[pick(boundary, reached)] | (pick(zone.across, reached) >= 0)).all():
            return reached
    return np.arange(count, dtype=np.int32)


def _pools(zone: Zone, is_wall: Flags, seeds: Ints, ceiling: float) -> _Pools:
    complex, triangles = zone.complex, _in_play(zone, is_wall, seeds)
    edges, across = pick(complex.boundary, triangles), pick(zone.across, triangles)
    place = np.empty(len(complex.triangles), np.int32)
    place[triangles] = np.arange(len(triangles))
    is_open = ~is_wall[edges]
    crossed = np.flatnonzero(is_open & (across > triangles[:, None]))
    pool = components(len(triangles), crossed // 3, place[across.ravel()[crossed]])

    is_shared = np.zeros(len(is_wall), np.bool_)
    is_shared[zone.cover.pairs.edges.indices] = True
    ports = np.flatnonzero(is_open & is_shared[edges])
    present = np.flatnonzero(seeds >= 0)
    # A pool with neither a seed nor a shared edge is never reached, and goes by the number -1.
    kept = np.unique(pool[np.concatenate([place[seeds[present]], ports // 3])])
    number = np.full(len(pool), -1, np.int32)
    number[kept] = np.arange(len(kept))
    pool = number[pool]
    overflows = np.zeros(len(kept) + 1, np.bool_)
    overflows[pool[complex.triangle_values[triangles] > ceiling]] = overflows[-1] = True

    ends, port_pools = pick(complex.edges, edges.ravel()[ports]), pool[ports // 3]
    walled, corner = np.nonzero(~is_open & ~overflows[pool][:, None])
    tails, heads = (complex.triangles[triangles[walled], (corner + step) % 3] for step in (1, 2))
    return _Pools(
        overflows[:-1],
        np.column_stack([present, pool[place[seeds[present]]]]),
        np.column_stack([np.sort(complex.rows[ends], axis=1), port_pools]),
        np.column_stack([zone.homes(ends), port_pools])[across.ravel()[ports] < 0],
        Sides(complex.rows[np.column_stack([tails, heads])], zone.xy(tails), zone.homes(tails)),
        pool[walled],
    )
