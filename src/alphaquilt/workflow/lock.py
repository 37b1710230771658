"""One run at a time in each sample's folder."""

import errno
import fcntl
import os
from pathlib import Path

from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.scratch import digest


def lock_samples(outdir: Path, names: list[str]) -> float:
    """Hold the samples until this process ends, however it ends. Returns the file system's time.

    Each sample is one byte of one file, so a long sheet needs only one descriptor.
    """
    outdir.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(outdir / ".lock", os.O_RDWR | os.O_CREAT, 0o666)
    for name in names:
        try:
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, int(digest(name)[:15], 16))
        except OSError as error:
            # Any other error comes from a file system without locks, as some Lustre mounts are.
            if error.errno in (errno.EACCES, errno.EAGAIN):
                raise AlphaquiltError(
                    f"Another run is writing to {outdir / name}. Wait for it, or set outdir."
                ) from None
    os.utime(descriptor)
    return os.fstat(descriptor).st_mtime
