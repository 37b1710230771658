"""One cloud, or one table of clouds, and every setting that bears on it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple

from alphaquilt.reading import Options
from alphaquilt.stages.layout import Layout


class Group(NamedTuple):
    """A cloud's place in the groups.h5 beside its folder, and what vouches for its points."""

    place: int
    checksum: str
    rows_in_file: int


@dataclass(frozen=True)
class Sample:
    """What a job needs to know. `folder` is <outdir>/<name>."""

    name: str
    points: Path
    folder: Path
    zones: Layout
    columns: str | None = None
    dataset: str | None = None
    missing: str = "error"
    where: str | None = None
    by: str | None = None
    project: str = "none"
    partition: str = "balanced"
    filtration: str = "squared_radius"
    holes: int | Literal["auto"] = "auto"
    cycles: int | Literal["auto"] = "auto"
    unit: str | None = None
    labels: dict[str, str] = field(default_factory=dict)  # its sheet's extra columns and by values
    group: Group | None = None
    # The plan of a run fills in the rest.
    rows: int = 0  # an estimate
    wanted: list[str] = field(default_factory=list)  # the kinds of file to leave in the folder
    batches: list[str] = field(default_factory=list)  # zones that share a job, as "0-15" or "16"
    parts: int = 1  # the jobs that share each step of partition and barcode
    later_parts: int = 1  # and of holes, cycles and report
    fault: str | None = None  # why it cannot be computed

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Sample":
        typed: dict[str, Any] = {
            "points": Path(fields["points"]),
            "folder": Path(fields["folder"]),
            "zones": Layout(*fields["zones"]),
            "group": fields["group"] and Group(*fields["group"]),
        }
        return cls(**fields | typed)

    @property
    def options(self) -> Options:
        return Options(self.columns, self.dataset, self.missing, self.where, self.by, self.project)

    @property
    def is_table(self) -> bool:
        """Whether `by` has yet to split it into clouds."""
        return bool(self.by) and self.group is None


def zones_in(batch: str) -> range:
    first, _, last = batch.partition("-")
    return range(int(first), int(last or first) + 1)
