"""The one test of whether a step is due, for the plan, a batch of clouds and an MPI job.

It is Snakemake's (a file is missing, or older than an input), and also that a file records other
settings than are now asked for. Snakemake's own records cannot tell that: they stay behind when a
folder is copied, and they miss an input that was replaced by an older file.
"""

import contextlib
import functools
import os
import shlex
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from alphaquilt.artifacts.kinds import LISTS
from alphaquilt.artifacts.paths import GROUPS, path_of
from alphaquilt.engines.common.layout import Layout, parse_layout
from alphaquilt.engines.common.steps import Kind
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import files_of
from alphaquilt.workflow.files import UNFINISHED, in_reach, names_of
from alphaquilt.workflow.safe_names import digest
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.settings import DECLARED, DEFAULTS, OF_THE_CLOUD
from alphaquilt.workflow.steps import leading_to, step_of, steps_of

# The steps that are due whatever their files' times, each with what has changed, if anything has.
Changes = dict[str, str]
RELEASE, _INPUT = "the release", "the input"
_STAMP = ("input_size", "input_mtime_ns")
_FAULTS_SHOWN = 10
_END_BYTES = 4096


def record_of(step: str, sample: Sample, is_stamped: bool = True) -> dict[str, Any]:
    """What a step's files say that they were made from. A zone's points go without the stamp."""
    keys = _bearing_on(leading_to(step, sample))
    record = {"points": str(sample.points)} | {key: getattr(sample, key) for key in keys}
    record |= {"group": sample.folder.name} if sample.group else {}
    layout = {"automatic_zones": sample.zones.is_automatic} if step == "partition" else {}
    if not is_stamped:
        return record
    if step in ("partition", "groups") and not sample.group:
        record |= {"asked": sample.asked, "taken": sample.taken, "point_kind": sample.point_kind}
    return record | layout | _stamp(step, sample)


@functools.cache
def _bearing_on(steps: frozenset[str]) -> list[str]:
    return [key for key, setting in DECLARED.items() if steps.intersection(setting.remakes)]


def _stamp(step: str, sample: Sample) -> dict[str, Any]:
    """All but settings that a step is made from, and that no time of an input vouches for."""
    if step == "report":
        told = sample.group and digest("".join(sample.group.told))
        return {"table_notes": told, "home": sample.home or None}
    if group := sample.group:
        origin = {"input_checksum": group.checksum, "input_facts": group.facts}
        pool = {"others_checksum": sample.others.checksum} if sample.others else {}
        return {"partition": origin, "holes": pool, "voids": pool}.get(step, {})
    if step not in ("partition", "groups"):
        return dict(sample.stamps.get(step, {}))
    return _input_stamp(sample)


def _input_stamp(sample: Sample, may_be_gone: bool = False) -> dict[str, Any]:
    stamp: dict[str, Any] = {"input_path": _relative(sample.points, sample)}
    if may_be_gone and not sample.points.exists():
        return stamp
    stamp |= dict.fromkeys(_STAMP)
    # The reader has a better message for a file that is not there.
    with contextlib.suppress(OSError, ValueError):
        found = ((os.path.relpath(f, sample.points), f.stat()) for f in files_of(sample.points))
        files = [(name, status.st_size, status.st_mtime_ns) for name, status in found]
        names, sizes, times = zip(*files, strict=True)
        stamp |= dict(zip(_STAMP, (sum(sizes), max(times)), strict=True))
        stamp |= {} if names == (".",) else {"input_files": _digest_of(files, sample.points)}
    return stamp


def _digest_of(files: list[tuple[str, int, int]], start: Path) -> str:
    """Of names, sizes and times. Files alike in both could swap names, so their ends are read."""
    counts = Counter(file[1:] for file in files)
    twins = (os.path.normpath(start / file[0]) for file in files if counts[file[1:]] > 1)
    return digest(repr((files, list(map(_checksum_of_ends, twins)))))


def _checksum_of_ends(name: str) -> int:
    with Path(name).open("rb") as file:
        first = file.read(_END_BYTES)
        file.seek(max(file.seek(0, os.SEEK_END) - _END_BYTES, len(first)))
        return zlib.crc32(first + file.read())


def _relative(points: Path, sample: Sample) -> str:
    """So that moving the input and the results together changes nothing."""
    return os.path.relpath(points.resolve(), sample.folder.resolve())


