"""Elements from the names of atoms and residues, for files that do not state them.

An element in doubt is "": CA is a carbon in a protein, and calcium in calcite.
"""

import re
from collections.abc import Collection
from functools import lru_cache

import gemmi
import numpy as np

from alphaquilt.reading.formats.structures.atoms import Texts, mapped
from alphaquilt.reading.table import Doubles

# In place of an element, for a site that holds no atom.
VIRTUAL = "*"
# Those after californium are in no structure, whereas SG, NH and CN are in many.
BY_NUMBER = {str(number): gemmi.Element(number).name for number in range(1, 99)}
SYMBOLS = frozenset(["D", *BY_NUMBER.values()])
_LIGHT = frozenset("HCNOSPD")
# No light atom goes by these names, even in capitals.
_PLAIN = frozenset(("Al", "Br", "Cl", "Cu", "Fe", "Li", "Mg", "Mn", "Si", "Zn"))
_CHARMM_IONS = {
    "SOD": "Na",
    "POT": "K",
    "CLA": "Cl",
    "CAL": "Ca",
    "LIT": "Li",
    "RUB": "Rb",
    "CES": "Cs",
    "BAR": "Ba",
}
_WATER = re.compile(r"(HOH|WAT|SOL|DOD|H2O|OPC|SPC|SWM).?|TIP.*|T[345]P.?|TP[345]|P?WF?|[ST]W")
# Force fields name a residue by its protonation, and by the end of the chain that it is at.
_FORCE_FIELD_RESIDUES = re.compile(
    r"HI[DEP]|HS[DEP]|CY[XM]|ASH|GLH|LYN|LYP|LSN|ARN|[DR]?[ACGTU][35N]?|ADE|CYT|GUA|THY|URA"
)
_VIRTUAL_SITE = re.compile(r"MW\d?|EPW?\d?|LP\w{0,2}|DUM?\d*")
_BEAD = re.compile(r"BB\d?|SC\d|P?WF?|[ST]W")
_LETTERS = re.compile(r"[\d.]*([A-Za-z]*)")
# No metal comes this near to another atom, in angstroms, and a light atom has a bond within it.
_LIGHT_BOND = 1.65


def is_water(residue: str) -> bool:
    return _WATER.fullmatch(residue.upper()) is not None


@lru_cache(1 << 12)
def is_monomer(residue: str) -> bool:
    """Whether the name is that of an amino acid or a nucleotide."""
    if len(residue) == 4:
        # As LYSH, or NALA at the end of a chain. DPPC is a lipid, though DPP is an amino acid.
        cores = (residue[:3], residue[1:]) if residue[0] in "NC" else (residue[:3],)
        tabulated = filter(None, map(gemmi.find_tabulated_residue, cores))
        is_standard = any(known.is_standard() and known.is_amino_acid() for known in tabulated)
        return is_standard or any(map(_FORCE_FIELD_RESIDUES.fullmatch, cores))
    known = gemmi.find_tabulated_residue(residue)
    listed = known is not None and (known.is_amino_acid() or known.is_nucleic_acid())
    return listed or _FORCE_FIELD_RESIDUES.fullmatch(residue) is not None


def symbol_of(stated: str) -> str:
    """Of an element as it is stated, perhaps in capitals or with its charge."""
    symbol = _letters(stated).capitalize()
    return symbol if symbol in SYMBOLS else ""


def label_element(label: str, present: Collection[str] = ()) -> str:
    """Of a site such as Si2, O-H1 or Wat. `present` are the formula's elements, if it is known."""
    letters = _letters(label)
    if letters.upper() in ("WAT", "WATER", "OH", "OW"):
        return "O"
    readings = _readings(letters)
    if present:
        # A formula may leave out the solvent's light atoms, but no metal.
        readings = [s for s in readings if s in present] or [s for s in readings if s in _LIGHT]
    # CaM2 begins with a symbol, whereas Osi may be an oxygen beside silicon.
    is_spelt = letters[1:2].islower() and not letters[2:3].islower()
    if len(readings) == 2 and (is_spelt or readings[0] in _PLAIN):
        return readings[0]
    return readings[0] if len(readings) == 1 else ""


