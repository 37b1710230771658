"""Which atoms are a protein's or a nucleic acid's, and which only lie beside it."""

import gemmi
import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.formats.structures.atoms import AtomColumns, mapped, residue_codes
from alphaquilt.reading.formats.structures.elements import covalent_radii, is_monomer, is_water
from alphaquilt.reading.table import Doubles, Mask

# Without one of these, residues such as C and UNK are those of a mineral or a small molecule.
_BACKBONE = ("CA", "BB", "BB1", "P", "C1'", "C1*", "C4'", "C4*")
# In angstroms: beyond the sum of covalent radii, and from a metal to the atom that holds it.
_BOND_SLACK, _COORDINATION = 0.4, 2.6
# A molecule of more heavy atoms is a partner or a surface, and no ligand.
_LARGEST_LIGAND = 500


def polymer_of(atoms: AtomColumns) -> Mask:
    """The atoms of amino acids and nucleotides, unless the file sets them apart as HETATM."""
    residues = atoms["residue"]
    polymer = mapped(is_monomer, residues, np.bool_)
    if "record" in atoms:
        polymer &= (atoms["record"] != "HETATM") | (residues == "MSE")
    return polymer & np.isin(atoms["name"][polymer & (residues != "UNK")], _BACKBONE).any()


def solvent_of(atoms: AtomColumns, polymer: Mask, xyz: Doubles) -> Mask:
    """Water, and the ligands and ions that no bond ties to the polymer. `xyz` is in angstroms."""
    if not polymer.any():
        return np.zeros_like(polymer)
    water = mapped(is_water, atoms["residue"], np.bool_) & ~polymer
    if (polymer | water).all():
        return water
    residues = residue_codes(atoms)
    heavy = ~(water | atoms["dummy"] | np.isin(atoms["element"], ("H", "D")))
    heavy &= np.isfinite(xyz).all(axis=1)
    held = _held_residues(xyz[heavy], atoms["element"][heavy], polymer[heavy], residues[heavy])
    free = ~polymer & ~np.isin(residues, held)
    if "record" in atoms and not water.any():
        # Nothing marks such an ion as foreign, and there is no water for it to be dissolved in.
        ions = free & (np.bincount(residues)[residues] == 1) & (atoms["record"] != "HETATM")
        free[ions] = ~_within(xyz[ions], xyz[polymer & heavy])
    return free


def _within(points: Doubles, xyz: Doubles) -> Mask:
    """Which points lie in the convex hull of `xyz`."""
    from scipy.spatial import ConvexHull

    if not len(points) or len(xyz) < 4:
        return np.zeros(len(points), np.bool_)
    faces = ConvexHull(xyz, qhull_options="QJ").equations
    return (points @ faces[:, :3].T + faces[:, 3] < 0).all(axis=1)


def _held_residues(
    xyz: Doubles, elements: NDArray[np.str_], polymer: Mask, residues: NDArray[np.intp]
) -> NDArray[np.intp]:
    """Covalent bonds hold through any number of residues. A metal holds only its own."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    others = np.flatnonzero(~polymer)
    if not len(others):
        return others
    near = KDTree(xyz[others]).sparse_distance_matrix(
        KDTree(xyz), _COORDINATION, output_type="ndarray"
    )
    i, j = others[near["i"]], near["j"]
    radii = covalent_radii(elements)
    metal = mapped(lambda symbol: gemmi.Element(symbol or "C").is_metal, elements, np.bool_)
    bonded = (near["v"] < radii[i] + radii[j] + _BOND_SLACK) & ~metal[i] & ~metal[j]
    ends, count = (residues[i[bonded]], residues[j[bonded]]), residues[-1] + 1
    bonds = coo_array((np.ones(len(ends[0])), ends), (count, count))
    molecules = connected_components(bonds, directed=False)[1][residues]
    held = np.isin(molecules, molecules[polymer])
    held |= np.bincount(molecules)[molecules] > _LARGEST_LIGAND
    held[i[metal[i] & polymer[j] & np.isin(elements[j], ("N", "O", "S", "Se"))]] = True
    return np.unique(residues[held])
