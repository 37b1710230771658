"""What shows only as the points go by."""

from typing import Self

from alphaquilt.reading.source import PointSource
from alphaquilt.reading.table import Batch, Doubles


class Watch:
    """Sees the rows that become points, with the columns that it names, and tells at the end."""

    numbers: tuple[int, ...] = ()
    texts: tuple[int, ...] = ()

    def see(self, xy: Doubles, batch: Batch) -> None:
        raise NotImplementedError

    def absorb(self, later: Self) -> None:
        """Take in what a twin has seen of the rows that follow."""
        raise NotImplementedError

    def tell(self, source: PointSource) -> None:
        raise NotImplementedError
