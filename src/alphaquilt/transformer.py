"""From a list of clouds to the table of their features, in the manner of scikit-learn."""

import random
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from alphaquilt.analysis.cohort.cloud_features import reach_of
from alphaquilt.analysis.cohort.cohort_table import SAMPLED
from alphaquilt.analysis.cohort.columns import feature_columns, never_filled
from alphaquilt.analysis.cohort.features import grid_radius
from alphaquilt.analysis.cohort.members import CloudForm, form_of
from alphaquilt.analysis.significance.criteria import PLAIN
from alphaquilt.api import Persistence, persistence, worker_count
from alphaquilt.errors import AlphaquiltError
from alphaquilt.given import is_array, is_one_cloud
from alphaquilt.numerics.arrays import Floats
from alphaquilt.numerics.parallel import each
from alphaquilt.reading.faults import NoPoints

try:
    from sklearn.base import BaseEstimator, TransformerMixin

    _BASES: tuple[type, ...] = TransformerMixin, BaseEstimator
except ImportError:
    _BASES = ()

Result = TypeVar("Result")
_OF_PERSISTENCE = (
    *("radii", "weights", "box", "columns", "where", "types"),
    *("dataset", "project", "flagged", "missing", "by", "merge", "thin", "strays"),
)


class Features(*_BASES):  # type: ignore[misc]
    """The columns of features.csv, a row for each of a list of what `persistence` takes.

    `fit` learns the columns from the first cloud. Those that such clouds always leave empty are
    left out, and a cloud with no points gives zeros. scikit-learn need not be installed.

    `vectors` adds the Betti curves, landscapes and images, on a grid up to `feature_radius`, or
    else one that `fit` chooses. `probe` adds the pores, and implies `radii="vdw"`. `hole_radius`
    adds a census. `workers` threads take a cloud each. The rest are those of `persistence`.
    """

    def __init__(
        self,
        workers: int | None = None,
        dimensions: int | None = None,
        *,
        vectors: bool = False,
        feature_radius: float | None = None,
        probe: float | None = None,
        hole_radius: Any = None,
        radii: Any = None,
        weights: Any = None,
        box: Any = None,
        columns: Any = None,
        where: Any = None,
        types: str | None = None,
        dataset: str | None = None,
        project: str | None = None,
        flagged: str | None = None,
        missing: str | None = None,
        by: str | None = None,
        merge: str | None = None,
        thin: float | None = None,
        strays: float | None = None,
    ) -> None:
        self.workers, self.dimensions = workers, dimensions
        self.vectors, self.feature_radius = vectors, feature_radius
        self.probe, self.hole_radius = probe, hole_radius
        self.radii, self.weights, self.box = radii, weights, box
        self.columns, self.where, self.types = columns, where, types
        self.dataset, self.project, self.flagged = dataset, project, flagged
        self.missing, self.by = missing, by
        self.merge, self.thin, self.strays = merge, thin, strays

    def fit(self, X: Iterable[Any], y: Any = None) -> Self:
        clouds = _listed(X)
        self.feature_radius_ = self.feature_radius
        if self.vectors and self.feature_radius is None:
            drawn = random.Random(0).sample(range(len(clouds)), min(len(clouds), SAMPLED))
            reaches = self._each(lambda found: reach_of(found._hole_test(1)), clouds, drawn)
            self.feature_radius_ = grid_radius([reach for reach in reaches if reach])
        for place in range(len(clouds)):
            if found := self._each(self._columns_of, clouds, [place])[0]:
                self.form_, self.names_ = found
                return self
        # Every cloud is empty, as after a misspelt condition, and the first says why.
        self._persistence(clouds[0] if clouds else [])
        raise AssertionError("An empty cloud has no barcode.")

    def transform(self, X: Iterable[Any]) -> Floats:
        """An array with a row for each cloud, and the columns of `get_feature_names_out`."""

        def row(found: Persistence) -> list[float]:
            if (form := form_of(found._hole_test(1).space)) != self.form_:
                raise AlphaquiltError(
                    f"It is {_told(form)}, and the first was {_told(self.form_)}. Set dimensions "
                    "or box, so that all are alike."
                )
            return list(map(self._cells(found).__getitem__, self.names_))

        clouds = _listed(X)
        if not hasattr(self, "names_"):
            if self.vectors and self.feature_radius is None:
                raise AlphaquiltError("vectors need a grid. Call fit first, or set feature_radius.")
            if all(is_array(cloud) and not np.size(cloud) for cloud in clouds):
                return np.zeros((len(clouds), len(self.get_feature_names_out())))
            self.fit(clouds)
        table = np.zeros((len(clouds), len(self.names_)))
        for place, cells in enumerate(self._each(row, clouds, range(len(clouds)))):
            table[place] = cells or 0
        return table

    def fit_transform(self, X: Iterable[Any], y: Any = None) -> Floats:
        clouds = _listed(X)
        return self.fit(clouds).transform(clouds)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[Any]:
        """Before `fit`, those of bare arrays."""
        if hasattr(self, "names_"):
            return np.array(self.names_, object)
        form = CloudForm(self.dimensions or 2)
        empty = never_filled(form, PLAIN, "")
        return np.array([n for n in feature_columns([form], [PLAIN]) if n not in empty], object)

    def _persistence(self, cloud: Any) -> Persistence:
        settings = {key: getattr(self, key) for key in _OF_PERSISTENCE}
        if self.probe is not None and self.radii is None and self.weights is None:
            settings["radii"] = "vdw"
        dimensions = None if is_array(cloud) else self.dimensions
        found = persistence(cloud, workers=1, dimensions=dimensions, **settings)
        if self.dimensions not in (None, axes := found.dimensions):
            raise AlphaquiltError(f"It has {axes} columns. Use Features(dimensions={axes}).")
        return found

    def _each(
        self, work: Callable[[Persistence], Result], clouds: list[Any], places: Sequence[int]
    ) -> list[Result | None]:
        """None for a cloud with no points."""

        def one(place: int) -> Result | None:
            try:
                return work(self._persistence(clouds[place]))
            except NoPoints:
                return None
            except AlphaquiltError as error:
                raise AlphaquiltError(f"Cloud {place} of the list: {error}") from None

        return each(one, places, worker_count(self.workers, len(places)))

    def _cells(self, found: Persistence) -> dict[str, float]:
        cells = found.features(self.probe, hole_radius=self.hole_radius)
        for name, vector in found.vectors(self.feature_radius_).items() if self.vectors else ():
            if not name.endswith("radii"):
                cells |= {f"{name}_{i}": value for i, value in enumerate(vector.ravel().tolist())}
        return cells

    def _columns_of(self, found: Persistence) -> tuple[CloudForm, list[str]]:
        test = found._asked(1, {"hole_radius": self.hole_radius})
        form, kind = form_of(test.space), test.store.load("partition", part="point_kind")
        empty = never_filled(form, test.criteria, kind)
        return form, [name for name in self._cells(found) if name not in empty]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.requires_fit = self.vectors and self.feature_radius is None
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags


def _listed(clouds: Any) -> list[Any]:
    # A ColumnTransformer hands over a frame of one column, and a grouping gives pairs.
    if getattr(clouds, "shape", ())[1:] == (1,):
        return np.asarray(clouds, object)[:, 0].tolist()
    if hasattr(clouds, "get_group"):
        return [cloud for _, cloud in clouds]
    if is_one_cloud(clouds) or not isinstance(clouds, Iterable):
        raise AlphaquiltError(f"Features takes a list of clouds, not one {type(clouds).__name__}.")
    return list(clouds)


def _told(form: CloudForm) -> str:
    where = "in the plane" if form.axes == 2 else "in space"
    return f"{where}, {'in a' if form.is_boxed else 'with no'} periodic box"
