"""What alphaquilt assumes of Numba's private parts. A failure here means that Numba has changed."""

import re
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

import alphaquilt
from alphaquilt.numerics import cache, jit

LOADS_ONLY = """
import sys, alphaquilt
alphaquilt.persistence([[0, 0], [1, 0], [0, 1]])
print("numba.np.linalg" in sys.modules)
import numba
numba.njit(lambda: 0)()
print("numba.np.linalg" in sys.modules)
"""


def double(x):
    return 2 * x


def test_this_is_the_numba_whose_source_was_read():
    assert numba.version_info.short == (0, 68)


def test_one_module_touches_the_private_parts():
    private = re.compile(r"numba\.core|\._cache\b|\b_nrt\b|context\.make_array")
    sources = Path(alphaquilt.__file__).parent.rglob("*.py")
    assert [s.name for s in sources if private.search(s.read_text())] == ["numba_internals.py"]


def test_cached_kernels_load_without_the_compiler():
    shown = subprocess.check_output([sys.executable, "-c", LOADS_ONLY], text=True)
    assert shown.split() == ["False", "True"]


def test_a_kernel_that_misses_the_cache_says_so_and_is_kept(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cache, "cache_folder", lambda family: tmp_path)
    for argument, misses in ((1, 1), (1, 0), (1.5, 1), (1.5, 0)):
        kernel = jit.kernel(double)
        assert kernel(argument) == 2 * argument
        assert kernel.stats.cache_misses.total() == misses
        assert capsys.readouterr().err.count("double, which is not yet in") == misses


def test_a_kernel_that_cannot_be_kept_says_what_to_do(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cache, "warm_up", lambda family: None)
    monkeypatch.setattr(cache, "cache_folder", lambda family: tmp_path / "absent")
    assert jit.kernel(double)(1) == 2
    assert "every run will compile it. Set ALPHAQUILT_CACHE" in capsys.readouterr().err


def test_an_inner_function_has_no_reference_counting():
    allocate = jit.inner(lambda count: np.empty(count).size)
    with pytest.raises(Exception, match="NRT required but not enabled"):
        numba.njit(lambda: allocate(1))()
