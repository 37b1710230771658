"""Which two columns are the coordinates: as the user says, or where it is plain."""

import re
from dataclasses import dataclass, field

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.faults import excerpt, fault, listing
from alphaquilt.reading.names import coordinate_pairs, fold, is_label, meaning, third_axis
from alphaquilt.reading.options import unquoted
from alphaquilt.reading.table import Heading


@dataclass(frozen=True)
class Choice:
    """`positions` are those of x, y and, where there is one, z."""

    positions: tuple[int, ...]
    labels: tuple[str, str]
    z_label: str | None = None
    unit: str | None = None
    notes: list[str] = field(default_factory=list)


def choose_columns(name: object, heading: Heading, columns: str | None) -> Choice:
    x, y = _detect(name, heading) if columns is None else _resolve(name, heading, columns)
    z = third_axis(heading.names, x, y) if heading.names else None
    z = next((i for i in heading.axes if i not in (x, y)), z)
    for i in (x, y):
        if heading.typed and i in heading.text:
            problem = f"{heading.label(i)} does not hold real numbers"
            raise fault(name, f"{problem}. Convert it, or set columns.")
    labels = heading.label(x), heading.label(y)
    notes = _notes(heading, x, y)
    unit = _unit(heading, x, y, notes)
    if z is None:
        return Choice((x, y), labels, None, unit, notes)
    return Choice((x, y, z), labels, heading.label(z), unit, notes)


def _notes(heading: Heading, x: int, y: int) -> list[str]:
    first, second = heading.label(x), heading.label(y)
    if (fold(first), fold(second)) == ("x", "y"):
        return [f"Took the columns {first} and {second}."]
    notes = [f"Took {first} as x and {second} as y."]
    if first.isdecimal() or second.isdecimal():
        notes.append(f"These are names in the header; their positions are {x} and {y}.")
    if not heading.names and heading.width > 2:
        notes.append(f"Ignored the rest of the {heading.width} columns, and any z among them.")
    elif not heading.names and x in heading.counters:
        notes.append(f"The values of {first} rise as an index's would. Check that they are x.")
    return notes


def requested_pairs(columns: str) -> list[tuple[str, str]]:
    """Every way to cut the user's text in two, since a name may itself hold commas."""
    cuts = [(columns[: m.start()], columns[m.end() :]) for m in re.finditer(",", columns)]
    return [(unquoted(first), unquoted(second)) for first, second in cuts]


def find_column(name: object, heading: Heading, text: str, key: str) -> int:
    """The one column that the setting `key` means by `text`."""
    found = _matches(heading, text)
    if len(found) != 1:
        problem = f"there is {'more than one' if found else 'no'} column {excerpt(text)}"
        raise _ask(name, heading, problem, f"Give {key} a name or a 0-based position.")
    return found[0]


def _matches(heading: Heading, text: str) -> list[int]:
    """Columns that `text` can mean: by exact name, else by loose name, else by position."""
    names = list(enumerate(heading.names or ())) if text else []
    position = [int(text)] if re.fullmatch("[0-9]{1,9}", text) else []
    return (
        [i for i, name in names if name == text]
        or [i for i, name in names if fold(name) == fold(text)]
        or [i for i in position if i < heading.width]
    )


def _resolve(name: object, heading: Heading, columns: str) -> tuple[int, int]:
    cuts = requested_pairs(columns)
    found = [(x, y) for a, b in cuts for x in _matches(heading, a) for y in _matches(heading, b)]
    setting = f"columns={excerpt(columns, 200)}"
    if len(found) > 1:
        raise _ask(name, heading, f"{setting} fits more than one pair, so give positions")
    if not found and len(cuts) == 1:
        unknown = next(text for text in cuts[0] if not _matches(heading, text))
        raise _ask(name, heading, f"there is no column {excerpt(unknown)}")
    if not found:
        raise _ask(name, heading, f"{setting} is not two columns with a comma between them")
    if found[0][0] == found[0][1]:
        raise _ask(name, heading, f"{setting} names one column twice")
    return found[0]


def _detect(name: object, heading: Heading) -> tuple[int, int]:
    pairs = coordinate_pairs(heading.names or ())
    if len(pairs) > 1:
        options = [f'columns="{heading.label(x)},{heading.label(y)}"' for x, y in pairs]
        raise _ask(name, heading, f"more than one pair could be x and y ({listing(options, 6)})")
    pair = pairs[0] if pairs else _only_pair(heading)
    if pair is None:
        reason = "no two names say x and y" if heading.names else "no header says which are x and y"
        raise _ask(name, heading, f"cannot tell the coordinates, as {reason}")
    return pair


def _only_pair(heading: Heading) -> tuple[int, int] | None:
    """The two columns left when labels are set aside, unless their names speak against it."""
    names = heading.names
    left = [
        i
        for i in range(heading.width)
        if i not in heading.text and not (names and is_label(names[i]))
    ]
    if len(left) != 2:
        return None
    # A bare pair of numbers a line is the usual point file, and a lattice may well count up.
    if (names or heading.width > 2) and any(i in heading.counters for i in left):
        return None
    x, y = left
    if names:
        numbered = len({re.sub(r"\d+$", "#", names[i]) for i in left}) == 1  # UMAP_1, UMAP_2
        alone = heading.width == 2 and not any(meaning(name).axis for name in names)
        if not (numbered or alone):
            return None
    return x, y


def _ask(
    name: object,
    heading: Heading,
    problem: str,
    remedy: str = "Set columns to two names or 0-based positions, as columns=X,Y.",
) -> AlphaquiltError:
    def describe(i: int) -> str:
        if heading.names:
            return f"{i} {excerpt(heading.names[i])}"
        return f"{i} (such as {excerpt(heading.examples[i], 24)})" if heading.examples else str(i)

    return fault(
        name,
        f"{problem}. The columns are {listing([*map(describe, range(heading.width))])}. {remedy}",
    )


def _unit(heading: Heading, x: int, y: int, notes: list[str]) -> str | None:
    units = heading.unit(x), heading.unit(y)
    families = {meaning(heading.names[i]).family for i in (x, y)} if heading.names else set()
    angular = families == {"globe"} and not any(
        unit in {"m", "km", "ft", "rad", "radians"} for unit in units
    )
    if angular or units == ("degrees", "degrees"):
        notes.append(
            "Degrees are treated as planar coordinates. "
            "Project the points first if distances on the ground matter."
        )
        return "degrees"
    if units[0] == units[1]:
        return units[0]
    if all(units):
        notes.append(f"x is in {units[0]} and y in {units[1]}, and neither was converted.")
    return None
