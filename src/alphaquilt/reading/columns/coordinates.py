"""Which columns are the coordinates: as the user says, or an instrument, or their names."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, pairwise, product

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.column_names import (
    coordinate_pairs,
    counts_planes,
    doubt,
    fold,
    grid_pairs,
    in_atlas,
    is_box,
    is_embedding,
    is_label,
    is_same_position,
    meaning,
    names_cells,
    names_no_position,
    third_axis,
)
from alphaquilt.reading.columns.instruments import Match, recognise
from alphaquilt.reading.columns.units import ANGLES, Scales, scales_of
from alphaquilt.reading.faults import excerpt, fault, in_doubt, listing
from alphaquilt.reading.options import NUMBER, Options, unquoted
from alphaquilt.reading.table import Heading, PointKind

# The weight of each column in x, in y, and perhaps in z.
Axes = list[dict[int, float]]

_MOST_COMMAS = 20
_MOST_OFFERS = 6
_SET_COLUMNS = "Set columns to two or three names or 0-based positions, as columns=X,Y."


@dataclass(frozen=True)
class Choice:
    axes: Axes
    # A third axis that is not used.
    z: int | None
    labels: tuple[str, ...]
    scales: Scales
    # Whether all rows are in one frame whatever image they are from: a map's or an embedding's.
    shared_frame: bool
    # The reference system that the file states, unless that is plain degrees.
    crs: str
    on_sky: bool
    point_kind: PointKind
    matches: list[Match]
    notes: list[str]

    @property
    def positions(self) -> list[int]:
        return [i for axis in self.axes for i in axis]

    @property
    def unit(self) -> str | None:
        """Of x and y, before any projection."""
        return self.scales.unit

    @property
    def is_angular(self) -> bool:
        return self.unit == "degrees" or bool(self.crs and self.unit in ANGLES)


def choose_columns(name: object, heading: Heading, options: Options) -> Choice:
    """From the heading alone. There are three axes only if `options` ask for three."""
    matches, columns = recognise(heading.names), options.columns
    in_space = options.dimensions == "3"
    axes = (
        _resolve(name, heading, options) if columns else _detect(name, heading, matches, in_space)
    )
    x, y = (next(iter(axis)) for axis in axes[:2])
    maker = _maker(matches, axes)
    is_pair = len(axes[0]) == 1 and len(axes) == 2
    z = _third(heading, x, y, matches, in_space) if is_pair else None
    if len(axes) == 3 and not (columns or in_space):
        z = next(iter(axes.pop()))
    if in_space and len(axes) == 2:
        if z is None:
            remedy = "Set columns to three names or 0-based positions, or set dimensions=2."
            raise _ask(name, heading, "cannot tell the third coordinate", remedy)
        axes, z = [*axes, {z: 1}], None
    labels = tuple(_label(heading, axis) for axis in axes)
    notes = _notes(heading, x, y, labels, maker if maker and not columns else None)
    embedded = is_embedding(heading.name(x) or heading.matrix)
    if embedded:
        notes.append(
            f"{heading.name(x) or heading.matrix} is an embedding, not a place: its distances "
            "and holes depend on the method that made it."
        )
    crs = heading.systems.get(x, "") if y == x + 1 else ""
    on_sky = bool(maker and maker.instrument.sky)
    families = {meaning(heading.name(i)).family for i in (x, y)}
    usual = "degrees" if families == {"globe"} else maker.instrument.unit if maker else None
    units = [heading.unit(next(iter(axis))) for axis in axes]
    scales = scales_of(labels, units, usual, crs, options.project)
    mapped = scales.unit == "degrees" or families <= {"globe", "map"} or bool(crs)
    shared = embedded or mapped or in_atlas(labels[0])
    kind = _kind(heading, matches, mapped and not on_sky)
    return Choice(axes, z, labels, scales, shared, crs, on_sky, kind, matches, notes)


def _maker(matches: list[Match], axes: Axes) -> Match | None:
    return next((m for m in matches if m.axes() in (axes[:2], axes[1::-1])), None)


def _kind(heading: Heading, matches: list[Match], is_map: bool) -> PointKind:
    if heading.point_kind or is_map:
        return heading.point_kind or "map"
    has_cells = any(map(names_cells, heading.names or ()))
    return next((match.kind for match in matches if match.kind), "cells" if has_cells else "")


def check_real(name: object, heading: Heading, columns: Iterable[int]) -> None:
    for i in (i for i in columns if heading.typed and i in heading.text):
        problem = f"{heading.label(i)} does not hold real numbers"
        raise fault(name, f"{problem}. Convert it, or name another column.")


def _label(heading: Heading, axis: dict[int, float]) -> str:
    return " + ".join(heading.label(i) + ("" if w == 1 else f"/{1 / w:g}") for i, w in axis.items())


def _third(heading: Heading, x: int, y: int, matches: list[Match], is_asked: bool) -> int | None:
    """Any name with a z in it will do for a third axis that `is_asked` for."""
    stated = heading.axes if {x, y} <= set(heading.axes) else ()
    maker = _maker(matches, [{x: 1}, {y: 1}])
    known = maker.find(maker.instrument.z) if maker else []
    named = third_axis(heading.names, x, y) if heading.names else []
    sure = [i for i in named if is_same_position(heading.name(x), heading.name(i))]
    # A cell's depth may be that of its reads, and a galaxy's lone z is its redshift.
    if (kind := _kind(heading, matches, False)) == "cells":
        sure = [i for i in sure if meaning(heading.name(i)).family != "globe"]
    elif kind == "galaxies":
        sure = [i for i in sure if meaning(heading.name(i)).rest == meaning(heading.name(x)).rest]
    loose = [i for i in named if is_asked or counts_planes(heading.name(i))]
    unfit = {x, y, *(heading.text if heading.typed else ())}
    found = (*stated, *known, *sure, *loose)
    return next((i for i in found if i not in unfit and heading.fits(i, x)), None)


def _notes(
    heading: Heading, x: int, y: int, labels: tuple[str, ...], maker: Match | None
) -> list[str]:
    first, second = labels[:2]
    layout = f", as in {maker.instrument.name}'s layout" if maker else ""
    plain = all(fold(label) == axis for label, axis in zip(labels, "xyz", strict=False))
    *some, last = labels if plain else map("{} as {}".format, labels, "xyz")
    notes = [f"Took {'the columns ' * plain}{', '.join(some)} and {last}{layout}."]
    if plain or len(labels) == 3:
        return notes
    if first.isdecimal() or second.isdecimal():
        notes.append(f"These are names in the header; their positions are {x} and {y}.")
    if not heading.names and x in heading.counters:
        notes.append(f"The values of {first} rise as an index's would. Check that they are x.")
    return notes


def requested(columns: str, counts: Sequence[int] = (2, 3)) -> list[tuple[str, ...]]:
    """Every way to cut the user's text in so many parts, since a name may itself hold commas."""
    commas = [m.start() for m in re.finditer(",", columns)][:_MOST_COMMAS]
    cuts = (
        (-1, *some, len(columns)) for count in counts for some in combinations(commas, count - 1)
    )
    return [tuple(unquoted(columns[a + 1 : b]) for a, b in pairwise(cut)) for cut in cuts]


