"""What a sample's defaults come to, and which engine it takes, settled before any job.

What it cannot do is refused then too.
"""

import contextlib
import shlex
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from alphaquilt import __version__
from alphaquilt.engines.gluing.scope import needs_gluing
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import Options, estimate_rows, open_points
from alphaquilt.reading.columns.coordinates import choose_columns
from alphaquilt.reading.defaults import require_traces, settle
from alphaquilt.reading.faults import Doubt
from alphaquilt.reading.formats import open_table
from alphaquilt.reading.options import parse_by
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.freshness import recorded_for_input
from alphaquilt.workflow.safe_names import digest
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import CLOUD_STEPS, IN_SPACE, steps_of

_SETTLED = ("columns", "dimensions", "box", "project", "by", "taken", "point_kind")


def with_method(sample: Sample, in_cohort: bool = False) -> Sample:
    """With the settings that its defaults come to. `method` becomes gluing, or else auto.

    A doubt stops the run. `in_cohort`, it is left to the sample's job, and holds up no other.
    """
    try:
        sample = _settled(sample)
        _check_types(sample)
    except Doubt as doubt:
        if not in_cohort:
            raise with_commands(str(doubt), doubt.choices) from None
    axes = _axes_of(sample)
    if axes == 2:
        # This refuses layers.
        sample.zones.fitted(1.0, 1.0)
    rows = 0 if sample.is_table or axes == 3 else estimate_rows(sample.points, sample.dataset)
    if not needs_gluing(sample.method, axes, sample.is_weighted, sample.is_boxed, rows):
        return replace(sample, method="auto")
    if sample.cycles != "auto" and axes == 3:
        raise AlphaquiltError(
            f"cycles cannot be used on {sample.name}, which is in space. Use the outlines, or set "
            "dimensions=2."
        )
    if "phat" in sample.verify:
        raise AlphaquiltError(
            f"verify=phat checks the spectral sequence, and {sample.name} is glued. Use "
            "verify=gudhi."
        )
    return replace(sample, method="gluing", axes=axes)


def _settled(sample: Sample) -> Sample:
    """An input is not opened while its results record what the same settings came to."""
    options = replace(sample.options, further=tuple(filter(None, (sample.merge, sample.types))))
    named = (*parse_by(sample.compare), *parse_by(sample.within), *parse_by(sample.subject))
    labels = [name for name in named if name not in sample.labels]
    sample = replace(sample, asked=digest(repr((options, labels, __version__))))
    found: dict[str, Any] = recorded_for_input(sample) or {}
    if found.get("asked") != sample.asked:
        found = _settled_options(sample, options, labels)
    settled: dict[str, Any] = {key: found.get(key) for key in _SETTLED}
    return replace(sample, **settled)


def _settled_options(sample: Sample, options: Options, labels: list[str]) -> dict[str, Any]:
    """Those of a file that cannot be read stay as they are. Its job reports the fault."""
    try:
        table = open_table(sample.points, options)
        settled = settle(table, options, labels)
        kind = choose_columns(table.name, table.heading, settled).point_kind
        return vars(settled) | {"point_kind": kind or None}
    except Doubt:
        raise
    except (AlphaquiltError, OSError):
        return vars(options)


def _check_types(sample: Sample) -> None:
    if sample.types and not (sample.merge or sample.thin) and sample.taken is not None:
        try:
            source = open_points(sample.points, sample.options)
        except (AlphaquiltError, OSError):
            return
        require_traces(source, sample.points)


def _axes_of(sample: Sample) -> int:
    if sample.dimensions != "auto" or (sample.columns or "").count(",") < 2:
        return 3 if sample.dimensions == "3" else 2
    # A name may itself hold commas.
    with contextlib.suppress(AlphaquiltError, OSError):
        table = open_table(sample.points, sample.options)
        return len(choose_columns(table.name, table.heading, sample.options).axes)
    return 3


def check_alike(samples: list[Sample]) -> None:
    """Tissue of one study, or clouds that are compared, must not part ways by a default."""
    by_axes = {
        sample.axes: sample.name
        for sample in reversed(samples)
        if "undo: dimensions" in (sample.taken or "")
        and (sample.compare or sample.point_kind in ("cells", "localisations"))
    }
    if len(by_axes) > 1:
        raise with_commands(
            f"{by_axes[2]} is flat or a thin section, and {by_axes[3]} is in space, so their bars "
            "cannot be compared. Set dimensions=2 or dimensions=3 for all, or give each its own in "
            "a sample sheet.",
            [{"dimensions": "2"}, {"dimensions": "3"}],
        )


def with_commands(message: str, choices: Sequence[Mapping[str, str]]) -> AlphaquiltError:
    """With the command that was typed and each choice. Under Snakemake, the message has them."""
    lines = [message]
    if "alphaquilt" in sys.argv[0] and sys.argv[1:2] == ["run"]:
        for choice in choices:
            flags = [part for key, value in choice.items() for part in (f"--{key}", value)]
            lines.append(f"  {shlex.join(['alphaquilt', *sys.argv[1:], *flags])}")
    return AlphaquiltError("\n".join(lines))


def check_targets(sample: Sample, command: Command) -> None:
    """Refuse a step or a file that only another kind of cloud has."""
    named = command.files_in(sample.folder)
    for name in (name for name in CLOUD_STEPS if name not in steps_of(sample)):
        files = (PurePath(kind.file).name for kind in CLOUD_STEPS[name].writes)
        if name in command.steps or any(file in named for file in files):
            why = (
                f"its method is {sample.chosen_method.name}, "
                f"with the steps {', '.join(steps_of(sample))}"
            )
            why = (
                "it is in the plane. Use to_holes, or set dimensions=3" if name in IN_SPACE else why
            )
            raise AlphaquiltError(f"{sample.name} has no step {name}: {why}.")
