"""The files that an input is made of."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import fault

_HDF5_SUFFIXES = (".h5", ".hdf5", ".hdf", ".he5", ".h5ad", ".h5md", ".nxs", ".nx", ".cxi")
_PART_SUFFIXES = (".parquet", ".pq", ".parq", ".geoparquet")
_ZARR_FACTS = ("zarr.json", ".zarray", ".zgroup")
_BESIDE_SHAPES = (".shx", ".dbf", ".prj", ".cpg")


def files_of(path: Path) -> list[Path]:
    """Every file whose name or content can change the points. Links are followed, not resolved."""
    if path.is_dir():
        return sorted(_walk(path, set())) if is_zarr(path) else parts_of(path)[0]
    beside = [Path(f"{path}-wal")] if path.suffix.lower() == ".gpkg" else []
    if path.suffix.lower() == ".shp":
        beside = [path.with_suffix(s) for end in _BESIDE_SHAPES for s in (end, end.upper())]
    return [path, *filter(Path.exists, beside), *topologies_of(path), *_linked(path)]


def topologies_of(path: Path) -> list[Path]:
    """The structures beside a trajectory, which name its atoms."""
    if path.suffix.lower() not in (".xtc", ".trr", ".dcd"):
        return []
    return list(filter(Path.is_file, map(path.with_suffix, (".gro", ".pdb"))))


def _linked(path: Path) -> list[Path]:
    """The files that an HDF5 file takes data from. The reader says what is wrong with a file."""
    with suppress(OSError, KeyError, RuntimeError, SystemError, TypeError, ValueError):
        if path.suffix.lower() in _HDF5_SUFFIXES and path.is_file():
            from alphaquilt.reading.hdf5_files import linked_files

            return linked_files(path)
    return []


def astray(link: Path) -> AlphaquiltError:
    """For one of a folder's files that is no file."""
    problem = "leads to a folder that was read already" if link.is_dir() else "leads to no file"
    return fault(link, f"it {problem}, and may stand for some of the rows. Mend or remove it.")


def is_zarr(folder: Path) -> bool:
    return any((folder / name).exists() for name in _ZARR_FACTS)


def parts_of(folder: Path) -> tuple[list[Path], list[Path]]:
    """A Parquet table's parts, with part.10 after part.9, and the other files among them.

    What cannot be opened counts as a part, so that the run stops at it.
    """
    parts: list[Path] = []
    others: list[Path] = []
    for path in _walk(folder, set(), hidden=(".", "_")):
        (parts if _is_part(path) else others).append(path)
    parts.sort(key=lambda path: re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path)))
    return parts, others


def _is_part(path: Path) -> bool:
    if path.suffix.lower() in _PART_SUFFIXES or not path.is_file():
        return True
    try:
        with path.open("rb") as file:
            return file.read(4) == b"PAR1"
    except OSError:
        return True


def _walk(folder: Path, seen: set[Path], hidden: tuple[str, ...] = ()) -> Iterator[Path]:
    """A folder that links lead to a second time is given as if it were a file."""
    seen.add(folder.resolve())
    if facts := _picture_facts(folder):
        yield facts
        return
    for path in sorted(folder.iterdir()):
        # Writers hide their own files, but a column's name may begin as theirs do.
        if path.name.startswith(hidden) and not ("=" in path.name and path.is_dir()):
            continue
        if path.is_dir() and path.resolve() not in seen:
            yield from _walk(path, seen, hidden)
        else:
            yield path


def _picture_facts(folder: Path) -> Path | None:
    """What describes a Zarr array of over two dimensions, whose many chunks are never read."""
    for facts in (folder / name for name in _ZARR_FACTS[:2]):
        try:
            return facts if len(json.loads(facts.read_bytes())["shape"]) > 2 else None
        except (OSError, ValueError, LookupError, TypeError):
            continue
    return None
