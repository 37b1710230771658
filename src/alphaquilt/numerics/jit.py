"""The decorators that compile kernels, and the few machine operations that Numba lacks.

`kernel` is called from Python and cached. The others are called from kernels only: `inner` and
`inlined` may not allocate, and so skip reference counting; `allocating` may.
"""

import os
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import caching, cgutils, types
from numba.core.runtime import rtsys
from numba.extending import intrinsic

from alphaquilt.numerics.arrays import Ints
from alphaquilt.numerics.cache import BUILDING, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Array = TypeVar("Array", bound=Ints)

# Numba's own annotations know neither all of its options nor what an intrinsic returns.
_njit: Any = numba.njit
_intrinsic: Any = intrinsic


class _Locator(caching.UserProvidedCacheLocator):
    """The folder's name vouches for the source, wherever the package is installed."""

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_func, py_file)

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> int:
        return 0


class _Located(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _Located

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first import its whole compiler, half a second of every job. Finished code
        # needs its runtime alone.
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        if BUILDING in os.environ:
            super().save_overload(sig, data)


def kernel(function: Function) -> Function:
    compiled = _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = _Cache(function)
    return cast(Function, compiled)


def _callee(**options: bool) -> Callable[[Function], Function]:
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return _njit(error_model="numpy", **unwrapped, **options)


def inner(function: Function) -> Function:
    return _callee(_nrt=False, forceinline=False)(function)


def inlined(function: Function) -> Function:
    return _callee(_nrt=False, forceinline=True)(function)


def allocating(function: Function) -> Function:
    return _callee(_nrt=True, forceinline=False)(function)


def _operation(signature: Any, emit: Callable[..., Any]) -> tuple[Any, Callable[..., Any]]:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return emit(builder, context.get_value_type(signature.return_type), *arguments)

    return signature, generate


def _bitcast(builder: Any, target: Any, value: Any) -> Any:
    return builder.bitcast(value, target)


def _bits_of(_: Any, x: Any) -> Any:
    return _operation(types.int64(types.float64), _bitcast)


def _float_of(_: Any, bits: Any) -> Any:
    return _operation(types.float64(types.int64), _bitcast)


def _fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    signature = types.float64(types.float64, types.float64, types.float64)
    return _operation(signature, lambda builder, _, *operands: builder.fma(*operands))


def _leading_zeros(_: Any, word: Any) -> Any:
    def emit(builder: Any, _: Any, value: Any) -> Any:
        return builder.ctlz(value, cgutils.false_bit)

    return _operation(types.int64(types.int64), emit)


def _prefetch(_: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        table = context.make_array(array)(context, builder, arguments[0])
        offset = builder.mul(arguments[1], builder.extract_value(table.strides, 0))
        address = cgutils.pointer_add(builder, table.data, offset, cgutils.voidptr_t)
        # For reading, to be kept in every cache, of data.
        operands = [address, *map(cgutils.int32_t, (0, 3, 1))]
        kind = ir.FunctionType(ir.VoidType(), [operand.type for operand in operands])
        builder.call(builder.module.declare_intrinsic("llvm.prefetch.p0", (), kind), operands)

    return types.void(array, types.int64), generate


bits_of: Callable[[float], int] = _intrinsic(_bits_of)
float_of: Callable[[int], float] = _intrinsic(_float_of)
fma: Callable[[float, float, float], float] = _intrinsic(_fma)  # a * b + c, rounded once
leading_zeros: Callable[[int], int] = _intrinsic(_leading_zeros)
# Sends for a row of an array. Memory takes about AHEAD steps of a simple loop to answer.
prefetch: Callable[[Any, int], None] = _intrinsic(_prefetch)
AHEAD = 16
# An unsigned index spares Numba its test for a negative one.
unsigned: Any = np.uint32
signed: Any = np.int64


@allocating
def with_room(array: Array, size: int) -> Array:
    """The array if it holds `size` items, else a longer one that starts with its items."""
    if size <= len(array):
        return array
    longer: Any = np.empty(2 * size, array.dtype)
    for i in range(len(array)):
        longer[i] = array[i]
    return longer
