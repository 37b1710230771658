"""The words that the rules are written in: their files, commands and resources.

Snakemake passes a function the arguments that it names, so those names are fixed.
"""

import shlex
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from alphaquilt.artifacts.paths import GROUPS, PARTS
from alphaquilt.engines.common.steps import Kind
from alphaquilt.numerics.parallel import Share
from alphaquilt.workflow import client, resources
from alphaquilt.workflow.batches import batches_of
from alphaquilt.workflow.files import names_of
from alphaquilt.workflow.forkserver import server_address
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.safe_names import is_plain
from alphaquilt.workflow.sample import Sample, zones_in
from alphaquilt.workflow.session import Session
from alphaquilt.workflow.snakemake_internals import batches_in, marked
from alphaquilt.workflow.steps import (
    CLOUD_STEPS,
    INPUT,
    KINDS,
    SHARING,
    STAGES,
    UNSHARED,
    kind_at,
    kinds_of,
    readable_kinds,
    step_of,
)

Files = Callable[[Any], Any]
_ALL_PARTS = f"{PARTS}/{{step}}.all.raw"


def _zones_meant(path: str, cloud: Sample, batch: str | None) -> range | None:
    """Those whose files a job for this batch of zones reads, or None for all."""
    if batch and "{child}" in path:
        return cloud.zones.node(int(batch), kind_at(path).level + 1)
    return zones_in(batch) if batch and "{zone}" in path else None


