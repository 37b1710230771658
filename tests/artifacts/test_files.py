"""Stage files: streaming, plain HDF5, damage, and files from earlier releases."""

import dataclasses
import shutil
import subprocess
from pathlib import Path

import clouds
import h5py
import numpy as np
import oracles
import pytest

import alphaquilt
from alphaquilt import api
from alphaquilt.artifacts import datasets, files
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import read_header
from alphaquilt.artifacts.paths import is_per_zone, path_of
from alphaquilt.engines.common import gather
from alphaquilt.engines.spectral.sequence import SEQUENCE
from alphaquilt.errors import AlphaquiltError
from alphaquilt.given import given_cloud
from alphaquilt.numerics import spool
from alphaquilt.reading import known_points
from alphaquilt.workflow.compute import run_stage

FORMAT_1 = Path(__file__).parents[1] / "release/d7fb461/results/cells"
KINDS = [kind for stage in SEQUENCE.stages.values() for kind in stage.writes]


def leaves(record, prefix=""):
    """Every array and number in a record, under its path in the file."""
    for name, value in vars(record).items():
        if dataclasses.is_dataclass(value):
            yield from leaves(value, f"{prefix}{name}/")
        elif not name.startswith("_"):
            yield prefix + name, value


def assert_same_records(found, expected):
    for (name, a), (_, b) in zip(leaves(found), leaves(expected), strict=True):
        np.testing.assert_array_equal(a, b, name, strict=True)


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    points = clouds.uniform(70_000)
    return points, clouds.run_to_files(
        clouds.sample_of(points, tmp_path_factory.mktemp("l"), "2x1")
    )


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "partition"])
def test_files_hold_what_memory_does_and_plain_h5py_reads_the_same(large, kind):
    points, folder = large
    zone = 1 if is_per_zone(kind) else None
    record = clouds.run_in_memory(points, "2x1").store.load(kind, zone)
    assert_same_records(folder.load(kind, zone), record)
    with h5py.File(path_of(folder.path, kind, zone)) as file:
        assert (file.attrs["stage"], file.attrs["format_version"]) == (kind, 1)
        assert file.attrs["units"] == "squared_radius"
        for name, value in leaves(record):
            if isinstance(value, np.ndarray):
                np.testing.assert_array_equal(file[name][:], value, name)


@pytest.mark.parametrize("dtype", [np.int32, np.int64, np.float64])
@pytest.mark.parametrize("shape", [(1,), (700, 3), (40_000,), (33_000, 2)])
@pytest.mark.parametrize("largest", [0, 200, 70_000, 2**31 - 1])
@pytest.mark.parametrize(("least", "name"), [(0, "bars"), (-1, "xy")])
def test_packed_arrays_come_back_through_hdf5_and_through_us(
    dtype, shape, largest, least, name, tmp_path
):
    array = np.random.default_rng(0).uniform(least, largest, shape)
    array = array if dtype is np.float64 else np.floor(array).astype(dtype)
    with h5py.File(tmp_path / "a.h5", "w") as file:
        datasets.write_array(file.id, name, array)
    with h5py.File(tmp_path / "a.h5") as file:
        np.testing.assert_array_equal(file[name][:], array, strict=True)
        stored = datasets.StoredArray(file[name].id, tmp_path)
        np.testing.assert_array_equal(stored[:], array, strict=True)


@pytest.mark.skipif(not shutil.which("h5dump"), reason="h5dump is not installed")
def test_h5dump_reads_every_file(tmp_path):
    folder = clouds.run_to_files(clouds.sample_of(clouds.uniform(3000), tmp_path, "1x1"))
    for kind in KINDS:
        path = path_of(folder.path, kind, 0)
        dump = subprocess.run(["h5dump", path], capture_output=True, text=True)
        assert (dump.returncode, dump.stderr) == (0, "")


