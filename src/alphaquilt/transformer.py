"""From a list of clouds to the table of their features, in the manner of scikit-learn."""

from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.analysis.cohort import space_columns
from alphaquilt.analysis.cohort.cohort_table import FEATURES
from alphaquilt.api import persistence
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import each

try:
    from sklearn.base import BaseEstimator, TransformerMixin

    _BASES: tuple[type, ...] = TransformerMixin, BaseEstimator
except ImportError:
    _BASES = ()


class Features(*_BASES):  # type: ignore[misc]
    """The columns of features.csv, a row for each (n, dimensions) array.

    `workers` take a cloud each.

    It learns nothing from the data, so it needs no fitting. scikit-learn need not be installed.
    """

    def __init__(self, workers: int = 1, dimensions: int = 2) -> None:
        self.workers, self.dimensions = workers, dimensions

    def fit(self, X: Iterable[ArrayLike], y: Any = None) -> Self:
        return self

    def transform(self, X: Iterable[ArrayLike]) -> Floats:
        if not isinstance(self.workers, int | np.integer) or self.workers < 1:
            raise AlphaquiltError(f"workers={self.workers!r} is not a count. Use 1 or more.")
        clouds, names = list(X), self.get_feature_names_out()

        def row(place: int) -> list[float]:
            try:
                found = persistence(clouds[place])
                if (axes := getattr(found, "dimensions", 2)) != self.dimensions:
                    raise AlphaquiltError(
                        f"It has {axes} columns. Use Features(dimensions={axes})."
                    )
                return list(map(found.features().__getitem__, names))
            except AlphaquiltError as error:
                raise AlphaquiltError(f"Cloud {place} of the list: {error}") from None

        rows = each(row, range(len(clouds)), self.workers)
        return np.array(rows, float).reshape(len(clouds), len(names))

    def fit_transform(self, X: Iterable[ArrayLike], y: Any = None) -> Floats:
        return self.transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[Any]:
        in_space = (
            n for n in FEATURES + space_columns.FEATURES if n not in ("holes_area", "voids_counted")
        )
        return np.array([*(in_space if self.dimensions == 3 else FEATURES)], object)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = tags.input_tags.two_d_array = False
        tags.input_tags.three_d_array = True
        return tags
