"""Draw a cloud's report and its plots."""

from alphaquilt.report import write_report
from alphaquilt.workflow.files import FILES, remove
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sharing import prepared


def main(job: Job) -> None:
    sample = job.sample
    surveys, _ = prepared("report", sample)
    remove(sample.folder, ["report", "unit"])
    # A batch of clouds has no record of Snakemake's to tell it that the unit has changed.
    if sample.unit:
        (sample.folder / FILES["unit"]).write_text(sample.unit, "utf-8")
    write_report(sample.folder, sample.name, sample.unit, surveys)
