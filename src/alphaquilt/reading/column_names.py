"""What a column's name says about it: axis, unit, or that it only labels the rows."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


MICROMETRE = "\N{MICRO SIGN}m"
_UNITS = {
    **{unit: unit for unit in _set("pm nm mm cm m km ft px")},
    **dict.fromkeys(_set("nanometer nanometers nanometre nanometres"), "nm"),
    **dict.fromkeys(
        _set("um \N{GREEK SMALL LETTER MU}m micron microns micrometer micrometre"), MICROMETRE
    ),
    **dict.fromkeys(_set("pixel pixels pix"), "px"),
    **dict.fromkeys(_set("meter meters metre metres"), "m"),
    **dict.fromkeys(_set("kilometer kilometers kilometre kilometres"), "km"),
    **dict.fromkeys(_set("foot feet"), "ft"),
    **dict.fromkeys(_set("\xe5 angstrom angstroms \xe5ngstr\xf6m \xe5ngstrom"), "\xc5"),
    **dict.fromkeys(_set("rad radian radians"), "radian"),
    **dict.fromkeys(_set("hourangle hours"), "hourangle"),
    **{unit: unit for unit in _set("arcmin arcsec")},
    **dict.fromkeys(_set("deg degree degrees degrees_east degrees_north °"), "degrees"),
}
# Word -> axis, and the family within which an x and a y make a pair.
_AXES = {
    **{axis: (axis, "plane") for axis in "xyz"},
    **dict.fromkeys(_set("lon long lng longitude"), ("x", "globe")),
    **dict.fromkeys(_set("lat latitude"), ("y", "globe")),
    **dict.fromkeys(_set("easting eastings"), ("x", "map")),
    **dict.fromkeys(_set("northing northings"), ("y", "map")),
    **dict.fromkeys(_set("alt altitude elev elevation depth"), ("z", "globe")),
}
_LABELS = _set("id ids idx index unnamed fid objectid uid uuid label name barcode rowid")
_NOT_POSITIONS = _LABELS | _set(
    "sigma sd std stdev var variance err error uncertainty unc precision accuracy size width "
    "length scale res resolution min max velocity vel speed force acc accel acceleration delta "
    "shift offset drift displacement normal fwhm dim count spacing d v f n trajectory feret "
    "bounding bbox minimum maximum ellipse start corner extent radius diameter sig cr crlb psf"
)
# Letters that make vx or dx a velocity or a step, where px or xc is a position.
_AFFIX = "pos|position|coord|coords|coordinate|loc|centroid|center|centre|utm|[cglmpw]"
_GLUED = re.compile(rf"({_AFFIX})([xyz])|([xyz])({_AFFIX})")
_THING = (
    "cell|nuc|nucleus|spot|point|tree|stem|obj|object|pixel|pix|image|img|global|local|cent?|"
    "particle|atom|mol|peak|plot|map|world|site|node|grid|slide"
)
_THING_AND_AXIS = re.compile(rf"^(?:({_THING})([xyz])|([xyz])({_THING}))(?![a-z])", re.I)
_BRACKETED = re.compile(r"\s*[\[(]([^\[\]()]*)[\])]$")
# Words that say no more than that a column is a position, and those that cast doubt on it.
_PLAIN = _set("pos position coord coords coordinate loc location centroid center centre global p g")
_DOUBTFUL = _set("local l tile within fov stage raw")
_PLANES = _set("index idx id slice plane layer stack")
_IMAGE = (
    "image|img|sample|slide|section|slice|fov|field|[xy]?tile|roi|core|library|acquisition|scene|"
    "series|file|well|site|plate|patient|donor|specimen|subject|mouse|animal|batch|replicate|"
    "origident|uniqueregion|plot|quadrat|movie|video|frame|time(?:step|point|index|frame)|embryo|"
    "puck|folder|census|person|participant|biopsy|snap(?:shot)?|tomo(?:gram)?|micrograph"
)
# These name an image in one table, and a part of an image in the next.
_IMAGE_OR_PART = (
    "reg|region|tissue|case|position|point|condition|treatment|experiment|dataset|stack|path|run|"
    "ac|survey|visit|session|year|step|model|trial|simulation|reali[sz]ation"
)
_OF_IMAGE = (
    "id|name|title|tag|number|num|no|nr|nb|index|idx|key|code|label|labels|location|path|metadata|"
    "tissue|tma|ofview"
)
_IMAGES = re.compile(rf"(?:{_OF_IMAGE})*(?:{_IMAGE})(?:{_OF_IMAGE}|{_IMAGE})*|folder\d")
_IMAGES_OR_PARTS = re.compile(rf"(?:metadata)?(?:{_IMAGE_OR_PART})s?(?:{_OF_IMAGE})?|spots?")
_AMONG_WORDS = re.compile(rf"\b(?:{_IMAGE})(?:$| (?:{_OF_IMAGE})\b)")
# One row for each of these is a picture's worth, where one for each sample is a list of samples.
_PICTURES = re.compile("tile|fov|slice|section")
_OF_CELLS = re.compile(
    r"\b(cell(s|id|type|[xyz])?|nucleus|nuclei|phenotype|genes?|transcripts?|dapi|cd \d+)\b"
)
_TIMES = _set("t time")
_QUANTITIES = _TIMES | _set("area volume intensity mass count counts value density score")
# Words that make a name that of a measurement, or of a single row.
_NOT_IMAGES = _set("to from per in within distance dist count counts n mean is cell object x y")
_POSITIONS = re.compile(r"x?spatial(3d)?|pos|positions?|coords?|coordinates|xyz?|points")
_MOST_PAIRS = 10_000
_EMBEDDINGS = _set("umap tsne sne pca pc phate diffmap mds nmds embedding graph scvi harmony")


@dataclass(frozen=True)
class Meaning:
    """An x and a y are a pair when family and the `rest` of their words agree."""

    axis: str | None
    family: str | None
    rest: tuple[str, ...]
    unit: str | None


def fold(name: str) -> str:
    """The same text for names that differ in case, spacing or Unicode form."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def known_unit(text: str) -> str | None:
    return _UNITS.get(fold(text).strip("[]() "))


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[XYZ])(?=[A-Z][a-z])", " ", name)
    words = []
    for word in re.findall(r"[^\W\d_]+|\d+|°", fold(spaced)):
        glued = _GLUED.fullmatch(word)
        words += [part for part in glued.groups() if part] if glued else [word]
    return words


