"""The names of a cloud's atoms, from its file."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from alphaquilt.artifacts.atoms import Atoms, named_atoms
from alphaquilt.reading import Options
from alphaquilt.reading.atom_names import AtomNames, atom_names
from alphaquilt.reading.formats import open_table
from alphaquilt.workflow.groups import group_source
from alphaquilt.workflow.sample import Sample


def atoms_of(sample: Sample) -> Atoms:
    names = _atom_names(sample.points, sample.dataset)
    if not sample.group:
        return named_atoms(names, np.arange(len(names.element)))
    return named_atoms(names, np.concatenate([rows for _, rows in group_source(sample).chunks()]))


@lru_cache(maxsize=1)
def _atom_names(path: Path, dataset: str | None) -> AtomNames:
    """A batch takes one table's groups in a row."""
    return atom_names(open_table(path, Options(dataset=dataset)))
