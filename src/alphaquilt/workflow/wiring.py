"""The inputs, outputs, commands and resources of the rules.

Snakemake passes a function the arguments that it names, so those names are fixed.
"""

import json
import re
import shlex
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import alphaquilt
from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.layout import MAX_ZONES
from alphaquilt.stages.plan import STAGES, THREADED
from alphaquilt.workflow import resources
from alphaquilt.workflow.checkpoints import find_due, lacks_stage_files
from alphaquilt.workflow.client import NO_SERVER
from alphaquilt.workflow.clouds import Cloud
from alphaquilt.workflow.folder import (
    BULKY_KINDS,
    FILES,
    STAGE_KINDS,
    STEPS,
    SUMMARY,
    relative_paths,
)
from alphaquilt.workflow.forkserver import server_address
from alphaquilt.workflow.scratch import (
    SCRATCH,
    digest,
    is_plain,
    link_folder,
    plain_alias,
    set_trigger,
    write_if_changed,
)
from alphaquilt.workflow.settings import Settings
from alphaquilt.workflow.sheet import list_entries


class Wiring:
    steps_with_targets = tuple(STEPS)

    def __init__(self, workflow: Any, settings: Settings, script: str) -> None:
        self.settings = settings
        self.outdir = Path(settings.outdir).expanduser()
        clouds = (Cloud(entry, settings) for entry in list_entries(settings))
        self.clouds = {cloud.wildcard: cloud for cloud in clouds}
        self._workflow = workflow
        self._script = script
        self._is_module = not workflow.modifier.is_main_snakefile()
        self._root = self.outdir
        if not is_plain(self.outdir):
            self._root = SCRATCH / plain_alias(str(self.outdir))
        self._scratch = SCRATCH / digest(str(self.outdir))
        self._for_mpi = set(self.clouds) if settings.engine == "mpi" else set()
        self.summary = str(self._root / SUMMARY)
        self.summary_log = str(self._scratch / "summary.log")

    def prepare(self) -> list[str]:
        """Compare the settings with what is on disk. Returns what the user should know of it."""
        news = []
        if self._root != self.outdir:
            link_folder(self._root, self.outdir)
        for name, cloud in self.clouds.items():
            if name != cloud.folder.name:
                link_folder(self.outdir / name, cloud.folder)
            cloud.settle()
            due = find_due(cloud.sample)
            set_trigger(self._trigger("partition", name), due=due.partition)
            set_trigger(self._trigger("barcode", name), due=due.barcode)
            if due.reason:
                news.append(f"{cloud.sample.name}: {due.reason}.")
            if name in self._for_mpi:
                if due.partition or lacks_stage_files(cloud.sample, self.settings.keep):
                    set_trigger(self._trigger("mpi", name), due=True)
                else:
                    # The ordinary rules then stand ready for --forcerun.
                    self._for_mpi.remove(name)
        if self.settings.samples:
            folders = [str(cloud.folder) for cloud in self.clouds.values()]
            request = {"folders": folders, "table": str(self.outdir / SUMMARY)}
            write_if_changed(self._scratch / "samples.json", json.dumps(request))
        return news

    # Patterns

    @property
    def any_sample(self) -> str:
        return _any_of(self.clouds)

    @property
    def any_mpi_sample(self) -> str:
        return _any_of(self._for_mpi)

    def file(self, kind: str) -> str:
        return str(self._root / "{sample}" / FILES[kind])

    def log(self, step: str, *, per_zone: bool = False) -> str:
        name = f"{step}/{{zone}}.log" if per_zone else f"{step}.log"
        return str(self._root / "{sample}" / "logs" / name)

    # Inputs

    def source(self, wildcards: Any) -> list[str]:
        return [str(self._trigger("partition", wildcards.sample)), *self._points(wildcards.sample)]

    def mpi_inputs(self, wildcards: Any) -> list[str]:
        return [str(self._trigger("mpi", wildcards.sample)), *self._points(wildcards.sample)]

    def inputs(self, step: str) -> Callable[[Any], list[str]]:
        def files(wildcards: Any) -> list[str]:
            zone = int(wildcards.zone) if STEPS[step].per_zone else None
            kinds = STEPS[step].reads
            if step not in STAGES:
                kinds = self._declared(wildcards.sample, kinds)
            triggers = [str(self._trigger(step, wildcards.sample))] if step == "barcode" else []
            return self._paths(wildcards.sample, kinds, zone) + triggers

        return files

    def made_from_bulky_files(self, wildcards: Any) -> list[str]:
        wanted = self._wanted(wildcards.sample)
        kinds = ["first_page", *(kind for kind in ("report", "phat") if kind in wanted)]
        return self._paths(wildcards.sample, self._declared(wildcards.sample, kinds))

    def summary_inputs(self) -> list[str]:
        barcodes = [self.file("barcode").format(sample=name) for name in self.clouds]
        return [*barcodes, str(self._scratch / "samples.json")] if self.settings.samples else []

    # Targets

    def everything(self) -> Callable[[Any], list[str]]:
        dropped = ["dropped"] if self.settings.keep == "results" else []
        summary = [self.summary] if self.settings.samples else []
        return lambda _: [
            *(p for name in self.clouds for p in self._paths(name, self._wanted(name) + dropped)),
            *summary,
        ]

    def target(self, step: str) -> Callable[[Any], list[str]]:
        zone = self.settings.zone if STEPS[step].per_zone else None
        return lambda _: [
            path for name in self.clouds for path in self._paths(name, STEPS[step].writes, zone)
        ]

    def check_zone(self) -> None:
        zone = self.settings.zone
        for sample in (cloud.sample for cloud in self.clouds.values()):
            if zone is not None and zone >= sample.zones.size:
                raise AlphaquiltError(
                    f"zone={zone} is not valid. {sample.name} has {sample.zones.size} zones, "
                    f"so use 0 to {sample.zones.size - 1}."
                )

    # Commands. Naming `input` or `output` keeps Snakemake from rerunning a job when they change.

    def job(self, step: str) -> Callable[[Any, Any, int], list[str]]:
        def command(wildcards: Any, output: Any, threads: int) -> list[str]:
            zone = [wildcards.zone] if "zone" in dict(wildcards) else []
            log = self.log(step, per_zone=bool(zone)).format(**wildcards)
            number = [str(threads)] if step in THREADED else zone
            return [*self._command(step, self.clouds[wildcards.sample].request_file, log), *number]

        return command

    def summary_job(self, wildcards: Any, output: Any) -> list[str]:
        return self._command("summary", self._scratch / "samples.json", self.summary_log)

    def mpi_job(self, wildcards: Any, output: Any, resources: Any) -> list[str]:
        launcher, *options = shlex.split(resources.mpi)
        # The mpich wheel puts mpiexec in an environment that need not be on the PATH.
        beside_python = Path(sys.executable).with_name(launcher) if "/" not in launcher else None
        if beside_python and beside_python.exists() and not self.uses_conda:
            launcher = str(beside_python)
        ranks = str(resources.tasks)
        return [launcher, *options, "-n", ranks, *self.job("mpi")(wildcards, output, 1), ranks]

    @property
    def uses_conda(self) -> bool:
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    # Resources

    def mem_mb(self, step: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: resources.memory_mb(step, self._size(wildcards), attempt)

    def runtime(self, step: str) -> Callable[[Any, int], int]:
        return lambda wildcards, attempt: resources.runtime_minutes(
            step, self._size(wildcards), attempt
        )

    def group(self, name: str) -> Callable[[Any], str | None]:
        """A group holds one sample, so a bad file keeps no other waiting."""

        def group_id(wildcards: Any) -> str | None:
            workflow = self._workflow
            # Snakemake's check of groups is quadratic in the zones, so a local dry run skips it.
            if not (
                self._on_cluster or (workflow.dryrun and workflow.group_settings.group_components)
            ):
                return None
            workflow.parent_groupids[f"{name}_{wildcards.sample}"] = name
            if workflow.remote_exec:
                # The Slurm job is not told the profile's group-components. It would start
                # Snakemake once more for each of its zones, one after the other.
                sizes = workflow.group_settings.group_components
                workflow.group_settings.group_components = {**sizes, name: MAX_ZONES}
            return f"{name}_{wildcards.sample}"

        return group_id

    def threads(self, wildcards: Any) -> int:
        return resources.threads(self._size(wildcards))

    def mpi_threads(self, wildcards: Any) -> int:
        """On one machine a rank is a core, and Snakemake lowers this to --cores."""
        return 1 if self._on_cluster else self._size(wildcards).zones

    def mpi_ranks(self, wildcards: Any, threads: int) -> int:
        return resources.cluster_ranks(self._size(wildcards)) if self._on_cluster else threads

    @property
    def _on_cluster(self) -> bool:
        return bool(self._workflow.non_local_exec or self._workflow.remote_exec)

    def _size(self, wildcards: Any) -> resources.Size:
        zone = wildcards.get("zone")
        return self.clouds[wildcards.sample].size(None if zone is None else int(zone))

    def _command(self, step: str, request: Path, log: str) -> list[str]:
        python = "python" if self.uses_conda else sys.executable
        package_folder = str(Path(alphaquilt.__file__).parents[1])
        # A rank must be the launcher's own child.
        server = server_address() if step != "mpi" and self._can_fork_jobs else NO_SERVER
        return [python, self._script, package_folder, server, step, str(request), log]

    @property
    def _can_fork_jobs(self) -> bool:
        """Whether this process is about to run jobs itself, and in its own environment."""
        workflow = self._workflow
        if workflow.scheduler is None or workflow.dryrun or workflow.touch or self.uses_conda:
            return False
        return bool(workflow.local_exec or workflow.is_main_process)

    def _trigger(self, step: str, name: str) -> Path:
        return self._scratch / name / f"settings_of_{step}"

    def _points(self, name: str) -> list[str]:
        """The point file, if another rule may make it.

        Otherwise the receipt watches it, and one missing file does not stop a whole sheet.
        """
        if not (self.settings.points or self.settings.samples):
            return [self.file("example")]
        points = self.clouds[name].sample.points
        return [str(points)] if self._is_module and is_plain(points) else []

    def _wanted(self, name: str) -> list[str]:
        """The kinds of file that the default target leaves behind."""
        settings = self.settings
        kinds = [k for k in STAGE_KINDS if settings.keep == "all" or k not in BULKY_KINDS]
        if settings.report:
            kinds += STEPS["cycles"].writes + STEPS["report"].writes
        return list(self._declared(name, kinds + settings.verify))

    def _declared(self, name: str, kinds: Iterable[str]) -> tuple[str, ...]:
        """These kinds as Snakemake knows them: barcode.h5 stands for all that an MPI job makes."""
        if name in self._for_mpi:
            kinds = ("barcode" if kind in STAGE_KINDS else kind for kind in kinds)
        return tuple(dict.fromkeys(kinds))

    def _paths(self, name: str, kinds: Iterable[str], zone: int | None = None) -> list[str]:
        zones = range(self.clouds[name].sample.zones.size) if zone is None else [zone]
        kinds = ("has_points" if kind == "points" else kind for kind in kinds)
        folder = self._root / name
        return [f"{folder}/{path}" for path in relative_paths(kinds, zones)]


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names))) or "(?!)"
