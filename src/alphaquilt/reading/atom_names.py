"""What a table calls each of its atoms."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.table import Labels, Request, Table

_OF_A_RESIDUE = "residue", "residue_number", "insertion", "chain"


class AtomNames(NamedTuple):
    """For every row of the table, places in `names`."""

    element: NDArray[np.int32]
    residue: NDArray[np.int32]
    names: list[str]


def atom_names(table: Table) -> AtomNames:
    """A residue is named as ILE78, and as A:ILE78 if there are several chains."""
    columns = {name: place for place, name in enumerate(table.heading.names or ())}
    kind = [columns[name] for name in ("element", "species", "type") if name in columns][:1]
    named = [name for name in _OF_A_RESIDUE if name in columns and "residue" in columns]
    parts = [columns[name] for name in named]
    elements, residues = dict[tuple[str, ...], int](), dict[tuple[str, ...], int]()
    codes = [
        [
            _codes([batch.texts[i] for i in some], len(batch), known)
            for some, known in ((kind, elements), (parts, residues))
        ]
        for batch in table.read(Request(table.heading.axes[:1], texts=(*kind, *parts)))
    ]
    element, residue = (np.concatenate(column) for column in zip(*codes, strict=True))
    # The chain comes last, if there is one.
    own = len(named) - ("chain" in named)
    has_chains = len({key[own:] for key in residues}) > 1
    names = ["".join(key) for key in elements]
    for key in residues:
        prefix = f"{key[-1]}:" if has_chains and key[-1] else ""
        names.append(prefix + "".join(key[:own]) if key and key[0] else "")
    return AtomNames(element, residue + len(elements), names)


def _codes(
    columns: list[Labels], length: int, known: dict[tuple[str, ...], int]
) -> NDArray[np.int32]:
    """Each row's place among the `known` combinations of texts, to which it may add."""
    keys = np.zeros(length, np.int64)
    for column in columns:
        keys = keys * len(column.texts) + column.codes
    _, firsts, inverse = np.unique(keys, return_index=True, return_inverse=True)
    each = ([c.texts[code] for code in c.codes[firsts].tolist()] for c in columns)
    texts = zip(*each, strict=True) if columns else [()] * len(firsts)
    return np.array([known.setdefault(key, len(known)) for key in texts], np.int32)[inverse]