def find_column(name: object, heading: Heading, text: str, key: str) -> int:
    """The one column that the setting `key` means by `text`."""
    found = matching_columns(heading, text)
    if len(found) != 1:
        problem = f"there is {'more than one' if found else 'no'} column {excerpt(text)}"
        raise _ask(name, heading, problem, f"Give {key} a name or a 0-based position.", text)
    return found[0]


def matching_columns(heading: Heading, text: str) -> list[int]:
    """Columns that `text` can mean: by exact name, else by loose name, else by position."""
    names = list(enumerate(heading.names or ())) if text else []
    position = [int(m[1])] if (m := re.fullmatch("(?:column )?([0-9]{1,9})", text)) else []
    return (
        [i for i, name in names if name == text]
        or [i for i, name in names if fold(name) == fold(text)]
        or [i for i, name in names if f"obs/{name}" == text]
        or [i for i, name in names if fold(name) == f"{fold(text)}.name"]
        or [i for i, name in names if name and name == heading.frames and fold(text) == "frame"]
        or [i for i in position if i < heading.width]
    )


def _resolve(name: object, heading: Heading, options: Options) -> Axes:
    columns, counts = options.columns or "", (2,) if options.dimensions == "2" else (2, 3)
    cuts = requested(columns, counts)
    fits = [[matching_columns(heading, text) for text in cut] for cut in cuts]
    found = [some for each in fits for some in islice(product(*each), 2)]
    typed = f"columns={excerpt(columns, 200)}"
    if len(found) > 1:
        raise _ask(name, heading, f"{typed} fits more than one pair, so give positions")
    if not found and cuts and len(cuts[-1]) == columns.count(",") + 1:
        unknown = cuts[-1][fits[-1].index([])]
        raise _ask(name, heading, f"there is no column {excerpt(unknown)}", sought=unknown)
    if not found:
        number = " or ".join(("two", "three")[: len(counts)])
        raise _ask(name, heading, f"{typed} is not {number} columns with commas between them")
    if len(set(found[0])) < len(found[0]):
        raise _ask(name, heading, f"{typed} names one column twice")
    return [{i: 1} for i in found[0]]


