"""Draw the report of the whole cohort."""

from alphaquilt.report import write_cohort_report
from alphaquilt.workflow.cohort import members_of
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    cohort, members = job.sample, members_of(job)
    looks = cohort.points.name, cohort.color_by or cohort.compare, cohort.unit
    write_cohort_report(members, cohort.folder, *looks, job.threads, cohort.where)
