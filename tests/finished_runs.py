import dataclasses
import shutil

import numpy as np
import pytest
from clouds import noisy_circle, run_to_files, sample_of, uniform

from alphaquilt.report.exports.cycles import write_cycles
from alphaquilt.report.exports.hole_files import write_holes


@pytest.fixture(scope="session")
def points():
    """A ring across all zones, a ring in one, some noise, and two rows that repeat others."""
    rings = noisy_circle(150, 1, radius=2), noisy_circle(60, 2, centre=(3, 3), radius=0.7)
    cloud = np.concatenate([*rings, uniform(40) - 4])
    return np.concatenate([cloud[:5], cloud[:2], cloud[5:]])


@pytest.fixture(scope="session")
def finished(points, tmp_path_factory):
    sample = sample_of(points, tmp_path_factory.mktemp("run"), "2x2", partition="grid", cycles=3)
    run_to_files(sample)
    write_cycles(sample.folder, sample.cycles)
    write_holes(sample.folder)
    return sample


@pytest.fixture
def sample(finished, tmp_path):
    """A copy of the finished run, which a test may change."""
    shutil.copytree(finished.folder, tmp_path / "cloud")
    return dataclasses.replace(finished, folder=tmp_path / "cloud")


@pytest.fixture
def slim(sample):
    """As keep=results leaves it."""
    for name in ("points", "triangulation", "complex"):
        for path in sample.folder.glob(f"zones/*/{name}.h5"):
            path.unlink()
    return sample


@pytest.fixture
def run(tmp_path):
    def run(points, zones, **settings):
        sample = sample_of(np.asarray(points, float), tmp_path / "other", zones, **settings)
        run_to_files(sample)
        return sample

    return run


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr("alphaquilt.analysis.barcode.blocks.BLOCK_ROWS", 7)
