"""The few facts about a cohort that its report and its closing lines share, from summary.csv."""

import contextlib
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from alphaquilt.analysis.significance.null_table import SIGNIFICANT
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import path_of
from alphaquilt.artifacts.ranking import OWN, UNTESTED
from alphaquilt.errors import AlphaquiltError, counted
from alphaquilt.report.exports.stored_tables import cloud_folder, read_columns
from alphaquilt.report.text.units import Unit, unit_for

_SETTING = re.compile(r"""\b\w+=(?:"[^"]*"|'[^']*'|\S+)""")
_NAMED = 3


class Row(NamedTuple):
    name: str
    status: str
    points: int
    standing_out: int
    notes: str
    warnings: str
    unit: str
    criteria: str = ""  # a census, or where its p-values come from
    radius: float = 0.0  # of its longest hole
    dimensions: str = ""  # of a glued cloud
    null: str = ""
    type: str = ""  # if its types were shuffled, and are a label
    rings: int = 0
    taken: str = ""

    @property
    def is_ok(self) -> bool:
        return self.status == "ok"

    @property
    def noun(self) -> str:
        """What is counted of it."""
        return "void" if self.dimensions == "3" else "hole"


def read_rows(folder: Path) -> list[Row]:
    columns = read_columns(folder / "summary.csv")
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    types = _types_label(folder, rows)
    return [
        Row(
            row["sample"],
            row["status"],
            int(row["distinct_points"] or 0),
            _found(row),
            row["notes"],
            row["warnings"],
            row["length_unit"],
            "census" if row.get("holes_counted") else row.get("p_values_from", ""),
            abs(float(row["longest_h1_death"] or 0))
            ** (1 if row["filtration"] == "radius" else 0.5),
            row.get("dimensions", ""),
            row.get("null", ""),
            row.get(f"label_{types}", row.get(types, "")),
            int(row.get("rings") or 0),
            row.get("taken", ""),
        )
        for row in rows
    ]


def _found(row: dict[str, str]) -> int:
    kind = "voids" if row.get("dimensions") == "3" else "holes"
    return int(row[f"{kind}_standing_out"] or row.get(f"{kind}_counted") or 0)


def noun_of(rows: list[Row]) -> str:
    return "void" if {row.noun for row in rows if row.is_ok} == {"void"} else "hole"


def _types_label(folder: Path, rows: list[dict[str, str]]) -> str:
    for row in (row for row in rows if row.get("p_values_from") == "shuffles"):
        with contextlib.suppress(AlphaquiltError):
            holes = path_of(cloud_folder(folder, row["sample"]), "holes")
            return str(read_header(holes).settings["types"])
    return ""


def has_types(rows: list[Row]) -> bool:
    return {row.criteria for row in rows if row.is_ok} == {"shuffles"}


def is_census(rows: list[Row]) -> bool:
    return {row.criteria for row in rows if row.is_ok} == {"census"}


def headline(rows: list[Row]) -> tuple[str, str]:
    """The answer, and what to weigh it against."""
    fine, failed = [row for row in rows if row.is_ok], sum(row.status == "failed" for row in rows)
    if not fine:
        return "No cloud has a barcode.", ""
    noun, but = noun_of(rows), f", and {failed:,} more failed" if failed else ""
    tested = [row for row in fine if row.null != UNTESTED and row.criteria != "census"]
    if not (tested or is_census(rows)):
        clouds = counted(len(fine), "cloud")
        return f"Sizes are given for {clouds}, with no test against chance{but}.", ""
    if not tested:
        counts = [row.standing_out for row in fine]
        span, rings = f"{min(counts):,} to {max(counts):,}", sum(row.rings for row in rows)
        among = f", with {counted(rings, 'ring')} among them," if rings else ""
        clouds = counted(len(fine), "cloud")
        return f"{counted(sum(counts), noun)}{among} in {clouds}{but}.", f"A cloud has {span}."
    clouds, having = counted(len(tested), "cloud"), sum(bool(row.standing_out) for row in tested)
    context = []
    if own := sum(row.null == OWN for row in tested):
        context.append(
            f"In {own:,}, the points are not spread as independent ones are, so a {noun} must also "
            f"stand apart from its cloud's other {noun}s."
        )
    if len(tested) < len(fine):
        context.append(f"Sizes alone are given for {counted(len(fine) - len(tested), 'other')}.")
    if not having:
        verdict = "apart from the rest" if own else "out from chance"
        return f"No {noun} stands {verdict} in {clouds}{but}.", " ".join(context)
    context.append(f"By chance alone, up to {SIGNIFICANT:.0%} of clouds have one.")
    where = f"in {having:,} of {clouds}{but}."
    if has_types(rows):
        subject, which = _kept_out(fine)
        return f"{subject} is kept out of a place {where}", which + " ".join(context)
    total = f"That is {counted(sum(row.standing_out for row in tested), noun)} in all."
    return f"{noun.title()}s stand out {where}", " ".join([total, *context])


