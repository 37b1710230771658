"""A sample's results folder in words."""

from collections.abc import Iterator
from pathlib import Path

from alphaquilt.artifacts import files
from alphaquilt.artifacts.contents import sample_folder
from alphaquilt.artifacts.folder import check_belongs
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.kept import DELETABLE
from alphaquilt.artifacts.paths import FILES, is_per_zone, path_of
from alphaquilt.cli.inspection.files import TITLES, read_through
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.summary import closing_lines
from alphaquilt.report.words import size
from alphaquilt.stages.records import Partition

_BYTES_VERIFIED = 2e9
_FAULTS_SHOWN = 20


def describe_folder(folder: Path, verify_all: bool) -> Iterator[str]:
    partition = path_of(sample_folder(folder), "partition")
    header, zone_count = read_header(partition), len(files.read(partition, Partition, "counts"))
    settings = header.settings
    yield (
        f"{folder}: results for {settings['points']}, zones={settings['zones']}, "
        f"partition={settings['partition']}, by alphaquilt {header.version}"
    )
    yield ""
    present = []
    for kind, pattern in FILES.items():
        zones = list(range(zone_count)) if is_per_zone(kind) else [None]
        found = [(kind, zone) for zone in zones if path_of(folder, kind, zone).exists()]
        total = sum(path_of(folder, *file).stat().st_size for file in found)
        state = size(total) if found else "absent"
        if found and is_per_zone(kind):
            state = f"{len(found):,} of {zone_count:,}, {state}"
        yield f"{pattern.format(zone='*'):<25} {state:>20}  {TITLES[kind]}"
        present += found
    yield ""
    kinds = {kind for kind, _ in present}
    if "barcode" in kinds and not kinds.issuperset(DELETABLE):
        yield "keep=results deletes bulky files, and a small group has few. keep=all makes them."
    yield _verified(folder, present, header.cloud, float("inf") if verify_all else _BYTES_VERIFIED)
    yield from closing_lines(folder) if "barcode" in kinds else ["There is no barcode yet."]


def _verified(
    folder: Path, present: list[tuple[str, int | None]], cloud: str, budget: float
) -> str:
    faults, skipped = [], 0
    # Last stage first, since those are the files that people go on to use.
    for kind, zone in reversed(present):
        path = path_of(folder, kind, zone)
        try:
            check_belongs(path, read_header(path), kind, zone, cloud)
            if budget > 0:
                read_through(path, kind)
            else:
                skipped += 1
        except AlphaquiltError as error:
            faults.append(str(error))
        budget -= path.stat().st_size
    if faults:
        heading = f"{counted(len(faults), 'file')} in {folder} cannot be used."
        raise AlphaquiltError("\n".join([heading, *faults[:_FAULTS_SHOWN]]))
    verdict = f"All {len(present):,} files belong together, and every checksum"
    if skipped:
        return (
            f"{verdict} read is right. Add --all to read the last {counted(skipped, 'file')} too."
        )
    return f"{verdict} is right."
