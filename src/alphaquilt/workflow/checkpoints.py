"""What an earlier run left in a sample's folder, and how much of it still holds."""

import shlex
from typing import NamedTuple

from alphaquilt.artifacts.paths import is_per_zone, path_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.sample import Sample
from alphaquilt.workflow.folder import BULKY_KINDS, STAGE_KINDS, files_of
from alphaquilt.workflow.receipt import changes, read_receipt

_FAULTS_SHOWN = 10


class Due(NamedTuple):
    """Work that the times of files do not reveal. `reason` is for the user, if there is news."""

    partition: bool = False
    barcode: bool = False
    reason: str | None = None


def find_due(sample: Sample) -> Due:
    """Raises if the results are up to date, but for a file that is damaged or foreign."""
    receipt = read_receipt(sample.folder)
    if receipt is None or not path_of(sample.folder, "partition").exists():
        return Due(partition=True)
    if changed := changes(receipt, sample):
        return Due(partition=True, reason=f"{changed[0]} changed, so every stage is due")
    if _exist(sample, "has_points") and not _exist(sample, "points"):
        return Due(partition=True, reason="a points.h5 is missing, so every stage is due")
    filtration = _check_files(sample, receipt.cloud)
    if filtration not in (None, sample.filtration):
        return Due(barcode=True, reason="filtration changed, so the barcode is due")
    return Due()


def lacks_stage_files(sample: Sample, keep: str) -> bool:
    """Whether a file is missing that comes before the barcode and is meant to stay."""
    unwanted = ("barcode", *(BULKY_KINDS if keep == "results" else ()))
    return not _exist(sample, *(kind for kind in STAGE_KINDS if kind not in unwanted))


def _exist(sample: Sample, *kinds: str) -> bool:
    return all(path.exists() for path in files_of(sample, kinds))


def _check_files(sample: Sample, cloud: str) -> str | None:
    """Check the header of every file. Returns the filtration of the barcode, if there is one."""
    from alphaquilt.artifacts.folder import check_belongs
    from alphaquilt.artifacts.header import read_header

    faults, filtration = [], None
    for kind in (*STAGE_KINDS, "cycles"):
        for zone in range(sample.zones.size) if is_per_zone(kind) else [None]:
            path = path_of(sample.folder, kind, zone)
            if not path.exists():
                continue
            try:
                header = read_header(path)
                check_belongs(path, header, kind, zone, cloud)
            except AlphaquiltError as error:
                faults.append(str(error))
            else:
                if kind == "barcode":
                    filtration = header.settings["filtration"]
    if len(faults) > _FAULTS_SHOWN:
        everything = shlex.quote(str(path_of(sample.folder, "partition")))
        faults[_FAULTS_SHOWN:] = [
            f"{len(faults) - _FAULTS_SHOWN} more files are at fault. "
            f"To make them all again, run `rm {everything}` and then the same command again."
        ]
    if faults:
        raise AlphaquiltError("\n".join(faults))
    return filtration
