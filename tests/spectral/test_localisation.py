"""Which zone a bar lives in, or which zones it joins."""

from itertools import combinations

import clouds
import numpy as np
import oracles
import pytest

import alphaquilt


@pytest.mark.parametrize("background", [0, 3000])
def test_circles_inside_zones_and_across_them(background):
    # Zones 0 and 1 are on the left, 0 and 2 at the bottom. The longest bar comes first.
    circles = {((0, 0), 2.4): [0, 1, 2, 3], ((0, 7), 2.0): [1, 3], ((-7, 0), 1.7): [0, 1]}
    circles |= {((6, -6), 1.4): [2], ((-6, 6), 1.1): [1]}
    noise = clouds.uniform(background) * 20 - 10
    for centre, radius in circles:
        noise = noise[np.hypot(*(noise - centre).T) > radius * 1.05]
    rings = [clouds.noisy_circle(200, 0, centre, radius, 0.01) for centre, radius in circles]
    barcode = alphaquilt.persistence(
        np.concatenate([*rings, noise, [[-10, -10], [10, 10]]]), "2x2", partition="grid"
    )
    births, deaths = barcode.bars(1).T
    ring_bars = [bar for bar in np.argsort(births - deaths) if births[bar] < 0.05][:5]
    assert [barcode.zones(1, bar) for bar in ring_bars] == list(circles.values())
    assert barcode.H1.zone[ring_bars].tolist() == [-1, -1, -1, 2, 1]


def hole(values, triangles_at, edge, triangle):
    """The triangles that are still open, and joined to this one, when the edge enters."""
    found, waiting = {triangle}, [triangle]
    while waiting:
        for side in combinations(waiting.pop(), 2):
            if values[side] > values[edge]:
                waiting += [other for other in triangles_at[side] if other not in found]
                found.update(triangles_at[side])
    return found


@pytest.mark.parametrize("zones", ["1x1", "2x2", "5x4"])
@pytest.mark.parametrize("make", clouds.GENERIC)
def test_every_bar_by_the_definition(make, zones):
    points = make(700)
    run = clouds.run_in_memory(points, zones)
    barcode = run.store.load("barcode")
    home = {r: z for z, zone in enumerate(run.each_zone("points")) for r in zone.rows.tolist()}
    values = oracles.alpha_filtration(points)
    triangles_at = {}
    for triangle in oracles.at(values, np.inf, 3):
        for side in combinations(triangle, 2):
            triangles_at.setdefault(side, []).append(triangle)

    named = zip(barcode.H1.birth_edge.tolist(), barcode.H1.death_triangle.tolist(), strict=True)
    for bar, (edge, triangle) in enumerate(named):
        region = hole(values, triangles_at, tuple(edge), tuple(triangle))
        owners = [{home[v] for v in triangle} for triangle in region]
        holding_all = sorted(set.intersection(*owners))
        assert barcode.zones(1, bar) == (holding_all[:1] or sorted(set.union(*owners)))

    assert barcode.zones(0, 0) == sorted(set(home.values()))
    for bar, edge in enumerate(barcode.H0.merging_edge[1:].tolist(), 1):
        assert barcode.zones(0, bar) == sorted({home[v] for v in edge})
