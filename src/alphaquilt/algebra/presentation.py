"""Persistence modules as generators and relations."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from alphaquilt.algebra.simplices import (
    NONE,
    Bars,
    Simplices,
    between,
    no_simplices,
    or_never,
    widened,
)
from alphaquilt.algebra.sparse import Matrix, no_columns


@dataclass(frozen=True)
class Presentation:
    """A quotient of a free module in reduced form: each relation ends its last generator."""

    generators: Annotated[Simplices, "when each generator is born, in order"]
    relations: Annotated[Simplices, "when each relation starts to hold, in order"]
    matrix: Annotated[Matrix, "generators by relations; the last entry of a column is its pivot"]

    def barcode(self) -> Bars:
        """The bars that are not empty, in standard order, as H1 names them."""
        ended_by = np.full(len(self.generators), NONE)
        ended_by[self.matrix.indices[self.matrix.indptr[1:] - 1]] = np.arange(self.matrix.width)
        ends = np.append(self.relations.values, np.inf)[ended_by]
        lasting = np.flatnonzero(self.generators.values < ends)
        bars = between(self.generators.take(lasting), or_never(self.relations, ended_by[lasting]))
        return Bars(bars.bars, widened(bars.birth, 2), widened(bars.death, 3)).barcode()


def zero_module(relation_width: int) -> Presentation:
    """With no generators, which would be named by edges."""
    return Presentation(no_simplices(2), no_simplices(relation_width), no_columns(0))
