"""A periodic box, and points wrapped into it so that every image of them is exact.

The box's vectors and the coordinates along them are rounded to whole multiples of a *quantum*, a
power of two between 2^-48 and 2^-47 of the box's size.
"""

import itertools
import math
import operator
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats, Ints

_BITS = 48
# Points are wrapped from just below 0, where no lattice has a plane, so few need exact arithmetic.
_MARGIN = math.pi * 2.0**-24
_LARGEST = 1e148


def cell_of(box: ArrayLike | None, dimensions: int) -> Floats:
    """Short rounded vectors that repeat as the box does, one for each direction that is not open.

    The box is its sides or its vectors, of which those of open directions are 0.
    """
    given = vectors_of(box, dimensions)
    vectors = given[given.any(axis=1)]
    cell = np.zeros((len(vectors), 3))
    if not len(vectors):
        return cell
    cell[:, :dimensions] = _shortened(vectors)
    lengths = np.linalg.norm(cell, axis=1)
    # What is left of vectors that are dependent but for rounding is minute.
    if lengths.min() <= 2.0**-32 * np.abs(given).max():
        raise AlphaquiltError(
            f"box={given.tolist()} is flat. Give vectors that span a cell, with 0 for a direction "
            "that is open."
        )
    return np.rint(cell / _quantum(cell)) * _quantum(cell) + 0.0


def walls_of(box: ArrayLike | None, dimensions: int) -> Floats:
    """The vectors of the box as it was given, which is the one that holes are shown in."""
    given = np.pad(vectors_of(box, dimensions), [(0, 0), (0, 3 - dimensions)])
    return given[given.any(axis=1)]


def ends_along(walls: Floats, xyz: Floats) -> Floats:
    """The least and the greatest place of the points along each vector in turn."""
    places = times(_dual(walls).T, xyz.T)
    return np.column_stack([places.min(axis=1), places.max(axis=1)]).ravel()


def corner_of(ends: Floats) -> Floats:
    """Where the box starts along each vector: at 0 if that holds the input, or else about it."""
    low, high = ends.reshape(-1, 2).T
    return np.where((low > -1e-9) & (high < 1 + 1e-9), 0.0, (low + high - 1) / 2)


def vectors_of(box: ArrayLike | None, dimensions: int) -> Floats:
    try:
        given = np.zeros(dimensions) if box is None else np.asarray(box, np.float64)
    except (TypeError, ValueError):
        given = np.empty(0)
    is_sides = given.shape == (dimensions,)
    if not (is_sides or given.shape in ((dimensions, dimensions), (dimensions**2,))):
        raise AlphaquiltError(
            f"box={box!r} does not fit points in {dimensions} dimensions. Give {dimensions} sides, "
            f"or {dimensions} vectors of {dimensions} numbers each."
        )
    size = np.abs(given).max()
    if not (size == 0 or 1 / _LARGEST <= size <= _LARGEST) or (is_sides and given.min() < 0):
        raise AlphaquiltError(
            f"box={given.tolist()} cannot be used. Give lengths from {1 / _LARGEST:g} to "
            f"{_LARGEST:g}, with 0 for a direction that is open."
        )
    return np.diag(given) if is_sides else given.reshape(dimensions, dimensions)


def _fractions(array: Any) -> Any:
    return np.vectorize(Fraction, [object])(array)


