"""What is read from a sample's file: its points, or the rows of every type."""

from dataclasses import replace

from alphaquilt.engines.gluing.scope import check_cleaning, needs_gluing
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import ExtraColumn, Options, PointSource, open_points
from alphaquilt.reading.options import parse_by, parse_project, parse_where, quoted, setting
from alphaquilt.workflow.sample import Sample


def opened(sample: Sample, options: Options | None = None) -> PointSource:
    ids = [ExtraColumn("merge", sample.merge, is_label=True)] if sample.merge else []
    return checked(open_points(sample.points, options or sample.options, ids), sample)


def checked(source: PointSource, sample: Sample) -> PointSource:
    """The method is chosen before the jobs, when another workflow may not have made the file."""
    if needs_gluing("auto", len(source.columns), source.weighted, source.boxed) > sample.is_glued:
        raise AlphaquiltError(f"{sample.points} is not a plain planar cloud. Set method=gluing.")
    check_cleaning(sample.cleaning, source.boxed)
    return source


def of_every_type(sample: Sample) -> PointSource:
    """With the column of types left out of `where`, and moved to the end of `by`."""
    assert sample.types
    conditions, by = parse_where(sample.where), parse_by(sample.by)
    # Only the reader knows which spellings and positions are one column. No row is read for that.
    names = list(dict.fromkeys([sample.types, *by, *(each.column for each in conditions)]))
    probe = replace(sample.options, by=",".join(map(quoted, names)))
    found = open_points(
        sample.points, probe, [ExtraColumn("types", sample.types, is_label=True)]
    ).by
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
        project="none" if parse_project(sample.project) == "auto" else sample.project,
    )
    return opened(sample, options)
