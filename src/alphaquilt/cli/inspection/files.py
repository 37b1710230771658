"""One stage file in words."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.analysis.barcode.blocks import blocks
from alphaquilt.artifacts import files
from alphaquilt.artifacts.contents import Entry, entries, identify
from alphaquilt.artifacts.features import features_view, is_features_file
from alphaquilt.artifacts.folder import record_type_of
from alphaquilt.artifacts.header import Header
from alphaquilt.cli.inspection.extension import describe_extension
from alphaquilt.engines.gluing.records import DIMENSIONS
from alphaquilt.errors import counted
from alphaquilt.report.text.words import number, size

TITLES = {
    "types": "the rows of every type, among which the cloud's are shuffled",
    "atoms": "the element and the residue of each atom",
    "pores": "the spheres that fit and pass, and the regions that a probe can be in",
    "groups": "a table's points, sorted into the groups of by",
    "partition": "the cloud's extent, and the boxes of its zones",
    "points": "a zone's points and their input rows",
    "triangulation": "a zone's own Delaunay triangulation, and its border",
    "seam": "the triangles between zones, and where zones meet",
    "complex": "a zone's alpha complex and its intersections",
    "first_page": "barcodes of a zone and its intersections, and the maps between them",
    "row0": "row 0 of the second page: clusters, and holes that no zone holds",
    "row1": "row 1 of the second page: the zones' holes, each counted once",
    "lifts": "second-page chains in a zone's basis",
    "extension": "the extension matrix, d2, and the holes that they leave",
    "mesh": "a zone's Delaunay cells, with the points around it that they need",
    "reduction": "the bars that a zone settles alone, and what it leaves to be joined",
    **{
        f"join{level}": f"the bars that level {level} of the joins settles, and what it leaves"
        for level in (1, 2, 3)
    },
    "barcode": "the barcode of the whole cloud",
    "cycles": "the loops of points around the longest holes",
    "holes": "the most prominent holes, with their outlines and p-values",
    "voids": "the most prominent voids, with their surfaces and p-values",
    "compare": "the subjects of a comparison, and its tests",
    "features": "Betti curves, landscapes and persistence images, a row for each cloud",
}
_UNSHOWN_SETTINGS = ("input_size", "input_mtime_ns")


def describe_file(path: Path) -> Iterator[str]:
    return _features_file(path) if is_features_file(path) else _stage_file(path)


def _features_file(path: Path) -> Iterator[str]:
    with features_view(path) as (attributes, found):
        clouds, listing = len(found[0].value), _listing(found)
    yield f"{path}: {TITLES['features']}"
    yield f"Holds:    clouds {clouds:,}"
    yield f"Kind:     features; format {attributes['format_version']}; in radius"
    yield f"Made by:  alphaquilt {attributes['version']}"
    yield f"Settings: feature_radius={attributes['feature_radius']}"
    yield from _checked(path, listing)


def _stage_file(path: Path) -> Iterator[str]:
    header = identify(path)
    with files.view(path, record_type_of(header)) as record:
        listing = _listing(entries(record))
        figures = _key_figures(header.stage, record)
    settings = (
        f"{key}={value}"
        for key, value in header.settings.items()
        if value is not None and key not in _UNSHOWN_SETTINGS
    )
    zone = "" if header.zone is None else f", zone {header.zone}"
    yield f"{path}: {TITLES[header.stage]}"
    yield f"Holds:    {figures}"
    yield f"Kind:     {header.stage}{zone}; format {header.format_version}; in {header.units}"
    yield (
        f"Made by:  alphaquilt {header.version} in {header.seconds:.2f} s, "
        f"with at most {size(header.peak_bytes)} of memory"
    )
    yield f"Settings: {' '.join(settings)}"
    yield from _checked(path, listing)
    if header.stage == "extension":
        yield from describe_extension(path, header)


def _checked(path: Path, listing: list[str]) -> list[str]:
    return [f"Size:     {size(path.stat().st_size)}; every checksum is right", "", *listing]


def _listing(found: Iterable[Entry]) -> list[str]:
    rows = [(_indented(entry), _digest(entry), entry.meaning) for entry in found]
    widths = [min(max(len(row[column]) for row in rows), 44) for column in (0, 1)]
    return [f"{name:<{widths[0]}}  {digest:<{widths[1]}}  {text}" for name, digest, text in rows]


def read_through(path: Path, header: Header) -> None:
    """Reading an array is what verifies its checksums."""
    with files.view(path, record_type_of(header)) as record:
        for entry in entries(record):
            _digest(entry)


def _indented(entry: Entry) -> str:
    *parents, name = entry.name.split("/")
    return "  " * len(parents) + (f"{name}/" if entry.is_group else name)


def _digest(entry: Entry) -> str:
    value = entry.value
    if isinstance(value, Matrix):
        _extremes(value.indptr), _extremes(value.indices)
        return f"sparse {value.height:,} x {value.width:,}, {counted(len(value.indices), 'one')}"
    if shape := " x ".join(f"{n:,}" for n in getattr(value, "shape", ())):
        is_text = value.dtype == object
        return f"text {shape}" if is_text else f"{value.dtype} {shape}{_extremes(value)}"
    return "" if entry.is_group else f"= {value!r}"


def _extremes(array: Any) -> str:
    """Apart from NaN, which is what a cloud that failed has for features."""
    ends = [f.reduce(b, None) for b in blocks(array) if b.size for f in (np.fmin, np.fmax)]
    return f", {number(np.fmin.reduce(ends))} to {number(np.fmax.reduce(ends))}" if ends else ""


def _key_figures(stage: str, record: Any) -> str:
    return ", ".join(f"{what} {count:,}" for what, count in _counts(stage, record).items())


def _counts(stage: str, r: Any) -> dict[str, int]:
    match stage:
        case "compare":
            return {"strata": len(r.is_paired), "tests": np.isfinite(r.whole.p_value[:]).sum()}
        case "groups":
            return {"groups": len(r.counts), "points": len(r.points.rows)}
        case "types":
            return {"types": len(r.counts), "points": len(r.points.rows)}
        case "partition":
            counts = r.counts[:]
            return {"points": counts.sum(), "zones": len(counts), "in the largest": counts.max()}
        case "atoms":
            return {"atoms": len(r.rows)}
        case "pores":
            return {"regions": len(r.regions.volume) if r.regions else 0}
        case "points":
            return {"points": len(r.rows)}
        case "triangulation":
            border = len(r.border.rows)
            return {
                "vertices": len(r.points),
                "on the border": border,
                "final triangles": len(r.final),
            }
        case "seam" | "complex":
            return {
                "vertices": len(r.complex.rows),
                "edges": len(r.complex.edges),
                "triangles": len(r.complex.triangles),
                "double intersections": len(r.pairs.zones),
                "triple": len(r.triples.zones),
            }
        case "first_page":
            return {
                "H0 generators sent": len(r.sent.zone.H0),
                "H0 bars withheld": len(r.withheld.H0),
                "H1 generators sent": len(r.sent.zone.H1),
                "H1 bars withheld": len(r.withheld.H1),
            }
        case "row0":
            return {"bars in E2[0,0]": len(r.E2_0_0), "in E2[1,0]": len(r.E2_1_0)}
        case "row1":
            return {"generators": len(r.basis.generators), "bars in E2[0,1]": len(r.E2_0_1)}
        case "lifts":
            return {"chains": len(r.chains)}
        case "extension":
            return {"bars": len(r.H1), "generators": r.matrix.height, "deaths": r.matrix.width}
        case "mesh":
            return {"vertices": len(r.rows), "cells": len(r.cells), "hidden points": r.hidden}
        case "reduction" | "join1" | "join2" | "join3":
            settled = sum(len(part.bars) for part in vars(r.settled).values())
            return {"bars settled": settled, "cells left": sum(len(c.values) for c in r.left.cells)}
        case "barcode":
            parts = {name: part for name, part in vars(r).items() if name in DIMENSIONS}
            bars = {f"{k} bars": len(p.bars) for k, p in parts.items() if len(p.bars) or k < "H2"}
            return {"points": r.distinct_points} | bars
        case "holes" | "voids":
            return {stage: len(r.bar), "standing out in the whole cloud": r.standing_out}
        case _:
            return {"cycles": len(r.bar), "loops": len(r.first_point) - 1, "points": len(r.rows)}
