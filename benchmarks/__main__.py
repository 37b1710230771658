"""Measure alphaquilt beside its peers, check that the barcodes agree, and print Markdown tables."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from alphaquilt.numerics import cache
from benchmarks import (
    chance,
    cohorts,
    comparing,
    engines,
    features,
    files,
    geometry,
    glued_runs,
    holes,
    large,
    measure,
    peers,
    pores,
    questions,
    small_runs,
    space,
    tenfold,
    voids,
    zones,
)

PARTS = {
    "kinds": peers.kinds,
    "sizes": peers.sizes,
    "cohorts": cohorts.cohorts,
    "comparing": comparing.comparing,
    "small_runs": small_runs.small_runs,
    "holes": holes.holes,
    "significance": holes.significance,
    "types": questions.types,
    "nulls": chance.nulls,
    "cleaning": questions.cleaning,
    "rings": questions.rings,
    "slide": questions.slide,
    "tenfold": tenfold.tenfold,
    "zones": zones.zones,
    "geometry": geometry.geometry,
    "features": features.features,
    "files": files.files,
    "large": large.large,
    "largest": large.largest,
    "boxes": engines.boxes,
    "surfaces": engines.surfaces,
    "small": engines.small,
    "since_release": engines.since_release,
    "pores": pores.pores,
    "space": space.space,
    "space_cohort": glued_runs.space_cohort,
    "space_tenfold": glued_runs.space_tenfold,
    "space_largest": glued_runs.space_largest,
    "longest_path": glued_runs.longest_path,
    "methods": glued_runs.methods,
    "void_alarms": voids.void_alarms,
    "planted_voids": voids.planted_voids,
}


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(PARTS)}; default all")
    parser.add_argument(
        "--size", type=float, default=1e6, help="the base size; some parts take up to 300 times it"
    )
    parser.add_argument("--plot", type=Path, default=Path("results/benchmark.png"))
    parser.add_argument("--scratch", type=Path, help="a folder with 75 GB free, for the largest")
    given = parser.parse_args()
    parts = PARTS | {"sizes": partial(peers.sizes, picture=given.plot)}
    if unknown := set(given.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if not measure.has_oineus():
        print("Oineus is left out: it needs the packages oineus and diode.")
    cache.warm_up()
    for name in given.parts or parts:
        with tempfile.TemporaryDirectory(dir=given.scratch) as scratch, measure.steal_reported():
            parts[name](Path(scratch).absolute(), int(given.size))


if __name__ == "__main__":
    main()