def _difference(step: str, sample: Sample, recorded: Mapping[str, Any], stamp: Any) -> str | None:
    for key, setting in DECLARED.items():
        if step in setting.remakes and recorded.get(key, DEFAULTS[key]) != getattr(sample, key):
            return key
    return _INPUT if any(recorded.get(key) != value for key, value in stamp.items()) else None


def first_step(sample: Sample) -> tuple[str, Path]:
    """The step that reads the input, and its file."""
    if sample.is_table:
        return "groups", sample.folder / GROUPS
    return "partition", path_of(sample.folder, "partition")


def first_record(folder: Path) -> dict[str, Any] | None:
    """The settings with which the folder's input was read, if a sound file tells."""
    for path in (folder / GROUPS, path_of(folder, "partition")):
        if path.exists():
            from alphaquilt.artifacts.header import read_header

            with contextlib.suppress(AlphaquiltError):
                return read_header(path).settings
    return None


def recorded_for_input(sample: Sample) -> dict[str, Any] | None:
    """The settings that the input was last read with, unless it has changed since."""
    recorded = first_record(sample.folder)
    is_same = recorded and _input_stamp(sample, may_be_gone=True).items() <= recorded.items()
    return recorded if is_same else None


def other_cloud(sample: Sample, recorded: Mapping[str, Any]) -> str | None:
    """The setting by which the sample is not the cloud that was recorded, or else RELEASE."""
    if _is_outdated(sample, recorded):
        return RELEASE
    for key in OF_THE_CLOUD:
        # The defaults of a file that cannot be read have not come to anything.
        is_open = sample.taken is None and getattr(sample, key) == DEFAULTS[key]
        if recorded.get(key, DEFAULTS[key]) != getattr(sample, key) and not is_open:
            return key
    return "points" if recorded["input_path"] != _relative(sample.points, sample) else None


def is_of_earlier_release(sample: Sample) -> bool:
    recorded = first_record(sample.folder)
    return bool(recorded and _is_outdated(sample, recorded))


def _is_outdated(sample: Sample, recorded: Mapping[str, Any]) -> bool:
    """Of an earlier release, only the sequence's stages serve, for a cloud that no default changes.

    Its p-values were not tested against the cloud's own clumps, and its joins count other levels.
    """
    if "flagged" in recorded:
        return False
    from alphaquilt.artifacts.authorship import made_with
    from alphaquilt.artifacts.folder import RunFolder

    if recorded.get("method") != "auto" or recorded["by"] or sample.taken:
        return True
    lists = (made_with(path_of(sample.folder, kind)) for kind in LISTS.values())
    if any(settings and "flagged" not in settings for settings in lists):
        return True
    return bool(RunFolder(sample.folder).load("partition", only=["warnings"]).warnings)


def compare_input(sample: Sample, may_be_gone: bool = False) -> tuple[str, Layout | None]:
    """What has changed since the input was read. If nothing has, the layout that it was given.

    An input that another workflow makes may be temporary, and so be gone without having changed.
    """
    step, path = first_step(sample)
    if not path.exists():
        return "", None
    from alphaquilt.artifacts.authorship import require_ours
    from alphaquilt.artifacts.header import read_header

    try:
        recorded, stamp = read_header(path).settings, _stamp(step, sample)
    except AlphaquiltError:
        require_ours(path)
        raise
    if _is_outdated(sample, recorded):
        return RELEASE, None
    if may_be_gone and not sample.points.exists():
        stamp = {key: value for key, value in stamp.items() if key not in _STAMP}
    if change := _difference(step, sample, recorded, stamp):
        return change, None
    if sample.is_table:
        return "", sample.zones
    layout = parse_layout(recorded["zones"])
    # A better estimate, or a release with other thresholds, is no reason to start again.
    if sample.zones.is_automatic and recorded["automatic_zones"]:
        return "", layout._replace(is_automatic=True)
    return ("", sample.zones) if layout.shape == sample.zones.shape else ("zones", None)


def changes_in(sample: Sample, may_be_gone: bool = False) -> Changes:
    """Raises if a file is not ours to replace, or is damaged or from another run but would stay."""
    change, layout = compare_input(sample, may_be_gone)
    if sample.is_table or layout is None:
        if not sample.is_table and sample.folder.is_dir() and change != RELEASE:
            changed_steps(steps_of(sample), sample)
        return {} if layout else {first_step(sample)[0]: change}
    _check_files(sample)
    return changed_steps(list(steps_of(sample))[1:], sample)


