"""A cloud's or a cohort's results folder in words."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

from alphaquilt.artifacts.contents import sample_folder
from alphaquilt.artifacts.folder import check_belongs
from alphaquilt.artifacts.header import Header, read_header
from alphaquilt.artifacts.kinds import DERIVED, method_of
from alphaquilt.artifacts.paths import FILES, GROUPS, path_of
from alphaquilt.cli.inspection.files import TITLES, describe_file, read_through
from alphaquilt.engines.common.layout import parse_layout
from alphaquilt.engines.common.steps import Kind
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.text.summary import closing_lines, cohort_lines
from alphaquilt.report.text.words import size

_BYTES_VERIFIED = 2e9
_FAULTS_SHOWN = 20
_COHORT_FILES = {
    GROUPS: TITLES["groups"],
    "summary.csv": "what became of each cloud, and where its folder is",
    "features.csv": "the numbers to compare clouds by",
    "features.h5": TITLES["features"],
    "compare.csv": "a row for each test of the comparison",
    "compare.h5": TITLES["compare"],
}


def is_cohort(folder: Path) -> bool:
    is_cloud = path_of(folder, "partition").exists()
    return not is_cloud and any((folder / name).exists() for name in _COHORT_FILES)


def describe_folder(folder: Path, verify_all: bool) -> Iterator[str]:
    return _cohort(folder, verify_all) if is_cohort(folder) else _cloud(folder, verify_all)


def _cohort(folder: Path, verify_all: bool) -> Iterator[str]:
    """The groups of a table in a sample sheet lie one folder further down."""
    depths = "*/", "*/*/"
    clouds = sorted(path.parent for up in depths for path in folder.glob(up + FILES["partition"]))
    yield f"{folder}: results for a cohort, with the folders of {counted(len(clouds), 'cloud')}"
    yield ""
    present = [name for name in _COHORT_FILES if (folder / name).exists()]
    for name in present:
        yield f"{name:<14} {size((folder / name).stat().st_size):>8}  {_COHORT_FILES[name]}"
    yield ""
    own = [folder / name for name in present if name.endswith(".h5")]
    checks = [partial(_read_whole, path) for path in [*own, *sorted(folder.glob(f"*/{GROUPS}"))]]
    _refuse(folder, checks + [partial(_verified, cloud, inf) for cloud in clouds if verify_all])
    if verify_all:
        yield "Every checksum is right, and the files of each cloud belong together."
    else:
        right = "Every checksum of these is right. " if own else ""
        yield f"{right}Add --all to check each cloud's files too."
    if {"summary.csv", "features.h5"}.issubset(present):
        yield from cohort_lines(folder)
    if clouds:
        yield f"For one cloud, name its folder, such as {clouds[-1]}."


def _read_whole(path: Path) -> None:
    list(describe_file(path))


def _cloud(folder: Path, verify_all: bool) -> Iterator[str]:
    header, possible, stored = _contents(sample_folder(folder))
    settings = header.settings
    yield (
        f"{folder}: results for {settings['points']}, zones={settings['zones']}, "
        f"partition={settings['partition']}, by alphaquilt {header.version}"
    )
    yield ""
    for kind, zones in possible.items():
        found = [zone for other, zone in stored if other == kind]
        if kind in DERIVED and kind != "holes" and not found:
            continue
        total = sum(path_of(folder, kind, zone).stat().st_size for zone in found)
        state = size(total) if found else "absent"
        if found and kind.per_zone:
            state = f"{len(found):,} of {len(zones):,}, {state}"
        yield f"{kind.file.format(zone='*'):<25} {state:>20}  {TITLES[kind]}"
    yield ""
    kinds = {kind for kind, _ in stored}
    if "barcode" in kinds and any(kind.is_bulky and kind not in kinds for kind in possible):
        yield "keep=results deletes bulky files, and a small group has few. keep=all makes them."
    yield _verified(folder, inf if verify_all else _BYTES_VERIFIED)
    yield from closing_lines(folder) if "barcode" in kinds else ["There is no barcode yet."]


def _contents(folder: Path) -> tuple[Header, dict[Kind[Any], Any], list[tuple[str, int | None]]]:
    """The partition's header, the zones that each kind may have, and the files that are there."""
    header = read_header(path_of(folder, "partition"))
    settings, layout = header.settings, parse_layout(header.settings["zones"])
    kinds = *method_of(settings).kinds.values(), *DERIVED
    possible = {kind: kind.zones(layout) if kind.per_zone else [None] for kind in kinds}
    files = ((kind, zone) for kind, zones in possible.items() for zone in zones)
    return header, possible, [file for file in files if path_of(folder, *file).exists()]


def _verified(folder: Path, budget: float) -> str:
    origin, _, stored = _contents(folder)

    def check(kind: str, zone: int | None, is_read: bool) -> None:
        path = path_of(folder, kind, zone)
        check_belongs(path, header := read_header(path), kind, zone, origin.cloud)
        if is_read:
            read_through(path, header)

    checks, skipped = [], 0
    # Last stage first, since those are the files that people go on to use.
    for file in reversed(stored):
        checks.append(partial(check, *file, budget > 0))
        skipped += budget <= 0
        budget -= path_of(folder, *file).stat().st_size
    _refuse(folder, checks)
    verdict = f"All {len(stored):,} files belong together, and every checksum"
    if skipped:
        return (
            f"{verdict} read is right. Add --all to read the last {counted(skipped, 'file')} too."
        )
    return f"{verdict} is right."


def _refuse(folder: Path, checks: Iterable[Callable[[], object]]) -> None:
    """If any check fails, with the faults of all."""
    faults = []
    for check in checks:
        try:
            check()
        except AlphaquiltError as error:
            faults.append(str(error))
    if faults:
        heading = f"{folder} has {counted(len(faults), 'fault')}."
        raise AlphaquiltError("\n".join([heading, *faults[:_FAULTS_SHOWN]]))
