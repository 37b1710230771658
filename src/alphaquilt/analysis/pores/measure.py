"""From spheres, or from a cloud's records, to its pores."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.analysis.pores.fitting import largest_spheres
from alphaquilt.analysis.pores.passing import passing_radii
from alphaquilt.analysis.pores.regions import regions_of
from alphaquilt.analysis.pores.structure import Structure
from alphaquilt.artifacts.atoms import atoms_in
from alphaquilt.artifacts.pores import MOST_ATOMS_UNASKED, Pores, PoreSpheres, check_atom_count
from alphaquilt.engines.common.run import Store
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.arrays import Ints


def measure_pores(
    points: ArrayLike,
    radii: ArrayLike,
    box: ArrayLike | None = None,
    probe: float | None = None,
    lining: Callable[[Ints], str] = lambda rows: "",
) -> Pores:
    """The pores among spheres at (n, 3) `points`, which have one radius or n `radii`.

    A periodic `box` is its sides or a matrix of row vectors, with 0 for an open direction. `probe`
    is a radius. `lining` names the atoms at some rows of the points.
    """
    if probe is not None and not (isinstance(probe, int | float | np.number) and 0 <= probe < 1e75):
        raise AlphaquiltError(f"probe={probe!r} is not a radius. Use a number, such as 1.4.")
    structure = Structure(points, radii, box)
    # With no probe, any triangulation will do for a start. Few windows are much narrower than this.
    start = float(structure.radii.max() if probe is None else probe)
    graph = structure.graph(start)
    regions = None if probe is None else regions_of(structure, graph, start, lining)
    if not structure.is_closed:
        return Pores(None, regions)
    if regions and len(regions.lcd):
        lcd = regions.lcd.max()
    else:
        lcd = 2 * largest_spheres(structure, graph, np.zeros(len(graph.cells), np.int64), 1)[0, 3]
    pld, volume = 2 * passing_radii(structure, graph, start), np.linalg.det(structure.space.walls)
    return Pores(PoreSpheres(float(lcd), pld, abs(float(volume))), regions)


def pores_in(store: Store, probe: float | None = None, name: str = "The cloud") -> Pores:
    """Of the cloud whose partition and points are in the store.

    With no probe it never fails: a cloud that cannot have pores gets a record without any.
    """
    partition = store.load("partition")
    space, count = space_of(partition), int(partition.counts.sum())
    has_radii = space.is_weighted and partition.weights[0] >= 0
    if probe is None:
        if not (has_radii and len(space.cell) == 3):
            return Pores()
        if count > MOST_ATOMS_UNASKED:
            return Pores(note=f"Set probe for the pores of over {MOST_ATOMS_UNASKED:,} atoms.")
    if space.dimensions != 3:
        raise AlphaquiltError(f"{name} is planar, and pores are in space. Leave out probe.")
    if space.is_weighted and not has_radii:
        raise AlphaquiltError(f"{name} has negative weights, and probe needs radii. Set radii.")
    check_atom_count(count, name)

    zones = (space.points(store, zone) for zone in np.flatnonzero(partition.counts).tolist())
    xyz, rows, weights = map(np.concatenate, zip(*zones, strict=True))
    order, atoms = np.argsort(rows), atoms_in(store)
    rows = rows[order].astype(np.int64)
    structure = space.shown(xyz[order]), np.sqrt(weights[order]), space.box
    pores = measure_pores(*structure, probe, lambda some: atoms.lining(rows[some]) if atoms else "")
    if regions := pores.regions:
        regions = replace(regions, rows=rows[regions.rows], centre=space.shown(regions.centre))
    return replace(pores, regions=regions)
