"""One picture of a stage file or a results folder."""

from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.overview import holes, stored_cycles, stored_holes
from alphaquilt.analysis.barcode.pieces import piece_bars
from alphaquilt.analysis.outlines.holes import find_holes
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts import files
from alphaquilt.artifacts.contents import entries, folder_of, identify
from alphaquilt.artifacts.features import is_features_file
from alphaquilt.artifacts.folder import RunFolder, check_belongs, record_type_of
from alphaquilt.artifacts.header import Header
from alphaquilt.artifacts.kept import require_kept
from alphaquilt.artifacts.kinds import COMPARISON, method_of
from alphaquilt.artifacts.paths import path_of
from alphaquilt.cli.inspection import maps
from alphaquilt.cli.inspection.folders import is_cohort
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.drawing.figures import save
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import BLUE, Dots, Scene, Sheet
from alphaquilt.report.plots.bar_data import BarSurvey, survey, survey_clusters
from alphaquilt.report.plots.bar_plots import CLUSTERS, barcode
from alphaquilt.report.plots.cloud_data import sample_points
from alphaquilt.report.plots.cloud_plots import Traced, axis_labels, cloud
from alphaquilt.report.plots.cohort_figure import cohort_sheet, curves_sheet
from alphaquilt.report.plots.figure import holes_sheet
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import measure

_FORMATS = (".png", ".pdf", ".svg")
_MAIN_DATASET = {"row0": "E2_1_0", "row1": "E2_0_1", "lifts": "coordinates", "extension": "matrix"}


def draw(path: Path, dataset: str | None, picture: Path) -> None:
    if picture.suffix.lower() not in _FORMATS:
        raise AlphaquiltError(f"--plot {picture}: the name must end in {', '.join(_FORMATS)}.")
    if path.is_dir() and dataset:
        raise AlphaquiltError(f"--dataset needs one file, and {path} is a folder.")
    drawn = _folder(path) if path.is_dir() else _file(path, dataset)
    save(drawn if isinstance(drawn, Sheet) else Sheet([drawn]), picture)


def _folder(path: Path) -> Scene | Sheet:
    if is_cohort(path):
        if not (path / "features.h5").exists():
            raise AlphaquiltError(f"{path} holds many clouds. To draw one, name its folder.")
        return cohort_sheet(path)
    run = RunFolder(path)
    dimension = run.load("partition", only=["bounding_box"]).dimensions - 1
    found = run.has("barcode") and stored_holes(path, dimension)
    # Only the sequence's zones are drawn by themselves.
    if not found and method_of(identify(path_of(path, "partition")).settings) is SEQUENCE:
        return _cloud(run)
    hole_test = stored_hole_test(path, dimension)
    found = found or find_holes(hole_test)
    pool = hole_test.pool if found.contents and run.has_points(0) else None
    return holes_sheet(run, found, pool=pool)


def _cloud(run: RunFolder) -> Scene:
    partition, traced = run.load("partition"), []
    if path_of(run.path, "barcode").exists() and (cycles := stored_cycles(run.path)):
        with barcode_in(run) as stored:
            traced = [Traced(h, cycles.loops(i)) for i, h in enumerate(holes(stored, cycles.bar))]
    points = sample_points(run)
    return cloud(partition, points, traced, partition.length_unit)


def _barcodes(prefix: str, h0: BarSurvey, h1: BarSurvey, units: str) -> Sheet:
    return Sheet([barcode(f"{prefix}H0", h0, units, CLUSTERS), barcode(f"{prefix}H1", h1, units)])