def _shortened(vectors: Floats) -> Floats:
    """Take whole multiples of the others from each vector, exactly, for as long as that helps."""
    ratios = [[x.as_integer_ratio() for x in vector] for vector in vectors.tolist()]
    unit = max(bottom for vector in ratios for _, bottom in vector)
    exact = [[top * unit // bottom for top, bottom in vector] for vector in ratios]
    is_shorter = True
    while is_shorter and min(squares := [_dot(v, v) for v in exact]) << 80 > max(squares):
        is_shorter = False
        for i in range(len(exact)):
            axes = list(zip(*exact[:i], *exact[i + 1 :], strict=True))
            for signs in itertools.product((-1, 0, 1), repeat=len(exact) - 1):
                step = [_dot(signs, axis) for axis in axes]
                along, square = _dot(exact[i], step), _dot(step, step)
                if 2 * abs(along) > square:
                    count, is_shorter = round(Fraction(along, square)), True
                    exact[i] = [x - count * y for x, y in zip(exact[i], step, strict=True)]
    return np.array([[x / unit for x in vector] for vector in exact])


def _dot(u: Sequence[int], v: Sequence[int]) -> int:
    return sum(map(operator.mul, u, v))


def _quantum(cell: Floats) -> float:
    return math.ldexp(1.0, math.frexp(np.abs(cell).max())[1] - _BITS)


def shifts_of(cell: Floats) -> Ints:
    """Of all images that can bear on the simplices of wrapped points, ascending.

    A point's power cell lies within its Voronoi cell among its own images, where the dot product
    with each vector is at most half its square. A neighbour's neighbour is four such steps away.
    """
    gram = cell @ cell.T
    reach = (2.001 * np.abs(np.linalg.inv(gram)) @ np.diag(gram)).astype(int) + 1
    places = np.indices(2 * reach + 1).reshape(len(reach), math.prod(2 * reach + 1))
    return (places.T - reach).astype(np.int8, order="C")


def axes_of(cell: Floats, dimensions: int) -> Floats:
    """Unit vectors: those of the coordinates, and those across any walls that are tilted."""
    is_tilted = np.count_nonzero(cell) > len(cell)
    across = _dual(cell).T if is_tilted else np.empty((0, 3))
    return np.vstack([np.eye(dimensions, 3), across / np.linalg.norm(across, axis=1)[:, None]])


def _dual(vectors: Floats) -> Floats:
    """What gives a place in terms of the vectors."""
    return np.asarray(np.linalg.solve(vectors @ vectors.T, vectors).T, np.float64)


def wrap(xyz: Floats, cell: Floats, name: str) -> Floats:
    """All images of a point give the same one."""
    quantum, is_along = _quantum(cell), cell.any(axis=0)
    whole, vectors = np.rint(xyz.T[is_along] / quantum), cell[:, is_along] / quantum
    inverse = _dual(vectors).T
    turns = np.floor(times(inverse, whole))
    room = 2.0**53 - (np.abs(shifts_of(cell)[0]) @ np.abs(vectors)).max()
    if not (np.abs(whole).max() < 2.0**78 and np.abs(whole - times(vectors.T, turns)).max() < room):
        raise AlphaquiltError(
            f"{name}: some points are too far from the box for their images to be exact. They must "
            "lie within 1e9 boxes of it, and within 8 along an open direction that is not an axis."
        )
    # Integers that overflow are still right modulo 2^64, and the result is small.
    high = np.floor(whole * 2.0**-32)
    integers = (high.astype(np.int64) << 32) + (whole - high * 2.0**32).astype(np.int64)
    whole = (integers - times(vectors.T.astype(np.int64), turns.astype(np.int64))).astype(float)
    places = times(inverse, whole) + _MARGIN
    turns, doubt = np.floor(places), 2.0**-42 * (times(np.abs(inverse), np.abs(whole)) + 1)
    for i in np.flatnonzero((np.abs(places - np.rint(places)) < doubt).any(axis=0)):
        turns[:, i] = _exact_turns(whole[:, i], vectors)
    wrapped = xyz.copy()
    wrapped.T[is_along] = (whole - times(vectors.T, turns)) * quantum
    return wrapped


def times(small: NDArray[Any], columns: NDArray[Any]) -> NDArray[Any]:
    """A matrix product without BLAS, whose threads would take cores that other zones are using."""
    return np.einsum("ij,jk->ik", small, columns)


def _exact_turns(point: Floats, vectors: Floats) -> list[int]:
    exact = _fractions(vectors)
    system = np.column_stack([exact @ exact.T, exact @ _fractions(point)])
    for i in range(len(system)):
        row = system[i] / system[i, i]
        system -= np.outer(system[:, i], row)
        system[i] = row
    return [math.floor(place + Fraction(_MARGIN)) for place in system[:, -1]]
