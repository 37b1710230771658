"""All that touches Snakemake's private parts, and why it has to.

tests/workflow/test_snakemake_internals.py fails when any of those parts changes.
"""

import asyncio
import functools
import logging
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from snakemake.io import flag, get_flag_value
from snakemake.iocontainers import OutputFiles
from snakemake.jobs import Job
from snakemake.logging import logger
from snakemake.persistence import ParamsChange
from snakemake.rules import Rule
from snakemake_interface_logger_plugins.common import LogEvent

from alphaquilt.workflow.command import Command
from alphaquilt.workflow.sample import zones_in

# Gives a sample's batches of zones, or nothing if the rule is not for that sample.
Batches = Callable[[str], list[str]]
_FLAG = "alphaquilt"
_REASON_LENGTH = 160


def _replaces(owner: type, name: str) -> Callable[[Callable[..., Any]], None]:
    """The function takes the method's place, and is given the method first."""

    def replace(function: Callable[..., Any]) -> None:
        method = getattr(owner, name)
        setattr(owner, name, functools.wraps(method)(lambda *a, **k: function(method, *a, **k)))

    return replace


# A rule has a fixed number of outputs, and a job for every zone is too dear. So in the patterns
# that are marked here, {zone} may be a batch such as 0-15 and stands for a file of each of its
# zones, and {every_zone} stands for a file of all zones. Other rules are not affected.


def marked(pattern: str, batches: Batches) -> Any:
    return flag(pattern, _FLAG, batches)


def _batches_of(rule: Rule) -> Batches | None:
    return get_flag_value(rule.output[0], _FLAG) if rule.output else None


def _each_file(pattern: Any, wildcards: Mapping[str, str]) -> list[Mapping[str, str]]:
    for name in ("zone", "every_zone"):
        if f"{{{name}" in pattern and (batches := get_flag_value(pattern, _FLAG)):
            mine = [wildcards["zone"]] if name == "zone" else batches(wildcards["sample"])
            return [{**wildcards, name: str(zone)} for batch in mine for zone in zones_in(batch)]
    return [wildcards]


@_replaces(Rule, "set_input")
def _set_input(method: Any, rule: Rule, *items: Any, **named: Any) -> None:
    def listed(item: Any) -> Any:
        if not (get_flag_value(item, _FLAG) and "zone}" in item):
            return item
        return lambda wildcards: [item.format(**each) for each in _each_file(item, dict(wildcards))]

    method(rule, *map(listed, items), **{name: listed(item) for name, item in named.items()})


@_replaces(Rule, "register_wildcards")
def _register_wildcards(method: Any, rule: Rule, item: Any) -> None:
    if "{every_zone" not in item:
        method(rule, item)


@_replaces(Rule, "expand_output")
def _expand_output(method: Any, rule: Rule, wildcards: Mapping[str, str]) -> Any:
    if not (_batches_of(rule) and any("zone" in pattern for pattern in rule.output)):
        return method(rule, wildcards)
    files = {p.apply_wildcards(each): p for p in rule.output for each in _each_file(p, wildcards)}
    return OutputFiles(list(files)), files


@_replaces(Rule, "get_wildcards")
def _get_wildcards(method: Any, rule: Rule, *arguments: Any, **options: Any) -> Any:
    """None for a file that the rule matches, but does not make."""
    wildcards = method(rule, *arguments, **options)
    batches = _batches_of(rule)
    if not batches or "sample" not in wildcards:
        return wildcards
    mine, wildcards = batches(wildcards["sample"]), dict(wildcards)
    if zone := wildcards.pop("every_zone", None) or wildcards.get("zone"):
        zone = _batch_by_zone(tuple(mine)).get(zone)
        return zone and wildcards | ({"zone": zone} if "zone" in wildcards else {})
    return wildcards if mine else None


@functools.lru_cache(maxsize=64)
def _batch_by_zone(batches: tuple[str, ...]) -> dict[str, str]:
    return {str(key): batch for batch in batches for key in (batch, *zones_in(batch))}


@_replaces(Rule, "is_producer")
def _is_producer(method: Any, rule: Rule, file: str) -> bool:
    return method(rule, file) and (not _batches_of(rule) or rule.get_wildcards(file) is not None)


# Snakemake deletes a job's outputs before it starts and after it fails, since they might be half
# written. Ours appear whole or not at all. Left in place, they let an MPI job resume, outlast a
# mistyped setting, and are safe from a job that is left over from an earlier run.


@_replaces(Job, "remove_existing_output")
async def _remove_existing_output(method: Any, job: Job) -> None:
    if not _batches_of(job.rule):
        await method(job)
        return
    for log in job.log:
        await log.remove()


@_replaces(Job, "cleanup")
async def _cleanup(method: Any, job: Job, *arguments: Any) -> None:
    if not _batches_of(job.rule):
        await method(job, *arguments)


@_replaces(ParamsChange, "__iter__")
def _changed_files(method: Any, change: ParamsChange) -> Any:
    """--list-changes params would list every file that has a record, changed or not."""
    return method(change) if change else iter(())


