"""Statistics, nulls and the census, through the Python call."""

from fractions import Fraction

import numpy as np
import pytest
import shapely
from clouds import circle, clustered, lattice, noisy_circle, uniform

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.analysis.outlines import locating
from alphaquilt.analysis.outlines.holes import all_holes, find_holes, ranked, share_of_holes
from alphaquilt.analysis.significance import nulls, simulated_holes
from alphaquilt.analysis.significance.null_table import p_values
from alphaquilt.numerics.parallel import Share


def tissue(seed, cells=3000, nest=0.1):
    """A tear, and a smaller nest without the type."""
    rng = np.random.default_rng(seed)
    xy = rng.random((cells, 2))
    xy = xy[np.hypot(*(xy - 0.3).T) > 0.15]
    is_own = (rng.random(len(xy)) < 0.25) & (np.hypot(*(xy - 0.7).T) > nest)
    return xy[is_own], xy[~is_own]


def pores(seed, blur=8, side=4):
    """Rings of diameter 108 that lack a corner or two."""
    rng = np.random.default_rng(seed)
    corners = [
        circle(8, centre, 54)[rng.permutation(8)[: rng.integers(6, 9)]]
        for centre in 200 * lattice(side) + 60 * rng.random((side * side, 2))
    ]
    return rng.normal(np.concatenate(corners).repeat(14, axis=0), blur)


def same(first, second):
    return first.dtype == second.dtype and first.tobytes() == second.tobytes()


@pytest.mark.parametrize("limit", [10**6, 5])
@pytest.mark.parametrize(
    "points",
    [uniform(500), clustered(400), lattice(9) * 1.0, uniform(40).repeat(2, axis=0), uniform(2)],
)
def test_a_draw_has_the_bars_of_the_barcode(points, limit, monkeypatch):
    gudhi = pytest.importorskip("gudhi")
    monkeypatch.setattr(simulated_holes, "IN_ONE_PIECE", limit)
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    tree.compute_persistence()
    theirs = np.sqrt(tree.persistence_intervals_in_dimension(1).reshape(-1, 2))
    radii, corners, _ = simulated_holes.holes_among(points)
    np.testing.assert_allclose(sorted(radii.tolist()), sorted(theirs.tolist()), rtol=1e-14)
    sides = np.linalg.norm(points[corners] - points[np.roll(corners, 1, axis=1)], axis=2)
    areas = np.abs(np.linalg.det(points[corners[:, 1:]] - points[corners[:, :1]])) / 2
    np.testing.assert_allclose(sides.prod(axis=1) / (4 * areas), radii[:, 1], rtol=1e-6)


def in_space(kind):
    rng = np.random.default_rng(0)
    grid = np.indices((9, 9, 9)).reshape(3, -1).T * 1.0
    return {
        "uniform": rng.random((600, 3)),
        "part of a lattice, where most values tie": rng.permutation(grid)[:400],
        "repeats": rng.random((60, 3)).repeat(2, axis=0),
        "flat": rng.random((30, 3)) * (1, 1, 0),
        "few": rng.random((2, 3)),
    }[kind]


@pytest.mark.parametrize(
    "kind", ["uniform", "part of a lattice, where most values tie", "repeats", "flat", "few"]
)
def test_a_draw_in_space_has_the_voids_of_the_barcode(kind):
    points = in_space(kind)
    voids = alphaquilt.persistence(points).H2
    radii, corners, _ = simulated_holes.holes_among(points, dimension=2)
    theirs = np.column_stack([np.sqrt(voids.bars), voids.death_tetrahedron])
    assert sorted(np.column_stack([radii, corners]).tolist()) == sorted(theirs.tolist())


@pytest.mark.parametrize("hole_radius", [None, "0.02..0.04", (0.045, None), "..0.01", "5.."])
@pytest.mark.parametrize("by", ["ratio", "radius", "lifespan"])
def test_ranks_and_ranges(by, hole_radius, small_blocks):
    result = alphaquilt.persistence(uniform(600))
    births, deaths = np.sqrt(result.bars(1)).T
    scores = {"ratio": deaths / births, "radius": deaths, "lifespan": deaths - births}[by]
    ends = {
        None: (0, 9),
        "0.02..0.04": (0.02, 0.04),
        (0.045, None): (0.045, 9),
        "..0.01": (0, 0.01),
    }
    least, most = ends.get(hole_radius, (5, 9))
    order = [bar for bar in np.argsort(-scores, kind="stable") if least <= deaths[bar] <= most]
    holes = result.holes(rank=by, hole_radius=hole_radius)
    assert holes["bar"].tolist() == order[: None if hole_radius else len(holes)]
    assert hole_radius or (holes["part_of"] == -2).sum() == 10
    assert result.holes(3, rank=by, hole_radius=hole_radius)["bar"].tolist() == order[:3]
    plain = result.holes(len(births))
    p_values = dict(zip(plain["bar"], plain["p_value"], strict=True))
    assert holes["p_value"].tolist() == [p_values[bar] for bar in holes["bar"]]


