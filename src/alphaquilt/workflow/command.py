"""What the command line asks of the workflow."""

import re
from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal

from alphaquilt.workflow.steps import LATER, STAGES, TARGETS

_STAGE_FILES = {PurePath(kind.file).name for stage in STAGES.values() for kind in stage.writes}


@dataclass(frozen=True)
class Command:
    """Rules are known by the ends of their names, since a module may give them a prefix."""

    mode: Literal["run", "dry", "touch", "look"]  # "look" is --summary, --dag and their like
    targets: frozenset[str]
    forced: frozenset[str]  # the rules and files of --forcerun and --force
    forces_all: bool
    limits: frozenset[str]  # those of --until and --omit-from
    cores: int
    on_cluster: bool
    is_module: bool

    def forces(self, rule: str) -> bool:
        return self.forces_all or any(word.endswith(rule) for word in self.forced)

    @property
    def steps(self) -> list[str]:
        """Those that have a to_ target."""
        return [step for step in TARGETS if any(t.endswith(f"to_{step}") for t in self.targets)]

    @property
    def wants_all(self) -> bool:
        """Whether there is more to make than the to_ targets."""
        return self.is_module or not self.targets or len(self.targets) != len(self.steps)

    @property
    def wants_everything(self) -> bool:
        """Whether the settings are sure to be meant for every file, and not for some alone."""
        return not self.limits and (self.is_module or not self.targets or "all" in self.targets)

    @property
    def zones(self) -> set[int]:
        """Those whose files are named."""
        words = " ".join(self.targets | self.forced | self.limits)
        return set(map(int, re.findall(r"/(?:zones|phat)/(\d+)", words)))

    @property
    def singles_out_a_stage(self) -> bool:
        """A job that takes every stage could not do what is asked then."""
        early = {word for word in self.targets if not word.endswith(("barcode", "barcode.h5"))}
        return any(
            word.endswith(tuple(STAGES)) or PurePath(word).name in _STAGE_FILES
            for word in early | self.forced | self.limits
        )

    def is_for_whole_clouds(self, cohort_files: set[str]) -> bool:
        """Whether no step or file of one cloud is singled out, as a batch of clouds needs."""
        steered = self.forced | self.limits
        files = {word for word in self.targets | steered if "/" in word and not self.is_module}
        return (
            self.mode in ("run", "dry")
            and not self.singles_out_a_stage
            and not any(re.search(rf"(?<!cohort_)({'|'.join(LATER)})$", w) for w in steered)
            and {str(PurePath(file)) for file in files} <= cohort_files
        )
