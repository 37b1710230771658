"""A sample's folder, and that of a sheet's tables, belongs to the latest run that claimed it.

A lock turns a second run away, and ends with its process, so kill -9 leaves nothing to unlock. A
cluster's jobs outlive that process, so the folder also names its run. Any other's jobs stop.
"""

import contextlib
import errno
import functools
import io
import os
from collections.abc import Iterable
from pathlib import Path

from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.files import logs_in
from alphaquilt.workflow.safe_names import digest
from alphaquilt.workflow.sample import Sample

# The variable of the environment in which jobs inherit their run's name.
RUN = "ALPHAQUILT_RUN"


@functools.cache
def begin_run() -> None:
    os.environ[RUN] = os.urandom(8).hex()


def run_name() -> str:
    return os.environ.get(RUN, "")


def lock(outdir: Path, samples: Iterable[Sample]) -> None:
    """Each sample is one byte of one file, so a long sheet needs only one descriptor."""
    import fcntl

    outdir.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(outdir / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    for sample in samples:
        try:
            byte = int(digest(sample.name)[:15], 16)
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, byte)
        except OSError as error:
            # Any other error comes from a file system without locks, as some Lustre mounts are.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise AlphaquiltError(
                    f"Another run is writing to {sample.folder}. Wait for it, or set outdir."
                ) from None


def claim(samples: Iterable[Sample]) -> None:
    for sample in samples:
        # Snakemake removes a job's log before it starts the job.
        if not (_claim_file(sample).exists() or any(sample.folder.glob("*.h5"))):
            for log in logs_in(sample.folder):
                if log.read_bytes()[:7] not in (b"", b"Error: "):
                    raise AlphaquiltError(f"{log} is in the way of a log. Move it, or set outdir.")
        sample.folder.mkdir(parents=True, exist_ok=True)
        _claim_file(sample).write_text(os.environ[RUN])


def check_claim(sample: Sample) -> None:
    path = _claim_file(sample)
    with contextlib.suppress(FileNotFoundError), io.FileIO(path) as file:
        if file.read(64).decode() == os.environ.get(RUN):
            return
    raise AlphaquiltError(
        f"This job is left over from an earlier run, and a later one has taken over "
        f"{path.parent}. It stops, and changes nothing."
    )


def _claim_file(sample: Sample) -> Path:
    return _claim_in(sample.folder, bool(sample.group))


@functools.lru_cache(maxsize=64)
def _claim_in(folder: Path, is_group: bool) -> Path:
    """Making the path takes longer than reading the file, which is done twice for each result."""
    return (folder.parent if is_group else folder) / ".run"