def test_the_rank_follows_from_the_other_settings():
    own, others = tissue(0, 600)
    holes = alphaquilt.persistence(own).holes
    assert same(holes(rank="auto"), holes())
    assert same(holes(hole_radius="0.."), holes(hole_radius=(0, None), rank="lifespan"))
    assert same(holes(others=others), holes(others=others.tolist(), rank="others"))


def exactly_inside(triangle, point):
    (a, b, c), one = [[Fraction(x) for x in p - point] for p in triangle], Fraction(1)

    def det(column):
        return sum(
            column(p) * (q[0] * r[1] - q[1] * r[0]) for p, q, r in ((a, b, c), (b, c, a), (c, a, b))
        )

    return det(lambda p: p[0] ** 2 + p[1] ** 2) * det(lambda _: one) > 0


@pytest.mark.parametrize("cleaning", [{}, {"thin": 2.5}, {"strays": 1.1}])
def test_others_are_counted_exactly_even_among_pixels(cleaning):
    cells = np.random.default_rng(4).integers(0, 14, (110, 2)) + 2.0**22
    own, others = cells[:40], cells[40:]
    result = alphaquilt.persistence(own, **cleaning)
    holes = result.holes(1000, others=others)
    assert len(holes) == len(result.bars(1)) > 1
    triangles = own[result.H1.death_triangle[holes["bar"]]]
    counts = [sum(exactly_inside(triangle, point) for point in others) for triangle in triangles]
    assert holes["others"].tolist() == counts == sorted(counts, reverse=True)


def test_an_exclusion_is_found_beside_a_larger_tear():
    own, others = tissue(1)
    result = alphaquilt.persistence(own)
    widest = result.holes(rank="radius")
    tear, nest = widest["bar"][0], widest["bar"][widest["x"] > 0.5][0]
    holes = result.holes(others=others)
    assert (holes["bar"][0], holes["p_value"][0]) == (nest, 1 / 200)
    assert tear not in holes["bar"][holes["p_value"] <= 0.05]
    assert result.holes(others=others, rank="radius")["p_value"].min() > 0.05
    assert nest not in result.holes(others=others, hole_radius="..0.09")["bar"]


def test_shuffles_do_not_depend_on_zones_threads_filtration_or_the_order_of_rows():
    own, others = tissue(2, nest=0.06)
    first = alphaquilt.persistence(own, thin=0.004).holes(others=others)
    other = alphaquilt.persistence(own[::-1], "3x2", 2, filtration="radius", thin=0.004)
    columns = ["bar", "others", "p_value"]
    assert other.holes(others=others[::-1])[columns].tolist() == first[columns].tolist()
    assert len(set(first["p_value"])) > 3


@pytest.mark.parametrize(
    ("by", "cleaning"), [("others", {}), ("lifespan", {"thin": 0.02}), ("others", {"strays": 1.5})]
)
def test_the_least_p_value_of_random_types_is_uniform(by, cleaning):
    least = []
    for seed in range(100):
        cells = np.random.default_rng(seed).permutation(np.concatenate(tissue(seed, 200)))
        result = alphaquilt.persistence(cells[:120], **cleaning)
        least.append(result.holes(1, rank=by, others=cells[120:])["p_value"][0])
    assert 0 < np.mean(np.array(least) <= 0.05) < 0.12
    assert 0.33 < np.mean(np.array(least) <= 0.5) < 0.6


def test_without_strays_the_table_would_mislead_and_the_draws_do_not():
    results = [alphaquilt.persistence(uniform(400, seed), strays=1.3) for seed in range(80)]
    by_table = np.mean(
        [p_values(r.holes(1)["ratio"], r.distinct_points)[0] <= 0.05 for r in results]
    )
    by_draws = np.mean([result.holes(1)["p_value"][0] <= 0.05 for result in results])
    assert by_table > 0.25 and 0 < by_draws < 0.12


@pytest.mark.parametrize(
    ("observed", "points", "draws"),
    [(2.0, 1000, 199), (2.0, 2 * 10**6, 39), (2.0, 10**7, 19), (1e-9, 1000, 10), (0.0, 1000, 0)],
)
def test_draws_stop_once_nothing_can_stand_out(observed, points, draws):
    null = nulls.simulated("shuffled", lambda random: random.random(), observed, points, 2)
    assert len(null.best) == draws
    assert null.p_values(np.array(observed)) == (1 / (1 + draws) if observed > 1 else 1)
    scores = np.append(null.best, np.nextafter(null.best, 9))
    assert np.array_equal(scores >= null.threshold, null.p_values(scores) <= 0.05)


