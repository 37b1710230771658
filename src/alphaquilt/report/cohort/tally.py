"""The few facts about a cohort that its report and its closing lines share, from summary.csv."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from alphaquilt.analysis.chance import SIGNIFICANT
from alphaquilt.errors import counted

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

    @property
    def is_ok(self) -> bool:
        return self.status == "ok"


def read_rows(folder: Path) -> list[Row]:
    with (folder / "summary.csv").open(newline="", encoding="utf-8-sig") as file:
        return [
            Row(
                row["sample"],
                row["status"],
                int(row["distinct_points"] or 0),
                int(row["holes_standing_out"] or 0),
                row["notes"],
                row["warnings"],
                row["length_unit"],
            )
            for row in csv.DictReader(file)
        ]


def headline(rows: list[Row]) -> tuple[str, str]:
    """The answer, and what to weigh it against."""
    counts = [row.standing_out for row in rows if row.is_ok]
    failed = sum(row.status == "failed" for row in rows)
    if not counts:
        return "No cloud has a barcode.", ""
    but = f", and {failed:,} more failed" * bool(failed)
    clouds, having = counted(len(counts), "cloud"), sum(map(bool, counts))
    if not having:
        return f"No hole stands out from chance in {clouds}{but}.", ""
    return (
        f"Holes stand out in {having:,} of {clouds}{but}.",
        f"That is {counted(sum(counts), 'hole')} in all. "
        f"By chance alone, about {SIGNIFICANT:.0%} of clouds have one.",
    )


def shared_unit(rows: list[Row]) -> str:
    units = {row.unit for row in rows if row.is_ok}
    return units.pop() if len(units) == 1 else ""


def failures(rows: list[Row]) -> list[str]:
    return _gathered(((row.name, row.notes) for row in rows if row.status == "failed"), len(rows))


def warnings(rows: list[Row]) -> list[str]:
    told = [(row.name, line) for row in rows for line in row.warnings.splitlines()]
    few = "Fewer than three points cannot ring a hole."
    told += [(row.name, few) for row in rows if row.is_ok and row.points < 3]
    units = sorted({row.unit for row in rows if row.unit})
    mixed = (
        f"The clouds are in different units ({', '.join(units)}), so their radii, areas and "
        "features cannot be compared. Convert the coordinates to one unit."
    )
    return [mixed] * (len(units) > 1) + _gathered(told, len(rows))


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
    likewise = f" (likewise {rest})" * bool(others)
    return f"{first}{likewise}: {texts[first]}"
