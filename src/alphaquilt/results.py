"""A finished run, or one of its files, as the objects that other libraries take."""

import operator
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.analysis.barcode.blocks import longest
from alphaquilt.analysis.barcode.overview import stored
from alphaquilt.analysis.barcode.pieces import piece_bars, piece_complex
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts import files
from alphaquilt.artifacts.contents import entries, identify, sample_folder
from alphaquilt.artifacts.features import is_features_file
from alphaquilt.artifacts.folder import RunFolder, check_belongs, record_type_of
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.kept import require_kept, table_index
from alphaquilt.artifacts.kinds import is_glued
from alphaquilt.artifacts.paths import path_of
from alphaquilt.cohort_results import Cohort, FeaturesFile
from alphaquilt.errors import AlphaquiltError
from alphaquilt.exploring import Explorable
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.verify import require

if TYPE_CHECKING:
    from alphaquilt.analysis.barcode.extension import ExtensionMatrix


def open(path: str | os.PathLike[str]) -> Any:
    """`Results` for a cloud's folder, a `Cohort` for a cohort's, or a mapping for an HDF5 file.

    Nothing stays open, and only what is asked for is read.
    """
    path = Path(path)
    if path.is_dir():
        is_cohort = (path / "summary.csv").exists() and not path_of(path, "partition").exists()
        return Cohort(path, Results) if is_cohort else Results(path)
    return FeaturesFile(path) if is_features_file(path) else StageFile(path)


