"""From a crystal's sites to one structure: each place once, and no atoms that cannot coexist."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from alphaquilt.errors import counted
from alphaquilt.reading.boxes import Box
from alphaquilt.reading.faults import fault, in_doubt
from alphaquilt.reading.formats.batches import ANGSTROM, DEPOSITED
from alphaquilt.reading.formats.structures.atoms import Texts, axes_of
from alphaquilt.reading.formats.structures.elements import covalent_radii
from alphaquilt.reading.formats.structures.molecules import atom_table
from alphaquilt.reading.formats.structures.symmetry import P1, Symmetry, moved, near_pairs
from alphaquilt.reading.options import Options, parse_box, setting
from alphaquilt.reading.table import Doubles, Mask, Table

# In angstroms. Nearer atoms are one, and those nearer than the second differ only by rounding.
_ONE_PLACE, _ROUNDING = 0.4, 0.1
# No bond is as short as this share of the sum of covalent radii.
_CLASH = 0.65
_FULL = 0.99
# In cubic angstroms. The most porous frameworks have about half as much for each atom.
MOST_ROOM = 300
MAX_ATOMS = 20_000_000


@dataclass(frozen=True)
class Sites:
    """As a file lists them. `minor` marks the parts of a disordered group other than the first."""

    names: Texts
    elements: Texts
    fractions: Doubles
    occupancy: Doubles
    dummy: Mask
    minor: Mask
    # What the file says that the whole cell has, where it does.
    multiplicity: Doubles | None = None
    formula: Mapping[str, float] = field(default_factory=dict)
    formula_units: float = np.nan

    @staticmethod
    def plain(names: Texts, elements: Texts, fractions: Doubles) -> "Sites":
        none = np.zeros(len(names), np.bool_)
        return Sites(names, elements, fractions, np.ones(len(names)), none, none)


class CellAtoms(NamedTuple):
    """Each is an image of a site under an operation. Dummy sites are not among them."""

    site: NDArray[np.intp]
    operation: NDArray[np.intp]
    fractions: Doubles
    # Of all that share the place.
    occupancy: Doubles
    # The number of places that the sites of several elements share.
    shared: int


def expanded(name: object, sites: Sites, vectors: Doubles, symmetry: Symmetry) -> CellAtoms:
    """Of atoms in one place the most occupied stays, and a listed one before a copy."""
    real, order = np.flatnonzero(~sites.dummy), len(symmetry.operations)
    check_count(name, len(real) * order)
    images = moved(sites.fractions[real], symmetry.operations).transpose(1, 0, 2) % 1 % 1
    # A special position has up to 192 images in one place, which would make too many pairs.
    keys = np.rint(images * 1e4).astype(np.int64) % 10**4 @ [1, 10**4, 10**8]
    first = np.unique(keys + real[:, None] * 10**12, return_index=True)[1]
    first.sort()
    site, operation, fractions = real[first // order], first % order, images.reshape(-1, 3)[first]
    occupancy = sites.occupancy[site]
    rank = np.lexsort((operation > 0, -occupancy, sites.minor[site])).argsort()
    i, j, distances = near_pairs(fractions, vectors, _ONE_PLACE)
    winner, loser = np.where(rank[i] < rank[j], (i, j), (j, i))
    # A row that is simply repeated is a duplicate point, as in any table.
    repeated = (sites.fractions[site[i]] == sites.fractions[site[j]]).all(axis=1)
    repeated &= (order == 1) & (occupancy[loser] >= _FULL)
    kept = np.ones(len(site), np.bool_)
    kept[loser[~repeated]] = False
    unlike = sites.elements[site[i]] != sites.elements[site[j]]
    sharing = kept[winner] & ~kept[loser] & (unlike | (distances > _ROUNDING))
    places, others = np.unique([winner[sharing], site[loser[sharing]]], axis=1)
    occupancy = occupancy + np.bincount(places, sites.occupancy[others], len(site))
    shared = len(np.unique(winner[sharing & unlike]))
    return CellAtoms(
        site[kept], operation[kept], fractions[kept], occupancy[kept].clip(0, 1), shared
    )


def check_count(name: object, atoms: int) -> None:
    if atoms > MAX_ATOMS:
        problem = f"its copies would have {atoms:,} atoms, and the limit is {MAX_ATOMS:,}"
        raise fault(name, f"{problem}. Set dataset={DEPOSITED} for those that it lists.")


def clashes(
    fractions: Doubles, elements: Texts, vectors: Doubles
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The pairs of atoms that are too near to be there together."""
    radii = _CLASH * covalent_radii(elements)
    i, j, distances = near_pairs(fractions, vectors, 2 * radii.max(initial=0))
    near = distances < radii[i] + radii[j]
    return i[near], j[near]


