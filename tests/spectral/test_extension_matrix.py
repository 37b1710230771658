"""The extension matrix between barcode bases, put through the paper's own quotient."""

import clouds
import numpy as np
import pytest

from alphaquilt.analysis.barcode.extension import extension_matrix
from alphaquilt.api import run_of
from alphaquilt.engines.common.memory import run_all
from alphaquilt.given import given_cloud

NOT_COLLAPSING = [
    (53.0, 3.1), (39.5, 50.4), (79.6, 18.2), (46.2, 25.1), (21.7, 62.5), (46.5, 28.2),
    (46.8, 29.8), (22.1, 86.8), (38.1, 22.7), (96.3, 19.8), (82.8, 64.5), (76.1, 40.2),
]  # fmt: skip


def finished(points, zones, partition="balanced"):
    run = run_of(given_cloud(points), zones, 1, partition)
    run_all(run, keep=True)
    return run.store


def papers_quotient(found):
    """E2[0,1] and the births of E2[1,0], modulo the block matrix of the extension over Id."""
    births = [*found.rows[:, 0], *found.columns[:, 0]]
    relations = [(death, {row}) for row, death in enumerate(found.rows[:, 1]) if death < np.inf]
    for column, death in enumerate(found.columns[:, 1]):
        relations.append((death, {*found.matrix[:, [column]].indices, len(found.rows) + column}))
    for column, birth in enumerate(found.d2_births):
        relations.append((birth, set(found.d2[:, [column]].indices)))
    ended, bars = {}, []
    for death, relation in sorted(relations, key=lambda each: each[0]):
        while relation and (last := max(relation, key=lambda g: (births[g], g))) in ended:
            relation = relation ^ ended[last]
        if relation:
            ended[last] = relation
            bars.append((births[last], death))
    assert len(ended) == len(births)
    return sorted(bar for bar in bars if bar[0] < bar[1])


@pytest.mark.parametrize(
    "points",
    [clouds.noisy_circle(1500), clouds.uniform(800), np.indices((12, 12)).reshape(2, -1).T * 1.0],
)
@pytest.mark.parametrize("zones", ["2x2", "4x4"])
def test_the_papers_quotient_gives_the_bars_that_were_sent(points, zones):
    store = finished(points, zones)
    found, extension = extension_matrix(store), store.load("extension")
    assert np.array_equal(found.rows, store.load("row1").E2_0_1.bars)
    assert np.array_equal(found.columns, store.load("row0").E2_1_0.bars)
    assert found.matrix.shape == (len(found.rows), len(found.columns))
    assert papers_quotient(found) == sorted(map(tuple, extension.H1.bars))
    assert (found.d2.nnz == 0) == extension.collapsed


def test_a_bar_runs_on_only_into_those_that_are_alive():
    found = extension_matrix(finished(clouds.noisy_circle(1500), "4x4"))
    rows, columns = found.matrix.nonzero()
    assert len(rows)
    assert (found.rows[rows, 0] <= found.columns[columns, 1]).all()
    assert (found.columns[columns, 1] < found.rows[rows, 1]).all()


def test_d2_shows_where_the_sequence_does_not_collapse():
    store = finished(NOT_COLLAPSING, "3x3", "grid")
    found = extension_matrix(store)
    assert found.d2.nnz
    assert papers_quotient(found) == sorted(map(tuple, store.load("extension").H1.bars))


def test_one_zone_has_an_empty_matrix():
    assert extension_matrix(finished(clouds.uniform(50), "1x1")).matrix.shape == (0, 0)
