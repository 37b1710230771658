"""Where values go along an axis, and where its ticks are.

Logarithms are taken here and drawn on plain axes, so that densities have square pixels.
"""

import math
from typing import NamedTuple

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.text.words import to_nearest

# Bars whose deaths span more than this factor cannot all be seen on a linear axis.
_LINEAR_SPAN = 100
_TICKS = 6


class Scale(NamedTuple):
    """A linear one may run backwards. assets/zoom.js finds the same ticks as the view changes."""

    low: float
    high: float
    label: str = ""
    is_logarithmic: bool = False
    least_step: float = 0.0  # between ticks: 1 for counts
    named: tuple[tuple[float, str], ...] = ()  # ticks with texts, in place of numbers

    @property
    def limits(self) -> tuple[float, float]:
        low, high = self.place(np.array([self.low, self.high], float))
        return low, high

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.label, "log scale" if self.is_logarithmic else "")))

    def place(self, values: Floats) -> Floats:
        """What is below a logarithmic scale goes at its start."""
        return np.log10(np.maximum(values, self.low)) if self.is_logarithmic else values

    def share(self, values: Floats) -> Floats:
        """From 0 at the start of the axis to 1 at its end."""
        low, high = self.limits
        return (self.place(values) - low) / (high - low)

    def ticks(self, letters: float = math.inf) -> tuple[Floats, list[str]]:
        """Round values and their texts: fewer, if the axis has room for only so many letters."""
        if self.named:
            return np.array([place for place, _ in self.named]), [text for _, text in self.named]
        values, steps = self._round_values()
        texts = list(map(to_nearest, values, steps))
        stride = 1 + int(len(texts) * (max(map(len, texts), default=0) + 1) / letters)
        return values[::stride], texts[::stride]

    def _round_values(self) -> tuple[Floats, Floats]:
        low, high = sorted((self.low, self.high))
        decades = math.log10(high) - math.log10(low) if self.is_logarithmic else 0
        if decades > 1:
            powers = np.arange(np.floor(np.log10(low)), np.log10(high), np.ceil(decades / _TICKS))
            values = np.outer(10.0**powers, (1, 2, 5) if decades < 2.5 else (1,)).ravel()
            return (values[(values >= low) & (values <= high)],) * 2
        rough = max((high - low) / _TICKS, self.least_step)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * times for times in (1, 2, 5, 10) if power * times >= rough)
        values = np.arange(math.ceil(low / step), math.floor(high / step) + 1.0) * step
        return values, np.full(len(values), step, float)


def scale_for(bars: Floats, label: str) -> Scale:
    """One that shows all these bars."""
    ends = bars[np.isfinite(bars) & (bars != 0)]
    if (ends < 0).any():
        room = 0.06 * (np.ptp(ends) or -ends[0])
        return Scale(ends.min() - room, ends.max() + room, label)
    deaths = bars[np.isfinite(bars[:, 1]), 1]
    if len(deaths) and deaths.max() / _LINEAR_SPAN > deaths.min():
        return logarithmic(ends.min(), ends.max(), label)
    return Scale(0.0, max(1.06 * ends.max(), 1e-300) if len(ends) else 1.0, label)


def logarithmic(low: float, high: float, label: str, room: float = 2) -> Scale:
    return Scale(max(low / room, 1e-307), max(min(high, 1e307) * room, 1e-306), label, True)
