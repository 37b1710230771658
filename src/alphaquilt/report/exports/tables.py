"""A cohort's summary.csv, features.csv and features.h5, from one pass over its clouds."""

import contextlib
import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from alphaquilt.analysis.cohort.cohort_table import automatic_radius, rows_of
from alphaquilt.analysis.cohort.columns import feature_columns, summary_columns
from alphaquilt.analysis.cohort.features import Grid
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.features import features_file
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.forked import forked
from alphaquilt.report.exports.csv_text import csv_line

# The clouds that are worth a process.
_LEAST_SHARE = 50


def write_tables(
    members: Sequence[Member], folder: Path, radius: float | None = None, threads: int = 1
) -> None:
    """`radius` is where the grid of features.h5 ends. By default it suits these clouds."""
    if radius is not None and not 0 < radius < float("inf"):
        raise AlphaquiltError(f"feature_radius={radius} is not a radius. Use a number above 0.")
    forms, questions = {m.form for m in members}, {m.criteria for m in members}
    summary, features = summary_columns(forms, questions), feature_columns(forms, questions)
    names = (name for member in members for name in member.labels)
    labels = _label_columns(names, {*summary, *features})
    processes = min(threads, len(members) // _LEAST_SHARE + 1)
    is_signed = any(form.is_weighted for form in forms)
    grid = Grid(radius or automatic_radius(members, processes), is_signed)
    rows = forked(functools.partial(rows_of, grid=grid), members, processes)
    clouds, has_h2 = [m.name for m in members], not all(form.is_plain for form in forms)
    with (
        contextlib.closing(rows),
        _table(folder / "summary.csv", [*summary, *labels.values()]) as add_summary,
        _table(folder / "features.csv", ["sample", *labels.values(), *features]) as add_features,
        features_file(
            folder / "features.h5", clouds, grid.start, grid.radius, has_h2
        ) as add_vectors,
    ):
        for member, found in zip(members, rows, strict=True):
            labelled = {labels[name]: value for name, value in member.labels.items()}
            add_summary(found.summary | labelled)
            add_features(found.features | labelled)
            add_vectors(found.vectors)


def _label_columns(names: Iterable[str], ours: set[str]) -> dict[str, str]:
    """The column of each label: its own name, unless that is one of ours."""
    columns = {name: name for name in names}
    taken = {*ours, *columns}
    for name in filter(ours.__contains__, columns):
        while columns[name] in taken:
            columns[name] = f"label_{columns[name]}"
    return columns


@contextlib.contextmanager
def _table(path: Path, columns: list[str]) -> Iterator[Callable[[dict[str, Any]], Any]]:
    with (
        whole_file(path) as draft,
        draft.open("w", newline="", encoding="utf-8", errors="backslashreplace") as file,
    ):
        file.write(csv_line(columns))
        yield lambda row: file.write(csv_line(row.get(column, "") for column in columns))
