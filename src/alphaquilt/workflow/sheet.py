"""The samples that a run is asked for: point files, the rows of a sheet, or the example."""

import csv
import difflib
import io
import os
from dataclasses import replace
from pathlib import Path
from typing import Any

from alphaquilt.analysis.cohort.design import (
    Design,
    Labels,
    check_design,
    check_label,
    with_subject,
)
from alphaquilt.analysis.significance.criteria import criteria_of
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import check_options, sample_name
from alphaquilt.reading.options import parse_by, unquoted
from alphaquilt.reading.streams import Stream
from alphaquilt.reading.text.blocks import whole_text
from alphaquilt.workflow.method import with_method
from alphaquilt.workflow.point_files import common_folder, files_in, names_for
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.settings import DECLARED, NONE, Settings, check_config
from alphaquilt.workflow.steps import COHORT_FILES

# The variable of the environment that names the user's folder, if Snakemake works in another.
STARTED_IN = "ALPHAQUILT_STARTED_IN"
_OWN = [key for key, setting in DECLARED.items() if setting.in_sheet]
# Up to so many files are each given a report and all their stage files, as those of a sheet are.
_FEW_FILES = 20
_COLUMNS = ("name", "file", *_OWN)


def users_path(text: str) -> Path:
    return Path(os.environ.get(STARTED_IN, ""), Path(text).expanduser())


def list_samples(settings: Settings) -> list[Sample]:
    if settings.samples:
        return _read_sheet(users_path(settings.samples), settings)
    if files := many_files(settings):
        is_lean, named = len(files) > _FEW_FILES, zip(files, names_for(files), strict=True)
        samples = (_sample(file, settings, {"name": name}, in_cohort=True) for file, name in named)
        return [replace(sample, is_one_of_many=is_lean) for sample in samples]
    if isinstance(settings.points, str):
        return [_sample(users_path(settings.points), settings, {})]
    cells = {"name": "example", "zones": "2x2" if settings.zones.is_automatic else ""}
    example = users_path(settings.outdir) / "example/points.csv"
    return [_sample(example, replace(settings, dataset=None), cells)]


def many_files(settings: Settings) -> list[Path]:
    """Those of `points`, unless it is one file."""
    tables = {users_path(settings.outdir).absolute() / name for name in COHORT_FILES}
    if not isinstance(settings.points, tuple):
        return files_in(users_path(settings.points), tables) if settings.points else []
    paths = map(users_path, settings.points)
    return list(dict.fromkeys(file for path in paths for file in files_in(path, tables) or [path]))


def cohort_of(settings: Settings, samples: list[Sample]) -> Sample | None:
    if settings.samples:
        source = users_path(settings.samples)
    elif isinstance(settings.points, tuple):
        source = common_folder([sample.points for sample in samples])
    elif settings.points and users_path(settings.points) != samples[0].points:
        source = users_path(settings.points).absolute()
    else:
        return samples[0] if samples[0].is_table else None
    return _named("", source, replace(settings, by=None, method="auto"))


def design_of(cohort: Sample, labels: Labels) -> Design:
    typed = [cohort.types] if any(cohort.types in cloud for cloud in labels) else []
    compare, subject = (name and unquoted(name) for name in (cohort.compare, cohort.subject))
    within = parse_by(cohort.within) or [name for name in typed if name and name != compare]
    design = Design(compare or "", tuple(within), subject)
    return with_subject(design, labels) if compare else design


def check_labels(sample: Sample, labels: Labels) -> None:
    """For the settings that name the labels of a cohort's clouds."""
    check_label("color_by", sample.color_by, labels)
    if sample.compare:
        check_design(design_of(sample, labels), labels)
    elif sample.within or sample.subject not in (None, NONE):
        raise AlphaquiltError("within and subject belong to a comparison. Set compare too.")


def _named(name: str, file: Path, settings: Settings, **more: Any) -> Sample:
    chosen = {
        key: value for key, value in vars(settings).items() if key not in ("points", "samples")
    }
    return Sample(name, file, users_path(settings.outdir) / name, **chosen, **more)


def _sample(
    file: Path, settings: Settings, cells: dict[str, str], in_cohort: bool = False
) -> Sample:
    name = cells.get("name") or sample_name(file)
    is_taken = name in ("", ".", "..", *COHORT_FILES)
    if is_taken or "/" in name or "\0" in name or len(name.encode(errors="replace")) > 200:
        raise AlphaquiltError(f"'{name}' cannot name a folder of results. Use another name.")
    settings = check_config({key: cells.get(key) for key in _OWN}, settings)
    if settings.probe is not None and not (settings.radii or settings.weights):
        settings = replace(settings, radii="vdw")
    labels = {column: cell for column, cell in cells.items() if column not in _COLUMNS}
    sample = _named(name, file, settings, labels=labels)
    check_options(sample.options)
    criteria_of(sample.rank, has_types=bool(sample.types), is_weighted=sample.is_weighted)
    return with_method(sample, in_cohort)


def _read_sheet(path: Path, settings: Settings) -> list[Sample]:
    text = whole_text(Stream(str(path), path), "A sample sheet").decode(errors="surrogateescape")
    first_line = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text), delimiter=max(",\t;", key=first_line.count))
    rows = ([cell.strip() for cell in row] for row in reader if "".join(row).strip())
    samples: dict[str, Sample] = {}
    try:
        header = _checked_header(next(rows, []))
        for row in rows:
            sample = _of_row(header, row, path.parent, settings)
            # Names that differ only in case are one folder on macOS.
            if samples.setdefault(sample.name.casefold(), sample) is not sample:
                raise AlphaquiltError(f"the name {sample.name} is used twice. Give each its own.")
    except (AlphaquiltError, csv.Error) as error:
        raise AlphaquiltError(f"{path}, line {max(reader.line_num, 1)}: {error}") from None
    if not samples:
        raise AlphaquiltError(f"{path} lists no samples. Add a row with a name and a file.")
    return list(samples.values())


def _checked_header(header: list[str]) -> list[str]:
    if "file" not in header:
        raise AlphaquiltError("there is no column named file. Begin with the line name,file.")
    for column in filter(None, header):
        if header.count(column) > 1:
            raise AlphaquiltError(f"two columns are named {column}. Give each its own name.")
        # Any other column is a label, so a mistyped setting would be passed over in silence.
        meant = difflib.get_close_matches(column.lower(), _COLUMNS, n=1, cutoff=0.91)
        if meant and meant[0] not in header:
            raise AlphaquiltError(
                f"the column '{column}' looks like the setting {meant[0]}. Name it {meant[0]} if "
                f"it is that, and otherwise something else, such as my_{column}."
            )
    return header


def _of_row(header: list[str], row: list[str], sheet_folder: Path, settings: Settings) -> Sample:
    if any(row[len(header) :]):
        raise AlphaquiltError(
            f"{len(row)} cells under {len(header)} headings. "
            'Put quotes around a cell that holds a comma, as in "x,y".'
        )
    cells = dict.fromkeys(header, "") | dict(zip(header, row, strict=False))
    cells.pop("", None)
    if not cells["file"]:
        raise AlphaquiltError("file is empty. Give the path of a point file.")
    file, beside = users_path(cells["file"]), sheet_folder / cells["file"]
    return _sample(
        beside if beside.exists() and not file.exists() else file, settings, cells, in_cohort=True
    )
