"""What is read from a sample's file: its points, or the rows of every type."""

from dataclasses import replace

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import ExtraColumn, Options, PointSource, open_points
from alphaquilt.reading.defaults import require_traces
from alphaquilt.reading.options import parse_by, parse_where, quoted, setting
from alphaquilt.workflow.sample import Sample


def opened(sample: Sample) -> PointSource:
    return checked(_with_ids(sample, sample.options, sample.merge), sample)


def _with_ids(sample: Sample, options: Options, column: str | None) -> PointSource:
    ids = [ExtraColumn("merge", column, is_label=True)] if column else []
    return open_points(sample.points, options, ids)


def checked(source: PointSource, sample: Sample) -> PointSource:
    """The jobs are planned when another workflow may not have made the file."""
    needed = [setting("by", ",".join(map(quoted, source.by)))] if source.by else []
    needed = [] if sample.is_table else needed
    if len(source.columns) > sample.axes:
        needed.append("dimensions=3")
    elif source.boxed and not sample.is_glued:
        needed.append("box=file")
    if needed:
        raise AlphaquiltError(
            f"{sample.points} could not be read when the run was planned, and is not one plain "
            f"planar cloud. Run again, or set {' '.join(needed)}."
        )
    return source


def of_every_type(sample: Sample) -> PointSource:
    """With the column of types left out of `where`, and moved to the end of `by`.

    The ids that come along are those of `merge`, or else of the traces of localisations.
    """
    assert sample.types
    conditions, by = parse_where(sample.where), parse_by(sample.by)
    # Only the reader knows which spellings and positions are one column. No row is read for that.
    names = list(dict.fromkeys([sample.types, *by, *(each.column for each in conditions)]))
    probe = replace(sample.options, by=",".join(map(quoted, names)))
    probed = open_points(sample.points, probe, [ExtraColumn("types", sample.types, is_label=True)])
    found = probed.by
    if not (sample.merge or sample.thin):
        require_traces(probed, sample.points)
    types = {name for name, column in zip(names, found, strict=True) if column == found[0]}
    if types.isdisjoint([*by, *(each.column for each in conditions)]):
        column = quoted(sample.types)
        raise AlphaquiltError(
            f"{sample.points}: {setting('types', sample.types)} leaves the cloud no others, since "
            f"it has every type. Choose one, as in {setting('where', f'{column}=CD8')}, or take "
            f"each in turn, with {setting('by', ','.join([*map(quoted, by), column]))}."
        )
    options = replace(
        sample.options,
        where=",".join(str(each) for each in conditions if each.column not in types) or None,
        by=",".join(map(quoted, [*(name for name in by if name not in types), sample.types])),
    )
    return _with_ids(sample, options, sample.merge or probed.trace_column)
