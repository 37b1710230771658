"""Jobs that share holes, cycles and report leave the files that one job would."""

import dataclasses
import functools
import itertools
from pathlib import Path

import clouds
import numpy as np
import pytest
from workflow.harness import contents, planned, run, run_in_parts

import alphaquilt
from alphaquilt.analysis.barcode.overview import overview
from alphaquilt.artifacts.datasets import StoredArray
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.engines.common.layout import Layout
from alphaquilt.report.pages.costs import stage_costs
from alphaquilt.workflow.batches import later_parts_of, parts_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import sharing_steps
from workflow import in_process

TEXTS = "holes.csv", "holes.geojson", "cycles.geojson"
RINGS = np.concatenate(
    [clouds.circle(20 + i // 2, centre=(3 * (i % 4), 3 * (i // 4))) for i in range(14)]
    + [clouds.uniform(150) * 3 - 5]
)
ISLANDS = np.concatenate([clouds.circle(40, radius=9), clouds.circle(30, radius=6), RINGS / 4])


@pytest.fixture
def sample(tmp_path):
    sample = clouds.sample_of(RINGS, tmp_path, "3x2")
    clouds.run_to_files(sample)
    return sample


def jobs_of(rule, sample):
    steps = sharing_steps(rule) * (sample.later_parts > 1)
    for step, part in [*itertools.product(steps, range(sample.later_parts)), (rule, 0)]:
        yield functools.partial(Job(sample, zones=range(part, part + 1)).run, step)


def made(sample, rules=("holes", "cycles")):
    for rule in rules:
        for job in jobs_of(rule, sample):
            job()
    return files_in(sample.folder)


def files_in(folder):
    return contents(folder), [(folder / name).read_text() for name in TEXTS]


def page_without_costs(folder):
    return (folder / "report.html").read_text().partition("Time and memory")[0]


@pytest.mark.parametrize(
    ("points", "zones", "parts", "settings"),
    [
        (RINGS, "3x2", 3, {}),
        (RINGS, "2x2", 5, {"holes": 4, "cycles": 1000, "filtration": "radius"}),
        (ISLANDS, "3x3", 2, {"holes": 1000, "cycles": 3}),
        (clouds.lattice(12), "2x2", 4, {"holes": 40, "cycles": 40}),
        (RINGS, "2x1", 2, {"holes": 0, "cycles": 0}),
        (clouds.circle(9), "1x1", 3, {}),
        (clouds.uniform(2), "2x1", 2, {}),
        (RINGS, "3x2", 3, {"method": "gluing"}),
    ],
    ids=[
        "many stand out",
        "few listed",
        "islands",
        "ties",
        "none asked",
        "one hole",
        "no holes",
        "glued",
    ],
)
def test_any_number_of_parts(points, zones, parts, settings, tmp_path, small_blocks):
    one = clouds.sample_of(points, tmp_path, zones, **settings)
    clouds.run_to_files(one, one.chosen_method.stages)
    assert made(dataclasses.replace(one, later_parts=parts)) == made(one)


def test_the_automatic_count_of_cycles_is_one_for_all_parts(sample, small_blocks, monkeypatch):
    monkeypatch.setattr("alphaquilt.analysis.outlines.cycles._POINTS_READ", 1000)
    assert made(dataclasses.replace(sample, later_parts=3)) == made(sample)
    assert 1 < len(alphaquilt.open(sample.folder / "cycles.h5")["bar"]) < 10


def test_the_report_is_the_same(sample, small_blocks):
    pages = []
    for parts in (1, 3):
        made(dataclasses.replace(sample, later_parts=parts), ["holes", "cycles", "report"])
        pages.append(page_without_costs(sample.folder))
    assert pages[0] == pages[1]


@pytest.mark.parametrize("rule", ["holes", "cycles", "report"])
def test_no_job_reads_half_of_the_bars_or_zones(rule, tmp_path, monkeypatch):
    monkeypatch.setattr("alphaquilt.analysis.barcode.blocks.BLOCK_ROWS", 64)
    points = clouds.uniform(6000) * [30, 1]
    sample = clouds.sample_of(points, tmp_path, "16x1", holes=60, cycles=6, later_parts=6)
    count = len(clouds.run_to_files(sample).load("barcode").H1.bars)
    made(sample)
    bars, zones = [], set()
    index, load = StoredArray.__getitem__, RunFolder.load

    def indexing(self, rows):
        if len(self) == count:
            bars.extend(np.atleast_1d(np.arange(count)[rows]))
        return index(self, rows)

    def loading(self, kind, zone=None, *more, **options):
        zones.update([zone] if kind in ("points", "complex") else [])
        return load(self, kind, zone, *more, **options)

    monkeypatch.setattr(StoredArray, "__getitem__", indexing)
    monkeypatch.setattr(RunFolder, "load", loading)
    read = []
    for job in jobs_of(rule, sample):
        job()
        read.append((len(set(bars)) / count, len(zones) / 16))
        bars.clear()
        zones.clear()
    assert 0 < np.max(read, axis=0).min() <= np.max(read) < 0.5


@pytest.mark.slow
def test_through_the_workflow(fresh, finished):
    results, settings = fresh / "results/cells", {"report": "true", "keep": "results"}
    in_process.run(finished, **settings)
    run_in_parts(fresh, **settings)
    assert files_in(results) == files_in(finished / "results/cells")
    assert "<h2>The most prominent holes" in page_without_costs(results)
    assert "not drawn" not in page_without_costs(results)
    assert not (results / ".parts").exists()
    costs = stage_costs(results, overview(results))
    assert (costs["holes"].jobs, costs["cycles"].jobs) == (5, 5)
    assert "Nothing to be done" in run(fresh, **settings)
    jobs = planned(run_in_parts(fresh, "--dry-run", unit="mm", **settings))
    # The report draws the points, which are gone.
    assert jobs.items() > {"partition": 1, "report_survey": 2, "drop_intermediates": 1}.items()


@pytest.mark.slow
def test_a_setting_reruns_only_the_parts_that_it_bears_on(finished):
    in_process.run(finished, report="true")
    jobs = planned(run_in_parts(finished, report="true", holes=3))
    shared = {"holes_rank": 2, "holes_trace": 2, "report_survey": 2, "all_parts": 3}
    assert jobs == shared | {"holes": 1, "report": 1}


@pytest.mark.parametrize(
    ("rows", "cores", "on_cluster", "parts"),
    [
        (19 * 10**6, 8, True, 1),
        (10**8, 1, False, 1),
        (10**8, 4, False, 4),
        (10**8, 2, True, 10),
        (10**10, 128, False, 128),
        (10**10, 512, False, 256),
    ],
)
def test_one_machine_has_no_more_parts_than_cores(rows, cores, on_cluster, parts):
    sample = Sample("a", Path("a"), Path("a"), Layout(2, 2), rows=rows)
    assert later_parts_of(sample, cores, on_cluster) == parts


@pytest.mark.parametrize(
    ("rows", "zones", "parts"),
    [(19 * 10**6, 5, 1), (10**8, 2, 100), (10**8, 15, 113), (10**10, 100, 256)],
)
def test_parts_take_equally_many_zones(rows, zones, parts):
    """225 zones in 100 parts would be three to some, and two to most."""
    assert parts_of(Sample("a", Path("a"), Path("a"), Layout(zones, zones), rows=rows)) == parts
