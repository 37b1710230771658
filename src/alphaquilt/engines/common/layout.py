"""How many zones a cloud is cut into."""

import math
import re
from typing import NamedTuple

from alphaquilt.errors import AlphaquiltError

MAX_ZONES = 16_384
# A zone numbers its half-edges in 31 bits, and there are six a point.
MAX_POINTS_PER_ZONE = 300_000_000

# By dimensions. Such a zone peaks under 1 GB, and takes long enough to be worth a job's start-up.
_POINTS_PER_ZONE = {2: 1_000_000, 3: 300_000}
_SINGLE_ZONE_BELOW = 20_000
# Such a zone is as quick for each point, so a cloud takes them until it has one for every core.
_POINTS_PER_GLUED_ZONE, _MANY_CORES = 500_000, 4096

# Of the tree in which zones are glued, not counting the zones themselves.
LEVELS = 3
_HALVINGS = 3


class Layout(NamedTuple):
    """The paper's engine numbers zones column by column: zone = column * rows + row.

    Of an automatic layout only the size is settled until the partition has seen the points.
    """

    columns: int
    rows: int
    is_automatic: bool = False
    layers: int = 1

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.columns, self.rows, self.layers

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def fitted(self, *sides: float) -> "Layout":
        """For a cloud of this shape. Cutting a long one lengthwise would make much of it border."""

        def size_of_cuts(layout: Layout) -> float:
            faces = (math.prod(sides[:i] + sides[i + 1 :]) for i in range(len(sides)))
            return sum((count - 1) * face for count, face in zip(layout.shape, faces, strict=False))

        if any(count > 1 for count in self.shape[len(sides) :]):
            raise AlphaquiltError(
                f"zones={self} has layers, but the points are in the plane. Use "
                f"zones={self.columns}x{self.rows}, or dimensions=3."
            )
        if not self.is_automatic:
            return self
        divisors = [n for n in range(1, self.size + 1) if self.size % n == 0]
        layouts = (
            Layout(columns, self.size // (columns * layers), True, layers)
            for layers in (divisors if len(sides) == 3 else [1])
            for columns in divisors
            if self.size % (columns * layers) == 0
        )
        best = min(layouts, key=size_of_cuts)
        return best if 2 * size_of_cuts(best) < size_of_cuts(self) else self

    def span(self, level: int) -> int:
        """How many consecutive zones a node of the tree of joins has. Level 0 is the zones."""
        return 1 << self.depth(level)

    def depth(self, level: int) -> int:
        """How often the zones of such a node can be halved.

        The last join is the largest, so it is the two below it that take more than eight nodes.
        """
        spare = max((self.size - 1).bit_length() - LEVELS * _HALVINGS, 0)
        return level * _HALVINGS + (0, (spare + 1) // 2, spare, spare)[min(level, LEVELS)]

    def node(self, zone: int, level: int) -> range:
        first = zone - zone % self.span(level)
        return range(first, min(first + self.span(level), self.size))

    def __str__(self) -> str:
        return "x".join(map(str, self.shape[: 3 if self.layers > 1 else 2]))


def parse_layout(text: str) -> Layout:
    """The layout written as COLUMNSxROWS, or COLUMNSxROWSxLAYERS."""
    match = re.fullmatch(r"([0-9]{1,9})[xX]([0-9]{1,9})(?:[xX]([0-9]{1,9}))?", str(text).strip())
    columns, rows, layers = map(int, match.groups(1)) if match else (0, 0, 0)
    layout = Layout(columns, rows, layers=layers)
    if layout.size == 0:
        raise AlphaquiltError(
            f"zones={text} is not a layout. Use auto, or COLUMNSxROWS as in 4x4, or 4x4x4 in space."
        )
    if layout.size > MAX_ZONES:
        raise AlphaquiltError(
            f"zones={text} makes {layout.size:,} zones, and the limit is {MAX_ZONES:,}. "
            "Use fewer, or zones=auto."
        )
    return layout


def layout_in_files(points: int, dimensions: int, is_glued: bool) -> Layout:
    """Glued zones are smaller, as their borders cost no single job its memory."""
    wanted = min(points // _POINTS_PER_GLUED_ZONE, _MANY_CORES) if is_glued else 0
    return automatic_layout(points, max(wanted, 2), dimensions)


def automatic_layout(points: int, at_least: int = 2, dimensions: int = 2) -> Layout:
    """The smallest layout near a square or a cube whose zones are of a comfortable size."""
    shape = [1, 1, 1]
    wanted = min(max(points / _POINTS_PER_ZONE[dimensions], at_least), MAX_ZONES)
    while points >= _SINGLE_ZONE_BELOW and math.prod(shape) < wanted:
        shape[shape.index(min(shape[:dimensions]))] += 1
    # No cube has quite the most zones.
    shape[0] -= math.prod(shape) > MAX_ZONES
    return Layout(shape[0], shape[1], True, shape[2])
