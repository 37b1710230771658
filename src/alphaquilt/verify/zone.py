"""A zone's first page against PHAT's reduction of its stored complex."""

import tempfile
from pathlib import Path

import numpy as np
import phat

from alphaquilt.algebra.complexes import Complex
from alphaquilt.analysis.barcode.pieces import piece_bars, piece_complex, piece_name
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.kept import require_kept
from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.verify.matching import differences

_LINES_SHOWN = 40


def check_zone(folder: Path, zone: int) -> list[str]:
    """Both start from the same stored values, so the bars must be equal to the last bit."""
    source = require_kept(folder, "complex", zone, "for verify=phat")
    path = path_of(folder, "first_page", zone)
    run = RunFolder(folder)
    cover, page = run.load("complex", zone), run.load("first_page", zone)
    lines, faults = [f"{path} agrees exactly with PHAT."], []
    for zones in [[zone], *cover.pairs.zones.tolist(), *cover.triples.zones.tolist()]:
        counts = []
        for dimension, theirs in enumerate(phat_barcode(piece_complex(cover, zones), folder)):
            ours = piece_bars(page, dimension, zones)
            faults += differences(f"{piece_name(zones)}, H{dimension}", "PHAT", ours, theirs, 0.0)
            counts.append(counted(len(ours), f"H{dimension} bar"))
        lines.append(f"{piece_name(zones)}: {', '.join(counts)}")
    if faults:
        raise AlphaquiltError(
            "\n".join([f"{path} differs from PHAT's barcodes of {source}:", *faults[:_LINES_SHOWN]])
            + "\nIf either file has changed since the run, delete both and run again. "
            "Otherwise please report this."
        )
    return lines


def phat_barcode(complex: Complex, scratch: Path) -> list[Floats]:
    sizes = len(complex.rows), len(complex.edges), len(complex.triangles)
    values = np.concatenate([np.zeros(sizes[0]), complex.edge_values, complex.triangle_values])
    order = np.argsort(values, kind="stable")
    column = np.empty(len(order), np.int64)
    column[order] = np.arange(len(order))
    values, dimensions = values[order], np.repeat([0, 1, 2], sizes)[order]

    # PHAT's binary format: the count, then each column's dimension, length and sorted entries.
    table = np.full((len(order), 5), -1)
    table[:, 0], table[:, 1] = dimensions, np.array([0, 2, 3])[dimensions]
    _, edges, triangles = np.split(column, np.cumsum(sizes[:2]))
    table[edges, 2:4] = np.sort(column[complex.edges], axis=1)
    table[triangles, 2:] = np.sort(edges[complex.boundary], axis=1)
    matrix = phat.boundary_matrix(representation=phat.representations.bit_tree_pivot_column)
    # Its Python interface takes a list for every column, at many times the memory.
    with tempfile.NamedTemporaryFile(dir=scratch, prefix=".phat-") as file:
        file.write(np.append(len(order), table[table >= 0]).data)
        file.flush()
        matrix.load(file.name, "b")
    del table
    pairs: Ints = np.fromiter(matrix.compute_persistence_pairs(), np.dtype((np.int64, 2)))

    deaths = np.full(len(order), np.inf)
    deaths[pairs[:, 0]], deaths[pairs[:, 1]] = values[pairs[:, 1]], -np.inf
    bars = np.column_stack([values, deaths])
    return [bars[(dimensions == d) & (values < deaths)] for d in (0, 1)]
