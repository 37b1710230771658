"""A colour for each cloud, from a column of labels."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.engines.common.grouping import natural
from alphaquilt.report.drawing.scene import GREY, INK, PALE, PALETTE

_CLASSES = (*PALETTE, "#8c510a", INK)
_RISING = "#440154", "#3b528b", "#21918c", "#5ec962", "#d8c200"


class Colouring(NamedTuple):
    classes: list[str]  # of each cloud
    colours: dict[str, str]  # of each class, in the order of the key


def default_column(labels: Mapping[str, Sequence[str]]) -> str | None:
    """The one with the fewest values, of those that sort the clouds into a few classes."""
    sizes = {name: len(set(values)) for name, values in labels.items()}
    fitting = [name for name, size in sizes.items() if 1 < size <= len(_CLASSES)]
    return min(fitting, key=sizes.__getitem__, default=None)


def colouring(values: Sequence[str], foremost: Sequence[str] = ()) -> Colouring:
    """Too many values for a colour each are put in ranges if they are numbers, or else pooled.

    The `foremost` keep colours of their own, and then the commonest.
    """
    counts = Counter(filter(None, values))
    first = [value for value in foremost if value in counts]
    if len(counts) > len(_CLASSES) and not first and (ranges := _ranges(list(counts))):
        classes, colours = ranges, dict(zip(dict.fromkeys(ranges.values()), _RISING, strict=False))
    else:
        ranked = dict.fromkeys([*first, *(value for value, _ in counts.most_common())])
        named = sorted([*ranked][: len(_CLASSES)], key=natural)
        others = f"({len(counts) - len(named):,} others)"
        classes = dict.fromkeys(counts, others) | {value: value for value in named}
        colours = dict(zip(named, _CLASSES, strict=False)) | {others: PALE}
    found = [classes.get(value, "(empty)") for value in values]
    used = set(found)
    return Colouring(found, {k: c for k, c in (colours | {"(empty)": GREY}).items() if k in used})


def _ranges(values: list[str]) -> dict[str, str]:
    """For each value in rising order, its range. Nothing, unless all are numbers."""
    try:
        rising = sorted(values, key=float)
    except ValueError:
        return {}
    parts = np.array_split(rising, len(_RISING))
    return {v: f"{part[0]} to {part[-1]}" for part in parts for v in part}
