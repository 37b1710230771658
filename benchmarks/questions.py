"""How well shuffled types, cleaning and a census do on made-up clouds.

Every cloud has a seed of its own, and nothing in the product was tuned on these.
"""

import math
import zlib
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import alphaquilt
from alphaquilt.analysis.significance.null_table import SIGNIFICANT
from alphaquilt.numerics.arrays import Flags, Floats
from benchmarks import measure
from benchmarks.chance import INDEPENDENT, Kind, Random, clumps, hard_core, uniform

_CELLS = 5000
_TEAR, _NEST = (0.3, 0.3), (0.7, 0.7)
_PORE = 108


def _randoms(name: str, count: int) -> Iterator[Random]:
    return (np.random.default_rng([zlib.crc32(name.encode()), seed]) for seed in range(count))


def _within(points: Floats, centre: tuple[float, float], radius: float) -> Flags:
    return np.hypot(*(points - centre).T) < radius


def _without(points: Floats, centre: tuple[float, float], radius: float) -> Floats:
    return points[~_within(points, centre, radius)]


def _stands_out(holes: Any) -> bool:
    return bool((holes["p_value"] <= SIGNIFICANT).any())


def _share(flags: list[bool]) -> str:
    return f"{np.mean(flags):.1%} of {len(flags):,}"


TISSUES: dict[str, Kind] = {
    "uniform": uniform,
    "with a tear": lambda n, axes, rng: _without(rng.random((2 * n, axes)), _TEAR, 0.15)[:n],
    "clustered": partial(clumps, size=50, blur=0.25, law="fixed"),
    "hard-core": hard_core,
}


def _shuffled(cells: Floats, is_own: Flags, rank: str = "auto", **cleaning: Any) -> Any:
    return alphaquilt.persistence(cells[is_own], **cleaning).holes(others=cells[~is_own], rank=rank)


def alarms_by_types(tissue: str, cells: int, share: float, trials: int, **cleaning: Any) -> str:
    def is_alarm(rng: Random) -> bool:
        points = TISSUES[tissue](cells, 2, rng)
        return _stands_out(_shuffled(points, rng.random(len(points)) < share, **cleaning))

    return _share(list(map(is_alarm, _randoms(f"{tissue} {cells} {share} {cleaning}", trials))))


def exclusions_found(rank: str, has_tear: bool, trials: int) -> str:
    def is_found(rng: Random) -> bool:
        points = TISSUES["with a tear" if has_tear else "uniform"](_CELLS, 2, rng)
        is_own = (rng.random(len(points)) < 0.25) & ~_within(points, _NEST, 0.08)
        holes = _shuffled(points, is_own, rank)
        return _stands_out(holes[_within(np.column_stack([holes["x"], holes["y"]]), _NEST, 0.08)])

    return _share(list(map(is_found, _randoms(f"exclusion {has_tear}", trials))))


def types(scratch: Path, size: int) -> None:
    cases = {
        "5,000 cells, a quarter of the type": (_CELLS, 0.25, {}),
        "500 cells, four fifths": (500, 0.8, {}),
        "500 cells, a quarter, `strays=2`": (500, 0.25, {"strays": 2}),
    }
    rows = [
        measure.progress([name, *(alarms_by_types(t, n, share, 1000, **more) for t in TISSUES)])
        for name, (n, share, more) in cases.items()
    ]
    measure.table("False alarms, with types given at random", ["cloud", *TISSUES], rows)
    measure.table("The same, for whole traces of blinks", ["alarms"], [[alarms_by_traces(200)]])
    ranks = "others", "ratio", "radius", "lifespan"
    rows = [
        measure.progress([name, *(exclusions_found(rank, has_tear, 100) for rank in ranks)])
        for name, has_tear in (("alone", False), ("beside a tear of radius 0.15", True))
    ]
    measure.table("An exclusion of radius 0.08 is found, by rank", ["it is", *ranks], rows)