def _words_and_unit(name: str) -> tuple[list[str], str | None]:
    bracket = _BRACKETED.search(name)
    if bracket and bracket.start() and fold(bracket[1]) not in _AXES:
        unit = known_unit(bracket[1]) or bracket[1].strip() or None
        return _words(name[: bracket.start()]), unit
    last = re.fullmatch(r"(.+)[\s_./,]([^\s_./,]+)", name)
    if last and known_unit(last[2]):
        return _words(last[1]), known_unit(last[2])
    return _words(name), None


@lru_cache(maxsize=1 << 16)
def meaning(name: str) -> Meaning:
    words, unit = _words_and_unit(name.strip()[:200])
    axes = [word for word in words if word in _AXES]
    rest = tuple(word for word in words if word not in _AXES)
    if len({_AXES[word][0] for word in axes}) != 1 or _NOT_POSITIONS.intersection(rest):
        return Meaning(None, None, tuple(words), unit)
    axis, family = min((_AXES[word] for word in axes), key=lambda found: found[1])
    return Meaning(axis, family, rest, unit)


def spellings(name: str) -> tuple[str, ...]:
    """The name's letters and digits, alone and before its unit, and the name in lower case.

    R and pandas change the punctuation, so patterns rely on it only where nothing else tells.
    """
    words, unit = _words_and_unit(name.strip()[:200])
    return "".join(words), *([f"{''.join(words)} {unit}"] if unit else ()), name.lower()


def names_images(name: str) -> bool:
    """Whether the column may say which image, sample or frame a row is from."""
    words, unit = _words_and_unit(name.strip()[:60])
    among = not unit and _NOT_IMAGES.isdisjoint(words) and _AMONG_WORDS.search(" ".join(words))
    return bool(among or _IMAGES.fullmatch("".join(words)))


def names_images_or_parts(name: str) -> bool:
    return _IMAGES_OR_PARTS.fullmatch(spellings(name)[0]) is not None


def names_pictures(name: str) -> bool:
    return _PICTURES.search(spellings(name)[0]) is not None


def names_layers(name: str) -> bool:
    """Whether the column may count the layers of one volume."""
    return not {"z", "section", *_PLANES - {"index", "idx", "id"}}.isdisjoint(_words(name))


def names_cells(name: str) -> bool:
    """Whether a table with this column is one of cells, or of the molecules in a tissue."""
    return _OF_CELLS.search(" ".join(_words(name[:60]))) is not None


def names_censuses(name: str) -> bool:
    """Whether the column may count the times that the same things were mapped."""
    return "census" in spellings(name)[0]


def names_times(name: str) -> bool:
    return spellings(name)[0] in _TIMES


def names_no_position(name: str) -> bool:
    """Whether the name is that of a time, an image or a quantity."""
    return names_images(name) or not _QUANTITIES.isdisjoint(meaning(name).rest)


def in_atlas(name: str) -> bool:
    """Whether the axis is that of a reference, to which all the images were registered."""
    return not {"atlas", "ccf", "allen"}.isdisjoint(meaning(name).rest)


