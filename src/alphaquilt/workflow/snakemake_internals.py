"""All that touches Snakemake's private parts, and why it has to.

tests/workflow/test_snakemake_internals.py fails when any of those parts changes.
"""

import asyncio
import contextlib
import functools
import inspect
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import snakemake

from alphaquilt.workflow.command import Command
from alphaquilt.workflow.sample import zones_in

# Gives a sample's batches of zones, or nothing if the rule is not for that sample.
Batches = Callable[[str], list[str]]
_FLAG = "alphaquilt"
_REASON_LENGTH = 160


@contextlib.contextmanager
def _or_refusal() -> Iterator[None]:
    """Each private part is first used under this, before any job runs."""
    try:
        yield
    except (AttributeError, ImportError, TypeError) as error:
        sys.exit(
            f"Error: Snakemake {snakemake.__version__} lacks a part that alphaquilt needs "
            f"({error}). Upgrade alphaquilt, or run `pip install 'snakemake<9.28'`."
        )


with _or_refusal():
    from snakemake.io import flag, get_flag_value
    from snakemake.iocontainers import OutputFiles
    from snakemake.jobs import Job
    from snakemake.logging import logger
    from snakemake.rules import Rule


# A rule has a fixed number of outputs, and a job for every zone is too dear. So in the patterns
# that are marked here, {zone} may be a batch such as 0-15 and stands for a file of each of its
# zones, and {every_zone} stands for a file of all zones. Beside those, a pattern that has no
# batches for a sample stands for no file.


def marked(pattern: str, batches: Batches) -> Any:
    return flag(pattern, _FLAG, batches)


def batches_in(pattern: Any) -> Any:
    """What a pattern is marked with, or None."""
    return get_flag_value(pattern, _FLAG)


def _batches_of(rule: Rule) -> Any:
    """None unless the rule is ours."""
    return rule.output and batches_in(rule.output[0])


def _for_our_rules(function: Callable[..., Any]) -> None:
    """For a marked rule and its jobs, the function takes the place of the method of its name."""
    owner = Job if inspect.iscoroutinefunction(function) else Rule
    with _or_refusal():
        method = getattr(owner, function.__name__)
        inspect.signature(method).bind(*list(inspect.signature(function).parameters)[1:])

    def either(self: Any, *arguments: Any, **options: Any) -> Any:
        is_ours = _batches_of(self.rule if owner is Job else self)
        chosen = functools.partial(function, method) if is_ours else method
        return chosen(self, *arguments, **options)

    setattr(owner, function.__name__, functools.wraps(method)(either))


@_for_our_rules
def register_wildcards(method: Any, rule: Rule, item: Any) -> None:
    if "{every_zone" not in item:
        method(rule, item)


@_for_our_rules
def expand_output(method: Any, rule: Rule, wildcards: Mapping[str, str]) -> Any:
    def each_file(pattern: str) -> list[Mapping[str, str]]:
        name = next((name for name in ("zone", "every_zone") if f"{{{name}" in pattern), None)
        mine = [wildcards["zone"]] if name == "zone" else batches_in(pattern)(wildcards["sample"])
        if not name:
            return [wildcards] if mine else []
        return [{**wildcards, name: str(zone)} for batch in mine for zone in zones_in(batch)]

    if not any("zone" in pattern for pattern in rule.output):
        return method(rule, wildcards)
    files = {p.apply_wildcards(each): p for p in rule.output for each in each_file(p)}
    return OutputFiles(list(files)), files


@_for_our_rules
def get_wildcards(method: Any, rule: Rule, file: str, wildcards_dict: Any = None) -> Any:
    """None for a file that the rule matches, but does not make."""
    wildcards = dict(method(rule, file, wildcards_dict))
    if "sample" not in wildcards:
        return wildcards
    mine = _batches_of(rule)(wildcards["sample"])
    if zone := wildcards.pop("every_zone", None) or wildcards.get("zone"):
        zone = _batch_by_zone(tuple(mine)).get(zone)
        return zone and wildcards | ({"zone": zone} if "zone" in wildcards else {})
    return wildcards if mine else None


@functools.lru_cache(maxsize=64)
def _batch_by_zone(batches: tuple[str, ...]) -> dict[str, str]:
    return {str(key): batch for batch in batches for key in (batch, *zones_in(batch))}


@_for_our_rules
def is_producer(method: Any, rule: Rule, file: str) -> bool:
    return method(rule, file) and rule.get_wildcards(file) is not None


# Snakemake deletes a job's outputs before it starts and after it fails, since they might be half
# written. Ours appear whole or not at all. Left in place, they let an MPI job resume, outlast a
# mistyped setting, and are safe from a job that is left over from an earlier run.


@_for_our_rules
async def remove_existing_output(method: Any, job: Job) -> None:
    for log in job.log:
        await log.remove()


@_for_our_rules
async def cleanup(method: Any, job: Job, skip_outputs: Any) -> None:
    pass


