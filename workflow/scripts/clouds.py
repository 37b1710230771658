"""Take a batch of small clouds through every step that is due. Each is kept as it is finished."""

import sys
from collections.abc import Generator, Iterator
from functools import partial

from alphaquilt.analysis.barcode.overview import overview_of
from alphaquilt.analysis.cohort.cohort_table import Cloud, cloud_of
from alphaquilt.analysis.outlines.holes import find_holes
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.artifacts.atomic import hurried
from alphaquilt.artifacts.authorship import signing
from alphaquilt.artifacts.kinds import ATOMS, PORES
from alphaquilt.artifacts.pools import read_typed
from alphaquilt.artifacts.ranking import Ranking
from alphaquilt.errors import AlphaquiltError
from alphaquilt.report.exports.hole_files import write_hole_texts, write_ring_files
from alphaquilt.report.exports.ring_sizes import write_ring_sizes
from alphaquilt.report.plots.thumbnails import Sketch, sketch_of
from alphaquilt.workflow.atoms import atoms_of
from alphaquilt.workflow.cohort import Computed, each_handed_over
from alphaquilt.workflow.compute import WrittenLater, run_every_stage
from alphaquilt.workflow.files import UNFINISHED, paths_of
from alphaquilt.workflow.freshness import Freshness, due_steps, record_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import RING_SIZES, STAGES, steps_of


@hurried()
def main(job: Job) -> None:
    if not each_handed_over(job, lambda sample: finish(sample, job.is_forced)):
        sys.exit(1)


def finish(sample: Sample, is_forced: bool) -> Generator[None, None, Computed | None]:
    """Other clouds take their turns at each yield."""
    if sample.fault:
        raise AlphaquiltError(sample.fault)
    steps, computed = steps_of(sample), None
    due = set(sample.chosen_method.stages if is_forced else due_steps(sample))
    needed = {kind for step in due for kind in steps[step].reads if kind.is_bulky}
    if due & STAGES.keys() or not all(path.exists() for path in paths_of(needed, sample)):
        computed, due = (yield from compute(sample)), set()
    for step in steps:
        if step not in STAGES and (step in due or Freshness(sample, {}).is_due(step)):
            Job(sample, zones=range(sample.zones.size)).run(step)
    return computed


def compute(sample: Sample) -> Generator[None, None, Computed]:
    """The stages and the holes, in memory. Only files that stay, or will be read, are written."""
    yield
    is_read_again = {"cycles", "phat"}.intersection(sample.wanted)
    kinds = sample.chosen_method.kinds if is_read_again else sample.wanted
    store, settings = WrittenLater(sample, {*kinds, *sample.lists}), record_of("holes", sample)
    try:
        run_every_stage(sample, store)
    except Exception:
        # By its partition.h5, a group's folder is known to be ours.
        with signing(settings):
            store.write()
        raise
    yield
    turns = after_the_stages(sample, store)
    while True:
        try:
            # Anew for each turn, as other clouds sign their own files in between.
            with signing(settings):
                next(turns)
        except StopIteration as end:
            return end.value
        # While a folder is marked as unfinished, a kill would cost its barcode.
        if not store.is_marked:
            yield


def after_the_stages(sample: Sample, store: WrittenLater) -> Generator[None, None, Computed]:
    store.write()
    yield
    partition, barcode = store.load("partition"), store.load("barcode")
    assert store.folder.last_saved
    cloud = cloud_of(overview_of(store.folder.last_saved, partition, barcode), barcode, store)
    if "types" in sample.wanted:
        Job(sample).run("types")
    store.start_clock()
    if ATOMS in sample.wanted:
        store.save(ATOMS, atoms_of(sample))
        store.write()
    if RING_SIZES in sample.wanted:
        with signing(record_of("ring_sizes", sample)):
            write_ring_sizes(sample.folder, store)
    if PORES in sample.wanted:
        cloud = with_pores(cloud, sample, store)
    for dimension, kind in enumerate(sample.lists, 1):
        plain = cloud.bars.rankings[dimension - 1]
        # The cohort's features need the outlines of holes that stand out.
        if kind in sample.wanted or (kind == sample.lists[-1] and plain.standing_out):
            yield from list_holes(sample, store, dimension, plain)
            if kind == sample.lists[-1] and (holes := store.load(kind)).standing_out:
                cloud = cloud._replace(holes=holes)
    yield
    (sample.folder / UNFINISHED).unlink(missing_ok=True)
    return Computed(cloud, sketch(sample, store))


def list_holes(
    sample: Sample, store: WrittenLater, dimension: int, plain: Ranking
) -> Iterator[None]:
    kind, crs = sample.lists[dimension - 1], store.load("partition").crs
    typed = partial(read_typed, sample.folder, sample.origin, crs)
    yield
    store.start_clock()
    hole_test = HoleTest(store, sample.filtration, sample.criteria, typed, 1, dimension)
    store.save(kind, holes := find_holes(hole_test, sample.holes, plain))
    yield
    if f"{kind}_csv" in sample.wanted:
        write_hole_texts(sample.folder, holes, crs)
    yield
    store.write()
    # Here, since reading the loops again would take longer than writing them.
    if kind == "holes" and "rings_ply" in sample.wanted:
        yield
        with signing(record_of("rings", sample)):
            write_ring_files(sample.folder, holes)


def sketch(sample: Sample, store: WrittenLater) -> Sketch | None:
    """Only where the files that stay would give the same, as a later run draws from them."""
    is_in_table = sample.group and store.folder.zones == "1x1"
    if not (sample.report and (is_in_table or "points" in sample.wanted)):
        return None
    return sketch_of(store, sample.lists[-1], partial(store.has, "points"))


def with_pores(cloud: Cloud, sample: Sample, store: WrittenLater) -> Cloud:
    from alphaquilt.analysis.pores.measure import pores_in
    from alphaquilt.report.exports.pores_csv import write_pores_csv

    store.save(PORES, pores := pores_in(store, sample.probe, sample.name))
    store.write()
    if pores.regions is not None:
        with signing(record_of("pores_csv", sample)):
            write_pores_csv(sample.folder, pores.regions)
    return cloud._replace(pores=pores)
