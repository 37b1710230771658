"""What a run found, in the words that the report and the closing lines share."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from alphaquilt.analysis.barcode.barcode import barcode_in
from alphaquilt.analysis.barcode.candidates import WIDEST, Candidates
from alphaquilt.analysis.barcode.overview import Overview, stored_holes
from alphaquilt.analysis.significance.criteria import AT_LEAST, HoleCriteria, answered_by
from alphaquilt.analysis.significance.pattern import ALIKE
from alphaquilt.analysis.significance.ranking import rank, with_table
from alphaquilt.artifacts.derived import Holes, Located, Voids, outer, ring_diameters
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.ranking import OWN, SHUFFLED, UNTESTED, Ranking
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.reading.projection import is_sky, to_degrees
from alphaquilt.report.text import advice
from alphaquilt.report.text.markup import Cell
from alphaquilt.report.text.units import Unit, unit_for
from alphaquilt.report.text.words import p_is, raised, shortened, to_nearest

# A column of values for each axis.
Centres = dict[str, list[Cell]]

# More rows than this would make a page slow. The rest are plain dots.
LINKED = 1_000
REMOVALS = "merged by id", "thinned out", "removed as strays"
_METRES_A_DEGREE = 111_000
_LEAST_WRITTEN_OUT = 1e-5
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
        return not (self.criteria.is_census or self.holes.null == UNTESTED)

    @property
    def stands(self) -> str:
        """What a hole does whose p is at most 0.05."""
        return "stands apart" if self.holes.null == OWN else "stands out"

    @property
    def first_link(self) -> int:
        """On a page, rings are numbered after the voids."""
        return LINKED if self.noun == "ring" else 0

    @property
    def total(self) -> int:
        """A box has bars that are no holes, and a hole that has no bar."""
        if not self.criteria.has_range and (self.holes.counted or not len(self.holes.bar)):
            return self.holes.counted
        periods, bars = len(self.run.space.cell), self.run.bar_counts[self.dimension]
        has_widest = periods == self.run.space.dimensions == self.dimension + 1
        return bars - math.comb(periods, self.dimension) + has_widest

    @property
    def criteria(self) -> HoleCriteria:
        return answered_by(self.holes)

    @property
    def foremost_is(self) -> str:
        return _FOREMOST[self.holes.rank]

    @property
    def _first_is(self) -> str:
        is_widest = len(self.holes.bar) and self.holes.bar[0] == WIDEST
        return "widest" if is_widest and not self.is_tested else self.foremost_is

    @property
    def _leads_with_sizes(self) -> bool:
        """Where the cloud is its own null, "none stands out" would be read as "there are none"."""
        if self.is_untested or not self.is_tested:
            return True
        return self.holes.null == OWN and not self.holes.standing_out

    @property
    def found(self) -> Ints:
        """The ranks of the listed holes that the headline is about, without the parts of those."""
        if self.copies:
            return np.array([rank for rank, _ in self.copies])
        shown = len(self.holes.bar) if self._leads_with_sizes else self.holes.standing_out
        return np.flatnonzero(outer(self.holes)[: 0 if self.is_untested else shown])

    def _distinct(self, count: int) -> int:
        """How many of the first holes are not known to be parts of others."""
        return count - int(np.count_nonzero(~outer(self.holes)[:count]))

    @property
    def _measure(self) -> tuple[str, Floats | None]:
        """The name of a hole's size, and that of each. With weights, a radius is no distance."""
        if not self.holes.is_weighted:
            return "radius", self.holes.death_radius
        return "clearance", self.holes.clearance if isinstance(self.holes, Located) else None

    def size(self, rank: int) -> str:
        """As "radius 3 nm", or nothing if it is not known."""
        name, sizes = self._measure
        return "" if sizes is None else f"{name} {self.unit.length(sizes[rank])}"

    def _has_size(self, rank: int) -> str:
        return "has a " + self.size(rank).replace(" ", " of ", 1)

    def headline(self) -> str:
        holes = self.holes
        if not self.total:
            return f"The cloud has no {self.noun}s."
        if self.copies:
            return self._kinds()
        if self._leads_with_sizes:
            return self._in_range() if self.criteria.has_range else self._count()
        count = self._distinct(holes.standing_out)
        noun = "place" if holes.null == SHUFFLED and count else self.noun
        subject = counted(count, noun) if count else f"No {noun}"
        verb = "stand" if count > 1 else "stands"
        ending = {
            OWN: f"apart from this cloud's other {noun}s",
            SHUFFLED: "out from chance, with the types shuffled",
        }.get(holes.null, "out from chance")
        return f"{subject}{self._range(' with')} {verb} {ending}."

    def _kinds(self) -> str:
        """Exact copies are no matter of chance."""
        total, named = counted(self.lasting, self._counted_noun), self.copies[:_SIZES_NAMED]
        if not self.size(0):
            return f"The cloud has {total}."
        if named[0][1] == self.lasting:
            return f"The cloud has {total}, all of {self.size(0)}."
        kinds = [f"{count:,} of {self.size(rank)}" for rank, count in named]
        if rest := self.lasting - sum(count for _, count in named):
            kinds.append(f"{rest:,} more")
        *first, last = kinds
        return f"The cloud has {total}: {', '.join(first) + ' and ' if first else ''}{last}."

    def _range(self, lead: str) -> str:
        told = []
        for name, ends in (("radius", self.criteria.radii), ("birth radius", self.criteria.births)):
            if ends:
                least, most = (f"{end * self.unit.factor:,.12g}" for end in ends)
                span = f"at most {most}" if least == "-inf" else f"{least} to {most}"
                span = f"at least {least}" if most == "inf" else span
                told.append(f"a {name} of {span} {self.unit.label}")
        return f"{lead} {' and '.join(told)}" if told else ""

    def _count(self) -> str:
        total = counted(self.total, self._counted_noun)
        if self.is_untested or not (len(self.holes.bar) and self.size(0)):
            return f"The cloud has {total}."
        if self.total == 1:
            return f"The cloud has {total}, which {self._has_size(0)}."
        rank = int(self.found[:1].sum())
        return f"Of {total}, the {self._first_is} {self._has_size(rank)}."

    def _in_range(self) -> str:
        holes, rings = self.holes, len(ring_diameters(self.holes))
        count = self._distinct(holes.counted)
        subject = counted(count, self.noun) if count else f"No {self.noun}"
        some = f" of the first {len(holes.bar):,}" if len(holes.bar) < holes.counted else ""
        also = f", and {rings:,}{some} {'are rings' if rings > 1 else 'is a ring'}" if rings else ""
        return f"{subject}{self._range(' have' if count > 1 else ' has')}{also}."

    def sizes(self) -> str:
        """Of the holes that the headline is about."""
        if self.copies or self.is_untested:
            return ""
        sentences = self._census() if self._leads_with_sizes else [self._radii(), self._kept_out()]
        if self._leads_with_sizes and self.is_tested and self.total > 1:
            sentences.append(
                f"As {advice.unlike_independent(self.holes)}, the {self.noun}s are set against "
                "each other, and none stands apart."
            )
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
        least = "at least " if len(holes.bar) < holes.standing_out else ""
        return (
            f"There {shortened(holes.contents.own) or 'the type'} is kept from {least}{within:,} "
            f"of the {others:,} points of other types ({within / others:.1%})."
        )

    def _census(self) -> list[str]:
        holes, unit, rings = self.holes, self.unit, ring_diameters(self.holes)
        (name, sizes), sentences = self._measure, []
        if len(rings) and self.criteria.has_range:
            median = unit.length(float(np.median(rings)))
            half = f", and the middle half measure {unit.span(*np.quantile(rings, [0.25, 0.75]))}"
            sentences.append(
                f"The rings' median diameter is {median}{half if len(rings) > 3 else ''}."
            )
        if sizes is None or len(sizes := sizes[self.found]) < 2:
            return sentences
        if len(holes.bar) == holes.counted:
            median = unit.length(float(np.median(sizes)))
            return [*sentences, f"The {self.noun}s' median {name} is {median}."]
        names, span = "radii" if name == "radius" else f"{name}s", unit.span(min(sizes), max(sizes))
        return [*sentences, f"The {len(sizes):,} {self.foremost_is} have {names} of {span}."]

    def foremost(self) -> str:
        holes, rank = self.holes, int(self.found[:1].sum())
        if not (len(holes.bar) and self.size(rank)):
            return ""
        where = f", {self.at(rank)}" if isinstance(holes, Located) else ""
        evidence = "; ".join(filter(None, (self.place(rank), self.evidence(rank))))
        facts = f" ({evidence})" if evidence else ""
        if self._leads_with_sizes and not (self.copies or self.criteria.has_range):
            # The headline has its size.
            return f"The {self._first_is} is{where[1:]}{facts}." if where else ""
        which = "It" if holes.standing_out == 1 and self.is_tested else f"The {self._first_is}"
        which = f"{self.noun.title()} {rank + 1}" if rank else which
        return f"{which} {self._has_size(rank)}{where}{facts}."

    def evidence(self, rank: int) -> str:
        """A hole's ring in a census, and else its p-value, with its others if any."""
        holes = self.holes
        if isinstance(holes, Holes) and holes.diameter is not None:
            across = holes.diameter[rank]
            return "" if math.isnan(across) else f"ring {self.unit.length(across)} across"
        if self.is_untested or not self.is_tested:
            return ""
        others = "" if holes.others is None else f"{counted(holes.others[rank], 'other')}, "
        return others + p_is(holes.p_value[rank])

    def place(self, rank: int) -> str:
        """With types, the whole of the place that a hole names: its area and the points in it."""
        holes = self.holes
        if not (isinstance(holes, Located) and holes.contents and rank < holes.standing_out):
            return ""
        name, sizes, power = (
            ("volume", holes.volume, 3) if isinstance(holes, Voids) else ("area", holes.area, 2)
        )
        unit = Unit(self.unit.name and raised(self.unit.name, power), self.unit.factor**power)
        held = holes.contents.count[holes.contents.bar == holes.bar[rank]].sum()
        return f"{name} {unit.length(sizes[rank])}, with {counted(held, 'point')}"

    def meaning(self) -> str:
        """What the order of the holes, and their p-values, say and do not say."""
        holes, noun = self.holes, self.noun
        if self.is_tested:
            return advice.p_means(holes, noun)
        if self.copies:
            return f"These {noun}s come in exact copies, as in a crystal, so chance is no question."
        told = (
            f"This is a census, with the {self.foremost_is} {noun}s first: it does not say whether "
            "any is more than chance. A lifespan is the death radius less the birth radius."
        )
        if isinstance(holes, Holes) and holes.diameter is not None:
            told += (
                " A ring is a circle of points around a hole that stands clear of those outside "
                "it. It is counted once, though it may enclose several holes, and its diameter "
                "runs through the middle of its points."
            )
        return told

    def at(self, rank: int) -> str:
        centres = self.centres(rank + 1)
        unit = f" {self.unit.name}" if self.unit.factor != 1 and not self.run.partition.crs else ""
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
        notes = self.run.partition.notes.splitlines()
        return [*notes, hint] if is_tiny else notes


