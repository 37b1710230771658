"""Take a batch of small clouds through every step that is due. Each is kept as it is finished."""

import sys

from alphaquilt.analysis.holes import find_holes
from alphaquilt.analysis.overview import overview_of
from alphaquilt.analysis.rows import Cloud, cloud_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.report.hole_files import write_hole_texts
from alphaquilt.stages.sequence import SEQUENCE
from alphaquilt.workflow.compute import WrittenThrough, run_every_stage
from alphaquilt.workflow.due import due_steps, is_behind
from alphaquilt.workflow.files import BULKY_KINDS, LATER_STEPS, STAGE_KINDS, files_of
from alphaquilt.workflow.handover import each_handed_over
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample


def main(job: Job) -> None:
    if not each_handed_over(job, lambda sample: finish(sample, job.options["forced"])):
        sys.exit(1)


def finish(sample: Sample, forced: bool) -> Cloud | None:
    if sample.fault:
        raise AlphaquiltError(sample.fault)
    due = set(SEQUENCE.stages if forced else due_steps(sample))
    needed = {kind for step in due & LATER_STEPS.keys() for kind in LATER_STEPS[step].reads}
    is_at_hand = all(path.exists() for path in files_of(sample, needed & set(BULKY_KINDS)))
    cloud = None
    if due & SEQUENCE.stages.keys() or not is_at_hand:
        cloud, due = compute(sample), set()
    job = Job([sample], zones=range(sample.zones.size))
    for step in LATER_STEPS:
        if step in due or is_behind(step, sample, sample.wanted):
            job.run(step)
    if "dropped" in sample.wanted:
        job.run("drop_intermediates")
    return cloud


def compute(sample: Sample) -> Cloud:
    """The stages and the holes, in memory. Only files that stay, or will be read, are written."""
    is_read_again = {"cycles", "phat"}.intersection(sample.wanted)
    store = WrittenThrough(sample, STAGE_KINDS if is_read_again else sample.wanted)
    run_every_stage(sample, store)
    partition, barcode = store.load("partition"), store.load("barcode")
    assert store.folder.last_saved
    cloud = cloud_of(overview_of(store.folder.last_saved, partition, barcode), barcode)
    # The cohort's features need the outlines of holes that stand out.
    if "holes" in sample.wanted or cloud.ranking.standing_out:
        holes = find_holes(store, sample.filtration, sample.holes)
        if "holes_csv" in sample.wanted:
            write_hole_texts(sample.folder, holes, partition.crs)
        store.folder.save("holes", holes)
    return cloud
