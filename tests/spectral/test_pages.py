"""The stored first and second pages, against ranks by brute force."""

from itertools import combinations

import clouds
import h5py
import numpy as np
import oracles
import pytest
import scipy.sparse
from oracles import alive, boundaries, cycles, rank_modulo

from alphaquilt.algebra.sparse import from_entries, total

CASES = {
    "uniform": (clouds.uniform(130), "3x3", "balanced"),
    "circle": (clouds.noisy_circle(100, noise=0.15), "2x2", "grid"),
    "clusters": (clouds.clustered(90), "4x2", "balanced"),
    "thin": (clouds.uniform(90) * (0.02, 1), "4x1", "balanced"),
    "twelve": (clouds.TWELVE, "3x3", "grid"),
    "sixteen": (clouds.SIXTEEN, "2x2", "grid"),
}


class Case:
    """A run's files, and the cover worked out afresh from GUDHI's triangulation."""

    def __init__(self, points, zones, partition, folder):
        sample = clouds.sample_of(points, folder, zones, partition=partition)
        self.files, self.zones = clouds.run_to_files(sample), range(sample.zones.size)
        simplices = oracles.alpha_filtration(points)
        values = oracles.exact_alpha_values(points, simplices)
        home = {r: z for z in self.zones for r in self.files.load("points", z).rows.tolist()}
        self.cover = [oracles.papers_cover(values, home, zone) for zone in self.zones]
        times = sorted(set(values.values()))
        self.times = [*times[:: len(times) // 14], times[-1]]

    def piece(self, zones):
        first, *others = (self.cover[zone] for zone in zones)
        return {s: value for s, value in first.items() if all(s in other for other in others)}

    def term(self, size, chains, t, dimension):
        """Chains of every piece of `size` zones, each simplex labelled with its piece."""
        return [
            [(zones, simplex) for simplex in chain]
            for zones in combinations(self.zones, size)
            for chain in chains(self.piece(zones), t, dimension)
        ]

    def first_page(self, zone):
        return h5py.File(self.files.path / f"zones/{zone}/first_page.h5")


def d1(chains):
    return [[(face, s) for zones, s in chain for face in oracles.faces(zones)] for chain in chains]


def matrix(group):
    parts = group["data"][:], group["indices"][:], group["indptr"][:]
    return scipy.sparse.csc_array(parts, shape=group.attrs["shape"]).toarray().astype(int)


def matrix_rank(dense):
    return rank_modulo([np.flatnonzero(column).tolist() for column in dense.T], [])


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory):
    return Case(*CASES[request.param], tmp_path_factory.mktemp(request.param))


@pytest.mark.parametrize("dimension", [0, 1])
def test_barcodes_of_zones_and_intersections(case, dimension):
    name = f"H{dimension}"
    for zone in case.zones:
        with case.first_page(zone) as file:
            bars = [file[f"{part}/{name}/bars"][:] for part in ("sent/zone", "withheld")]
            expected = oracles.filtration_bars(case.cover[zone])[dimension]
            np.testing.assert_array_equal(oracles.standard(np.concatenate(bars)), expected)
            for family in (file["sent/pairs"], file["sent/triples"]):
                for j, zones in enumerate(family["zones"][:]):
                    bars = family[f"{name}/bars"][:][family[f"{name}_piece"][:] == j]
                    expected = oracles.filtration_bars(case.piece(zones))[dimension]
                    np.testing.assert_array_equal(oracles.standard(bars), expected)


@pytest.mark.parametrize("dimension", [0, 1])
@pytest.mark.parametrize(
    ("inclusion", "small", "large"),
    [("pairs_in_zone", "pairs", "zone"), ("triples_in_pairs", "triples", "pairs")],
)
def test_inclusion_matrices_have_the_ranks_of_the_inclusions(
    case, inclusion, small, large, dimension
):
    name = f"H{dimension}"
    for zone in case.zones:
        with case.first_page(zone) as file:
            stored = matrix(file[f"sent/{inclusion}/{name}"])
            source, target = (
                (g["zones"][:].tolist(), g[f"{name}/bars"][:], g[f"{name}_piece"][:])
                for g in (file[f"sent/{small}"], file[f"sent/{large}"])
            )
        for i, inner in enumerate(source[0]):
            for j, outer in enumerate(target[0]):
                block = stored[target[2] == j][:, source[2] == i]
                if not set(outer) < set(inner):
                    assert not block.any()
                    continue
                rows, columns = target[1][target[2] == j], source[1][source[2] == i]
                inside, around = case.piece(inner), case.piece(outer)
                for s, t in zip(case.times[1::2], case.times[2::2], strict=False):
                    for later in (s, t):
                        expected = rank_modulo(
                            cycles(inside, s, dimension), boundaries(around, later, dimension)
                        )
                        found = block[alive(rows, later)][:, alive(columns, s)]
                        assert matrix_rank(found) == expected


@pytest.mark.parametrize(("kind", "term", "q"), [("row0", "E2_0_0", 0), ("row1", "E2_0_1", 1)])
def test_the_first_column_of_the_second_page(case, kind, term, q):
    withheld = [case.files.load("first_page", z, f"withheld/H{q}/bars") for z in case.zones]
    bars = np.concatenate([case.files.load(kind, part=f"{term}/bars"), *withheld])
    for s, t in zip(case.times * 2, case.times + case.times[1:], strict=False):
        relations = case.term(1, boundaries, t, q) + d1(case.term(2, cycles, t, q))
        assert alive(bars, s, t).sum() == rank_modulo(case.term(1, cycles, s, q), relations)


def test_e2_1_0(case):
    with h5py.File(case.files.path / "second_page/row0.h5") as file:
        bars = file["E2_1_0/bars"][:]
    np.testing.assert_array_equal(bars, oracles.standard(bars))
    for s, t in zip(case.times * 2, case.times + case.times[1:], strict=False):
        vertices, bits = case.term(2, cycles, s, 0), oracles.Chains()
        edges = case.term(1, boundaries, s, 0)
        sums = oracles.dependencies([bits.of(chain) for chain in edges + d1(vertices)])
        kernel = [[vertices[i - len(edges)][0] for i in used if i >= len(edges)] for used in sums]
        relations = case.term(2, boundaries, t, 0) + d1(case.term(3, cycles, t, 0))
        assert alive(bars, s, t).sum() == rank_modulo(kernel, relations)


def test_a_triple_reaches_the_zone_alike_through_either_pair():
    """Ranks alone would not tell of bases that differ between two matrices."""
    checked = 0
    for seed in range(10):
        home = np.random.default_rng(seed).integers(0, 4, 150)
        run = clouds.run_scattered(clouds.uniform(150, seed), home, 4, until="first_page")
        for sent in run.each_zone("first_page", "sent"):
            for name in ("H0", "H1"):
                step = getattr(sent.triples_in_pairs, name)
                both = getattr(sent.pairs_in_zone, name) @ step
                deaths = getattr(sent.zone, name).bars[both.indices, 1]
                assert (deaths <= getattr(sent.triples, name).bars[both.owners, 0]).all()
                checked += len(step.indices)
    assert checked > 1000


def thin_zones(count):
    run = clouds.run_in_memory(clouds.uniform(count) * (1e-6, 1), "4x1", until="first_page")
    return list(run.each_zone("first_page", "sent"))


def test_an_h0_generator_is_its_vertex_plus_its_parent_on_both_sides_of_an_inclusion():
    def as_vertices(homology, height):
        vertex, children = homology.in_zone, np.flatnonzero(homology.parent >= 0)
        rows = np.concatenate([vertex, vertex[homology.parent[children]]])
        columns = np.concatenate([np.arange(len(vertex)), children])
        return from_entries(rows, columns, height, len(vertex))

    for sent in thin_zones(400):
        assert (~sent.pairs.H0.dies & (sent.pairs.parent >= 0)).any()
        zone, pairs = (as_vertices(part, len(sent.zone.H0)) for part in (sent.zone, sent.pairs))
        assert not total(zone @ sent.pairs_in_zone.H0, pairs).indices.size


def test_inclusions_stay_sparse_where_intersections_fall_into_many_components():
    for sent in thin_zones(20_000):
        assert (~sent.pairs.H0.dies).sum() > 500
        for inclusion in (sent.pairs_in_zone.H0, sent.triples_in_pairs.H0):
            assert len(inclusion.indices) < 20 * inclusion.width
