"""The words that the rules are written in: their files, commands and resources.

Snakemake passes a function the arguments that it names, so those names are fixed.
"""

import shlex
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.numerics.parallel import Share
from alphaquilt.workflow import client, resources
from alphaquilt.workflow.files import PART_FILE, STEPS, parts_in, relative_paths
from alphaquilt.workflow.forkserver import server_address
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.names import is_plain
from alphaquilt.workflow.plan import Plan
from alphaquilt.workflow.sample import Sample, zones_in
from alphaquilt.workflow.session import Session
from alphaquilt.workflow.snakemake_internals import marked

Files = Callable[[Any], list[str]]


class Rules:
    def __init__(self, session: Session, checkpoints: Any) -> None:
        self._session = session
        self._checkpoints = checkpoints
        self._snakemake = session.snakemake
        self._facts = session.facts

    # Patterns

    def sample_file(self, name: str) -> Any:
        return marked(f"{self._session.root}/{{sample}}/{name}", self._batches)

    def zone_file(self, name: str) -> Any:
        """Of each zone of the job's batch."""
        return self.sample_file(f"zones/{{zone}}/{name}")

    def every_zone_file(self, name: str) -> Any:
        return self.sample_file(f"zones/{{every_zone}}/{name}")

    def part_file(self, step: str) -> Any:
        return self.sample_file(PART_FILE.format(step=step, part="{part}"))

    def cohort_file(self, name: str) -> Any:
        folder = self._session.cohort if self._session.is_cohort else self._session.scratch
        return marked(str(folder / name), self._batches)

    def if_mpi(self, pattern: str) -> Any:
        """As a rule's first output, this keeps the rule to the runs that MPI is for."""

        def batches(wildcard: str) -> list[str]:
            return self._batches(wildcard) if self._facts["uses_mpi"] else []

        return marked(str(pattern), batches)

    def _batches(self, wildcard: str) -> list[str]:
        cloud = self._session.cloud(wildcard)
        return cloud.batches if cloud else []

    # Inputs that depend on the plan

    def point_file(self, wildcards: Any) -> list[str]:
        """The user's file, or the groups.h5 that it was split into."""
        cloud = self._session.cloud(wildcards.sample)
        return self._sources([cloud] if cloud else [])

    def every_part(self, step: str) -> Files:
        def files(wildcards: Any) -> list[str]:
            parts = parts_in(step, self._cloud(wildcards))
            names = [PART_FILE.format(step=step, part=part) for part in range(parts)]
            return [f"{self._session.root}/{wildcards.sample}/{n}" for n in names if parts > 1]

        return files

    def zone_files_of_part(self, name: str) -> Files:
        def files(wildcards: Any) -> list[str]:
            cloud, folder = self._cloud(wildcards), f"{self._session.root}/{wildcards.sample}"
            zones = Share(int(wildcards.part), cloud.parts).of(cloud.zones.size)
            return [f"{folder}/zones/{zone}/{name}" for zone in zones]

        return files

    def last_group(self, wildcards: Any) -> str | None:
        """The last two stages are one job of a cluster's, unless parts come between them."""
        return "barcode" if self._cloud(wildcards).parts == 1 else None

    def tables(self, wildcards: Any) -> list[str]:
        return self._sources(self._session.tables)

    def point_files_of_batch(self, wildcards: Any) -> list[str]:
        plan = self._session.plan
        return self._sources(plan.batches[int(wildcards.batch)]) if plan else []

    def _sources(self, samples: Iterable[Sample]) -> list[str]:
        """A missing file is left for its job to report, which holds up no other sample."""
        settings = self._session.settings
        if not (settings.points or settings.samples):
            return [f"{self._session.root}/example/points.csv"]
        files = {s.folder.parent / GROUPS if s.group else s.points for s in samples}
        return [
            # Snakemake refuses to make a file from one whose time is in the future.
            ancient(str(file))
            if file.exists() and file.stat().st_mtime > time.time()
            else str(file)
            for file in sorted(files)
            if is_plain(file) and (file.exists() or self._snakemake.is_module)
        ]

    def of_every_cloud(
        self, kinds: Callable[[Sample], Iterable[str]], zone: int | None = None
    ) -> Files:
        """These files of the clouds that have jobs of their own, and the batches of the others."""

        def zones(cloud: Sample) -> list[int]:
            """The zones of a batch are equally far, so the first stands for all."""
            return [zones_in(batch)[0] for batch in cloud.batches] if zone is None else [zone]

        def files(wildcards: Any) -> list[str]:
            if not self._snakemake.is_main_process:
                return []
            plan, root = self._plan(), self._session.root
            return [
                f"{root}/{wildcard}/{path}"
                for wildcard, cloud in plan.by_rules.items()
                for path in relative_paths(kinds(cloud), zones(cloud))
            ] + [self.batch_file.format(batch=batch) for batch in range(len(plan.batches))]

        return files

    def made_by(self, step: str) -> Files:
        zone = self._session.settings.zone if STEPS[step].per_zone else None
        return self.of_every_cloud(lambda _: STEPS[step].writes, zone)

    def made_from_bulky_files(self, wildcards: Any) -> list[str]:
        cloud = self._cloud(wildcards)
        kinds = [
            k for k in ("first_page", "holes", "cycles", "report", "phat") if k in cloud.wanted
        ]
        paths = relative_paths(kinds, range(cloud.zones.size))
        return [f"{self._session.root}/{wildcards.sample}/{path}" for path in paths]

    @property
    def batch_file(self) -> str:
        return f"{self._session.scratch}/batches/{{batch}}.done"

    def _plan(self) -> Plan:
        if self._facts["has_tables"]:
            self._checkpoints.groups.get()
        return self._session.current_plan()

    def _cloud(self, wildcards: Any) -> Sample:
        cloud = self._session.cloud(wildcards.sample)
        assert cloud
        return cloud

    # Commands. Naming `output` keeps Snakemake from rerunning a job when its command changes.

    def script(self, name: str) -> Callable[[Any, Any, int], list[str]]:
        """The command that runs workflow/scripts/<name>, but for the log, which the rule adds."""

        def command(wildcards: Any, output: Any, threads: int) -> list[str]:
            step, batch = name.removesuffix(".py"), wildcards.get("zone") or wildcards.get("part")
            python = "python" if self._snakemake.uses_conda else sys.executable
            request = self._request(step, wildcards)
            # A rank must be the launcher's own child.
            server = server_address() if step != "mpi" and self._can_fork else client.NO_SERVER
            return [
                python,
                "-P",
                client.__file__,
                server,
                step,
                request,
                batch or "-",
                str(threads),
            ]

        return command

    def mpi_script(self, wildcards: Any, output: Any, resources: Any) -> list[str]:
        launcher, *options = shlex.split(resources.mpi)
        # The mpich wheel puts mpiexec in an environment that need not be on the PATH.
        beside_python = Path(sys.executable).with_name(launcher) if "/" not in launcher else None
        if beside_python and beside_python.exists() and not self._snakemake.uses_conda:
            launcher = str(beside_python)
        ranks = resources.get("tasks") or resources.tasks_per_node * resources.get("nodes", 1)
        return [launcher, *options, "-n", str(ranks), *self.script("mpi")(wildcards, output, ranks)]

    def _request(self, step: str, wildcards: Any) -> str:
        session = self._session
        path = session.request_file(
            wildcards.get("sample") or f"/{step}{wildcards.get('batch', '')}"
        )
        if self._snakemake.is_main_process and self._snakemake.is_starting_jobs:
            session.claim()
            if not path.exists():
                self._job(step, wildcards).write(path)
        return str(path)

    def _job(self, step: str, wildcards: Any) -> Job:
        session = self._session
        if not self._snakemake.is_main_process:
            return Job.read(Path(self._request(step, wildcards)))
        if wildcards.get("sample"):
            return Job([self._cloud(wildcards)], {"forced": session.command.forces("mpi")})
        options = {
            "forced": session.command.forces(step),
            "is_sheet": bool(session.settings.samples),
        }
        match step:
            case "example":
                return Job(session.samples)
            case "groups":
                return Job(session.tables, options)
            case "clouds":
                return Job(session.current_plan().batches[int(wildcards.batch)], options)
        return session.cohort_job()

    @property
    def _can_fork(self) -> bool:
        """Whether this process is about to run jobs itself, and in its own environment."""
        return self._snakemake.runs_jobs_here and not self._snakemake.uses_conda

    # Resources

    def mem_mb(self, step: str) -> Callable[[Any, int, int], int]:
        return lambda wildcards, threads, attempt: resources.memory_mb(
            step, self._size(step, wildcards, threads), attempt
        )

    def runtime(self, step: str) -> Callable[[Any, int, int], int]:
        return lambda wildcards, threads, attempt: resources.runtime_minutes(
            step, self._size(step, wildcards, threads), attempt
        )

    def _size(self, step: str, wildcards: Any, threads: int = 1) -> resources.Size:
        if wildcards.get("sample"):
            return resources.size_of(step, self._cloud(wildcards), wildcards.get("zone"), threads)
        size = resources.size_of_many(self._job(step, wildcards).samples)
        return size if step == "clouds" else size._replace(turns=1)

    def cloud_threads(self, wildcards: Any) -> int:
        return resources.threads(self._size("", wildcards))

    def batch_threads(self, wildcards: Any) -> int:
        """On one machine, batches go side by side instead."""
        cores = self._facts["cores"] if self._facts["on_cluster"] else 1
        return int(min(len(zones_in(wildcards.zone)), cores))

    def mpi_launcher(self, wildcards: Any) -> str:
        return "srun --mpi=pmi2" if self._facts["on_slurm"] else "mpiexec"

    def mpi_threads(self, wildcards: Any) -> int:
        """On one machine a rank is a core, and Snakemake lowers this to --cores."""
        return 1 if self._facts["on_cluster"] else self._cloud(wildcards).zones.size

    # Slurm's plug-in takes only one of each of the next two pairs, so ours yields to the user's.

    def mpi_ranks(self, wildcards: Any, threads: int) -> int | None:
        if self._snakemake.is_set_by_user("mpi", "tasks_per_node"):
            return None
        on_cluster = self._facts["on_cluster"]
        return resources.cluster_ranks(self._size("mpi", wildcards)) if on_cluster else threads

    def mpi_mem_mb_per_cpu(self, wildcards: Any, attempt: int) -> int | None:
        if self._snakemake.is_set_by_user("mpi", "mem", "mem_mb", "mem_mib"):
            return None
        return self.mem_mb("mpi")(wildcards, 1, attempt)
