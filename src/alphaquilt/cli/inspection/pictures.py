"""One picture of a stage file or a results folder."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.analysis.overview import holes, stored_cycles
from alphaquilt.analysis.pieces import piece_bars
from alphaquilt.artifacts import files
from alphaquilt.artifacts.contents import entries, folder_of, identify
from alphaquilt.artifacts.folder import RunFolder, check_belongs
from alphaquilt.artifacts.header import Header
from alphaquilt.artifacts.kept import require_kept
from alphaquilt.artifacts.kinds import RECORDS
from alphaquilt.artifacts.paths import path_of
from alphaquilt.cli.inspection import maps
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.bar_data import survey, survey_clusters
from alphaquilt.report.bar_plots import barcodes
from alphaquilt.report.cloud_data import gather_points
from alphaquilt.report.cloud_plots import Traced, axis_labels, cloud
from alphaquilt.report.style import BLUE, CLUSTERS, HOLES, panels, save, say, styled
from alphaquilt.report.words import measure

_FORMATS = (".png", ".pdf", ".svg")
_MAIN_DATASET = {"row0": "E2_1_0", "row1": "E2_0_1", "lifts": "coordinates", "extension": "matrix"}


def draw(path: Path, dataset: str | None, picture: Path) -> None:
    if picture.suffix.lower() not in _FORMATS:
        raise AlphaquiltError(f"--plot {picture}: the name must end in {', '.join(_FORMATS)}.")
    if path.is_dir() and dataset:
        raise AlphaquiltError(f"--dataset needs one file, and {path} is a folder.")
    with styled():
        save(_cloud(RunFolder(path)) if path.is_dir() else _file(path, dataset), picture)


def _cloud(run: RunFolder) -> Figure:
    partition, traced = run.load("partition"), []
    if path_of(run.path, "barcode").exists() and (cycles := stored_cycles(run.path)):
        with run.view("barcode") as barcode:
            traced = [Traced(h, cycles.loops(i)) for i, h in enumerate(holes(barcode, cycles.bar))]
    points = gather_points(run, partition.boxes, [])
    figure = cloud(partition, points.whole if points else None, traced, partition.length_unit)
    if not points:
        say(figure.axes[0], "The points are not drawn: their files have been deleted or moved.")
    return figure


def _file(path: Path, dataset: str | None) -> Figure:
    header = identify(path)
    run = RunFolder(folder_of(path, header))
    labels, unit = ["x (input units)", "y (input units)"], ""
    # A file that was copied out of its folder is still drawn, if it needs no other.
    in_place = path_of(run.path, "partition").exists() and run.cloud == header.cloud
    if in_place:
        partition = run.load("partition")
        labels, unit = axis_labels(partition, partition.length_unit), partition.length_unit
    units = measure(header.units, unit)
    with files.view(path, RECORDS[header.stage]) as record:
        if name := dataset or _MAIN_DATASET.get(header.stage):
            return _dataset(path, record, name.strip("/"), units)
        if header.stage == "barcode":
            both = {"H0": survey_clusters(record.H0.bars), "H1": survey(record.H1.bars)}
            return barcodes(both, units, (CLUSTERS, HOLES))
    record = files.read(path, RECORDS[header.stage])
    match header.stage:
        case "partition" | "cycles" if in_place:
            return _cloud(run)
        case "partition":
            return cloud(record, None, [], record.length_unit)
        case "cycles" | "holes":
            return maps.cycles(record, labels)
        case "points":
            return maps.points(record.xy, labels)
        case "seam":
            return maps.seam(record, labels)
        case "triangulation":
            return maps.triangulation(record, _points(run, path, header), labels)
    assert header.zone is not None
    if header.stage == "complex":
        return maps.zone(header.zone, record, _points(run, path, header), labels)
    both = {
        f"zone {header.zone}, H{d}": survey(piece_bars(record, d, [header.zone])) for d in (0, 1)
    }
    return barcodes(both, units, (CLUSTERS, HOLES))


def _points(run: RunFolder, path: Path, header: Header) -> Any:
    assert header.zone is not None
    require_kept(run.path, "points", header.zone, f"to draw {path}")
    check_belongs(path, header, header.stage, header.zone, run.cloud)
    return run.load("points", header.zone)


def _dataset(path: Path, record: Any, name: str, units: str) -> Figure:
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
    return barcodes({name: survey(entry.value)}, units, (HOLES,))


def _matrix(matrix: Matrix, title: str) -> Figure:
    figure, (axes,) = panels(7, 6)
    rows, columns = matrix.indices[:], np.repeat(np.arange(matrix.width), np.diff(matrix.indptr[:]))
    dot = np.clip(300 / max(matrix.height, matrix.width, 1), 1.6, 8)
    axes.plot(columns, rows, "s", color=BLUE, ms=dot, mew=0, rasterized=len(rows) > 2000)
    axes.set(xlim=(-0.5, max(matrix.width, 1) - 0.5), ylim=(max(matrix.height, 1) - 0.5, -0.5))
    axes.set(xlabel=counted(matrix.width, "column"), ylabel=counted(matrix.height, "row"))
    axes.set_title(title)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    if not len(rows):
        say(axes, "every entry is 0")
    return figure
