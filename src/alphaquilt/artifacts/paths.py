"""Where each HDF5 file of a run lives, relative to <outdir>/<sample>."""

from pathlib import Path

from alphaquilt.artifacts.kinds import DERIVED, GROUPED, METHOD_BY_NAME

# Engines that share a kind's name share its file's too.
FILES: dict[str, str] = {
    kind: kind.file
    for kinds in (*(engine.kinds.values() for engine in METHOD_BY_NAME.values()), DERIVED)
    for kind in kinds
}
GROUPS = GROUPED.file
# A folder of temporary files, while jobs share a stage.
PARTS = ".parts"


def is_per_zone(kind: str) -> bool:
    return "{zone}" in FILES[kind]


def path_of(folder: Path, kind: str, zone: int | None = None) -> Path:
    return folder / FILES[kind].format(zone=zone)
