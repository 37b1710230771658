"""A barcode as a fixed row of numbers and as vectors on a grid, all in radii, as GUDHI has them.

Bars are read a block at a time. No more is held than one number for each.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.blocks import BLOCK_ROWS, blocks
from alphaquilt.analysis.barcode.candidates import Candidates, radii
from alphaquilt.analysis.cohort.vectors import add_tents, bells
from alphaquilt.analysis.significance.criteria import HoleCriteria, Measured
from alphaquilt.analysis.significance.ranking import lasts
from alphaquilt.artifacts.features import CURVE_POINTS, IMAGE_POINTS, LANDSCAPES, Vectors
from alphaquilt.numerics.arrays import Floats, Ints

_QUANTITIES: dict[str, Callable[[Floats], Floats]] = {
    "birth": lambda bars: bars[:, 0],
    "death": lambda bars: bars[:, 1],
    "midpoint": lambda bars: (bars[:, 0] + bars[:, 1]) / 2,
    "lifespan": lambda bars: bars[:, 1] - bars[:, 0],
}
# Every H0 bar is born at 0, and a constant column is a nuisance to most models.
_MEASURED = (list(_QUANTITIES)[1:], list(_QUANTITIES))
_QUANTILES = {"min": 0, "p10": 0.1, "p25": 0.25, "median": 0.5, "p75": 0.75, "p90": 0.9, "max": 1}
_STATISTICS = ("mean", "std", *_QUANTILES)
COLUMNS = (
    *(f"h{d}_{name}" for name in ("count", "entropy") for d in (0, 1)),
    *(f"h{d}_{name}_{of}" for d in (0, 1) for name in _MEASURED[d] for of in _STATISTICS),
)
H2_COLUMNS = tuple(name.replace("h1", "h2") for name in COLUMNS if name.startswith("h1"))
_NUDGE = 1e-9


class Grid(NamedTuple):
    """It ends at the radius. It starts at 0, or as far below if weights put births there."""

    radius: float
    is_signed: bool = False

    @property
    def start(self) -> float:
        return -self.radius if self.is_signed else 0.0

    def places(self, count: int) -> Floats:
        return np.linspace(self.start, self.radius, count)


class Diagram(NamedTuple):
    """The bars of one dimension, which may be a view. Those that only rounding made are none."""

    bars: Any  # as the barcode has them, or else `Candidates`
    filtration: str
    is_plain: bool = True  # then every component is born at 0
    point_kind: str = ""
    rounding: float = 0.0  # that of the coordinates
    within: HoleCriteria | None = None  # whose ranges choose the bars, if not all count

    def blocks(self) -> Iterator[Floats]:
        """As radii."""
        if isinstance(self.bars, Candidates):
            return (block for _, block in self.bars.blocks())
        return (radii(block, self.filtration) for block in blocks(self.bars))

    def read(self) -> "Diagram":
        """Once, in place of at every pass, unless the bars are many."""
        if len(self.bars) > BLOCK_ROWS:
            return self
        bars = np.concatenate([np.empty((0, 2)), *self.blocks()])
        return self._replace(bars=bars, filtration="radius")

    def finite(self) -> Iterator[Floats]:
        """Blocks of the bars that die."""
        for block in self.blocks():
            counts = (block[:, 1] < np.inf) & lasts(block, self.point_kind, self.rounding)
            if self.within:
                counts &= self.within.in_range(Measured(*block.T))
            yield block if counts.all() else block.compress(counts, axis=0)

    def endless(self) -> Floats:
        """The births of the others."""
        return np.concatenate([[], *(block[block[:, 1] == np.inf, 0] for block in self.blocks())])


def _ascending(finite: Iterable[Floats], most: int, quantity: str) -> Floats:
    values, count = np.empty(most), 0
    for block in finite:
        values[count : count + len(block)] = _QUANTITIES[quantity](block)
        count += len(block)
    values[:count].sort()
    return values[:count]


class _Spread(NamedTuple):
    size: int
    statistics: dict[str, float]
    reached: Ints  # how many values are at most each point of a grid
    entropy: float


def features(
    diagram: Diagram, dimension: int, grid: Grid, volume: float = 0
) -> tuple[dict[str, float], Vectors]:
    """Its share of COLUMNS, and its vectors. In a box of this volume, amounts are per volume."""

    def spread(quantity: str) -> _Spread:
        values = _ascending(held or diagram.finite(), len(diagram.bars), quantity)
        entropy = _entropy(values) if quantity == "lifespan" else math.nan
        reached = np.searchsorted(values, places, "right")
        return _Spread(len(values), _statistics(values), reached, entropy)

    places, unit = grid.places(CURVE_POINTS), volume or 1
    # A lattice's radius may be a place on the grid, and rounding must not decide its side.
    places += _NUDGE * np.abs(places)
    held = list(diagram.finite()) if len(diagram.bars) <= BLOCK_ROWS else []
    endless = np.zeros(int(not dimension)) if diagram.is_plain else np.sort(diagram.endless())
    if dimension or not diagram.is_plain:
        spreads = {quantity: spread(quantity) for quantity in _QUANTITIES}
        born = spreads["birth"].reached
    else:
        whole = spread("lifespan")
        half = whole._replace(statistics={name: x / 2 for name, x in whole.statistics.items()})
        spreads, born = (
            {"death": whole, "midpoint": half, "lifespan": whole},
            whole.size * (places >= 0),
        )
    count, _, _, entropy = spreads["lifespan"]
    # Twice the bars have log 2 more entropy.
    entropy -= math.log(unit) if count else 0
    count += len(endless)
    row = {"count": count / volume if volume else count, "entropy": entropy}
    for quantity, each in spreads.items():
        row |= {f"{quantity}_{name}": value for name, value in each.statistics.items()}
    alive = born + np.searchsorted(endless, places, "right") - spreads["death"].reached

    span = grid.radius - grid.start
    step, pixel = span / (CURVE_POINTS - 1), span / (IMAGE_POINTS - 1)
    tents = np.zeros((CURVE_POINTS, LANDSCAPES))
    image = np.zeros((IMAGE_POINTS, IMAGE_POINTS if dimension else 1))
    for block in held or diagram.finite():
        add_tents((block - grid.start) / step, tents)
        _add_bells((block - (grid.start if dimension else block[:, :1])) / pixel, image)
    vectors: dict[str, Any] = {
        "betti": alive / volume if volume else alive,
        "landscape": tents.T * (step * math.sqrt(2)),
        "image": image.squeeze() / (2 * math.pi * pixel * unit),
    }
    named = {f"h{dimension}_{name}": value for name, value in row.items()}
    return named, {f"{name}_{dimension}": vector for name, vector in vectors.items()}


def _add_bells(bars: Floats, image: Floats) -> None:
    """At each bar's lifespan and birth, a bell one pixel wide and as high as the lifespan."""
    births, lifespans = bars[:, 0].copy(), bars[:, 1] - bars[:, 0]
    # A product any larger would wake the threads of BLAS, which then spin.
    for span in (slice(at, at + 512) for at in range(0, len(bars), 512)):
        down = bells(lifespans[span], lifespans[span], image.shape[0])
        image += down.T @ bells(births[span], np.ones(len(down)), image.shape[1])


