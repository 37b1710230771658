"""The one figure of a cohort, for `plot()` and `inspect --plot`."""

from pathlib import Path

import numpy as np

from alphaquilt.artifacts.features import read_features
from alphaquilt.errors import AlphaquiltError
from alphaquilt.report.drawing.scene import BLUE, Sheet
from alphaquilt.report.exports.stored_tables import read_feature_table
from alphaquilt.report.plots import finding_plots
from alphaquilt.report.plots.cohort_plots import count_unit
from alphaquilt.report.plots.colours import Colouring, colouring, default_column
from alphaquilt.report.text import tally
from alphaquilt.report.text.findings import Findings
from alphaquilt.report.text.units import Unit


def cohort_sheet(folder: Path, unit: str | None = None) -> Sheet:
    """The strongest differences and the foremost curves. With no comparison, the mean curves."""
    rows = tally.read_rows(folder)
    shown = tally.unit_of(rows, unit)
    if not (findings := Findings.stored(folder)):
        labels, features = read_feature_table(folder)
        per = count_unit(features, shown, 3 if tally.noun_of(rows) == "void" else 2)
        return curves_sheet(folder / "features.h5", shown, labels, per)
    subjects, curves = finding_plots.sheets(findings, shown)
    return Sheet([*subjects.scenes, *curves.scenes[: 6 : 2 if findings.names.within else 1]], 3)


def curves_sheet(
    path: Path, unit: Unit, labels: dict[str, list[str]], per: Unit | None = None
) -> Sheet:
    stored = read_features(path, "radii", "betti_1", "betti_0")
    is_known = ~np.isnan(stored["betti_0"][:, 0])
    if not is_known.any():
        raise AlphaquiltError(f"{path} has nothing to draw, as no cloud has a barcode.")
    # The file alone does not name its unit, but only counts per volume have fractions.
    per = per or Unit("per volume" if (stored["betti_0"][is_known] % 1).any() else "")
    column = default_column(labels)
    alike = Colouring(["all clouds"] * len(is_known), {"all clouds": BLUE})
    classes, colours = colouring(labels[column]) if column else alike
    scenes = []
    for dimension in (1, 0):
        betti = stored[f"betti_{dimension}"]
        each = [(n, c, betti[is_known & np.equal(classes, n)]) for n, c in colours.items()]
        title = f"Mean, by {column}" if column else "Mean"
        scenes.append(finding_plots.mean_curves(stored["radii"], each, dimension, unit, per, title))
    return Sheet(scenes)
