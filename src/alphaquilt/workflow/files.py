"""Where a sample's files of each kind lie, and removing those that we wrote."""

import contextlib
import glob
import shutil
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from alphaquilt.artifacts.kinds import GROUPED
from alphaquilt.artifacts.paths import PARTS
from alphaquilt.engines.common.steps import Kind, Step
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import (
    CLOUD_STEPS,
    COHORT_KINDS,
    KINDS,
    OWN_RULES,
    POST_STEPS,
    SHARING,
    UNSHARED,
    step_of,
    with_followers,
)

# It lies in a cloud's folder until the files that only some clouds get have followed the barcode.
UNFINISHED = ".unfinished"
# The patterns of the folders that our files lie in, the inner ones first.
_FOLDERS = sorted(
    {str(up) for kind in KINDS.values() for up in Path(kind.file.format(zone="*")).parents[:-1]},
    reverse=True,
)


def parts_in(step: str, sample: Sample) -> int:
    """For a step, or for one that shares its work."""
    owner = SHARING[step].part_of if step in SHARING else step
    if owner not in POST_STEPS:
        return sample.parts
    # In space, they are a slight share of the work.
    return sample.later_parts if sample.axes == 2 else 1


def jobs_of(step: str, sample: Sample) -> range:
    """The parts for which a step that shares another's work is run. A small cloud has none."""
    parts = parts_in(step, sample)
    return range(0 if parts == 1 else 1 if step in UNSHARED else parts)


def names_of(kind: Kind[Any], sample: Sample, zones: Iterable[int] | None = None) -> list[str]:
    """Within the sample's folder. Those of zones are of the given ones, or else of all."""
    if kind in SHARING:
        return [kind.file.format(part=part) for part in jobs_of(kind, sample)]
    if kind.per_zone:
        having = kind.zones(sample.zones)
        return [
            kind.file.format(zone=z) for z in (having if zones is None else zones) if z in having
        ]
    return [kind.file] if kind.file else []


def in_reach(step: Step, sample: Sample, zones: Iterable[int] | None) -> Iterable[int] | None:
    """The zones whose files a step reads, when it runs for these."""
    if zones is None or not step.reach:
        return zones
    nodes = dict.fromkeys(sample.zones.node(zone, step.reach) for zone in zones)
    return [zone for node in nodes for zone in node]


def paths_of(
    kinds: Iterable[Kind[Any]], sample: Sample, zones: Iterable[int] | None = None
) -> list[Path]:
    return [sample.folder / name for kind in kinds for name in names_of(kind, sample, zones)]


def remove(folder: Path, kinds: Iterable[Kind[Any]]) -> None:
    """Our files of these kinds, whatever layout they were made for."""
    from alphaquilt.artifacts.authorship import remove_ours

    present = {path.name for path in folder.glob("*")}
    for kind in kinds:
        if kind.file.partition("/")[0] in present:
            for path in list(folder.glob(kind.file.format(zone="*"))):
                remove_ours(path)


def discard(step: str, sample: Sample) -> None:
    """Remove what the step made, and all that was made from that."""
    names = with_followers(step, sample)
    remove(sample.folder, (kind for name in names for kind in step_of(name, sample).writes))


def clear(folder: Path, groups: Collection[str] | None = None) -> None:
    """Remove all results. A table that has these `groups` keeps their folders and its groups.h5."""
    from alphaquilt.artifacts.authorship import is_group, prune

    for inner in list(folder.glob("[!.]*/")):
        if inner.name not in (groups or ()) and is_group(inner):
            for log in logs_in(inner):
                log.unlink()
            prune(inner, "logs/*", "logs")
            clear(inner)
            prune(inner.parent, glob.escape(inner.name))
    # A group's HDF5 files tell that the folder is ours, so after a kill one must still be there.
    remove(folder, sorted([*KINDS.values(), *COHORT_KINDS], key=lambda kind: kind == "partition"))
    (folder / UNFINISHED).unlink(missing_ok=True)
    if groups is None:
        remove(folder, [GROUPED])
    prune(folder, *_FOLDERS)


def logs_in(folder: Path) -> list[Path]:
    """Those that bear the name of one of our steps."""
    names = {*CLOUD_STEPS, *SHARING, *OWN_RULES, "batch"}
    logs = [*folder.glob("logs/*.log"), *folder.glob("logs/*/[0-9]*.log")]
    return [log for log in logs if Path(log.relative_to(folder).parts[1]).stem in names]


def remove_parts(samples: Iterable[Sample]) -> None:
    """Those of a table's groups too."""
    for sample in samples:
        for folder in (sample.folder / PARTS, *sample.folder.glob(f"*/{PARTS}")):
            shutil.rmtree(folder / "zones", ignore_errors=True)
            with contextlib.suppress(OSError):
                for part in list(folder.glob("*.raw")):
                    part.unlink()
                folder.rmdir()
