"""Which columns may say what image a row is from."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from alphaquilt.reading.column_names import (
    names_censuses,
    names_images,
    names_images_or_parts,
    names_times,
)
from alphaquilt.reading.columns.coordinates import Choice
from alphaquilt.reading.columns.instruments import recognise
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
    names = list(enumerate(heading.names or ()))
    unfit: set[int | None] = {
        *choice.positions,
        *by,
        *(i for i, _ in names if not heading.fits(i, choice.positions[0])),
    }
    frames = [i for i, name in names if name and name == heading.frames and i not in unfit]
    if choice.shared_frame:
        censuses = [i for i, name in names if names_censuses(name) and i not in unfit]
        return Suspects(frames + censuses, [])
    likely = {i for i, name in names if names_images(name)}
    likely |= {i for i, cell in enumerate(heading.examples) if _FILE.fullmatch(cell)}
    doubtful = {i for i, name in names if names_images_or_parts(name) and i not in heading.counters}
    # A time may count frames, where another has a value for every row, or is that of a blink.
    if choice.point_kind != "localisations":
        doubtful |= {i for i, name in names if names_times(name) and i not in heading.text}
    for match in choice.matches:
        likely -= (single := set(match.find(match.instrument.one_image)))
        doubtful -= single
    for match in choice.matches:
        likely |= set(match.find(match.instrument.images))
    unfit |= {*frames, choice.z}
    first = [*frames, *sorted(likely - unfit)][:_MOST_COLUMNS]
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
        for batch in table.read(
            request.stored(added, texts=[labels] if added in request.positions else [])
        ):
            if added in request.positions:
                codes, values = batch.texts[labels]
                titles = Labels(codes, [value.partition(":")[0] for value in values])
                batch = batch.joined(request, {added: titles})
            yield batch

    wider = replace(heading.widened(["Image title"]), text={*heading.text, added})
    return replace(table, heading=wider, read=read)
