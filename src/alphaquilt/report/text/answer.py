"""What a run found, in the words that the report and the closing lines share."""

import math
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.candidates import Candidates
from alphaquilt.analysis.barcode.overview import Overview, stored_holes
from alphaquilt.analysis.significance.clustering import doubts
from alphaquilt.analysis.significance.criteria import AT_LEAST, HoleCriteria, answered_by
from alphaquilt.analysis.significance.ranking import rank
from alphaquilt.artifacts.derived import Holes, Located, outer, ring_diameters
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.reading.projection import is_sky, to_degrees
from alphaquilt.report.text.markup import Cell
from alphaquilt.report.text.units import Unit, unit_for
from alphaquilt.report.text.words import p_is, shortened, to_nearest

# A column of values for each axis.
Centres = dict[str, list[Cell]]

# More rows than this would make a page slow. The rest are plain dots.
LINKED = 1_000
REMOVALS = "merged by id", "thinned out", "removed as strays"
_METRES_A_DEGREE = 111_000
_LEAST_WRITTEN_OUT = 1e-5
# Holes whose radii agree to this share are copies of each other.
_ALIKE = 1e-6
_SIZES_NAMED = 3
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
    dimension: int = 1
    copies: tuple[tuple[int, int], ...] = ()  # in a crystal: each kind's first rank, and its count
    lasting: int = 0  # and its holes, without those that only the rounding of its places makes

    @property
    def noun(self) -> str:
        return noun_of(self.run.partition.dimensions, self.dimension)

    @property
    def _counted_noun(self) -> str:
        """A cage with six windows has five."""
        return "independent ring" if self.noun == "ring" else self.noun

    @property
    def is_tested(self) -> bool:
        return not (self.criteria.is_census or self.copies)

    @property
    def first_link(self) -> int:
        """On a page, rings are numbered after the voids."""
        return LINKED * (self.noun == "ring")

    @property
    def total(self) -> int:
        """A box has bars that are no holes, and a hole that has no bar."""
        partition = self.run.partition
        periods, bars = len(getattr(partition, "cell", ())), self.run.bar_counts[self.dimension]
        has_widest = periods == partition.dimensions == self.dimension + 1
        return bars - math.comb(periods, self.dimension) + has_widest

    @property
    def criteria(self) -> HoleCriteria:
        return answered_by(self.holes)

    @property
    def foremost_is(self) -> str:
        return _FOREMOST[self.holes.rank]

    @property
    def found(self) -> Ints:
        """The ranks of the listed holes that the headline is about, without the parts of those."""
        if self.copies:
            return np.array([rank for rank, _ in self.copies])
        shown = len(self.holes.bar) if self.criteria.is_census else self.holes.standing_out
        return np.flatnonzero(outer(self.holes)[: 0 if self.is_untested else shown])

    def headline(self) -> str:
        holes, noun = self.holes, self.noun
        if not self.total:
            return f"The cloud has no {noun}s."
        if self.copies:
            return self._kinds()
        if self.criteria.is_census or self.is_untested:
            return self._count()
        subject = counted(holes.standing_out, noun) if holes.standing_out else f"No {noun}"
        verb = "stand" if holes.standing_out > 1 else "stands"
        ending = ", with the types shuffled" * self.criteria.has_types
        if len(self.found) < holes.standing_out <= len(holes.bar):
            subject += f" in {counted(len(self.found), 'place')}"
        if holes.cluster_width or holes.is_flat:
            link = "but" if holes.standing_out else "though"
            fault = "are clustered" if holes.cluster_width else "lie in sheets or chains"
            ending = f", {link} the points {fault}, so p-values overstate"
        return f"{subject}{self._range(' with')} {verb} out from chance{ending}."

    def _kinds(self) -> str:
        """Exact copies are no matter of chance."""
        named, radii = self.copies[:_SIZES_NAMED], self.holes.death_radius
        clearances = getattr(self.holes, "clearance", None)
        what, sizes = ("radius", radii) if clearances is None else ("clearance", clearances)
        kinds = [f"{count:,} of {what} {self.unit.length(sizes[rank])}" for rank, count in named]
        rest = self.lasting - sum(count for _, count in named)
        *first, last = kinds + [f"{rest:,} more"] * bool(rest)
        kinds_told = f"{', '.join(first)} and {last}" if first else last
        return f"The cloud has {counted(self.lasting, self._counted_noun)}: {kinds_told}."

    def _range(self, lead: str) -> str:
        if not self.criteria.radii:
            return ""
        least, most = (f"{end * self.unit.factor:,.12g}" for end in self.criteria.radii)
        span = f"at least {least}" if most == "inf" else f"{least} to {most}"
        return f"{lead} a radius of {span} {self.unit.label}"

    def _count(self) -> str:
        holes, rings = self.holes, len(ring_diameters(self.holes))
        if not self.criteria.radii:
            total = counted(self.total, self._counted_noun)
            if isinstance(holes, Located) and holes.clearance is not None and len(holes.bar):
                clearance = self.unit.length(holes.clearance[0])
                return f"Of {total}, the {self.foremost_is} has a clearance of {clearance}."
            return f"The cloud has {total}."
        subject = counted(holes.counted, self.noun) if holes.counted else f"No {self.noun}"
        some = f" of the first {len(holes.bar):,}" * (len(holes.bar) < holes.counted)
        also = f", and {rings:,}{some} {'are rings' if rings > 1 else 'is a ring'}" * bool(rings)
        return f"{subject}{self._range(' have' if holes.counted > 1 else ' has')}{also}."

    def sizes(self) -> str:
        """Of the holes that the headline is about."""
        if self.copies:
            return ""
        sentences = self._census() if self.criteria.is_census else [self._radii(), self._kept_out()]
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
        if not (isinstance(holes, Located) and holes.contents and holes.contents.others_within):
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
        if len(rings) and self.criteria.radii:
            median = unit.length(float(np.median(rings)))
            half = f", and the middle half measure {unit.span(*np.quantile(rings, [0.25, 0.75]))}"
            sentences.append(f"The rings' median diameter is {median}{half * (len(rings) > 3)}.")
        if len(radii) == holes.counted > 1:
            sentences.append(
                f"The {self.noun}s' median radius is {unit.length(float(np.median(radii)))}."
            )
        elif len(radii) > 1:
            span = unit.span(radii.min(), radii.max())
            sentences.append(f"The {len(radii):,} {self.foremost_is} have radii of {span}.")
        return sentences

    def foremost(self) -> str:
        holes = self.holes
        if not len(holes.bar):
            return ""
        rank = int(self.found[:1].sum())
        where = f", {self.at(rank)}" if isinstance(holes, Located) else ""
        which = "It" if holes.standing_out == 1 else f"The {self.foremost_is}"
        which = f"{self.noun.title()} {rank + 1}" if rank else which
        facts, radius = self.evidence(rank), self.unit.length(holes.death_radius[rank])
        return f"{which} has a radius of {radius}{where}{f' ({facts})' * bool(facts)}."

    def evidence(self, rank: int) -> str:
        """A hole's ring or clearance in a census, and else its p-value, with its others if any."""
        holes = self.holes
        if isinstance(holes, Holes) and holes.diameter is not None:
            across = holes.diameter[rank]
            return "" if math.isnan(across) else f"ring {self.unit.length(across)} across"
        if isinstance(holes, Located) and holes.clearance is not None:
            return f"clearance {self.unit.length(holes.clearance[rank])}"
        if not self.is_tested:
            return ""
        others = "" if holes.others is None else f"{counted(holes.others[rank], 'other')}, "
        return "" if self.is_untested else others + p_is(holes.p_value[rank])

    def at(self, rank: int) -> str:
        centres = self.centres(rank + 1)
        unit = f" {self.unit.name}" * (self.unit.factor != 1 and not self.run.partition.crs)
        return "at " + ", ".join(f"{k} = {cells[rank].text}{unit}" for k, cells in centres.items())

    def centres(self, count: int) -> Centres:
        """With enough digits to land inside each of the first holes."""
        holes, crs = self.holes, self.run.partition.crs
        assert isinstance(holes, Located)
        places, radii = holes.places[:count], np.abs(holes.death_radius[:count])
        steps = np.where(radii > 0, radii, 1) / 10
        axes = ("ra", "dec") if is_sky(crs) else ("longitude", "latitude") if crs else ("x", "y")
        columns = [(values * self.unit.factor, steps * self.unit.factor) for values in places.T]
        if crs:
            steps = steps / (1 if is_sky(crs) else _METRES_A_DEGREE)
            columns[:2] = ((values, steps) for values in to_degrees(places[:, :2], crs).T)
        return {
            axis: [Cell(to_nearest(*pair), pair[0]) for pair in zip(*column, strict=True)]
            for axis, column in zip((*axes, "z"), columns, strict=False)
        }

    def notes(self) -> list[str]:
        is_tiny = not self.unit.name and 0 < self.holes.death_radius[:1].sum() < _LEAST_WRITTEN_OUT
        hint = "If the coordinates are in metres, set unit=m to see lengths in nm."
        return [*self.run.partition.notes.splitlines(), *[hint] * bool(is_tiny)]


