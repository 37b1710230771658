"""The words at the head of a report, and the count of its points."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from alphaquilt.artifacts.derived import Located
from alphaquilt.report.text.answer import Answer, advice_of, bar_counts, row_counts, warnings_of
from alphaquilt.report.text.markup import aside, tag, warning
from alphaquilt.report.text.pores import of_cloud, stored_pores


def title(name: str, where: str | None) -> str:
    """Runs on one file differ in the rows that they select."""
    return f"{name}, where {where}" if where else name


def taken(lines: Iterable[str]) -> Iterator[str]:
    """What the defaults took the cloud to be."""
    return (tag("p", line, class_="taken") for line in lines)


def answers(folder: Path, found: list[Answer], has_points: bool) -> Iterator[str]:
    """A structure's pores, where they were measured, come before its voids."""
    yield from taken(found[0].run.partition.taken.splitlines())
    stored, of_pores = stored_pores(folder), of_cloud(folder, found[0].unit)
    if has_pores := bool(stored.spheres or stored.regions):
        yield tag("p", of_pores[0], class_="answer")
        yield tag("p", " ".join(of_pores[1:]))
    for place, answer in enumerate(found):
        yield tag(
            "p", answer.headline(), class_="answer second" if place or has_pores else "answer"
        )
        yield tag("p", f"{answer.sizes()} {answer.foremost()} {_lining(answer)}".strip())
    yield from map(aside, [*([] if has_pores else of_pores), *advice_of(found)])
    yield from map(warning, warnings_of(found))
    if not has_points:
        yield warning(
            "The points are not drawn, because keep=results has deleted their files. "
            "Run the workflow again with keep=all to see them."
        )


def _lining(answer: Answer) -> str:
    linings = answer.holes.linings if isinstance(answer.holes, Located) else None
    return f"{answer.noun.title()} 1 is lined by {linings[0]}." if linings and linings[0] else ""


def points(answer: Answer) -> Iterator[str]:
    run = answer.run
    counts = [*row_counts(run), *((n, f"H{k} bars ({what})") for k, n, what in bar_counts(run))]
    yield tag("h2", "The points")
    boxes = (tag("div", tag("b", f"{value:,}"), name) for value, name in counts)
    yield tag("div", *boxes, class_="facts")
    source = f"Read from {run.header.settings['points']} by alphaquilt {run.header.version}."
    yield tag("p", " ".join([source, *answer.notes()]))
