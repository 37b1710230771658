"""What a run found, in the words that the report and the closing lines share."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.clustering import too_clustered
from alphaquilt.analysis.overview import Overview, stored_holes
from alphaquilt.analysis.question import Question, answered_by
from alphaquilt.analysis.ranking import rank
from alphaquilt.artifacts.derived import Holes, Ranking, outer, ring_diameters
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Ints
from alphaquilt.reading.projection import is_sky, to_degrees
from alphaquilt.report.markup import Cell
from alphaquilt.report.units import Unit, unit_for
from alphaquilt.report.words import p_is, shortened, to_nearest

# A column of values for each axis.
Centres = dict[str, list[Cell]]

REMOVALS = "merged by id", "thinned out", "removed as strays"
_METRES_A_DEGREE = 111_000
_LEAST_WRITTEN_OUT = 1e-5
_FOREMOST = {
    "ratio": "most prominent",
    "radius": "widest",
    "lifespan": "longest-lived",
    "others": "most prominent",
}


class Answer(NamedTuple):
    run: Overview
    holes: Ranking  # with outlines if they are stored
    unit: Unit
    is_untested: bool = False  # the question takes holes.h5, which is not there

    @property
    def question(self) -> Question:
        return answered_by(self.holes)

    @property
    def foremost_is(self) -> str:
        return _FOREMOST[self.holes.rank]

    @property
    def found(self) -> Ints:
        """The ranks of the listed holes that the headline is about, without the parts of those."""
        shown = len(self.holes.bar) if self.question.is_census else self.holes.standing_out
        return np.flatnonzero(outer(self.holes)[: 0 if self.is_untested else shown])

    def headline(self) -> str:
        holes = self.holes
        if not self.run.bar_counts[1]:
            return "The cloud has no holes."
        if self.question.is_census or self.is_untested:
            return self._count()
        subject = counted(holes.standing_out, "hole") if holes.standing_out else "No hole"
        verb = "stand" if holes.standing_out > 1 else "stands"
        ending = ", with the types shuffled" * self.question.has_types
        if len(self.found) < holes.standing_out <= len(holes.bar):
            subject += f" in {counted(len(self.found), 'place')}"
        if holes.cluster_width:
            link = "but" if holes.standing_out else "though"
            ending = f", {link} the points are clustered, so p-values overstate"
        return f"{subject}{self._range(' with')} {verb} out from chance{ending}."

    def _range(self, lead: str) -> str:
        if not self.question.radii:
            return ""
        least, most = (f"{end * self.unit.factor:,.12g}" for end in self.question.radii)
        span = f"at least {least}" if most == "inf" else f"{least} to {most}"
        return f"{lead} a radius of {span} {self.unit.label}"

    def _count(self) -> str:
        holes, rings = self.holes, len(ring_diameters(self.holes))
        if not self.question.radii:
            return f"The cloud has {counted(self.run.bar_counts[1], 'hole')}."
        subject = counted(holes.counted, "hole") if holes.counted else "No hole"
        some = f" of the first {len(holes.bar):,}" * (len(holes.bar) < holes.counted)
        also = f", and {rings:,}{some} {'are rings' if rings > 1 else 'is a ring'}" * bool(rings)
        return f"{subject}{self._range(' have' if holes.counted > 1 else ' has')}{also}."

    def sizes(self) -> str:
        """Of the holes that the headline is about."""
        sentences = self._census() if self.question.is_census else [self._radii(), self._kept_out()]
        return " ".join(filter(None, sentences))

    def _radii(self) -> str:
        holes = self.holes
        radii = holes.death_radius[self.found]
        if len(radii) < 2:
            return ""
        some = len(holes.bar) < holes.standing_out
        whose = f"The first {len(radii):,} radii" if some else "Their radii"
        span = self.unit.span(radii.min(), radii.max())
        return f"{whose} {'run from' if ' to ' in span else 'are'} {span}."

    def _kept_out(self) -> str:
        holes = self.holes
        if not (isinstance(holes, Holes) and holes.contents and holes.contents.others_within):
            return ""
        within, others = holes.contents.others_within, holes.contents.others
        least = "at least " * (len(holes.bar) < holes.standing_out)
        return (
            f"There {shortened(holes.contents.own) or 'the type'} is kept from {least}{within:,} "
            f"of the {others:,} points of other types ({within / others:.1%})."
        )

    def _census(self) -> list[str]:
        holes, unit, rings = self.holes, self.unit, ring_diameters(self.holes)
        radii, sentences = holes.death_radius, []
        if len(rings) and self.question.radii:
            median = unit.length(float(np.median(rings)))
            half = f", and the middle half measure {unit.span(*np.quantile(rings, [0.25, 0.75]))}"
            sentences.append(f"The rings' median diameter is {median}{half * (len(rings) > 3)}.")
        if len(radii) == holes.counted > 1:
            sentences.append(f"The holes' median radius is {unit.length(float(np.median(radii)))}.")
        elif len(radii) > 1:
            span = unit.span(radii.min(), radii.max())
            sentences.append(f"The {len(radii):,} {self.foremost_is} have radii of {span}.")
        return sentences

    def foremost(self) -> str:
        holes = self.holes
        if not len(holes.bar):
            return ""
        rank = int(self.found[:1].sum())
        where = f", {self.at(rank)}" if isinstance(holes, Holes) else ""
        which = "It" if holes.standing_out == 1 else f"The {self.foremost_is}"
        which = f"Hole {rank + 1}" if rank else which
        facts, radius = self.evidence(rank), self.unit.length(holes.death_radius[rank])
        return f"{which} has a radius of {radius}{where}{f' ({facts})' * bool(facts)}."

    def evidence(self, rank: int) -> str:
        """For a hole: its ring in a census, and else its p-value, with its others if any."""
        holes = self.holes
        if isinstance(holes, Holes) and holes.diameter is not None:
            across = holes.diameter[rank]
            return "" if math.isnan(across) else f"ring {self.unit.length(across)} across"
        others = "" if holes.others is None else f"{counted(holes.others[rank], 'other')}, "
        return "" if self.is_untested else others + p_is(holes.p_value[rank])

    def at(self, rank: int) -> str:
        centres = self.centres(rank + 1)
        unit = f" {self.unit.name}" * (self.unit.factor != 1 and not self.run.partition.crs)
        return "at " + ", ".join(f"{k} = {cells[rank].text}{unit}" for k, cells in centres.items())

    def centres(self, count: int) -> Centres:
        """With enough digits to land inside each of the first holes."""
        holes, crs = self.holes, self.run.partition.crs
        assert isinstance(holes, Holes)
        xy = np.column_stack([holes.x[:count], holes.y[:count]])
        steps = holes.death_radius[:count] / 10
        axes = ("ra", "dec") if is_sky(crs) else ("longitude", "latitude") if crs else ("x", "y")
        if crs:
            xy, steps = to_degrees(xy, crs), steps / (1 if is_sky(crs) else _METRES_A_DEGREE)
        else:
            xy, steps = xy * self.unit.factor, steps * self.unit.factor
        return {
            axis: [Cell(to_nearest(*pair), pair[0]) for pair in zip(values, steps, strict=True)]
            for axis, values in zip(axes, xy.T, strict=True)
        }

    def notes(self) -> list[str]:
        is_tiny = not self.unit.name and 0 < self.holes.death_radius[:1].sum() < _LEAST_WRITTEN_OUT
        hint = "If the coordinates are in metres, set unit=m to see lengths in nm."
        return [*self.run.partition.notes.splitlines(), *[hint] * bool(is_tiny)]

    def warnings(self) -> list[str]:
        holes, told = self.holes, [*self.run.warnings, self.unit.refusal]
        if holes.cluster_width and not self.is_untested:
            told.append(too_clustered(f"{holes.cluster_width:g}"))
        if isinstance(holes, Holes) and holes.contents:
            told.append(holes.contents.warning)
        return list(filter(None, told))


def answer_of(folder: Path, run: Overview, unit: str | None, needs_holes: bool = False) -> Answer:
    """It `needs_holes` if more is asked than the barcode and the table can tell."""
    holes: Ranking | None = stored_holes(folder)
    removed = run.partition.removed
    is_untested = holes is None and bool(needs_holes or (removed and removed.strays))
    if holes is None:
        with RunFolder(folder).view("barcode") as barcode:
            holes = rank(barcode, run.header.units)
    return Answer(run, holes, unit_of(holes, run.partition.length_unit, unit), is_untested)


def unit_of(holes: Ranking, known: str, asked: str | None = None) -> Unit:
    return unit_for(asked, known, float(holes.death_radius[:1].sum()))


def row_counts(run: Overview) -> list[tuple[int, str]]:
    """What became of the input."""
    partition = run.partition
    lost = [(partition.rows_left_out, "left out"), (partition.rows_dropped, "dropped")]
    if partition.removed:
        lost += zip(partition.removed.counts.tolist(), REMOVALS, strict=True)
    return [
        (partition.rows_read, "read"),
        *(pair for pair in lost if pair[0]),
        (run.duplicates, f"duplicate{'s' * (run.duplicates != 1)} merged"),
        (run.distinct_points, "distinct"),
        *[(run.hidden, "of them hidden by heavier ones")] * run.is_weighted,
    ]
