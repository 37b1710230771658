"""How many zones a cloud is cut into."""

import re
from typing import NamedTuple

from alphaquilt.errors import AlphaquiltError

MAX_ZONES = 16_384
# A zone numbers its half-edges in 31 bits, and there are six a point.
MAX_POINTS_PER_ZONE = 300_000_000

# A zone of this size peaks well under 1 GB, and takes long enough to be worth a job's start-up.
_POINTS_PER_ZONE = 1_000_000
_SINGLE_ZONE_BELOW = 20_000


class Layout(NamedTuple):
    """Zones are numbered column by column: zone = column * rows + row.

    Of an automatic layout only the size is settled until the partition has seen the points.
    """

    columns: int
    rows: int
    is_automatic: bool = False

    @property
    def size(self) -> int:
        return self.columns * self.rows

    def fitted(self, width: float, height: float) -> "Layout":
        """For a cloud of this shape. Cutting a long one lengthwise would make much of it border."""

        def length_of_cuts(layout: Layout) -> float:
            return (layout.columns - 1) * height + (layout.rows - 1) * width

        if not self.is_automatic:
            return self
        divisors = (n for n in range(1, self.size + 1) if self.size % n == 0)
        best = min((Layout(n, self.size // n, True) for n in divisors), key=length_of_cuts)
        return best if 2 * length_of_cuts(best) < length_of_cuts(self) else self

    def __str__(self) -> str:
        return f"{self.columns}x{self.rows}"


def parse_layout(text: str) -> Layout:
    """The layout written as COLUMNSxROWS."""
    match = re.fullmatch(r"([0-9]{1,9})[xX]([0-9]{1,9})", str(text).strip())
    layout = Layout(int(match[1]), int(match[2])) if match else Layout(0, 0)
    if layout.size == 0:
        raise AlphaquiltError(f"zones={text} is not a layout. Use auto, or COLUMNSxROWS as in 4x4.")
    if layout.size > MAX_ZONES:
        raise AlphaquiltError(
            f"zones={text} makes {layout.size:,} zones, and the limit is {MAX_ZONES:,}. "
            "Use fewer, or zones=auto."
        )
    return layout


def automatic_layout(points: int, at_least: int = 2) -> Layout:
    """The smallest near-square layout whose zones are of a comfortable size."""
    if points < _SINGLE_ZONE_BELOW:
        return Layout(1, 1, is_automatic=True)
    columns = rows = 1
    wanted = min(max(points / _POINTS_PER_ZONE, at_least), MAX_ZONES)
    while columns * rows < wanted:
        columns, rows = (columns + 1, rows) if columns == rows else (columns, rows + 1)
    return Layout(columns, rows, is_automatic=True)
