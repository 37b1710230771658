"""The one figure of a cohort, for `plot()` and `inspect --plot`."""

from pathlib import Path

import numpy as np

from alphaquilt.artifacts.features import read_features
from alphaquilt.errors import AlphaquiltError
from alphaquilt.report.drawing.scene import BLUE, Sheet
from alphaquilt.report.exports.stored_tables import read_feature_table
from alphaquilt.report.plots import finding_plots
from alphaquilt.report.plots.colours import Colouring, colouring, default_column
from alphaquilt.report.text import tally
from alphaquilt.report.text.findings import Findings
from alphaquilt.report.text.units import Unit


def cohort_sheet(folder: Path, unit: str | None = None) -> Sheet:
    """The strongest differences and the foremost curves. With no comparison, the mean curves."""
    shown = tally.unit_of(tally.read_rows(folder), unit)
    if not (findings := Findings.stored(folder)):
        return curves_sheet(folder / "features.h5", shown, read_feature_table(folder)[0])
    subjects, curves = finding_plots.sheets(findings, shown)
    return Sheet([*subjects.scenes, *curves.scenes[: 6 : 2 if findings.names.within else 1]], 3)


def curves_sheet(path: Path, unit: Unit, labels: dict[str, list[str]]) -> Sheet:
    stored = read_features(path, "radii", "betti_1", "betti_0")
    is_known = ~np.isnan(stored["betti_0"][:, 0])
    if not is_known.any():
        raise AlphaquiltError(f"{path} has nothing to draw, as no cloud has a barcode.")
    column = default_column(labels)
    alike = Colouring(["all clouds"] * len(is_known), {"all clouds": BLUE})
    classes, colours = colouring(labels[column]) if column else alike
    scenes = []
    for dimension in (1, 0):
        betti = stored[f"betti_{dimension}"]
        each = [(n, c, betti[is_known & np.equal(classes, n)]) for n, c in colours.items()]
        title = f"Mean, by {column}" if column else "Mean"
        scenes.append(finding_plots.mean_curves(stored["radii"], each, dimension, unit, title))
    return Sheet(scenes)
