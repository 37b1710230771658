"""What is read from a sample's file: its points, or the rows of every type."""

from functools import partial

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import PointSource, every_type, open_points
from alphaquilt.reading.every_type import id_column
from alphaquilt.reading.options import quoted, setting
from alphaquilt.workflow.sample import Sample


def opened(sample: Sample) -> PointSource:
    return checked(open_points(sample.points, sample.options, id_column(sample.merge)), sample)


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
    assert sample.types
    read, cleaning = partial(open_points, sample.points), (sample.merge, sample.thin)
    return every_type.of_every_type(sample.points, read, sample.options, sample.types, *cleaning)
