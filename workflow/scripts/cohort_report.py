"""Draw the report of the whole cohort."""

from pathlib import Path

from alphaquilt.report import write_cohort_report
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    options = job.options
    folder = Path(options["folder"])
    (folder / "report.html").unlink(missing_ok=True)
    write_cohort_report(
        job.members(), folder, options["title"], options["color_by"], options["unit"]
    )
