"""Any stage file, as a flat list of what it holds."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.artifacts.files import described_fields
from alphaquilt.artifacts.header import Header, read_header
from alphaquilt.artifacts.kinds import COMPARISON, kinds_of, method_of
from alphaquilt.artifacts.paths import FILES, GROUPS
from alphaquilt.errors import AlphaquiltError


class Entry(NamedTuple):
    name: str  # as in the file, such as "sent/zone/H1/bars"
    meaning: str
    value: Any  # an array, a matrix, a single value, or the record that a group holds

    @property
    def is_group(self) -> bool:
        return dataclasses.is_dataclass(self.value) and not isinstance(self.value, Matrix)


def entries(record: Any, prefix: str = "") -> Iterator[Entry]:
    for name, (_, meaning) in described_fields(record.__class__).items():
        entry = Entry(prefix + name, meaning, getattr(record, name))
        if entry.value is not None:
            yield entry
        if entry.is_group:
            yield from entries(entry.value, f"{entry.name}/")


def identify(path: Path) -> Header:
    """The header of a file that the user named, which may not be ours to tell them to delete."""
    if not path.exists():
        raise AlphaquiltError(f"{path}: no such file or folder. Check the path.")
    names = {Path(name).name for name in (*FILES.values(), GROUPS, COMPARISON.file)}
    try:
        header = read_header(path)
    except AlphaquiltError as error:
        if path.name in names:
            raise
        raise _foreign(path) from error
    if header.stage not in kinds_of(method_of(header.settings)):
        raise _foreign(path)
    return header


def _foreign(path: Path) -> AlphaquiltError:
    return AlphaquiltError(
        f"{path} is not a stage file that this alphaquilt can read. Name a sample's results "
        "folder, or one of the .h5 files in it."
    )


def sample_folder(path: Path) -> Path:
    """The path, once it is known to be a sample's results folder."""
    if not path.exists():
        raise AlphaquiltError(f"{path}: no such file or folder. Check the path.")
    if not (path / FILES["partition"]).exists():
        samples = sorted(path.glob(f"*/{FILES['partition']}"))
        example = samples[0].parent if samples else "results/cells"
        raise AlphaquiltError(
            f"{path} is not a sample's results folder, as it has no {FILES['partition']}. "
            f"Name one such as {example}."
        )
    return path


def folder_of(path: Path, header: Header) -> Path:
    """Where the other files of a stage file's run would be."""
    depth = FILES.get(header.stage, GROUPS).count("/")
    return (
        path.parents[depth] if depth < len(path.parents) else path.parent.joinpath(*[".."] * depth)
    )
