"""Time, memory and disk for each stage, from the headers of its files."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.overview import Overview
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.kinds import CYCLES, LISTS, method_of
from alphaquilt.artifacts.paths import path_of

ZONES_READ = 256


class StageCost(NamedTuple):
    jobs: int
    seconds: float  # of all jobs together
    slowest: float
    peak_bytes: int
    file_bytes: float


def stage_costs(folder: Path, run: Overview) -> dict[str, StageCost | None]:
    """None for a stage whose files are gone. Of very many zones, an even sample stands for all."""
    layout, stages = run.partition.layout, method_of(run.header.settings).stages
    plan = {name: (stage.per_zone, stage.writes) for name, stage in stages.items()}
    later = [LISTS[dimension] for dimension in run.listed]
    if run.space.dimensions == 2:
        later.append(CYCLES)
    costs: dict[str, StageCost | None] = {}
    for name, (per_zone, kinds) in (plan | {kind: (False, (kind,)) for kind in later}).items():
        weights: dict[Path, float] = {}
        for kind in kinds:
            zones: Any = kind.zones(layout) if kind.per_zone else [None]
            read = np.linspace(0, len(zones) - 1, min(len(zones), ZONES_READ)).round().astype(int)
            weights |= {path_of(folder, kind, zones[i]): len(zones) / len(read) for i in read}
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
        costs[name] = StageCost(
            len(jobs) if parts else len(zones) if per_zone else 1,
            seconds,
            max(own for own, _ in jobs),
            max(peak for _, peak in jobs),
            sum(path.stat().st_size * weight for path, weight in weights.items()),
        )
    return costs
