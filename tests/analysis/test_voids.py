"""The holes, rings and voids of glued clouds, against brute force on GUDHI's complex."""

import heapq
import itertools
from collections import Counter, defaultdict

import gudhi
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.analysis.barcode.barcode import barcode_of
from alphaquilt.analysis.barcode.space import space_in
from alphaquilt.analysis.significance.ranking import rank
from alphaquilt.engines.gluing.arrays import glue

TILTED = np.array([[1, 0, 0], [0.4, 1, 0], [-0.3, 0.2, 1]])
BOXES = {"open": None, "cube": np.eye(3), "tilted": TILTED, "slab": np.diag([1.0, 1, 0])}


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr("alphaquilt.analysis.significance.nulls._MOST_DRAWS", 39)


def root(values):
    return np.sign(values) * np.sqrt(np.abs(values))


def cloud(seed, dimensions, box="open", count=150, is_weighted=False):
    """The arguments of the call."""
    rng, cell = np.random.default_rng(seed), BOXES[box]
    axes = [0, 1, 2] if dimensions == 3 else [0, 2] if box == "slab" else [0, 1]
    cell = None if cell is None else cell[np.ix_(axes, axes)]
    points = rng.random((count, dimensions)) @ (cell if box == "tilted" else np.eye(dimensions))
    radii = rng.random(count) * 0.5 / count ** (1 / dimensions) if is_weighted else None
    return {"points": points, "box": cell, "radii": radii, "method": "gluing"}


def copies(points, box=None, radii=None, **_):
    """Places, rows and weights of the cloud and its images up to 0.8 of a box away."""
    cell = np.empty((0, points.shape[1])) if box is None else box[box.any(axis=1)]
    shifts = np.array([*itertools.product((-1, 0, 1), repeat=len(cell))]).reshape(
        3 ** len(cell), -1
    )
    places = (points + (shifts @ cell)[:, None]).reshape(-1, points.shape[1])
    rows = np.arange(len(places)) % len(points)
    near = (np.abs(places @ np.linalg.pinv(cell) - 0.5) < 1.3).all(axis=1)
    return (
        places[near],
        rows[near],
        (np.zeros(len(points)) if radii is None else radii**2)[rows[near]],
    )


class Brute:
    def __init__(self, given):
        self.places, self.rows, self.weights = copies(**given)
        tree = gudhi.AlphaComplex(points=self.places, weights=self.weights).create_simplex_tree()
        self.radii = {tuple(simplex): root(value) for simplex, value in tree.get_simplices()}
        self.cells = [s for s in self.radii if len(s) == self.places.shape[1] + 1]
        self.beside = defaultdict(list)
        for cell in self.cells:
            for facet in self.facets(cell):
                self.beside[facet].append(cell)

    def facets(self, cell):
        return itertools.combinations(cell, len(cell) - 1)

    def last_cell(self, radius, centre):
        alike = [cell for cell in self.cells if abs(self.radii[cell] - radius) < 1e-9]
        return min(alike, key=lambda c: np.linalg.norm(self.places[list(c)].mean(axis=0) - centre))

    def flood(self, start, level):
        """Its volume, and the facets of its boundary as input rows."""
        wet, pending = {start}, [start]
        while pending:
            for facet in self.facets(pending.pop()):
                if self.radii[facet] > level:
                    pending += set(self.beside[facet]) - wet
                    wet.update(self.beside[facet])
        sides = Counter(facet for cell in wet for facet in self.facets(cell))
        corners = self.places[np.array([*wet])]
        size = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])).sum()
        boundary = sorted(sorted(self.rows[list(f)]) for f, count in sides.items() if count == 1)
        return size / (6 if len(start) == 4 else 2), boundary


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("box", BOXES)
def test_surfaces_are_those_of_a_flood_on_gudhis_complex(box, is_weighted):
    given = cloud(1, 3, box, 250, is_weighted)
    result, brute = alphaquilt.persistence(**given, zones="2x2x1"), Brute(given)
    table, found = result.voids(8), result._found[2]
    assert len(table) == 8
    for void, level, centre in zip(table, found.level, found.centre, strict=True):
        volume, boundary = brute.flood(brute.last_cell(void["death_radius"], centre), level)
        rows, xyz, triangles = result.surface(void["bar"])
        assert sorted(np.sort(rows[triangles]).tolist()) == boundary
        a, b, c = (xyz[triangles] - centre).transpose(1, 0, 2)
        assert pytest.approx(volume) == (np.cross(a, b) * c).sum() / 6
        assert (
            0 < void["volume"] < volume if is_weighted else void["volume"] == pytest.approx(volume)
        )
        assert void["area"] == pytest.approx(
            np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2
        )
        assert cdist(xyz, brute.places).min(axis=1).max() < 1e-12
        distances = np.linalg.norm(brute.places - centre, axis=1)
        assert root((distances**2 - brute.weights).min()) == pytest.approx(void["death_radius"])
        if is_weighted:
            fitted = cdist([void[["x", "y", "z"]].tolist()], brute.places)
            assert void["clearance"] == pytest.approx((fitted - np.sqrt(brute.weights)).min())
            assert void["clearance"] >= (distances - np.sqrt(brute.weights)).min()
            assert np.isnan(void["p_value"])


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("box", BOXES)
def test_outlines_in_the_plane_are_those_of_a_flood_too(box, is_weighted):
    given = cloud(2, 2, box, 300, is_weighted)
    result, brute = alphaquilt.persistence(**given, zones="3x2"), Brute(given)
    table, found = result.holes(8), result._found[1]
    for hole, level, centre in zip(table, found.level, found.centre, strict=True):
        area, boundary = brute.flood(brute.last_cell(hole["death_radius"], centre), level)
        loops = result.outline(hole["bar"])
        sides = sorted(
            sorted(p) for rows, _ in loops for p in zip(rows, np.roll(rows, 1), strict=True)
        )
        # Small islands are filled in.
        assert all(side in boundary for side in sides)
        assert hole["area"] == pytest.approx(area) if sides == boundary else hole["area"] > area


