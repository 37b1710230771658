"""The files of one run as a store of records. It never mixes in a file from another run."""

import contextlib
import functools
import shutil
import sys
import threading
from collections.abc import Iterator, Sequence
from pathlib import Path
from time import perf_counter
from typing import Any

from alphaquilt import __version__
from alphaquilt.artifacts import files
from alphaquilt.artifacts.atomic import check_guard
from alphaquilt.artifacts.attributes import Node
from alphaquilt.artifacts.header import FORMAT_VERSION, Header, opened, read_header, unusable
from alphaquilt.artifacts.kinds import RECORDS
from alphaquilt.artifacts.paths import path_of
from alphaquilt.artifacts.writing import write
from alphaquilt.stages.records import Partition


def peak_bytes() -> int:
    """The most memory that this process has held, or 0 where the system does not say."""
    if sys.platform == "win32":
        return 0
    import resource

    # Linux's getrusage also counts what the parent held when it forked.
    with contextlib.suppress(OSError, IndexError):
        return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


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

    @contextlib.contextmanager
    def _checked(self, kind: str, zone: int | None) -> Iterator[tuple[Node, Path]]:
        path = path_of(self.path, kind, zone)
        with opened(path) as (file, header):
            check_belongs(path, header, kind, zone, self.cloud)
            yield file, path

    def load(
        self, kind: str, zone: int | None = None, part: str = "", only: Sequence[str] = ()
    ) -> Any:
        with self._checked(kind, zone) as (file, path):
            return files.part_of(file, path, RECORDS[kind], part, only)

    @contextlib.contextmanager
    def view(self, kind: str, zone: int | None = None) -> Iterator[Any]:
        with self._checked(kind, zone) as (file, path):
            yield files.part_of(file, path, RECORDS[kind], lazy=True)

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
        if seconds is None:
            started = getattr(self._thread, "saved", self._opened)
        else:
            started = perf_counter() - seconds

        def header() -> Header:
            now = self._thread.saved = perf_counter()
            return Header(
                kind,
                zone,
                FORMAT_VERSION,
                __version__,
                units or self._settings.get("filtration", "squared_radius"),
                self.cloud,
                self._settings | {"zones": self.zones},
                now - started,
                peak_bytes(),
            )

        write(path_of(self.path, kind, zone), record, header)

    def start_afresh(self, partition: Partition) -> None:
        """Files saved from now on belong to this partition, and zones that it lacks are gone."""
        check_guard()
        self._origin = partition.fingerprint, str(partition.layout)
        path_of(self.path, "partition").unlink(missing_ok=True)
        for folder in self.path.glob("zones/*"):
            if folder.name.isdigit() and int(folder.name) >= len(partition.counts):
                shutil.rmtree(folder)
