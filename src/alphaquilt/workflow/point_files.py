"""Several point files, or a folder of them, and a name for each."""

import os
import shlex
from collections import Counter
from collections.abc import Collection
from pathlib import Path

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import sample_name
from alphaquilt.reading.formats.detect import NOT_TABLES
from alphaquilt.reading.formats.folders import is_zarr, parts_of, topologies_of
from alphaquilt.reading.streams import without_packing


def files_in(folder: Path, results: Collection[Path]) -> list[Path]:
    """A folder's point files, but for `results`. A file has none, nor has a folder of one table."""
    if not folder.is_dir() or is_zarr(folder):
        return []
    files = [
        path
        for path in sorted(folder.iterdir())
        if not (path.is_dir() and not is_zarr(path))
        and not (path.name.startswith((".", "_", "~$")) or NOT_TABLES.fullmatch(path.name))
        and path.absolute() not in results
    ]
    sidecars = {sidecar for file in files for sidecar in topologies_of(file)}
    files = [file for file in files if file not in sidecars]
    if not files or any(part.is_file() for part in parts_of(folder)[0]):
        return []
    kinds = Counter(without_packing(file).suffix.lower() for file in files)
    if len(kinds) > 1:
        packed = {without_packing(f).suffix.lower() for f in files if without_packing(f) != f}
        commands = (
            f"\n  alphaquilt run {shlex.quote(str(folder))}/*{kind}{'*' if kind in packed else ''}"
            f"  # {count:,} of them"
            for kind, count in kinds.most_common(5)
            if kind
        )
        raise AlphaquiltError(
            f"{folder} holds files of several kinds. Choose one:{''.join(commands)}"
        )
    return files


def common_folder(files: list[Path]) -> Path:
    return Path(os.path.commonpath([file.absolute().parent for file in files]))


def names_for(files: list[Path]) -> list[str]:
    """Each file's stem. Those that share one get their folders too, and then their suffixes."""
    root = common_folder(files)
    paths = [file.absolute().relative_to(root) for file in files]
    names = list(map(sample_name, files))
    for longer in (lambda path: path.with_name(sample_name(path)), lambda path: path):
        # Names that differ only in case are one folder on macOS.
        counts = Counter(map(str.casefold, names))
        names = [
            name if counts[name.casefold()] == 1 else "_".join(longer(path).parts)
            for name, path in zip(names, paths, strict=True)
        ]
    first: dict[str, Path] = {}
    for name, file in zip(names, files, strict=True):
        if (other := first.setdefault(name.casefold(), file)) != file:
            raise AlphaquiltError(f"{other} and {file} would share a folder. Rename one of them.")
    return names
