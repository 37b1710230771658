"""Names that a file system, Snakemake and a cluster's shell can all carry."""

import hashlib
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from alphaquilt.artifacts.paths import GROUPS
from alphaquilt.workflow.steps import COHORT_FILES, KINDS

_NOT_PLAIN = re.compile(r"[^\w .()+/-]|^[ -]| $")
_TAKEN = {*COHORT_FILES, *(k.file.partition("/")[0] for k in KINDS.values()), GROUPS, "logs"}


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]


def is_plain(path: Path | str) -> bool:
    """Snakemake takes braces for wildcards, and hands a shell paths with $ and ` still active."""
    return _NOT_PLAIN.search(str(path)) is None


def plain(name: str) -> str:
    """The name, or else a hidden one that still tells the reader of a log which is meant."""
    if is_plain(name):
        return name
    return f".{_NOT_PLAIN.sub('_', name).replace('/', '_')[-40:]}-{digest(name)[:8]}"


def link_folder(link: Path, folder: Path) -> None:
    """Make sure that the link, which may be the folder itself, leads there."""
    if link.resolve() != folder.resolve():
        folder.mkdir(parents=True, exist_ok=True)
        link.parent.mkdir(parents=True, exist_ok=True)
        link.unlink(missing_ok=True)
        link.symlink_to(os.path.relpath(folder.resolve(), link.parent.resolve()))


def group_names(groups: Sequence[Sequence[str]]) -> list[str]:
    """A folder's name for each combination of values. Those that would meet get a checksum."""
    names = [
        "_".join(re.sub(r"[^\w.-]+", "_", value) or "empty" for value in values)[:50].strip(".-")
        for values in groups
    ]
    # macOS and Windows take names that differ only in case, or in how accents are coded, for one.
    keys = [unicodedata.normalize("NFKC", name).casefold() for name in names]
    counts = Counter([*keys, *_TAKEN, ""])
    return [
        name if counts[key] == 1 else f"{name}+{digest(repr(tuple(values)))}"
        for name, key, values in zip(names, keys, groups, strict=True)
    ]
