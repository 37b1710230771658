"""What a column's name says about it: axis, unit, or that it only labels the rows."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


MICROMETRE = "\N{MICRO SIGN}m"
_UNITS = {
    **{unit: unit for unit in _set("pm nm mm cm m km ft px")},
    **dict.fromkeys(_set("um \N{GREEK SMALL LETTER MU}m micron microns"), MICROMETRE),
    **dict.fromkeys(_set("pixel pixels pix"), "px"),
    **dict.fromkeys(_set("meter meters metre metres"), "m"),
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
    "shift offset drift displacement normal fwhm dim count spacing d v f n"
)
# Letters that make vx or dx a velocity or a step, where px or xc is a position.
_AFFIX = "pos|position|coord|coords|coordinate|loc|centroid|center|centre|utm|[bcglmpw]"
_GLUED = re.compile(rf"({_AFFIX})([xyz])|([xyz])({_AFFIX})")
_BRACKETED = re.compile(r"\s*[\[(]([^\[\]()]*)[\])]$")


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


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    words, unit = _words_and_unit(name.strip()[:200])
    axes = [word for word in words if word in _AXES]
    rest = tuple(word for word in words if word not in _AXES)
    if len({_AXES[word][0] for word in axes}) != 1 or _NOT_POSITIONS.intersection(rest):
        return Meaning(None, None, tuple(words), unit)
    axis, family = min((_AXES[word] for word in axes), key=lambda found: found[1])
    return Meaning(axis, family, rest, unit)


def is_label(name: str) -> bool:
    """Whether the name is that of an index or id column."""
    words = meaning(name).rest
    if not words:
        return meaning(name).axis is None
    glued = re.fullmatch(r"(cell|tree|stem|point|spot|track|object|row)id", words[-1])
    return bool(_LABELS.intersection(words) or glued or words in {("row",), ("no",), ("i",)})


def coordinate_pairs(names: Sequence[str]) -> list[tuple[int, int]]:
    """The positions of every plausible x and its y."""
    meanings = [meaning(name) for name in names]
    xs, ys = ([(i, m) for i, m in enumerate(meanings) if m.axis == axis] for axis in "xy")
    pairs = [(i, j) for i, x in xs for j, y in ys if (x.family, x.rest) == (y.family, y.rest)]
    return [(i, j) for i, j in pairs if meanings[i].unit == meanings[j].unit] or pairs


def third_axis(names: Sequence[str], x: int, y: int) -> int | None:
    """The column that would be z to these two, if there is one."""
    heights = [i for i, name in enumerate(names) if meaning(name).axis == "z" and i not in (x, y)]
    rest = meaning(names[x]).rest

    def distance(i: int) -> tuple[bool, bool]:
        return meaning(names[i]).rest != rest, meaning(names[i]).family != "plane"

    return min(heights, key=distance, default=None)


OFF_KEYWORD = r"(?:ST)?C?N?(4?)(n?)OFF"
