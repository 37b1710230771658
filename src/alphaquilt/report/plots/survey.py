"""The pass over every point and H1 bar that a report's plots need, or a share of it."""

from pathlib import Path
from typing import NamedTuple

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.numerics.parallel import WHOLE, Share
from alphaquilt.report.plots.bar_data import Tally, tally
from alphaquilt.report.plots.cloud_data import sample_points
from alphaquilt.report.plots.thinning import Thinned


class Survey(NamedTuple):
    points: Thinned
    h1: Tally


def survey_cloud(folder: Path, share: Share = WHOLE) -> Survey:
    run = RunFolder(folder)
    with run.view("barcode") as barcode:
        return Survey(sample_points(run, share), tally(barcode.H1.bars, share))
