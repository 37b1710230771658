"""Take a batch of small clouds through every step that is due. Each is kept as it is finished."""

import sys
from functools import partial

from alphaquilt.analysis.barcode.overview import overview_of
from alphaquilt.analysis.cohort.cohort_table import Cloud, cloud_of
from alphaquilt.analysis.outlines.holes import find_holes
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.artifacts.atomic import hurried
from alphaquilt.artifacts.authorship import signing
from alphaquilt.artifacts.kinds import ATOMS, PORES
from alphaquilt.artifacts.pools import read_typed
from alphaquilt.errors import AlphaquiltError
from alphaquilt.report.exports.hole_files import write_hole_texts, write_ring_files
from alphaquilt.report.exports.ring_sizes import write_ring_sizes
from alphaquilt.workflow.atoms import atoms_of
from alphaquilt.workflow.cohort import each_handed_over
from alphaquilt.workflow.compute import WrittenThrough, run_every_stage
from alphaquilt.workflow.files import UNFINISHED, paths_of
from alphaquilt.workflow.freshness import Freshness, due_steps, record_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import RING_SIZES, STAGES, steps_of


@hurried()
def main(job: Job) -> None:
    if not each_handed_over(job, lambda sample: finish(sample, job.is_forced)):
        sys.exit(1)


def finish(sample: Sample, is_forced: bool) -> Cloud | None:
    if sample.fault:
        raise AlphaquiltError(sample.fault)
    steps, cloud = steps_of(sample), None
    due = set(sample.chosen_method.stages if is_forced else due_steps(sample))
    needed = {kind for step in due for kind in steps[step].reads if kind.is_bulky}
    if due & STAGES.keys() or not all(path.exists() for path in paths_of(needed, sample)):
        with signing(record_of("holes", sample)):
            cloud, due = compute(sample), set()
    for step in steps:
        if step not in STAGES and (step in due or Freshness(sample, {}).is_due(step)):
            Job(sample, zones=range(sample.zones.size)).run(step)
    return cloud


def compute(sample: Sample) -> Cloud:
    """The stages and the holes, in memory. Only files that stay, or will be read, are written."""
    is_read_again = {"cycles", "phat"}.intersection(sample.wanted)
    store = WrittenThrough(sample, sample.chosen_method.kinds if is_read_again else sample.wanted)
    run_every_stage(sample, store)
    partition, barcode = store.load("partition"), store.load("barcode")
    assert store.folder.last_saved
    cloud = cloud_of(overview_of(store.folder.last_saved, partition, barcode), barcode, store)
    if "types" in sample.wanted:
        Job(sample).run("types")
    if ATOMS in sample.wanted:
        store.save(ATOMS, atoms_of(sample))
    if RING_SIZES in sample.wanted:
        with signing(record_of("ring_sizes", sample)):
            write_ring_sizes(sample.folder, store)
    if PORES in sample.wanted:
        cloud = with_pores(cloud, sample, store)
    typed = partial(read_typed, sample.folder, sample.origin, partition.crs)
    for dimension, kind in enumerate(sample.lists, 1):
        # The cohort's features need the outlines of holes that stand out.
        if kind in sample.wanted or (
            kind == sample.lists[-1] and cloud.bars.rankings[-1].standing_out
        ):
            hole_test = HoleTest(store, sample.filtration, sample.criteria, typed, 1, dimension)
            holes = find_holes(hole_test, sample.holes)
            if f"{kind}_csv" in sample.wanted:
                write_hole_texts(sample.folder, holes, partition.crs)
            store.folder.save(kind, holes)
            if kind == sample.lists[-1] and holes.standing_out:
                cloud = cloud._replace(holes=holes)
            # Here, since reading the loops again would take longer than writing them.
            if kind == "holes" and "rings_ply" in sample.wanted:
                with signing(record_of("rings", sample)):
                    write_ring_files(sample.folder, holes)
    (sample.folder / UNFINISHED).unlink(missing_ok=True)
    return cloud


def with_pores(cloud: Cloud, sample: Sample, store: WrittenThrough) -> Cloud:
    from alphaquilt.analysis.pores.measure import pores_in
    from alphaquilt.report.exports.pores_csv import write_pores_csv

    store.save(PORES, pores := pores_in(store, sample.probe, sample.name))
    if pores.regions is not None:
        with signing(record_of("pores_csv", sample)):
            write_pores_csv(sample.folder, pores.regions)
    return cloud._replace(pores=pores)