def noun_of(dimensions: int, dimension: int) -> str:
    return "hole" if dimensions == 2 else ("ring", "void")[dimension - 1]


def warnings_of(answers: list[Answer]) -> list[str]:
    first = answers[0]
    told = [*first.run.warnings, first.unit.refusal]
    if tested := [each.holes for each in answers if not (each.is_untested or each.copies)]:
        told += doubts(*tested, names_distance=True)
    if isinstance(first.holes, Located) and first.holes.contents:
        told.append(first.holes.contents.warning)
    return list(filter(None, told))


def answers_of(
    folder: Path, run: Overview, unit: str | None, needs_holes: bool = False
) -> list[Answer]:
    """That of the holes, or those of the voids and the rings.

    It `needs_holes` if more is asked than the barcode and the table can tell.
    """
    removed, answers = run.partition.removed, list[Answer]()
    for dimension in reversed(run.listed):
        holes: Ranking | None = stored_holes(folder, dimension)
        is_untested = holes is None and bool(needs_holes or (removed and removed.strays))
        with RunFolder(folder).view("barcode") as barcode:
            holes = holes or rank(barcode, run.header.units, dimension=dimension)
            answer = Answer(run, holes, Unit(), is_untested, dimension)
            if run.is_glued and answer.criteria.is_default and not is_untested:
                answer = _with_copies(answer, Candidates(barcode, holes.filtration, dimension))
        answers.append(answer)
    first = next((each.holes for each in answers if len(each.holes.bar)), answers[0].holes)
    shown = unit_of(first, run.partition.length_unit, unit)
    # It is the rings that tell of clusters.
    width = answers[-1].holes.cluster_width
    return [a._replace(unit=shown, holes=replace(a.holes, cluster_width=width)) for a in answers]


