"""The extension problem and d2, each shown to matter."""

import clouds
import numpy as np
import oracles
import pytest

from alphaquilt.algebra.presentation import Presentation
from alphaquilt.algebra.reduction import quotient
from alphaquilt.algebra.simplices import Simplices, joined
from alphaquilt.algebra.sparse import from_entries, side_by_side
from alphaquilt.engines.spectral import extension

NOT_COLLAPSING = [
    (clouds.TWELVE, "3x3", [241.6625, 302.367]),
    (clouds.SIXTEEN, "2x2", [987492.286, np.inf]),
]


def columns(height, *rows_of_columns):
    entries = [(row, j) for j, rows in enumerate(rows_of_columns) for row in rows]
    return from_entries(*np.array(entries, int).reshape(-1, 2).T, height, len(rows_of_columns))


def zeroed(matrix):
    return columns(matrix.height, *[[]] * matrix.width)


def h1(run, change_matrix=lambda m: m, change_d2=lambda m: m):
    row0, row1, done = (run.store.load(kind) for kind in ("row0", "row1", "extension"))
    module = extension.extended(
        row1.basis, row0.basis, change_matrix(done.matrix), row0.kernel, change_d2(done.d2)
    ).module
    withheld = run.each_zone("first_page", "withheld/H1/bars")
    return oracles.standard(np.concatenate([module.barcode().bars, *withheld]))


@pytest.mark.parametrize(("points", "zones", "false_bar"), NOT_COLLAPSING)
def test_d2_removes_the_false_bar(points, zones, false_bar):
    run = clouds.run_in_memory(points, zones, "grid")
    barcode = run.store.load("barcode")
    assert not barcode.collapsed
    oracles.assert_as_gudhi(barcode, points)
    np.testing.assert_array_equal(h1(run), barcode.bars(1))

    without = h1(run, change_d2=zeroed)
    assert np.isclose(without, false_bar, rtol=1e-6).all(axis=1).any()
    with pytest.raises(AssertionError):
        oracles.assert_same_bars(without, barcode.bars(1))


def test_collapsed_means_that_d2_changes_no_bar_of_row_1():
    outcomes = set()
    for seed in range(40):
        rng = np.random.default_rng(seed)
        points = rng.permutation(clouds.lattice(6))[:14] if seed % 2 else clouds.uniform(14, seed)
        run = clouds.run_scattered(points, rng.integers(0, 4, 14), 4)
        row0, row1, done = (run.store.load(kind) for kind in ("row0", "row1", "extension"))
        holes = row1.basis
        relations = joined([holes.relations, row0.kernel])
        third = quotient(holes.generators, relations, side_by_side([holes.matrix, done.d2]))
        assert done.collapsed == np.array_equal(third.module.barcode().bars, row1.E2_0_1.bars)
        outcomes.add((done.collapsed, len(done.d2.indices) > 0))
    assert outcomes >= {(True, True), (False, True)}


def test_the_extension_matrix_matters():
    points = clouds.noisy_circle(200)
    run = clouds.run_in_memory(points, "2x2")
    expected = oracles.tree_bars(oracles.alpha_tree(points))[1]
    assert run.store.load("barcode").collapsed
    oracles.assert_same_bars(h1(run), expected)
    with pytest.raises(AssertionError):
        oracles.assert_same_bars(h1(run, change_matrix=zeroed), expected)


def test_a_hole_that_is_never_filled_stops_the_run(monkeypatch):
    lifted = extension.lifted
    monkeypatch.setattr(extension, "lifted", lambda *given: tuple(map(zeroed, lifted(*given))))
    with pytest.raises(RuntimeError, match="never filled"):
        clouds.run_in_memory(clouds.SIXTEEN, "2x2", "grid")


def named(values, size):
    return Simplices(np.array(values, float), np.arange(size * len(values)).reshape(-1, size))


def interval_module(bars):
    births, deaths = np.transpose(bars)
    deaths_matrix = columns(len(bars), *([i] for i in range(len(bars))))
    return Presentation(named(births, 2), named(deaths, 3), deaths_matrix)


def test_the_papers_appendix_b():
    gammas = interval_module([
        (0.68, 0.86), (0.79, 1.006), (2.58, 2.77), (2.71, 3.38),
        (2.71, 12.21), (1.007, 12.35), (1.63, 12.51), (3.63, 12.52),
    ])  # fmt: skip
    betas = interval_module([(0.59, 3.63), (0.60, 2.71)])
    matrix = columns(8, [7], [2, 3, 4, 5, 6])
    expected = [
        [0.59, 12.52], [0.60, 12.51], [0.68, 0.86], [0.79, 1.006],
        [1.007, 12.35], [1.63, 12.21], [2.58, 2.77], [2.71, 3.38],
    ]  # fmt: skip

    def bars(matrix):
        module = extension.extended(gammas, betas, matrix, named([], 2), columns(8)).module
        return module.barcode().bars.tolist()

    assert bars(matrix) == expected
    assert bars(zeroed(matrix)) != expected


@pytest.mark.parametrize("seed", range(20))
def test_quotients_have_the_right_ranks(seed):
    rng = np.random.default_rng(seed)
    births = rng.integers(0, 8, 150)
    relations = [rng.choice(150, rng.integers(1, 5), replace=False).tolist() for _ in range(130)]
    times = [births[rows].max() + rng.integers(0, 4) for rows in relations]
    module = quotient(named(births, 2), named(times, 3), columns(150, *relations)).module
    bars = module.barcode().bars
    for s in range(12):
        for t in range(s, 12):
            born = [[row] for row in np.flatnonzero(births <= s).tolist()]
            holding = [rows for rows, time in zip(relations, times, strict=True) if time <= t]
            assert oracles.alive(bars, s, t).sum() == oracles.rank_modulo(born, holding)
