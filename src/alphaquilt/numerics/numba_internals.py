"""All that relies on Numba's private parts. tests/numerics/test_numba_internals.py pins each.

Numba's public cache does not serve. It misses edits to a callee in another file, its index is
unsafe when processes write at once, it recompiles without a word, and it imports the whole compiler
before it loads anything: half a second of every job. Nor is there a public way to turn off
reference counting, which otherwise dominates a short function that takes arrays.
"""

import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys

from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics import cache

# Numba's own annotations do not know all of its options.
_numba: Any = numba

if _numba.config.DISABLE_JIT:
    raise AlphaquiltError("alphaquilt's kernels only run compiled. Unset NUMBA_DISABLE_JIT.")


class _Cache(caching.NullCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        code = cache.load(self._name, f"{sig}{target_context.codegen().magic_tuple()}")
        if code is None:
            return None
        rtsys.initialize(target_context)
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))

    def save_overload(self, sig: Any, data: Any) -> None:
        code = serialize.dumps(data._reduce())
        cache.save(self._name, f"{sig}{data.codegen.magic_tuple()}", code)


def cached(function: Callable[..., Any]) -> Any:
    """Compiled for calls from Python, with `cache` to keep the code."""
    compiled = _numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    compiled._cache = _Cache(function)
    return compiled


def callee(function: Callable[..., Any], *, allocates: bool, inline: bool) -> Any:
    """Compiled for calls from kernels alone."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    options = {"_nrt": allocates, "forceinline": inline}
    return _numba.njit(error_model="numpy", **unwrapped, **options)(function)


def row_address(context: Any, builder: Any, array_type: Any, array: Any, row: Any) -> Any:
    """In generated code, where a row of an array starts, as an integer."""
    table = context.make_array(array_type)(context, builder, array)
    offset = builder.mul(row, builder.extract_value(table.strides, 0))
    return builder.add(builder.ptrtoint(table.data, offset.type), offset)