def names_shapes(name: str) -> bool:
    return bool(re.search("wkt|wkb|geom|shape|location|point|position|centroid|coord", fold(name)))


def names_positions(name: str) -> bool:
    """Whether an array of this name has x, y and perhaps z for its columns."""
    return _POSITIONS.fullmatch(spellings(name)[0]) is not None


def is_embedding(name: str) -> bool:
    return bool(_EMBEDDINGS.intersection(_words(name)))


def is_box(name: str) -> bool:
    return not {"bbox", "bounding"}.isdisjoint(_words(name))


def doubt(name: str) -> int:
    """How unlikely an axis is to be the position that is wanted: 0, 1 or 2."""
    rest = set(meaning(name).rest)
    return 2 if rest & _DOUBTFUL else int(not rest <= _PLAIN)


def is_label(name: str) -> bool:
    """Whether the name is that of an index or id column."""
    words = meaning(name).rest
    if not words:
        return meaning(name).axis is None
    glued = re.fullmatch(r"(cell|tree|stem|point|spot|track|object|row)id", words[-1])
    return bool(_LABELS.intersection(words) or glued or words in {("row",), ("no",), ("i",)})


def _parted(name: str) -> str:
    """cellx as "cell x". Such a pair counts only where there is no other."""
    return _THING_AND_AXIS.sub(r"\1\3 \2\4", name)


def coordinate_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of every plausible x and its y, the likeliest first."""
    return _pairs(names) or _pairs(list(map(_parted, names)))


def grid_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """Names of a column and its row, which are those of pixels, or else of a plate's wells."""
    words = [" ".join(meaning(name).rest) for name in names]
    rows = {text: i for i, text in enumerate(words) if "row" in text}
    twins = (re.sub(r"col(umn)?", "row", text) if "col" in text else "" for text in words)
    return [(i, rows[twin]) for i, twin in enumerate(twins) if twin in rows]


def _pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    meanings = [meaning(name) for name in names]
    ys: dict[object, list[int]] = defaultdict(list)
    seen, repeats = Counter[str](), []
    for i, (name, m) in enumerate(zip(names, meanings, strict=True)):
        if m.axis == "y":
            ys[m.family, m.rest].append(i)
        repeats.append(seen[name])
        seen[name] += 1
    xs = ((i, m) for i, m in enumerate(meanings) if m.axis == "x")
    pairs = [*islice(((i, j) for i, x in xs for j in ys[x.family, x.rest]), _MOST_PAIRS)]
    pairs = [(i, j) for i, j in pairs if meanings[i].unit == meanings[j].unit] or pairs
    pairs = [(i, j) for i, j in pairs if "stage" not in meanings[i].rest] or pairs

    def rank(pair: tuple[int, int]) -> tuple[int, ...]:
        x, y = (names[i] for i in pair)
        # A capital X beside a small y is the row counter that R adds.
        mixed = x.isupper() != y.isupper()
        # Where names repeat, the second x goes with the second y.
        crossed = repeats[pair[0]] != repeats[pair[1]]
        return doubt(x), crossed, mixed, "global" not in meaning(x).rest

    return sorted(pairs, key=rank)


def third_axis(names: Sequence[str], x: int, y: int) -> list[int]:
    """The columns that may be a third axis to these two, the likeliest first."""
    names = names if meaning(names[x]).axis else list(map(_parted, names))
    ours = meaning(names[x])
    stems = [re.sub(r"\d+", "#", name) for name in names]

    def distance(i: int) -> int | None:
        its = meaning(names[i])
        if its.axis and its.rest == ours.rest and its.family == ours.family:
            return None if its.axis in (ours.axis, meaning(names[y]).axis) else 0
        if "#" in stems[x] and stems[i] == stems[x] == stems[y]:
            return 0
        if its.axis == "z":
            return 1 + 2 * (its.rest != ours.rest) + (its.family != "plane")
        return 5 if set(its.rest) - _PLANES == {"z"} else None

    distances = {i: far for i in range(len(names)) if (far := distance(i)) is not None}
    # Beside a small x, a capital Z is more likely an atomic number.
    return sorted(distances, key=lambda i: (distances[i], names[i].isupper() != names[x].isupper()))


def is_same_position(first: str, third: str) -> bool:
    """Whether `third` is an axis of the same position as `first`, and so no z_score or z_level."""
    if not meaning(first).axis:
        first, third = _parted(first), _parted(third)
    ours, its = meaning(first), meaning(third)
    if its.axis:
        return set(its.rest) <= {*ours.rest, *_PLAIN}
    return re.sub(r"\d+", "#", first) == re.sub(r"\d+", "#", third)


def counts_planes(name: str) -> bool:
    """Whether the name is that of a plane's number, as z_index is."""
    words = set(_words(name))
    return words - _PLANES == {"z"} and len(words) > 1
