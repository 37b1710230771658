import io

import numpy as np
import pytest
from PIL import Image

from alphaquilt.report.drawing.png import png
from alphaquilt.report.drawing.scene import Shades


@pytest.mark.parametrize(("top", "bits"), [(0, 1), (1, 1), (2, 2), (4, 4), (15, 4), (16, 8)])
@pytest.mark.parametrize("shape", [(1, 1), (5, 13), (40, 64)])
def test_pillow_reads_each_level_as_its_opacity(top, bits, shape):
    levels = np.random.default_rng(0).integers(0, top + 1, shape[::-1], np.uint8).T
    levels[0, 0] = top
    data = png(Shades(levels, "#102030", opaque=16))
    Image.open(io.BytesIO(data)).verify()
    pixels = np.asarray(Image.open(io.BytesIO(data)).convert("RGBA"))
    assert (pixels[..., :3] == (0x10, 0x20, 0x30)).all()
    np.testing.assert_array_equal(pixels[..., 3], levels.astype(int) * 255 // 16)
    assert data[24] == bits
