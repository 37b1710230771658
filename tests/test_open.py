import shutil

import gudhi
import h5py
import numpy as np
import persim
import pytest
import scipy.sparse
from oracles import alpha_filtration, assert_same_bars, papers_cover, tree_bars

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.artifacts.paths import path_of
from alphaquilt.engines.spectral.sequence import SEQUENCE


@pytest.fixture
def results(finished):
    return alphaquilt.open(str(finished.folder))


def test_bars_go_straight_to_gudhi_and_persim(results, finished, points):
    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    tree.compute_persistence()
    for dimension in (0, 1):
        theirs = tree.persistence_intervals_in_dimension(dimension)
        assert gudhi.bottleneck_distance(results.bars(dimension), theirs) < 1e-12
    holes = results.bars(1)
    assert persim.sliced_wasserstein(holes, theirs) < 1e-5
    assert persim.sliced_wasserstein(np.delete(holes, results.longest(1), 0), theirs) > 0.5
    assert np.array_equal(alphaquilt.open(finished.folder / "barcode.h5").bars(1), holes)
    assert results.zones(1, results.longest(1)[0]) == [0, 1, 2, 3]


@pytest.mark.parametrize("zones", [(0,), (3,), (1, 0), (2, 3), (2, 0, 1)])
def test_a_simplex_tree_is_that_piece_of_gudhis_complex(results, finished, points, zones):
    home = np.empty(len(points), int)
    for zone in range(4):
        home[alphaquilt.open(path_of(finished.folder, "points", zone))["rows"]] = zone
    first = np.unique(points, axis=0, return_index=True)[1]
    whole = {tuple(sorted(first[list(s)])): v for s, v in alpha_filtration(points[first]).items()}
    inside = set.intersection(*(set(papers_cover(whole, home, zone)) for zone in zones))

    tree = results.simplex_tree(*zones)
    found = {tuple(simplex): value for simplex, value in tree.get_filtration()}
    assert found
    assert found == pytest.approx({simplex: whole[simplex] for simplex in inside}, rel=1e-14, abs=0)
    for dimension, theirs in enumerate(tree_bars(tree)):
        assert_same_bars(results.bars(dimension, *zones), theirs)


def test_zones_that_do_not_meet_have_an_empty_intersection(run):
    results = alphaquilt.open(run([[x, 0] for x in range(12)], "4x1").folder)
    assert results.simplex_tree(0, 1).num_simplices() == 3
    assert results.simplex_tree(0, 3).num_simplices() == 0
    assert results.bars(0, 0, 3).shape == (0, 2)


@pytest.mark.parametrize("kind", [*SEQUENCE.kinds, "cycles", "holes"])
def test_every_file_gives_what_plain_h5py_finds(finished, kind):
    path = path_of(finished.folder, kind, 0)
    opened = dict(alphaquilt.open(path))
    assert len(opened) > 1
    with h5py.File(path) as file:
        for name, value in opened.items():
            if name not in file:
                assert value == file.attrs[name]
            elif isinstance(node := file[name], h5py.Dataset):
                assert np.array_equal(value, node[:])
            else:
                parts = node["data"][:], node["indices"][:], node["indptr"][:]
                stored = scipy.sparse.csc_array(parts, shape=node.attrs["shape"])
                assert isinstance(value, scipy.sparse.csc_array)
                assert np.array_equal(value.toarray(), stored.toarray())


def test_inclusion_matrices_compose_in_scipy(finished):
    page = alphaquilt.open(finished.folder / "zones/0/first_page.h5")
    twice = page["sent/pairs_in_zone/H0"] @ page["/sent/triples_in_pairs/H0"]
    assert twice.nnz
    assert not (twice.data % 2).any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r, f: r.bars(2), "dimensions 0 and 1"),
        (lambda r, f: r.cycle(10**6), r"cloud has no H1 bar 1000000\. Use 0 to \d+"),
        (lambda r, f: r.simplex_tree(0, 4), "no zone 4. Use 0 to 3"),
        (lambda r, f: r.simplex_tree(0, 1, 2, 3), "up to three zones"),
        (lambda r, f: alphaquilt.open(f / "seam.h5").bars(1), "is a seam file"),
        (lambda r, f: alphaquilt.open(f / "absent.h5"), "no such file"),
        (lambda r, f: alphaquilt.open(f.parent), "Name one such as .*cloud"),
        (lambda r, f: alphaquilt.open(f.parent / "cloud.npy"), "not a stage file"),
    ],
)
def test_mistakes_are_named(results, finished, call, message):
    with pytest.raises(AlphaquiltError, match=message) as error:
        call(results, finished.folder)
    assert "rm " not in str(error.value)


def test_a_file_from_another_zone_is_refused(sample):
    shutil.copy(sample.folder / "zones/1/complex.h5", sample.folder / "zones/0")
    with pytest.raises(AlphaquiltError, match="out of place"):
        alphaquilt.open(sample.folder).simplex_tree(0)


def test_after_keep_results_bars_remain_and_complexes_do_not(slim):
    results = alphaquilt.open(slim.folder)
    assert len(results.bars(1, 0)) > 0
    with pytest.raises(AlphaquiltError, match="keep=all"):
        results.simplex_tree(0)
