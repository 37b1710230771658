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
    spheres, widest = None, None
    if structure.is_closed:
        passing, roomy = passing_radii(structure, graph, start)
        (widest,) = largest_spheres(structure, roomy, np.zeros(len(roomy.cells), np.int64), 1)
        spheres = PoreSpheres(2 * float(widest[3]), 2 * passing, structure.space.volume)
    if probe is None:
        return Pores(spheres)
    return Pores(spheres, regions_of(structure, graph, start, lining, widest))


def pores_asked(store: Store, probe: float | None, name: str) -> Pores:
    """As `pores_in`, but a cloud that cannot have pores is refused."""
    partition = store.load("partition")
    space = space_of(partition)
    if space.dimensions != 3:
        raise AlphaquiltError(f"{name} is planar, and pores are in space. Leave out probe.")
    if partition.point_kind == "atoms" and not space.is_weighted:
        raise AlphaquiltError(f"{name} is of atoms that have no size. Give radii, such as vdw.")
    if partition.weights[0] < 0:
        raise AlphaquiltError(f"{name} has negative weights, and pores need radii. Set radii.")
    if probe is None and len(space.cell) < 3:
        raise AlphaquiltError(
            f"{name} is not in a box that is periodic in all directions, so any sphere fits "
            "outside it. For its cavities, give the radius of a probe, such as 1.4."
        )
    check_atom_count(int(partition.counts.sum()), name)
    (xyz, rows, weights), atoms = space.all_points(store), atoms_in(store)
    structure = space.shown(xyz), np.sqrt(weights), space.box
    pores = measure_pores(*structure, probe, lambda some: atoms.lining(rows[some]) if atoms else "")
    if regions := pores.regions:
        regions = replace(regions, rows=rows[regions.rows], centre=space.shown(regions.centre))
    return replace(pores, regions=regions)


def pores_in(store: Store, probe: float | None = None, name: str = "The cloud") -> Pores:
    """Of the cloud whose partition and points are in the store.

    With no probe it never fails: a cloud that has no radii or no whole box gets an empty record.
    """
    if probe is None:
        partition = store.load("partition")
        space = space_of(partition)
        if not (space.is_weighted and len(space.cell) == 3 and partition.weights[0] >= 0):
            return Pores()
        if partition.counts.sum() > MOST_ATOMS_UNASKED:
            return Pores(note=f"Set probe for the pores of over {MOST_ATOMS_UNASKED:,} atoms.")
    return pores_asked(store, probe, name)
