"""Scenes as files and as figures. Each painter is imported when needed: Matplotlib is slow to."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.report.drawing import svg
from alphaquilt.report.drawing.scene import Sheet

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save(sheet: Sheet, path: Path) -> None:
    """As SVG, PDF or PNG, by the ending of the name."""
    with whole_file(path) as draft:
        match path.suffix.lower():
            case ".svg":
                draft.write_text(svg.document(sheet), "utf-8", errors="backslashreplace")
            case ".pdf":
                from alphaquilt.report.drawing import pdf

                draft.write_bytes(pdf.document(sheet))
            case _:
                from alphaquilt.report.drawing.axes import write_png

                write_png(sheet, draft)


def figure(sheet: Sheet, given: Any = None) -> "Figure":
    """A new one of Matplotlib's, or else that of the `given` axes, which take a scene each."""
    from alphaquilt.report.drawing import axes

    return axes.figure(sheet, given)
