"""Numbers as unevaluated sums of two doubles (Dekker 1971), good to about 104 bits.

Barring underflow, `add` errs by at most 2^-104 (|a| + |b|), and `multiply` and `divide` by at
most 2^-102 of their result.
"""

from alphaquilt.numerics.jit import bits_of, float_of, fma, inlined

Wide = tuple[float, float]

# Covers the rounding of any formula in this package, relative to the size of its terms.
RELATIVE_ERROR = 2.0**-96
# Covers whatever underflows once the largest operand has been scaled to about 1.
ABSOLUTE_ERROR = 2.0**-900


@inlined
def exact_sum(a: float, b: float) -> Wide:
    high = a + b
    b_part = high - a
    return high, (a - (high - b_part)) + (b - b_part)


@inlined
def difference(a: float, b: float, scale: float) -> Wide:
    """(a - b) * scale, exact when the scale is a power of two and nothing underflows."""
    high, low = exact_sum(a, -b)
    return high * scale, low * scale


@inlined
def _renormalised(high: float, low: float) -> Wide:
    total = high + low
    return total, low - (total - high)


@inlined
def add(a: Wide, b: Wide) -> Wide:
    high, low = exact_sum(a[0], b[0])
    return exact_sum(high, low + (a[1] + b[1]))


@inlined
def multiply(a: Wide, b: Wide) -> Wide:
    high = a[0] * b[0]
    return _renormalised(high, fma(a[0], b[0], -high) + fma(a[0], b[1], a[1] * b[0]))


@inlined
def divide(a: Wide, b: Wide) -> Wide:
    high = a[0] / b[0]
    remainder = fma(-high, b[0], a[0]) + fma(-high, b[1], a[1])
    return _renormalised(high, remainder / b[0])


@inlined
def cross(ux: Wide, uy: Wide, vx: Wide, vy: Wide) -> Wide:
    return add(multiply(ux, vy), multiply((-uy[0], -uy[1]), vx))


@inlined
def squared_length(x: Wide, y: Wide) -> Wide:
    return add(multiply(x, x), multiply(y, y))


@inlined
def unit_scale(size: float) -> float:
    """The power of two that brings a positive size into [1, 2), or below if it is subnormal."""
    return float_of((2046 - (bits_of(size) >> 52)) << 52)


@inlined
def _lowest_bit(x: float) -> float:
    if x == 0.0:
        return float("inf")
    x = abs(x)
    bits = bits_of(x)
    return x if bits & ((1 << 52) - 1) == 0 else x - float_of(bits & (bits - 1))


@inlined
def grain(a: tuple[float, float], b: tuple[float, float]) -> float:
    """The largest power of two that divides both coordinates of a - b."""
    x, y = exact_sum(a[0], -b[0]), exact_sum(a[1], -b[1])
    return min(_lowest_bit(x[0]), _lowest_bit(x[1]), _lowest_bit(y[0]), _lowest_bit(y[1]))