def noun_of(dimensions: int, dimension: int) -> str:
    return "hole" if dimensions == 2 else ("ring", "void")[dimension - 1]


def warnings_of(answers: list[Answer]) -> list[str]:
    first = answers[0]
    told = [*first.run.warnings, first.unit.refusal]
    if isinstance(first.holes, Located) and first.holes.contents:
        told.append(first.holes.contents.warning)
    return list(filter(None, told))


def advice_of(answers: list[Answer]) -> list[str]:
    """Sentences on the settings that suit these points."""
    return advice.advice(answers[0].run, [each.holes for each in answers], answers[0].noun)


def answers_of(
    folder: Path, run: Overview, unit: str | None, needs_holes: bool = False
) -> list[Answer]:
    """That of the holes, or those of the voids and the rings.

    It `needs_holes` if more is asked than the barcode alone can tell.
    """
    partition, answers = run.partition, list[Answer]()
    is_drawn = partition.removed and partition.removed.strays
    for dimension in reversed(run.listed):
        holes: Ranking | None = stored_holes(folder, dimension)
        is_untested = holes is None and bool(needs_holes or is_drawn)
        with barcode_in(RunFolder(folder), run.space) as barcode:
            holes = holes or rank(
                barcode, run.header.units, "auto", dimension, partition.point_kind
            )
            answer = Answer(run, holes, Unit(), is_untested, dimension)
            is_by_size = holes.null == UNTESTED and holes.rank == "lifespan"
            if is_by_size and not (answer.criteria.has_range or is_untested):
                bars = with_table(barcode, holes.filtration, dimension, partition.point_kind)[0]
                answer = _with_copies(answer, bars)
        answers.append(answer)
    first = next((each.holes for each in answers if len(each.holes.bar)), answers[0].holes)
    shown = unit_of(first, partition.length_unit, unit)
    return [answer._replace(unit=shown) for answer in answers]


