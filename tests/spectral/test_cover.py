"""The partition, and the zones' complexes against the paper's cover of the global triangulation."""

from itertools import combinations

import clouds
import numpy as np
import oracles
import pytest


def homes(run):
    zones = enumerate(run.each_zone("points"))
    return {row: zone for zone, points in zones for row in points.rows.tolist()}


def filtration(complex, vertices=slice(None), edges=slice(None), triangles=slice(None)):
    simplices = [[row] for row in complex.rows[vertices]]
    simplices += [*complex.rows[complex.edges[edges]], *complex.rows[complex.triangles[triangles]]]
    values = [0.0] * len(complex.rows[vertices])
    values += [*complex.edge_values[edges], *complex.triangle_values[triangles]]
    found = {tuple(sorted(map(int, s))): value for s, value in zip(simplices, values, strict=True)}
    assert len(found) == len(simplices)
    return found


def pieces(complex, family):
    parts = family.vertices, family.edges, family.triangles
    return {
        tuple(zones): filtration(complex, *(part.column(j) for part in parts))
        for j, zones in enumerate(family.zones.tolist())
    }


def common(cover, zones):
    return {s: value for s, value in cover[zones[0]].items() if all(s in cover[z] for z in zones)}


@pytest.mark.parametrize(
    ("zones", "partition"), [("2x2", "grid"), ("3x4", "balanced"), ("6x6", "grid")]
)
@pytest.mark.parametrize("make", clouds.GENERIC)
def test_zones_and_intersections_are_the_papers(make, zones, partition):
    points = make(400)
    simplices = oracles.alpha_filtration(points)
    values = oracles.exact_alpha_values(points, simplices)
    run = clouds.run_in_memory(points, zones, partition, until="complex")
    home, count = homes(run), run.layout.size
    cover = [oracles.papers_cover(values, home, zone) for zone in range(count)]
    nerve = {z: common(cover, z) for size in (2, 3) for z in combinations(range(count), size)}
    nerve = {zones: piece for zones, piece in nerve.items() if piece}

    seam = run.store.load("seam")
    assert pieces(seam.complex, seam.pairs) | pieces(seam.complex, seam.triples) == nerve
    for zone, found in enumerate(run.each_zone("complex")):
        assert filtration(found.complex) == cover[zone]
        mine = pieces(found.complex, found.pairs) | pieces(found.complex, found.triples)
        assert mine == {zones: piece for zones, piece in nerve.items() if zone in zones}


def test_those_clouds_have_critical_vertices_edges_and_non_gabriel_edges():
    points = clouds.uniform(400)
    seam = clouds.run_in_memory(points, "3x4", until="seam").store.load("seam")
    xy, kinds = oracles.exactly(points), set()
    for piece in pieces(seam.complex, seam.pairs).values():
        in_triangles = {f for s in piece if len(s) == 3 for k in (1, 2) for f in combinations(s, k)}
        kinds |= {len(s) for s in piece if len(s) < 3 and s not in in_triangles}
        triangle_values = {value for s, value in piece.items() if len(s) == 3}
        for s, value in piece.items():
            if len(s) == 2 and value > float(oracles.squared_radius(xy[s[0]], xy[s[1]])):
                kinds.add("non-Gabriel" if value in triangle_values else "critical non-Gabriel")
    assert kinds == {1, 2, "non-Gabriel", "critical non-Gabriel"}


def test_ties_are_broken_alike_in_every_zone():
    points = clouds.lattice(14)
    whole = filtration(clouds.run_in_memory(points, "1x1").store.load("complex", 0).complex)
    run = clouds.run_in_memory(points, "3x3", until="complex")
    for zone, found in enumerate(run.each_zone("complex")):
        assert filtration(found.complex) == oracles.papers_cover(whole, homes(run), zone)


def test_the_seam_sees_borders_alone_and_few_generators_are_sent():
    run = clouds.run_in_memory(clouds.uniform(100_000), "4x4", until="first_page")
    assert len(run.store.load("seam").xy) < 7000
    assert sum(len(bars) for bars in run.each_zone("first_page", "sent/zone/H1")) < 12_000


def test_grid_boxes_are_equal_and_half_open():
    run = clouds.run_in_memory(clouds.lattice(5), "2x2", "grid", until="partition")
    partition = run.store.load("partition")
    assert partition.bounding_box.tolist() == [0, 4, 0, 4]
    assert partition.boxes[1].tolist() == [-np.inf, 2, 2, np.inf]
    assert partition.counts.tolist() == [4, 6, 6, 9]


@pytest.mark.parametrize(("count", "tolerance"), [(1500, 0), (600_000, 0.04)])
def test_balanced_boxes_hold_equal_counts_of_the_points_inside_them(count, tolerance):
    run = clouds.run_in_memory(clouds.clustered(count), "5x3", until="partition")
    partition = run.store.load("partition")
    np.testing.assert_allclose(partition.counts, count / 15, rtol=tolerance)
    for box, points in zip(partition.boxes, run.each_zone("points"), strict=True):
        assert ((box[::2] <= points.xy) & (points.xy < box[1::2])).all()
