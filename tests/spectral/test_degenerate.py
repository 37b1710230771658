"""Degenerate clouds stay cheap, by counts of what once made them slow."""

import clouds
import numpy as np
import oracles
import pytest
from numba.core.runtime import _nrt_python, rtsys

import alphaquilt
from alphaquilt.algebra import nerve
from alphaquilt.engines.spectral import seam
from alphaquilt.geometry.delaunay import delaunay


def exact_circle(factors):
    """Gaussian integers of one norm: each factor is taken as it is or conjugated."""
    points = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    for a, b in factors:
        points = np.concatenate([points @ [[a, s], [-s, a]] for s in (b, -b)])
    return np.unique(points, axis=0).astype(float)


def ring_and_centre(count):
    return np.vstack([clouds.circle(count), [0, 0]])


def allocations(work):
    """Arithmetic of any length makes an array for every number, and nothing else makes many."""
    _nrt_python.memsys_enable_stats()
    try:
        before = rtsys.get_allocation_stats().alloc
        work()
        return rtsys.get_allocation_stats().alloc - before
    finally:
        _nrt_python.memsys_disable_stats()


def test_ties_of_200_bits_on_a_circle_are_settled_in_machine_integers():
    points = exact_circle([(40 + k, 31 - 2 * k) for k in range(9)])
    assert np.abs(points).max() > 2**50
    delaunay(points)
    assert allocations(lambda: delaunay(points)) < 100
    for dimension, expected in enumerate(oracles.exact_bars(points[::8])):
        np.testing.assert_array_equal(alphaquilt.persistence(points[::8]).bars(dimension), expected)
    # The count does tell: mirrored points of a flat parabola tie as well, and have too many bits.
    x = np.arange(-30.0, 31.0)
    assert allocations(lambda: delaunay(np.column_stack([x, x * x * 2.0**-80]))) > 100


def test_inclusions_stay_sparse_on_a_thin_cross():
    arms = np.where(np.arange(20_000)[:, None] % 2 == [0, 1], 1e-9, 1)
    run = clouds.run_in_memory((clouds.uniform(20_000) - 0.5) * arms, "2x2", until="first_page")
    for sent in run.each_zone("first_page", "sent"):
        for inclusion in (sent.pairs_in_zone.H0, sent.triples_in_pairs.H0):
            assert len(inclusion.indices) < 8 * (inclusion.width + inclusion.height)
        assert sent.pairs_in_zone.H0.lengths.max() <= 2 * np.log2(len(sent.zone.H0))


def test_a_ring_and_its_centre_on_18x18_zones():
    points = ring_and_centre(1000)
    run = clouds.run_in_memory(points, "18x18")
    assert len(run.store.load("seam").triples.zones) < 18**4
    barcode, whole = run.store.load("barcode"), alphaquilt.persistence(points, "1x1")
    np.testing.assert_array_equal(barcode.bars(0), whole.bars(0))
    np.testing.assert_array_equal(barcode.bars(1), whole.bars(1))
    np.testing.assert_array_equal(barcode.H1.death_triangle, whole.H1.death_triangle)


@pytest.mark.parametrize("seed", range(8))
def test_the_triples_that_hubs_leave_out_change_nothing(monkeypatch, seed):
    points, home = clouds.uniform(80, seed), np.random.default_rng(seed).integers(0, 12, 80)
    whole = clouds.run_scattered(points, home, 12).store
    monkeypatch.setattr(nerve, "HUB", 3)
    thinned = clouds.run_scattered(points, home, 12).store
    oracles.assert_as_gudhi(thinned.load("barcode"), points)
    np.testing.assert_array_equal(thinned.load("row0").E2_1_0.bars, whole.load("row0").E2_1_0.bars)
    every, some = (
        {tuple(z): t.vertices.column(j).tolist() for j, z in enumerate(t.zones.tolist())}
        for t in (whole.load("seam").triples, thinned.load("seam").triples)
    )
    assert some.items() <= every.items()
    assert sum(map(len, some.values())) < sum(map(len, every.values()))


def test_a_point_in_too_many_zones_is_refused_by_its_row(monkeypatch):
    monkeypatch.setattr(seam, "_MAX_ZONES_AT_A_POINT", 10)
    with pytest.raises(alphaquilt.AlphaquiltError, match="row 100 has neighbours in 16 zones"):
        alphaquilt.persistence(ring_and_centre(100), "4x4")