def types_named(rows: list[Row]) -> list[str]:
    """Those that the headline names: the most often kept out, and the least often."""
    sizes = Counter(row.type for row in rows if row.is_ok)
    having = Counter(row.type for row in rows if row.is_ok and row.standing_out)
    ranked = sorted(sizes, key=lambda kind: (-having[kind] / sizes[kind], -sizes[kind]))
    return ranked if len(ranked) <= _NAMED + 1 else [*ranked[:_NAMED], ranked[-1]]


def _kept_out(rows: list[Row]) -> tuple[str, str]:
    """What the headline is about, and if there are several types, which those most often are."""
    sizes = Counter(row.type for row in rows)
    if len(sizes) == 1:
        return rows[0].type or "The type", ""
    having = Counter(row.type for row in rows if row.standing_out)
    each = [f"{k or '(empty)'} in {having[k]:,} of {sizes[k]:,}" for k in types_named(rows)]
    if len(each) < len(sizes):
        return "A type", f"Most often {', '.join(each[:-1])}, and least often {each[-1]}. "
    return "A type", f"That is {', '.join(each)}. "


def unit_of(rows: list[Row], asked: str | None) -> Unit:
    units, radii = {row.unit for row in rows if row.is_ok}, sorted(row.radius for row in rows)
    return unit_for(asked, units.pop() if len(units) == 1 else "", radii[len(radii) // 2])


def failures(rows: list[Row]) -> list[str]:
    return _gathered(((row.name, row.notes) for row in rows if row.status == "failed"), len(rows))


def warnings(rows: list[Row]) -> list[str]:
    told = [(row.name, line) for row in rows for line in row.warnings.splitlines()]
    few = "Fewer than three points cannot ring a hole."
    told += [(row.name, few) for row in rows if row.is_ok and row.points < 3 and not row.dimensions]
    return _mixed_units(rows) + _gathered(told, len(rows))


def common_warnings(rows: list[Row]) -> list[str]:
    """Those of `warnings` that are about the whole cohort."""
    told = {line for row in rows[:1] for line in row.warnings.splitlines()}
    return _mixed_units(rows) + [text for text in warnings(rows) if text in told]


def _mixed_units(rows: list[Row]) -> list[str]:
    units = sorted({row.unit for row in rows if row.unit})
    mixed = (
        f"The clouds are in different units ({', '.join(units)}), so their radii, areas and "
        "features cannot be compared. Convert the coordinates to one unit."
    )
    return [mixed] if len(units) > 1 else []


def _gathered(messages: Iterable[tuple[str, str]], clouds: int) -> list[str]:
    """Each message once, commonest first, with whom it is about.

    Messages are the same if they offer the same settings, or differ only in names and numbers.
    """
    kinds: dict[str, dict[str, str]] = {}
    for name, text in messages:
        kind = " ".join(_SETTING.findall(text)) or re.sub(r"\d[\d,.]*", "", text.replace(name, ""))
        kinds.setdefault(kind, {}).setdefault(name, " ".join(text.splitlines()))
    return [_line(texts, clouds) for texts in sorted(kinds.values(), key=len, reverse=True)]


def _line(texts: dict[str, str], clouds: int) -> str:
    """What every cloud says alike is about their common file or settings."""
    first, *others = texts
    if len(texts) == clouds > 1 and len(set(texts.values())) == 1:
        return texts[first]
    rest = ", ".join(others) if len(texts) <= _NAMED else f"{len(others):,} more"
    likewise = f" (likewise {rest})" if others else ""
    return f"{first}{likewise}: {texts[first]}"
