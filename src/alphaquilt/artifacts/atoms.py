"""atoms.h5: what each atom of a cloud is called, so that a hole can name what lines it."""

import functools
import json
from collections import Counter
from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Ints
from alphaquilt.reading.atom_names import AtomNames

# A larger cloud goes without the names, since one job reads them all.
MOST_NAMED = 20_000_000


@dataclass(frozen=True)
class Atoms:
    """Each method takes input rows of the cloud's points."""

    rows: Annotated[Ints, "the input row of each atom, ascending"]
    element: Annotated[Ints, "its element, or else its type, as a place among the names"]
    residue: Annotated[Ints, "likewise its residue, with the number and any chain: A:ILE78"]
    names: Annotated[Ints, "a JSON list in UTF-8, which has an empty name for what is unknown"]

    @functools.cached_property
    def _names(self) -> NDArray[np.str_]:
        return np.array(json.loads(self.names.tobytes()))

    def _places(self, rows: ArrayLike) -> Ints:
        return np.searchsorted(self.rows, np.asarray(rows, np.int64))

    def elements(self, rows: ArrayLike) -> NDArray[np.str_]:
        return self._names[self.element[self._places(rows)]]

    def residues(self, rows: ArrayLike) -> NDArray[np.str_]:
        return self._names[self.residue[self._places(rows)]]

    def lining(self, rows: ArrayLike) -> str:
        """Their residues in the file's order, or else their formula in Hill's: C8 H4 O4.

        A row that comes twice counts twice, as two images of one atom do.
        """
        rows = np.sort(np.asarray(rows, np.int64))
        if residues := " ".join(filter(None, dict.fromkeys(self.residues(rows).tolist()))):
            return residues
        counts = Counter(filter(None, self.elements(rows).tolist()))
        first = ("C", "H") if "C" in counts else ()
        order = sorted(counts, key=lambda name: (name not in first, name))
        # A type such as 2 would run into its count.
        return " ".join(f"{e}{'' if e.isalpha() else ':'}{counts[e]}" for e in order)


def named_atoms(names: AtomNames, rows: Ints) -> Atoms:
    text = np.frombuffer(json.dumps(names.names).encode(), np.uint8)
    return Atoms(rows, names.element[rows], names.residue[rows], text)


def atoms_in(store: Store) -> Atoms | None:
    """None for a cloud that is not of atoms."""
    return store.load("atoms") if store.has("atoms") else None
