"""Where values go along an axis.

Logarithms are taken here and drawn on plain axes, so that densities have square pixels.
"""

from typing import NamedTuple

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter

from alphaquilt.numerics.arrays import Floats, Ints

# Bars whose deaths span more than this factor cannot all be seen on a linear axis.
_LINEAR_SPAN = 100
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def tick_label(value: float) -> str:
    if not value or 1e-3 <= abs(value) < 1e5:
        return f"{value:,g}"
    digits, exponent = f"{value:.4e}".split("e")
    power = f"10{str(int(exponent)).translate(_RAISED)}"
    return power if float(digits) == 1 else f"{float(digits):g}\u00d7{power}"


class Scale(NamedTuple):
    low: float
    high: float
    is_logarithmic: bool

    @property
    def limits(self) -> tuple[float, float]:
        low, high = self.place(np.array([self.low, self.high]))
        return low, high

    def place(self, values: Floats | Ints) -> Floats:
        """What is below the scale goes at its start."""
        raised = np.maximum(values, self.low)
        return np.log10(raised) if self.is_logarithmic else raised

    def mark(self, axis: Axis, label: str) -> None:
        if not self.is_logarithmic:
            axis.set_major_formatter(FuncFormatter(lambda value, _: tick_label(value)))
            axis.set_label_text(label)
            return
        low, high = self.limits
        powers = np.arange(np.floor(low), high, np.ceil((high - low) / 6))
        values = np.outer(10.0**powers, (1, 2, 5) if high - low < 2 else (1,)).ravel()
        values = values[(values >= self.low) & (values <= self.high)]
        axis.set_ticks(np.log10(values), [tick_label(value) for value in values])
        axis.set_label_text(f"{label}, log scale")


def scale_for(bars: Floats, smallest: float = np.inf) -> Scale:
    """One that shows all these bars and, if it is logarithmic, reaches down to `smallest`."""
    ends = bars[np.isfinite(bars) & (bars > 0)]
    deaths = bars[np.isfinite(bars[:, 1]), 1]
    if len(deaths) and deaths.max() / _LINEAR_SPAN > deaths.min():
        return logarithmic(min(ends.min(), smallest), ends.max())
    return Scale(0.0, 1.06 * ends.max() if len(ends) else 1.0, False)


def logarithmic(low: float, high: float) -> Scale:
    return Scale(max(low / 2, 1e-307), max(min(high, 1e307) * 2, 1e-306), True)
