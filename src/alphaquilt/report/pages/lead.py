"""The parts that every cloud's report has, whichever engine made its barcode."""

from collections.abc import Iterator, Sequence

from alphaquilt.report.drawing.scene import Sheet
from alphaquilt.report.drawing.svg import chart
from alphaquilt.report.plots import hole_plots
from alphaquilt.report.plots.backdrop import Backdrop
from alphaquilt.report.plots.thinning import Thinned
from alphaquilt.report.text.answer import Answer, bar_counts, row_counts, warnings_of
from alphaquilt.report.text.markup import figure, tag, warning


def answers(found: list[Answer], has_points: bool) -> Iterator[str]:
    for place, answer in enumerate(found):
        yield tag("p", answer.headline(), class_="answer second" if place else "answer")
        yield tag("p", f"{answer.sizes()} {answer.foremost()}".strip())
    yield from map(warning, warnings_of(found))
    if not has_points:
        yield warning(
            "The points are not drawn, because keep=results has deleted their files. "
            "Run the workflow again with keep=all to see them."
        )


def close_ups(
    answer: Answer, near: Sequence[Thinned], backdrop: Backdrop, plots: dict[str, Sheet]
) -> Iterator[str]:
    """In the plane."""
    if not near:
        return
    scenes = list(hole_plots.close_ups(answer, near, backdrop))
    plots["holes"] = Sheet(scenes, 3)
    ranks = hole_plots.close_up_ranks(answer.holes)
    charts = (chart(scene, data_link=rank) for rank, scene in zip(ranks, scenes, strict=True))
    caption = "Each outline joins points of the cloud, and may enclose a few stray ones."
    caption += " Its others are those in the dashed disc." * answer.criteria.has_types
    caption += " The colours are those of the map." * bool(backdrop.kinds)
    yield tag("h2", f"The {answer.foremost_is} holes")
    yield figure(tag("div", *charts, class_="grid"), "Close-ups", caption)


def points(answer: Answer) -> Iterator[str]:
    run = answer.run
    counts = [*row_counts(run), *((n, f"H{k} bars ({what})") for k, n, what in bar_counts(run))]
    yield tag("h2", "The points")
    boxes = (tag("div", tag("b", f"{value:,}"), name) for value, name in counts)
    yield tag("div", *boxes, class_="facts")
    source = f"Read from {run.header.settings['points']} by alphaquilt {run.header.version}."
    yield tag("p", " ".join([source, *answer.notes()]))