def crystal_table(
    name: object,
    sites: Sites,
    box: Box,
    candidates: Sequence[Symmetry],
    options: Options,
) -> Table:
    """`candidates` are the symmetries that the file can mean."""
    if not (placed := np.isfinite(sites.fractions).all(axis=1) | sites.dummy).all():
        problem = f"the site {str(sites.names[placed.argmin()])!r} has no three coordinates"
        raise fault(name, f"{problem}. Mend its row, or remove it.")
    vectors, as_listed = np.array(box.vectors), options.dataset == DEPOSITED
    symmetry = P1 if as_listed else _meant(name, sites, vectors, candidates)
    cell = expanded(name, sites, vectors, symmetry)
    further = _further_locations(sites, cell, vectors)
    if options.flagged == "drop" and 0 < (most := cell.occupancy.max(initial=0)) < 0.5:
        problem = f"no site has an occupancy above {most:g}, so no one structure has these atoms"
        raise fault(
            name, f"{problem}. Give an ordered model, or set flagged=keep to take them all."
        )
    dummies = np.flatnonzero(sites.dummy)
    site = np.concatenate([cell.site, dummies])
    xyz = np.concatenate([cell.fractions, sites.fractions[dummies] % 1]) @ vectors
    columns = {
        "atom_label": sites.names[site],
        "element": sites.elements[site],
        **axes_of(xyz),
        "site_occupancy": np.concatenate([cell.occupancy, sites.occupancy[dummies]]),
        "name": sites.names[site],
        "alternative": np.concatenate([further, np.zeros(len(dummies), np.bool_)]),
        "dummy": sites.dummy[site],
    }
    # The listed sites of a crystal with symmetry do not fill its cell.
    fills = not as_listed or parse_box(options.box) == "file"
    fills = fills or all(len(candidate.operations) == 1 for candidate in candidates)
    rows = [(columns, box if fills else None)]
    table = atom_table(name, partial(iter, rows), ANGSTROM, crystal=fills)
    return replace(table, length=len(site), taken=_taken(sites, cell, symmetry, further))


def _taken(sites: Sites, cell: CellAtoms, symmetry: Symmetry, further: Mask) -> list[str]:
    lines, listed = [], int(np.count_nonzero(~sites.dummy))
    if (cell.operation > 0).any():
        lines.append(
            f"Filled the cell by the symmetry {symmetry.name}: {counted(len(cell.site), 'atom')} "
            f"from {counted(listed, 'site')} (undo: dataset={DEPOSITED})."
        )
    elif len(cell.site) < listed and not cell.shared:
        lines.append(f"Took each place once: {len(cell.site):,} of the {listed:,} sites listed.")
    if cell.shared:
        places = counted(cell.shared, "shared site")
        lines.append(f"Took one atom for each of {places}, of the element with most occupancy.")
    if partly := int(np.count_nonzero((cell.occupancy < _FULL) & ~further)):
        least = cell.occupancy[~further].min()
        lines.append(
            f"Took a whole atom at each of {counted(partly, 'partly occupied site')}, with "
            f"site_occupancy down to {least:.2g}."
        )
    return lines


def _further_locations(sites: Sites, cell: CellAtoms, vectors: Doubles) -> Mask:
    """The minor parts, and partly occupied sites too near to one that is more occupied."""
    further = sites.minor[cell.site]
    partly = np.flatnonzero((cell.occupancy < _FULL) & ~further)
    if len(partly) < 2:
        return further
    partly = partly[np.lexsort((cell.operation[partly], -cell.occupancy[partly]))]
    pairs = clashes(cell.fractions[partly], sites.elements[cell.site[partly]], vectors)
    for better, worse in partly[np.unique(np.sort(pairs, axis=0), axis=1)].T.tolist():
        further[worse] |= not further[better]
    return further


def _meant(
    name: object, sites: Sites, vectors: Doubles, candidates: Sequence[Symmetry]
) -> Symmetry:
    """The one that the rest of the file bears out."""
    if len(candidates) == 1:
        return candidates[0]
    left = [(symmetry, expanded(name, sites, vectors, symmetry)) for symmetry in candidates]
    tests: list[Callable[[CellAtoms], bool]] = [
        partial(_has_no_clash, sites, vectors),
        partial(_has_multiplicities, sites),
        partial(_has_formula, sites),
        lambda cell: abs(np.linalg.det(vectors)) < MOST_ROOM * len(cell.site),
    ]
    for test in tests:
        left = [pair for pair in left if test(pair[1])] or left
    if len(left) == 1 or not any(cell.operation.any() for _, cell in left):
        return left[0][0]
    offers = " or ".join(
        f"{setting('dataset', symmetry.name)} for {counted(len(cell.site), 'atom')}"
        for symmetry, cell in left
    )
    problem = "it does not say which origin its space group has"
    if len(left[0][0].operations) != len(left[-1][0].operations):
        problem = "it lists fewer symmetry operations than its space group has"
    choices = [{"dataset": symmetry.name} for symmetry, _ in left]
    raise in_doubt(name, f"{problem}, and each reading is another crystal. Set {offers}.", choices)


def _has_no_clash(sites: Sites, vectors: Doubles, cell: CellAtoms) -> bool:
    full = cell.occupancy >= _FULL
    return not len(clashes(cell.fractions[full], sites.elements[cell.site[full]], vectors)[0])


def _has_multiplicities(sites: Sites, cell: CellAtoms) -> bool:
    counts = np.bincount(cell.site, minlength=len(sites.names))
    # A site that shares the place of another has no atoms of its own.
    return sites.multiplicity is not None and all((counts == sites.multiplicity) | (counts == 0))


def _has_formula(sites: Sites, cell: CellAtoms) -> bool:
    """Hydrogen is often in the formula and not among the sites."""
    heavy = {symbol: n for symbol, n in sites.formula.items() if symbol not in ("H", "D") and n}
    if not heavy:
        return False
    elements = sites.elements[cell.site]
    if cell.shared:
        total = cell.occupancy[np.isin(elements, list(heavy))].sum()
        units = np.array([total / sum(heavy.values())])
    else:
        units = np.array([cell.occupancy[elements == key].sum() / n for key, n in heavy.items()])
    stated = sites.formula_units if sites.formula_units > 0 else units.mean()
    return bool(np.allclose(units, stated, rtol=0.05))