@pytest.mark.parametrize(("dimensions", "box"), [(2, "tilted"), (3, "open"), (3, "tilted")])
def test_no_layout_or_order_of_asking_changes_a_byte(dimensions, box):
    def found(zones, workers, count):
        result = alphaquilt.persistence(
            **cloud(3, dimensions, box, 600), zones=zones, workers=workers
        )
        tables = [result.holes(count)[:6], *([result.voids(count)[:6]] if dimensions == 3 else [])]
        fresh = alphaquilt.persistence(**cloud(3, dimensions, box, 600), zones=zones)
        shapes = [array for loop in fresh.outline(tables[0]["bar"][2]) for array in loop]
        shapes += fresh.surface(tables[1]["bar"][0]) if dimensions == 3 else []
        return [array.tobytes() for array in (*tables, *shapes)]

    assert found("1x1", 1, 6) == found("3x2x2" if dimensions == 3 else "4x3", 2, 30)


def cut_offs(brute, box):
    """For each cell whose flood meets an image before a wider cell: that level, and its radius."""
    corners = np.array(brute.cells)
    shifts = np.floor(brute.places[corners].mean(axis=1) @ np.linalg.pinv(box))
    names = map(tuple, np.sort(brute.rows[corners]).tolist())
    homes = dict(zip(brute.cells, zip(names, shifts, strict=True), strict=True))
    # Wider cells lie on an open side, where a few copies do not have those of endlessly many.
    central = {homes[c][0]: c for c in brute.cells if brute.radii[c] < 0.4 and not any(homes[c][1])}

    def flood(start):
        seen, pending, level = {}, [(-np.inf, start, (0,) * len(box))], np.inf
        while True:
            gate, name, shift = heapq.heappop(pending)
            level = min(level, -gate)
            if name not in central or brute.radii[central[name]] > brute.radii[central[start]]:
                return
            if seen.get(name, shift) != shift:
                yield level, brute.radii[central[start]]
                return
            if name not in seen:
                seen[name] = shift
                for facet in brute.facets(central[name]):
                    others = [cell for cell in brute.beside[facet] if cell != central[name]]
                    other, step = homes[others[0]] if others else ((), np.zeros(len(box)))
                    heapq.heappush(pending, (-brute.radii[facet], other, tuple(step + shift)))

    return np.array(sorted((row for name in central for row in flood(name)), key=lambda r: r[1]))


