"""Which zones a hole covers, from the zones' contracted dual graphs glued along shared edges."""

import numpy as np

from alphaquilt.algebra.forests import find
from alphaquilt.algebra.ties import tie_key
from alphaquilt.arrays import Ints
from alphaquilt.jit import inlined, inner, kernel, leading_zeros, signed, with_room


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


@inner
def _merge_lists(following: Ints, zone_of_node: Ints, first: int, second: int) -> None:
    """Merge two lists that rise by zone into the first, which starts no higher; one node a zone."""
    while second >= 0:
        after = following[first]
        if after >= 0 and zone_of_node[after] <= zone_of_node[second]:
            first = after
        elif zone_of_node[first] == zone_of_node[second]:
            second = following[second]
        else:
            following[first] = second
            first, second = second, after


@kernel
def zones_of_holes(
    zone_of_node: Ints, zone_count: int, ranks: Ints, ends: Ints, births: Ints, nodes: Ints
) -> tuple[Ints, Ints]:
    """By columns, the zones in each node's component among the edges later than its birth.

    The edges and the questions both come in falling rank. Copies of an edge have equal ranks and
    join all that is beside any of them; an end of -1 is the outside, and joins nothing. Nodes
    are numbered zone by zone.
    """
    parent = np.arange(len(zone_of_node)).astype(np.uint32)
    # Each component keeps a list, through `following`, of one node from each of its zones.
    following = np.full(len(zone_of_node), -1, np.int64)
    indptr, zones = np.zeros(len(nodes) + 1, np.int64), np.empty(len(nodes), np.int64)
    e, previous = 0, -1
    for q in range(len(nodes)):
        while e < len(ranks) and ranks[e] > births[q]:
            if e and ranks[e] != ranks[e - 1]:
                previous = -1
            for side in range(2):
                if ends[e, side] < 0:
                    continue
                root = signed(find(parent, ends[e, side]))
                if previous >= 0 and root != previous:
                    root, other = min(root, previous), max(root, previous)
                    parent[other] = root
                    _merge_lists(following, zone_of_node, root, other)
                previous = root
            e += 1
        count, node = indptr[q], signed(find(parent, nodes[q]))
        if count + zone_count > len(zones):
            zones = with_room(zones, count + zone_count)
        while node >= 0:
            zones[count] = zone_of_node[node]
            count += 1
            node = following[node]
        indptr[q + 1] = count
    return indptr, zones[: indptr[-1]]
