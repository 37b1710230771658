"""More points than any peer can hold, checked by means that need none."""

import hashlib
import shutil
from pathlib import Path

import numpy as np
import pyarrow
import pyarrow.csv

from alphaquilt.artifacts.folder import RunFolder
from benchmarks import clouds, measure

_STEP = 2**22


def _as_text(cloud: Path) -> Path:
    points, path = np.load(cloud, mmap_mode="r"), cloud.with_suffix(".csv")
    schema = pyarrow.schema({"x": pyarrow.float64(), "y": pyarrow.float64()})
    with pyarrow.csv.CSVWriter(path, schema) as writer:
        for start in range(0, len(points), _STEP):
            writer.write(pyarrow.table(list(points[start : start + _STEP].T.copy()), schema=schema))
    return path


def _digest(results: Path, count: int) -> str:
    digest = hashlib.sha256()
    with RunFolder(results).view("barcode") as barcode:
        h0, h1 = barcode.H0, barcode.H1
        if not len(h0.bars) == barcode.distinct_points == count:
            raise SystemExit(f"{len(h0.bars):,} H0 bars for {count:,} distinct points.")
        for array in (h0.bars, h0.merging_edge, h1.bars, h1.birth_edge, h1.death_triangle):
            for start in range(0, len(array), _STEP):
                digest.update(np.ascontiguousarray(array[start : start + _STEP]))
    return digest.hexdigest()


def large(scratch: Path, size: int) -> None:
    count = 100 * size
    cloud = measure.saved(clouds.uniform(count), scratch)
    text = {"zones": "11x9", "partition": "grid", "report": "false", "keep": "results"}
    rows, digests, stages = [], set(), {}
    for source, config in ((lambda: cloud, {}), (lambda: _as_text(cloud), text)):
        points = source()
        seconds, results = measure.workflow(scratch / "run", points=points, **config)
        digests.add(_digest(results, count))
        written = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
        costs = measure.stage_costs(results)
        stages = stages or costs
        settings = " ".join(f"{key}={value}" for key, value in config.items()) or "defaults"
        peak = max(peak for _, peak in costs.values()) / 1e9
        rows.append([points.suffix, settings, f"{seconds:.0f}", f"{peak:.2f}", written // count])
        shutil.rmtree(results)
    if len(digests) > 1:
        raise SystemExit("The two zone layouts disagree.")
    header = ["input", "settings", "seconds", "largest job, GB", "bytes a point"]
    measure.table(f"{count:,} points: the same bars and simplices both times", header, rows)
    rows = [[stage, f"{sum(s):.1f}", f"{peak / 1e9:.2f}"] for stage, (s, peak) in stages.items()]
    measure.table(
        "Stages of the first run", ["stage", "all jobs, seconds", "largest job, GB"], rows
    )
