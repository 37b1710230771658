"""What is due inside a job that takes many steps, and which must keep what an earlier one did."""

from collections.abc import Collection
from pathlib import Path

from alphaquilt.workflow.files import FILES, STEPS, files_of
from alphaquilt.workflow.headers import outdated
from alphaquilt.workflow.sample import Sample


def times(paths: list[Path]) -> list[int]:
    """Of those that exist."""
    return [path.stat().st_mtime_ns for path in paths if path.exists()]


def is_behind(step: str, sample: Sample, kinds: Collection[str], zone: int | None = None) -> bool:
    """Snakemake's test, for a step's files of these kinds: missing, or older than an input."""
    outputs = files_of(sample, [kind for kind in STEPS[step].writes if kind in kinds], zone)
    made = times(outputs)
    if len(made) < len(outputs) or not outputs:
        return bool(outputs)
    return min(made) < max(times(files_of(sample, STEPS[step].reads, zone)), default=0)


def due_steps(sample: Sample) -> list[str]:
    """Those that the sample's wanted files call for by themselves, in order."""
    changed = set(outdated(sample))
    if "partition" in changed:
        return ["partition"]
    unit = sample.folder / FILES["unit"]
    if (unit.read_text("utf-8") if unit.exists() else None) != sample.unit:
        changed.add("report")
    changed.intersection_update(sample.wanted)
    due = [
        name
        for name, step in STEPS.items()
        if changed.intersection(step.writes)
        or any(
            is_behind(name, sample, sample.wanted, zone)
            for zone in (range(sample.zones.size) if step.per_zone else [None])
        )
    ]
    is_dropped = (sample.folder / FILES["dropped"]).exists()
    return due + ["drop_intermediates"] * ("dropped" in sample.wanted and not is_dropped)
