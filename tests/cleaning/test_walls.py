"""Cleaning in a periodic box, against all the images of all the points."""

import itertools

import numpy as np
import pytest

from alphaquilt.cleaning import Cleaning, cleaned, steps
from alphaquilt.reading import Box, known_points

CELLS = {
    "square": [[1, 0], [0, 1]],
    "sheared": [[1, 0], [1.7, 0.8]],
    "strip": [[0, 0], [0, 1]],
    "thin": [[1, 0, 0], [0, 1, 0], [0, 0, 0.04]],
    "tilted slab": [[1, 0, 0], [0.5, 1, 0], [0, 0, 0]],
}


def distances(points, cell):
    """From each point to each image of each, as (point, point, image)."""
    cell = cell[cell.any(axis=1)]
    shifts = np.array([*itertools.product(range(-6, 7), repeat=len(cell))]) @ cell
    return np.linalg.norm(points[:, None, None] - points[:, None] + shifts, axis=-1)


@pytest.mark.parametrize("name", CELLS)
def test_thin_and_strays_see_every_image(name):
    cell, rng = np.array(CELLS[name], float), np.random.default_rng(0)
    points = rng.random((40, len(cell))) ** 2 @ (cell + np.diag(~cell.any(axis=1)))
    apart = distances(points, cell)
    # Rows need not be in the box.
    given = points + rng.integers(-3, 4, points.shape) @ cell
    for thin in (0.08, 0.2, 1e6):
        wanted = np.tril(apart.min(axis=2) < thin, -1).any(axis=1)
        assert (steps.fates(given, thin, None, cell) == steps.THINNED).tolist() == wanted.tolist()
    reach = np.sort(apart.reshape(40, -1))[:, 5]
    wanted = reach > 1.1 * np.median(reach)
    assert wanted.any() or name == "thin"
    assert (steps.fates(given, None, 1.1, cell) == steps.STRAY).tolist() == wanted.tolist()


def test_a_lattice_has_no_strays_at_its_walls():
    lattice = np.indices((8, 8)).reshape(2, -1).T * 1.0
    assert steps.fates(lattice, None, 1.2).any()
    assert not steps.fates(lattice, None, 1.2, 8 * np.eye(2)).any()


def test_a_molecule_across_a_wall_is_merged_at_the_wall():
    points = np.array([[0.25, 5], [9.25, 5], [4, 4]])
    source = known_points([], columns=("x", "y"), boxes=[Box.of(10 * np.eye(2))])
    source.stream = [(points, np.arange(3), np.zeros(3, np.int32), np.array([0, 0, 1]))]
    [(xy, rows)] = cleaned(source, Cleaning(merge="id"), "a").chunks()
    assert (xy.tolist(), rows.tolist()) == ([[-0.25, 5], [4, 4]], [0, 2])