class Snakemake:
    """The running Snakemake, as one Snakefile sees it."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        # The other kind is the Snakemake that a cluster's job starts for itself.
        self.is_main_process: bool = workflow.is_main_process
        self.config_arguments: list[str] = workflow.config_settings.config_args or []
        methods = workflow.deployment_settings.deployment_method
        self.uses_conda = any(method.name == "CONDA" for method in methods)
        self.uses_storage = bool(workflow.storage_settings.default_storage_provider)
        self.moves_paths: bool = workflow.modifier.path_modifier.modify("results") != "results"
        self._parents_first_rule = workflow.default_target

    def before_planning(self, prepare: Callable[[Command], None]) -> None:
        """While a Snakefile is read, Snakemake does not yet say whether or where jobs will run."""
        workflow, method = self._workflow, self._workflow._prepare_dag

        def prepare_dag(**options: Any) -> None:
            if not self.is_module:
                # In a profile, these would be lost to any profile of the user's.
                options |= {"nolock": True, "ignore_incomplete": True}
            method(**options)
            if self.is_main_process:
                prepare(self._command())

        workflow._prepare_dag = prepare_dag

    def _command(self) -> Command:
        workflow, dag = self._workflow, self._workflow.dag_settings
        runs = "dry" if workflow.dryrun else "touch" if workflow.touch else "run"
        return Command(
            runs if workflow.executor_plugin else "look",  # type: ignore[arg-type]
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
        self._workflow.dag.forcefiles.update(files)

    def keep_going(self) -> None:
        if self._workflow.execution_settings:
            self._workflow.execution_settings.keep_going = True

    def withhold_config(self) -> None:
        """Snakemake would repeat --config in each cluster job's command, quoted too weakly."""
        self._workflow.config_settings.config_args = []

    def yield_default_target(self) -> None:
        """A module's first rule would displace that of the workflow that uses it."""
        workflow, method = self._workflow, self._workflow.check
        ours, workflow.default_target = workflow.default_target, self._parents_first_rule

        def check() -> None:
            workflow.default_target = workflow.default_target or ours
            method()

        workflow.check = check

    def is_set_by_user(self, rule: str, *resources: str) -> bool:
        given = self._workflow.resource_settings._parsed_overwrite_resources
        return any(
            name.endswith(rule) and set(resources) & set(given[name].keys()) for name in given
        )

    @property
    def executor(self) -> str:
        return str(self._workflow.executor_plugin.name) if self._workflow.executor_plugin else ""

    @property
    def is_starting_jobs(self) -> bool:
        workflow = self._workflow
        return workflow.scheduler is not None and not (workflow.dryrun or workflow.touch)

    @property
    def runs_jobs_here(self) -> bool:
        """In a cluster's job, the first Snakemake only starts a second."""
        return self.is_starting_jobs and bool(self._workflow.local_exec or self.is_main_process)

    def when_nothing_is_due(self, handler: Callable[[], None]) -> None:
        """Snakemake calls no handler of its own then."""
        workflow, method = self._workflow, self._workflow.execute

        def execute(*arguments: Any, **options: Any) -> None:
            method(*arguments, **options)
            if self.is_starting_jobs and not len(workflow.dag):
                handler()

        workflow.execute = execute

    def count_jobs_after_checkpoints(self) -> None:
        """Snakemake lists its jobs only at the start, and progress bars need the later ones too."""
        dag = self._workflow.dag
        method = dag.update_checkpoint_dependencies

        async def update(*arguments: Any) -> bool:
            if is_updated := bool(await method(*arguments)):
                table, counts = dag.stats()
                logger.info(table, extra={"event": LogEvent.RUN_INFO, "stats": counts})
            return is_updated

        dag.update_checkpoint_dependencies = update

    def suit_short_jobs(self) -> None:
        """Our jobs take seconds, and Snakemake expects hours."""
        workflow, scheduler = self._workflow, self._workflow.scheduler
        # The default limit, 100 jobs a second, sets timers that hold up the exit for a second.
        if scheduler.job_rate_limiter and scheduler.job_rate_limiter.max_jobs == 100:
            scheduler.job_rate_limiter = None
        # Slurm's plug-in waits 10 s longer each time no job has ended. Back off a fifth as fast.
        least = getattr(workflow.executor_settings, "init_seconds_before_status_checks", None)
        if workflow.non_local_exec and least:
            executor = scheduler._executor
            executor.sleep = lambda: asyncio.sleep(
                max(least, executor.next_seconds_between_status_checks / 5)
            )


def quieten_log() -> None:
    logger.addFilter(_without_noise)


def _without_noise(record: logging.LogRecord) -> bool:
    # A job's reason can list a file for each of thousands of zones.
    if len(reason := str(getattr(record, "reason", ""))) > _REASON_LENGTH:
        record.reason = f"{reason[:_REASON_LENGTH].rpartition(' ')[0]} ..."
    # A failed job explains itself, and a traceback to where Snakemake noticed would bury that.
    return not str(record.msg).startswith("RuleException:\nCalledProcessError")
