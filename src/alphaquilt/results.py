"""A finished run, or one of its files, as the objects that other libraries take."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.analysis.barcode.overview import stored
from alphaquilt.analysis.barcode.pieces import piece_bars, piece_complex
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts import files
from alphaquilt.artifacts.contents import entries, identify, sample_folder
from alphaquilt.artifacts.features import is_features_file
from alphaquilt.artifacts.folder import RunFolder, record_type_of
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.kept import require_kept, table_index
from alphaquilt.artifacts.paths import path_of
from alphaquilt.barcode_result import check_dimension, piece_of
from alphaquilt.cohort_results import Cohort, FeaturesFile
from alphaquilt.errors import AlphaquiltError
from alphaquilt.exploring import Explorable
from alphaquilt.numerics.arrays import Floats
from alphaquilt.verify import require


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
        check_dimension(dimension, self.get("top_dimension", 1))
        if self._header.stage == "barcode" and not zones:
            return self[f"H{dimension}/bars"]
        self._expect("first_page", "Bars come from barcode.h5, and a zone's from its first_page.h5")
        return piece_bars(files.read(self._path, self._type), dimension, self._piece(zones))

    def simplex_tree(self, *zones: int) -> Any:
        """Of a complex.h5, for its zone or where that meets `zones`. Vertices are input rows."""
        from alphaquilt.analysis.barcode.simplex_tree import piece_tree

        self._expect("complex", "A simplex tree comes from a zone's complex.h5")
        require("gudhi")
        return piece_tree(piece_complex(files.read(self._path, self._type), self._piece(zones)))

    def _expect(self, stage: str, remedy: str) -> None:
        if self._header.stage != stage:
            raise AlphaquiltError(f"{self._path} is a {self._header.stage} file. {remedy}.")

    def _piece(self, zones: tuple[int, ...]) -> list[int]:
        assert self._header.zone is not None
        return piece_of((self._header.zone, *zones), self._path)


class Results(Explorable):
    """One cloud's folder."""

    def __init__(self, path: Path) -> None:
        self._run = RunFolder(sample_folder(path))
        self._name = str(self._run.path)

    @property
    def _finished(self) -> RunFolder:
        return self._run

    @property
    def _source(self) -> RunFolder:
        return self._run

    def _with_record(self, kind: str, zone: int | None = None) -> RunFolder:
        if kind == "complex":
            require_kept(self._run.path, kind, zone, "for a simplex tree")
        elif not self._run.has(kind, zone) and table_index(self._run.path):
            raise AlphaquiltError(f"{self._name} keeps no {kind} file. Run again with keep=all.")
        return self._run

    @property
    def _filtration(self) -> str:  # type: ignore[override]
        return read_header(path_of(self._run.path, "barcode")).units

    @property
    def _rows_in_file(self) -> int:  # type: ignore[override]
        if table := table_index(self._run.path):
            return table.rows_read
        return read_header(path_of(self._run.path, "partition")).settings.get("rows_in_file", 0)

    @property
    def _has_points(self) -> bool:  # type: ignore[override]
        return self._run.has_points(0)

    @property
    def _read_with(self) -> Mapping[str, Any]:
        return read_header(path_of(self._run.path, "partition")).settings

    def _hole_test(self, dimension: int) -> HoleTest:
        return replace(stored_hole_test(self._run.path, dimension), store=self._store)

    def _stored(self, kind: str) -> Any:
        return stored(self._run.path, kind)

    def __repr__(self) -> str:
        has_bars = self._run.has("barcode")
        return super().__repr__() if has_bars else f"<{self._name}, which has no barcode yet>"
