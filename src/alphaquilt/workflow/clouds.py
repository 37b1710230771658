"""Each cloud of a run, with its layout settled and a name that Snakemake can carry."""

import math
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from alphaquilt.stages.layout import Layout, automatic_layout, parse_layout
from alphaquilt.stages.sample import Sample
from alphaquilt.workflow.receipt import changes, read_receipt
from alphaquilt.workflow.request import read_request, request_text
from alphaquilt.workflow.resources import Size
from alphaquilt.workflow.scratch import SCRATCH, digest, is_plain, plain_alias, write_if_changed
from alphaquilt.workflow.settings import Settings
from alphaquilt.workflow.sheet import Entry


class Cloud:
    """Snakemake reads the Snakefile again in every cluster job, so nothing here is done early."""

    def __init__(self, entry: Entry, settings: Settings) -> None:
        self._entry = entry
        self._settings = settings
        self.folder = Path(settings.outdir).expanduser() / entry.name
        self.wildcard = entry.name if is_plain(entry.name) else plain_alias(entry.name)
        self.request_file = SCRATCH / "requests" / f"{digest(repr((entry, settings)))}.json"
        self._counts: list[int] | None = None

    def settle(self) -> None:
        """Choose the layout. The main process does, once for all jobs."""
        entry, settings = self._entry, self._settings
        sample = Sample(
            name=entry.name,
            points=entry.file,
            folder=self.folder,
            zones=entry.zones or Layout(1, 1),
            columns=entry.columns,
            dataset=entry.dataset,
            missing=settings.missing,
            partition=settings.partition,
            filtration=settings.filtration,
            cycles=settings.cycles,
            unit=settings.unit,
        )
        if entry.zones is None:
            zones = _earlier_automatic_layout(sample) or automatic_layout(self._estimated_rows)
            sample = replace(sample, zones=zones)
        write_if_changed(self.request_file, request_text(sample))

    @cached_property
    def sample(self) -> Sample:
        return read_request(self.request_file)

    def size(self, zone: int | None = None) -> Size:
        """The true numbers of points once the cloud is partitioned, and until then a guess."""
        zones = self.sample.zones.size
        if self._counts is None:
            receipt = read_receipt(self.folder)
            if receipt is None or changes(receipt, self.sample):
                return Size(self._estimated_rows, math.ceil(self._estimated_rows / zones), zones)
            self._counts = receipt.counts
        counts = self._counts
        return Size(sum(counts), max(counts) if zone is None else counts[zone], zones)

    @cached_property
    def _estimated_rows(self) -> int:
        from alphaquilt.reading import estimate_rows

        return estimate_rows(self._entry.file, self._entry.dataset)


def _earlier_automatic_layout(sample: Sample) -> Layout | None:
    """A better estimate, or a release with other thresholds, is no reason to start again."""
    receipt = read_receipt(sample.folder)
    if receipt and receipt.zones_were_automatic and set(changes(receipt, sample)) <= {"zones"}:
        return parse_layout(receipt.origin["zones"])._replace(is_automatic=True)
    return None
