"""A formula as a list of steps, and as machine code in three kinds of arithmetic.

The code is emitted straight from the steps, which spares Numba from typing thousands of operations.
Each intrinsic takes a tuple of points (x, y, z, weight), the origin first.

A result's *size* is what the formula gives if no terms cancel. After k roundings in a row, each of
relative error e, the result is within (k + 1) e of its size (Higham 2002, chapter 3).
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

Formula = Callable[..., Any]
# A step is (operation, a, b). The first subtracts inputs, and the others combine earlier steps.
DIFFERENCE, PLUS, MINUS, TIMES = range(4)
# In place of an input.
ZERO = -1
WRAPPED_BITS = 320

_DOUBLE, _WORD, _WRAPPED = ir.DoubleType(), ir.IntType(64), ir.IntType(WRAPPED_BITS)
# No length counts as shorter in a size, so that no size underflows and covers what does.
_FLOOR = 2.0**-120
_intrinsic: Any = intrinsic


class _Term(NamedTuple):
    operation: int
    a: Any
    b: Any
    degree: int  # as a length
    roundings: int

    def _sum(self, operation: int, other: "_Term") -> "_Term":
        assert self.degree == other.degree
        return _Term(operation, self, other, self.degree, max(self.roundings, other.roundings) + 1)

    def __add__(self, other: Any) -> Any:
        return self._sum(PLUS, other)

    def __sub__(self, other: Any) -> Any:
        return self._sum(MINUS, other)

    def __mul__(self, other: Any) -> Any:
        roundings = self.roundings + other.roundings + 1
        return _Term(TIMES, self, other, self.degree + other.degree, roundings)


class Program(NamedTuple):
    steps: list[tuple[int, int, int]]
    results: dict[int, _Term]  # by their steps


@functools.cache
def program(formula: Formula) -> Program:
    """With each step once, and none that the results do not need."""

    def place(term: _Term) -> int:
        operands = (term.a, term.b) if term.operation == DIFFERENCE else map(place, term[1:3])
        return places.setdefault((term.operation, *operands), len(places))

    places: dict[Any, int] = {}
    vectors = [
        [_Term(DIFFERENCE, 4 * point + axis, axis, _degree(axis), 1) for axis in range(4)]
        for point in range(1, len(inspect.signature(formula).parameters))
    ]
    found = formula(_Term(DIFFERENCE, 3, ZERO, 2, 0), *vectors)
    results = {place(term): term for term in ([found] if isinstance(found, _Term) else found)}
    return Program(list(places), results)


def _degree(input: int) -> int:
    return 2 if input % 4 == 3 else 1


class _Doubles:
    def __init__(self, builder: Any, points: Any) -> None:
        self.builder = builder
        self.inputs = [
            builder.extract_value(points, [point, axis])
            for point in range(points.type.count)
            for axis in range(4)
        ]
        self.inputs.append(_DOUBLE(0.0))

    def results(self, formula: Formula) -> list[Any]:
        steps, results = program(formula)
        values: list[Any] = []
        for operation, a, b in steps:
            combine = (self.difference, self.plus, self.minus, self.times)[operation]
            values.append(combine(*((a, b) if operation == DIFFERENCE else (values[a], values[b]))))
        return [values[step] for step in results]

    def difference(self, a: int, b: int) -> Any:
        return self.builder.fsub(self.inputs[a], self.inputs[b])

    def plus(self, a: Any, b: Any) -> Any:
        return self.builder.fadd(a, b, flags=["contract"])

    def minus(self, a: Any, b: Any) -> Any:
        return self.builder.fsub(a, b, flags=["contract"])

    def times(self, a: Any, b: Any) -> Any:
        return self.builder.fmul(a, b, flags=["contract"])


class _Sizes(_Doubles):
    minus = _Doubles.plus

    def difference(self, a: int, b: int) -> Any:
        absolute = self.builder.module.declare_intrinsic("llvm.fabs", [_DOUBLE])
        size = self.builder.call(absolute, [super().difference(a, b)])
        return self.builder.fadd(size, _DOUBLE(_FLOOR ** _degree(a)))

    def errors(self, formula: Formula, unit: float) -> list[Any]:
        terms = program(formula).results.values()
        return [
            self.builder.fmul(size, _DOUBLE((term.roundings + 1) * unit))
            for size, term in zip(self.results(formula), terms, strict=True)
        ]


class _DoubleDoubles(_Doubles):
    """The operations of geometry/doubledouble.py, and so with its bounds."""

    def _exact_sum(self, a: Any, b: Any) -> Any:
        add, subtract = self.builder.fadd, self.builder.fsub
        high = add(a, b)
        b_part = subtract(high, a)
        return high, add(subtract(a, subtract(high, b_part)), subtract(b, b_part))

    def difference(self, a: int, b: int) -> Any:
        return self._exact_sum(self.inputs[a], self.builder.fneg(self.inputs[b]))

    def plus(self, a: Any, b: Any) -> Any:
        high, low = self._exact_sum(a[0], b[0])
        return self._exact_sum(high, self.builder.fadd(low, self.builder.fadd(a[1], b[1])))

    def minus(self, a: Any, b: Any) -> Any:
        return self.plus(a, [self.builder.fneg(part) for part in b])

    def times(self, a: Any, b: Any) -> Any:
        builder = self.builder
        high = builder.fmul(a[0], b[0])
        crossed = builder.fma(a[0], b[1], builder.fmul(a[1], b[0]))
        low = builder.fadd(builder.fma(a[0], b[0], builder.fneg(high)), crossed)
        total = builder.fadd(high, low)
        return total, builder.fsub(low, builder.fsub(total, high))


class _Wrapped(_Doubles):
    """Integers modulo 2^WRAPPED_BITS. A length is counted in units of 2^grain."""

    def __init__(self, builder: Any, points: Any) -> None:
        super().__init__(builder, points)
        parts = [self._odd_part(x) for x in self.inputs]
        grains = (builder.ashr(part[1], _WORD(_degree(i) - 1)) for i, part in enumerate(parts))
        self.grain = functools.reduce(functools.partial(self._chosen, "<"), grains)
        self.inputs = [self._whole(*part, _degree(i)) for i, part in enumerate(parts)]

    def _chosen(self, comparison: str, a: Any, b: Any) -> Any:
        return self.builder.select(self.builder.icmp_signed(comparison, a, b), a, b)

    def _odd_part(self, x: Any) -> tuple[Any, Any]:
        """An odd integer, and the power of two that makes it x. For 0, any and a vast power."""
        b = self.builder
        bits = b.bitcast(x, _WORD)
        magnitude = b.and_(bits, _WORD(2**63 - 1))
        steps = b.sub(self._chosen(">", b.lshr(magnitude, _WORD(52)), _WORD(1)), _WORD(1))
        mantissa = b.sub(magnitude, b.shl(steps, _WORD(52)))
        zeros = b.cttz(b.or_(mantissa, _WORD(2**62)), ir.IntType(1)(1))
        odd, power = b.lshr(mantissa, zeros), b.add(b.sub(steps, _WORD(1074)), zeros)
        return (
            b.select(b.icmp_signed("<", bits, _WORD(0)), b.neg(odd), odd),
            b.select(b.icmp_signed("==", magnitude, _WORD(0)), _WORD(2**20), power),
        )

    def _whole(self, odd: Any, power: Any, degree: int) -> Any:
        b = self.builder
        shift = b.sub(power, b.mul(self.grain, _WORD(degree)))
        shifted = b.shl(b.sext(odd, _WRAPPED), b.zext(shift, _WRAPPED))
        return b.select(b.icmp_signed("<", shift, _WORD(WRAPPED_BITS)), shifted, _WRAPPED(0))

    def difference(self, a: int, b: int) -> Any:
        return self.builder.sub(self.inputs[a], self.inputs[b])

    def plus(self, a: Any, b: Any) -> Any:
        return self.builder.add(a, b)

    def minus(self, a: Any, b: Any) -> Any:
        return self.builder.sub(a, b)

    def times(self, a: Any, b: Any) -> Any:
        return self.builder.mul(a, b)


def _compiled(kind: Any, count: int, emit: Callable[[Any, Any], list[Any]]) -> Any:
    def typed(_: Any, points: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return context.make_tuple(builder, signature.return_type, emit(builder, *arguments))

        return types.UniTuple(kind, count)(points), generate

    return _intrinsic(typed)


def estimate(formula: Formula) -> Any:
    """Gives the results in doubles, and then a bound on the error of each."""

    def emit(*code: Any) -> list[Any]:
        return _Doubles(*code).results(formula) + _Sizes(*code).errors(formula, 2.0**-53)

    return _compiled(types.float64, 2 * len(program(formula).results), emit)


def close_estimate(formula: Formula) -> Any:
    """Gives the two halves of each result in double-doubles, and then the bounds."""

    def emit(*code: Any) -> list[Any]:
        halves = [half for pair in _DoubleDoubles(*code).results(formula) for half in pair]
        return halves + _Sizes(*code).errors(formula, 2.0**-102)

    return _compiled(types.float64, 3 * len(program(formula).results), emit)


def wrapped_sign(formula: Formula) -> Any:
    """Gives a sign and an exponent. The sign is the result's if that is under 2^exponent."""

    def emit(builder: Any, points: Any) -> list[Any]:
        integers = _Wrapped(builder, points)
        (result,), (term,) = integers.results(formula), program(formula).results.values()
        tests = (builder.zext(builder.icmp_signed(t, result, _WRAPPED(0)), _WORD) for t in "><")
        unit = builder.mul(integers.grain, _WORD(term.degree))
        return [builder.sub(*tests), builder.add(unit, _WORD(WRAPPED_BITS - 1))]

    return _compiled(types.int64, 2, emit)
