"""Write summary.csv, features.csv and features.h5."""

from alphaquilt.report.exports.tables import write_tables
from alphaquilt.workflow.cohort import members_of
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    write_tables(members_of(job), job.sample.folder, job.sample.feature_radius, job.threads)
