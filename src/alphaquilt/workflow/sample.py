"""One cloud, one table of clouds or one cohort, and every setting that bears on it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.analysis.significance.criteria import HoleCriteria, criteria_of
from alphaquilt.artifacts.kinds import LISTS, is_glued, method_of
from alphaquilt.cleaning import Cleaning
from alphaquilt.engines.common.layout import Layout
from alphaquilt.engines.common.steps import Method
from alphaquilt.reading.options import parse_box, parse_by
from alphaquilt.workflow.settings import Choices


class Group(NamedTuple):
    """A cloud's place in the groups.h5 beside its folder, and what that says of it."""

    place: int
    checksum: str
    facts: str  # all else that its own files tell: columns, unit, projection, dropped rows, box
    notes: str  # these three are of the whole table, so the cloud's files leave them out
    warnings: str
    taken: str = ""

    @property
    def told(self) -> tuple[str, str, str]:
        return self.notes, self.warnings, self.taken


class Others(NamedTuple):
    """A group's pool in that groups.h5, if there are types."""

    labels: str  # as JSON
    checksum: str
    rows: int  # with its own


@dataclass(frozen=True)
class Sample(Choices):
    """What a job needs to know. `folder` is <outdir>/<name>, and a sheet's cohort has no name."""

    name: str
    points: Path
    folder: Path
    zones: Layout
    labels: dict[str, str] = field(default_factory=dict)  # its sheet's extra columns and by values
    axes: int = 2  # of its points
    group: Group | None = None
    others: Others | None = None
    is_one_of_many: bool = False  # of the files in a folder, say
    taken: str | None = None  # what the defaults took, once they are settled
    point_kind: str | None = None  # what the points are, if the file says
    asked: str = ""  # a digest of the settings before that
    # The plan of a run fills in the rest.
    rows: int = 0  # an estimate
    wanted: list[str] = field(default_factory=list)  # the kinds of file to leave in the folder
    batches: list[str] = field(default_factory=list)  # zones that share a job, as "0-15" or "16"
    parts: int = 1  # the jobs that share each step of partition and barcode
    later_parts: int = 1  # and of holes, cycles and report
    fault: str | None = None  # why it cannot be computed
    home: str = ""  # the way from its folder to that of its cohort's report
    lost_rows: int = 0  # of a group that missing=drop has left without a point
    stamps: dict[str, Any] = field(default_factory=dict)  # of a cohort: what each step is made from

    def to_json(self) -> dict[str, Any]:
        return {
            key: value for key, value in vars(self).items() if value != getattr(Sample, key, ...)
        }

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> "Sample":
        typed: dict[str, Any] = {
            "points": Path(fields["points"]),
            "folder": Path(fields["folder"]),
            "zones": Layout(*fields["zones"]),
            "group": fields.get("group") and Group(*fields["group"]),
            "others": fields.get("others") and Others(*fields["others"]),
        }
        return cls(**fields | typed)

    @property
    def cleaning(self) -> Cleaning:
        return Cleaning(self.merge, self.thin, self.strays)

    @property
    def criteria(self) -> HoleCriteria:
        return criteria_of(
            self.rank, self.hole_radius, bool(self.types), self.is_weighted, self.birth_radius
        )

    @property
    def is_weighted(self) -> bool:
        return bool(self.radii or self.weights)

    @property
    def is_boxed(self) -> bool:
        return parse_box(self.box) not in ("auto", "none")

    @property
    def has_spheres(self) -> bool:
        """Whether it has a largest sphere that fits, and one that passes."""
        return self.axes == 3 and self.is_weighted and self.is_boxed

    @property
    def lists(self) -> list[str]:
        """The steps that list its holes. The answer is about those of the last."""
        return [LISTS[dimension] for dimension in range(1, self.axes)]

    @property
    def origin(self) -> str:
        """Of its types, as `read_typed` takes it, if it has any."""
        if self.others:
            return self.others.labels
        return "null" if self.types else ""

    @property
    def is_simulated(self) -> bool:
        return bool(self.types or self.strays)

    @property
    def needs_holes(self) -> bool:
        """Whether its holes are asked for, or its answer takes more than its barcode."""
        return self.is_simulated or self.rank != "auto" or self.criteria.has_range

    @property
    def chosen_method(self) -> Method:
        """That of its barcode, once the setting `method` is settled."""
        return method_of(vars(self))

    @property
    def is_glued(self) -> bool:
        return is_glued(vars(self))

    @property
    def bulk(self) -> int:
        """How many plain planar points take the time and the memory of one of its own."""
        return 4 if self.axes == 3 else 1

    @property
    def is_lean(self) -> bool:
        """Whether its own report, and if it is small its stage files, are made only on request."""
        return bool(self.group) or self.is_one_of_many

    @property
    def is_table(self) -> bool:
        """Whether `by` has yet to split it into clouds."""
        return bool(parse_by(self.by)) and self.group is None


def zones_in(batch: str) -> range:
    first, _, last = batch.partition("-")
    return range(int(first), int(last or first) + 1)
