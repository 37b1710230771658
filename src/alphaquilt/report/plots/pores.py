"""What passes through each structure of a cohort, against what fits in it."""

from collections.abc import Sequence

import numpy as np

from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.drawing.scales import Scale
from alphaquilt.report.drawing.scene import BLUE, PALE, Dots, Lines, Scene

_SIZE = 380, 380
# More dots than this are drawn smaller.
_FEW = 200


def screening_scene(
    spheres: Floats, clouds: Sequence[int], tints: Sequence[str], unit: str
) -> Scene:
    """`spheres` has the lcd and the pld of each of the clouds, in that unit."""
    top = 1.05 * float(spheres.max()) or 1.0
    diagonal = Lines([np.array([[0, 0], [top, top]])], PALE, 1, is_dashed=True)
    dots = Dots(spheres, BLUE, 7 if len(spheres) <= _FEW else 4, links=clouds, tints=tints)
    across, up = (
        Scale(0, top, f"{name} ({unit})") for name in ("lcd, which fits", "pld, which passes")
    )
    return Scene(across, up, _SIZE, (diagonal, dots))
