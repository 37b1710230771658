"""What a folder was made from, written once its partition is complete.

Snakemake's own records cannot serve: they miss what the MPI engine wrote, and an input that was
replaced by an older file.
"""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.stages.sample import Sample
from alphaquilt.workflow.folder import FILES


@dataclass(frozen=True)
class Receipt:
    origin: dict[str, Any]
    zones_were_automatic: bool
    cloud: str
    counts: list[int]


def origin_of(sample: Sample) -> dict[str, Any]:
    """Everything that the stages before the barcode depend on."""
    try:
        status = sample.points.stat()
        state = [status.st_size, status.st_mtime_ns]
    except OSError:
        state = None
    return {
        # Relative, so that moving the input and the results together changes nothing.
        "points": os.path.relpath(sample.points.resolve(), sample.folder.resolve()),
        "the input file": state,
        "columns": sample.columns,
        "dataset": sample.dataset,
        "missing": sample.missing,
        "zones": str(sample.zones),
        "partition": sample.partition,
    }


def changes(receipt: Receipt, sample: Sample) -> list[str]:
    """The names of what has changed since the receipt was written."""
    origin = origin_of(sample)
    both_automatic = receipt.zones_were_automatic and sample.zones.is_automatic
    if both_automatic and len(receipt.counts) == sample.zones.size:
        del origin["zones"]
    return [key for key, value in origin.items() if receipt.origin.get(key) != value]


def read_receipt(folder: Path) -> Receipt | None:
    try:
        return Receipt(**json.loads((folder / FILES["receipt"]).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def write_receipt(folder: Path, receipt: Receipt) -> None:
    with whole_file(folder / FILES["receipt"]) as temporary:
        temporary.write_text(json.dumps(asdict(receipt)))
