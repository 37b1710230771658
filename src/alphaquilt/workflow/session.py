"""One reading of the Snakefile: the settings, the plan, and what happens before and after the jobs.

The main process plans. The Snakemake inside a cluster's job learns what it needs from files that
the main one leaves in a scratch folder.
"""

import atexit
import functools
import gc
import importlib.util
import itertools
import json
import os
import shlex
import shutil
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import estimate_rows
from alphaquilt.workflow import claims, closing
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.due import times
from alphaquilt.workflow.files import handover_file, remove_parts
from alphaquilt.workflow.forkserver import start_server
from alphaquilt.workflow.headers import vouch_for_input
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.names import digest, is_plain, link_folder, plain
from alphaquilt.workflow.plan import Plan, is_split, wildcard_of
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.settings import Settings, as_typed, check_config
from alphaquilt.workflow.sheet import list_samples
from alphaquilt.workflow.snakemake_internals import Snakemake, quieten_log

_SCRATCH = Path(".snakemake/alphaquilt")
# A workflow may use this one as a module several times.
_readings = itertools.count()


class Session:
    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.snakemake = snakemake = Snakemake(workflow)
        self.plan: Plan | None = None
        self.tables: list[Sample] = []
        self._closing: list[str] = []
        self._errors: list[str] = []
        if snakemake.is_main_process:
            claims.begin_run()
            if not (snakemake.is_module or snakemake.uses_conda):
                # It loads while Snakemake plans.
                start_server()
        self.scratch = _SCRATCH / os.environ.get(claims.RUN, "") / str(next(_readings))
        with _plain_errors():
            if snakemake.is_main_process:
                self._read_config(config)
            else:
                self.facts = json.loads((self.scratch / "facts.json").read_bytes())
                self.settings = Settings(**self.facts["settings"])
        self.outdir = Path(self.settings.outdir).expanduser()
        # The paths that Snakemake is given.
        self.root = self.outdir if is_plain(self.outdir) else _SCRATCH / plain(str(self.outdir))
        self.is_cohort = bool(self.settings.samples or self.settings.by)
        self.cohort = self.root / self.facts["cohort"]
        self.split_file = self.cohort / (".groups" if self.settings.samples else "groups.h5")
        snakemake.before_planning(self._prepare)

    def _read_config(self, config: Mapping[str, Any]) -> None:
        snakemake = self.snakemake
        if snakemake.uses_storage:
            raise AlphaquiltError(
                "--default-storage-provider is not supported: jobs read parts of each other's "
                "files, so they need a shared file system. Leave the flag out, and copy the "
                "results to the storage afterwards."
            )
        if snakemake.moves_paths:
            raise AlphaquiltError("alphaquilt cannot follow a module's prefix. Set outdir instead.")
        if not snakemake.is_module:
            config = as_typed(config, snakemake.config_arguments)
            snakemake.withhold_config()
            quieten_log()
            # Planning makes millions of lasting objects, which each collection would go through.
            gc.set_threshold(200_000)
            snakemake.when_nothing_is_due(self.succeed)
            # Snakemake prints after its handlers.
            atexit.register(self._close)
        self.settings = settings = check_config(config)
        self.samples = list_samples(settings)
        self.tables = [
            replace(sample, rows=estimate_rows(sample.points, sample.dataset))
            for sample in self.samples
            if sample.is_table
        ]
        self.facts = {
            "settings": vars(settings),
            "cohort": "" if settings.samples else wildcard_of(self.samples[0]),
            "has_tables": bool(self.tables),
        }

    # Before the jobs

    def _prepare(self, command: Command) -> None:
        self.command = command
        with _plain_errors():
            self._check_prerequisites()
            self.facts |= {
                "on_cluster": command.on_cluster,
                "on_slurm": self.snakemake.executor == "slurm",
                "cores": command.cores,
                "uses_mpi": self.settings.engine == "mpi" and not command.singles_out_a_stage,
            }
            self.scratch.mkdir(parents=True, exist_ok=True)
            atexit.register(shutil.rmtree, self.scratch.parent, ignore_errors=True)
            (self.scratch / "facts.json").write_text(json.dumps(self.facts))
            link_folder(self.root, self.outdir)
            for sample in self.samples:
                link_folder(self.outdir / wildcard_of(sample), sample.folder)
                if command.mode == "touch":
                    vouch_for_input(sample)
            if command.mode == "run" and not command.is_module:
                claims.lock(self.outdir, self.samples)
                self.claim()
            if command.mode == "run":
                # Nothing tells what a killed run's parts were made from.
                remove_parts(self.samples)
                atexit.register(remove_parts, self.samples)
            if self.facts["on_slurm"] and "SLURM_CONF" in os.environ:
                self._keep_slurm_conf()
            if not all(is_split(table, command) for table in self.tables):
                self.snakemake.force([str(self.split_file)])
            members = self.current_plan().members
            if self.settings.color_by and not any(member.is_table for member in members):
                from alphaquilt.report.cohort.colours import check_color_by

                labels = dict.fromkeys(label for member in members for label in member.labels)
                check_color_by(self.settings.color_by, list(labels))

    def _check_prerequisites(self) -> None:
        settings, snakemake = self.settings, self.snakemake
        # In a module, a rule of the other workflow may be about to make the file.
        is_needed = settings.points and not snakemake.is_module and self.command.mode != "look"
        if is_needed and not self.samples[0].points.exists():
            raise AlphaquiltError(f"{settings.points}: no such file. Check the path in points.")
        if snakemake.uses_conda:
            return
        for checker in settings.verify:
            from alphaquilt.verify import require

            require(checker)
        if settings.engine == "mpi" and importlib.util.find_spec("mpi4py") is None:
            raise AlphaquiltError(
                "engine=mpi needs mpi4py and an MPI library. Run `pip install mpi4py mpich`, "
                "or `pip install mpi4py` alone to use your site's MPI."
            )

    def _keep_slurm_conf(self) -> None:
        """Inside a job, Slurm's plug-in unsets SLURM_CONF and calls srun. Ours sets it again."""
        if srun := shutil.which("srun"):
            ours, conf = self.scratch.absolute() / "srun", shlex.quote(os.environ["SLURM_CONF"])
            ours.write_text(f'#!/bin/sh\nSLURM_CONF={conf} exec {shlex.quote(srun)} "$@"\n')
            ours.chmod(0o700)
            os.environ["PATH"] = f"{ours.parent}{os.pathsep}{os.environ['PATH']}"

    @functools.cache  # noqa: B019
    def claim(self) -> float:
        """Returns the time by the file system's clock."""
        claims.claim(self.samples)
        return (self.samples[0].folder / ".run").stat().st_mtime

    def current_plan(self) -> Plan:
        """It is made again once the tables have been split."""
        split_at = times([self.split_file])
        if self.plan is None or split_at != self._split_at:
            self._split_at: list[int] = split_at
            self.plan = plan = Plan(self.settings, self.command, self.samples)
            self.snakemake.force(f"{self.root}/{file}" for file in plan.outdated)
            closing.tell(plan.news)
            if plan.cohort and not self.command.is_module:
                self.snakemake.keep_going()
            if plan.cohort and plan.are_tables_outdated and self.command.mode != "look":
                self.snakemake.force([str(self.cohort / "summary.csv")])
        return self.plan

    # Jobs

    def request_file(self, name: str) -> Path:
        return self.scratch / f"{digest(name)}.json"

    def cloud(self, wildcard: str) -> Sample | None:
        """The cloud that the rules with a wildcard {sample} take for this value."""
        if self.snakemake.is_main_process:
            return self.plan.by_rules.get(wildcard) if self.plan else None
        return _requested(self.request_file(wildcard))

    def cohort_job(self) -> Job:
        plan, settings = self.current_plan(), self.settings
        options = {key: getattr(settings, key) for key in ("color_by", "feature_radius", "unit")}
        title = Path(settings.samples or settings.points or "example").name
        options |= {"folder": plan.cohort, "title": title, "stamp": plan.cohort_stamp}
        return Job(plan.members, options | {"handed": list(map(handover_file, plan.batches))})

    # Snakemake's handlers. It calls none in a module.

    def start(self) -> None:
        self.snakemake.suit_short_jobs()
        self.snakemake.count_jobs_after_checkpoints()

    def succeed(self) -> None:
        self._closing = closing.results(self.current_plan(), self.settings)

    def fail(self) -> None:
        plan = self.current_plan()
        self._errors = closing.errors(plan, self.samples, since=self.claim())
        if (
            plan.cohort
            and plan.wants_all
            and (self.settings.samples or not plan.members[0].is_table)
        ):
            self._errors += closing.finish_cohort(
                self.cohort_job(), plan, self.settings, self.claim()
            )
            self.succeed()

    def _close(self) -> None:
        if self._closing:
            print("", *self._closing, sep="\n", flush=True)
        closing.tell(self._errors)
        # Spares the interpreter a last collection, half a second with all that Snakemake loads.
        gc.freeze()


@functools.cache
def _requested(path: Path) -> Sample | None:
    return Job.read(path).sample if path.exists() else None


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Snakemake would wrap any exception in a traceback."""
    try:
        yield
    except (AlphaquiltError, OSError) as error:
        sys.exit(f"Error: {error}")
