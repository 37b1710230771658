"""The decorators that compile kernels, and the few machine operations that Numba lacks.

`kernel` is called from Python and cached. The others are called from kernels only: `inner` and
`inlined` may not allocate, and so skip reference counting; `allocating` may.

Kernels use NumPy only to make arrays. One that called `sum` or the like would import Numba's array
mathematics, and SciPy with it, in every job that loads it. Where a kernel asserts the width of a
table, that is to make it a constant, which takes a multiplication out of every index.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.numba_internals import cached, callee, row_address

Function = TypeVar("Function", bound=Callable[..., Any])
Array = TypeVar("Array", bound=Ints)

# Numba's own annotations do not know what an intrinsic returns.
_intrinsic: Any = intrinsic


def kernel(function: Function) -> Function:
    return cached(function)


def inner(function: Function) -> Function:
    return callee(function, allocates=False, inline=False)


def inlined(function: Function) -> Function:
    return callee(function, allocates=False, inline=True)


def allocating(function: Function) -> Function:
    return callee(function, allocates=True, inline=False)


def _operation(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Callable[..., Any]]:
    return signature, lambda _, builder, __, arguments: emit(builder, *arguments)


def _bits_of(_: Any, x: Any) -> Any:
    return _operation(types.int64(types.float64), lambda b, x: b.bitcast(x, ir.IntType(64)))


def _float_of(_: Any, bits: Any) -> Any:
    return _operation(types.float64(types.int64), lambda b, x: b.bitcast(x, ir.DoubleType()))


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    signature = types.float64(types.float64, types.float64, types.float64)
    return _operation(signature, lambda b, *operands: b.fma(*operands))


def _leading_zeros(_: Any, word: Any) -> Any:
    return _operation(types.int64(types.int64), lambda b, x: b.ctlz(x, ir.IntType(1)(0)))


def _products(_: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    def emit(builder: Any, *operands: Any) -> Any:
        a, b, c, d = (builder.sext(operand, ir.IntType(width)) for operand in operands)
        return builder.add(builder.mul(a, b), builder.mul(c, d))

    width = 2 * a.bitwidth
    return _operation(types.Integer(f"int{width}")(a, a, a, a), emit)


def _sign(_: Any, number: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        tests = (builder.icmp_signed(test, x, x.type(0)) for test in "><")
        return builder.sub(*(builder.zext(test, ir.IntType(64)) for test in tests))

    return _operation(types.int64(number), emit)


def _prefetch(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        address = row_address(context, builder, array, *arguments)
        pointer = builder.inttoptr(address, ir.IntType(8).as_pointer())
        # For reading, to be kept in every cache, of data.
        operands = [pointer, *map(ir.IntType(32), (0, 3, 1))]
        kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", (), kind), operands)

    return types.void(array, types.int64), generate


bits_of: Callable[[float], int] = _intrinsic(_bits_of)
float_of: Callable[[int], float] = _intrinsic(_float_of)
# a * b + c, rounded once. A processor without the instruction gets the C library's function.
fma: Callable[[float, float, float], float] = _intrinsic(_fma)
leading_zeros: Callable[[int], int] = _intrinsic(_leading_zeros)
# a * b + c * d as an integer of twice their width, which only `products` and `sign` can take.
products: Callable[[int, int, int, int], int] = _intrinsic(_products)
sign: Callable[[int], int] = _intrinsic(_sign)
# Sends for a row of an array. Memory takes about AHEAD steps of a simple loop to answer.
prefetch: Callable[[Any, int], None] = _intrinsic(_prefetch)
AHEAD = 16
# An unsigned index spares Numba its test for a negative one.
unsigned: Any = np.uint32
signed: Any = np.int64


@inlined
def in_order(a: int, b: int, c: int, d: int) -> tuple[int, int, int, int]:
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    a, b, c, d = min(a, c), min(b, d), max(a, c), max(b, d)
    return a, min(b, c), max(b, c), d


@allocating
def with_room(array: Array, size: int) -> Array:
    """The array if it holds `size` items, else a longer one that starts with its items."""
    if size <= len(array):
        return array
    longer: Any = np.empty(2 * size, array.dtype)
    for i in range(len(array)):
        longer[i] = array[i]
    return longer
