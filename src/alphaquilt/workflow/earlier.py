"""A new question must not destroy the last answer, so a run first sets that aside.

Its files get second names, as hard links, in <outdir>/earlier/. That takes no time or space, and
leaves the folder as it was for a run that then fails on a mistyped setting.
"""

import contextlib
import itertools
import os
import shutil
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.options import setting
from alphaquilt.workflow.freshness import RELEASE, first_record, other_cloud
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import COHORT_FILES, KINDS, PLOTS

EARLIER = "earlier"
_SUMMARY = COHORT_FILES[0]
_LAST = {"partition.h5": 1, GROUPS: 2}
# The first releases left no receipts, and a user's own figures may lie among these.
_PLOT_NAMES = "map", "diagram", "holes", "barcode", "betti", "cloud", "second_page"


class EarlierAnswer(NamedTuple):
    """Results that the run would replace."""

    folder: Path
    files: list[Path]  # within that
    outdated: list[Path]  # those of them that an earlier release wrote
    why: str
    aside: Path

    def told(self, is_done: bool) -> str:
        which = "of an earlier release" if self.why == RELEASE else self.why
        return f"The answer {which} {'is' if is_done else 'would be'} set aside as {self.aside}"

    def set_aside(self) -> None:
        """The new folder appears whole. An earlier release's files then leave the old one."""
        if not self.aside.exists():
            draft = self.aside.with_name(f".{self.aside.name}")
            shutil.rmtree(draft, ignore_errors=True)
            for file in self.files:
                _link(file, draft / file.relative_to(self.folder))
            draft.rename(self.aside)
        # Those that tell the release go last, so that a kill leaves none of the others for good.
        for file in sorted(self.outdated, key=lambda file: _LAST.get(file.name, 0)):
            if not (kept := self.aside / file.relative_to(self.folder)).exists():
                _link(file, kept)
            file.unlink()
        for folder in sorted({up for file in self.outdated for up in file.parents}, reverse=True):
            if self.folder in folder.parents:
                with contextlib.suppress(OSError):
                    folder.rmdir()


def answers_at_risk(samples: list[Sample], cohort: Sample | None) -> list[EarlierAnswer]:
    """The cohort of a sheet or of many files is one answer, with all the clouds in its tables."""
    reasons = {sample.folder: why for sample in samples if (why := _reason(sample))}
    answers = []
    if cohort and not cohort.name:
        listed = _listed_in(cohort.folder)
        gone = sorted(listed - {sample.folder for sample in samples})
        if changed := {folder: reasons.pop(folder) for folder in sorted(listed & reasons.keys())}:
            answers.append(_of_cohort(cohort.folder, listed, changed, next(iter(changed.values()))))
        elif gone:
            answers.append(_of_cohort(cohort.folder, listed, {}, f"with {gone[0].name}"))
    for folder, why in reasons.items():
        files = list(_files_in(folder, why == RELEASE))
        if why != RELEASE and not any(file.name == "barcode.h5" for file in files):
            continue
        newest = max(files, key=lambda file: file.stat().st_mtime_ns)
        aside = _name_for(folder.parent, folder.name, folder, newest)
        answers.append(EarlierAnswer(folder, files, files if why == RELEASE else [], why, aside))
    return answers


def _of_cohort(
    outdir: Path, listed: set[Path], changed: dict[Path, str], why: str
) -> EarlierAnswer:
    files = [path for name in COHORT_FILES for path in _with_receipt(outdir / name)]
    outdated = files.copy() if RELEASE in changed.values() else []
    for folder in listed:
        files += (own := list(_files_in(folder, changed.get(folder) == RELEASE)))
        outdated += own if changed.get(folder) == RELEASE else []
    return EarlierAnswer(
        outdir, files, outdated, why, _name_for(outdir, "cohort", outdir, outdir / _SUMMARY)
    )


def _reason(sample: Sample) -> str | None:
    """What the folder's answer is of, if not of this cloud. It completes "The answer ..."."""
    recorded = first_record(sample.folder)
    key = recorded and other_cloud(sample, recorded)
    if not (recorded and key) or key == RELEASE:
        return key or None
    named = (name for name in dict.fromkeys(("where", "by", key)) if recorded.get(name))
    settings = " ".join(setting(name, str(recorded[name])) for name in named)
    return f"for {settings}" if settings else f"without {key}"


def _listed_in(outdir: Path) -> set[Path]:
    """The folders of the samples that have results in the tables."""
    if (outdir / _SUMMARY).exists():
        from alphaquilt.report.exports.stored_tables import read_columns

        with contextlib.suppress(AlphaquiltError, LookupError):
            rows = read_columns(outdir / _SUMMARY)
            states = zip(rows["sample"], rows["status"], rows["folder"], strict=True)
            return {outdir / name.partition("/")[0] for name, status, _ in states if status == "ok"}
    return set()


def _files_in(folder: Path, is_whole: bool) -> Iterator[Path]:
    """A cloud's results, or a table's with those of its groups. The points stay, for plots."""
    kinds = (k for k in KINDS.values() if is_whole or not k.is_bulky or k == "points")
    patterns = {kind.file.format(zone="*") for kind in kinds if kind != PLOTS}
    groups = [path.parent for path in folder.glob("*/partition.h5") if _is_group(path.parent)]
    for cloud in (folder, *groups):
        present = {path.name for path in cloud.glob("*")}
        for pattern in {*patterns, *COHORT_FILES, GROUPS}:
            if pattern.partition("/")[0] in present:
                yield from (path for file in cloud.glob(pattern) for path in _with_receipt(file))
        for plot in cloud.glob(f"{PLOTS.file}/[!.]*"):
            if len(paths := _with_receipt(plot)) > 1 or plot.stem in _PLOT_NAMES:
                yield from paths


def _is_group(folder: Path) -> bool:
    """One that a run of its own has claimed is no group of the table above it."""
    return (folder.parent / GROUPS).exists() and not (folder / ".run").exists()


def _with_receipt(file: Path) -> list[Path]:
    from alphaquilt.artifacts.authorship import receipt_of

    return list(filter(Path.is_file, (file, receipt_of(file))))


def _name_for(outdir: Path, name: str, folder: Path, witness: Path) -> Path:
    """By the answer's own time, so that a second attempt at the new question finds it again."""
    made = witness.stat().st_mtime_ns
    stem = f"{name}_{time.strftime('%Y-%m-%d_%H%M%S', time.localtime(made / 1e9))}"
    names = itertools.chain([stem], (f"{stem}_{count}" for count in itertools.count(2)))

    def is_free(aside: Path) -> bool:
        kept = aside / witness.relative_to(folder)
        return not aside.exists() or (kept.exists() and kept.stat().st_mtime_ns == made)

    return next(filter(is_free, (outdir / EARLIER / name for name in names)))


def _link(file: Path, link: Path) -> None:
    link.parent.mkdir(parents=True, exist_ok=True)
    try:
        os.link(file, link)
    except OSError:
        # Some file systems have no hard links.
        shutil.copy2(file, link)
