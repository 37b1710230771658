"""One look for every plot, and saving it."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from alphaquilt.artifacts.atomic import whole_file

# Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    *("#0072b2", "#e69f00", "#009e73"),
    *("#d55e00", "#cc79a7", "#56b4e9"),
)
GREY = "#666666"
CLUSTERS, HOLES = GREY, BLUE
IN_ONE_ZONE, ACROSS_ZONES = BLUE, RED

_SETTINGS = {
    # Names come from the user's files, and a $ in one is not mathematics.
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.limits": (-4, 7),
    "legend.frameon": False,
    "savefig.dpi": 200,
    # Labels can then be edited, and the browser finds glyphs that this font lacks.
    "svg.fonttype": "none",
    "svg.hashsalt": "alphaquilt",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
}
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@contextlib.contextmanager
def styled() -> Iterator[None]:
    """Figures are both made and saved inside this. A user's matplotlibrc has no say."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(_SETTINGS)  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield


def panels(width: float, height: float, count: int = 1) -> tuple[Figure, list[Axes]]:
    """Side by side, in inches. Margins are fixed, since fitting them draws everything twice."""
    figure = Figure(figsize=(width, height))
    left, bottom, cell = 0.85, 0.55, width / count
    size = (cell - left - 0.2) / width, (height - bottom - 0.3) / height
    axes = [
        figure.add_axes(((i * cell + left) / width, bottom / height, *size)) for i in range(count)
    ]
    for one in axes:
        for axis in (one.xaxis, one.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    return figure, axes


def say(axes: Axes, text: str) -> None:
    axes.text(0.5, 0.5, text, ha="center", va="center", color=GREY, transform=axes.transAxes)


def save(figure: Figure, path: Path) -> None:
    kind = path.suffix[1:].lower()
    with whole_file(path) as draft:
        figure.savefig(draft, format=kind, metadata=_NO_DATE.get(kind))
