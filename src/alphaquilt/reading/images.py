"""Which columns may say what image a row is from."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from alphaquilt.reading.columns import Choice
from alphaquilt.reading.instruments import recognise
from alphaquilt.reading.names import names_images, names_images_or_parts
from alphaquilt.reading.table import Batch, Heading, Labels, Request, Table

_MOST_COLUMNS = 8
_FILE = re.compile(
    r".+\.(tiff?|qptiff|im3|czi|nd2|lif|lsm|svs|ndpi|vsi|scn|mrxs|png|jpe?g|mcd|fcs|csv|txt)", re.I
)


class Suspects(NamedTuple):
    """A `doubtful` column may as well name the parts of one image."""

    likely: list[int]
    doubtful: list[int]


def image_columns(heading: Heading, choice: Choice, by: list[int]) -> Suspects:
    if choice.shared_frame:
        return Suspects([], [])
    names = list(enumerate(heading.names or ()))
    likely = {i for i, name in names if names_images(name)}
    likely |= {i for i, cell in enumerate(heading.examples) if _FILE.fullmatch(cell)}
    doubtful = {i for i, name in names if names_images_or_parts(name) and i not in heading.counters}
    length = heading.lengths[choice.positions[0]] if heading.lengths else None
    unfit = {*choice.positions, *by, *(i for i, n in enumerate(heading.lengths) if n != length)}
    for match in choice.matches:
        likely -= (single := set(match.find(match.instrument.one_image)))
        doubtful -= single
    for match in choice.matches:
        likely |= set(match.find(match.instrument.images))
    first = sorted(likely - unfit)[:_MOST_COLUMNS]
    return Suspects(first, sorted(doubtful - likely - unfit)[: _MOST_COLUMNS - len(first)])


def with_titles(table: Table) -> Table:
    """The table with a last column of images' titles, if it has them only within other values."""
    heading, added = table.heading, table.heading.width
    matches = recognise(heading.names) if any(":" in cell for cell in heading.examples) else []
    found = (i for match in matches for i in match.find(match.instrument.titles))
    labels = next((i for i in found if ":" in heading.examples[i]), None)
    if labels is None:
        return table

    def read(request: Request) -> Iterator[Batch]:
        def stored(part: tuple[int, ...]) -> tuple[int, ...]:
            return tuple(dict.fromkeys(labels if i == added else i for i in part))

        numbers, spare, texts = map(stored, (request.numbers, request.spare, request.texts))
        for batch in table.read(replace(request, numbers=numbers, spare=spare, texts=texts)):
            if added in request.texts:
                codes, values = batch.texts[labels]
                batch.texts[added] = Labels(codes, [value.partition(":")[0] for value in values])
            if labels in batch.numbers:
                batch.numbers[added] = batch.numbers[labels]
            yield batch

    wider = replace(heading, width=added + 1, names=[*(heading.names or ()), "Image title"])
    return replace(table, heading=replace(wider, text={*heading.text, added}), read=read)
