"""The exact sign of a formula, and its correctly rounded ratio, each by the cheapest sure route.

A sign is tried in doubles, then in double-doubles, then in integers of a few words. A ratio is
tried in the last two. The last resort is integers of any length.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from alphaquilt.engines.gluing.geometry import arithmetic, formulas
from alphaquilt.engines.gluing.geometry.arithmetic import DIFFERENCE, MINUS, PLUS, ZERO, Formula
from alphaquilt.geometry import doubledouble as wide
from alphaquilt.geometry import exact
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.numerics.jit import allocating, inlined, inner, unsigned

# x, y, z and the weight. In the plane, z is 0.
Point = tuple[float, float, float, float]
Points = tuple[Point, ...]


@inlined
def point(points: Floats, vertex: int) -> Point:
    v = unsigned(vertex)
    return points[v, 0], points[v, 1], points[v, 2], points[v, 3]


@inlined
def _five(points: Points) -> Points:
    """One type for every formula, so that the slow routes are compiled once."""
    return (points + points + points)[:5]


@allocating
def _exact_values(steps: Ints, points: Points) -> list[Ints]:
    values = [exact.number_of(0.0)]
    for i in range(len(steps)):
        operation, a, b = steps[i, 0], steps[i, 1], steps[i, 2]
        if operation == DIFFERENCE:
            other = values[0] if b == ZERO else exact.number_of(points[0][b])
            values.append(exact.minus(exact.number_of(points[a >> 2][a & 3]), other))
        elif operation == PLUS:
            values.append(exact.plus(values[a + 1], values[b + 1]))
        elif operation == MINUS:
            values.append(exact.minus(values[a + 1], values[b + 1]))
        else:
            values.append(exact.times(values[a + 1], values[b + 1]))
    return values


@allocating
def _exact_sign(steps: Ints, points: Points) -> int:
    return exact.sign(_exact_values(steps, points)[-1])


@allocating
def _exact_ratio(steps: Ints, points: Points, top: int, bottom: int) -> float:
    values = _exact_values(steps, points)
    sign = exact.sign(values[top + 1])
    if sign == 0:
        return 0.0
    size = values[top + 1] if sign > 0 else exact.minus(values[0], values[top + 1])
    return sign * exact.rounded_ratio(size, values[bottom + 1]) + 0.0


def _for(formula: Formula, decorator: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Functions of one name could be taken for each other when cached kernels are linked."""

    def named(function: Any) -> Any:
        function.__qualname__ = formula.__name__ + function.__name__
        return decorator(function)

    return named


def _quick_sign_of(formula: Formula) -> Callable[[Points], int]:
    estimate = arithmetic.rough_estimate(formula)

    @_for(formula, inlined)
    def _quick_sign(points: Points) -> int:
        """Or 0 if in doubt."""
        value, error = estimate(points)
        return (value > error) - (value < -error)

    return _quick_sign


def _sign_of(formula: Formula, words: int = 1) -> Callable[[Points], int]:
    """With two words a length, ties are also quick among doubles of full and unlike precision."""
    steps = np.array(arithmetic.program(formula).steps)
    estimate, in_integers = arithmetic.estimate(formula), arithmetic.integer_sign(formula, 1)
    in_long_integers = arithmetic.integer_sign(formula, words)
    rough, close = arithmetic.rough_estimate(formula), arithmetic.close_estimate(formula)

    @_for(formula, inner)
    def _in_doubt(points: Points) -> int:
        value, error = estimate(points)
        if abs(value) > error:
            return 1 if value > 0 else -1
        # A 0 is most likely a true tie, which no estimate settles.
        if value:
            value, _, error = close(points)
            if abs(value) > error:
                return 1 if value > 0 else -1
        sign, fits = in_integers(points)
        if words > 1 and not fits:
            sign, fits = in_long_integers(points)
        return sign if fits else _exact_sign(steps, _five(points))

    @_for(formula, inlined)
    def _sign(points: Points) -> int:
        value, error = rough(points)
        if abs(value) > error:
            return 1 if value > 0 else -1
        return _in_doubt(points)

    return _sign


@inlined
def _nearest(top: wide.Wide, bottom: wide.Wide, top_error: float, bottom_error: float) -> float:
    """The double that all ratios within the errors round to, or else NaN."""
    high, low = wide.divide(top, bottom)
    error = 2 * (top_error + abs(high) * bottom_error) / bottom[0] + 2.0**-100 * abs(high)
    least, most = high + (low - error), high + (low + error)
    is_sure = (least == most) & (bottom[0] > 4 * bottom_error) & (abs(high) > 2.0**-900)
    return least if is_sure else np.nan


def _ratios_of(formula: Formula) -> tuple[Callable[[Points], float], ...]:
    """A quick one with no branch, which gives NaN if in doubt, and a sure one."""
    program, estimate = arithmetic.program(formula), arithmetic.close_estimate(formula)
    steps, results = np.array(program.steps), tuple(program.results)
    in_integers = arithmetic.integer_ratio(formula, 2)

    @_for(formula, inlined)
    def _quick_ratio(points: Points) -> float:
        found = estimate(points)
        return _nearest(found[:2], found[2:4], found[4], found[5])

    @_for(formula, inner)
    def _ratio(points: Points) -> float:
        # Four points of a grid on a plane or a tube make a sliver whose volume is all rounding.
        found = in_integers(points)
        ratio = _nearest(found[:2], found[2:4], 2.0**-102 * abs(found[0]), 2.0**-102 * found[2])
        ratio = math.ldexp(ratio, int(found[4]))
        if found[5] and 2.0**-1000 < abs(ratio) < 2.0**1000:
            return ratio
        return _exact_ratio(steps, _five(points), *results)

    return _quick_ratio, _ratio


area = _sign_of(formulas.area)
volume = _sign_of(formulas.volume, 2)
in_circle = _sign_of(formulas.in_circle)
in_sphere = _sign_of(formulas.in_sphere, 2)
in_spheres = arithmetic.rough_signs(formulas.in_sphere)
vertex_clearance = _sign_of(formulas.vertex_clearance)
edge_clearance = _sign_of(formulas.edge_clearance)
triangle_clearance = _sign_of(formulas.triangle_clearance)
quick_vertex_clearance = _quick_sign_of(formulas.vertex_clearance)
quick_edge_clearance = _quick_sign_of(formulas.edge_clearance)
quick_triangle_clearance = _quick_sign_of(formulas.triangle_clearance)
quick_edge_radius, edge_radius = _ratios_of(formulas.edge_radius)
quick_triangle_radius, triangle_radius = _ratios_of(formulas.triangle_radius)
quick_tetrahedron_radius, tetrahedron_radius = _ratios_of(formulas.tetrahedron_radius)