@pytest.mark.parametrize("box", ["cube", "slab"])
@pytest.mark.parametrize("dimensions", [2, 3])
def test_channels_side_by_side_are_each_cut_off_on_any_layout(dimensions, box):
    rng, given = np.random.default_rng(dimensions), cloud(5, dimensions, box, 200)
    along, turns = rng.random((2, 2, 150))
    turns = 2 * np.pi * turns if dimensions == 3 else np.pi * np.round(turns)
    middles, widths = np.array([[0.27], [0.73]]), np.array([[0.17], [0.2]])
    rims = widths + rng.normal(0, 2e-3, turns.shape)
    walls = np.dstack([along, middles + rims * np.cos(turns), 0.5 + rims * np.sin(turns)])
    across = given["points"][:, 1:] - np.dstack([middles, [[0.5]] * 2])[..., : dimensions - 1]
    is_clear = (np.linalg.norm(across, axis=2) > widths + 0.01).all(axis=0)
    given["points"] = np.vstack([given["points"][is_clear], *walls[..., :dimensions]]) % 1
    expected = cut_offs(Brute(given), given["box"])
    assert len(expected) >= 2
    for zones in ("1x1", "9x8" if dimensions == 2 else "5x2x1"):
        found = glue(given["points"], zones, box=given["box"], filtration="radius").cut_offs
        np.testing.assert_allclose(found.bars, expected)


@pytest.mark.parametrize("seed", range(4))
def test_in_a_box_a_hole_is_born_when_it_is_cut_off_from_its_images(seed):
    """A tight rim keeps the widest hole apart, while all around it is still one region."""
    rng, turns = np.random.default_rng(seed), np.linspace(0, 2 * np.pi, 120, endpoint=False)
    points = rng.random((300, 2))
    rim = 0.5 + rng.normal(0.15, 1e-3, (120, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])
    given = {
        "points": np.vstack([points[np.hypot(*(points - 0.5).T) > 0.16], rim]),
        "box": np.eye(2),
    }
    result = alphaquilt.persistence(**given, zones="2x2")
    table = result.holes(40, rank="radius")
    assert table["bar"][0] == -1
    assert table["birth_radius"][0] < 0.006 < 0.14 < table["death_radius"][0]
    later = table[1:][table["birth_radius"][1:] != np.sqrt(result.bars(1)[table["bar"][1:], 0])]
    other, _ = cut_offs(Brute(given), given["box"])
    np.testing.assert_allclose(later[["birth_radius", "death_radius"]].tolist(), [other])
    assert result.features()["holes_standing_out"] == 1


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_hole_across_the_walls_is_one_whole_hole(dimensions):
    points = np.random.default_rng(4).random((6000, dimensions))
    points = points[np.linalg.norm(points - 0.5, axis=1) > 0.2]
    box, size = [1] * dimensions, "area" if dimensions == 2 else "volume"

    def widest(moved):
        result = alphaquilt.persistence(moved, box=box)
        return (result.holes() if dimensions == 2 else result.voids())[0]

    inside, across, elsewhere = map(widest, (points, (points + 0.45) % 1, points - 7.5))
    assert inside["bar"] == across["bar"] == -1
    assert across["p_value"] < 0.01
    for name in ("birth_radius", "death_radius", size):
        assert inside[name] == pytest.approx(across[name])
    assert across["x"] == pytest.approx(0.95, abs=0.02)
    assert elsewhere["x"] == pytest.approx(-7, abs=0.02)


def test_one_atom_of_a_face_centred_crystal_has_its_three_voids():
    result = alphaquilt.persistence([[0, 0, 0]], box=[[0, 1, 1], [1, 0, 1], [1, 1, 0]])
    voids = result.voids()
    np.testing.assert_allclose(voids["death_radius"], [1, 0.75**0.5, 0.75**0.5])
    np.testing.assert_allclose(voids["volume"], [4 / 3, 1 / 3, 1 / 3])
    assert sorted(voids["x"].round(9)) == [0.5, 1, 1.5]
    assert [len(result.surface(bar).triangles) for bar in voids["bar"]] == [8, 4, 4]
    with pytest.raises(AlphaquiltError, match="the box's own"):
        result.surface(0)


