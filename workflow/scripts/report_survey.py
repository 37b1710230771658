"""Sample and count a share of the points and bars, for the plots."""

from alphaquilt.workflow.job import Job
from alphaquilt.workflow.later_parts import report_survey
from alphaquilt.workflow.sharing import run_part


def main(job: Job) -> None:
    run_part(report_survey, job.sample, job.part)
