"""The clouds of a cohort."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.significance.criteria import PLAIN, HoleCriteria


class CloudForm(NamedTuple):
    """What decides which columns a cloud has."""

    axes: int = 2
    is_weighted: bool = False
    is_boxed: bool = False  # in any direction
    has_probe: bool = False

    @property
    def is_plain(self) -> bool:
        return self == CloudForm()

    @property
    def has_spheres(self) -> bool:
        return self.axes == 3 and self.is_weighted and self.is_boxed


def form_of(space: Space, has_probe: bool = False) -> CloudForm:
    return CloudForm(space.dimensions, space.is_weighted, space.is_boxed, has_probe)


@dataclass(frozen=True)
class Member:
    """`labels` are its `by` values and its sheet's extra columns. `failure` says why it failed."""

    name: str
    folder: Path
    labels: dict[str, str] = field(default_factory=dict)
    failure: str | None = None
    at_hand: Callable[[], Any] | None = None  # gives its `Cloud` without opening its files
    sketch: Callable[[], Any] | None = None  # and likewise what its card shows
    table_told: tuple[str, ...] = ("", "")  # the notes, warnings and defaults of a group's table
    lost_rows: int = 0  # of a group that missing=drop has left without a point
    criteria: HoleCriteria = PLAIN
    form: CloudForm = CloudForm()  # noqa: RUF009
