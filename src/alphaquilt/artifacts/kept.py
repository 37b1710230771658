"""The files that keep=results deletes."""

from pathlib import Path

from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError

DELETABLE = ("points", "triangulation", "complex")


def require_kept(folder: Path, kind: str, zone: int | None, purpose: str) -> Path:
    path = path_of(folder, kind, zone)
    if not path.exists():
        raise AlphaquiltError(
            f"{path} is needed {purpose}, and is not there. keep=results deletes such files once "
            "they are used. Run the workflow again with keep=all."
        )
    return path
