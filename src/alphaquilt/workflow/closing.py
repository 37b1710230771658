"""What a run tells the user at its end."""

import sys
from collections.abc import Iterable
from dataclasses import replace

from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.sequence import SEQUENCE
from alphaquilt.workflow.due import due_steps
from alphaquilt.workflow.job import Job, logged_errors
from alphaquilt.workflow.plan import Plan
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.settings import Settings

_SHOWN = 10


def tell(lines: list[str]) -> None:
    rest = [f"And {len(lines) - _SHOWN:,} more like these."] * (len(lines) > _SHOWN)
    for line in lines[:_SHOWN] + rest:
        print(line, file=sys.stderr, flush=True)


def results(plan: Plan, settings: Settings) -> list[str]:
    folder = plan.cohort or plan.members[0].folder
    needed = folder / "summary.csv" if plan.cohort else path_of(folder, "barcode")
    if not needed.exists() or (plan.cohort and not plan.wants_all):
        return []
    from alphaquilt.report import summary

    try:
        if plan.cohort:
            return summary.cohort_lines(folder)
        return summary.closing_lines(folder, settings.unit)
    except AlphaquiltError as error:
        return [f"Error: {error}"]


def errors(plan: Plan, samples: Iterable[Sample], since: float) -> list[str]:
    folders = dict.fromkeys(sample.folder for sample in (*samples, *plan.members))
    folders |= dict.fromkeys(filter(None, [plan.cohort]))
    messages = (message for folder in folders for message in logged_errors(folder, since))
    return [f"Error: {message}" for message in dict.fromkeys(messages)]


def finish_cohort(job: Job, plan: Plan, settings: Settings, since: float) -> list[str]:
    """Snakemake runs nothing after a failed job, but the other clouds deserve their tables."""
    failures = {cloud.name: why for cloud in plan.members if (why := _failure(cloud, since))}
    if not failures:
        return []
    job = replace(job, options=job.options | {"failures": failures, "stamp": "incomplete"})
    try:
        for step in ["summary", "cohort_report"][: 1 + settings.report]:
            job.run(step)
    except (AlphaquiltError, OSError) as error:
        return [f"Error: {error}"]
    return []


def _failure(cloud: Sample, since: float) -> str | None:
    try:
        if not (cloud.fault or SEQUENCE.stages.keys() & due_steps(cloud)):
            return None
    except AlphaquiltError as error:
        return str(error)
    told = [cloud.fault] if cloud.fault else logged_errors(cloud.folder, since)
    return told[0] if told else f"There is no barcode. See {cloud.folder / 'logs'}."
