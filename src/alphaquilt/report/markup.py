"""HTML from plain text. Everything is escaped here, and nowhere else."""

import base64
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #222; background: #fff;
       max-width: 62rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { margin-bottom: 0 }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #ddd }
figure { margin: 1rem 0; break-inside: avoid }
img { display: block; width: 100%; max-width: 54rem; margin: auto }
figcaption, .aside { color: #555; font-size: .9rem }
.row { display: flex; flex-wrap: wrap; gap: 0 1.5rem }
.row > figure { flex: 1 1 22rem; min-width: 0 }
.facts { display: flex; flex-wrap: wrap; gap: .6rem; margin: 1rem 0 }
.facts div { background: #f3f5f7; border-radius: 6px; padding: .5rem 1rem }
.facts b { display: block; font-size: 1.3rem }
.warning { background: #fff3d6; border-left: 4px solid #e69f00; padding: .5rem 1rem }
.table { overflow-x: auto }
table { border-collapse: collapse; font-size: .85rem; overflow-wrap: normal; margin: .5rem 0 }
th, td { padding: .2rem .5rem; border-bottom: 1px solid #e4e4e4; text-align: left }
th { vertical-align: bottom }
td { white-space: nowrap }
.number { text-align: right; font-variant-numeric: tabular-nums }
"""


def page(title: str, parts: Iterable[str]) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}: alphaquilt</title>\n<style>{_STYLE}</style>\n"
        f"<h1>{escape(title)}</h1>\n" + "\n".join(parts) + "\n</html>\n"
    )


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def paragraph(text: str, kind: str = "") -> str:
    return f'<p class="{kind}">{escape(text)}</p>'


def facts(pairs: Iterable[tuple[str, str]]) -> str:
    boxes = (f"<div><b>{escape(value)}</b>{escape(name)}</div>" for value, name in pairs)
    return f'<div class="facts">{"".join(boxes)}</div>'


def table(columns: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[int]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        kinds = (' class="number"' * (i in numeric) for i in range(len(cells)))
        each = zip(kinds, cells, strict=True)
        return f"<tr>{''.join(f'<{tag}{kind}>{escape(cell)}</{tag}>' for kind, cell in each)}</tr>"

    lines = [line("th", columns), *(line("td", row) for row in rows)]
    return '<div class="table"><table>\n' + "\n".join(lines) + "\n</table></div>"


def figure(svg: Path, title: str, caption: str) -> str:
    data = base64.b64encode(svg.read_bytes()).decode()
    return (
        f'<figure><img alt="{escape(title)}" src="data:image/svg+xml;base64,{data}">'
        f"<figcaption><b>{escape(title)}.</b> {escape(caption)}</figcaption></figure>"
    )


def side_by_side(*figures: str) -> str:
    return f'<div class="row">{"".join(figures)}</div>'
