"""What is read from a sample's file: its points, the rows of every type, or its atoms' names."""

from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from alphaquilt.artifacts.atoms import Atoms, named_atoms
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Options, PointSource, every_type, open_points
from alphaquilt.reading.atom_names import AtomNames, atom_names
from alphaquilt.reading.every_type import id_column
from alphaquilt.reading.formats import open_table
from alphaquilt.reading.options import quoted, setting
from alphaquilt.workflow.sample import Sample


def opened(sample: Sample) -> PointSource:
    return checked(open_points(sample.points, sample.options, id_column(sample.merge)), sample)


def checked(source: PointSource, sample: Sample) -> PointSource:
    """The jobs are planned when another workflow may not have made the file."""
    needed = [setting("by", ",".join(map(quoted, source.by)))] if source.by else []
    needed = [] if sample.is_table else needed
    if len(source.columns) > sample.axes:
        needed.append("dimensions=3")
    elif source.boxed and not sample.is_glued:
        needed.append("box=file")
    if needed:
        raise AlphaquiltError(
            f"{sample.points} could not be read when the run was planned, and is not one plain "
            f"planar cloud. Run again, or set {' '.join(needed)}."
        )
    return source


def of_every_type(sample: Sample) -> PointSource:
    assert sample.types
    read, cleaning = partial(open_points, sample.points), (sample.merge, sample.thin)
    return every_type.of_every_type(sample.points, read, sample.options, sample.types, *cleaning)


def atoms_of(sample: Sample) -> Atoms:
    names = _atom_names(sample.points, sample.dataset)
    if not sample.group:
        return named_atoms(names, np.arange(len(names.element)))
    from alphaquilt.workflow.groups import group_source

    return named_atoms(names, np.concatenate([rows for _, rows in group_source(sample).chunks()]))


@lru_cache(maxsize=1)
def _atom_names(path: Path, dataset: str | None) -> AtomNames:
    """A batch takes one table's groups in a row."""
    return atom_names(open_table(path, Options(dataset=dataset)))
