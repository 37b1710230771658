"""How many rings of bonds there are of each size.

A ring is one of the shortest through some angle of two bonds (King, 1967), with no bond across it.
Unlike the bars, which are independent rings, these do not depend on the cell or on the radii.
"""

from typing import NamedTuple

import numpy as np

from alphaquilt.algebra.ties import vertex_hash
from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.analysis.outlines.bonds import Bonds, bond_reaches, bonds_of
from alphaquilt.analysis.outlines.dual_graph import labels_of
from alphaquilt.artifacts.atoms import atoms_in
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Ints, for_kernel, offsets
from alphaquilt.numerics.jit import inlined, inner, kernel, with_room

LARGEST_RING, MOST_ATOMS = 24, 2_000_000
_ATOMS_AT_ONCE = 50_000
# The atoms that one search may meet, and the bits of a ring's key that hold its size.
_MOST_MET, _SIZE_BITS = 8_000, 5


class _Network(NamedTuple):
    starts: Ints  # of each atom's bonds
    heads: Ints
    steps: Ints  # the shift along each bond, as a label has it


class _Search(NamedTuple):
    """The images of atoms that it has met. The first two are an angle's apex and one end."""

    atoms: Ints
    shifts: Ints
    depths: Ints
    earlier: Ints  # the image of the same atom that was met before, or -1
    latest: Ints  # for each atom of the cloud, its latest image, or -1


def ring_sizes(store: Store) -> Ints | None:
    """Rows of a size in atoms and a count. None if the cloud has no atoms, or too many."""
    partition, atoms = store.load("partition"), atoms_in(store)
    if atoms is None or partition.counts.sum() > MOST_ATOMS:
        return None
    space = space_of(partition)
    xyz, rows, _ = space.all_points(store)
    distinct = np.sort(np.unique(xyz, axis=0, return_index=True)[1]) if space.is_plain else ...
    reaches = bond_reaches(atoms, rows[distinct], partition.length_unit)
    return sizes_in(bonds_of(xyz[distinct], reaches, space), len(reaches))


def sizes_in(bonds: Bonds, atom_count: int) -> Ints:
    tails, heads, shifts = bonds
    steps = for_kernel(labels_of(0 * heads, shifts), np.int64)
    starts = offsets(np.bincount(tails, minlength=atom_count))
    network = _Network(starts, for_kernel(heads, np.int64), steps)
    keys = [
        np.unique(ring_keys(network, first, min(first + _ATOMS_AT_ONCE, atom_count)))
        for first in range(0, atom_count, _ATOMS_AT_ONCE)
    ]
    sizes = np.unique(np.concatenate(keys)) % 2**_SIZE_BITS
    return np.column_stack(np.unique_counts(sizes))


@inlined
def _image(search: _Search, atom: int, shift: int) -> int:
    image = search.latest[atom]
    while image >= 0 and search.shifts[image] != shift:
        image = search.earlier[image]
    return image


@inlined
def _beyond(network: _Network, search: _Search, image: int, bond: int) -> int:
    return _image(search, network.heads[bond], search.shifts[image] + network.steps[bond])


@inlined
def _meet(search: _Search, image: int, atom: int, shift: int, depth: int) -> None:
    search.atoms[image], search.shifts[image], search.depths[image] = atom, shift, depth
    search.earlier[image], search.latest[atom] = search.latest[atom], image


@inner
def _spread(network: _Network, search: _Search, apex: int, first: int) -> int:
    """Breadth first from the end of the apex's bond, and never through the apex.

    It stops once it has met the ends of the later bonds, and returns how many images it has met.
    """
    _meet(search, 0, apex, 0, 0)
    _meet(search, 1, network.heads[first], network.steps[first], 1)
    count, done, wanted = 2, 1, first + 1
    while done < count and search.depths[done] < LARGEST_RING - 1:
        if search.depths[done] > search.depths[done - 1]:
            while wanted < network.starts[apex + 1] and (
                _beyond(network, search, 0, wanted) >= 0 or _is_end(network, wanted)
            ):
                wanted += 1
            if wanted == network.starts[apex + 1]:
                break
        atom = search.atoms[done]
        for bond in range(network.starts[atom], network.starts[atom + 1]):
            if count < _MOST_MET and _beyond(network, search, done, bond) < 0:
                shift = search.shifts[done] + network.steps[bond]
                _meet(search, count, network.heads[bond], shift, search.depths[done] + 1)
                count += 1
        done += 1
    return count


@inlined
def _is_end(network: _Network, bond: int) -> bool:
    return network.starts[network.heads[bond] + 1] - network.starts[network.heads[bond]] == 1


@inner
def _key(search: _Search, ring: Ints) -> int:
    """A hash that all images of the ring share, with its size in the last bits."""
    least, key = 2**62, np.uint64(0)
    for image in ring:
        least = min(least, search.shifts[image])
    for image in ring:
        key += vertex_hash(search.atoms[image] + search.shifts[image] - least)
    return int(key >> np.uint64(_SIZE_BITS + 1)) << _SIZE_BITS | len(ring)


@inner
def _is_by_apex(network: _Network, search: _Search, image: int) -> bool:
    atom, found = search.atoms[image], False
    for bond in range(network.starts[atom], network.starts[atom + 1]):
        found |= _beyond(network, search, image, bond) == 0
    return found


@kernel
def ring_keys(network: _Network, start: int, stop: int) -> Ints:
    """Of the rings at the angles of these atoms, once for each such angle.

    The rest of a ring is a shortest path, so only a bond of the apex can be across it.
    """
    room = np.empty((4, _MOST_MET), np.int64)
    search = _Search(room[0], room[1], room[2], room[3], np.full(len(network.starts), -1))
    ring, bonds = np.zeros(LARGEST_RING, np.int64), np.empty(LARGEST_RING, np.int64)
    keys, count = np.empty(0, np.int64), 0
    for apex in range(start, stop):
        for first in range(network.starts[apex], network.starts[apex + 1] - 1):
            met = _spread(network, search, apex, first)
            for second in range(first + 1, network.starts[apex + 1]):
                end = _beyond(network, search, 0, second)
                size = depth = search.depths[end] if end >= 0 else 0
                ring[depth], bonds[depth] = max(end, 0), network.starts[search.atoms[max(end, 0)]]
                # Depth first, along every way back. The ring has an image of each depth.
                while 1 < depth <= size:
                    image, bond = ring[depth], bonds[depth]
                    if bond == network.starts[search.atoms[image] + 1]:
                        depth += 1
                        continue
                    bonds[depth], other = bond + 1, _beyond(network, search, image, bond)
                    if other == 1 and depth == 2:
                        ring[0], ring[1], keys = 0, 1, with_room(keys, count + 1)
                        keys[count], count = _key(search, ring[: size + 1]), count + 1
                    elif (
                        other > 1
                        and search.depths[other] == depth - 1
                        and not _is_by_apex(network, search, other)
                    ):
                        depth -= 1
                        ring[depth], bonds[depth] = other, network.starts[search.atoms[other]]
            for image in range(met):
                search.latest[search.atoms[image]] = -1
    return keys[:count]
