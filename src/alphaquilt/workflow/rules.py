"""The words that the rules are written in: their files, commands and resources.

Snakemake passes a function the arguments that it names, so those names are fixed.
"""

import shlex
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from snakemake.io import ancient, directory, temp

from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.engines.common.steps import Kind, Step
from alphaquilt.numerics.parallel import Share
from alphaquilt.workflow import client, resources
from alphaquilt.workflow.batches import batches_of
from alphaquilt.workflow.files import in_reach, names_of
from alphaquilt.workflow.forkserver import server_address
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.safe_names import is_plain
from alphaquilt.workflow.sample import Sample, zones_in
from alphaquilt.workflow.session import Session
from alphaquilt.workflow.snakemake_internals import marked
from alphaquilt.workflow.steps import (
    COHORT,
    INPUT,
    KINDS,
    PLOTS,
    REPORT,
    SHARING,
    STAGES,
    TABLE,
    kinds_of,
    sharing_steps,
    step_of,
)

Files = Callable[[Any], Any]


def unit_of(step: Step) -> str | None:
    """The wildcard that tells a step's jobs for one cloud apart."""
    return "part" if step.part_of else "zone" if step.per_zone else None


class Rules:
    def __init__(self, session: Session, checkpoints: Any) -> None:
        self._session, self._checkpoints = session, checkpoints
        self._snakemake, self._facts = session.snakemake, session.facts
        self.batch_file = f"{session.scratch}/batches/{{batch}}.done"

    # Outputs

    def sample_file(self, name: str, kind: Kind[Any] = INPUT, only_with_mpi: bool = False) -> Any:
        def batches(wildcard: str) -> list[str]:
            cloud = self._session.cloud(wildcard)
            if not cloud or (only_with_mpi and not self._facts["uses_mpi"]):
                return []
            is_made = kind not in KINDS or kind in kinds_of(cloud)
            return batches_of(kind, cloud) if is_made else []

        return marked(f"{self._session.root}/{{sample}}/{name}", batches)

    def cohort_file(self, name: str) -> Any:
        return marked(str(self._session.cohort_root / name), lambda _: [])

    def writes(self, kinds: Iterable[Kind[Any]], per_zone: bool = False, **how: bool) -> Any:
        def file(kind: Kind[Any]) -> Any:
            name = kind.file if per_zone else kind.file.replace("{zone}", "{every_zone}")
            path = self.sample_file(name, kind, **how)
            return temp(path) if kind in SHARING else directory(path) if kind == PLOTS else path

        return {str(kind): file(kind) for kind in kinds}

    # Inputs

    def reads(self, name: str) -> Files:
        """By kind: all that the step's job may open, for this cloud and its zones or part."""

        def files(wildcards: Any) -> dict[str, list[str]]:
            cloud = self._cloud(wildcards)
            step = step_of(name, cloud)
            zones = zones_in(wildcards.zone) if wildcards.get("zone") else None
            if step.part_of in STAGES:
                zones = Share(int(wildcards.part), cloud.parts).of(cloud.zones.size)
            kinds = *step.reads, *(SHARING[last].writes[0] for last in sharing_steps(name)[-1:])
            return {
                str(kind): self.sources([cloud])
                if kind == INPUT or (kind == TABLE and cloud.group)
                else self._paths(wildcards.sample, kind, in_reach(step, cloud, zones))
                for kind in kinds
            }

        return files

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

    def reads_of_cohort(self, name: str) -> list[Any]:
        """Its own files, and those of the clouds. It is a cloud's report that its report reads."""
        reads = COHORT[name].reads
        own = [k.file for k in reads if k != REPORT and k.file in self._facts["cohort_files"]]
        sources = [self.sources_of(name)] * (INPUT in reads)
        return [*map(self.cohort_file, own), *sources, self.of_every_cloud(name)]

    def sources_of(self, name: str) -> Files:
        return lambda wildcards: self.sources(self._job(name, wildcards).members)

    def of_every_cloud(self, name: str | None = None, are_wanted: bool = True) -> Files:
        """Of the clouds that have jobs of their own, with the batches of the others.

        These are the wanted files, or those of them that a cohort's step reads, or a step's own.
        """

        def paths(wildcard: str, cloud: Sample) -> Iterable[str]:
            kinds, chosen = [KINDS[kind] for kind in cloud.wanted], None
            if name and are_wanted:
                kinds = [kind for kind in step_of(name, cloud).reads if kind in kinds]
            elif name:
                step = step_of(name, cloud)
                kinds, chosen = list(step.writes), cloud.zone if step.per_zone else None
            for kind in kinds:
                # The zones of a batch are equally far, so the first stands for all.
                zones = [zones_in(batch)[0] for batch in batches_of(kind, cloud)]
                zones = zones if chosen is None else [cloud.zones.node(chosen, kind.level)[0]]
                yield from self._paths(wildcard, kind, zones)

        def files(wildcards: Any) -> list[str]:
            if not self._snakemake.is_main_process:
                return []
            if self._facts["has_tables"]:
                self._checkpoints.groups.get()
            plan = self._session.current_plan()
            done = [self.batch_file.format(batch=batch) for batch in range(len(plan.batches))]
            return [path for pair in plan.by_rules.items() for path in paths(*pair)] + done

        return files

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

    def threads(self, step: Step) -> Callable[[Any], int]:
        def count(wildcards: Any) -> int:
            # On one machine, batches of zones go side by side instead.
            if step.per_zone and step.cost and self._facts["on_cluster"]:
                return int(min(len(zones_in(wildcards.zone)), self._facts["cores"]))
            return resources.threads(self._size("", wildcards)) if step.is_threaded else 1

        return count

    def group(self, step: Step) -> Callable[[Any], str | None] | str | None:
        """Parts would come between the steps that end in the barcode."""
        if step.group == "barcode":
            return lambda wildcards: "barcode" if self._cloud(wildcards).parts == 1 else None
        return step.group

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
