"""Time, memory and disk for each stage, from the headers of its files."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import is_per_zone, path_of
from alphaquilt.stages.sequence import SEQUENCE

ZONES_READ = 256


class Cost(NamedTuple):
    jobs: int
    seconds: float  # of all jobs together
    slowest: float
    peak_bytes: int
    file_bytes: float


def stage_costs(folder: Path, zone_count: int) -> dict[str, Cost | None]:
    """None for a stage whose files are gone. Of very many zones, an even sample stands for all."""
    zones = np.linspace(0, zone_count - 1, min(zone_count, ZONES_READ)).round().astype(int).tolist()
    plan = {name: (stage.per_zone, stage.writes) for name, stage in SEQUENCE.stages.items()}
    derived = {kind: (False, (kind,)) for kind in ("holes", "cycles")}
    costs: dict[str, Cost | None] = {}
    for name, (per_zone, kinds) in (plan | derived).items():
        weights = {
            path_of(folder, kind, zone): zone_count / len(zones) if is_per_zone(kind) else 1.0
            for kind in kinds
            for zone in (zones if is_per_zone(kind) else [None])
        }
        if not all(path.exists() for path in weights):
            costs[name] = None
            continue
        headers = [read_header(path) for path in weights]
        seconds = sum(
            h.seconds * weight for h, weight in zip(headers, weights.values(), strict=True)
        )
        jobs = [(h.seconds if per_zone else seconds, h.peak_bytes) for h in headers]
        if parts := (last := headers[0]).parts:
            jobs = [(last.seconds, last.peak_bytes), *(j for step in parts.values() for j in step)]
            seconds = sum(own for own, _ in jobs)
        costs[name] = Cost(
            len(jobs) if parts else zone_count if per_zone else 1,
            seconds,
            max(own for own, _ in jobs),
            max(peak for _, peak in jobs),
            sum(path.stat().st_size * weight for path, weight in weights.items()),
        )
    return costs
