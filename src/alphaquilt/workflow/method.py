"""Which engine a sample takes, settled before any job. What it cannot do is refused then too."""

import contextlib
from dataclasses import replace
from pathlib import PurePath

from alphaquilt.engines.gluing.scope import NO_CYCLES, check_cleaning, needs_gluing
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import open_points
from alphaquilt.reading.formats.detect import identify
from alphaquilt.reading.options import parse_box
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import CLOUD_STEPS, IN_SPACE, steps_of

_FORMATS_IN_SPACE = ("PDB", "CIF", "GRO", "LAMMPS data", "GSD", "LAS", "PLY", "OBJ", "PCD", "PTS")


def with_method(sample: Sample) -> Sample:
    """`method` becomes gluing or else auto, which is what earlier files are taken to record."""
    axes, is_boxed = _space_of(sample)
    if axes == 2:
        # This refuses layers.
        sample.zones.fitted(1.0, 1.0)
    if not needs_gluing(sample.method, axes, sample.is_weighted, is_boxed):
        return replace(sample, method="auto")
    check_cleaning(sample.cleaning, is_boxed)
    if sample.cycles != "auto":
        raise AlphaquiltError(f"cycles cannot be used on {sample.name}. {NO_CYCLES}")
    if "phat" in sample.verify:
        raise AlphaquiltError(
            f"verify=phat checks the spectral sequence, and {sample.name} is glued. Use "
            "verify=gudhi."
        )
    return replace(sample, method="gluing", axes=axes)


def _space_of(sample: Sample) -> tuple[int, bool]:
    """Its dimension, and whether it has a box. The file is opened only if it has a say.

    Of one that cannot be read, the settings tell. Its job reports the fault, and holds up no other.
    """
    is_boxed = parse_box(sample.box) not in ("auto", "none")
    may_name_three = (sample.columns or "").count(",") > 1
    with contextlib.suppress(AlphaquiltError, OSError):
        if may_name_three or identify(sample.points, sample.dataset)[0] in _FORMATS_IN_SPACE:
            source = open_points(sample.points, sample.options)
            return len(source.columns), source.boxed
    is_in_space = sample.dimensions == "3" or (sample.dimensions == "auto" and may_name_three)
    return 3 if is_in_space else 2, is_boxed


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