def test_files_that_follow_one_another_share_nothing_but_their_form(tmp_path):
    """Tiny clouds differ in which arrays are empty, or hold only zeros."""
    for i, points in enumerate([[[0, 0]], [[0, 1]], [[0, 0], [0, 0]], clouds.TWELVE, [[0, 0]]]):
        points = np.array(points, float)
        folder = clouds.run_to_files(clouds.sample_of(points, tmp_path / str(i), "1x1"))
        memory = clouds.run_in_memory(points, "1x1").store
        for kind in set(KINDS) - {"partition"}:
            zone = 0 if is_per_zone(kind) else None
            assert_same_records(folder.load(kind, zone), memory.load(kind, zone))


@pytest.mark.parametrize("chunks", [(2**14, 3), (1000, 1), (5000, 2)])
@pytest.mark.parametrize("filters", [{}, {"shuffle": True}, {"fletcher32": True}])
def test_a_file_that_another_program_repacked_reads_the_same(large, chunks, filters, tmp_path):
    shutil.copy(large[1].path / "barcode.h5", tmp_path)
    with h5py.File(tmp_path / "barcode.h5", "r+") as file:
        rows = file["H1"].pop("death_triangle")[:]
        file["H1"].create_dataset(
            "death_triangle", data=rows, chunks=chunks, compression="gzip", **filters
        )
    with files.view(tmp_path / "barcode.h5", SEQUENCE.kinds["barcode"].record) as barcode:
        np.testing.assert_array_equal(barcode.H1.death_triangle[5:40_000], rows[5:40_000])


def test_a_file_that_the_user_has_open_still_opens(large):
    with h5py.File(large[1].path / "barcode.h5") as file:
        assert large[1].load("barcode", part="distinct_points") == len(file["H0/bars"])


def test_stored_arrays_index_like_arrays(large):
    whole = large[1].load("barcode").H1.death_triangle
    with large[1].view("barcode") as barcode:
        scattered = np.random.default_rng(0).integers(0, len(whole), (50, 2))
        for index in (np.s_[32_000:66_000], np.s_[:], np.s_[5:5], np.s_[3::1000], -1, scattered):
            np.testing.assert_array_equal(barcode.H1.death_triangle[index], whole[index])


@pytest.mark.parametrize("filtration", ["squared_radius", "radius"])
@pytest.mark.parametrize("points", [clouds.uniform(6000), clouds.lattice(70) * 0.1])
@pytest.mark.parametrize("threads", [1, 3])
def test_streaming_through_disk_changes_nothing(points, filtration, threads, tmp_path, monkeypatch):
    expected = alphaquilt.persistence(points, "4x3", filtration=filtration)._finished.load(
        "barcode"
    )
    monkeypatch.setattr(spool, "_MEMORY_BYTES", 20_000)
    monkeypatch.setattr(gather, "_GREATEST_STEP", 100)
    monkeypatch.setattr("alphaquilt.artifacts.datasets.CHUNK_ROWS", 64)
    monkeypatch.setattr("alphaquilt.reading.arrays.CHUNK_ROWS", 700)
    sample = clouds.sample_of(points, tmp_path, "4x3", filtration=filtration)
    folder = clouds.run_to_files(sample, threads=threads)
    assert_same_records(folder.load("barcode"), expected)
    in_memory = alphaquilt.persistence(points, "4x3", threads, filtration=filtration)
    assert_same_records(in_memory._finished.load("barcode"), expected)
    assert read_header(folder.path / "barcode.h5").units == filtration


def test_rows_past_two_to_the_32(tmp_path):
    points, first = clouds.uniform(2000), 2**33 + 5
    source = known_points([(points, first + np.arange(2000))], columns=("x", "y"))
    source.rows_read = first + 2000
    run = api.run_of(given_cloud(points), "3x3", 1, "balanced")
    run = dataclasses.replace(run, store=RunFolder(tmp_path), source=lambda: source)
    for stage in SEQUENCE.stages:
        clouds.perform_everywhere(stage, run)
    found, expected = run.store.load("barcode"), alphaquilt.persistence(points)
    assert run.store.load("partition").rows_read == first + 2000
    np.testing.assert_array_equal(found.H1.death_triangle, expected.H1.death_triangle + first)
    np.testing.assert_array_equal(found.H0.merging_edge[1:], expected.H0.merging_edge[1:] + first)


