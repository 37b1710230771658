"""A mesh's alpha complex, which a small cloud finds once for its bars and for its outlines."""

import weakref

import numpy as np

from alphaquilt.engines.gluing.geometry.alpha import AlphaComplex, alpha_complex
from alphaquilt.engines.gluing.records import Mesh
from alphaquilt.numerics.arrays import for_kernel

# Such a complex takes about 15 MB.
_MOST_CELLS = 2**17
_kept: dict[int, AlphaComplex] = {}


def complex_of(mesh: Mesh, keep: bool = False) -> AlphaComplex:
    """The lists are the caller's, but not their arrays. One is kept only while its mesh lives."""
    found = _kept.get(id(mesh))
    if found is None:
        found = alpha_complex(for_kernel(mesh.points, np.float64), for_kernel(mesh.cells, np.int32))
        if keep and len(mesh.cells) <= _MOST_CELLS:
            _kept[id(mesh)] = found
            weakref.finalize(mesh, _kept.pop, id(mesh))
    return AlphaComplex(found.simplices[:], found.boundaries[:], found.values[:])