class StageFile(Mapping[str, Any]):
    """Arrays, SciPy sparse arrays and single values, by the names that `inspect` shows."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._header = identify(path)
        self._type = record_type_of(self._header)
        with files.view(path, self._type) as record:
            self._names = [entry.name for entry in entries(record) if not entry.is_group]

    def __repr__(self) -> str:
        return f"<alphaquilt {self._header.stage} file {self._path}>"

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.lstrip("/") in self._names

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise KeyError(f"{self._path} has no {name!r}. It has {', '.join(self._names)}.")
        value = files.read(self._path, self._type, name.lstrip("/"))
        if isinstance(value, Matrix):
            from alphaquilt.analysis.barcode.extension import as_scipy

            return as_scipy(value)
        return value

    def bars(self, dimension: int, *zones: int) -> Floats:
        """Of barcode.h5; or of a first_page.h5, for its zone or where that meets `zones`."""
        _check_dimension(dimension, self.get("top_dimension", 1))
        if self._header.stage == "barcode" and not zones:
            return self[f"H{dimension}/bars"]
        self._expect("first_page", "Bars come from barcode.h5, and a zone's from its first_page.h5")
        return piece_bars(files.read(self._path, self._type), dimension, self._piece(zones))

    def simplex_tree(self, *zones: int) -> Any:
        """Of a complex.h5, for its zone or where that meets `zones`. Vertices are input rows."""
        self._expect("complex", "A simplex tree comes from a zone's complex.h5")
        require("gudhi")
        import gudhi

        complex = piece_complex(files.read(self._path, self._type), self._piece(zones))
        if complex.rows.max(initial=0) >= 2**31:
            raise AlphaquiltError(
                f"{self._path} has input rows past 2^31, which GUDHI cannot number. "
                "Read complex/edges and complex/triangles instead."
            )
        rows, tree = complex.rows.astype(np.int32), gudhi.SimplexTree()
        # GUDHI skips a view such as rows[None], whose first stride is 0.
        tree.insert_batch(np.array([rows]), np.zeros(len(rows)))
        tree.insert_batch(rows[complex.edges].T, complex.edge_values)
        tree.insert_batch(rows[complex.triangles].T, complex.triangle_values)
        return tree

    def _expect(self, stage: str, remedy: str) -> None:
        if self._header.stage != stage:
            raise AlphaquiltError(f"{self._path} is a {self._header.stage} file. {remedy}.")

    def _piece(self, zones: tuple[int, ...]) -> list[int]:
        assert self._header.zone is not None
        piece = sorted({self._header.zone, *map(operator.index, zones)})
        if len(piece) > 3:
            raise AlphaquiltError(
                f"{self._path} holds intersections of up to three zones, not {len(piece)}."
            )
        return piece


class Results(Explorable):
    def __init__(self, path: Path) -> None:
        self._run = RunFolder(sample_folder(path))
        self._is_glued = is_glued(read_header(path_of(path, "partition")).settings)

    @property
    def _source(self) -> RunFolder:
        return self._run

    @property
    def _filtration(self) -> str:
        return read_header(path_of(self._run.path, "barcode")).units

    @property
    def _name(self) -> str:
        return str(path_of(self._run.path, "barcode"))

    @property
    def _rows_in_file(self) -> int:
        if table := table_index(self._run.path):
            return table.rows_read
        return read_header(path_of(self._run.path, "partition")).settings.get("rows_in_file", 0)

    @property
    def _has_points(self) -> bool:
        return self._run.has_points(0)

    def _hole_test(self, dimension: int) -> HoleTest:
        return replace(stored_hole_test(self._run.path, dimension), store=self._store)

    def _stored(self, kind: str) -> Any:
        return stored(self._run.path, kind)

    def __repr__(self) -> str:
        return f"<alphaquilt results {self._run.path}>"

    def bars(self, dimension: int, *zones: int) -> Floats:
        """An (n, 2) array of births and deaths: the cloud's, a zone's or an intersection's."""
        if zones:
            return self._file("first_page", zones).bars(dimension, *zones)
        self._check(dimension)
        return self._run.load("barcode", part=f"H{dimension}/bars")

    def longest(self, count: int) -> Ints:
        """The places in `bars(1)` of the longest bars, longest first."""
        with self._run.view("barcode") as barcode:
            return longest(barcode.H1.bars, max(count, 0)).places

    def zones(self, dimension: int, bar: int) -> list[int]:
        """The zone that a bar lives in, or the zones whose joining gives rise to it."""
        self._check(dimension)
        with self._run.view("barcode") as barcode:
            return barcode.zones(dimension, self._place(barcode, dimension, bar))

    def simplex_tree(self, zone: int, *others: int) -> Any:
        """A zone, or the intersection of two or three, as a `gudhi.SimplexTree`."""
        return self._file("complex", (zone, *others)).simplex_tree(*others)

    def extension(self) -> "ExtensionMatrix":
        """The paper's extension matrix, as a SciPy sparse `matrix` of zeros and ones.

        Its `rows` are the (m, 2) bars of E2[0,1], and its `columns` the (n, 2) bars of E2[1,0].
        """
        from alphaquilt.analysis.barcode.extension import extension_matrix

        if not self._run.has("extension"):
            raise AlphaquiltError(
                f"{self._run.path} has no extension.h5. A plain planar cloud has one with "
                "method=sequence, and a small group of a table with keep=all too."
            )
        return extension_matrix(self._run)

    def _check(self, dimension: int) -> None:
        top = self._run.load("barcode", part="top_dimension") if self._is_glued else 1
        _check_dimension(dimension, top)

    def _file(self, kind: str, zones: tuple[int, ...]) -> StageFile:
        if self._is_glued:
            raise AlphaquiltError(
                f"{self._run.path} was glued, which keeps no bars or complex of a zone alone. "
                "Open a zone's mesh.h5 or reduction.h5."
            )
        folder, count = self._run.path, len(self._run.load("partition", part="counts"))
        for zone in zones:
            if not 0 <= operator.index(zone) < count:
                raise AlphaquiltError(f"{folder} has no zone {zone}. Use 0 to {count - 1}.")
        if kind == "complex":
            require_kept(folder, kind, zones[0], "for a simplex tree")
        path = path_of(folder, kind, zones[0])
        check_belongs(path, identify(path), kind, zones[0], self._run.cloud)
        return StageFile(path)


def _check_dimension(dimension: int, top: int) -> None:
    if str(dimension) not in map(str, range(top + 1)):
        span = f"0 to {top}" if top > 1 else "0 and 1"
        raise AlphaquiltError(f"This cloud has bars in dimensions {span}, not {dimension!r}.")
