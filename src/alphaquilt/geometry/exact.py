"""Exact arithmetic on sums and products of doubles, for the cases that no filter can decide.

A number is an array: its exponent e, then digits d[i] in [-B/2, B/2) with B = 2^26, and its value
is the sum of d[i] B^(e + i). The last digit is not zero, so it has the number's sign.
"""

import math

import numpy as np

from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.jit import allocating, bits_of, float_of, signed

Point = tuple[float, float]

_BITS = 26
_HALF = 1 << (_BITS - 1)
_LARGEST = float(np.finfo(np.float64).max)


@allocating
def _carried(number: Ints) -> Ints:
    carry = 0
    length = 1
    for i in range(1, len(number)):
        total = number[i] + carry
        carry = (total + _HALF) >> _BITS
        number[i] = total - (carry << _BITS)
        if number[i] != 0:
            length = i + 1
    return number[:length]


@allocating
def number_of(x: float) -> Ints:
    fraction, exponent = math.frexp(x)
    mantissa = int(fraction * 2.0**53)
    shift = (exponent - 53) % _BITS
    number = np.zeros(5, np.int64)
    number[0] = (exponent - 53) // _BITS
    number[1] = (mantissa & ((1 << _BITS) - 1)) << shift
    number[2] = (mantissa >> _BITS) << shift
    return _carried(number)


@allocating
def _combined(a: Ints, b: Ints, factor: int) -> Ints:
    """a + factor * b, for a factor of 1 or -1."""
    exponent = min(a[0], b[0])
    total = np.zeros(max(a[0] + len(a), b[0] + len(b)) - exponent + 1, np.int64)
    total[0] = exponent
    for i in range(1, len(a)):
        total[a[0] - exponent + i] = a[i]
    for i in range(1, len(b)):
        total[b[0] - exponent + i] += factor * b[i]
    return _carried(total)


@allocating
def plus(a: Ints, b: Ints) -> Ints:
    return _combined(a, b, signed(1))


@allocating
def minus(a: Ints, b: Ints) -> Ints:
    return _combined(a, b, signed(-1))


@allocating
def times(a: Ints, b: Ints) -> Ints:
    product = np.zeros(len(a) + len(b), np.int64)
    product[0] = a[0] + b[0]
    for i in range(1, len(a)):
        for j in range(1, len(b)):
            product[i + j - 1] += a[i] * b[j]
    return _carried(product)


@allocating
def sign(number: Ints) -> int:
    return 0 if len(number) == 1 else 1 if number[-1] > 0 else -1


@allocating
def _vector(a: Point, b: Point) -> tuple[Ints, Ints]:
    return minus(number_of(b[0]), number_of(a[0])), minus(number_of(b[1]), number_of(a[1]))


@allocating
def _cross(u: tuple[Ints, Ints], v: tuple[Ints, Ints]) -> Ints:
    return minus(times(u[0], v[1]), times(u[1], v[0]))


@allocating
def _dot(u: tuple[Ints, Ints], v: tuple[Ints, Ints]) -> Ints:
    return plus(times(u[0], v[0]), times(u[1], v[1]))


@allocating
def orientation(a: Point, b: Point, c: Point) -> int:
    return sign(_cross(_vector(c, a), _vector(c, b)))


@allocating
def cosine_sign(a: Point, b: Point, apex: Point) -> int:
    return sign(_dot(_vector(apex, a), _vector(apex, b)))


@allocating
def circle_side(a: Point, b: Point, c: Point, d: Point) -> int:
    u, v, w = _vector(d, a), _vector(d, b), _vector(d, c)
    total = plus(times(_dot(u, u), _cross(v, w)), times(_dot(v, v), _cross(w, u)))
    return sign(plus(total, times(_dot(w, w), _cross(u, v))))


@allocating
def _leading(number: Ints) -> tuple[float, int]:
    """A double and an exponent of two that give the number to within a few last places."""
    value = 0.0
    for i in range(max(1, len(number) - 4), len(number)):
        value = value * 2.0**-_BITS + number[i]
    return value, (number[0] + len(number)) * _BITS


@allocating
def _rounds_above(numerator: Ints, denominator: Ints, bits: int) -> bool:
    """Whether the ratio rounds to more than the finite double with these bits."""
    spacing = math.ldexp(1.0, max(bits >> 52, 1) - 1075)
    midpoint = plus(number_of(float_of(bits)), times(number_of(spacing), number_of(0.5)))
    side = sign(minus(numerator, times(midpoint, denominator)))
    return side > 0 or (side == 0 and bits & 1 == 1)


@allocating
def rounded_ratio(numerator: Ints, denominator: Ints) -> float:
    """The double nearest to a ratio of positive numbers, ties to even."""
    top, top_exponent = _leading(numerator)
    bottom, bottom_exponent = _leading(denominator)
    bits = bits_of(min(math.ldexp(top / bottom, top_exponent - bottom_exponent), _LARGEST))
    while bits <= bits_of(_LARGEST) and _rounds_above(numerator, denominator, bits):
        bits += 1
    while bits > 0 and not _rounds_above(numerator, denominator, bits - 1):
        bits -= 1
    return float_of(bits)


@allocating
def edge_radius(a: Point, b: Point) -> float:
    u = _vector(a, b)
    return rounded_ratio(_dot(u, u), number_of(4.0))


@allocating
def triangle_radius(a: Point, b: Point, c: Point) -> float:
    u, v, w = _vector(a, b), _vector(a, c), _vector(b, c)
    area = times(_cross(u, v), number_of(2.0))
    return rounded_ratio(times(times(_dot(u, u), _dot(v, v)), _dot(w, w)), times(area, area))
