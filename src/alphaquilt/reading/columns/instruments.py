"""All that is known of particular instruments and programs: one table, and its look-up."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

from alphaquilt.reading.column_names import MICROMETRE, coordinate_pairs, spellings
from alphaquilt.reading.table import Flag, PointKind

# A column, or a weighted sum of columns.
Axis: TypeAlias = str | dict[str, float]


@dataclass(frozen=True)
class Instrument:
    """A table is this instrument's if it has `x`, `y` and all the `signs`.

    Names are patterns for `names.spellings`: letters and digits, then a space and any unit.
    """

    name: str
    x: Axis = ""
    y: Axis = ""
    z: str | None = None
    signs: tuple[str, ...] = ()
    unit: str | None = None
    # Columns that tell images apart under an unusual name, and those that only seem to.
    images: str | None = None
    one_image: str | None = None
    # The column whose values are an image's title, a colon and more.
    titles: str | None = None
    # Whether x and y are on the slide, where the table's other pairs are within a field.
    tiled: bool = False
    flag: Flag | None = None
    # The column that names the outline of which a row is a vertex.
    outlines: str | None = None
    # Where the file has no header: the pattern of a row, and the names that it stands for.
    headless: tuple[str, str] | None = None
    # Whether, of several columns that fit an axis, the last is meant.
    last: bool = False
    # Whether x and y are degrees on the sky. Any pair of positions outranks them.
    sky: bool = False
    kind: PointKind = ""


def _middle(low: str, high: str) -> Axis:
    return {low: 0.5, high: 0.5}


def _image_axes(name: str, stem: str, framed: bool = False) -> Iterator[Instrument]:
    """Axes that are numbered as NumPy's, from 0: the last is x, and any before z may be frames."""
    for x in range(5, 0, -1):
        z = f"{stem}{x - 2}" if x > 1 else None
        frames = f"{stem}[0-{x - 3}]" if framed and x > 2 else None
        yield Instrument(name, f"{stem}{x}", f"{stem}{x - 1}", z, (f"{stem}0",), images=frames)


def _flag(column: str, sound: str, others: str, *signs: str) -> Instrument:
    return Instrument("a flag", signs=(column, *signs), flag=Flag(column, sound, others))


def _any_case(words: str) -> str:
    """The condition that a row has none of these words, in their usual spellings."""
    spelt = (spell(w) for w in words.split("|") for spell in (str, str.capitalize, str.upper))
    return "!=" + "|".join(spelt)


_OFF = "are off the tissue"
_DRAWN = "are annotations, not cells"
_OF_A_FIT = "tid|xwc|phot|photon.*|.*photons?|locprec.*|lpx|psf.*|crlb.*|bkgstd|position00"
_FITTED = f"{_OF_A_FIT}|x ?nm|xnano|uncertainty.*|.*precision|sigma|loglikelihood"
_TRACES = "tid|(trace|track|trajectory)(id|index|number)?|molecule(id|index|number)"
# These name a trace only among localisations.
_BLINKS = "(molecule|mol|particle)(id|index|number)?|group"
REDSHIFTS = ".*redshift.*|c?z(spec|phot|obs|cmb|helio)?|(spec|photo?)z"
_FRAMES = ".*frame.*|z?slice|image-id|imagenumber00"
_WEIGHTED = "(weightedcentroid|centroidweighted)"
_EPOCH = "(j?2000|b?1950|icrs|deg|degrees|mean)?"
_STEMS = "dbh.*|stem(id|tag)?|tree(id|tag)?"