def alarms_by_traces(trials: int) -> str:
    """Two channels, given at random to 200 traces of ten blinks."""

    def is_alarm(rng: Random) -> bool:
        xy = clumps(2000, 2, rng, 10, 0.1, "fixed")
        table = {"x [nm]": xy[:, 0], "y [nm]": xy[:, 1], "tid": np.arange(2000) // 10}
        table |= {"uncertainty [nm]": np.full(2000, 0.01), "frame": np.arange(2000)}
        table["channel"] = rng.integers(2, size=200).repeat(10)
        result = alphaquilt.persistence(pd.DataFrame(table), where="channel=0", types="channel")
        return _stands_out(result.holes(1))

    return _share(list(map(is_alarm, _randoms("traces", trials))))


def alarms_in_blinks(blinks: int, blur: float, thin: float | None, trials: int) -> str:
    """A thousand molecules, thinned by so many blurs, or else merged. A blur is in spacings."""
    alarms = []
    for rng in _randoms(f"blinks {blinks} {blur}", trials):
        points = clumps(1000 * blinks, 2, rng, blinks, blur, "fixed")
        ids = np.arange(len(points)) // blinks if thin is None else None
        distance = thin * blur / math.sqrt(1000) if thin else None
        alarms.append(
            _stands_out(alphaquilt.persistence(points, merge=ids, thin=distance).holes(1))
        )
    return f"{np.mean(alarms):.1%}"


def alarms_without_strays(kind: str, strays: float, trials: int) -> str:
    clouds = (
        INDEPENDENT[kind](1000, 2, rng) for rng in _randoms(f"strays {kind} {strays}", trials)
    )
    return _share([_stands_out(alphaquilt.persistence(p, strays=strays).holes(1)) for p in clouds])


def void_radii(left: float, strays: float | None, trials: int) -> str:
    """The widest hole's radius over the true one, where a void has kept a share of its points."""

    def radius(rng: Random) -> float:
        points = rng.random((_CELLS, 2))
        stays = ~_within(points, (0.5, 0.5), 0.15) | (rng.random(len(points)) < left)
        bars = alphaquilt.persistence(points[stays], strays=strays).bars(1)
        return math.sqrt(bars[:, 1].max()) / 0.15

    radii = np.array(list(map(radius, _randoms(f"void {left}", trials))))
    return f"{radii.mean():.2f} ({np.mean(radii >= 0.9):.0%} reach 0.9)"


def cleaning(scratch: Path, size: int) -> None:
    ways = {"as they are": 0, "`merge`": None, "`thin`, twice the blur": 2, "three times": 3}
    rows = [
        measure.progress(
            [f"{n} times, by {blur}", *(alarms_in_blinks(n, blur, w, 400) for w in ways.values())]
        )
        for n, blur in ((5, 0.25), (20, 0.25), (20, 0.15))
    ]
    title = "False alarms in 400 clouds of molecules that blink"
    measure.table(title, ["seen, blurred", *ways], rows)
    rows = [
        measure.progress([f"{left:.0%}", *(void_radii(left, s, 200) for s in (None, 2))])
        for left in (0.01, 0.03)
    ]
    measure.table(
        "The radius found of a void", ["points left in it", "as it is", "`strays=2`"], rows
    )
    rows = [
        measure.progress(
            [f"{strays}", *(alarms_without_strays(kind, strays, 500) for kind in INDEPENDENT)]
        )
        for strays in (2, 1.5)
    ]
    measure.table(
        "False alarms among 1,000 points without strays", ["`strays`", *INDEPENDENT], rows
    )


def pores(rng: Random, blur: float, labelled: float, count: int = 49) -> tuple[Floats, Floats]:
    """Rings of eight corners, each seen a dozen times if it is labelled; and their centres."""
    side = math.isqrt(count)
    centres = 250 * (np.indices((side, side)).reshape(2, -1).T + 0.4 * rng.random((count, 2)))
    angles = rng.uniform(0, 2 * math.pi, (count, 1)) + np.arange(8) * math.pi / 4
    corners = centres[:, None] + _PORE / 2 * np.stack([np.cos(angles), np.sin(angles)], axis=2)
    seen = rng.normal(corners[rng.random(angles.shape) < labelled].repeat(12, axis=0), blur)
    return np.concatenate([seen, 250 * side * rng.random((count, 2))]), centres


def rings(scratch: Path, size: int) -> None:
    rows = []
    for blur, labelled in ((5, 1.0), (8, 0.85), (12, 0.85), (8, 0.7)):
        fields = (pores(rng, blur, labelled)[0] for rng in _randoms(f"pores {blur} {labelled}", 20))
        holes = np.concatenate(
            [alphaquilt.persistence(p).holes(hole_radius="15..60") for p in fields]
        )
        found = holes[np.isfinite(holes["diameter"])]
        medians = (np.median(size) for size in (2 * found["death_radius"], found["diameter"]))
        near = np.mean(np.abs(found["diameter"] / _PORE - 1) <= 0.1)
        counts = f"{len(holes):,}", f"{len(found):,}"
        rows.append(
            [f"{blur}", f"{labelled:.0%}", *counts, *map("{:.0f}".format, medians), f"{near:.0%}"]
        )
    header = [
        "blur",
        "corners seen",
        "holes",
        "rings",
        "twice the radius",
        "diameter",
        "within 10%",
    ]
    measure.table(f"980 pores of diameter {_PORE}, with `hole_radius=15..60`", header, rows)


SLIDE: dict[str, dict[str, Any]] = {
    "`types`, a quarter of the type": {"where": "type=0", "types": "type"},
    "`strays`": {"strays": 2},
    "`merge` and `thin`": {"merge": "id", "thin": 1},
}


def slide_file(count: int, scratch: Path) -> Path:
    """Points 10 apart, a tenth of them in pairs, with a nest almost free of type 0."""
    rng, side = np.random.default_rng(0), 10 * math.sqrt(count)
    xy, kinds, ids = side * rng.random((count, 2)), rng.integers(0, 4, count), np.arange(count)
    kinds[_within(xy, (side / 2, side / 2), 200)] = 1
    twins = ids[1 : count // 10 : 2].copy()
    xy[twins], ids[twins] = rng.normal(xy[twins - 1], 0.5), twins - 1
    table = np.rec.fromarrays([*xy.T, kinds, ids], names="x,y,type,id")
    return measure.saved(table, scratch)


def slide_row(name: str, cloud: Path) -> list[str]:
    flow = measure.whole_run(cloud.with_name("run"), points=cloud, **SLIDE[name])
    costs = measure.stage_costs(cloud.with_name("run") / "results" / cloud.stem)
    peak = max(flow.peak, *(cost.peak for cost in costs.values()))
    return measure.progress([name, f"{flow.seconds:.0f} s", f"{peak / 1e9:.2f} GB"])


def slide(scratch: Path, size: int) -> None:
    cloud = slide_file(10 * size, scratch)
    rows = [slide_row(name, cloud) for name in SLIDE]
    measure.table(f"{10 * size:,} rows, with the report", ["with", "time", "largest job"], rows)
