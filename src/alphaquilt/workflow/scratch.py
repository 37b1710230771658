"""The files and links through which the workflow talks to Snakemake and to its jobs."""

import hashlib
import os
import re
import time
from pathlib import Path

from alphaquilt.artifacts.atomic import whole_file

SCRATCH = Path(".snakemake/alphaquilt")

_NOT_PLAIN = re.compile(r"[^\w .()+/-]|^[ -]| $")


def digest(text: str) -> str:
    return hashlib.sha256(os.fsencode(text)).hexdigest()[:16]


def is_plain(path: Path | str) -> bool:
    """Whether Snakemake can carry this path.

    It takes braces for wildcards, and hands paths to a cluster's shell with $ and ` still active.
    """
    return _NOT_PLAIN.search(str(path)) is None


def plain_alias(name: str) -> str:
    """A plain, hidden name that still tells the reader of a log which folder is meant."""
    return f".{_NOT_PLAIN.sub('_', name).replace('/', '_')[-40:]}-{digest(name)[:8]}"


def link_folder(link: Path, folder: Path) -> None:
    """Make the folder, and the link to it."""
    folder.mkdir(parents=True, exist_ok=True)
    link.parent.mkdir(parents=True, exist_ok=True)
    if link.resolve() != folder.resolve():
        link.unlink(missing_ok=True)
        link.symlink_to(os.path.relpath(folder.resolve(), link.parent.resolve()))


def write_if_changed(path: Path, text: str) -> None:
    if not path.exists() or path.read_text() != text:
        with whole_file(path) as temporary:
            temporary.write_text(text)


def set_trigger(path: Path, *, due: bool) -> None:
    """Make this input of a rule newer than the rule's outputs if it is due, and else older.

    Every start sets it anew, so a dry run with other settings leaves no trace.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    # Snakemake overlooks a newer input that has the checksum it had before.
    path.write_text(str(time.time_ns()) if due else "")
    if not due:
        os.utime(path, (1, 1))
