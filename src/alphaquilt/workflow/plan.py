"""The clouds of a run, the files wanted of each, and which job takes it.

The rules of the steps describe every cloud. Small clouds of a cohort go in batches instead,
unless the command singles out a stage or a file.
"""

import contextlib
import os
from dataclasses import replace
from typing import Any

from alphaquilt.engines.common.layout import layout_in_files
from alphaquilt.engines.common.steps import Kind
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import estimate_rows
from alphaquilt.workflow import batches
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.freshness import (
    Freshness,
    changed_steps,
    changes_in,
    compare_input,
    is_of_earlier_release,
    time_of,
)
from alphaquilt.workflow.job import logged_errors
from alphaquilt.workflow.method import check_targets
from alphaquilt.workflow.safe_names import digest, plain
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.settings import DECLARED, DEFAULTS
from alphaquilt.workflow.sheet import check_labels
from alphaquilt.workflow.steps import (
    COHORT,
    COHORT_FILES,
    REPORT,
    cohort_steps,
    step_of,
)
from alphaquilt.workflow.wanted import wanted_kinds

_SMALL_CIF_BYTES, _BYTES_AN_ATOM = 100_000, 50


def wildcard_of(sample: Sample) -> str:
    table, slash, group = sample.name.partition("/")
    return plain(table) + slash + group


def _rows_of(sample: Sample) -> int:
    """Only parsing a CIF tells its atoms. A small one among many goes into a batch anyway."""
    with contextlib.suppress(OSError):
        is_cif = sample.is_one_of_many and sample.points.suffix.lower() == ".cif"
        if is_cif and (size := sample.points.stat().st_size) < _SMALL_CIF_BYTES:
            return size // _BYTES_AN_ATOM
    return estimate_rows(sample.points, sample.dataset)


def is_split(table: Sample, command: Command) -> bool:
    """A damaged groups.h5 is simply made again, since that loses nothing."""
    with contextlib.suppress(AlphaquiltError):
        return not changes_in(table, command.is_module)
    return False


def wanted_of(cohort: Sample) -> list[Kind[Any]]:
    return [kind for step in cohort_steps(cohort) for kind in COHORT[step].writes]


def stamped(cohort: Sample, members: list[Sample]) -> Sample:
    """With what its tables and its report are made from, apart from the clouds' files."""
    own = [
        key
        for key, setting in DECLARED.items()
        if setting.in_sheet and "summary" in setting.remakes
    ]

    def listed(cloud: Sample) -> tuple[object, ...]:
        chosen = [(key, getattr(cloud, key)) for key in own if getattr(cloud, key) != DEFAULTS[key]]
        return cloud.name, str(cloud.folder), cloud.labels, *chosen, *filter(None, [cloud.fault])

    linked = [m.name for m in members if REPORT in m.wanted or time_of(m.folder, REPORT.file)]
    stamps = {
        "summary": {"clouds": digest(repr((list(map(listed, members)), cohort.feature_radius)))},
        "cohort_report": {"links": digest(repr(linked))},
    }
    return replace(cohort, stamps=stamps, wanted=list(wanted_of(cohort)))


