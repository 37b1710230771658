import json
from collections import Counter

import h5py
import numpy as np
import pytest
from clouds import SIXTEEN, TWELVE, circle, clustered, lattice, noisy_circle, uniform
from oracles import alpha_filtration

import alphaquilt
from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.outlines import islands
from alphaquilt.analysis.outlines import zones as zones_module
from alphaquilt.analysis.outlines.loops import boundary_loops, in_loops
from alphaquilt.analysis.outlines.trace import trace
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.report import write_report
from alphaquilt.report.exports.cycles import write_cycles


def cycles_of(run, bars, filtration="squared_radius", threads=1):
    with barcode_in(run) as barcode:
        picked = Candidates(barcode, filtration).picked(np.asarray(bars))
    return trace(run, filtration, picked, threads=threads).shapes


def edges_of(loops):
    pairs = (
        zip(loop.rows.tolist(), np.roll(loop.rows, -1).tolist(), strict=True) for loop in loops
    )
    return [tuple(sorted(pair)) for loop in pairs for pair in loop]


def area(xy):
    x, y = (np.asarray(xy) - xy[0]).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2


class Reduction:
    """Gaussian elimination of the triangles' boundaries in order, with chains as integers."""

    def __init__(self, values):
        self.values = values
        self.bit = {s: 1 << i for i, s in enumerate(s for s in values if len(s) == 2)}
        self.pivots = {}
        for a, b, c in sorted((s for s in values if len(s) == 3), key=values.get):
            chain, _ = self._reduced([(a, b), (a, c), (b, c)])
            self.pivots[chain.bit_length()] = chain, values[a, b, c]

    def _reduced(self, edges):
        chain, latest = sum(self.bit[edge] for edge in edges), 0.0
        while chain.bit_length() in self.pivots:
            column, value = self.pivots[chain.bit_length()]
            chain, latest = chain ^ column, max(latest, value)
        return chain, latest

    def lifetime(self, loops):
        edges = edges_of(loops)
        assert len(set(edges)) == len(edges)
        rest, death = self._reduced(edges)
        assert rest == 0
        return max(self.values[edge] for edge in edges), death


def stored_filtration(sample):
    """Where points are cocircular, GUDHI may choose other triangles."""
    results = alphaquilt.open(sample.folder)
    trees = (results.simplex_tree(zone) for zone in range(sample.zones.size))
    return {tuple(s): value for tree in trees for s, value in tree.get_filtration()}


def check_every_cycle(sample, points, values):
    """Returns how many cycles have more than one loop."""
    run, reduction = RunFolder(sample.folder), Reduction(values)
    barcode, with_islands = run.load("barcode"), 0
    cycles = cycles_of(run, np.arange(len(barcode.H1.bars)), sample.filtration)
    power = 2 if sample.filtration == "radius" else 1
    assert len(barcode.H1.bars)
    for bar, ends in enumerate(barcode.H1.bars**power):
        loops = cycles.loops(bar)
        birth_edge = tuple(barcode.H1.birth_edge[bar])
        assert reduction.lifetime(loops) == pytest.approx(tuple(ends), rel=1e-14, abs=0)
        assert birth_edge in edges_of(loops)
        for i, loop in enumerate(loops):
            assert len(set(loop.rows)) == len(loop.rows) >= 3
            assert np.array_equal(loop.xy, points[loop.rows])
            assert (area(loop.xy) > 0) == (i == 0)
            if i and birth_edge not in edges_of([loop]):
                assert reduction.lifetime(loops[:i] + loops[i + 1 :])[1] > ends[1] * (1 + 1e-14)
        with_islands += len(loops) > 1
    return with_islands


@pytest.mark.parametrize(
    ("points", "zones", "settings"),
    [
        (uniform(100), "1x1", {}),
        (uniform(120, 1), "3x2", {}),
        (noisy_circle(120, noise=0.15), "2x2", {"filtration": "radius"}),
        (clustered(80), "2x3", {"partition": "grid"}),
        (TWELVE, "3x3", {"partition": "grid"}),
        (SIXTEEN, "2x2", {"partition": "grid"}),
    ],
)
def test_each_is_a_cycle_at_its_birth_and_first_bounds_at_its_death(run, points, zones, settings):
    check_every_cycle(run(points, zones, **settings), points, alpha_filtration(points))


