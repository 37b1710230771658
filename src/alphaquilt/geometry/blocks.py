"""Corners of simplices, laid out coordinate by coordinate so that loops are vectorised."""

from alphaquilt.geometry.exact import Point
from alphaquilt.geometry.predicates import point
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import inlined, unsigned

# The simplices in a block, and the doubles that it takes.
BLOCK = 256
ROOM = 6 * BLOCK


@inlined
def load(block: Floats, xy: Floats, simplices: Ints, size: int) -> None:
    assert xy.shape[1] == 2 and simplices.shape[1] == size
    for i in range(len(simplices)):
        for k in range(size):
            x, y = point(xy, unsigned(simplices[i, k]))
            block[2 * k * BLOCK + i], block[(2 * k + 1) * BLOCK + i] = x, y


@inlined
def corner(block: Floats, k: int, i: int) -> Point:
    return block[2 * k * BLOCK + i], block[(2 * k + 1) * BLOCK + i]


@inlined
def corners(block: Floats, i: int) -> tuple[Point, Point, Point]:
    return corner(block, 0, i), corner(block, 1, i), corner(block, 2, i)