def _file(path: Path, dataset: str | None) -> Scene | Sheet:
    if is_features_file(path):
        if dataset:
            raise AlphaquiltError(f"{path} has no bars or matrix to choose. Leave out --dataset.")
        return curves_sheet(path, Unit(), {})
    if path.name == COMPARISON.file:
        return cohort_sheet(path.parent)
    header = identify(path)
    if header.stage == "groups":
        raise AlphaquiltError(f"{path} holds many clouds. To draw one, name that group's folder.")
    if header.stage == "types":
        raise AlphaquiltError(f"{path} is drawn beneath the holes. Name the cloud's folder.")
    if header.stage in ("atoms", "pores"):
        raise AlphaquiltError(f"{path} has no picture of its own. Name the cloud's folder.")
    if method_of(header.settings) is not SEQUENCE and not dataset:
        if header.stage not in ("barcode", "holes", "voids", "cycles"):
            raise AlphaquiltError(
                f"{path} was glued, and has no picture of its own. Name the cloud's folder, or "
                "some bars with --dataset."
            )
        return _folder(folder_of(path, header))
    run = RunFolder(folder_of(path, header))
    labels, unit = ["x", "y"], ""
    # A file that was copied out of its folder is still drawn, if it needs no other.
    in_place = path_of(run.path, "partition").exists() and run.cloud == header.cloud
    if in_place:
        partition = run.load("partition")
        labels, unit = axis_labels(partition, partition.length_unit), partition.length_unit
    units = measure(header.units, unit)
    with files.view(path, record_type_of(header)) as record:
        if name := dataset or _MAIN_DATASET.get(header.stage):
            return _dataset(path, record, name.strip("/"), units)
        if header.stage == "barcode":
            return _barcodes("", survey_clusters(record.H0.bars), survey(record.H1.bars), units)
    record = files.read(path, record_type_of(header))
    match header.stage:
        case "partition" | "cycles" if in_place:
            return _cloud(run)
        case "partition":
            return cloud(record, Thinned(0), [], record.length_unit)
        case "holes" if in_place and path_of(run.path, "barcode").exists():
            return holes_sheet(run, record)
        case "cycles" | "holes":
            return maps.loops(record, labels)
        case "points":
            return maps.points(record.xy, labels)
        case "seam":
            return maps.seam(record, labels)
        case "triangulation":
            return maps.triangulation(record, _points(run, path, header), labels)
    assert header.zone is not None
    if header.stage == "complex":
        return maps.zone(header.zone, record, _points(run, path, header), labels)
    h0, h1 = (survey(piece_bars(record, dimension, [header.zone])) for dimension in (0, 1))
    return _barcodes(f"zone {header.zone}, ", h0, h1, units)


def _points(run: RunFolder, path: Path, header: Header) -> Any:
    assert header.zone is not None
    require_kept(run.path, "points", header.zone, f"to draw {path}")
    check_belongs(path, header, header.stage, header.zone, run.cloud)
    return run.load("points", header.zone)


def _dataset(path: Path, record: Any, name: str, units: str) -> Scene:
    drawable = {
        entry.name.removesuffix("/bars"): entry
        for entry in entries(record)
        if isinstance(entry.value, Matrix) or entry.name.split("/")[-1] == "bars"
    }
    entry = drawable.get(name.removesuffix("/bars"))
    if entry is None:
        choice = f"Use one of {', '.join(drawable)}." if drawable else "Leave out --dataset."
        raise AlphaquiltError(f"{path} has no bars or matrix named {name}. {choice}")
    if isinstance(entry.value, Matrix):
        return _matrix(entry.value, f"{name}: {entry.meaning}")
    return barcode(name, survey(entry.value), units)


def _matrix(matrix: Matrix, title: str) -> Scene:
    rows, columns = matrix.indices[:], np.repeat(np.arange(matrix.width), np.diff(matrix.indptr[:]))
    dot = np.clip(400 / max(matrix.height, matrix.width, 1), 2.2, 11)
    return Scene(
        Scale(-0.5, max(matrix.width, 1) - 0.5, counted(matrix.width, "column"), least_step=1),
        Scale(max(matrix.height, 1) - 0.5, -0.5, counted(matrix.height, "row"), least_step=1),
        (680, 560),
        [Dots(np.column_stack([columns, rows]).astype(float), BLUE, dot)],
        title,
        [] if len(rows) else ["Every entry is 0."],
    )