def listed_elements(labels: Collection[str], are_numbers: bool = False) -> dict[str, str]:
    """Of the labels in an XYZ file: symbols, atomic numbers, or names such as C12.

    Types that count from 1 stay as they are. Beside ha or CB, ca and CA are no symbols.
    """
    numbers = {label for label in labels if label.isdecimal()}
    are_types = not are_numbers and numbers == {*map(str, range(1, len(numbers) + 1))}
    are_symbols = all(symbol_of(label) for label in labels if label.isalpha() and label != "X")

    def element(label: str) -> str:
        if label in numbers:
            return label if are_types else BY_NUMBER.get(label, label)
        found = symbol_of(label) if are_symbols and label.isalpha() else ""
        found = found or (label_element(label) if label[:1].isupper() else "")
        return found or ("" if symbol_of(label) else label)

    return {label: element(label) for label in labels}


def atom_element(name: str, residue: str) -> str:
    """Of an atom in a molecule, or VIRTUAL."""
    letters, own = _letters(name), _letters(residue).upper()
    upper, first = letters.upper(), letters[:1].upper()
    if _VIRTUAL_SITE.fullmatch(name):
        return VIRTUAL
    if _BEAD.fullmatch(name) and (is_monomer(residue) or is_water(residue)):
        return ""
    if is_water(residue) or (is_monomer(residue) and residue != "UNK"):
        if upper == "SE" and residue in ("MSE", "SEC"):
            return "Se"
        if first in _LIGHT and not letters[1:2].islower() and upper != "CL":
            return first
        if re.fullmatch(r"M|M(?:N|C|CB|CG|CD|CE|NZ|W)\d?", name):
            return VIRTUAL
    if own == upper or own in ("ION", "IONS"):
        return _CHARMM_IONS.get(upper) or symbol_of(letters) or label_element(name)
    known = gemmi.find_tabulated_residue(residue)
    # Of the common cofactors, only cobalamin and F430 have a metal with such a name.
    if known and known.kind.name == "ELS" and first in _LIGHT and upper not in ("CO", "NI"):
        return label_element(name) or first
    return label_element(name)


def named_elements(names: Texts, residues: Texts, xyz: Doubles) -> Texts:
    """Of each atom. Where names leave doubt, a short bond shows the lighter reading to be right."""
    pairs = np.strings.add(np.strings.add(names, "\n"), residues)
    elements = mapped(lambda pair: atom_element(*pair.split("\n", 1)), pairs, "U2")
    doubtful = np.flatnonzero((elements == "") | mapped(_may_be_light, pairs, np.bool_))
    light = mapped(lambda name: _letters(name)[:1].upper(), names[doubtful], "U1")
    if np.isin(light, list(_LIGHT)).any() and np.isfinite(xyz).all():
        from scipy.spatial import KDTree

        nearest = KDTree(xyz).query(xyz[doubtful], [2])[0][:, 0]
        bonded = (nearest > 0.8) & (nearest < _LIGHT_BOND) & np.isin(light, list(_LIGHT))
        elements[doubtful[bonded]] = light[bonded]
    return elements


def _may_be_light(pair: str) -> bool:
    """Some force fields write Ca for an alpha carbon."""
    name, residue = map(_letters, pair.split("\n", 1))
    is_ion = residue.upper() in (name.upper(), "ION", "IONS")
    return name in SYMBOLS - _PLAIN and len(name) == 2 and not is_ion


def covalent_radii(elements: Texts) -> Doubles:
    """In angstroms. An atom of no known element has carbon's."""
    return mapped(lambda symbol: gemmi.Element(symbol or "C").covalent_r, elements, np.float64)


def _letters(name: str) -> str:
    return found[1] if (found := _LETTERS.match(name)) else ""


def _readings(letters: str) -> list[str]:
    """The elements that a name may begin with, that of two letters first."""
    two, one = letters[:2].capitalize(), letters[:1].upper()
    if len(letters) > 2 and one in _LIGHT and letters.isupper() and two not in _PLAIN:
        return [one]
    # A letter after a light element's tells atoms apart. After any other, it makes another name.
    fits = [two] if len(letters) > 1 and two in SYMBOLS else []
    return [*fits, one] if one in (_LIGHT if len(letters) > 1 else SYMBOLS) else fits
