"""HTML and SVG from plain text. Everything is escaped here, and nowhere else."""

import math
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.report.text.words import number, rounded

_NOT_IN_XML = re.compile("[\0-\b\v\f\x0e-\x1f]")
_NOT_PLAIN = re.compile("[&<>\"'\0-\x1f]")
# Text of more letters may take several lines of a table.
_LONG, _VERY_LONG = 24, 70
_ROWS_AT_ONCE = 10
_VOID = ("img", "meta")


class Markup(str):
    """Text that is already escaped."""


class WideCell(str):
    """Text that takes the place of a row's last cells."""

    columns: int

    def __new__(cls, text: str, columns: int) -> "WideCell":
        span = super().__new__(cls, text)
        span.columns = columns
        return span


class Cell(NamedTuple):
    """A number in a table: what is read, and what is sorted."""

    text: str
    value: float


def tag(element: str, /, *children: str, **attributes: Any) -> Markup:
    """`data_link=3` gives data-link="3", `class_` gives class, and None gives nothing."""
    opening = element + "".join(
        f' {name.rstrip("_").replace("_", "-")}="{_escaped(str(value))}"'
        for name, value in attributes.items()
        if value is not None
    )
    if element in _VOID:
        return Markup(f"<{opening}>")
    inside = "".join(child if isinstance(child, Markup) else _escaped(child) for child in children)
    return Markup(f"<{opening}>{inside}</{element}>")


def _escaped(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", escape(text)) if _NOT_PLAIN.search(text) else text


def write_page(path: Path, title: str, parts: Iterable[str], scripts: Sequence[str]) -> None:
    def asset(name: str) -> Markup:
        return Markup(files("alphaquilt.report").joinpath("assets", name).read_text("utf-8"))

    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("title", f"{title}: alphaquilt"),
        tag("style", asset("page.css")),
    )
    code = (tag("script", asset(f"{name}.js")) for name in scripts)
    whole = tag("h1", title), *parts, *code
    body = tag("body", *(piece for part in whole for piece in (part, "\n")))
    with whole_file(path) as draft:
        text = f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n"
        draft.write_text(text, "utf-8", errors="backslashreplace")


def aside(*children: str) -> Markup:
    return tag("p", *children, class_="aside")


def warning(*children: str) -> Markup:
    return tag("p", tag("b", "Warning. "), *children, class_="warning")


def figure(content: str, title: str, caption: str, **attributes: Any) -> Markup:
    words = tag("figcaption", tag("b", f"{title}. "), caption)
    return tag("figure", content, words, aria_label=title, **attributes)


def count(value: int) -> Cell:
    return Cell(f"{value:,}", value)


def amount(value: float) -> Cell:
    return Cell(number(value), value)


def measured(value: float) -> Cell | str:
    return "" if math.isnan(value) else Cell(rounded(value), value)


def table(
    columns: Sequence[str],
    rows: Sequence[Sequence[str | Cell]],
    links: Sequence[int] = (),
    ids: Sequence[str] = (),
) -> Markup:
    """One with links sorts, marks its rows in the plots, and scrolls if it is long."""
    numeric = [
        any(isinstance(cell, Cell) for row in rows for cell in row[i : i + 1])
        for i in range(len(columns))
    ]
    names = (
        tag("th", name, class_="number" if is_numeric else None)
        for name, is_numeric in zip(columns, numeric, strict=True)
    )
    lines = (
        tag(
            "tr",
            *map(_cell, row),
            data_link=links[i] if links else None,
            id=ids[i] if ids else None,
        )
        for i, row in enumerate(rows)
    )
    whole = tag("table", tag("thead", tag("tr", *names)), tag("tbody", *lines))
    kind = (
        "table linked tall" if len(links) > _ROWS_AT_ONCE else "table linked" if links else "table"
    )
    return tag("div", whole, class_=kind)


def _cell(cell: str | Cell) -> Markup:
    if isinstance(cell, Cell):
        return tag("td", cell.text, class_="number", data_value=f"{cell.value:.8g}")
    if isinstance(cell, WideCell):
        return tag("td", cell, class_="long", colspan=cell.columns)
    letters = len(re.sub("<.*?>", "", cell) if isinstance(cell, Markup) else cell)
    return tag(
        "td",
        cell,
        class_="long wide" if letters > _VERY_LONG else "long" if letters > _LONG else None,
    )
