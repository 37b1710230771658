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

from alphaquilt.numerics.numba_internals import row_address

Formula = Callable[..., Any]
# A step is (operation, a, b). The first subtracts inputs, and the others combine earlier steps.
DIFFERENCE, PLUS, MINUS, TIMES = range(4)
# In place of an input.
ZERO = -1

# As many as a point has numbers, so that their table is square.
LANES = 4

_DOUBLE, _WORD = ir.DoubleType(), ir.IntType(64)
_ROW = ir.VectorType(_DOUBLE, LANES)
# No length counts as shorter in a size, so that no size underflows and covers what does.
_FLOOR = 2.0**-120
_ROUNDING = 2.0**-53
_intrinsic: Any = intrinsic


class _Term(NamedTuple):
    operation: int
    a: Any
    b: Any
    degree: int  # as a length
    roundings: int
    products: int = 1  # once it is multiplied out

    def _sum(self, operation: int, other: "_Term") -> "_Term":
        assert self.degree == other.degree
        roundings = max(self.roundings, other.roundings) + 1
        return _Term(operation, self, other, self.degree, roundings, self.products + other.products)

    def __add__(self, other: Any) -> Any:
        return self._sum(PLUS, other)

    def __sub__(self, other: Any) -> Any:
        return self._sum(MINUS, other)

    def __mul__(self, other: Any) -> Any:
        degree, roundings = self.degree + other.degree, self.roundings + other.roundings + 1
        return _Term(TIMES, self, other, degree, roundings, self.products * other.products)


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

    def constant(self, value: float) -> Any:
        return _DOUBLE(value)

    def results(self, formula: Formula) -> list[Any]:
        steps, results = program(formula)
        values: list[Any] = []
        for operation, a, b in steps:
            combine = (self.difference, self.plus, self.minus, self.times)[operation]
            values.append(combine(*((a, b) if operation == DIFFERENCE else (values[a], values[b]))))
        return [values[step] for step in results]

    def absolute(self, x: Any) -> Any:
        return self.builder.call(self.builder.module.declare_intrinsic("llvm.fabs", [_DOUBLE]), [x])

    def difference(self, a: int, b: int) -> Any:
        return self.builder.fsub(self.inputs[a], self.inputs[b])

    def plus(self, a: Any, b: Any) -> Any:
        return self.builder.fadd(a, b, flags=["contract"])

    def minus(self, a: Any, b: Any) -> Any:
        return self.builder.fsub(a, b, flags=["contract"])

    def times(self, a: Any, b: Any) -> Any:
        return self.builder.fmul(a, b, flags=["contract"])


class _Lanes(_Doubles):
    """For `LANES` sets of points at once, which have one origin. The others are rows of a table."""

    def __init__(self, builder: Any, origin: Any, addresses: list[list[Any]]) -> None:
        self.builder = builder
        self.inputs = []
        for axis in range(4):
            lone = builder.insert_element(_ROW(None), builder.extract_value(origin, axis), _WORD(0))
            self.inputs.append(self._shuffled(lone, lone, 0, 0, 0, 0))
        for lanes in zip(*addresses, strict=True):
            a, b, c, d = (
                builder.load(builder.inttoptr(address, _ROW.as_pointer()), align=8)
                for address in lanes
            )
            evens = [self._shuffled(*pair, 0, 4, 2, 6) for pair in ((a, b), (c, d))]
            odds = [self._shuffled(*pair, 1, 5, 3, 7) for pair in ((a, b), (c, d))]
            for half in ((0, 1, 4, 5), (2, 3, 6, 7)):
                self.inputs += self._shuffled(*evens, *half), self._shuffled(*odds, *half)

    def _shuffled(self, a: Any, b: Any, *places: int) -> Any:
        return self.builder.shuffle_vector(a, b, ir.VectorType(ir.IntType(32), LANES)(list(places)))

    def constant(self, value: float) -> Any:
        return _ROW([value] * LANES)

    def absolute(self, x: Any) -> Any:
        words = ir.VectorType(_WORD, LANES)
        bits = self.builder.and_(self.builder.bitcast(x, words), words([2**63 - 1] * LANES))
        return self.builder.bitcast(bits, _ROW)


class _Sizes(_Doubles):
    minus = _Doubles.plus

    def difference(self, a: int, b: int) -> Any:
        size = self.absolute(super().difference(a, b))
        return self.builder.fadd(size, _DOUBLE(_FLOOR ** _degree(a)))

    def errors(self, formula: Formula, power: int) -> list[Any]:
        terms = program(formula).results.values()
        return [
            self.builder.fmul(size, _DOUBLE(((term.roundings + 1) * _ROUNDING) ** power))
            for size, term in zip(self.results(formula), terms, strict=True)
        ]


