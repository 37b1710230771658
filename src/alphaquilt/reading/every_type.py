"""The rows that a cloud would hold if its type did not matter."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.defaults import require_traces
from alphaquilt.reading.options import Options, parse_by, parse_where, quoted, setting
from alphaquilt.reading.source import ExtraColumn, PointSource


def id_column(merge: str | None) -> list[ExtraColumn]:
    return [ExtraColumn("merge", merge, is_label=True)] if merge else []


def of_every_type(
    name: object,
    read: Callable[[Options, Sequence[ExtraColumn]], PointSource],
    options: Options,
    types: str,
    merge: str | None,
    thin: float | None,
) -> PointSource:
    """With the column of types left out of `where`, and moved to the end of `by`.

    The ids that come along are those of `merge`, or else of the traces of localisations.
    """
    conditions, by = parse_where(options.where), parse_by(options.by)
    # Only the reader knows which spellings and positions are one column. No row is read for that.
    names = list(dict.fromkeys([types, *by, *(each.column for each in conditions)]))
    probe = replace(options, by=",".join(map(quoted, names)))
    probed = read(probe, [ExtraColumn("types", types, is_label=True)])
    if not (merge or thin):
        require_traces(probed, name)
    same = {text for text, column in zip(names, probed.by, strict=True) if column == probed.by[0]}
    if same.isdisjoint([*by, *(each.column for each in conditions)]):
        column = quoted(types)
        raise AlphaquiltError(
            f"{name}: {setting('types', types)} leaves the cloud no others, since "
            f"it has every type. Choose one, as in {setting('where', f'{column}=CD8')}, or take "
            f"each in turn, with {setting('by', ','.join([*map(quoted, by), column]))}."
        )
    options = replace(
        options,
        where=",".join(str(each) for each in conditions if each.column not in same) or None,
        by=",".join(map(quoted, [*(text for text in by if text not in same), types])),
    )
    return read(options, id_column(merge or probed.trace_column))
