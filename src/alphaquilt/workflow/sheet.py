"""The samples that a run is asked for: one file, the rows of a sample sheet, or the example."""

import csv
import difflib
import io
from dataclasses import replace
from pathlib import Path
from typing import Any

from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading import check_options, sample_name
from alphaquilt.stages.layout import Layout, parse_layout
from alphaquilt.workflow.files import COHORT_FILES
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.settings import Settings

EXAMPLE = "example/points.csv"
# The settings that a sheet can give for each sample.
_OWN = ("columns", "dataset", "where", "by", "project", "zones")
_COLUMNS = ("name", "file", *_OWN)
_SHARED = ("missing", "partition", "filtration", "holes", "cycles", "unit")


def list_samples(settings: Settings) -> list[Sample]:
    if settings.samples:
        return _read_sheet(Path(settings.samples).expanduser(), settings)
    if settings.points:
        return [_sample(Path(settings.points).expanduser(), settings, {})]
    zones = "2x2" if settings.zones == "auto" else settings.zones
    example = Path(settings.outdir).expanduser() / EXAMPLE
    return [_sample(example, replace(settings, dataset=None, zones=zones), {"name": "example"})]


def _sample(file: Path, settings: Settings, cells: dict[str, str]) -> Sample:
    name = cells.get("name") or sample_name(file)
    is_taken = name in ("", ".", "..", *COHORT_FILES)
    if is_taken or "/" in name or "\0" in name or len(name.encode(errors="replace")) > 200:
        raise AlphaquiltError(f"'{name}' cannot name a folder of results. Use another name.")
    chosen: dict[str, Any] = {key: cells.get(key) or getattr(settings, key) for key in _OWN}
    zones = chosen.pop("zones")
    sample = Sample(
        name,
        file,
        Path(settings.outdir).expanduser() / name,
        Layout(1, 1, is_automatic=True) if zones == "auto" else parse_layout(zones),
        **chosen,
        **{key: getattr(settings, key) for key in _SHARED},
        labels={column: cell for column, cell in cells.items() if column not in _COLUMNS},
    )
    check_options(sample.options)
    return sample


def _read_sheet(path: Path, settings: Settings) -> list[Sample]:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise AlphaquiltError(f"{path}: cannot read the sample sheet: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise AlphaquiltError(f"{path} is not UTF-8 text. Save it as UTF-8 CSV or TSV.") from None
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
        meant = difflib.get_close_matches(column.lower(), _COLUMNS, n=1, cutoff=0.9)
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
    file = Path(cells["file"]).expanduser()
    if not file.exists() and (sheet_folder / file).exists():
        file = sheet_folder / file
    return _sample(file, settings, cells)
