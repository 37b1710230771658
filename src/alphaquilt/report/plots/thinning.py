"""A fair sample of a stream of pairs, or of points in space."""

import numpy as np

from alphaquilt.numerics.arrays import Floats


class Thinned:
    """Every pair until there are too many, and from then on each with a chance of 1 in `step`."""

    def __init__(self, limit: int, expected: int = 0, width: int = 2) -> None:
        """Told how many the whole stream has, each share of it is thinned alike."""
        self.step = 1
        while expected > limit * self.step:
            self.step *= 2
        self.seen = 0
        self._limit = limit
        self._parts: list[Floats] = [np.empty((0, width))]
        self._held = 0
        # A fixed stride could fall in step with the rows of a lattice.
        self._random = np.random.default_rng(0)

    def add(self, pairs: Floats, step: int = 1) -> None:
        """The pairs may be those of another sample, with its step."""
        while self.step < step:
            self._halve()
        self.seen += len(pairs) * step
        self._parts.append(self._one_in(self.step // step, pairs))
        self._held += len(self._parts[-1])
        while self._held > self._limit:
            self._halve()

    def _halve(self) -> None:
        self.step *= 2
        self._parts = [self._one_in(2, self.pairs)]
        self._held = len(self._parts[0])

    @property
    def pairs(self) -> Floats:
        return np.concatenate(self._parts)

    def _one_in(self, step: int, pairs: Floats) -> Floats:
        if step == 1:
            return pairs
        starts = np.arange(0, len(pairs), step)
        chosen = starts + self._random.integers(0, step, len(starts))
        return pairs.take(chosen[chosen < len(pairs)], axis=0)
