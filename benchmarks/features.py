"""What each setting costs: its processor time over that of the plain run on the same table."""

import statistics
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import alphaquilt
from benchmarks import measure

Settings = dict[str, Any]
_SMALL = 2000
# In Python these are asked of a result, and the last two need the workflow.
_QUESTIONS, _OF_COHORTS = ("hole_radius", "probe"), ("by", "compare")


def _table(count: int, dimensions: int) -> pd.DataFrame:
    """Uniform points in the unit box. No name is one that a default would act on."""
    rng, rows = np.random.default_rng(0), np.arange(count)
    return pd.DataFrame(rng.random((count, dimensions)), columns=[*"xyz"][:dimensions]).assign(
        type=rng.integers(4, size=count),
        piece=rows * 20 // count,
        side=rows * 2 // count,
        thing=rows,
        r=rng.uniform(0.1, 0.4, count) / count ** (1 / dimensions),
    )


def _features(count: int, dimensions: int) -> dict[str, Settings]:
    spacing, box = count ** (-1 / dimensions), ",".join("1" * dimensions)
    both: dict[str, Settings] = {
        "`where`, 3 rows of 4": {"where": "type!=0"},
        "`by`, 20 clouds": {"by": "piece"},
        "`compare`, 10 with 10": {"by": "piece,side", "compare": "side"},
        "`merge`, an id a row": {"merge": "thing"},
        "`thin`": {"thin": 0.2 * spacing},
        "`strays`": {"strays": 2},
        "`types`, 1 row of 4": {"where": "type=0", "types": "type"},
        "`hole_radius`": {"hole_radius": f"{1.3 * spacing:.3g}..{3 * spacing:.3g}"},
        "`radii`": {"radii": "r"},
        "`box`": {"box": box},
    }
    if dimensions == 2:
        return both | {"`project`": {"project": "auto"}}
    return both | {"`probe`, in a box": {"radii": "r", "box": box, "probe": 0.3 * spacing}}


def by_command(path: Path, settings: Settings) -> float:
    """With its report."""
    return measure.whole_run(path.with_name("run"), points=path, **settings).processor_seconds


def in_python(table: pd.DataFrame, settings: Settings) -> float:
    """From a data frame to the list of holes or voids, or to the pores."""
    asked = {key: settings[key] for key in _QUESTIONS if key in settings}
    started = time.process_time()
    result = alphaquilt.persistence(table, **{k: v for k, v in settings.items() if k not in asked})
    if "probe" in asked:
        result.pores(**asked)
    else:
        (result.voids if "z" in table else result.holes)(**asked)
    return time.process_time() - started


def _columns(scratch: Path, count: int, dimensions: int) -> list[list[str]]:
    """The plain run's seconds and then each feature's ratio, for the command and for Python."""
    table, path = _table(count, dimensions), scratch / "table.parquet"
    table.to_parquet(path)
    repeats = 5 if count == _SMALL else 1

    def python(settings: Settings) -> float:
        return statistics.median(in_python(table, settings) for _ in range(repeats))

    plain = by_command(path, {}), python({})
    rows = [[f"{seconds:.2g} s" for seconds in plain]]
    for name, settings in _features(count, dimensions).items():
        is_cohort = any(key in settings for key in _OF_COHORTS)
        row = [
            f"{by_command(path, settings) / plain[0]:.1f}",
            "" if is_cohort else f"{python(settings) / plain[1]:.1f}",
        ]
        rows.append(measure.progress([name, *row])[1:])
    return rows


def features(scratch: Path, size: int) -> None:
    for dimensions, large, place in ((2, size, "the plane"), (3, size // 5, "space")):
        # The small size comes first, and loads what the large one would otherwise pay for.
        small, big = (_columns(scratch, count, dimensions) for count in (_SMALL, large))
        names = ["no settings", *_features(large, dimensions)]
        ways = [f"{way}, {n:,}" for n in (_SMALL, large) for way in ("command", "Python")]
        measure.table(
            f"Processor time of each setting over that of the plain run, in {place}",
            ["setting", *ways],
            [[name, *a, *b] for name, a, b in zip(names, small, big, strict=True)],
        )
