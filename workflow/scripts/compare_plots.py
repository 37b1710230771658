"""Draw a comparison's subjects and mean curves, as PDF and SVG."""

from alphaquilt.report.plots.finding_plots import write_plots
from alphaquilt.report.text import tally
from alphaquilt.report.text.findings import Findings
from alphaquilt.workflow.job import Job


def main(job: Job) -> None:
    folder = job.sample.folder
    findings = Findings.stored(folder)
    assert findings
    write_plots(findings, tally.unit_of(tally.read_rows(folder), job.sample.unit), folder)
