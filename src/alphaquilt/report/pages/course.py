"""A trajectory's features against time."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.reading.options import NUMBER
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import GREY, PALE, Dots, Lines, Scene
from alphaquilt.report.drawing.svg import captioned
from alphaquilt.report.plots.cohort_plots import count_unit
from alphaquilt.report.text.markup import aside, tag
from alphaquilt.report.text.units import Unit

_TIME = re.compile(r"frame|model|t|time[ _]?(step|point)?|step|snapshot", re.IGNORECASE)
_SIZE = 270, 190
_FEWEST = 3


def time_label(labels: dict[str, list[str]]) -> str | None:
    for name, values in labels.items():
        is_time = _TIME.fullmatch(name) and all(map(NUMBER.fullmatch, values))
        if is_time and len(set(values)) >= _FEWEST:
            return name
    return None


def against_time(
    labels: dict[str, list[str]],
    features: dict[str, Floats],
    noun: str,
    unit: Unit,
    clouds: Sequence[int],
    tints: Sequence[str],
) -> Iterator[str]:
    """A line joins the clouds that agree in every other label."""
    if not (name := time_label(labels)):
        return
    times, series = np.array(labels[name], float), defaultdict(list)
    for cloud in sorted(clouds, key=times.__getitem__):
        series[tuple(cells[cloud] for key, cells in labels.items() if key != name)].append(cloud)
    k, radius = 2 if noun == "void" else 1, f"radius ({unit.label})"
    widest = features.get("widest_radius", features["h1_death_max"])
    per = count_unit(features, unit, k + 1)
    shown = {
        f"The widest {noun}": (widest * unit.factor, radius),
        f"The median {noun}": (features[f"h{k}_death_median"] * unit.factor, radius),
        f"The number of {noun}s": (
            features[f"h{k}_count"] * per.factor,
            f"H{k} bars {per.name}".strip(),
        ),
    }
    figures = []
    for title, (values, measure) in shown.items():
        xy = np.column_stack([times, values])
        places = np.flatnonzero(np.isfinite(values[clouds])).tolist()
        known = [clouds[place] for place in places]
        lines = [xy[own][np.isfinite(values[own])] for own in series.values()]
        dots = Dots(xy[known], GREY, 5, links=known, tints=[tints[place] for place in places])
        axes = _around(times[clouds], name), _around(values[known], measure)
        if known:
            layers = Lines([line for line in lines if len(line)], PALE, 1.2), dots
            figures.append(captioned(Scene(*axes, _SIZE, layers), title, "", "zoom"))
    yield tag("h2", f"Against {name}")
    yield tag("div", *figures, class_="row")
    yield aside("The axes do not start at 0. features.csv has every feature of every cloud.")


def _around(values: Floats, label: str) -> Scale:
    low, high = (values.min(), values.max()) if len(values) else (0, 0)
    room = max(0.06 * (high - low), 1e-6 * abs(high)) or 1
    return Scale(low - room, high + room, label)