def _with_copies(answer: Answer, candidates: Candidates) -> Answer:
    """If the first listed holes come in copies, going by their radii. The widest may be alone."""
    holes = answer.holes
    lasts = ~np.isclose(holes.birth_radius, holes.death_radius, ALIKE, 0) | (holes.bar == WIDEST)
    first = np.flatnonzero(lasts & outer(holes))[:AT_LEAST]
    radii = holes.death_radius[first]
    is_new = ~np.tril(np.isclose(radii[:, None], radii, ALIKE, 0), -1).any(axis=1)
    if is_new.all():
        return answer
    counts, total = np.zeros(is_new.sum(), np.int64), 0
    for bars, block in candidates.blocks():
        deaths = block[~np.isclose(block[:, 0], block[:, 1], ALIKE, 0) | (bars == WIDEST), 1]
        counts += np.isclose(deaths[:, None], radii[is_new], ALIKE, 0).sum(axis=0)
        total += len(deaths)
    if (counts[holes.bar[first[is_new]] != WIDEST] == 1).any():
        return answer
    copies = tuple(zip(first[is_new].tolist(), counts.tolist(), strict=True))
    return answer._replace(copies=copies, lasting=total)


def unit_of(holes: Ranking, known: str, asked: str | None = None) -> Unit:
    return unit_for(asked, known, abs(float(holes.death_radius[:1].sum())))


def row_counts(run: Overview) -> list[tuple[int, str]]:
    """What became of the input."""
    partition = run.partition
    lost = [(partition.rows_left_out, "left out"), (partition.rows_dropped, "dropped")]
    if partition.removed:
        lost += zip(partition.removed.counts.tolist(), REMOVALS, strict=True)
    counts = [
        (partition.rows_read, "read"),
        *(pair for pair in lost if pair[0]),
        (run.duplicates, f"duplicate{'' if run.duplicates == 1 else 's'} merged"),
        (run.distinct_points, "distinct"),
    ]
    return [*counts, (run.hidden, "of them hidden by heavier ones")] if run.is_weighted else counts


def bar_counts(run: Overview) -> list[tuple[int, int, str]]:
    """Each dimension, with its number of bars and what they are."""
    nouns = (f"{noun_of(run.partition.dimensions, k)}s" for k in run.listed)
    return list(zip(range(4), run.bar_counts, ("clusters", *nouns, "the box"), strict=False))
