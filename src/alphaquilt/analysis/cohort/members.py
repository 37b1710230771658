"""The clouds of a cohort."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from alphaquilt.analysis.significance.criteria import PLAIN, HoleCriteria


@dataclass(frozen=True)
class Member:
    """`labels` are its `by` values and its sheet's extra columns. `failure` says why it failed."""

    name: str
    folder: Path
    labels: dict[str, str] = field(default_factory=dict)
    failure: str | None = None
    at_hand: Callable[[], Any] | None = None  # gives its `rows.Cloud` without opening its files
    table_told: tuple[str, str] = ("", "")  # the notes and warnings of a group's table
    lost_rows: int = 0  # of a group that missing=drop has left without a point
    criteria: HoleCriteria = PLAIN
    is_glued: bool = False
