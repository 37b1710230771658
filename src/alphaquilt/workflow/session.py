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
from contextlib import chdir, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import estimate_rows
from alphaquilt.reading.faults import Doubt
from alphaquilt.workflow import claims, closing
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.earlier import answers_at_risk
from alphaquilt.workflow.files import discard, remove_parts
from alphaquilt.workflow.forkserver import start_server
from alphaquilt.workflow.freshness import time_of, vouch_for_input
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.method import check_alike, with_commands
from alphaquilt.workflow.plan import Plan, is_split, wanted_of, wildcard_of
from alphaquilt.workflow.safe_names import digest, is_plain, link_folder, plain
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.schema import validate
from alphaquilt.workflow.settings import as_typed, check_config
from alphaquilt.workflow.sheet import cohort_of, list_samples, users_path
from alphaquilt.workflow.snakemake_internals import Snakemake, quieten_log
from alphaquilt.workflow.steps import REPORT

_SCRATCH = Path(".snakemake/alphaquilt")
# A workflow may use this one as a module several times.
_readings = itertools.count()


class Session:
    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.snakemake = snakemake = Snakemake(workflow)
        self.plan: Plan | None = None
        self._lines: list[str] = []
        self._errors: list[str] = []
        self.facts: dict[str, Any]  # all that the rules need, in a cluster's job too
        if snakemake.is_main_process:
            claims.begin_run()
            if not (snakemake.is_module or snakemake.uses_conda):
                # It loads while Snakemake plans.
                start_server()
        self.scratch = _SCRATCH / claims.run_name() / str(next(_readings))
        with _plain_errors():
            if snakemake.is_main_process:
                self._read_config(config)
            else:
                self.facts = json.loads((self.scratch / "facts.json").read_bytes())
        # The paths that Snakemake is given. It would take ./a and a for two files.
        outdir, cohort = self.facts["outdir"], self.facts["cohort"]
        outdir = str(Path.cwd()) if outdir == "." else outdir
        self.root = Path(outdir) if is_plain(outdir) else _SCRATCH / plain(outdir)
        self.cohort_root = self.scratch if cohort is None else self.root / cohort
        self.split_file = "groups.h5" if cohort else ".groups"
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
        validate(config)
        self.settings = settings = check_config(config)
        self.samples = list_samples(settings)
        check_alike(self.samples)
        self.tables = [
            replace(sample, rows=estimate_rows(sample.points, sample.dataset))
            for sample in self.samples
            if sample.is_table
        ]
        self.cohort = cohort_of(settings, self.samples)
        self._claimed = [*self.samples, self.cohort] if self.cohort else self.samples
        self.facts = {
            "outdir": str(users_path(settings.outdir)),
            "cohort": self.cohort and wildcard_of(self.cohort),
            "cohort_files": [kind.file for kind in wanted_of(self.cohort)] if self.cohort else [],
            "has_input": bool(settings.points or settings.samples),
            "has_tables": bool(self.tables),
            "glues": any(sample.is_glued for sample in self.samples),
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
            atexit.register(shutil.rmtree, self.scratch.parent.absolute(), ignore_errors=True)
            (self.scratch / "facts.json").write_text(json.dumps(self.facts))
            outdir = Path(self.facts["outdir"])
            link_folder(self.root, outdir)
            for sample in self.samples:
                link_folder(outdir / wildcard_of(sample), sample.folder)
                if command.mode == "touch":
                    vouch_for_input(sample)
            if command.mode == "run" and not command.is_module:
                claims.lock(outdir, self._claimed)
                self.claim()
            if command.mode in ("run", "dry"):
                self._set_aside()
            if command.mode == "run":
                # Nothing tells what a killed run's parts were made from.
                remove_parts(self.samples)
            if self.facts["on_slurm"] and "SLURM_CONF" in os.environ:
                self._keep_slurm_conf()
            if not all(is_split(table, command) for table in self.tables):
                self.snakemake.force([str(self.cohort_root / self.split_file)])
            self.current_plan()
            # Snakemake prints after its handlers. This comes before h5py's exit, if that is loaded.
            atexit.register(self._close, Path.cwd())
            if self.cohort and self.cohort.report and command.asks_for_reports:
                # So that the cohort's report links to them.
                self.snakemake.also_make(str(self.cohort_root / REPORT.file))

    def _set_aside(self) -> None:
        answers, is_run = answers_at_risk(self.samples, self.cohort), self.command.mode == "run"
        for answer in answers if is_run else ():
            answer.set_aside()
        closing.tell([answer.told(is_run) for answer in answers])

    def _check_prerequisites(self) -> None:
        settings, snakemake = self.settings, self.snakemake
        # In a module, a rule of the other workflow may be about to make the file.
        is_needed = settings.points and not snakemake.is_module and self.command.mode != "look"
        if is_needed and len(self.samples) == 1 and not self.samples[0].points.exists():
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
        claims.claim(self._claimed)
        return (self.samples[0].folder / ".run").stat().st_mtime

    def current_plan(self) -> Plan:
        """It is made again once the tables have been split."""
        split_at = time_of(self.cohort_root, self.split_file)
        if self.plan is None or split_at != self._split_at:
            self._split_at: int = split_at
            with _plain_errors():
                self.plan = plan = Plan(self.command, self.samples, self.cohort)
                for step, sample in plan.stale if self.command.mode == "run" else ():
                    discard(step, sample)
            self.snakemake.force(str(Path(f"{self.root}/{file}")) for file in plan.forced)
            closing.tell(plan.news)
            if self.cohort and not self.command.is_module:
                self.snakemake.keep_going()
        return self.plan

    # Jobs

    def request_file(self, name: str) -> Path:
        return self.scratch / f"{digest(name)}.json"

    def cloud(self, wildcard: str) -> Sample | None:
        """The cloud that the rules with a wildcard {sample} take for this value."""
        if self.snakemake.is_main_process:
            return self.plan.by_rules.get(wildcard) if self.plan else None
        return _requested(self.request_file(wildcard))

    # Snakemake's handlers. It calls none in a module.

    def succeed(self) -> None:
        self._lines = closing.results(self.current_plan(), self.command)

    def fail(self) -> None:
        plan, since = self.current_plan(), self.claim()
        self._errors = closing.errors((*self._claimed, *plan.members), since)
        self._errors = self._errors or closing.refusals(self.snakemake.cluster_faults)
        is_unsplit = self.cohort and self.cohort.name and plan.members[0].is_table
        if self.cohort and self.command.wants_all and not is_unsplit:
            self._lines = closing.finish_cohort(plan, self.command, since)

    def _close(self, folder: Path) -> None:
        with chdir(folder):
            if not self.command.is_module and self.snakemake.had_nothing_to_do:
                self.succeed()
            if self.command.mode == "run":
                remove_parts(self.samples)
        if self._lines:
            print("", *self._lines, sep="\n", flush=True)
        closing.tell(self._errors)
        # Spares the interpreter a last collection, half a second with all that Snakemake loads.
        gc.freeze()


@functools.cache
def _requested(path: Path) -> Sample | None:
    return Job.read(path).sample if path.exists() else None


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Snakemake would wrap any exception in a traceback, and between jobs drops an exit's text."""
    try:
        yield
    except (AlphaquiltError, OSError) as error:
        told = with_commands(str(error), error.choices) if isinstance(error, Doubt) else error
        closing.tell([f"Error: {told}"])
        sys.exit(1)
