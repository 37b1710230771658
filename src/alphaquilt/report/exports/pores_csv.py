"""pores.csv: a row for each channel and cavity."""

from pathlib import Path

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.artifacts.pores import PoreRegions
from alphaquilt.report.exports.csv_text import csv_line


def write_pores_csv(folder: Path, regions: PoreRegions) -> None:
    table = regions.table()
    lines = map(csv_line, [table.dtype.names or (), *table.tolist()])
    with whole_file(folder / "pores.csv") as draft:
        draft.write_text("".join(lines), "utf-8", "backslashreplace", newline="")
