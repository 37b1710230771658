"""The clouds that a run is asked for: one file, the rows of a sample sheet, or the example."""

import csv
import io
from dataclasses import dataclass
from pathlib import Path

from alphaquilt.errors import AlphaquiltError
from alphaquilt.stages.layout import Layout, parse_layout
from alphaquilt.workflow.folder import FILES, SUMMARY
from alphaquilt.workflow.settings import Settings

EXAMPLE = "example"
_EXAMPLE_ZONES = Layout(2, 2)
_COLUMNS = ("name", "file", "columns", "dataset", "zones")


@dataclass(frozen=True)
class Entry:
    """One cloud as the user gave it. `zones` is None for auto."""

    name: str
    file: Path
    columns: str | None
    dataset: str | None
    zones: Layout | None


def list_entries(settings: Settings) -> list[Entry]:
    zones = _layout(settings.zones)
    if settings.samples:
        return _read_sheet(Path(settings.samples).expanduser(), settings)
    if settings.points:
        file = Path(settings.points).expanduser()
        return [Entry(_name(None, file), file, settings.columns, settings.dataset, zones)]
    file = Path(settings.outdir).expanduser() / EXAMPLE / FILES["example"]
    return [Entry(EXAMPLE, file, settings.columns, None, zones or _EXAMPLE_ZONES)]


def _layout(text: str) -> Layout | None:
    return None if text == "auto" else parse_layout(text)


def _name(given: str | None, file: Path) -> str:
    from alphaquilt.reading import sample_name

    name = given or sample_name(file)
    if name in ("", ".", "..", SUMMARY) or "/" in name or "\0" in name or len(name.encode()) > 200:
        raise AlphaquiltError(f"'{name}' cannot name a folder of results. Use another name.")
    return name


def _read_sheet(path: Path, settings: Settings) -> list[Entry]:
    try:
        text = path.read_text(encoding="utf-8-sig")
    except OSError as error:
        raise AlphaquiltError(f"{path}: cannot read the sample sheet: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise AlphaquiltError(f"{path} is not UTF-8 text. Save it as UTF-8 CSV or TSV.") from None
    first_line = text.lstrip().partition("\n")[0]
    reader = csv.reader(io.StringIO(text), delimiter=max(",\t;", key=first_line.count))
    rows = ([cell.strip() for cell in row] for row in reader if "".join(row).strip())
    entries: dict[str, Entry] = {}
    try:
        header = _checked_header(next(rows, []))
        for row in rows:
            entry = _entry(header, row, path.parent, settings)
            # Names that differ only in case are one folder on macOS.
            if entries.setdefault(entry.name.casefold(), entry) is not entry:
                raise AlphaquiltError(f"the name {entry.name} is used twice. Give each its own.")
    except (AlphaquiltError, csv.Error) as error:
        raise AlphaquiltError(f"{path}, line {max(reader.line_num, 1)}: {error}") from None
    if not entries:
        raise AlphaquiltError(f"{path} lists no samples. Add a row with a name and a file.")
    return list(entries.values())


def _checked_header(header: list[str]) -> list[str]:
    for column in header:
        if column not in _COLUMNS or header.count(column) > 1:
            raise AlphaquiltError(
                f"unexpected column '{column}'. Use each of {', '.join(_COLUMNS)} at most once."
            )
    if "file" not in header:
        raise AlphaquiltError("there is no column named file. Begin with the line name,file.")
    return header


def _entry(header: list[str], row: list[str], sheet_folder: Path, settings: Settings) -> Entry:
    if any(row[len(header) :]):
        raise AlphaquiltError(
            f"{len(row)} cells under {len(header)} headings. "
            'Put quotes around a cell that holds a comma, as in "x,y".'
        )
    cells = {column: cell for column, cell in zip(header, row, strict=False) if cell}
    if "file" not in cells:
        raise AlphaquiltError("file is empty. Give the path of a point file.")
    file = Path(cells["file"]).expanduser()
    if not file.exists() and (sheet_folder / file).exists():
        file = sheet_folder / file
    return Entry(
        _name(cells.get("name"), file),
        file,
        cells.get("columns", settings.columns),
        cells.get("dataset", settings.dataset),
        _layout(cells.get("zones", settings.zones)),
    )
