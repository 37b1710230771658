"""The files that a run need not keep, and what can stand in for them."""

from pathlib import Path

import numpy as np

from alphaquilt.artifacts.files import view
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import GROUPS, path_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.grouping import Groups
from alphaquilt.stages.records import ZonePoints

DELETABLE = ("points", "triangulation", "complex")


def require_kept(folder: Path, kind: str, zone: int | None, purpose: str) -> Path:
    path = path_of(folder, kind, zone)
    if not path.exists():
        raise AlphaquiltError(
            f"{path} is needed {purpose}, and is not there. keep=results deletes such files once "
            "they are used. Run the workflow again with keep=all."
        )
    return path


def group_points(folder: Path) -> ZonePoints | None:
    """If the cloud is a group of one zone, its points from the table's groups.h5."""
    settings = read_header(path_of(folder, "partition")).settings
    table = folder.resolve().parent / GROUPS
    if not (settings["zones"] == "1x1" and "input_checksum" in settings and table.exists()):
        return None
    with view(table, Groups) as groups:
        # By checksum and not by place, since the table may have been split again.
        places = np.flatnonzero(groups.checksums[:] == int(settings["input_checksum"], 16))
        if not len(places):
            return None
        counts = groups.counts[: places[0] + 1]
        span = slice(counts[:-1].sum(), counts.sum())
        return ZonePoints(groups.points.xy[span], groups.points.rows[span])
