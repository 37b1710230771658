"""The classes in a zone's H1 of the chains that the second page hands back."""

import functools

import numpy as np

from alphaquilt.algebra.sparse import Matrix, from_entries, no_columns
from alphaquilt.engines.spectral.records import Lifts, Row0
from alphaquilt.numerics.hashing import places
from alphaquilt.numerics.sorting import distinct


@functools.lru_cache(maxsize=1)
def _no_lifts(height: int) -> Lifts:
    return Lifts(np.empty(0, np.int64), no_columns(height))


def lifts(zone: int, closing: Matrix, row0: Row0) -> Lifts:
    """Each edge of a chain closes a cycle with the zone's forest; the lift is their sum."""
    if not len(closing.indices):
        return _no_lifts(closing.height)
    useful = closing.lengths.nonzero()[0]
    chains = row0.chains.columns(useful + row0.first_chain[zone])
    terms = closing.columns(useful[chains.owners])
    touched = distinct(chains.indices)
    columns = places(touched, chains.indices)[terms.owners]
    return Lifts(touched, from_entries(terms.indices, columns, closing.height, len(touched)))