def test_with_no_others_nothing_stands_out():
    holes = alphaquilt.persistence(noisy_circle(100)).holes(others=[])
    assert (set(holes["p_value"]), set(holes["others"])) == ({1}, {0})


def test_what_outlines_enclose_is_what_shapely_finds():
    cells = np.random.default_rng(5).permutation(lattice(30) * 1.0)
    own = cells[:300][np.abs(np.hypot(*(cells[:300] - 15).T) - 8) > 3]
    result = alphaquilt.persistence(own)
    holes = result._holes(1, 40, {})
    hole, point = locating.within(holes, cells, result._hole_test(1).space)
    for i in range(40):
        outer, *islands = (loop.xy for loop in holes.loops(i))
        inside = shapely.contains_xy(shapely.Polygon(outer, islands), *cells.T)
        assert sorted(point[hole == i]) == np.flatnonzero(inside).tolist()


def test_the_lobes_of_one_gap_are_parts_of_it():
    xy = uniform(8000)
    is_own = (np.arange(8000) % 2 == 0) & ((np.abs(xy - 0.5) > (0.3, 0.08)).any(axis=1))
    result = alphaquilt.persistence(xy[is_own])
    result.holes(others=xy[~is_own])
    holes = result._found[1]
    count, widest = holes.standing_out, holes.death_radius.argmax()
    assert count > 3
    assert holes.part_of[:count].tolist() == [-1 if i == widest else widest for i in range(count)]
    assert holes.contents.others_within == pytest.approx(8000 * 0.6 * 0.16, rel=0.15)


@pytest.mark.parametrize("blur", [3, 8, 12])
def test_a_census_counts_each_pore_once_and_measures_it(blur):
    points = pores(blur, blur)
    holes = alphaquilt.persistence(points).holes(hole_radius="15..60")
    rings = holes[np.isfinite(holes["diameter"])]
    assert len(holes) > 30 and 15 <= len(rings) <= 17
    assert np.mean(np.abs(rings["diameter"] / 108 - 1) < 0.1) > 0.85
    assert same(alphaquilt.persistence(points, "3x3").holes(hole_radius="15..60"), holes)


def test_a_ring_of_very_many_points_is_measured_on_some(monkeypatch):
    monkeypatch.setattr("alphaquilt.analysis.barcode.nearby._PAIRS_AT_ONCE", 500)
    points = np.concatenate([noisy_circle(6000, radius=3e-8), noisy_circle(99, 1, (1e-6, 0), 1e-8)])
    one, four = (
        alphaquilt.persistence(points, zones).holes(2, rank="lifespan") for zones in ("1x1", "2x2")
    )
    assert same(one, four)
    assert one["diameter"] == pytest.approx([6e-8, 2e-8], rel=0.02)


def test_gaps_in_noise_are_no_rings():
    holes = alphaquilt.persistence(uniform(3000)).holes(hole_radius="0.02..")
    assert len(holes) > 100 and np.isfinite(holes["diameter"]).mean() < 0.03


@pytest.mark.parametrize("asked", ["plain", "census"])
def test_shares_give_the_holes_of_the_whole(asked, small_blocks):
    result = alphaquilt.persistence(blinking(0, 1500), "2x2")
    hole_test = result._hole_test(1).varied(None, "0.04.." if asked == "census" else None, None)
    shares = [Share(part, 3) for part in range(3)]
    notes = [ranked(hole_test, "auto", share) for share in shares]
    shared = all_holes(
        hole_test, [share_of_holes(hole_test.store, notes, "auto", s) for s in shares]
    )
    whole = find_holes(hole_test)
    assert same(shared.table(), whole.table())
    for name in ("standing_out", "counted", "cluster_width", "null"):
        assert getattr(shared, name) == getattr(whole, name)
    assert whole.null == "own"


def blinking(seed, count=5000, times=5):
    rng = np.random.default_rng(seed)
    molecules = rng.random((count // times, 2))
    return rng.normal(molecules.repeat(times, axis=0), 0.25 / np.sqrt(len(molecules)))


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"rank": "size"}, "rank=size is not known. Use auto, ratio, radius, lifespan or others"),
        ({"rank": "others"}, "Set types"),
        *(
            ({"hole_radius": text}, "is not a range of radii")
            for text in ("15", "60..15", "-1..2", "1...5", "a..b", "nan..", 5, (1, 2, 3))
        ),
        ({"others": [1, 2, 3]}, r"others: the shape is \(3,\)"),
        ({"others": uniform(60)}, "others has every point of the cloud too"),
        ({"others": [[1, np.nan]]}, "others: row 0"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(AlphaquiltError, match=message):
        alphaquilt.persistence(uniform(30)).holes(**given)
