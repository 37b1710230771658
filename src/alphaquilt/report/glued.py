"""A glued cloud's bars, in the words of the closing lines."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt.analysis.blocks import Longest, spans
from alphaquilt.analysis.overview import Overview, dimensions_of, simplices_of
from alphaquilt.analysis.ranking import signed_radii
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.report.units import unit_for
from alphaquilt.report.words import number

_SHOWN = 3
_NAMES = {2: ("clusters", "holes", "the box"), 3: ("clusters", "rings", "voids", "the box")}


def bar_counts(run: Overview) -> str:
    names = _NAMES[getattr(run.partition, "dimensions", 2)]
    return ", ".join(f"{n:,} in H{k} ({names[k]})" for k, n in enumerate(run.bar_counts))


def findings(
    folder: Path, run: Overview, asked_unit: str | None
) -> tuple[list[str], list[tuple[str, ...]], list[str]]:
    """Headlines, the rows of a table of bars, and warnings."""
    partition: Any = run.partition
    with RunFolder(folder).view("barcode") as barcode:
        parts = dimensions_of(barcode)
        found = [_extremes(part.bars, run.header.units, _SHOWN) for part in parts]
        widest = max(float(longest.bars.max(initial=0)) for longest, _ in found)
        unit = unit_for(asked_unit, partition.length_unit, widest)

        def shown(radius: float) -> str:
            return number(radius * unit.factor)

        def between(dimension: int, end: int, bar: int) -> str:
            rows = simplices_of(parts[dimension], dimension)[end][bar : bar + 1][0]
            return f"between rows {', '.join(map(str, rows[:-1]))} and {rows[-1]}"

        rows: list[tuple[str, ...]] = []
        for k, (longest, endless) in reversed(list(enumerate(found))):
            name = f"  H{k} ({_NAMES[partition.dimensions][k]})"
            bars = [
                (f"{shown(birth)} to {shown(death)}", between(k, 1, bar), f"bar {bar}")
                for bar, (birth, death) in zip(longest.places, longest.bars, strict=True)
            ]
            for since, count in Counter(map(shown, endless.values())).items():
                bars.append((f"from {since}", f"{count} never die{'s' * (count == 1)}", ""))
            rows += [(name * (place == 0), *bar) for place, bar in enumerate(bars)]
        lines = [f"The longest bars {_whereabouts(run)}, as radii in {unit.label}:"]
        if len(partition.cell) == partition.dimensions:
            ((bar, birth),) = found[-1][1].items()
            lines.insert(
                0,
                f"The widest hole has a radius of {shown(birth)} {unit.label}, "
                f"{between(len(parts) - 1, 0, bar)}. In a box it ends no bar, but starts the last.",
            )
    return lines, rows, list(filter(None, [*run.warnings, unit.refusal]))


def _extremes(bars: Any, filtration: str, count: int) -> tuple[Longest, dict[int, float]]:
    """The longest bars that die, and the birth of each that does not, by its place."""
    longest = Longest(count)
    endless: dict[int, float] = {}
    for span in spans(len(bars)):
        block = signed_radii(bars[span], filtration)
        places = np.flatnonzero(block[:, 1] == np.inf)
        endless |= dict(zip((places + span.start).tolist(), block[places, 0].tolist(), strict=True))
        longest.add(np.where(block == np.inf, -np.inf, block), span.start)
    dies = longest.bars[:, 1] > -np.inf
    longest.places, longest.bars = longest.places[dies], longest.bars[dies]
    return longest, endless


def _whereabouts(run: Overview) -> str:
    partition: Any = run.partition
    repeats, dimensions = len(partition.cell), partition.dimensions
    box = (
        f", periodic in {repeats} of {dimensions} directions"
        if repeats < dimensions
        else ", in a box"
    )
    space = "in space" if dimensions == 3 else "in the plane"
    return space + ", with weights" * run.is_weighted + box * bool(repeats)
