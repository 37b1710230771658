"""The settings that an HDF5 file records, and whether those on disk are the ones now asked for.

Snakemake's own records cannot tell. They stay behind when a folder is copied, and they miss an
input that was replaced by an older file.
"""

import contextlib
import os
import shlex
from pathlib import Path
from typing import Any

from alphaquilt.artifacts.paths import GROUPS, is_per_zone, path_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import files_of
from alphaquilt.stages.layout import Layout, parse_layout
from alphaquilt.workflow.files import STAGE_KINDS
from alphaquilt.workflow.sample import Sample

# The setting that bears on this kind of file, but not on the partition.
_OWN_SETTING = {"barcode": "filtration", "holes": "holes", "cycles": "cycles"}
_STAMP = ("input_size", "input_mtime_ns")
_FAULTS_SHOWN = 10


def recorded_settings(kind: str, sample: Sample) -> dict[str, Any]:
    settings: dict[str, Any] = {"points": str(sample.points), **vars(sample.options)}
    if kind != "groups":
        settings["partition"] = sample.partition
    if kind in _OWN_SETTING:
        settings |= {key: getattr(sample, key) for key in ("filtration", _OWN_SETTING[kind])}
    if kind in ("partition", "groups"):
        settings |= {"automatic_zones": sample.zones.is_automatic} | _origin(sample)
    return settings


def _origin(sample: Sample) -> dict[str, Any]:
    if sample.group:
        return {"input_checksum": sample.group.checksum, "rows_in_file": sample.group.rows_in_file}
    origin: dict[str, Any] = {"input_path": _relative(sample.points, sample)}
    # The reader has a better message for a file that is not there.
    with contextlib.suppress(OSError, ValueError):
        parts = [file.stat() for file in files_of(sample.points)]
        stamp = sum(part.st_size for part in parts), max(part.st_mtime_ns for part in parts)
        origin |= dict(zip(_STAMP, stamp, strict=True))
    return origin


def _relative(points: Path, sample: Sample) -> str:
    """So that moving the input and the results together changes nothing."""
    return os.path.relpath(points.resolve(), sample.folder.resolve())


def first_file(sample: Sample) -> tuple[str, Path]:
    """The kind and the path of the file that is made from the input."""
    if sample.is_table:
        return "groups", sample.folder / GROUPS
    return "partition", path_of(sample.folder, "partition")


def compare_input(sample: Sample, may_be_gone: bool = False) -> tuple[str | None, Layout | None]:
    """What has changed since the input was read. If nothing has, the layout that it was given.

    An input that another workflow makes may be temporary, and so be gone without having changed.
    """
    kind, path = first_file(sample)
    if not path.exists():
        return None, None
    from alphaquilt.artifacts.header import read_header

    # The first release recorded less.
    recorded: dict[str, Any] = {"project": "none", "automatic_zones": True}
    recorded |= read_header(path).settings
    asked = recorded_settings(kind, sample)
    if "input_path" not in recorded:
        recorded["input_path"] = _relative(Path(recorded["points"]), sample)
    if not (sample.group or may_be_gone):
        asked |= {key: asked.get(key) for key in _STAMP}
    for key, value in asked.items():
        if key not in ("points", "automatic_zones") and recorded.get(key) != value:
            return key if hasattr(sample, key) else "the input", None
    if sample.is_table:
        # The folder may have been used for the whole table as one cloud since.
        return (
            ("by", None) if path_of(sample.folder, "partition").exists() else (None, sample.zones)
        )
    layout = parse_layout(recorded["zones"])
    # A better estimate, or a release with other thresholds, is no reason to start again.
    if sample.zones.is_automatic and recorded["automatic_zones"]:
        return None, layout._replace(is_automatic=True)
    return (None, sample.zones) if layout[:2] == sample.zones[:2] else ("zones", None)


def outdated(sample: Sample, may_be_gone: bool = False) -> dict[str, str | None]:
    """The kinds of file that are due whatever their times, each with the setting that changed.

    Raises if the input is unchanged, but a file is damaged or from another run.
    """
    change, layout = compare_input(sample, may_be_gone)
    if layout is None:
        return {first_file(sample)[0]: change}
    return {} if sample.is_table else dict(_check_files(sample))


def _check_files(sample: Sample) -> dict[str, str]:
    from alphaquilt.artifacts.folder import RunFolder, check_belongs
    from alphaquilt.artifacts.header import read_header

    faults, changes, cloud = [], {}, RunFolder(sample.folder).cloud
    for kind in (*STAGE_KINDS, "holes", "cycles"):
        for zone in range(sample.zones.size) if is_per_zone(kind) else [None]:
            if not (path := path_of(sample.folder, kind, zone)).exists():
                continue
            try:
                header = read_header(path)
                check_belongs(path, header, kind, zone, cloud)
            except AlphaquiltError as error:
                faults.append(str(error))
                continue
            if (key := _OWN_SETTING.get(kind)) and header.settings[key] != getattr(sample, key):
                changes[kind] = key
    if len(faults) > _FAULTS_SHOWN:
        everything = shlex.quote(str(path_of(sample.folder, "partition")))
        faults[_FAULTS_SHOWN:] = [
            f"{len(faults) - _FAULTS_SHOWN} more files are at fault. "
            f"To make them all again, run `rm {everything}` and then the same command again."
        ]
    if faults:
        raise AlphaquiltError("\n".join(faults))
    return changes


def vouch_for_input(sample: Sample) -> None:
    """For --touch: record the input as it is now as the one that was read."""
    if compare_input(sample)[0] == "the input" and sample.points.exists():
        from alphaquilt.artifacts.writing import amend_settings

        amend_settings(first_file(sample)[1], _origin(sample))
