"""What jobs ask a cluster for, against what they use."""

import h5py
import numpy as np
import pytest
from workflow.harness import cloud, run

from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.workflow.resources import Size, cluster_ranks, memory_mb, runtime_minutes, threads

MILLION = Size(cloud=1_000_000, zone=500_000, zones=2)


def peak_mb(folder, stage):
    peaks = []
    for name in {k.file.format(zone=z) for k in SEQUENCE.stages[stage].writes for z in (0, 1)}:
        with h5py.File(folder / name) as file:
            peaks.append(file.attrs["peak_bytes"] / 1e6)
    return max(peaks)


@pytest.mark.slow
def test_requests_grow_at_least_as_fast_as_the_measured_peaks(tmp_path, tmp_path_factory):
    np.save((reference := tmp_path_factory.mktemp("small")) / "cells.npy", cloud())
    run(reference, points="cells.npy")
    np.save(tmp_path / "cells.npy", np.random.default_rng(0).random((MILLION.cloud, 2)))
    run(tmp_path, points="cells.npy", zones="2x1")
    assert "Nothing to be done" in run(tmp_path, "--cores", "1", points="cells.npy", zones="2x1")
    for stage in SEQUENCE.stages:
        small, large = (
            peak_mb(folder / "results/cells", stage) for folder in (reference, tmp_path)
        )
        floor = memory_mb(stage, Size(0, 0, 2))
        assert small < floor / 2, stage
        assert large - small < memory_mb(stage, MILLION) - floor, stage


def test_a_retry_asks_for_twice_as_much():
    for request in (memory_mb, runtime_minutes):
        first, second, third = (request("seam", MILLION, attempt) for attempt in (1, 2, 3))
        assert (second, third) == (2 * first, 4 * first)


def test_threads_follow_the_points_but_not_in_large_zones():
    assert threads(Size(1000, 1000, 1)) == 1
    assert threads(MILLION) == 4
    assert threads(Size(10**8, 10**6, 100)) == 8
    assert threads(Size(10**8, 25 * 10**6, 4)) == 1


def test_ranks_follow_the_points_and_never_outnumber_the_zones():
    assert cluster_ranks(Size(1000, 1000, 1)) == 2
    assert cluster_ranks(Size(10**7, 10**5, 1024)) == 10
    assert cluster_ranks(Size(10**8, 10**6, 64)) == 64
