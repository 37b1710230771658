"""A barcode as a fixed row of numbers and as vectors on a grid, all in radii, as GUDHI has them.

Bars are read a block at a time. No more is held than one number for each.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.blocks import blocks, spans
from alphaquilt.analysis.barcode.candidates import radii
from alphaquilt.analysis.cohort.vectors import add_tents, bells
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


class Diagram(NamedTuple):
    """The bars of one dimension, as the barcode has them. They may be a view."""

    bars: Any
    filtration: str
    is_glued: bool = False  # then bars of any dimension may be born at any value, and never die

    def finite(self) -> Iterator[Floats]:
        """Blocks of the bars that die, as radii."""
        for block in blocks(self.bars):
            dies = block[:, 1] < np.inf
            block = block if dies.all() else block.compress(dies, axis=0)
            yield radii(block, self.filtration)

    def endless(self) -> Floats:
        """The births of the others."""
        births = (block[block[:, 1] == np.inf, 0] for block in blocks(self.bars))
        return radii(np.concatenate([[], *births]), self.filtration)

    def ascending(self, quantity: str) -> Floats:
        values, count = np.empty(len(self.bars)), 0
        for block in self.finite():
            values[count : count + len(block)] = _QUANTITIES[quantity](block)
            count += len(block)
        values[:count].sort()
        return values[:count]


class _Spread(NamedTuple):
    statistics: dict[str, float]
    reached: Ints  # how many values are at most each point of a grid
    entropy: float


def _spread(diagram: Diagram, quantity: str, grid: Floats) -> _Spread:
    values = diagram.ascending(quantity)
    entropy = _entropy(values) if quantity == "lifespan" else math.nan
    return _Spread(_statistics(values), np.searchsorted(values, grid, "right"), entropy)


def features(diagram: Diagram, dimension: int, radius: float) -> tuple[dict[str, float], Vectors]:
    """Its share of COLUMNS, and its vectors on grids from 0 to the radius."""
    grid, count = np.linspace(0, radius, CURVE_POINTS), len(diagram.bars)
    endless = diagram.endless() if diagram.is_glued else np.empty(0)
    has_births = bool(dimension) or diagram.is_glued
    if len(list(spans(count))) == 1:
        # Once, in place of at every pass.
        diagram = Diagram(next(diagram.finite()), "radius")
    if has_births:
        spreads = {quantity: _spread(diagram, quantity, grid) for quantity in _QUANTITIES}
    else:
        whole = _spread(diagram, "lifespan", grid)
        half = whole._replace(statistics={name: x / 2 for name, x in whole.statistics.items()})
        spreads = {"death": whole, "midpoint": half, "lifespan": whole}
    row = {"count": count, "entropy": spreads["lifespan"].entropy}
    for quantity, spread in spreads.items():
        row |= {f"{quantity}_{name}": value for name, value in spread.statistics.items()}
    born = spreads["birth"].reached if has_births else count
    born += np.searchsorted(endless, grid, "right")

    step, pixel = radius / (CURVE_POINTS - 1), radius / (IMAGE_POINTS - 1)
    tents = np.zeros((CURVE_POINTS, LANDSCAPES))
    image = np.zeros((IMAGE_POINTS, IMAGE_POINTS if dimension else 1))
    for block in diagram.finite():
        add_tents(block / step, tents)
        _add_bells((block if dimension else block - block[:, :1]) / pixel, image)
    vectors: dict[str, Any] = {
        "betti": born - spreads["death"].reached,
        "landscape": tents.T * (step * math.sqrt(2)),
        "image": image.squeeze() / (2 * math.pi * pixel),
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
    unit = float(ascending[-1]) or 1.0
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

    Long bars alone do not count, since a few far points make them.
    """
    bulk = (_quantile(v, 0.95) if len(v := d.ascending("death")) else 0 for d in diagrams)
    return max(1.5 * max(bulk), 1.1 * float(standing_out.max(initial=0)))


def grid_radius(reaches: Sequence[float]) -> float:
    """Enough for nine clouds in ten, in two digits so that it is easy to copy."""
    known = [value for value in reaches if value > 0]
    return float(f"{np.quantile(known, 0.9, method='inverted_cdf'):.2g}") if known else 1.0
