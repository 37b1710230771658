"""The primitive cell of a periodic cloud, whose features are those of every larger cell."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.barcode import Barcode
from alphaquilt.analysis.barcode.blocks import blocks
from alphaquilt.analysis.barcode.space import Space, space_of
from alphaquilt.engines.common.run import Store
from alphaquilt.numerics.arrays import Floats, Ints

MOST_POINTS = 200_000
# Places match within this share of the spacing, which allows for the few digits of a CIF.
_ALIKE = 1e-3


class PrimitiveCell(NamedTuple):
    xy: Floats
    weights: Floats | None
    box: Floats
    point_kind: str

    def computed(self) -> Store:
        """With every record of its run, in radii."""
        from alphaquilt.engines.common.memory import run_all
        from alphaquilt.engines.gluing.arrays import in_memory

        run = in_memory(self.xy, filtration="radius", weights=self.weights, box=self.box)
        run_all(run, keep=True)
        partition = replace(run.store.load("partition"), point_kind=self.point_kind)
        run.store.save(run.method.kinds["partition"], partition)
        return run.store


def may_repeat(barcode: Barcode, filtration: str) -> bool:
    """If a cloud repeats within its box, then so does its widest hole."""
    volume, top = barcode.space.volume, barcode.dimensions
    if not volume or barcode.distinct_points > MOST_POINTS:
        return False
    deaths = (block[block[:, 1] < np.inf, 1] for block in blocks(barcode.pairs[top - 1].bars))
    ends = np.array([barcode.bars(top)[0, 0], np.concatenate([[-np.inf], *deaths]).max()])
    widest, second = ends * np.abs(ends) if filtration == "radius" else ends
    spacing = (volume / barcode.distinct_points) ** (1 / top)
    return widest - second <= 10 * _ALIKE * (spacing**2 + abs(widest))


def primitive_cell(store: Store) -> PrimitiveCell | None:
    """None if no translation but those of its box takes the cloud to itself."""
    from alphaquilt.engines.gluing.geometry.periodic import cell_of

    partition = store.load("partition")
    space, found = space_of(partition), None
    xy, _, weights = space.all_points(store)
    tolerance = _ALIKE * (space.volume / len(xy)) ** (1 / space.dimensions)
    while (images := _translation(space, xy, weights, tolerance)) is not None:
        xy, weights, box = _folded(space.cell, xy, weights, images)
        found = PrimitiveCell(xy, weights if space.is_weighted else None, box, partition.point_kind)
        space = space._replace(cell=cell_of(box, len(box))[:, : len(box)])
        xy = space.wrapped(xy)
    return found


def _translation(space: Space, xy: Floats, weights: Floats, tolerance: float) -> Ints | None:
    """Where a translation that takes the cloud to itself takes each point."""
    from alphaquilt.geometry.neighbours import tree_of

    def matches(points: Ints, moves: Floats) -> Ints:
        places, found = xy[points] + moves, np.full(len(points), -1)
        place, point, _ = space.inside(tree, places, np.full(len(places), tolerance**2))
        is_alike = weights[point] == weights[points[place]]
        found[place[is_alike]] = point[is_alike]
        return found

    _, kinds, counts = np.unique(weights, return_inverse=True, return_counts=True)
    if np.gcd.reduce(counts) == 1:
        return None
    rarest, tree = xy[kinds == counts.argmin()], tree_of(xy)
    moves, every = rarest[1:] - rarest[0], np.arange(len(xy))
    while len(moves):
        images = matches(every, moves[0])
        if images.min() >= 0:
            return images if len(np.unique(images)) == len(images) else None
        # A point that one translation takes to nowhere rules out most others too.
        moves = moves[1:][matches(np.full(len(moves) - 1, images.argmin()), moves[1:]) >= 0]
    return None


def _folded(
    cell: Floats, xy: Floats, weights: Floats, images: Ints
) -> tuple[Floats, Floats, Floats]:
    """The points and the box in which each point and its images are one, at their mean."""
    firsts, further = np.arange(len(xy)), images
    for _ in range(len(xy).bit_length()):
        firsts, further = np.minimum(firsts, firsts[further]), further[further]
    kept, orbit, sizes = np.unique(firsts, return_inverse=True, return_counts=True)
    order, inverse = int(sizes[0]), np.linalg.inv(cell)
    # Round its orbit a point goes a whole number of cells, whatever the error of each step.
    steps = (xy[images] - xy)[firsts == 0] @ inverse
    turns = np.rint((steps - np.rint(steps - steps[0])).sum(axis=0)).astype(np.int64)
    box = _basis(np.vstack([order * np.eye(len(cell), dtype=np.int64), turns])) @ cell / order
    apart = (xy - xy[firsts]) @ np.linalg.inv(box)
    errors = np.column_stack([np.bincount(orbit, axis) for axis in (apart - np.rint(apart)).T])
    return xy[kept] + errors / sizes[:, None] @ box, weights[kept], box


def _basis(vectors: Ints) -> Ints:
    """Of the lattice that the rows generate, by Euclid's algorithm down each column."""
    for axis in range(vectors.shape[1]):
        for other in range(axis + 1, len(vectors)):
            while vectors[other, axis]:
                vectors[axis] -= vectors[axis, axis] // vectors[other, axis] * vectors[other]
                vectors[[axis, other]] = vectors[[other, axis]]
    return vectors[:-1]
