"""How often a hole stands out in clouds with none made in them, and with some planted.

A spacing is the side of one point's share of the room, or of one clump's.
"""

import itertools
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage
from scipy.spatial import KDTree

from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.significance.ranking import rank
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.engines.common.memory import run_all
from alphaquilt.engines.gluing.arrays import in_memory
from alphaquilt.numerics.arrays import Floats
from benchmarks import measure

Random = np.random.Generator
# From the number of points, the number of axes and a generator.
Kind = Callable[[int, int, Random], Floats]


def uniform(n: int, axes: int, rng: Random) -> Floats:
    return rng.random((n, axes))


def hard_core(n: int, axes: int, rng: Random) -> Floats:
    """Of two points nearer than half the usual spacing, the later is dropped."""
    points = rng.random((2 * n + 20, axes))
    pairs = KDTree(points).query_pairs(0.5 * (2 * n) ** (-1 / axes), output_type="ndarray")
    return np.delete(points, pairs[:, 1], axis=0)[:n]


def clumps(n: int, axes: int, rng: Random, size: int, blur: float, law: str = "poisson") -> Floats:
    """Of `size` points on average, blurred by so many spacings of their centres."""
    centres = rng.random((n // size, axes))
    laws = {"poisson": partial(rng.poisson, size), "geometric": partial(rng.geometric, 1 / size)}
    sizes = size if law == "fixed" else laws[law](len(centres))
    return rng.normal(centres.repeat(sizes, axis=0), blur * len(centres) ** (-1 / axes))


def field(n: int, axes: int, rng: Random, deviation: float, reach: float) -> Floats:
    """Independent points whose log density is noise, smoothed over `reach` spacings."""
    side = round(2 * n ** (1 / axes) / reach)
    noise = ndimage.gaussian_filter(rng.normal(size=(side,) * axes), 2, mode="wrap")
    density = np.exp(deviation * noise / noise.std()).ravel()
    cells = rng.choice(len(density), n, p=density / density.sum())
    return (np.transpose(np.unravel_index(cells, noise.shape)) + rng.random((n, axes))) / side


def pixels(n: int, axes: int, rng: Random, pitch: float, kind: Kind = uniform) -> Floats:
    """Rounded to a grid whose pitch is so many spacings."""
    across = n ** (1 / axes) / pitch
    return np.round(kind(n, axes, rng) * across) / across


def planes(n: int, axes: int, rng: Random, count: int) -> Floats:
    return np.column_stack([rng.random((n, axes - 1)), rng.integers(count, size=n) / count])


def thin_box(n: int, axes: int, rng: Random, spacings: float) -> Floats:
    return rng.random((n, axes)) * box_sides(n, axes, spacings)


def box_sides(n: int, axes: int, spacings: float) -> list[float]:
    return [1.0] * (axes - 1) + [(spacings**axes / n) ** (1 / (axes - 1))]


def without(kind: Kind, across: int | None, radius: float) -> Kind:
    """With holes of a radius in spacings: so many along each axis, or a foam 10.5 apart."""

    def cloud(n: int, axes: int, rng: Random) -> Floats:
        spacing, points = n ** (-1 / axes), kind(n, axes, rng)
        count = across or max(int(1 / (10.5 * spacing)), 1)
        centres = (np.array(list(itertools.product(range(count), repeat=axes))) + 0.5) / count
        return points[KDTree(centres).query(points)[0] > radius * spacing]

    return cloud


def among_clumps(n: int, axes: int, rng: Random) -> Floats:
    return without(partial(clumps, size=5, blur=0.25), 1, 4 * 5 ** (1 / axes))(n, axes, rng)


def blurred_ring(n: int, axes: int, rng: Random) -> Floats:
    directions = rng.normal(size=(n, axes))
    return rng.normal(directions / np.linalg.norm(directions, axis=1, keepdims=True), 0.05)


def with_a_mouth(n: int, axes: int, rng: Random) -> Floats:
    """A ball of radius 0.2, open to the outside by a channel 0.12 wide."""
    offsets = rng.random((n, axes)) - 0.5
    in_channel = (offsets[:, 0] > 0) & (np.linalg.norm(offsets[:, 1:], axis=1) < 0.06)
    return offsets[(np.linalg.norm(offsets, axis=1) > 0.2) & ~in_channel] + 0.5


INDEPENDENT: dict[str, Kind] = {
    "uniform": uniform,
    "Gaussian": lambda n, axes, rng: rng.normal(size=(n, axes)),
    "graded": lambda n, axes, rng: rng.random((n, axes)) ** [0.5, 1, 1][:axes],
    "hard-core": hard_core,
}
FINE: dict[str, Kind] = {
    **{
        f"clumps of {size} by {blur}": partial(clumps, size=size, blur=blur)
        for size, blur in ((2, 0.2), (5, 0.25), (5, 0.5), (20, 0.15))
    },
    "clumps of a geometric 10 by 0.2": partial(clumps, size=10, blur=0.2, law="geometric"),
    "each point seen 5 times, by 0.25": partial(clumps, size=5, blur=0.25, law="fixed"),
    **{
        f"field {deviation}, {reach}": partial(field, deviation=deviation, reach=reach)
        for deviation, reach in ((0.5, 1), (1, 1), (0.7, 2))
    },
}
COARSE: dict[str, Kind] = {
    **{
        f"clumps of {size} by {blur}": partial(clumps, size=size, blur=blur)
        for size, blur in ((10, 0.7), (50, 0.25), (50, 0.5))
    },
    "field 1, 3": partial(field, deviation=1, reach=3),
}
GRIDDED: dict[str, Kind] = {
    **{f"pixels of {pitch} spacings": partial(pixels, pitch=pitch) for pitch in (0.1, 0.5, 1, 1.5)},
    "the last axis on 7 planes": partial(planes, count=7),
    "the last axis on 20 planes": partial(planes, count=20),
}
# These are periodic, and so many spacings thick.
THIN = {f"a box {spacings} thick": spacings for spacings in (1, 3)}
PLANTED: dict[str, Kind] = {
    "one hole of 3 spacings": without(uniform, 1, 3),
    "nine of them": without(uniform, 3, 3),
    "a foam of them": without(uniform, None, 3),
    "a blurred ring": blurred_ring,
    "4 spacings of the clumps, among 5 by 0.25": among_clumps,
    "9 spacings, in field 1, 1": without(FINE["field 1, 1"], 1, 9),
    "a gap with a mouth": with_a_mouth,
    "4 spacings, among graded points": without(INDEPENDENT["graded"], 1, 4),
    "4 spacings, on pixels of 0.5": partial(pixels, pitch=0.5, kind=without(uniform, 1, 4)),
}
_BOXED = {name: partial(thin_box, spacings=thick) for name, thick in THIN.items()}
_KINDS = INDEPENDENT | FINE | COARSE | GRIDDED | _BOXED | PLANTED
# The axes and the points of each column. Nothing was tuned on these sizes.
_COLUMNS = (2, 600), (2, 6_000), (2, 45_000), (3, 600), (3, 6_000)
_CLOUDS = 100
# These do not fit in a cube of 6,000 points.
_TOO_WIDE = "nine of them", "a foam of them", "9 spacings, in field 1, 1"


def rankings(name: str, n: int, axes: int, seed: int) -> list[Ranking]:
    """Of one cloud of a kind: its holes, or its rings and its voids."""
    points = _KINDS[name](n, axes, np.random.default_rng([zlib.crc32(name.encode()), n, seed]))
    return ranked(points, box_sides(n, axes, THIN[name]) if name in THIN else None)


def ranked(points: Floats, box: ArrayLike | None = None) -> list[Ranking]:
    """As `holes` and `voids` have them, without their outlines."""
    run = in_memory(points, box=box)
    run_all(run)
    with barcode_in(run.store) as barcode:
        return [rank(barcode, run.filtration, "auto", k) for k in range(1, barcode.dimensions)]


def _shares(name: str, n: int, axes: int) -> list[str]:
    """For each dimension of bars, the clouds with a hole that stands out, and with no table."""
    if name in PLANTED and (n < 5_000 or (axes == 3 and name in _TOO_WIDE)):
        return [""] * (axes - 1)
    cells = []
    for found in zip(*(rankings(name, n, axes, seed) for seed in range(_CLOUDS)), strict=True):
        alarms = sum(each.standing_out > 0 for each in found)
        cells.append(f"{alarms} ({sum(each.null != 'independent' for each in found)})")
    return cells


def nulls(scratch: Path, size: int) -> None:
    header, rows = ["clouds"], []
    for axes, n in _COLUMNS:
        header += [f"{n:,}"] if axes == 2 else [f"rings, {n:,}", f"voids, {n:,}"]
    for name in _KINDS:
        cells = (cell for axes, n in _COLUMNS for cell in _shares(name, n, axes))
        rows.append(measure.progress([name, *cells]))
    title = (
        f"Of {_CLOUDS} clouds, those with a hole that stands out (and not taken for independent)"
    )
    measure.table(title, header, rows)
