"""Atoms as columns of equal length, and the fields of fixed width that they are read from."""

import re
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import fault
from alphaquilt.reading.options import NUMBER
from alphaquilt.reading.table import Doubles

AtomColumns: TypeAlias = dict[str, NDArray[Any]]
Texts: TypeAlias = NDArray[np.str_]
_HYBRID_36 = re.compile("[A-Z][A-Z0-9]{3,4}")


def positions(atoms: AtomColumns) -> Doubles:
    return np.column_stack([atoms[axis] for axis in "xyz"]).astype(np.float64, copy=False)


def axes_of(xyz: NDArray[Any]) -> AtomColumns:
    return dict(zip("xyz", xyz.T, strict=True))


def subset(atoms: AtomColumns, rows: Any) -> AtomColumns:
    return {key: column[rows] for key, column in atoms.items()}


def joined(parts: Sequence[AtomColumns]) -> AtomColumns:
    return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}


def mapped(function: Callable[[str], Any], texts: Texts, dtype: Any = None) -> NDArray[Any]:
    """The function's value for each text, of which few are distinct."""
    distinct, codes = np.unique(texts, return_inverse=True)
    return np.array([function(text) for text in distinct.tolist()], dtype)[codes]


def residue_codes(atoms: AtomColumns) -> NDArray[np.intp]:
    """Residues are counted as they come, since their numbers may repeat."""
    starts = np.zeros(len(atoms["x"]), np.bool_)
    for key in atoms.keys() & {"chain", "residue_number", "insertion", "residue"}:
        column = np.nan_to_num(atoms[key]) if key == "residue_number" else atoms[key]
        starts[1:] |= column[1:] != column[:-1]
    return np.cumsum(starts)


def numbers_of(texts: NDArray[Any], blank: float = np.nan) -> Doubles:
    """NaN for what is no number. A PDB file counts on in base 36 once its digits run out."""

    def number(text: str) -> float:
        if _HYBRID_36.fullmatch(text):
            return int(text, 36) - 10 * 36 ** (len(text) - 1) + 10 ** len(text)
        return float(text) if NUMBER.fullmatch(text) else np.nan if text else blank

    try:
        return texts.astype(np.float64)
    except ValueError:
        return mapped(number, texts, np.float64)


class Fields:
    """Lines whose fields are told by their 0-based columns."""

    def __init__(self, lines: Sequence[bytes], width: int):
        self._bytes = np.array(lines, f"S{width}").view(np.uint8).reshape(len(lines), width)

    def text(self, start: int, stop: int) -> Texts:
        letters = self._bytes[:, start:stop].astype(np.uint32)
        return np.strings.strip(letters.view(f"U{stop - start}")[:, 0])

    def has(self, start: int, stop: int, letter: str) -> NDArray[Any]:
        return np.asarray((self._bytes[:, start:stop] == ord(letter)).any(axis=1))

    def number(self, start: int, stop: int, blank: float = np.nan) -> Doubles:
        try:
            return self._bytes[:, start:stop].copy().view(f"S{stop - start}")[:, 0].astype(float)
        except ValueError:
            return numbers_of(self.text(start, stop), blank)


def no_atoms(name: object) -> AlphaquiltError:
    return fault(name, "it lists no atom with coordinates. Export the structure again with them.")
