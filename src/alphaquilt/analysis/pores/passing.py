"""The largest sphere that can go on for ever along each axis of a box."""

import numpy as np

from alphaquilt.analysis.pores.structure import CellGraph, Structure, joined
from alphaquilt.numerics.arrays import Floats


def passing_radii(structure: Structure, graph: CellGraph, probe: float) -> tuple[Floats, CellGraph]:
    """Along each of the box's vectors as it was given, and the graph of the widest of them.

    `graph` is that of the `probe`. Every triangulation bounds a radius from above, by the gaps in
    its triangles. That of a probe which is too wide gives less than the probe, so the bounds fall
    until one is its own probe's.
    """
    bounds, is_settled, widest = np.full(3, np.inf), np.zeros(3, np.bool_), graph
    while True:
        bounds = np.minimum(bounds, _bounds(structure, graph))
        is_settled |= (np.abs(bounds - probe) <= structure.tolerance) | (bounds == 0)
        if abs(bounds.max() - probe) <= structure.tolerance:
            widest = graph
        # Spheres of one radius have the same triangulation for every probe.
        if is_settled.all() or not np.ptp(structure.radii):
            return bounds, widest
        probe = bounds[~is_settled].max()
        graph = structure.graph(probe)


def _bounds(structure: Structure, graph: CellGraph) -> Floats:
    gaps = graph.gaps
    opened = np.flatnonzero(gaps > 0)
    opened = opened[np.argsort(-gaps[opened])]
    found, space = joined(graph, opened), structure.space
    advances = found.turns @ np.rint(space.cell @ np.linalg.inv(space.walls)) != 0
    return (gaps[opened[found.closing], None] * advances).max(axis=0, initial=0)
