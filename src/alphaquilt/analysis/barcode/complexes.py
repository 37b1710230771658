"""A store that has the complexes for tracing, where the run itself did not keep them."""

from collections.abc import Sequence
from typing import Any

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.kept import require_kept
from alphaquilt.artifacts.paths import path_of
from alphaquilt.engines.common.memory import MemoryStore
from alphaquilt.engines.common.run import Run, Store
from alphaquilt.engines.gluing.method import GLUING
from alphaquilt.engines.gluing.records import Mesh
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.numerics.arrays import Floats

# Each is written by the stage of its name.
_REMADE = {"triangulation": SEQUENCE, "seam": SEQUENCE, "complex": SEQUENCE, "mesh": GLUING}


class WithComplexes(MemoryStore):
    """What the source lacks is made from its points by the stages, as it is asked for."""

    def __init__(self, source: Store) -> None:
        super().__init__()
        self._source = source
        self._run = source if isinstance(source, RunFolder) else None

    def has(self, kind: str, zone: int | None = None) -> bool:
        return kind in _REMADE or self._source.has(kind, zone)

    def view(self, kind: str, zone: int | None = None) -> Any:
        self._require(kind, zone)
        return super().view(kind, zone) if kind in _REMADE else self._source.view(kind, zone)

    def load(
        self, kind: str, zone: int | None = None, part: str = "", only: Sequence[str] = ()
    ) -> Any:
        self._require(kind, zone)
        if kind not in _REMADE or (self._run and path_of(self._run.path, kind, zone).exists()):
            return self._source.load(kind, zone, part, only)
        if (kind, zone) not in self._records:
            layout = self.load("partition", only=["boxes", "shape"]).layout
            Run(_REMADE[kind], self, "", _no_input, layout, "", "", None, 1).perform(kind, zone)
        record = super().load(kind, zone, part)
        # These are the bulk, and a tracer keeps what it needs of them.
        self.forget("mesh" if kind == "mesh" else "complex", zone)
        return record

    def _require(self, kind: str, zone: int | None) -> None:
        if self._run and kind == "points" and not self._run.has_points(zone or 0):
            require_kept(self._run.path, kind, zone, "to trace a hole or to find repeated points")


def _no_input() -> Any:
    raise AssertionError("Only the partition reads the input.")


def whole_mesh(points: Floats, weights: Floats | None = None) -> Mesh:
    """The triangulation of points in no box, as one zone."""
    from alphaquilt.engines.gluing.arrays import in_memory

    run = in_memory(points, "1x1", weights=weights)
    run.perform("partition")
    run.perform("mesh", 0)
    mesh: Mesh = run.store.load("mesh", 0)
    return mesh