class _DoubleDoubles(_Doubles):
    """Each result in doubles, and beside it an estimate of its error (Lange and Rump 2020).

    After k roundings in a row, their sum is within ((k + 1) e)² of its size.
    """

    def exact_sum(self, a: Any, b: Any) -> Any:
        add, subtract = self.builder.fadd, self.builder.fsub
        high = add(a, b)
        b_part = subtract(high, a)
        return high, add(subtract(a, subtract(high, b_part)), subtract(b, b_part))

    def difference(self, a: int, b: int) -> Any:
        return self.exact_sum(self.inputs[a], self.builder.fneg(self.inputs[b]))

    def plus(self, a: Any, b: Any) -> Any:
        high, low = self.exact_sum(a[0], b[0])
        return high, self.builder.fadd(low, self.builder.fadd(a[1], b[1]))

    def minus(self, a: Any, b: Any) -> Any:
        return self.plus(a, [self.builder.fneg(part) for part in b])

    def times(self, a: Any, b: Any) -> Any:
        builder = self.builder
        high = builder.fmul(a[0], b[0])
        low = builder.fma(a[0], b[0], builder.fneg(high))
        return high, builder.fma(a[0], b[1], builder.fma(a[1], b[0], low))


class _Integers(_DoubleDoubles):
    """Whole numbers of a unit, in so many words a degree. `fits` says whether the inputs are so.

    With one word, lengths are under 2^61 units and weights under 2^124, which leaves room for the
    formulas' sums. A further word adds 62 bits to a length.
    """

    def __init__(self, builder: Any, points: Any, words: int) -> None:
        super().__init__(builder, points)
        self._words = words
        longest = _WORD((1023 - 400) << 52)
        for a in range(4, len(self.inputs) - 1):
            if _degree(a) == 1:
                bits = builder.bitcast(self.absolute(super().difference(a, a % 4)[0]), _WORD)
                longest = builder.select(builder.icmp_signed(">", bits, longest), bits, longest)
        exponent = builder.sub(builder.and_(longest, _WORD(-1 << 52)), _WORD(62 * words - 2 << 52))
        self._unit = builder.bitcast(exponent, _DOUBLE)
        self.unit_exponent = builder.sub(builder.ashr(exponent, _WORD(52)), _WORD(1023))
        self.fits = builder.fcmp_ordered("<", self._unit, _DOUBLE(2.0**400))

    def _whole(self, x: Any, degree: int) -> Any:
        b, words = self.builder, self._words * degree
        least = self._unit if degree == 1 else b.fmul(self._unit, self._unit)
        units = [b.fmul(least, _DOUBLE(2.0 ** (62 * word))) for word in reversed(range(words))]
        total = ir.IntType(64 * words)(0)
        for unit in units:
            digit = b.fmul(x, b.fdiv(_DOUBLE(1.0), unit))
            is_small = b.fcmp_ordered("<", self.absolute(digit), _DOUBLE(2.0**62))
            digit = b.fptosi(b.select(is_small, digit, _DOUBLE(0.0)), _WORD)
            x = b.fsub(x, b.fmul(b.sitofp(digit, _DOUBLE), unit))
            total = b.add(b.shl(total, total.type(62)), b.sext(digit, total.type))
        self.fits = b.and_(self.fits, b.fcmp_ordered("==", x, _DOUBLE(0.0)))
        return total

    def difference(self, a: int, b: int) -> Any:
        high, low = super().difference(a, b)
        return self.plus(self._whole(high, _degree(a)), self._whole(low, _degree(a)))

    def plus(self, a: Any, b: Any) -> Any:
        return self.builder.add(a, b)

    def minus(self, a: Any, b: Any) -> Any:
        return self.builder.sub(a, b)

    def times(self, a: Any, b: Any) -> Any:
        wider = ir.IntType(a.type.width + b.type.width)
        return self.builder.mul(self.builder.sext(a, wider), self.builder.sext(b, wider))

    def leading(self, whole: Any) -> tuple[Any, Any, Any]:
        """Its first 104 bits as two doubles, and the power of two by which those fall short."""
        b, kind = self.builder, whole.type
        is_negative = b.icmp_signed("<", whole, kind(0))
        size = b.select(is_negative, b.neg(whole), whole)
        zeros = b.ctlz(b.or_(size, kind(1)), ir.IntType(1)(0))
        bits = b.trunc(b.lshr(b.shl(size, zeros), kind(kind.width - 104)), ir.IntType(104))
        sign = b.select(is_negative, _DOUBLE(-1.0), _DOUBLE(1.0))
        high, low = (
            b.fmul(b.uitofp(b.trunc(part, ir.IntType(52)), _DOUBLE), sign)
            for part in (b.lshr(bits, bits.type(52)), bits)
        )
        halves = self.exact_sum(b.fmul(high, _DOUBLE(2.0**52)), low)
        return *halves, b.sub(_WORD(kind.width - 104), b.trunc(zeros, _WORD))


