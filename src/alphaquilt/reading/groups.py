"""Number the combinations of values that some columns take, across batches."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from alphaquilt.reading.table import Labels, spaced

MAX_GROUPS = 100_000


class Combinations:
    """`codes` numbers each combination in the order of its first row."""

    def __init__(self) -> None:
        self.codes: dict[tuple[str, ...], int] = {}

    def number(self, columns: Sequence[Labels]) -> NDArray[np.int32]:
        """The code of each row."""
        local, size = columns[0].codes, len(columns[0].texts)
        for codes, texts in columns[1:]:
            local, size = local.astype(np.int64) * len(texts) + codes, size * len(texts)
            if size > 4 * len(local):
                present, local = np.unique(local, return_inverse=True)
                size = len(present)
        rows = _first_rows(local, size)
        values = ([spaced(texts[i]) for i in codes[rows].tolist()] for codes, texts in columns)
        known = self.codes
        numbers = np.empty(size, np.int32)
        numbers[local[rows]] = [
            known.setdefault(key, len(known)) for key in zip(*values, strict=True)
        ]
        return numbers.take(local)


class Texts:
    """`codes` numbers the texts of one column, in half the memory of `Combinations`."""

    def __init__(self) -> None:
        self.codes: dict[str, int] = {}

    def number(self, column: Labels) -> NDArray[np.int32]:
        (local, texts), known = column, self.codes
        present = local[_first_rows(local, len(texts))]
        numbers = np.empty(len(texts), np.int32)
        numbers[present] = [
            known.setdefault(spaced(texts[i]), len(known)) for i in present.tolist()
        ]
        return numbers.take(local)


def _first_rows(codes: NDArray[np.integer], size: int) -> NDArray[np.intp]:
    first = np.full(size, len(codes))
    np.minimum.at(first, codes, np.arange(len(codes)))
    return np.sort(first[first < len(codes)])
