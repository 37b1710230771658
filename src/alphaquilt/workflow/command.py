"""What the command line asks of the workflow."""

import functools
import re
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Literal

from alphaquilt.workflow.steps import POST_STEPS, REPORT, STAGES, TARGETS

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

    @property
    def asks_for_reports(self) -> bool:
        names = ("to_report", f"/{REPORT.file}")
        return not self.is_module and any(target.endswith(names) for target in self.targets)

    @functools.cached_property
    def _files(self) -> list[Path]:
        words = () if self.is_module else self.targets | self.forced | self.limits
        return [Path(word).absolute() for word in words if "/" in word]

    def files_in(self, folder: Path) -> list[str]:
        """The names of those that it singles out there."""
        return [file.name for file in self._files if file.is_relative_to(folder.absolute())]

    @property
    def is_for_whole_clouds(self) -> bool:
        """Whether no step is singled out, as a batch of clouds needs."""
        steered = self.forced | self.limits
        return (
            self.mode in ("run", "dry")
            and not self.singles_out_a_stage
            and not any(re.search(rf"(?<!cohort_)({'|'.join(POST_STEPS)})$", w) for w in steered)
        )
