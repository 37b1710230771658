"""The listed holes as every plot draws and numbers them, and their close-ups in the plane."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alphaquilt.artifacts.derived import Holes, outer
from alphaquilt.artifacts.ranking import OWN, Ranking
from alphaquilt.numerics.arrays import Floats, Ints
from alphaquilt.report.drawing.scene import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    Lines,
    Scene,
    TextLabels,
)
from alphaquilt.report.plots.backdrop import Backdrop
from alphaquilt.report.plots.cloud_data import IN_A_CLOSE_UP, Window, window_around
from alphaquilt.report.plots.cloud_plots import dots, ring_path, scales
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.answer import LINKED, Answer

CLOSE_UP = 184, 184
_CLOSE_UPS = 6, 12
_NUMBERED, _BOLD_NUMBERED = 30, 150


class Look(NamedTuple):
    noun: str = "hole"
    is_tested: bool = True
    first_link: int = 0


def look_of(answer: Answer) -> Look:
    return Look(answer.noun, answer.is_tested, answer.first_link)


class HoleClass(NamedTuple):
    """Listed holes that are drawn alike."""

    ranks: Ints  # from 0, rising
    first_link: int
    colour: str
    name: str
    fill: float
    line: float  # this and the next are widths
    dot: float
    numbered: int  # so many have their numbers before the plot is zoomed

    def links(self, ranks: list[int]) -> list[int]:
        return [self.first_link + rank for rank in ranks]

    def first(self, count: int) -> list[int]:
        return self.ranks[self.ranks < count].tolist()

    def labels(self, places: Floats, colour: str) -> Iterator[TextLabels]:
        """At the places of all the listed holes."""
        linked = self.first(LINKED)
        for ranks, is_late in ((linked[: self.numbered], False), (linked[self.numbered :], True)):
            texts = [str(rank + 1) for rank in ranks]
            yield TextLabels(places[ranks], texts, colour, "", self.links(ranks), is_late)


def classes(holes: Ranking, look: Look) -> tuple[HoleClass, HoleClass, HoleClass]:
    """The parts of other holes, the lesser ones, and those that stand out or are rings."""
    ranks, is_part, first = np.arange(len(holes.bar)), ~outer(holes), look.first_link
    part, part_fill = GREY, 0.0
    if look.is_tested:
        is_bold, lesser, bold = ranks < holes.standing_out, "could be chance", (RED, "stands out")
        if holes.null == OWN:
            lesser, bold = "among the most prominent", (RED, "stands apart")
        if holes.standing_out:
            # Side by side, they make up the place from which a type is kept.
            is_part, part, part_fill = is_part & is_bold, ORANGE, 0.3
    else:
        diameters = holes.diameter if isinstance(holes, Holes) else None
        is_bold = ranks < 0 if diameters is None else np.isfinite(diameters)
        lesser, bold = f"listed {look.noun}", (PURPLE, "ring")
        is_part &= ~is_bold
    return (
        HoleClass(
            ranks[is_part], first, part, f"part of another {look.noun}", part_fill, 0.5, 3, 0
        ),
        HoleClass(ranks[~is_bold & ~is_part], first, BLUE, lesser, 0.08, 1.1, 5, _NUMBERED),
        HoleClass(ranks[is_bold & ~is_part], first, *bold, 0.3, 1.7, 9, _BOLD_NUMBERED),
    )


def close_up_windows(answer: Answer) -> dict[int, Window]:
    """In the plane, by rank."""
    holes = answer.holes
    if not isinstance(holes, Holes):
        return {}
    _, lesser, bold = classes(holes, look_of(answer))
    ranks = np.append(bold.ranks, lesser.ranks)[: np.clip(len(bold.ranks), *_CLOSE_UPS)].tolist()
    return {rank: window_around(_surroundings(holes, rank), 0.25, CLOSE_UP) for rank in ranks}


def _surroundings(holes: Holes, rank: int) -> Floats:
    """A round hole is only seen to be one among the points that lie well beyond it."""
    reach = 2 * holes.death_radius[rank] * np.array([[-1.0], [1.0]])
    return np.concatenate([holes.loops(rank)[0].xy, np.add((holes.x[rank], holes.y[rank]), reach)])


def close_ups(
    answer: Answer, windows: dict[int, Window], near: Sequence[Thinned], backdrop: Backdrop
) -> Iterator[Scene]:
    holes, unit = answer.holes, answer.unit
    assert isinstance(holes, Holes)
    kinds = classes(holes, look_of(answer))
    for (rank, window), points in zip(windows.items(), near, strict=True):
        kind = next(kind for kind in kinds if rank in kind.ranks)
        outline = Lines([ring_path(holes.loops(rank), len(near))], kind.colour, 1.5)
        beneath, step = backdrop.within(window, IN_A_CLOSE_UP)
        own = dots(points.pairs, CLOSE_UP, beneath.size)
        step = max(step, points.step)
        sampled = f"; 1 in {step:,}" if step > 1 else ""
        yield Scene(
            *scales(window),
            CLOSE_UP,
            [
                *beneath.layers(own.width, are_named=False),
                own,
                outline._replace(fill=0 if holes.contents else kind.fill / 2),
                *_counted_disc(holes, rank),
            ],
            f"{rank + 1}: {answer.size(rank)}",
            [
                *filter(None, [answer.evidence(rank)]),
                f"view {unit.length(window[1] - window[0])} wide{sampled}",
            ],
            has_axes=False,
        )


def _counted_disc(holes: Holes, rank: int) -> list[Lines]:
    if holes.others is None or holes.centre is None:
        return []
    angles = np.linspace(0, 2 * np.pi, 91)
    circle = holes.death_radius[rank] * np.column_stack([np.cos(angles), np.sin(angles)])
    return [Lines([holes.centre[rank] + circle], INK, 0.8, is_dashed=True)]
