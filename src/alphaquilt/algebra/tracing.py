"""Which zones a hole covers, from the zones' contracted dual graphs glued along shared edges."""

import numpy as np

from alphaquilt.algebra.forests import find
from alphaquilt.algebra.ties import tie_key
from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import (
    AHEAD,
    inlined,
    inner,
    kernel,
    leading_zeros,
    prefetch,
    signed,
    with_room,
)


@kernel
def places_among(triangles: Ints, wanted: Ints) -> Ints:
    """Where each wanted triangle is among the distinct ones, or -1. Both are given by rows."""
    mask = np.uint64((4 << (64 - leading_zeros(len(triangles) | 1))) - 1)
    slots = np.full(signed(mask) + 1, -1, np.int32)
    for t in range(len(triangles)):
        slots[_slot(slots, mask, triangles, triangles[t])] = t
    places = np.empty(len(wanted), np.int64)
    for i in range(len(wanted)):
        places[i] = slots[_slot(slots, mask, triangles, wanted[i])]
    return places


@inlined
def _slot(slots: Ints, mask: np.uint64, triangles: Ints, rows: Ints) -> np.uint64:
    """The slot of a hash table that holds the triangle, or else the empty one where it belongs."""
    slot = tie_key(rows[0], rows[1], rows[2]) & mask
    while slots[slot] >= 0:
        held = triangles[slots[slot]]
        if held[0] == rows[0] and held[1] == rows[1] and held[2] == rows[2]:
            break
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def zones_of_holes(
    zone_of_node: Ints, zone_count: int, ranks: Ints, ends: Ints, births: Ints, nodes: Ints
) -> tuple[Ints, Ints]:
    """By columns, the zones in each node's component among the edges later than its birth.

    The edges and the questions both come in falling rank. Copies of an edge have equal ranks and
    join all that is beside any of them; an end of -1 is the outside, and joins nothing.
    """
    parent = np.arange(len(zone_of_node)).astype(np.uint32)
    # Each component keeps a ring, through `following`, with at least one node of each of its zones.
    following, seen_by = parent.copy(), np.full(zone_count, -1, np.int64)
    indptr, zones = np.zeros(len(nodes) + 1, np.int64), np.empty(len(nodes), np.int64)
    e, previous = 0, -1
    for q in range(len(nodes)):
        while e < len(ranks) and ranks[e] > births[q]:
            if e and ranks[e] != ranks[e - 1]:
                previous = -1
            for side in range(2):
                prefetch(parent, ends[min(e + AHEAD, len(ends) - 1), side])
                if ends[e, side] < 0:
                    continue
                root = signed(find(parent, ends[e, side]))
                if previous >= 0 and root != previous:
                    root, other = min(root, previous), max(root, previous)
                    parent[other] = root
                    following[root], following[other] = following[other], following[root]
                previous = root
            e += 1
        zones = with_room(zones, indptr[q] + zone_count)
        root = signed(find(parent, nodes[q]))
        found = _ring_zones(following, zone_of_node, root, seen_by, q, zones[indptr[q] :])
        indptr[q + 1] = indptr[q] + found
    return indptr, zones[: indptr[-1]]


@inner
def _ring_zones(
    following: Ints, zone_of_node: Ints, root: int, seen_by: Ints, criteria: int, zones: Ints
) -> int:
    """List and count a ring's zones. Nodes that repeat one leave it, and are never passed again."""
    kept, node, count = root, root, 0
    while count == 0 or node != root:
        if seen_by[zone_of_node[node]] != criteria:
            seen_by[zone_of_node[node]], zones[count] = criteria, zone_of_node[node]
            count += 1
            kept = node
        node = following[kept] = signed(following[node])
    return count