class Plan:
    """Tables must have been split, or have failed to be."""

    def __init__(self, command: Command, samples: list[Sample], cohort: Sample | None) -> None:
        self._command, self.cohort = command, cohort
        self.members: list[Sample] = []  # every cloud, in order
        self.by_rules: dict[str, Sample] = {}  # by the value of {sample}
        self.forced: list[str] = []  # files, below outdir, that are due whatever their times
        self.stale: list[tuple[str, Sample]] = []  # steps whose files are wrong, and not wanted
        self.news: list[str] = []
        self._batched: list[Sample] = []
        self._may_batch = bool(cohort) and command.is_for_whole_clouds
        for sample in samples:
            check_targets(sample, command)
            for cloud in self._clouds_in(sample):
                self.members.append(cloud if cloud.lost_rows else self._planned(cloud))
        self.batches = batches.cloud_batches(self._batched, command.cores, command.on_cluster)
        if not any(member.is_table for member in self.members):
            check_labels(cohort or samples[0], [member.labels for member in self.members])
        if cohort and command.mode != "look":
            self._plan_tables(cohort)

    def _clouds_in(self, sample: Sample) -> list[Sample]:
        if not sample.is_table:
            return [replace(sample, rows=_rows_of(sample))]
        if is_split(sample, self._command):
            from alphaquilt.workflow.groups import groups_of

            return groups_of(sample)
        told = logged_errors(sample.folder) or [f"{sample.points} could not be split."]
        return [replace(sample, fault=told[0])]

    def _planned(self, cloud: Sample) -> Sample:
        command = self._command
        try:
            if cloud.fault:
                raise AlphaquiltError(cloud.fault)
            layout = compare_input(cloud, command.is_module)[1]
            asked = cloud.zones
            if asked.is_automatic:
                asked = layout_in_files(cloud.rows, cloud.axes, cloud.method == "gluing")
            is_linked = self.cohort and self.cohort.report
            home = (
                os.path.relpath(self.cohort.folder, cloud.folder)
                if self.cohort and is_linked
                else ""
            )
            cloud = replace(cloud, zones=layout or asked, home=home)
            cloud = replace(cloud, wanted=self._wanted(cloud))
            changes = changes_in(cloud, command.is_module)
        except AlphaquiltError as error:
            if command.mode == "look" and not cloud.is_table:
                return self._for_rules(replace(cloud, wanted=self._wanted(cloud)), {})
            if not self.cohort or command.mode == "touch":
                raise
            # It fails in a batch, which holds up no other cloud.
            self._batched.append(replace(cloud, fault=str(error)))
            return self._batched[-1]
        self._note_stale(cloud, changes)
        if not self._is_batched(cloud):
            return self._for_rules(cloud, changes)
        if command.forces("clouds") or any(Freshness(cloud, changes).due_steps()):
            self._batched.append(cloud)
        return cloud

    def _note_stale(self, sample: Sample, changes: dict[str, str]) -> None:
        for step, change in changes.items():
            kind = step_of(step, sample).writes[0]
            if kind not in sample.wanted and self._command.wants_everything:
                self.stale.append((step, sample))
                self.news.append(f"{sample.folder / kind.file} goes, since {change} changed.")

    def _is_batched(self, cloud: Sample) -> bool:
        # The workflow that uses a module may ask for any file of a sample that it knows by name.
        is_known = self._command.is_module and not cloud.group
        is_known |= bool(self._command.files_in(cloud.folder))
        is_small = cloud.rows * cloud.bulk <= batches.SMALL_CLOUD
        return self._may_batch and is_small and not is_known

    def _wanted(self, cloud: Sample) -> list[str]:
        return wanted_kinds(cloud, self._command, bool(self.cohort), self._is_batched(cloud))

    def _for_rules(self, cloud: Sample, changes: dict[str, str]) -> Sample:
        command, zone = self._command, cloud.zone
        if zone is not None and zone >= cloud.zones.size:
            raise AlphaquiltError(
                f"zone={zone} is not valid. {cloud.name} has {cloud.zones.size} zones, "
                f"so use 0 to {cloud.zones.size - 1}."
            )
        for step, change in changes.items():
            file = step_of(step, cloud).writes[0].file
            # In a new folder, Snakemake sees for itself what is missing.
            if any(cloud.folder.glob("*.h5")):
                self.forced.append(f"{wildcard_of(cloud)}/{file}")
            if change and (step, cloud) not in self.stale[-len(changes) :]:
                due = "every stage is" if step == "partition" else f"{file} is"
                self.news.append(f"{cloud.name}: {change} changed, so {due} due.")
        size = batches.zones_in_a_job(cloud, command.cores, command.on_cluster)
        alone = command.zones | ({zone} if zone is not None else set())
        afresh = "partition" in changes or command.forces("partition")
        self.by_rules[wildcard_of(cloud)] = cloud = replace(
            cloud,
            batches=batches.zone_batches(cloud, size, alone, afresh),
            parts=batches.parts_of(cloud),
            later_parts=batches.later_parts_of(cloud, command.cores, command.on_cluster),
        )
        return cloud

    def _plan_tables(self, cohort: Sample) -> None:
        """Snakemake does not see the files that batches make."""
        self.cohort = cohort = stamped(cohort, self.members)
        # A real run has moved an earlier release's tables out of the way by now.
        is_outdated = self._command.mode == "dry" and any(map(is_of_earlier_release, self.members))
        changes = {} if is_outdated else changed_steps(COHORT, cohort)
        self._note_stale(cohort, changes)
        files = ((m.folder, k) for m in self.members for k in ("barcode", "pores", *m.lists))
        read = [time_of(folder, f"{kind}.h5") for folder, kind in files]
        if self.batches or max(read, default=0) > time_of(cohort.folder, COHORT_FILES[0]):
            changes["summary"] = ""
        self.are_tables_due = "summary" in changes or bool(self.forced)
        names = (step_of(step, cohort).writes[0].file for step in changes)
        self.forced += [f"{wildcard_of(cohort)}/{name}" for name in names]
