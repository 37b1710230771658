"""Whatever a caller has in hand, as one cloud in memory. All but arrays go through the readers."""

import functools
import os
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.cleaning import Cleaning, cleaned
from alphaquilt.engines.common.records import Partition
from alphaquilt.engines.gluing.arrays import weights_of
from alphaquilt.engines.gluing.geometry.periodic import vectors_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Ints
from alphaquilt.reading import Box, Options, PointSource, array_points
from alphaquilt.reading.faults import NoPoints
from alphaquilt.reading.source import Chunk
from alphaquilt.reading.table import Table

if TYPE_CHECKING:
    from alphaquilt.artifacts.atoms import Atoms
    from alphaquilt.artifacts.derived import Typed

# A result keeps its own copy of so many points. Of more, which would cost, it keeps the caller's.
_POINTS_COPIED = 250_000
# These may be arrays, with a value for each row.
_OF_EACH_ROW = "merge", "radii", "weights"


@dataclass(frozen=True)
class GivenCloud:
    name: str
    facts: PointSource  # which has been read
    chunks: list[Chunk]
    settings: Mapping[str, Any] = field(default_factory=dict)  # that a table was read with
    atoms: "Atoms | None" = None
    typed: "Typed | None" = None

    @property
    def count(self) -> int:
        return sum(len(chunk[0]) for chunk in self.chunks)

    def source(self) -> PointSource:
        # What copy.copy does, in a fifth of the time.
        source = object.__new__(type(self.facts))
        vars(source).update(vars(self.facts), stream=self.chunks)
        return source


def given_cloud(points: Any, **settings: Any) -> GivenCloud:
    """The settings are those of `persistence` that say which points are meant."""
    settings = {key: value for key, value in settings.items() if value is not None}
    arrays = {key: settings.pop(key) for key in _OF_EACH_ROW if _is_numbers(settings.get(key))}
    extras: dict[str, Any] = {}
    if is_array(points):
        name, source = "points", _of_array(points, settings)
    else:
        name, source, extras = _of_table(points, settings)
    if source.weighted and arrays.keys() - {"merge"}:
        raise AlphaquiltError("Both radii and weights are given. Give only one of them.")
    cleaning = Cleaning(settings.get("merge"), settings.get("thin"), settings.get("strays"))
    chunks = list(source.grouped_chunks())
    if "merge" in arrays:
        ids, cleaning = _numbered(arrays.pop("merge"), source), replace(cleaning, merge="id")
        chunks = [(*chunk, ids[chunk[1]]) for chunk in chunks]
    if arrays:
        weights, source.weighted = weights_of(source.rows_read, **arrays), True
        chunks = [(np.column_stack([xy, weights[rows]]), rows, *rest) for xy, rows, *rest in chunks]
    elif source.rows_read <= _POINTS_COPIED:
        chunks = [(xy.copy(), *rest) for xy, *rest in chunks]
    if cleaning:
        source = cleaned(replace(source, stream=chunks), cleaning, name)
        chunks = list(source.grouped_chunks())
    for warning in source.warnings:
        warnings.warn(f"{name}: {warning}", stacklevel=3)
    return GivenCloud(name, source, chunks, **extras)


def places_of(points: Any, partition: Partition, read_with: Mapping[str, Any]) -> ArrayLike:
    """Where each row lies in a cloud's own coordinates, with NaN for one that has no place."""
    from alphaquilt.reading.projection import from_degrees, to_degrees

    if is_array(points) and partition.crs:
        raise AlphaquiltError(
            "This cloud was projected, and an array does not say whether it is too. Pass the "
            "table, or a data frame with its two columns."
        )
    if is_array(points) or (not read_with and hasattr(points, "__array__")):
        return points
    same = {key: read_with.get(key) for key in ("columns", "dataset", "project")}
    every_row = {"by": "none", "box": "none", "flagged": "keep", "missing": "drop"}
    try:
        cloud = given_cloud(points, **same, **every_row, dimensions=partition.dimensions)
    except NoPoints:
        return np.empty((0, partition.dimensions))
    places = np.full((cloud.facts.rows_read, partition.dimensions), np.nan)
    for xy, rows, *_ in cloud.chunks:
        places[rows] = xy
    if cloud.facts.crs != partition.crs:
        places[:, :2] = from_degrees(to_degrees(places[:, :2], cloud.facts.crs), partition.crs)
    return places


def is_array(points: Any) -> bool:
    """A data frame can be one too, but its columns have names."""
    if isinstance(points, np.ndarray):
        return points.dtype.names is None
    if isinstance(points, Sequence) and not isinstance(points, str | bytes):
        first = next(iter(points), ())
        if isinstance(first, tuple | list):
            first = next(iter(first), 0)
            is_row = not (isinstance(first, tuple | list) or np.ndim(first))
        else:
            is_row = isinstance(first, float | int) or getattr(first, "ndim", 2) < 2
        # A pymatgen structure is a sequence of sites.
        return is_row and not hasattr(points, "sites")
    return hasattr(points, "__array__") and not hasattr(points, "columns")


