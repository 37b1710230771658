"""Which atoms are bonded."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.artifacts.atoms import Atoms
from alphaquilt.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    from alphaquilt.geometry.neighbours import Tree

# In angstroms: how much longer a bond may be than the sum of two covalent radii.
_TOLERANCE = 0.4
_ANGSTROMS = {"nm": 10.0, "pm": 0.01}
# Without elements: how much longer it may be than its atoms' distances to their nearest neighbours.
_STRETCH = 1.2
# Two atoms are only bridged, as metals are in an oxide, if a third is this near their middle, in
# their distances.
_BRIDGED = 0.6


class Bonds(NamedTuple):
    """Each from both its ends, in order of the first."""

    tails: Ints
    heads: Ints
    shifts: Ints  # of the head, along each vector of the cell


def bond_reaches(atoms: Atoms, rows: ArrayLike, length_unit: str) -> Floats:
    """Two of these atoms are bonded if they are no further apart than the sum of their reaches.

    An atom whose element is not known has 0.
    """
    import gemmi

    names, which = np.unique_inverse(atoms.elements(rows))
    elements = [gemmi.Element(name) if name.isalpha() else None for name in names.tolist()]
    reaches = [e.covalent_r + _TOLERANCE / 2 if e and e.atomic_number else 0.0 for e in elements]
    return np.array(reaches)[which] / _ANGSTROMS.get(length_unit, 1.0)


def bonds_of(xyz: Floats, reaches: Floats, space: Space) -> Bonds:
    """Of wrapped atoms. If none has a reach, bonds are about as long as the shortest."""
    # Imported here, so that drawing bonds does not load Numba.
    from alphaquilt.geometry.neighbours import tree_of

    tree = tree_of(xyz)
    if not reaches.any():
        reaches = _STRETCH / 2 * _to_nearest(xyz, tree, space)
    tails, heads, moves = space.inside(tree, xyz, (2.001 * reaches) ** 2)
    lengths = np.hypot.reduce(xyz[heads] + moves - xyz[tails], axis=1)
    is_bond = (lengths > 0) & (lengths <= reaches[tails] + reaches[heads])
    near = np.flatnonzero(is_bond & (reaches[heads] <= reaches[tails]))
    middles = (xyz[tails[near]] + xyz[heads[near]] + moves[near]) / 2
    near = near[space.count_inside(tree, middles, (_BRIDGED * lengths[near]) ** 2) <= 2]
    shifts = np.rint(moves[near] @ np.linalg.pinv(space.cell)).astype(np.int64)
    found = np.column_stack([tails[near], heads[near], shifts])
    # Only the atom with the longer reach is sure to have found the other.
    back = np.column_stack([found[:, 1], found[:, 0], -found[:, 2:]])
    both = np.concatenate([found, back[reaches[found[:, 1]] < reaches[found[:, 0]]]])
    both = both[np.argsort(both[:, 0], kind="stable")]
    return Bonds(both[:, 0], both[:, 1], both[:, 2:])


def _to_nearest(xyz: Floats, tree: "Tree", space: Space) -> Floats:
    """For each atom, but at most what is usual: one that is far from all others has no bond."""
    sides = np.hypot.reduce(space.cell, axis=1)
    usual = 1.5 * min([np.median(np.sqrt(tree.to_neighbour(1))), *sides])
    if not np.isfinite(usual):
        return np.zeros(len(xyz))
    tails, heads, moves = space.inside(tree, xyz, np.full(len(xyz), usual**2))
    lengths = np.hypot.reduce(xyz[heads] + moves - xyz[tails], axis=1)
    nearest = np.full(len(xyz), usual / 1.5)
    nearest[tails[lengths > 0]] = usual
    np.minimum.at(nearest, tails[lengths > 0], lengths[lengths > 0])
    return nearest
