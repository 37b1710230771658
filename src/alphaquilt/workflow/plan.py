"""The clouds of a run, the files wanted of each, and which job takes it.

The rules of the stages describe every cloud. Small clouds of a cohort go in batches instead,
unless the command singles out a stage or a file.
"""

import contextlib
from dataclasses import replace
from pathlib import Path

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import estimate_rows
from alphaquilt.stages.layout import automatic_layout
from alphaquilt.workflow import batches
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.due import due_steps, times
from alphaquilt.workflow.files import BULKY_KINDS, COHORT_FILES, FILES, STAGE_KINDS, STEPS
from alphaquilt.workflow.headers import compare_input, first_file, outdated
from alphaquilt.workflow.job import logged_errors
from alphaquilt.workflow.names import digest, plain
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.settings import Settings


def wildcard_of(sample: Sample) -> str:
    table, slash, group = sample.name.partition("/")
    return plain(table) + slash + group


def cohort_folder(settings: Settings, samples: list[Sample]) -> Path | None:
    if settings.samples:
        return Path(settings.outdir).expanduser()
    return samples[0].folder if settings.by else None


def is_split(table: Sample, command: Command) -> bool:
    """A damaged groups.h5 is simply made again, since that loses nothing."""
    with contextlib.suppress(AlphaquiltError):
        return not outdated(table, command.is_module)
    return False


class Plan:
    """Tables must have been split, or have failed to be."""

    def __init__(self, settings: Settings, command: Command, samples: list[Sample]) -> None:
        self._settings, self._command = settings, command
        self.cohort = cohort_folder(settings, samples)
        self.members: list[Sample] = []  # every cloud, in order
        self.by_rules: dict[str, Sample] = {}  # by the value of {sample}
        self.outdated: list[str] = []  # files of those, below outdir, that are due for any time
        self.news: list[str] = []
        self._batched: list[Sample] = []
        cohort_files = {str(self.cohort / name) for name in COHORT_FILES if self.cohort}
        self._may_batch = bool(self.cohort) and command.is_for_whole_clouds(cohort_files)
        self.wants_all = command.is_module or len(command.targets) != len(command.steps)
        self.wants_all |= not command.targets
        for sample in samples:
            for cloud in self._clouds_in(sample):
                self._add(cloud)
        self.batches = batches.cloud_batches(self._batched, command.cores, command.on_cluster)

    def _clouds_in(self, sample: Sample) -> list[Sample]:
        if not sample.is_table:
            return [replace(sample, rows=estimate_rows(sample.points, sample.dataset))]
        if is_split(sample, self._command):
            from alphaquilt.workflow.groups import groups_of

            return groups_of(sample)
        told = logged_errors(sample.folder) or [f"{sample.points} could not be split."]
        return [replace(sample, fault=told[0])]

    def _add(self, cloud: Sample) -> None:
        try:
            if cloud.fault:
                raise AlphaquiltError(cloud.fault)
            cloud = self._laid_out(cloud)
            cloud = replace(cloud, wanted=self._wanted(cloud))
            if not self._is_batched(cloud):
                cloud = self._for_rules(cloud)
            elif self._command.forces("clouds") or due_steps(cloud):
                self._batched.append(cloud)
        except AlphaquiltError as error:
            if self._command.mode == "look" and not cloud.is_table:
                cloud = self._for_rules(replace(cloud, wanted=self._wanted(cloud)), check=False)
            elif self.cohort and self._command.mode != "touch":
                # It fails in a batch, which holds up no other cloud.
                cloud = replace(cloud, fault=str(error))
                self._batched.append(cloud)
            else:
                raise
        self.members.append(cloud)

    def _laid_out(self, cloud: Sample) -> Sample:
        layout = compare_input(cloud, self._command.is_module)[1]
        if layout is None:
            layout = automatic_layout(cloud.rows) if cloud.zones.is_automatic else cloud.zones
        return replace(cloud, zones=layout)

    def _is_batched(self, cloud: Sample) -> bool:
        # The workflow that uses a module may ask for any file of a sample that it knows by name.
        is_known = self._command.is_module and not cloud.group
        return self._may_batch and cloud.rows <= batches.SMALL_CLOUD and not is_known

    def _wanted(self, cloud: Sample) -> list[str]:
        settings, steps = self._settings, self._command.steps
        later = [step for step in steps if not set(STEPS[step].writes) <= set(STAGE_KINDS)]
        if self.wants_all:
            later += [f"verify_{checker}" for checker in settings.verify]
            later += (["holes"] if cloud.group else ["report"]) * settings.report
        later += ["holes", "cycles"] * ("report" in later)
        kinds: list[str] = list(STAGE_KINDS)
        is_small_group = cloud.group and cloud.zones.size == 1 and self._is_batched(cloud)
        if is_small_group and settings.keep != "all" and not (steps or "verify_phat" in later):
            kinds = ["partition", "barcode"]
        elif self.cohort:
            kinds.append("holes")
        if settings.keep == "results":
            kinds = [kind for kind in kinds if kind not in BULKY_KINDS] + ["dropped"]
        kinds += [kind for step in later for kind in STEPS[step].writes]
        return list(dict.fromkeys(kinds))

    def _for_rules(self, cloud: Sample, check: bool = True) -> Sample:
        command, zone = self._command, self._settings.zone
        if zone is not None and zone >= cloud.zones.size:
            raise AlphaquiltError(
                f"zone={zone} is not valid. {cloud.name} has {cloud.zones.size} zones, "
                f"so use 0 to {cloud.zones.size - 1}."
            )
        changes = outdated(cloud, command.is_module) if check else {}
        for kind, setting in changes.items():
            # In a new folder, Snakemake sees for itself what is missing.
            if any(cloud.folder.glob("*.h5")):
                self.outdated.append(f"{wildcard_of(cloud)}/{FILES[kind]}")
            if setting:
                due = "every stage is" if kind == first_file(cloud)[0] else f"{FILES[kind]} is"
                self.news.append(f"{cloud.name}: {setting} changed, so {due} due.")
        size = batches.zones_in_a_job(cloud, command.cores, command.on_cluster)
        alone = command.zones | ({zone} if zone is not None else set())
        afresh = "partition" in changes or command.forces("partition")
        cloud = replace(cloud, batches=batches.zone_batches(cloud, size, alone, afresh))
        later_parts = batches.later_parts_of(cloud, command.cores, command.on_cluster)
        cloud = replace(cloud, parts=batches.parts_of(cloud), later_parts=later_parts)
        self.by_rules[wildcard_of(cloud)] = cloud
        return cloud

    @property
    def cohort_stamp(self) -> str:
        """What the cohort's tables depend on, apart from the clouds' files."""
        members = [(member.name, str(member.folder), member.labels) for member in self.members]
        return digest(repr((members, self._settings.feature_radius)))

    @property
    def are_tables_outdated(self) -> bool:
        """Snakemake does not see the files that batches make."""
        assert self.cohort
        stamp = self.cohort / ".cohort"
        if self.batches or not stamp.exists() or stamp.read_text() != self.cohort_stamp:
            return True
        made = times([member.folder / FILES["barcode"] for member in self.members])
        return max(made, default=0) > stamp.stat().st_mtime_ns
