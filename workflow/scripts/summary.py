"""Write summary.csv, features.csv and features.h5."""

from pathlib import Path

from alphaquilt.report.tables import write_tables
from alphaquilt.workflow.handover import with_clouds_at_hand
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    folder = Path(job.options["folder"])
    # A report of other clouds would mislead, and with report=false nothing replaces it.
    for name in (".cohort", "report.html"):
        (folder / name).unlink(missing_ok=True)
    members = with_clouds_at_hand(job.members(), job.options["handed"])
    write_tables(members, folder, job.options["feature_radius"], job.threads)
    (folder / ".cohort").write_text(job.options["stamp"])