def is_one_cloud(given: Any) -> bool:
    """Whether it is a path, a table or a structure, though some of those can be iterated."""
    from alphaquilt.reading.formats.objects import is_known

    has_fields = isinstance(given, np.ndarray) and given.dtype.names
    return bool(isinstance(given, str | os.PathLike) or has_fields or is_known(given))


def _is_numbers(value: Any) -> bool:
    return value is not None and not isinstance(value, str | Mapping)


def _of_array(points: ArrayLike, settings: dict[str, Any]) -> PointSource:
    source = array_points(points, space=True)
    if isinstance(settings.get("box"), str) and settings["box"] == "none":
        del settings["box"]
    for key, value in settings.items():
        is_so = key == "dimensions" and value == len(source.columns)
        if not (is_so or key in ("thin", "strays") or (key == "box" and _is_numbers(value))):
            raise AlphaquiltError(
                f"{key} is for a file, a table or a structure. An array has no names, so select "
                "its rows and columns yourself, and give any other values as numbers."
            )
    if "box" in settings:
        source.boxed, source.boxes = (
            True,
            [Box.of(vectors_of(settings["box"], len(source.columns)))],
        )
    return source


def _of_table(points: Any, settings: dict[str, Any]) -> tuple[str, PointSource, dict[str, Any]]:
    from alphaquilt.artifacts.atoms import named_atoms
    from alphaquilt.artifacts.pools import typed_in_memory
    from alphaquilt.reading.atom_names import atom_names
    from alphaquilt.reading.defaults import points_of, settle
    from alphaquilt.reading.every_type import id_column, of_every_type
    from alphaquilt.workflow.settings import check_config

    if not isinstance(settings.get("where", ""), str | list | tuple):
        raise AlphaquiltError('where is text, as "type=CD8". For a mask, pass table[mask].')
    asked = check_config({key: as_setting(value) for key, value in settings.items()})
    options = replace(asked.options, further=tuple(filter(None, (asked.merge, asked.types))))
    table = table_of(points, options)
    options, name = settle(table, options), str(table.name)
    source = points_of(table, options, id_column(asked.merge))
    extras: dict[str, Any] = {"settings": vars(options)}
    if source.by:
        raise AlphaquiltError(
            f"{name} holds several clouds, one for each {' and '.join(source.by)}. "
            'alphaquilt.run takes them all. Or else choose one with where=, or pass by="none".'
        )
    if table.heading.point_kind == "atoms":
        names = atom_names(table)
        extras["atoms"] = named_atoms(names, np.arange(len(names.element)))
    if asked.types:
        read = functools.partial(points_of, table)
        every = of_every_type(name, read, options, asked.types, asked.merge, asked.thin)
        # The projection is centred on the cloud, and so is known only once that is read.
        source.stream = list(source.grouped_chunks())
        extras["typed"] = typed_in_memory(every, source.crs, name)
    return name, source, extras


def table_of(points: Any, options: Options) -> Table:
    from alphaquilt.reading import check_options
    from alphaquilt.reading.arrays import array_table
    from alphaquilt.reading.formats import open_table
    from alphaquilt.reading.formats.objects import object_table

    if isinstance(points, np.ndarray):
        return array_table("the array", points, False)
    if isinstance(points, str | os.PathLike):
        return open_table(Path(points).expanduser(), options)
    check_options(options)
    if table := object_table(points, options):
        return table
    remedy = (
        "For several clouds, use alphaquilt.run or alphaquilt.Features"
        if isinstance(points, Sequence)
        else "Pass an (n, 2) or (n, 3) array, a path, a pandas or Polars frame, AnnData, "
        "ase.Atoms or a pymatgen structure"
    )
    raise AlphaquiltError(f"This {type(points).__name__} is not one cloud of points. {remedy}.")


def as_setting(value: Any) -> Any:
    """As a config file would have it."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: as_setting(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return list(map(as_setting, value))
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def _numbered(ids: ArrayLike, source: PointSource) -> Ints:
    """-1 for an id that is missing: NaN, None or empty."""
    given = np.asarray(ids)
    if given.ndim != 1:
        raise AlphaquiltError(f"merge has the shape {given.shape}. Pass one id for each point.")
    if len(given) != source.rows_read:
        counts = f"{len(given):,} ids for {source.rows_read:,} points"
        raise AlphaquiltError(f"merge has {counts}. Pass one each.")
    if given.dtype == object:
        is_missing = np.isin(given := given.astype(str), ("", "None", "nan", "<NA>"))
    else:
        is_missing = given == "" if given.dtype.kind in "UT" else given != given
    return np.where(is_missing, -1, np.unique_inverse(given).inverse_indices)