def _compiled(kind: Any, count: int, emit: Callable[[Any, Any], list[Any]]) -> Any:
    def typed(_: Any, points: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return context.make_tuple(builder, signature.return_type, emit(builder, *arguments))

        return types.UniTuple(kind, count)(points), generate

    return _intrinsic(typed)


def estimate(formula: Formula) -> Any:
    """Gives the results in doubles, and then a bound on the error of each."""

    def emit(*code: Any) -> list[Any]:
        return _Doubles(*code).results(formula) + _Sizes(*code).errors(formula, 1)

    return _compiled(types.float64, 2 * len(program(formula).results), emit)


def _rough(formula: Formula, doubles: _Doubles) -> list[Any]:
    (term,) = program(formula).results.values()
    squares = [doubles.constant(_FLOOR)]
    for first in range(4, len(doubles.inputs) - 1, 4):
        x, y, z, weight = (doubles.difference(first + axis, axis) for axis in range(4))
        lengths = (doubles.times(length, length) for length in (x, y, z))
        squares += functools.reduce(doubles.plus, lengths), doubles.absolute(weight)
    unit = doubles.constant(((term.roundings + 1) * _ROUNDING * term.products) ** 2)
    powers = [functools.reduce(doubles.plus, squares)] * term.degree
    (value,) = doubles.results(formula)
    error = functools.reduce(doubles.times, powers, unit)
    return [doubles.times(value, doubles.absolute(value)), error]


def rough_estimate(formula: Formula) -> Any:
    """Gives the result times its magnitude, and the square of a bound on its error.

    In half the steps of `estimate`, since it takes every length to be as long as all together.
    The formula may not use the origin's own weight.
    """
    return _compiled(types.float64, 2, lambda *code: _rough(formula, _Doubles(*code)))


def rough_signs(formula: Formula) -> Any:
    """As `rough_estimate`, of a table of points, an origin, and the others' rows for each lane.

    Gives a bit for each lane whose result is surely positive, and likewise for negative.
    """

    def typed(_: Any, table: Any, origin: Any, rows: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            def address(lane: int, k: int) -> Any:
                row = builder.zext(builder.extract_value(arguments[2], [lane, k]), _WORD)
                return row_address(context, builder, table, arguments[0], row)

            addresses = [[address(i, k) for k in range(rows.dtype.count)] for i in range(LANES)]
            value, error = _rough(formula, _Lanes(builder, arguments[1], addresses))
            tests = (builder.fcmp_ordered(">", x, error) for x in (value, builder.fneg(value)))
            bits = [builder.zext(builder.bitcast(t, ir.IntType(LANES)), _WORD) for t in tests]
            return context.make_tuple(builder, signature.return_type, bits)

        return types.UniTuple(types.int64, 2)(table, origin, rows), generate

    return _intrinsic(typed)


def close_estimate(formula: Formula) -> Any:
    """Gives the two halves of each result in double-doubles, and then the bounds."""

    def emit(*code: Any) -> list[Any]:
        wide = _DoubleDoubles(*code)
        halves = [half for pair in wide.results(formula) for half in wide.exact_sum(*pair)]
        return halves + _Sizes(*code).errors(formula, 2)

    return _compiled(types.float64, 3 * len(program(formula).results), emit)


def integer_sign(formula: Formula, words: int) -> Any:
    """Gives the result's sign, and 1 if that is right, as it is for points with few digits."""

    def emit(builder: Any, points: Any) -> list[Any]:
        integers = _Integers(builder, points, words)
        (result,) = integers.results(formula)
        tests = (builder.zext(builder.icmp_signed(t, result, result.type(0)), _WORD) for t in "><")
        return [builder.sub(*tests), builder.zext(integers.fits, _WORD)]

    return _compiled(types.int64, 2, emit)


def integer_ratio(formula: Formula, words: int) -> Any:
    """Of two results whose ratio is a squared length, however much their terms cancel.

    Gives the two halves of each, to within 2^-103 of it, and the power of two by which their ratio
    falls short. Last comes 1 if all that is right.
    """

    def emit(builder: Any, points: Any) -> list[Any]:
        integers = _Integers(builder, points, words)
        top, bottom = map(integers.leading, integers.results(formula))
        units = builder.add(integers.unit_exponent, integers.unit_exponent)
        power = builder.sitofp(builder.add(builder.sub(top[2], bottom[2]), units), _DOUBLE)
        return [*top[:2], *bottom[:2], power, builder.uitofp(integers.fits, _DOUBLE)]

    return _compiled(types.float64, 6, emit)