# The first that has a pair gives it. All that fit give the rest.
INSTRUMENTS = (
    Instrument(
        "Visium",
        "pxlcolinfullres",
        "pxlrowinfullres",
        unit="px",
        headless=(
            r"\w+-\d+,[01],\d+,\d+(,-?\d+(\.\d+)?){2}",
            "barcode,in_tissue,array_row,array_col,pxl_row_in_fullres,pxl_col_in_fullres",
        ),
    ),
    _flag("intissue", "=1", _OFF),
    Instrument(
        "Seurat", "imagecol", "imagerow", one_image="tissue", flag=Flag("tissue", "=1", _OFF)
    ),
    Instrument("Giotto", "sdimx", "sdimy", "sdimz"),
    Instrument("Xenium", "xlocation", "ylocation", signs=("featurename", "qv"), unit=MICROMETRE),
    Instrument(
        "Xenium",
        signs=("featurename", "qv"),
        one_image="fovname",
        flag=Flag("qv", ">=20", "are transcripts of low quality"),
    ),
    Instrument("Xenium", "vertexx", "vertexy", outlines="cellid"),
    Instrument("Xenium", "xcentroid", "ycentroid", signs=("controlprobecounts",), unit=MICROMETRE),
    Instrument("CosMx", "centerxglobal px", "centeryglobal px", tiled=True),
    Instrument("CosMx", "xglobal px", "yglobal px", tiled=True),
    Instrument("CosMx", "xslide mm", "yslide mm", tiled=True),
    Instrument("CosMx", signs=("xglobal px", "cellid", "!target", "!area"), outlines="cellid"),
    Instrument("MERSCOPE", "globalx", "globaly", signs=("x", "y"), tiled=True),
    Instrument("MERSCOPE", "centerx", "centery", signs=("fov", "volume"), tiled=True),
    Instrument(
        "CODEX", "xx?", "yy?", signs=("tile(num|nr).*",), images="reg|region", one_image="[xy]tile"
    ),
    Instrument("SpatialData", signs=("region", "instanceid"), images="region"),
    Instrument("inForm", "cellxposition", "cellyposition", images="annotationid"),
    Instrument("QuPath", "centroidx", "centroidy", signs=("roi", "parent"), one_image="roi"),
    Instrument("QuPath", signs=("objecttype", "roi"), one_image="roi"),
    Instrument("QuPath", signs=("planet", "planez"), images="plane[tz]"),
    _flag("objecttype", _any_case("annotation"), _DRAWN),
    _flag("masktype", "=whole_cell", "are nuclei or other parts of cells"),
    Instrument("CellProfiler", "locationcenterx", "locationcentery", unit="px"),
    Instrument("CellProfiler", ".+locationcenterx", ".+locationcentery", unit="px"),
    Instrument("CellProfiler", "areashapecenterx", "areashapecentery", unit="px"),
    Instrument("TrackMate", "positionx", "positiony", signs=("quality",), images="frame"),
    Instrument("Imaris", signs=("positionx", "category", "collection"), images="time"),
    Instrument("a tracker", signs=("track(id)?|particle|trajectory",), images="t|time|edgetime"),
    Instrument("Harmony", signs=("row", "column", "field", "objectno"), images="row|column"),
    Instrument(
        "ilastik", "centeroftheobject0", "centeroftheobject1", "centeroftheobject2", unit="px"
    ),
    Instrument("ImageJ", "x", "y", signs=("xm", "ym")),
    Instrument("ImageJ", signs=("", "label", "area|mean"), images="label"),
    Instrument("ImageJ", signs=("label", "x|xm|bx"), titles="label"),
    *_image_axes("scikit-image", "centroid"),
    *_image_axes("scikit-image", _WEIGHTED),
    Instrument("MATLAB", "centroid_1", "centroid_2", "centroid_3"),
    Instrument("MATLAB", "weightedcentroid_1", "weightedcentroid_2", "weightedcentroid_3"),
    Instrument("scikit-image", "centroid-2", "centroid-1"),
    Instrument("scikit-image", f"{_WEIGHTED}2", f"{_WEIGHTED}1"),
    *_image_axes("napari", "axis", framed=True),
    Instrument("napari", signs=("shapetype", "vertexindex"), outlines="index"),
    Instrument("an outline", signs=("vertex(id|index|order)?",), outlines="(cell|object)(id)?"),
    Instrument("N-STORM", "xc", "yc", signs=("x", "y", "channelname"), unit="nm"),
    Instrument("Insight3", "xc", "yc", signs=("x", "y", "phi", "ax")),
    Instrument("N-STORM", signs=("xc", "yc", "channelname|phi"), one_image=_FRAMES),
    Instrument("Nanoimager", "x nm", "y nm", signs=("x px", "y px")),
    Instrument("SMAP", "xnm", "ynm", "znm", unit="nm"),
    Instrument("rapidSTORM", "position00", "position10", "position20"),
    Instrument("MINFLUX", "loc/0", "loc/1", "loc/2", signs=("tid", "vld"), unit="m"),
    Instrument(
        "MINFLUX", r"itr/\d+/loc/0", r"itr/\d+/loc/1", r"itr/\d+/loc/2", unit="m", last=True
    ),
    _flag("fnl", "=1", "are early iterations", "itr"),
    _flag("(is)?valid|vld", "=1", "are marked as not valid"),
    Instrument("a localisation microscope", signs=(_FITTED,), one_image=_FRAMES),
    Instrument("a localisation microscope", signs=(_OF_A_FIT,), kind="localisations"),
    Instrument("a localisation microscope", signs=(_FITTED, ".*frame.*"), kind="localisations"),
    Instrument("a structure", signs=("element",), kind="atoms"),
    Instrument("LAMMPS", "xu", "yu", "zu", signs=("timestep",)),
    Instrument("a structure", signs=("altloc", "residue"), images="model"),
    _flag("withheld", "=0", "are withheld by their scanner", "returnnumber"),
    _flag("classification", "!=7|18", "are classed as noise", "returnnumber"),
    Instrument("Darwin Core", "decimallongitude", "decimallatitude"),
    _flag(
        "(df|tree|stem)?status",
        _any_case("dead|d|stem dead|gone|g|missing|prior|p"),
        "are dead or absent stems",
        _STEMS,
    ),
    Instrument(
        "a sky survey",
        f"(ra|rightascension){_EPOCH}|alphaj2000",
        f"(dec?l?|declination){_EPOCH}|deltaj2000",
        unit="degrees",
        sky=True,
    ),
    Instrument("a halo finder", "x", "y", "z", ("[mr](vir|200.*)",), kind="galaxies"),
    Instrument("a sky survey", "glon", "glat", unit="degrees", sky=True),
    # Boxes, which any pair of positions outranks.
    Instrument("HALO", _middle("xmin", "xmax"), _middle("ymin", "ymax")),
    Instrument(
        "scikit-image", _middle("bbox1", "bbox3"), _middle("bbox0", "bbox2"), signs=("!bbox4",)
    ),
    Instrument("ImageJ", {"bx": 1, "width": 0.5}, {"by": 1, "height": 0.5}),
)


