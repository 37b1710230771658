"""report.html and its plots."""

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.stages.sample import Sample


def write_report(sample: Sample) -> None:
    from alphaquilt.report.markup import page
    from alphaquilt.report.sections import Report
    from alphaquilt.report.style import styled

    with styled():
        text = page(sample.name, Report(sample).parts())
    with whole_file(sample.folder / "report.html") as draft:
        draft.write_text(text, "utf-8", errors="backslashreplace")
