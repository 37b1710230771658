"""Whole runs within the test's process, in a tenth of the time.

The session, the plan and the jobs are the real ones. Only Snakemake's scheduler is stood in for,
so tests of the rules themselves use the harness.
"""

import contextlib
import io
import os
from dataclasses import replace
from pathlib import Path
from unittest import mock

from workflow.harness import CELLS, assert_no_traceback

from alphaquilt.artifacts import atomic
from alphaquilt.workflow import claims, groups, session
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.freshness import Freshness
from alphaquilt.workflow.job import Job, logged
from alphaquilt.workflow.steps import CLOUD_STEPS, COHORT, cohort_steps, leading_to, steps_of


class Output(str):
    """What the run printed, with the `steps` that it ran."""

    steps: set


def run(folder, *targets, succeeds=True, dry=False, **settings):
    """As the harness's `run`: on cells.csv in 2x2 zones, unless the settings say otherwise."""
    config = {key: str(value) for key, value in (CELLS | settings).items() if value is not None}
    if isinstance(settings.get("points"), list):
        config["points"] = settings["points"]
    asked = frozenset(map(str, targets)), frozenset(), False, frozenset()
    command = Command("dry" if dry else "run", *asked, 2, on_cluster=False, is_module=False)
    printed, scheduler = io.StringIO(), _Scheduler()
    with (
        contextlib.chdir(folder),
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(printed),
        mock.patch.dict(os.environ, {claims.RUN: "in process"}),
        mock.patch.multiple(claims, lock=mock.DEFAULT, begin_run=mock.DEFAULT),
        mock.patch.multiple(
            session, **dict.fromkeys(("start_server", "gc", "atexit"), mock.Mock())
        ),
        mock.patch.object(session, "Snakemake", lambda _: scheduler),
    ):
        try:
            went_well = scheduler.execute(session.Session(None, config), command)
        except SystemExit:
            went_well = False
        finally:
            # A job is a process of its own, and leaves these behind.
            atomic.guard(None)
            groups._opened.cache_clear()
            groups._open_files.close()
    output = Output(printed.getvalue())
    output.steps = scheduler.steps
    assert went_well == succeeds, output
    assert_no_traceback(output)
    return output


def fail(folder, *targets, **settings):
    return run(folder, *targets, succeeds=False, **settings)


class _Scheduler(mock.NonCallableMock):
    is_module = uses_conda = uses_storage = moves_paths = had_nothing_to_do = False
    is_main_process, config_arguments, cluster_faults = True, (), ()

    def force(self, files):
        self.forced.update(files)

    def also_make(self, file):
        self.are_tables_asked = True

    def execute(self, run, command):
        self.are_tables_asked = not command.targets or "all" in command.targets
        self.forced, self.steps, self.is_dry = set(), set(), command.mode == "dry"
        run._prepare(command)
        went_well = self._take_jobs(run)
        if not self.is_dry:
            run.succeed() if went_well else run.fail()
        run._close(Path.cwd())
        return went_well

    def _take_jobs(self, run):
        if str(run.cohort_root / run.split_file) in self.forced:
            if not self._take("groups", Job(run.cohort, run.tables)):
                return False
            if self.is_dry:
                return True
        plan = run.current_plan()
        done = [self._take("clouds", Job(plan.cohort, batch)) for batch in plan.batches]
        for wildcard, cloud in plan.by_rules.items():
            jobs = self._due(cloud, run.root / wildcard, run.command)
            done.append(all(self._take(*job) for job in jobs))
        if not (all(done) and plan.cohort and self.are_tables_asked):
            return all(done)
        made = {
            kind for name in self.steps & CLOUD_STEPS.keys() for kind in CLOUD_STEPS[name].writes
        }
        for name in cohort_steps(plan.cohort):
            files = [run.cohort_root / kind.file for kind in COHORT[name].writes]
            is_due = str(files[0]) in self.forced or not all(map(Path.exists, files))
            if is_due or plan.are_tables_due or made.intersection(COHORT[name].reads):
                made.update(COHORT[name].writes)
                if not self._take(name, Job(plan.cohort, plan.members)):
                    return False
        return True

    def _due(self, cloud, folder, command):
        """What is forced, missing or old; what that needs; and what is wanted of what follows."""
        steps, due, needed = steps_of(cloud), set(), set(cloud.wanted if command.wants_all else ())
        needed.update(kind for name in command.steps for kind in steps[name].writes)
        # Snakemake looks at every file that the needed ones are made from.
        seen = {
            other
            for name, step in steps.items()
            if needed.intersection(step.writes)
            for other in leading_to(name, cloud)
        }
        for name in seen & steps.keys():
            if str(folder / steps[name].writes[0].file) in self.forced:
                needed.update(steps[name].writes)
            needed.update(
                k for k in steps[name].writes if any(folder.glob(k.file.format(zone="*")))
            )
        for _ in steps:
            now = Freshness(replace(cloud, wanted=needed), {})
            for name, step in steps.items():
                made = {kind for other in due for kind in steps[other].writes}
                is_forced = str(folder / step.writes[0].file) in self.forced
                is_due = is_forced or now.is_due(name) or made.intersection(step.reads)
                if is_due and needed.intersection(step.writes):
                    due.add(name)
                    needed.update(step.reads)
        return [
            (name, Job(cloud, zones=step.zones(cloud.zones) if step.per_zone else range(0)))
            for name, step in steps.items()
            if name in due
        ]

    def _take(self, name, job):
        self.steps.add(name)
        if self.is_dry:
            return True
        atomic.guard(None)
        log = job.sample.folder / f"logs/{name}.log"
        log.parent.mkdir(parents=True, exist_ok=True)
        log.unlink(missing_ok=True)
        return logged(log, lambda: job.run(name))