def test_a_planted_ball_is_found_and_its_surface_overlaps_it():
    rng = np.random.default_rng(5)
    points = rng.random((30_000, 3))
    result = alphaquilt.persistence(points[np.linalg.norm(points - 0.5, axis=1) > 0.15])
    first, second = result.voids()[:2]
    assert first["p_value"] < 1e-6
    assert second["p_value"] > 0.05
    _, xyz, triangles = result.surface(first["bar"])
    probes = rng.normal(size=(1000, 3))
    probes *= (0.15 * rng.random(1000) ** (1 / 3) / np.linalg.norm(probes, axis=1))[:, None]
    a, b, c = (xyz[corner] - 0.5 - probes[:, None] for corner in triangles.T)
    a, b, c = (side / np.linalg.norm(side, axis=2, keepdims=True) for side in (a, b, c))
    angles = np.arctan2((np.cross(a, b) * c).sum(2), 1 + (a * b + b * c + c * a).sum(2))
    ball = 4 / 3 * np.pi * 0.15**3
    both = ball * np.mean(angles.sum(axis=1) > np.pi)
    assert both / (ball + first["volume"] - both) > 0.85


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("box", ["open", "tilted"])
def test_a_ring_s_loop_joins_touching_balls_and_is_open_until_the_ring_dies(box, is_weighted):
    given = cloud(6, 3, box, 400, is_weighted)
    result, (places, rows, weights) = alphaquilt.persistence(**given), copies(**given)
    for ring, level in zip(result.holes(12), result._found[1].level, strict=True):
        ((own, xyz),) = result.outline(ring["bar"])
        among = cdist(xyz, places).argmin(axis=1)
        assert rows[among].tolist() == own.tolist()
        sides = np.linalg.norm(xyz - np.roll(xyz, 1, axis=0), axis=1)
        assert (ring["points"], ring["perimeter"]) == (len(set(among)), pytest.approx(sides.sum()))
        assert ring["birth_radius"] - 1e-9 <= level < ring["death_radius"]
        balls = np.sqrt(np.maximum(level * abs(level) + weights[among], 0))
        assert (sides <= balls + np.roll(balls, 1) + 1e-9).all()
        # By themselves, its points have a ring from then until at least the bar's death.
        tree = gudhi.AlphaComplex(points=xyz, weights=weights[among]).create_simplex_tree()
        tree.compute_persistence()
        births, deaths = root(tree.persistence_intervals_in_dimension(1)).T
        assert ((births <= level + 1e-9) & (deaths >= ring["death_radius"] - 1e-9)).any()


def test_a_tunnel_s_loop_hugs_it():
    points = np.random.default_rng(7).random((20_000, 3)) * [1, 1, 0.2]
    ring = alphaquilt.persistence(points[np.hypot(*(points[:, :2] - 0.5).T) > 0.1]).holes(1)[0]
    assert (ring["x"], ring["y"]) == pytest.approx((0.5, 0.5), abs=0.01)
    assert 1 < ring["perimeter"] / (2 * np.pi * 0.1) < 2


def test_gluing_a_plain_planar_cloud_lists_the_sequence_s_holes():
    points = np.random.default_rng(8).random((3000, 2))
    glued, plain = (alphaquilt.persistence(points, method=m).holes(20) for m in ("gluing", "auto"))
    np.testing.assert_allclose(glued.tolist(), plain.tolist(), 1e-12)


@pytest.mark.parametrize(("dimensions", "box"), [(2, "tilted"), (3, "open"), (3, "cube")])
def test_others_are_counted_in_each_ball_and_an_exclusion_stands_out(dimensions, box, few_draws):
    given = cloud(9, dimensions, box, 900)
    everyone, centre = given["points"], 0.5 * (box == "open")
    images = copies(**given)
    is_near = np.bincount(images[1], np.linalg.norm(images[0] - centre, axis=1) < 0.3) > 0
    is_own = (np.arange(900) % 3 == 0) & ~is_near
    result = alphaquilt.persistence(**given | {"points": everyone[is_own].repeat(2, axis=0)})
    table = (result.voids if dimensions == 3 else result.holes)(others=everyone[~is_own])
    found, others = result._found[dimensions - 1], images[0][~is_own[images[1]]]
    inside = cdist(found.centre, others) < table["death_radius"][:, None]
    assert table["others"].tolist() == inside.sum(axis=1).tolist()
    assert table["p_value"][0] == 1 / 40
    # Balls that overlap are one place, also across a wall.
    centres, radii = found.centre[: found.standing_out], table["death_radius"][: found.standing_out]
    places, ranks, _ = copies(centres, given["box"])
    touch = np.zeros((len(radii),) * 2, bool)
    np.logical_or.at(
        touch, np.ix_(ranks, ranks), cdist(places, places) < radii[ranks] + radii[ranks, None]
    )
    count = np.count_nonzero(found.part_of[: len(radii)] < 0)
    assert count == connected_components(touch)[0]
    assert count < len(radii) or box != "cube"