def _detect(name: object, heading: Heading, matches: list[Match], in_space: bool) -> Axes:
    if heading.axes:
        return [{i: 1} for i in heading.axes[:2]]
    pairs = coordinate_pairs(heading.names or ())
    for match in matches:
        axes = match.axes()
        if axes and not any(_outranks(heading, pair, match) for pair in pairs):
            return axes
    if len(pairs) > 1:
        problem = f"more than one pair could be x and y ({_offer(heading, pairs)})"
        raise _ask(name, heading, problem, offers=[_with_third(heading, *pair) for pair in pairs])
    found = pairs[0] if pairs else _only_columns(heading, 2 + in_space) or _three_columns(heading)
    if found is None:
        reason = "no two names say x and y" if heading.names else "no header says which are x and y"
        if grids := grid_pairs(heading.names or ()):
            reason += f" (if rows and columns are those of pixels: {_offer(heading, grids)})"
        offers = grids if heading.names else _first_numbers(heading)
        raise _ask(name, heading, f"cannot tell the coordinates, as {reason}", offers=offers)
    return [{i: 1} for i in found]


def _with_third(heading: Heading, x: int, y: int) -> tuple[int, ...]:
    z = _third(heading, x, y, recognise(heading.names), False)
    return (x, y) if z is None or meaning(heading.name(x)).family == "globe" else (x, y, z)


def _first_numbers(heading: Heading) -> list[Sequence[int]]:
    left = [i for i in range(heading.width) if i not in heading.text and i not in heading.counters]
    # Beside fractions, whole numbers are more likely ids and types.
    fractions = [i for i in left if heading.examples and _is_fraction(heading.examples[i])]
    left = fractions if len(fractions) > 1 else left
    return [left[:count] for count in (3, 2) if count <= len(left)]


def _is_fraction(cell: str) -> bool:
    number = cell.replace(",", ".")
    return bool(NUMBER.fullmatch(number)) and not float(number).is_integer()


def _three_columns(heading: Heading) -> Sequence[int] | None:
    """Three that have no names, or numbered ones, and of which none counts the rows."""
    found = _only_columns(heading, 3) or ()
    stems = {re.sub(r"\d+$", "#", heading.name(i)) for i in found}
    unfit = {*heading.counters, *(i for i, cell in enumerate(heading.examples) if not cell)}
    return found if len(stems) == 1 and unfit.isdisjoint(found) else None


def _offer(heading: Heading, pairs: list[tuple[int, int]]) -> str:
    return listing([f'columns="{spelt(heading, pair)}"' for pair in pairs], _MOST_OFFERS)


def _outranks(heading: Heading, pair: tuple[int, int], match: Match) -> bool:
    """Whether the pair is plainly a position, and is not the instrument's: somebody added it."""
    if match.instrument.sky:
        return True
    x = match.axes()[0]
    own = {*x, *(i for sign in match.instrument.signs for i in match.find(sign))}
    return pair[0] not in own and doubt(heading.name(pair[0])) <= (1 if len(x) > 1 else 0)


def _only_columns(heading: Heading, count: int) -> Sequence[int] | None:
    """So many columns left when labels are set aside, unless their names speak against it."""
    names = heading.names
    left = [
        i
        for i in range(heading.width)
        if i not in heading.text and not (names and is_label(names[i]))
    ]
    if len(left) != count:
        return None
    # A bare pair of numbers a line is the usual point file, and a lattice may well count up.
    if (names or heading.width > count) and any(i in heading.counters for i in left):
        return None
    if names:
        numbered = len({re.sub(r"\d+$", "#", names[i]) for i in left}) == 1  # UMAP_1, UMAP_2
        alone = heading.width == count and not heading.unread
        alone = alone and not any(meaning(name).axis or names_no_position(name) for name in names)
        if not (numbered or alone) or is_box(names[left[0]]):
            return None
    return left


def _ask(
    name: object,
    heading: Heading,
    problem: str,
    remedy: str = _SET_COLUMNS,
    sought: str = "",
    offers: Sequence[Sequence[int]] = (),
) -> AlphaquiltError:
    from difflib import get_close_matches

    def describe(i: int) -> str:
        if heading.name(i):
            return f"{i} {excerpt(heading.name(i))}"
        return f"{i} (such as {excerpt(heading.examples[i], 24)})" if heading.examples else str(i)

    # A long list is cut, and may lose the very column.
    close = get_close_matches(sought, heading.names or (), 3) if sought else []
    hint = f" (nearest: {listing([*map(excerpt, close)])})" if close else ""
    columns = listing([*map(describe, range(heading.width))])
    message = f"{problem}{hint}. The columns are {columns}. {remedy}{unread(heading.unread)}"
    choices = [{"columns": spelt(heading, offer)} for offer in offers[:_MOST_OFFERS]]
    return in_doubt(name, message, choices) if choices else fault(name, message)


def spelt(heading: Heading, positions: Iterable[int]) -> str:
    """The value of a setting that names these columns."""
    return ",".join(map(heading.spelling, positions))


def unread(columns: Mapping[str, str]) -> str:
    """The sentences on columns that are not read."""
    return "".join(
        f" Not read: {listing([name for name in columns if columns[name] == reason])}. {reason}"
        for reason in dict.fromkeys(columns.values())
    )