@pytest.mark.parametrize("kind", ["points", "complex", "first_page", "barcode"])
def test_a_changed_byte_is_caught_or_harmless(large, kind, tmp_path):
    zone = 0 if is_per_zone(kind) else None
    original, expected = path_of(large[1].path, kind, zone).read_bytes(), large[1].load(kind, zone)
    rng, caught = np.random.default_rng(0), 0
    for i, place in enumerate([*rng.integers(0, 2000, 15), *rng.integers(0, len(original), 25)]):
        damaged, path = bytearray(original), tmp_path / f"{i}.h5"
        damaged[place] ^= 0x10
        path.write_bytes(damaged)
        try:
            assert_same_records(files.read(path, SEQUENCE.kinds[kind].record), expected)
        except AlphaquiltError as error:
            assert f"rm {path}" in str(error)
            caught += 1
    assert caught >= 20


@pytest.mark.parametrize("kind", KINDS)
def test_a_page_that_a_power_cut_left_blank_is_caught_or_harmless(kind, tmp_path):
    folder = clouds.run_to_files(clouds.sample_of(clouds.uniform(2500), tmp_path, "1x1"))
    path = path_of(folder.path, kind, 0)
    original, header, record = (
        path.read_bytes(),
        read_header(path),
        files.read(path, SEQUENCE.kinds[kind].record),
    )
    caught = 0
    for start in range(0, len(original), 4096):
        for stop in (start + 4096, len(original)):
            path.write_bytes(original[:start] + bytes(len(original[start:stop])) + original[stop:])
            try:
                assert_same_records(files.read(path, SEQUENCE.kinds[kind].record), record)
                assert read_header(path) == header
            except AlphaquiltError:
                caught += 1
    assert caught > len(original) // 8192


def newer(path):
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 3


def from_another_run(path, points, zones):
    other = clouds.sample_of(points, path.parents[3] / "other", zones)
    shutil.copy(clouds.run_to_files(other).path / "zones/1/complex.h5", path)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-100]), "truncated or corrupted"),
        (lambda path: path.write_bytes(b""), "truncated or corrupted"),
        (lambda path: h5py.File(path, "w").close(), "not written by alphaquilt"),
        (newer, "Upgrade alphaquilt"),
        (lambda path: shutil.copy(path.parents[1] / "0/complex.h5", path), "of zone 0"),
        (lambda path: from_another_run(path, clouds.uniform(200, 1), "2x2"), "another input"),
        (lambda path: from_another_run(path, clouds.uniform(200), "4x1"), "zones=4x1"),
    ],
)
def test_a_bad_file_is_named_with_its_remedy(spoil, message, tmp_path):
    sample = clouds.sample_of(clouds.uniform(200), tmp_path, "2x2")
    path = clouds.run_to_files(sample).path / "zones/1/complex.h5"
    spoil(path)
    with pytest.raises(AlphaquiltError, match=message) as error:
        run_stage("first_page", sample, 1)
    assert f"rm {path}" in str(error.value)


@pytest.mark.parametrize("stage", list(SEQUENCE.stages)[1:])
def test_format_1_files_open_whole_and_a_run_goes_on_from_them(stage, tmp_path):
    points = np.loadtxt(FORMAT_1.parents[1] / "cells.csv", delimiter=",", skiprows=1)
    sample = clouds.sample_of(points, tmp_path, "2x2", partition="grid")
    shutil.copytree(FORMAT_1, sample.folder)
    old = RunFolder(FORMAT_1)
    for kind in SEQUENCE.stages[stage].writes:
        assert dict(leaves(old.load(kind, 0 if is_per_zone(kind) else None)))
    stages = list(SEQUENCE.stages)
    barcode = clouds.run_to_files(sample, stages[stages.index(stage) :]).load("barcode")
    assert_same_records(barcode, old.load("barcode"))
    oracles.assert_as_gudhi(barcode, points)