def test_strays_give_a_void_back(few_draws):
    rng = np.random.default_rng(10)
    points = rng.random((1500, 3))
    points = points[(np.linalg.norm(points - 0.5, axis=1) > 0.35) | (np.arange(1500) < 20)]
    before, after = (alphaquilt.persistence(points, strays=s).voids(1)[0] for s in (None, 1.8))
    assert before["death_radius"] < 0.3 < after["death_radius"]
    assert after["p_value"] == 1 / 40


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("box", ["open", "tilted"])
def test_clusters_are_the_components_of_the_balls(box, is_weighted):
    given = cloud(11, 3, box, 200, is_weighted)
    given["points"][150:] = given["points"][:50]
    places, rows, weights = copies(**given)
    balls, touch = np.sqrt(0.05**2 + weights), np.zeros((200, 200), bool)
    np.logical_or.at(touch, np.ix_(rows, rows), cdist(places, places) <= balls + balls[:, None])
    found = alphaquilt.persistence(**given, zones="2x2x1").clusters(0.05)
    entered, expected = found >= 0, connected_components(touch)[1]
    assert entered.sum() > 190 if is_weighted else entered.all()
    assert 10 < found.max() + 1 == expected.max() + 1
    assert len({*zip(found[entered], expected[entered], strict=True)}) == found.max() + 1


@pytest.mark.parametrize(
    "points", [[[0, 0, 0]], [[0, 0, 0], [1, 1, 1]], np.indices((4, 4, 1)).reshape(3, -1).T]
)
def test_clouds_with_no_void(points):
    result = alphaquilt.persistence(points)
    assert len(result.voids()) == 0
    assert result.holes()["points"].tolist() == [4] * len(result.bars(1))
    assert result.features()["voids_standing_out"] == 0


def test_what_cannot_be_asked():
    flat, weighted = (alphaquilt.persistence(**cloud(12, d, is_weighted=d == 3)) for d in (2, 3))
    for ask, words in (
        (flat.voids, "no voids"),
        (lambda: weighted.cycle(0), "traced in the plane"),
        (lambda: weighted.voids(rank="ratio"), "may have no ratio"),
        (lambda: weighted.voids(others=np.zeros((3, 3))), "cannot be shuffled"),
    ):
        with pytest.raises(AlphaquiltError, match=words):
            ask()


@pytest.mark.parametrize("box", [None, [1, 1, 1]])
def test_a_fifth_of_independent_clouds_have_p_under_a_fifth(box):
    rng = np.random.default_rng(14)
    clouds = [alphaquilt.persistence(rng.random((200, 3)), box=box) for _ in range(100)]
    barcodes = [barcode_of(c._finished.load("barcode"), space_in(c._finished)) for c in clouds]
    for dimension in (1, 2):
        least = [rank(each, "squared_radius", 1, dimension).p_value[0] for each in barcodes]
        assert 10 <= np.count_nonzero(np.less_equal(least, 0.2)) <= 32


def test_the_transformer_takes_clouds_in_space():
    clouds = list(np.random.default_rng(15).random((2, 100, 3)))
    transformer = alphaquilt.Features(dimensions=3)
    table = transformer.fit_transform(clouds)
    row = dict(zip(transformer.get_feature_names_out(), table[1], strict=True))
    assert row["h2_count"] == len(alphaquilt.persistence(clouds[1]).bars(2))
    assert np.isfinite(table).all()
    with pytest.raises(AlphaquiltError, match=r"Cloud 0 .*dimensions=3"):
        alphaquilt.Features(dimensions=2).transform(clouds)
