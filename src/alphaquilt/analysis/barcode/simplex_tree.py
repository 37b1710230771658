"""Alpha complexes as GUDHI's simplex trees, whose vertices are input rows."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from alphaquilt.algebra.complexes import Complex
from alphaquilt.analysis.barcode.complexes import whole_mesh
from alphaquilt.analysis.barcode.space import space_in
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Floats, Ints


def piece_tree(piece: Complex) -> Any:
    vertices = np.arange(len(piece.rows))[:, None]
    tables = vertices, piece.edges, piece.triangles
    values = np.zeros(len(vertices)), piece.edge_values, piece.triangle_values
    return _tree(piece.rows, zip(tables, values, strict=True))


def whole_tree(store: Store) -> Any:
    """A tree holds the whole complex, so its points are triangulated again as one zone."""
    from alphaquilt.engines.gluing.geometry.alpha import alpha_complex

    space = space_in(store)
    if space.is_boxed:
        raise AlphaquiltError(
            "In a periodic box, two simplices may have the same rows, which a simplex tree cannot "
            "hold. Use box=none for the complex of the points alone."
        )
    zones = range(len(store.load("partition", part="counts")))
    parts = zip(*(space.points(store, zone) for zone in zones), strict=True)
    xy, rows, weights = map(np.concatenate, parts)
    # Of points at one place, the first row is the vertex.
    order = np.argsort(rows, kind="stable")
    mesh = whole_mesh(xy[order], weights[order])
    tables, _, values = alpha_complex(mesh.points, mesh.cells)
    # The vertices past the points lie at infinity.
    finite = [np.flatnonzero(table[:, -1] < len(mesh.rows)) for table in tables]
    found = ((table[k], own[k]) for table, own, k in zip(tables, values, finite, strict=True))
    return _tree(rows[order][mesh.rows], found)


def _tree(rows: Ints, simplices: Iterable[tuple[Ints, Floats]]) -> Any:
    """The simplices come by dimension, as places among the rows, with their values."""
    import gudhi

    if rows.max(initial=0) >= 2**31:
        raise AlphaquiltError(
            "This cloud has input rows past 2^31, which GUDHI cannot number. Read the simplices "
            "from a zone's complex.h5 or mesh.h5 instead."
        )
    rows, tree = rows.astype(np.int32), gudhi.SimplexTree()
    for table, values in simplices:
        tree.insert_batch(rows[table].T, values)
    return tree
