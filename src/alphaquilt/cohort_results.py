"""A cohort's folder and its features.h5, as `open` gives them."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from alphaquilt.artifacts.features import features_view, read_features
from alphaquilt.report.exports.stored_tables import (
    cloud_folder,
    numbers,
    read_columns,
    read_feature_table,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Columns = dict[str, NDArray[Any]]


class FeaturesFile(Mapping[str, Any]):
    """Its datasets, and `feature_radius`."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with features_view(path) as (attributes, found):
            self._names = [*(entry.name for entry in found), "feature_radius"]
            self._radius = float(attributes["feature_radius"])

    def __repr__(self) -> str:
        return f"<alphaquilt features file {self._path}>"

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __getitem__(self, name: str) -> Any:
        if name not in self._names:
            raise KeyError(f"{self._path} has no {name}. It has {', '.join(self._names)}.")
        return self._radius if name == "feature_radius" else read_features(self._path, name)[name]


class Cohort(Mapping[str, Any]):
    """Each cloud that has results, by its name in `summary`. Tables are dicts of columns."""

    def __init__(self, path: Path, open_cloud: Callable[[Path], Any]) -> None:
        self._path, self._open = path, open_cloud
        self._summary = rows = read_columns(path / "summary.csv")
        self._folders = {
            name: cloud_folder(path, name)
            for name, status in zip(rows["sample"], rows["status"], strict=True)
            if status == "ok"
        }

    def __repr__(self) -> str:
        return f"<alphaquilt cohort of {len(self):,} clouds {self._path}>"

    def __iter__(self) -> Iterator[str]:
        return iter(self._folders)

    def __len__(self) -> int:
        return len(self._folders)

    def __getitem__(self, name: str) -> Any:
        if name in self._folders:
            return self._open(self._folders[name])
        groups = [each for each in self._folders if each.partition("/")[2] == str(name)]
        if len(groups) != 1:
            example = next(iter(self._folders), "")
            raise KeyError(f"{self._path} has no results of {name}. Use a name such as {example}.")
        return self._open(self._folders[groups[0]])

    @property
    def summary(self) -> Columns:
        labels = read_feature_table(self._path)[0]
        texts = {*labels, "sample", "folder", "x_column", "y_column", "z_column"}
        return {
            n: np.array(c, object) if n in texts else _typed(c) for n, c in self._summary.items()
        }

    @property
    def features(self) -> Columns:
        labels, features = read_feature_table(self._path)
        texts = {"sample": self._summary["sample"], **labels}
        return {name: np.array(cells, object) for name, cells in texts.items()} | features

    def plot(self, unit: str | None = None, ax: Any = None) -> "Figure":
        """The strongest differences of its comparison, or else its mean Betti curves.

        `ax` is one of Matplotlib's axes or several, which take the first panels.
        """
        from alphaquilt.report.drawing.figures import figure
        from alphaquilt.report.plots.cohort_figure import cohort_sheet

        return figure(cohort_sheet(self._path, unit), ax)


def _typed(cells: list[str]) -> NDArray[Any]:
    if cells and set(cells) <= {"true", "false"}:
        return np.equal(cells, "true")
    if all(map(str.isdigit, cells)):
        return np.array(cells, np.int64)
    try:
        return numbers(cells) if any(cells) else np.array(cells, object)
    except ValueError:
        return np.array(cells, object)