class Rules:
    def __init__(self, session: Session, checkpoints: Any) -> None:
        self._session, self._checkpoints = session, checkpoints
        self._snakemake, self._facts = session.snakemake, session.facts
        self.batch_file = f"{session.scratch}/batches/{{batch}}.done"

    # Outputs

    def cloud_file(self, path: str) -> Any:
        """An output or a log in each cloud's folder."""
        kind = None if path.startswith("logs/") else kind_at(path)

        def batches(wildcard: str) -> list[str]:
            cloud = self._session.cloud(wildcard)
            if not cloud or (kind in KINDS and kind not in kinds_of(cloud)):
                return []
            return batches_of(kind, cloud) if kind else cloud.batches

        return marked(f"{self._session.root}/{{sample}}/{path}", batches)

    def mpi_file(self, kind: Kind[Any]) -> Any:
        """As `cloud_file`, for all zones at once, and only if the run uses MPI."""
        file = self.cloud_file(kind.file.replace("{zone}", "{every_zone}"))
        batches = batches_in(file)
        return marked(str(file), lambda sample: batches(sample) if self._facts["uses_mpi"] else [])

    def cohort_file(self, name: str) -> Any:
        return marked(str(self._session.cohort_root / name), lambda _: [])

    # Inputs

    def reads(self, *paths: str) -> Files:
        """Those of these files in its folder that the job's cloud has."""

        def files(wildcards: Any) -> Iterator[str]:
            cloud = self._cloud(wildcards)
            readable = readable_kinds(cloud)
            for path in paths:
                if (kind := kind_at(path)) in readable:
                    zones = _zones_meant(path, cloud, wildcards.get("zone"))
                    yield from self._paths(wildcards.sample, kind, zones)
                    yield from self._all_parts(wildcards.sample, kind)

        return lambda wildcards: list(files(wildcards))

    def point_file(self, wildcards: Any) -> list[str]:
        """What the cloud is read from: the user's file, or for a group its table's groups.h5."""
        return self.sources([self._cloud(wildcards)])

    def table_file(self, wildcards: Any) -> list[str]:
        """The groups.h5 of a cloud that is a group."""
        return self.point_file(wildcards) if self._cloud(wildcards).group else []

    def made_from_bulky_files(self, wildcards: Any) -> list[str]:
        return self.reads_of("drop_intermediates")(wildcards)

    def reads_of(self, name: str) -> Files:
        """By the step's entry. A part of a stage reads the files of its own share of the zones."""

        def files(wildcards: Any) -> list[str]:
            cloud, zones = self._cloud(wildcards), None
            step, readable = step_of(name, cloud), readable_kinds(cloud)
            if step.part_of in STAGES and name not in UNSHARED:
                zones = Share(int(wildcards.part), cloud.parts).of(cloud.zones.size)
            own = self.point_file(wildcards) if INPUT in step.reads else []
            for kind in (kind for kind in step.reads if kind in readable):
                own += self._all_parts(wildcards.sample, kind) or self._paths(
                    wildcards.sample, kind, zones
                )
            return own

        return files

    def parts_of_step(self, wildcards: Any) -> list[str]:
        """With the parts that its jobs read, which Snakemake would delete sooner otherwise."""
        kinds = (
            kind for kind in (wildcards.step, *SHARING[wildcards.step].reads) if kind in SHARING
        )
        files = (SHARING[kind].writes[0] for kind in kinds)
        return [path for kind in files for path in self._paths(wildcards.sample, kind, None)]

    def all_parts_file(self) -> Any:
        def batches(wildcard: str) -> list[str]:
            return cloud.batches if (cloud := self._session.cloud(wildcard)) else []

        return marked(f"{self._session.root}/{{sample}}/{_ALL_PARTS}", batches)

    def _all_parts(self, wildcard: str, kind: Kind[Any]) -> list[str]:
        """The one file that stands for those of a kind, if they are parts."""
        if kind not in SHARING or not self._paths(wildcard, kind, None):
            return []
        return [f"{self._session.root}/{wildcard}/{_ALL_PARTS.format(step=kind)}"]

    def _paths(self, wildcard: str, kind: Kind[Any], zones: Iterable[int] | None) -> list[str]:
        cloud = self._session.cloud(wildcard)
        assert cloud
        return [f"{self._session.root}/{wildcard}/{n}" for n in names_of(kind, cloud, zones)]

    def sources(self, samples: Iterable[Sample]) -> list[str]:
        """A missing file is left for its job to report, which holds up no other sample."""
        if not self._facts["has_input"]:
            return [f"{self._session.root}/example/points.csv"]
        files = {
            (s.folder.parent / GROUPS if s.group else s.points, bool(s.group)) for s in samples
        }
        return [
            # A group goes by its checksum. And Snakemake refuses a time that is in the future.
            ancient(str(file))
            if is_table or (file.exists() and file.stat().st_mtime > time.time())
            else str(file)
            for file, is_table in sorted(files)
            if is_plain(file) and (file.exists() or self._snakemake.is_module)
        ]

    def sources_of(self, name: str) -> Files:
        """What the clouds of a job that takes many are read from."""
        return lambda wildcards: self.sources(self._job(name, wildcards).members)

    def of_cohort(self, *names: str) -> list[Any]:
        """Those of the cohort's own files that the run makes."""
        return [self.cohort_file(name) for name in names if name in self._facts["cohort_files"]]

    def of_every_cloud(self, *paths: str) -> Files:
        """Those of these files that are wanted of each cloud."""
        kinds = list(map(kind_at, paths))
        return lambda _: self._of_clouds(lambda cloud: [k for k in kinds if k in cloud.wanted])

    def wanted_files(self, wildcards: Any) -> list[str]:
        return self._of_clouds(lambda cloud: [KINDS[kind] for kind in cloud.wanted])

    def files_of_step(self, name: str) -> Files:
        """In every cloud, and for the setting `zone` if the step runs for each."""
        is_per_zone = CLOUD_STEPS[name].per_zone
        return lambda _: self._of_clouds(lambda cloud: step_of(name, cloud).writes, is_per_zone)

    def _of_clouds(
        self, kinds_in: Callable[[Sample], Iterable[Kind[Any]]], heeds_zone: bool = False
    ) -> list[str]:
        """The files of the clouds that have jobs of their own, with the batches of the others."""
        if not self._snakemake.is_main_process:
            return []
        if self._facts["has_tables"]:
            self._checkpoints.groups.get()
        plan, files = self._session.current_plan(), []
        for wildcard, cloud in plan.by_rules.items():
            for kind in kinds_in(cloud):
                # The zones of a batch are equally far, so the first stands for all.
                zones = [zones_in(batch)[0] for batch in batches_of(kind, cloud)]
                if heeds_zone and cloud.zone is not None:
                    zones = [cloud.zones.node(cloud.zone, kind.level)[0]]
                files += self._paths(wildcard, kind, zones)
        return files + [self.batch_file.format(batch=batch) for batch in range(len(plan.batches))]

    def _cloud(self, wildcards: Any) -> Sample:
        cloud = self._session.cloud(wildcards.sample)
        assert cloud
        return cloud

    # Commands. Naming `output` keeps Snakemake from rerunning a job when its command changes.

    def script(self, step: str) -> Callable[[Any, Any, int], list[str]]:
        """The command that runs the step, but for the log, which the rule adds."""

        def command(wildcards: Any, output: Any, threads: int) -> list[str]:
            snakemake, request = self._snakemake, self._request(step, wildcards)
            if snakemake.is_main_process and snakemake.is_starting_jobs:
                self._session.claim()
                if not request.exists():
                    self._job(step, wildcards).write(request)
            # A rank must be the launcher's own child, and conda's job has another environment.
            can_fork = step != "mpi" and snakemake.runs_jobs_here and not snakemake.uses_conda
            python = "python" if snakemake.uses_conda else sys.executable
            start = (
                python,
                "-P",
                client.__file__,
                server_address(self._facts["glues"]) if can_fork else client.NO_SERVER,
            )
            batch = wildcards.get("zone") or wildcards.get("part") or "-"
            return [*start, step, str(request), batch, str(threads)]

        return command

    def mpi_script(self, wildcards: Any, output: Any, resources: Any) -> list[str]:
        launcher, *options = shlex.split(resources.mpi)
        # The mpich wheel puts mpiexec in an environment that need not be on the PATH.
        beside_python = Path(sys.executable).with_name(launcher) if "/" not in launcher else None
        if beside_python and beside_python.exists() and not self._snakemake.uses_conda:
            launcher = str(beside_python)
        ranks = resources.get("tasks") or resources.tasks_per_node * resources.get("nodes", 1)
        return [launcher, *options, "-n", str(ranks), *self.script("mpi")(wildcards, output, ranks)]

    def _request(self, step: str, wildcards: Any) -> Path:
        name = wildcards.get("sample") or f"/{step}{wildcards.get('batch', '')}"
        return self._session.request_file(name)

    def _job(self, step: str, wildcards: Any) -> Job:
        session = self._session
        if not self._snakemake.is_main_process:
            return Job.read(self._request(step, wildcards))
        if wildcards.get("sample"):
            return Job(self._cloud(wildcards), is_forced=session.command.forces("mpi"))
        if step in ("example", "groups"):
            return Job(
                session.cohort or session.samples[0], session.tables, session.command.forces(step)
            )
        plan = session.current_plan()
        members = plan.batches[int(wildcards.batch)] if step == "clouds" else plan.members
        return Job(plan.cohort or members[0], members, session.command.forces(step))

    # Resources

    def costs(self, step: str) -> dict[str, Callable[[Any, int, int], int]]:
        def asking(request: Callable[..., int]) -> Callable[[Any, int, int], int]:
            return lambda wildcards, threads, attempt: request(
                step, self._size(step, wildcards, threads), attempt
            )

        return {"mem_mb": asking(resources.memory_mb), "runtime": asking(resources.runtime_minutes)}

    def _size(self, step: str, wildcards: Any, threads: int = 1) -> resources.Size:
        if wildcards.get("sample"):
            return resources.size_of(step, self._cloud(wildcards), wildcards.get("zone"), threads)
        size = resources.size_of_many(self._job(step, wildcards).members)
        return size if step == "clouds" else size._replace(turns=1)

    def threads_for_cloud(self, wildcards: Any) -> int:
        return resources.threads(self._size("", wildcards))

    def threads_for_zones(self, wildcards: Any) -> int:
        """On one machine, batches of zones go side by side instead."""
        most = self._facts["cores"] if self._facts["on_cluster"] else 1
        return int(min(len(zones_in(wildcards.zone)), most))

    def group_of_barcode(self, wildcards: Any) -> str | None:
        """Parts would come between the steps that end in the barcode."""
        return "barcode" if self._cloud(wildcards).parts == 1 else None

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
        return self.costs("mpi")["mem_mb"](wildcards, 1, attempt)
