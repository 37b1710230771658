"""One cloud and every setting that bears on it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from alphaquilt.stages.layout import Layout


@dataclass(frozen=True)
class Sample:
    """What a job needs to know. `folder` is <outdir>/<name>."""

    name: str
    points: Path
    folder: Path
    zones: Layout
    columns: str | None = None
    dataset: str | None = None
    missing: str = "error"
    partition: str = "balanced"
    filtration: str = "squared_radius"
    cycles: int | Literal["auto"] = "auto"
    unit: str | None = None