def _statistics(ascending: Floats) -> dict[str, float]:
    if not len(ascending):
        return dict.fromkeys(_STATISTICS, 0.0)
    mean = float(ascending.mean())
    # In units of the greatest, the squares neither overflow nor vanish.
    unit = float(max(ascending[-1], -ascending[0])) or 1.0
    squares = sum(float(np.square((block - mean) / unit).sum()) for block in blocks(ascending))
    quantiles = {name: _quantile(ascending, share) for name, share in _QUANTILES.items()}
    return {"mean": mean, "std": unit * math.sqrt(squares / len(ascending)), **quantiles}


def _quantile(ascending: Floats, share: float) -> float:
    place = share * (len(ascending) - 1)
    low, high = ascending.item(math.floor(place)), ascending.item(math.ceil(place))
    return low + (high - low) * (place % 1)


def _entropy(lifespans: Floats) -> float:
    total = lifespans.sum()
    shares = (block[block > 0] / total for block in blocks(lifespans))
    return abs(sum(float((share * np.log(share)).sum()) for share in shares))


def reach(diagrams: Sequence[Diagram], standing_out: Floats) -> float:
    """A radius that is past the bulk of a cloud's deaths, and past those that stand out.

    Long bars alone do not count, since a few far points make them. With weights, it is also as
    far as the first birth is below 0.
    """
    deaths = (_ascending(each.finite(), len(each.bars), "death") for each in diagrams)
    bulk = max(_quantile(values, 0.95) if len(values) else 0 for values in deaths)
    first = 0 if diagrams[0].is_plain else diagrams[0].endless().min(initial=0)
    return max(1.5 * bulk, 1.1 * float(standing_out.max(initial=0)), -1.1 * first)


def grid_radius(reaches: Sequence[float]) -> float:
    """Enough for nine clouds in ten, in two digits so that it is easy to copy."""
    known = [value for value in reaches if value > 0]
    return float(f"{np.quantile(known, 0.9, method='inverted_cdf'):.2g}") if known else 1.0
