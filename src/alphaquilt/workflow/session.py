"""What the main Snakemake process does before and after the jobs."""

import atexit
import gc
import importlib.util
import json
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow import scheduler, terminal
from alphaquilt.workflow.folder import SUMMARY
from alphaquilt.workflow.lock import lock_samples
from alphaquilt.workflow.scratch import SCRATCH, digest, write_if_changed
from alphaquilt.workflow.settings import as_typed, check_config
from alphaquilt.workflow.wiring import Wiring


class Session:
    def __init__(self, workflow: Any, config: Mapping[str, Any], schema: str, script: str) -> None:
        self._workflow = workflow
        self._started_at: float | None = None
        self._results: list[str] = []
        self._failures: list[str] = []
        leads = workflow.is_main_process and workflow.modifier.is_main_snakefile()
        with _plain_errors():
            if leads:
                config = as_typed(config, workflow.config_settings.config_args)
            self.wiring = Wiring(workflow, check_config(config, Path(schema)), str(script))
            if workflow.is_main_process:
                self._check_prerequisites(leads)
                terminal.say(self.wiring.prepare())
                self.wiring.check_zone()
            if leads:
                self._pass_config_by_file(config)
                terminal.quieten_snakemake()
                # Snakemake calls no handler when there is nothing to do, and prints after them.
                atexit.register(self._close)

    def start(self) -> None:
        wiring = self.wiring
        with _plain_errors():
            self._started_at = lock_samples(
                wiring.outdir, [cloud.sample.name for cloud in wiring.clouds.values()]
            )
            if self._workflow.local_exec and not wiring.uses_conda:
                from alphaquilt.numerics.cache import warm_up

                warm_up()
        scheduler.adjust(self._workflow)

    def succeed(self) -> None:
        self._results = self._describe_results()
        scheduler.cancel_timers()

    def fail(self) -> None:
        assert self._started_at is not None
        self._failures = terminal.logged_errors(self._folders, since=self._started_at)
        if self.wiring.settings.samples:
            from alphaquilt.analysis.members import Member
            from alphaquilt.report.tables import write_tables

            try:
                write_tables([Member(f.name, f) for f in self._folders], self.wiring.outdir)
            except (AlphaquiltError, OSError) as error:
                self._failures.append(f"Error: {error}")
            self._results = self._describe_results()

    @property
    def _folders(self) -> list[Path]:
        return [cloud.folder for cloud in self.wiring.clouds.values()]

    def _check_prerequisites(self, leads: bool) -> None:
        settings = self.wiring.settings
        if self._workflow.modifier.path_modifier.modify("results") != "results":
            raise AlphaquiltError("alphaquilt cannot follow a module's prefix. Set outdir instead.")
        # In a module, a rule of the other workflow may be about to make the file.
        if leads and settings.points and not Path(settings.points).expanduser().is_file():
            raise AlphaquiltError(f"{settings.points}: no such file. Check the path in points.")
        if self.wiring.uses_conda:
            return
        for checker in settings.verify:
            from alphaquilt.verify import require

            require(checker)
        if settings.engine == "mpi" and importlib.util.find_spec("mpi4py") is None:
            raise AlphaquiltError(
                "engine=mpi needs mpi4py and an MPI library. Run `pip install mpi4py mpich`, "
                "or `pip install mpi4py` alone to use your site's MPI."
            )

    def _pass_config_by_file(self, config: Mapping[str, Any]) -> None:
        """Snakemake would repeat --config in each cluster job's command, quoted too weakly."""
        text = json.dumps(config, default=str)
        path = SCRATCH / "configs" / f"{digest(text)}.json"
        write_if_changed(path, text)
        self._workflow.config_settings.config_args = []
        self._workflow.config_settings.configfiles = [path]

    def _describe_results(self) -> list[str]:
        if self.wiring.settings.samples:
            return terminal.sheet_lines(self._folders, self.wiring.outdir / SUMMARY)
        return terminal.sample_lines(self._folders[0])

    def _close(self) -> None:
        """h5py crashes the process if it is first imported this late. Finding that there is
        nothing to do has imported it, and in every other case a handler has read the results."""
        workflow = self._workflow
        if workflow.scheduler is not None and not len(workflow.dag) and not workflow.dryrun:
            self._results = self._describe_results()
        if self._results:
            print("", *self._results, sep="\n", flush=True)
        terminal.say(self._failures)
        # Spares the interpreter a last collection, half a second with all that Snakemake loads.
        gc.freeze()


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Snakemake would wrap any exception in a traceback."""
    try:
        yield
    except (AlphaquiltError, OSError) as error:
        sys.exit(f"Error: {error}")
