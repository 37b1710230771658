"""What a run tells the user."""

import logging
import sys
from collections.abc import Iterable
from pathlib import Path

from alphaquilt.artifacts.paths import path_of
from alphaquilt.errors import AlphaquiltError

_ERRORS_SHOWN = 20
_REASON_LENGTH = 160


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line, file=sys.stderr, flush=True)


def sample_lines(folder: Path) -> list[str]:
    if not _has_barcode(folder):
        return []
    from alphaquilt.report.summary import closing_lines

    try:
        return closing_lines(folder)
    except AlphaquiltError as error:
        return [f"Error: {error}"]


def sheet_lines(folders: list[Path], table: Path) -> list[str]:
    lines = [f"{sum(map(_has_barcode, folders))} of {len(folders)} samples have a barcode."]
    return [*lines, f"Summary: {table}"] if table.exists() else lines


def logged_errors(folders: list[Path], since: float) -> list[str]:
    """The messages of this run's failed jobs. A cluster's jobs have no terminal of their own."""
    errors: dict[str, None] = {}
    for folder in folders:
        for log in sorted(folder.glob("logs/**/*.log")):
            if log.stat().st_mtime >= since:
                _, mark, message = f"\n{log.read_text(errors='replace')}".partition("\nError: ")
                if mark:
                    errors[f"Error: {message.strip()}"] = None
    return list(errors)[:_ERRORS_SHOWN]


def quieten_snakemake() -> None:
    from snakemake.logging import logger

    logger.addFilter(_without_noise)


def _without_noise(record: logging.LogRecord) -> bool:
    # A job's reason can list a file for each of thousands of zones.
    if len(reason := str(getattr(record, "reason", ""))) > _REASON_LENGTH:
        record.reason = f"{reason[:_REASON_LENGTH].rpartition(' ')[0]} ..."
    # A failed job explains itself, and a traceback to where Snakemake noticed would bury that.
    return not str(record.msg).startswith("RuleException:\nCalledProcessError")


def _has_barcode(folder: Path) -> bool:
    return all(path_of(folder, kind).exists() for kind in ("partition", "barcode"))
