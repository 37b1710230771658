"""The files of one run as a store of records. It never mixes in a file from another run."""

import contextlib
import dataclasses
import functools
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

from alphaquilt.artifacts import files
from alphaquilt.artifacts.atomic import check_guard
from alphaquilt.artifacts.attributes import Node
from alphaquilt.artifacts.header import Header, Parts, new_header, opened, read_header, unusable
from alphaquilt.artifacts.kept import group_points
from alphaquilt.artifacts.kinds import kinds_of, method_of
from alphaquilt.artifacts.paths import path_of
from alphaquilt.artifacts.writing import write
from alphaquilt.engines.common.records import Partition


def record_type_of(header: Header) -> type:
    return kinds_of(method_of(header.settings))[header.stage].record


def check_belongs(path: Path, header: Header, kind: str, zone: int | None, cloud: str) -> None:
    if (header.stage, header.zone) != (kind, zone):
        whose = "" if header.zone is None else f" of zone {header.zone}"
        raise unusable(path, f"is out of place: it is the {header.stage} file{whose}")
    if header.cloud != cloud:
        raise unusable(
            path,
            f"was made from another input or zone layout ({header.settings.get('points')}, "
            f"zones={header.settings.get('zones')}) than partition.h5",
        )


class RunFolder:
    """`settings`, and the layout of the zones, go into the header of each file that is saved."""

    def __init__(self, path: Path, settings: dict[str, Any] | None = None) -> None:
        self.path = path
        self.parts: Parts | None = None  # the jobs that prepared what is saved next
        self.last_saved: Header | None = None
        self._settings = settings or {}
        self._opened = perf_counter()
        self._thread = threading.local()

    @functools.cached_property
    def _origin(self) -> tuple[str, str]:
        header = read_header(path_of(self.path, "partition"))
        return header.cloud, header.settings["zones"]

    @property
    def cloud(self) -> str:
        return self._origin[0]

    @property
    def zones(self) -> str:
        """The layout that the partition chose."""
        return self._origin[1]

    @functools.cached_property
    def _group_points(self) -> Any:
        return group_points(self.path)

    def has(self, kind: str, zone: int | None = None) -> bool:
        return path_of(self.path, kind, zone).exists()

    def has_points(self, zone: int) -> bool:
        return path_of(self.path, "points", zone).exists() or bool(self._group_points)

    def _is_in_table(self, kind: str, zone: int | None) -> bool:
        return (
            kind == "points" and not path_of(self.path, kind, zone).exists() and self._group_points
        )

    @contextlib.contextmanager
    def _checked(self, kind: str, zone: int | None) -> Iterator[tuple[Node, Path, type]]:
        path = path_of(self.path, kind, zone)
        with opened(path) as (file, header):
            check_belongs(path, header, kind, zone, self.cloud)
            yield file, path, record_type_of(header)

    def load(
        self, kind: str, zone: int | None = None, part: str = "", only: Sequence[str] = ()
    ) -> Any:
        if self._is_in_table(kind, zone):
            return getattr(self._group_points, part) if part else self._group_points
        with self._checked(kind, zone) as (file, path, record_type):
            return files.part_of(file, path, record_type, part, only)

    @contextlib.contextmanager
    def view(self, kind: str, zone: int | None = None) -> Iterator[Any]:
        if self._is_in_table(kind, zone):
            yield self._group_points
            return
        with self._checked(kind, zone) as (file, path, record_type):
            yield files.part_of(file, path, record_type, lazy=True)

    def settings_of(self, kind: str) -> dict[str, Any]:
        return self._settings

    def save(
        self,
        kind: str,
        record: Any,
        zone: int | None = None,
        units: str = "",
        seconds: float | None = None,
    ) -> None:
        """The file is charged its writing, and the `seconds` that the record took to make.

        By default, those have passed since this thread last saved, or the folder was opened.
        """
        settings = self.settings_of(kind) | {"zones": self.zones}
        units = units or settings.get("filtration", "squared_radius")
        if seconds is None:
            seconds = perf_counter() - getattr(self._thread, "saved", self._opened)
        header = new_header(str(kind), zone, units, self.cloud, settings, seconds)
        write(path_of(self.path, kind, zone), record, dataclasses.replace(header, parts=self.parts))
        self.last_saved, self._thread.saved = header, perf_counter()

    def start_afresh(self, partition: Partition) -> None:
        """Files saved from now on belong to this partition."""
        check_guard()
        self._origin = partition.fingerprint, str(partition.layout)
