"""A cohort's CSV files, read back as columns."""

import contextlib
import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from alphaquilt.artifacts.header import damage_reported
from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.exports.csv_text import from_cell


@contextlib.contextmanager
def _rows(path: Path) -> Iterator[Iterator[list[str]]]:
    csv.field_size_limit(2**30)
    with damage_reported(path), path.open(newline="", encoding="utf-8-sig") as file:
        yield ([*map(from_cell, row)] for row in csv.reader(file))


def read_columns(path: Path) -> dict[str, list[str]]:
    with _rows(path) as every:
        names, *rows = every
        return {name: [row[place] for row in rows] for place, name in enumerate(names)}


def cloud_folder(cohort: Path, name: str) -> Path:
    """The folder of a table's cohort is itself the first part of its clouds' names."""
    return cohort.joinpath(*name.split("/")[int((cohort / GROUPS).exists()) :])


def has_columns(path: Path, *names: str) -> bool:
    """Whether it has any of them, by its first row alone."""
    with _rows(path) as rows:
        return not {*next(rows, ())}.isdisjoint(names)


def numbers(cells: list[str]) -> Floats:
    return np.array([cell or "nan" for cell in cells], float)


def read_feature_table(folder: Path) -> tuple[dict[str, list[str]], dict[str, Floats]]:
    """The labels, and the features with NaN for an empty cell."""
    columns = read_columns(folder / "features.csv")
    names = list(columns)
    first = names.index("points")
    labels = {name: columns[name] for name in names[1:first]}
    return labels, {name: numbers(columns[name]) for name in names[first:]}