class Snakemake:
    """The running Snakemake, as one Snakefile sees it."""

    @_or_refusal()
    def __init__(self, workflow: Any) -> None:
        self._workflow, self._prepare_dag = workflow, workflow._prepare_dag
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        # The other kind is the Snakemake that a cluster's job starts for itself.
        self.is_main_process: bool = workflow.is_main_process
        self.config_arguments: list[str] = workflow.config_settings.config_args or []
        methods = workflow.deployment_settings.deployment_method
        self.uses_conda = any(method.name == "CONDA" for method in methods)
        self.uses_storage = bool(workflow.storage_settings.default_storage_provider)
        self.moves_paths: bool = workflow.modifier.path_modifier.modify("results") != "results"
        self._set_by_user = workflow.resource_settings._parsed_overwrite_resources
        self._parents_first_rule, self._our_first_rule = workflow.default_target, None
        self.cluster_faults: list[str] = []

    def before_planning(self, prepare: Callable[[Command], None]) -> None:
        """While a Snakefile is read, Snakemake does not yet say whether or where jobs will run."""
        workflow = self._workflow

        def prepare_dag(**options: Any) -> None:
            workflow.default_target = workflow.default_target or self._our_first_rule
            if not self.is_module:
                # In a profile, these would be lost to any profile of the user's.
                options |= {"nolock": True, "ignore_incomplete": True}
            with _or_refusal():
                inspect.signature(self._prepare_dag).bind(**options)
            self._prepare_dag(**options)
            if self.is_main_process:
                prepare(self._command())

        workflow._prepare_dag = prepare_dag

    @_or_refusal()
    def _command(self) -> Command:
        workflow, dag = self._workflow, self._workflow.dag_settings
        self._forced_files, self._target_files = workflow.dag.forcefiles, workflow.dag.targetfiles
        self.executor = str(workflow.executor_plugin.name) if workflow.executor_plugin else ""
        runs = "dry" if workflow.dryrun else "touch" if workflow.touch else "run"
        return Command(
            runs if self.executor else "look",  # type: ignore[arg-type]
            targets=frozenset(dag.targets),
            forced=frozenset([*dag.forcerun, *(dag.targets if dag.forcetargets else ())]),
            forces_all=dag.forceall,
            limits=frozenset([*dag.until, *dag.omit_from]),
            cores=workflow.resource_settings.cores or 2,
            on_cluster=bool(workflow.non_local_exec or (workflow.dryrun and workflow.nodes)),
            is_module=self.is_module,
        )

    def force(self, files: Iterable[str]) -> None:
        """As --forcerun does, but without making them targets."""
        self._forced_files.update(files)

    def also_make(self, file: str) -> None:
        self._target_files.add(file)

    def keep_going(self) -> None:
        if self._workflow.execution_settings:
            self._workflow.execution_settings.keep_going = True

    def withhold_config(self) -> None:
        """Snakemake would repeat --config in each cluster job's command, quoted too weakly."""
        self._workflow.config_settings.config_args = []

    def yield_default_target(self) -> None:
        """A module's first rule would displace that of the workflow that uses it."""
        self._our_first_rule = self._workflow.default_target
        self._workflow.default_target = self._parents_first_rule

    def is_set_by_user(self, rule: str, *resources: str) -> bool:
        given = self._set_by_user
        return any(n.endswith(rule) and set(resources) & set(given[n].keys()) for n in given)

    @property
    def is_starting_jobs(self) -> bool:
        workflow = self._workflow
        return workflow.scheduler is not None and not (workflow.dryrun or workflow.touch)

    @property
    def runs_jobs_here(self) -> bool:
        """In a cluster's job, the first Snakemake only starts a second."""
        return self.is_starting_jobs and bool(self.is_main_process or self._workflow.local_exec)

    @property
    def had_nothing_to_do(self) -> bool:
        """Snakemake calls no handler then."""
        return self.is_starting_jobs and not len(self._workflow.dag)

    def collect_cluster_faults(self) -> None:
        """Snakemake drops an executor's reason for the failure of a group of jobs."""
        with contextlib.suppress(AttributeError):
            executor = self._workflow.scheduler._executor
            report = executor.report_job_error

            def report_job_error(job: Any, msg: str | None = None, **more: Any) -> None:
                if msg:
                    self.cluster_faults.append(msg)
                report(job, msg, **more)

            if self._workflow.non_local_exec:
                executor.report_job_error = report_job_error

    def suit_short_jobs(self) -> None:
        """Our jobs take seconds, and Snakemake expects hours. Without this they are only slower."""
        workflow, scheduler = self._workflow, self._workflow.scheduler
        with contextlib.suppress(AttributeError):
            # The default limit, 100 jobs a second, sets timers that hold up the exit for a second.
            if scheduler.job_rate_limiter and scheduler.job_rate_limiter.max_jobs == 100:
                scheduler.job_rate_limiter = None
            # Slurm's plug-in waits 10 s longer each time no job has ended. Take a fifth.
            least, slurm = (
                workflow.executor_settings.init_seconds_before_status_checks,
                scheduler._executor,
            )
            if least and hasattr(slurm, "next_seconds_between_status_checks"):
                slurm.sleep = lambda: asyncio.sleep(
                    max(least, slurm.next_seconds_between_status_checks / 5)
                )


def quieten_log() -> None:
    logger.addFilter(_without_noise)


def _without_noise(record: logging.LogRecord) -> bool:
    # A job's reason can list a file for each of thousands of zones.
    if len(reason := str(getattr(record, "reason", ""))) > _REASON_LENGTH:
        record.reason = f"{reason[:_REASON_LENGTH].rpartition(' ')[0]} ..."
    # A failed job explains itself, and a traceback to where Snakemake noticed would bury that.
    return not str(record.msg).startswith("RuleException:\nCalledProcessError")