def _with_copies(answer: Answer, candidates: Candidates) -> Answer:
    """If each of the first listed holes has a copy, going by their radii."""

    def lasting(births: Floats, deaths: Floats) -> Floats:
        return deaths[~np.isclose(births, deaths, _ALIKE, 0)]

    radii = lasting(answer.holes.birth_radius[:AT_LEAST], answer.holes.death_radius[:AT_LEAST])
    ranks = np.flatnonzero(~np.tril(np.isclose(radii[:, None], radii, _ALIKE, 0), -1).any(axis=1))
    if len(ranks) == len(radii):
        return answer
    counts, total = np.zeros(len(ranks), np.int64), 0
    for deaths in (lasting(*block.T) for _, block in candidates.blocks()):
        counts += np.isclose(deaths[:, None], radii[ranks], _ALIKE, 0).sum(axis=0)
        total += len(deaths)
    copies = tuple(zip(ranks.tolist(), counts.tolist(), strict=True))
    return answer._replace(copies=copies, lasting=total) if counts.min() > 1 else answer


def unit_of(holes: Ranking, known: str, asked: str | None = None) -> Unit:
    return unit_for(asked, known, abs(float(holes.death_radius[:1].sum())))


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


def bar_counts(run: Overview) -> list[tuple[int, int, str]]:
    """Each dimension, with its number of bars and what they are."""
    nouns = (f"{noun_of(run.partition.dimensions, k)}s" for k in run.listed)
    return list(zip(range(4), run.bar_counts, ("clusters", *nouns, "the box"), strict=False))