_MAKERS: dict[PointKind, str] = {
    "cells": "Visium,Seurat,Giotto,Xenium,CosMx,MERSCOPE,CODEX,SpatialData,inForm,QuPath,"
    "CellProfiler,Imaris,Harmony,HALO,TrackMate,ilastik,ImageJ,scikit-image,MATLAB,napari",
    "localisations": "N-STORM,Insight3,Nanoimager,SMAP,rapidSTORM,MINFLUX",
    "galaxies": "a sky survey",
}
_KINDS = {maker: kind for kind, makers in _MAKERS.items() for maker in makers.split(",")}


@dataclass(frozen=True)
class Match:
    """An instrument, and the spellings of the columns of a table that is its."""

    instrument: Instrument
    columns: Sequence[tuple[str, ...]]

    @property
    def kind(self) -> PointKind:
        return self.instrument.kind or _KINDS.get(self.instrument.name, "")

    def find(self, pattern: str | None) -> list[int]:
        if pattern is None:
            return []
        fits = re.compile(pattern).fullmatch
        found = [i for i, forms in enumerate(self.columns) if any(map(fits, forms))]
        return found[-1:] if self.instrument.last else found

    def axes(self) -> list[dict[int, float]]:
        """The weight of each column in x and in y. Empty if it has none, or names repeat."""
        sums = [_terms(axis) for axis in (self.instrument.x, self.instrument.y) if axis]
        if any(len(self.find(name)) != 1 for terms in sums for name in terms):
            return []
        return [{self.find(name)[0]: weight for name, weight in terms.items()} for terms in sums]

    def fits(self) -> bool:
        """A sign that begins with ! must be absent."""
        known = self.instrument
        wanted = (*_terms(known.x), *_terms(known.y), *known.signs)
        return all(bool(self.find(name.lstrip("!"))) != name.startswith("!") for name in wanted)


def _terms(axis: Axis) -> dict[str, float]:
    return axis if isinstance(axis, dict) else {axis: 1} if axis else {}


def recognise(names: Sequence[str] | None) -> list[Match]:
    return list(_recognised(tuple(names or ())))


@lru_cache(8)
def _recognised(names: tuple[str, ...]) -> list[Match]:
    columns = list(map(spellings, names))
    matches = (Match(instrument, columns) for instrument in INSTRUMENTS if columns)
    return [match for match in matches if match.fits()]


def trace_columns(names: Sequence[str] | None, kind: PointKind) -> list[int]:
    """Those that say which rows are one thing seen again, the likeliest first."""
    loose = columns_named(names, _BLINKS) if kind == "localisations" else []
    return [] if kind == "atoms" else columns_named(names, _TRACES) + loose


def columns_named(names: Sequence[str] | None, pattern: str) -> list[int]:
    return Match(Instrument(""), list(map(spellings, names or ()))).find(pattern)


def names_axes(names: Sequence[str]) -> bool:
    """Whether some of these names are those of an x and a y."""
    return bool(coordinate_pairs(names)) or any(match.axes() for match in recognise(names))


def implied_names(rows: Sequence[Sequence[str]]) -> list[str]:
    """The header of an instrument that writes none, if these rows are its."""
    for pattern, names in filter(None, (instrument.headless for instrument in INSTRUMENTS)):
        if all(re.fullmatch(pattern, ",".join(cells)) for cells in rows):
            return names.split(",")
    return []
