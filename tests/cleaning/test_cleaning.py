import numpy as np
import pandas as pd
import pytest
from clouds import clustered, lattice, uniform
from scipy.spatial import KDTree

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.cleaning import Cleaning, cleaned, removed_from, settings, steps
from alphaquilt.reading import array_points


def clean(points, ids=None, **how):
    source = array_points(points)
    if ids is not None:
        source.stream = [(*chunk, ids[chunk[1]]) for chunk in source.grouped_chunks()]
    source = cleaned(source, Cleaning(None if ids is None else "id", **how), "cloud")
    xy, rows = map(np.concatenate, zip(*source.chunks(), strict=True))
    return xy, rows, removed_from(source), source


def blinks(seed, molecules=1000, times=5):
    rng = np.random.default_rng(seed)
    blur = 0.25 / np.sqrt(molecules)
    return rng.normal(rng.random((molecules, 2)).repeat(times, axis=0), blur), blur


def test_merged_rows_become_their_mean_named_by_the_first():
    points, ids = uniform(500) + 1e6, np.random.default_rng(1).integers(-1, 90, 500)
    xy, rows, removed, _ = clean(points, ids)
    table = pd.DataFrame(points).reset_index()
    groups = table.groupby(np.where(ids < 0, -1 - table["index"], ids), sort=False)
    assert rows.tolist() == groups["index"].first().tolist()
    np.testing.assert_allclose(xy, groups[[0, 1]].mean(), rtol=1e-15)
    assert np.array_equal(xy[ids[rows] < 0], points[ids < 0])
    assert removed.counts.tolist() == [500 - len(rows), 0, 0]


def test_ids_of_any_kind_merge_alike():
    points, numbers = uniform(60), np.arange(60) // 3 * 10.0**12
    numbers[:6] = np.nan
    texts = ["" if np.isnan(number) else f"t{number}" for number in numbers]
    objects = pd.Series(texts).replace("", None)
    found = [alphaquilt.persistence(points, merge=ids) for ids in (numbers, texts, objects)]
    assert [result.distinct_points for result in found] == [24] * 3
    assert (found[0].clusters(0) >= 0).tolist() == [row < 6 or row % 3 == 0 for row in range(60)]


def test_ids_that_span_the_cloud_are_warned_of():
    points = blinks(0, 100)[0]
    assert not clean(points, np.arange(500) // 5)[3].warnings
    assert "lie far apart" in clean(points, np.arange(500) % 100)[3].warnings[0]


@pytest.mark.parametrize("points", [uniform(900), clustered(900), lattice(30) / 40])
def test_thinning_leaves_no_near_pair_whatever_the_order_of_rows(points):
    points = np.concatenate([points, points[:50]])
    xy, rows, removed, _ = clean(points, thin=0.03)
    assert np.array_equal(xy, points[rows])
    assert KDTree(xy).query(xy, 2)[0][:, 1].min() >= 0.03
    assert sorted([*rows, *removed.rows]) == list(range(950))
    lots = steps.lots(points)
    near = KDTree(points).query_ball_point(points, 0.03)
    assert rows.tolist() == [i for i in range(900) if lots[i] == lots[near[i]].min()]
    assert {*map(tuple, clean(points[::-1], thin=0.03)[0])} == {*map(tuple, xy)}


def test_lots_show_no_pattern_on_a_lattice():
    shares = steps.lots(lattice(200) * 1.0).reshape(200, 200) / 2.0**64
    for lag in (1, 2, 64):
        for a, b in ((shares[lag:], shares[:-lag]), (shares[:, lag:], shares[:, :-lag])):
            assert abs(np.corrcoef(a.ravel(), b.ravel())[0, 1]) < 0.02


@pytest.mark.parametrize("dimensions", [2, 3])
def test_strays_are_judged_among_distinct_points(dimensions):
    distinct = np.random.default_rng(2).normal(size=(400, dimensions))
    fifth = KDTree(distinct).query(distinct, 6)[0][:, 5]
    is_stray = np.tile(fifth > 2 * np.median(fifth), 7)
    points = np.tile(distinct, (7, 1))
    order = steps.by_lot(points)
    assert 0 < is_stray.mean() < 0.5
    assert np.array_equal(steps.fates(points[order], None, 2) == steps.STRAY, is_stray[order])


def test_the_steps_follow_each_other_and_every_row_is_counted():
    points, ids = clustered(900), np.minimum(np.arange(900), np.arange(900) // 2 + 400)
    _, rows, removed, _ = clean(points, ids, thin=1e-4, strays=2)
    merged, first = clean(points, ids)[:2]
    thinned, second = clean(merged, thin=1e-4)[:2]
    assert rows.tolist() == first[second[clean(thinned, strays=2)[1]]].tolist()
    counts = [900, len(merged), len(thinned), len(rows)]
    assert removed.counts.tolist() == (-np.diff(counts)).tolist() and removed.counts.all()
    result = alphaquilt.persistence(points, "2x2", merge=ids, thin=1e-4, strays=2)
    assert np.unique(result.H0.merging_edge[1:]).tolist() == rows.tolist()


@pytest.mark.parametrize("points", [[[1.0, 2.0]], [[1.0, 2.0]] * 9, uniform(5)])
def test_a_tiny_cloud_keeps_a_point(points):
    result = alphaquilt.persistence(points, thin=5, strays=2)
    assert (result.distinct_points, len(result.holes())) == (1, 0)


def test_cleaned_blinks_raise_few_false_alarms():
    alarms = np.zeros(2)
    for points, blur in map(blinks, range(30)):
        ways = {"thin": 2 * blur}, {"merge": np.arange(5000) // 5}
        found = [alphaquilt.persistence(points, **way) for way in ways]
        assert all(len(result.bars(0)) < 2000 for result in found)
        alarms += [result.holes(1)["p_value"][0] <= 0.05 for result in found]
    assert alarms.max() <= 5


def test_without_its_strays_a_void_has_its_radius_again():
    points = uniform(5000, 3)
    points = points[(np.hypot(*(points - 0.5).T) > 0.15) | (np.arange(5000) % 33 == 0)]
    assert np.sqrt(alphaquilt.persistence(points).bars(1)[:, 1].max()) < 0.1
    (hole,) = alphaquilt.persistence(points, strays=2).holes(1)
    assert (hole["death_radius"] > 0.135, hole["p_value"]) == (True, 1 / 200)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"thin": 0}, "thin=0 cannot be used. Set it to a distance above 0"),
        ({"thin": "3"}, "thin='3' cannot"),
        ({"thin": np.nan}, "thin=nan cannot"),
        ({"strays": 1}, "a factor above 1"),
        ({"strays": True}, "a factor above 1"),
        ({"merge": [1, 2]}, "merge has 2 ids for 30 points"),
        ({"merge": "tid"}, "An array has no names"),
        ({"thin": 0.1, "strays": 2}, "thin and strays can clean up to 20 points"),
    ],
)
def test_refusals(given, message, monkeypatch):
    monkeypatch.setattr(settings, "MOST_POINTS", 20)
    with pytest.raises(AlphaquiltError, match=message):
        alphaquilt.persistence(uniform(30), **given)