def changed_steps(steps: Iterable[str], sample: Sample) -> Changes:
    """By the first file of each, if any setting bears on the step."""
    from alphaquilt.artifacts.authorship import is_torn, made_with, require_ours

    changes: dict[str, str | None] = {}
    present = {path.name for path in sample.folder.glob("*")}
    for step in steps:
        kinds = [k for k in step_of(step, sample).writes if k.file.partition("/")[0] in present]
        for kind in kinds:
            if kind in sample.wanted and "." in kind.file[1:] and not kind.per_zone:
                require_ours(path := sample.folder / kind.file)
                if path.suffix != ".h5" and is_torn(path):
                    changes[step] = kind.file
        has_own = any(step in setting.remakes for setting in DECLARED.values())
        if has_own and kinds and kinds[0] == step_of(step, sample).writes[0]:
            recorded = made_with(sample.folder / kinds[0].file)
            if recorded is not None and step not in changes:
                changes[step] = _difference(step, sample, recorded, _stamp(step, sample))
    return {step: change for step, change in changes.items() if change}


def _check_files(sample: Sample) -> None:
    from alphaquilt.artifacts.authorship import made_with
    from alphaquilt.artifacts.folder import RunFolder, check_belongs
    from alphaquilt.artifacts.header import read_header

    faults, cloud = [], RunFolder(sample.folder).cloud
    kinds = (k for step in steps_of(sample).values() for k in step.writes if k.file[-3:] == ".h5")
    for kind in kinds:
        for zone in kind.zones(sample.zones) if kind.per_zone else [None]:
            try:
                if (path := path_of(sample.folder, kind, zone)).exists():
                    check_belongs(path, read_header(path), kind, zone, cloud)
            except AlphaquiltError as error:
                if made_with(path) is not None:
                    faults.append(str(error))
    if len(faults) > _FAULTS_SHOWN:
        everything = shlex.quote(str(path_of(sample.folder, "partition")))
        faults[_FAULTS_SHOWN:] = [
            f"{len(faults) - _FAULTS_SHOWN} more files are at fault. "
            f"To make them all again, run `rm {everything}` and then the same command again."
        ]
    if faults:
        raise AlphaquiltError("\n".join(faults))


class Freshness:
    """A cloud's folder at one moment."""

    def __init__(self, sample: Sample, changes: Changes) -> None:
        self._sample, self._changes = sample, changes
        self._time = functools.cache(functools.partial(time_of, sample.folder))

    def is_due(self, step: str, zones: Iterable[int] | None = None) -> bool:
        """For the wanted files of one job, that of these zones or of all."""
        entry = step_of(step, self._sample)
        made = self._times([k for k in entry.writes if k in self._sample.wanted], zones)
        if step == "barcode" and self._time(UNFINISHED):
            return True
        read = self._times(entry.reads, in_reach(entry, self._sample, zones)) if made else []
        return bool(made) and (step in self._changes or min(made) < max([1, *read]))

    def due_steps(self) -> Iterator[str]:
        """Those that are due by themselves, in order. A zone is held only to its own inputs."""
        alone = [[zone] for zone in range(self._sample.zones.size)]
        for name, step in steps_of(self._sample).items():
            if any(self.is_due(name, zones) for zones in (alone if step.per_zone else [None])):
                yield name

    def _times(self, kinds: Iterable[Kind[Any]], zones: Iterable[int] | None) -> list[int]:
        return [self._time(name) for kind in kinds for name in names_of(kind, self._sample, zones)]


def time_of(folder: Path, name: str) -> int:
    """0 for a file that is not there."""
    try:
        return os.stat(f"{folder}/{name}").st_mtime_ns  # noqa: PTH116
    except OSError:
        return 0


def due_steps(sample: Sample) -> list[str]:
    return list(Freshness(sample, changes_in(sample)).due_steps())


def vouch_for_input(sample: Sample) -> None:
    """For --touch: record the input as it is now as the one that was read."""
    step, path = first_step(sample)
    if compare_input(sample)[0] == _INPUT and sample.points.exists():
        from alphaquilt.artifacts.writing import amend_settings

        amend_settings(path, _stamp(step, sample))
