"""The shape that zones=auto takes."""

import clouds
import numpy as np
import oracles
import pytest

import alphaquilt
from alphaquilt.engines.common.layout import automatic_layout, parse_layout


@pytest.mark.parametrize(
    ("width", "height", "expected"),
    [(1, 1, "10x10"), (3, 1, "10x10"), (25, 1, "50x2"), (1, 1e4, "1x100"), (0, 0, "10x10")],
)
def test_an_automatic_layout_follows_only_a_long_shape(width, height, expected):
    assert str(automatic_layout(10**8).fitted(width, height)) == expected
    assert str(parse_layout("10x10").fitted(width, height)) == "10x10"


@pytest.mark.parametrize("partition", ["balanced", "grid"])
@pytest.mark.parametrize(("scale", "expected"), [((1e-3, 1), "1x2"), ((1, 1e-3), "2x1")])
def test_a_strip_is_cut_across(partition, scale, expected):
    points = clouds.uniform(20_000) * scale
    run = clouds.run_in_memory(points, "auto", partition)
    assert str(run.store.load("partition").layout) == expected
    assert len(run.store.load("seam").xy) < len(points) / 10
    oracles.assert_same_bars(
        run.store.load("barcode").bars(1), alphaquilt.persistence(points, "1x1").bars(1)
    )


def test_a_far_point_does_not_make_a_cloud_long():
    points = np.concatenate([[(0, 1e6)], clouds.uniform(20_000)])
    run = clouds.run_in_memory(points, "auto", until="partition")
    assert str(run.store.load("partition").layout) == "2x1"