@pytest.mark.parametrize("shear", [0.0, 0.5])
def test_on_lattices_with_gaps_where_most_values_tie(run, shear):
    points = lattice(13)[np.random.default_rng(3).random(169) < 0.7] @ [[1, 0], [shear, 1]]
    sample = run(points, "2x3")
    check_every_cycle(sample, points, stored_filtration(sample))


@pytest.mark.parametrize(("scanned", "held"), [(10, 10**9), (0, 1), (100, 1)])
def test_an_island_stays_only_if_its_own_hole_outlives_the_bar(run, monkeypatch, scanned, held):
    monkeypatch.setattr(islands, "_ZONES_SCANNED", scanned)
    monkeypatch.setattr(zones_module, "_BYTES_HELD", held)
    outer = noisy_circle(150, 0, radius=4, noise=0.002)
    wide = noisy_circle(150, 1, centre=(-0.9, 0), radius=2.2, noise=0.002)
    solid = lattice(3) * 0.05 + (2.5, 0) + uniform(9) / 100
    # Large enough to be suspected, and yet thin enough to be filled early.
    sliver = noisy_circle(90, 2, noise=0.002) * (0.08, 1.3) + (1.9, 0)
    points = np.concatenate([outer, wide, solid, sliver])
    sample = run(points, "3x2")
    assert check_every_cycle(sample, points, alpha_filtration(points)) >= 1
    results = alphaquilt.open(sample.folder)
    shores = {}
    for bar in results.longest(2):
        shores[bar] = [{min(row // 150, 2) for row in loop.rows} for loop in results.cycle(bar)]
    assert list(shores.values()) == [[{1}], [{0}, {1}]]
    write_cycles(sample.folder, sample.cycles)
    assert [len(results.cycle(bar)) for bar in shores] == [1, 2]


def test_a_hole_born_when_its_island_closes_keeps_that_shore(run):
    points = np.concatenate(
        [noisy_circle(200, 0, radius=3, noise=0.001), noisy_circle(25, 1, radius=2, noise=0.001)]
    )
    sample = run(points, "2x2")
    assert check_every_cycle(sample, points, alpha_filtration(points)) >= 1


def test_loops_that_touch_are_kept_apart():
    xy = np.array([[0, 0], [9, -9], [9, 9], [3, 1], [3, 2], [3, -2], [3, -1], [5, 2], [5, 3.0]])
    rings = [[0, 1, 2], [0, 4, 3], [0, 6, 5], [4, 8, 7]]
    rows = [pair for ring in rings for pair in zip(ring, np.roll(ring, -1), strict=True)]
    for seed in range(20):
        name = np.random.default_rng(seed).permutation(len(xy))
        # A side that two zones both report, and a spike.
        table = np.random.default_rng(seed).permutation([*rows, rows[0], (1, 6), (6, 1)])
        order, starts = in_loops(0 * table[:, 0], name[table])
        tails = table[order, 0]
        found = [ring.tolist() for ring in np.split(tails, starts[1:-1])]
        assert sorted(np.roll(ring, -np.argmin(ring)).tolist() for ring in found) == sorted(rings)
        (outer,) = np.flatnonzero(boundary_loops(0 * tails, starts, xy[tails]).are_outer())
        assert sorted(found[outer]) == rings[0]


@pytest.fixture
def opened(monkeypatch):
    counts, load = Counter(), RunFolder.load

    def spy(self, kind, zone=None, part="", only=()):
        counts.update([(kind, zone)] if zone is not None and not part else [])
        return load(self, kind, zone, part, only)

    monkeypatch.setattr(RunFolder, "load", spy)
    return counts


def test_only_zones_that_hold_a_piece_of_the_hole_are_opened(run, opened):
    sample = run(uniform(200, 4), "3x3")
    results, folder = alphaquilt.open(sample.folder), RunFolder(sample.folder)
    sizes = []
    for bar in results.longest(15):
        opened.clear()
        cycles_of(folder, [bar])
        zones = {zone for kind, zone in opened if kind == "complex"}
        assert zones <= set(results.zones(1, bar))
        assert {opened[key] for key in opened if key[0] == "complex"} == {1}
        sizes.append(len(zones))
    assert min(sizes) == 1
    assert max(sizes) > 1


def test_the_zones_inside_a_solid_island_stay_shut(run, opened):
    points = np.concatenate([circle(30, radius=4), uniform(400, 5) * 4 - 2])
    sample = run(points, "3x3", partition="grid")
    results = alphaquilt.open(sample.folder)
    opened.clear()
    (loop,) = results.cycle(results.longest(1)[0])
    assert sorted(loop.rows) == list(range(30))
    assert ("complex", 4) not in opened


def test_an_island_in_a_few_of_many_zones_needs_no_pass_over_the_bars(run, monkeypatch):
    lake = np.concatenate([circle(30, radius=4), uniform(400, 5) * 4 - 2])
    points = np.concatenate([lake, [[-4.5, -4.5], [30, -4.5], [-4.5, 30], [30, 30]]])
    results = alphaquilt.open(run(points, "12x12", partition="grid").folder)
    (bar,) = np.flatnonzero(np.isclose(results.bars(1)[:, 0], (4 * np.sin(np.pi / 30)) ** 2))
    monkeypatch.delattr(islands, "_latest_deaths")
    (loop,) = results.cycle(bar)
    assert sorted(loop.rows) == list(range(30))


def test_one_zone_at_a_time_is_enough(finished, monkeypatch, opened):
    run = RunFolder(finished.folder)
    stored = run.load("cycles")
    for held, threads, is_read_again in [(10**9, 2, False), (1, 1, True)]:
        monkeypatch.setattr(zones_module, "_BYTES_HELD", held)
        opened.clear()
        traced = cycles_of(run, stored.bar, threads=threads)
        assert np.array_equal(traced.rows, stored.rows)
        assert (max(opened["complex", zone] for zone in range(4)) > 1) == is_read_again


def test_both_files_hold_the_longest_bars_as_closed_rings(finished, points):
    with h5py.File(finished.folder / "barcode.h5") as file:
        bars = file["H1/bars"][:]
    with h5py.File(finished.folder / "cycles.h5") as file:
        assert file.attrs["stage"] == "cycles"
        bar, rows, xy, starts = (file[name][:] for name in ("bar", "rows", "xy", "first_point"))
        assert np.array_equal(file["bars"], bars[bar])
    assert np.array_equal(bar, np.argsort(bars[:, 0] - bars[:, 1])[:3])
    assert np.array_equal(xy, points[rows])

    collection = json.loads((finished.folder / "cycles.geojson").read_text())
    assert collection["type"] == "FeatureCollection"
    features = collection["features"]
    assert [feature["properties"]["bar"] for feature in features] == bar.tolist()
    assert features[0]["properties"]["rows"] == [rows[: starts[1]].tolist()]
    for feature in features:
        assert feature["geometry"]["type"] == "Polygon"
        each = zip(feature["geometry"]["coordinates"], feature["properties"]["rows"], strict=True)
        for ring, ring_rows in each:
            assert ring == points[ring_rows + ring_rows[:1]].tolist()
    assert area(features[0]["geometry"]["coordinates"][0]) == pytest.approx(4 * np.pi, rel=0.2)


@pytest.mark.parametrize(("points", "count"), [([[0, 0], [1, 1]], 10), (circle(5), 0)])
def test_no_cycles_is_an_ordinary_result(run, points, count):
    sample = run(points, "2x1", cycles=count)
    write_cycles(sample.folder, sample.cycles)
    assert len(alphaquilt.open(sample.folder / "cycles.h5")["bar"]) == 0
    assert json.loads((sample.folder / "cycles.geojson").read_text())["features"] == []


@pytest.mark.parametrize(("cycles", "expected"), [("auto", 2), (5, 5)])
def test_only_the_automatic_count_gives_way_to_cost(run, monkeypatch, cycles, expected):
    monkeypatch.setattr("alphaquilt.analysis.outlines.cycles._POINTS_READ", 599)
    sample = run(uniform(200), "1x1", cycles=cycles)
    write_cycles(sample.folder, sample.cycles)
    traced = alphaquilt.open(sample.folder / "cycles.h5")["bar"]
    assert traced.tolist() == alphaquilt.open(sample.folder).longest(expected).tolist()
    write_report(sample.folder, sample.name)
    assert ("set cycles=10" in (sample.folder / "report.html").read_text()) == (cycles == "auto")


def test_after_keep_results_only_stored_cycles_can_be_had(slim):
    results = alphaquilt.open(slim.folder)
    *stored, other = results.longest(4)
    assert all(len(results.cycle(bar)[0].rows) >= 3 for bar in stored)
    with pytest.raises(alphaquilt.AlphaquiltError, match=r"zones/\d/\w+\.h5 .*keep=all"):
        results.cycle(other)
