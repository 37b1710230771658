"""What a run tells the user at its end."""

import re
import sys
from collections.abc import Iterable
from dataclasses import replace

from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.files import discard
from alphaquilt.workflow.freshness import due_steps, time_of
from alphaquilt.workflow.job import Job, logged_errors
from alphaquilt.workflow.plan import Plan, stamped
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import COHORT_FILES, STAGES, cohort_steps

_SHOWN = 10


def tell(lines: list[str]) -> None:
    rest = [f"And {len(lines) - _SHOWN:,} more like these."] if len(lines) > _SHOWN else []
    for line in lines[:_SHOWN] + rest:
        print(line, file=sys.stderr, flush=True)


def results(plan: Plan, command: Command) -> list[str]:
    """Of the one cloud whose files were asked for, or else of the whole run."""
    from alphaquilt.report.text import summary

    cohort = plan.cohort
    named = [cloud for cloud in plan.members if not cohort or command.files_in(cloud.folder)]
    try:
        if len(named) == 1 and path_of((cloud := named[0]).folder, "barcode").exists():
            return summary.closing_lines(cloud.folder, cloud.unit, cloud.needs_holes)
        is_made = command.asks_for_reports or (command.wants_all and not named)
        if cohort and is_made and (cohort.folder / COHORT_FILES[0]).exists():
            return summary.cohort_lines(cohort.folder, cohort.unit)
    except AlphaquiltError as error:
        return [f"Error: {error}"]
    return []


def errors(samples: Iterable[Sample], since: float) -> list[str]:
    folders = dict.fromkeys(sample.folder for sample in samples)
    messages = (message for folder in folders for message in logged_errors(folder, since))
    return [f"Error: {message}" for message in dict.fromkeys(messages)]


def refusals(faults: Iterable[str]) -> list[str]:
    """What a cluster said of jobs that left no word of their own."""
    lines = []
    for fault in faults:
        if refused := re.search(r"sbatch failed.*?was '(.*?)'\.\n +sbatch call", fault, re.S):
            said = refused[1].replace("sbatch: error: ", "").splitlines()
            reason = ". ".join(line.strip(" .") for line in said if line.strip())
            lines.append(
                f"Error: sbatch refused a job: {reason}. An account or a partition is set by "
                "--default-resources slurm_account=NAME slurm_partition=NAME, and a rule's memory "
                "and time by --set-resources."
            )
        else:
            lines.append(f"Error: {' '.join(fault.split())}")
    return list(dict.fromkeys(lines))


def finish_cohort(plan: Plan, command: Command, since: float) -> list[str]:
    """Snakemake runs nothing after a failed job, but the other clouds deserve their tables."""
    assert plan.cohort
    members = [replace(cloud, fault=_failure(cloud, since)) for cloud in plan.members]
    try:
        if any(cloud.fault for cloud in members):
            for step in cohort_steps(plan.cohort):
                Job(stamped(plan.cohort, members), members).run(step)
            return results(plan, command)
        # Tables from before this run would be taken for its answer.
        if plan.are_tables_due and time_of(plan.cohort.folder, COHORT_FILES[0]) < since * 1e9:
            discard("summary", plan.cohort)
    except (AlphaquiltError, OSError) as error:
        return [f"Error: {error}"]
    return []


def _failure(cloud: Sample, since: float) -> str | None:
    try:
        if cloud.lost_rows or not (cloud.fault or STAGES.keys() & due_steps(cloud)):
            return None
    except AlphaquiltError as error:
        return str(error)
    told = [cloud.fault] if cloud.fault else logged_errors(cloud.folder, since)
    return told[0] if told else f"There is no barcode. See {cloud.folder / 'logs'}."
