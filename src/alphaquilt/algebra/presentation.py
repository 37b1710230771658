"""Persistence modules as generators and relations."""

import functools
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
from alphaquilt.numerics.arrays import Ints


@dataclass(frozen=True)
class Presentation:
    """A quotient of a free module in reduced form: each relation ends its last generator."""

    generators: Annotated[Simplices, "when each generator is born, in order"]
    relations: Annotated[Simplices, "when each relation starts to hold, in order"]
    matrix: Annotated[Matrix, "generators by relations; the last entry of a column is its pivot"]

    @property
    def ended_by(self) -> Ints:
        """For each generator, the relation that ends it, or NONE."""
        ended_by = np.full(len(self.generators), NONE)
        ended_by[self.matrix.indices[self.matrix.indptr[1:] - 1]] = np.arange(self.matrix.width)
        return ended_by

    def bars_of(self, generators: Ints) -> Bars:
        """Though they may be empty, and as H1 names them."""
        ends = or_never(self.relations, self.ended_by[generators])
        bars = between(self.generators.take(generators), ends)
        return Bars(bars.bars, widened(bars.birth, 2), widened(bars.death, 3))

    def barcode(self) -> Bars:
        """The bars that are not empty, in standard order."""
        ends = np.append(self.relations.values, np.inf)[self.ended_by]
        return self.bars_of(np.flatnonzero(self.generators.values < ends)).barcode()


@functools.cache
def zero_module(relation_width: int) -> Presentation:
    """With no generators, which would be named by edges."""
    return Presentation(no_simplices(2), no_simplices(relation_width), no_columns(0))
