"""The work of each rule. Every import waits until its step runs, to keep jobs quick to start."""

import json
from pathlib import Path

from alphaquilt.stages.plan import STAGES
from alphaquilt.stages.sample import Sample
from alphaquilt.workflow.folder import BULKY_KINDS, FILES, made_from, remove
from alphaquilt.workflow.receipt import Receipt, origin_of, write_receipt


def run_step(step: str, sample: Sample, zone: int | None = None, threads: int = 1) -> None:
    match step:
        case "partition":
            _partition(sample, threads)
        case _ if step in STAGES:
            from alphaquilt.workflow.jobs import run_stage

            if step == "barcode":
                remove(sample.folder, made_from(step))
            run_stage(step, sample, zone, threads)
        case "example":
            from alphaquilt.workflow.example import write_example

            write_example(sample.points)
        case "barcode_csv":
            from alphaquilt.report.barcode_csv import write_barcode_csv

            write_barcode_csv(sample.folder)
        case "cycles":
            from alphaquilt.report.cycles import write_cycles

            write_cycles(sample.folder, sample.cycles)
        case "report":
            from alphaquilt.report import write_report

            write_report(sample.folder, sample.name, sample.unit)
        case "verify_gudhi":
            from alphaquilt.reading import Options, open_points
            from alphaquilt.verify import against_gudhi

            options = Options(sample.columns, sample.dataset, sample.missing)
            against_gudhi(sample.folder, lambda: open_points(sample.points, options))
        case "verify_phat":
            from alphaquilt.verify import against_phat

            assert zone is not None
            against_phat(sample.folder, zone)
        case "drop_intermediates":
            remove(sample.folder, ("has_points", *BULKY_KINDS))
            (sample.folder / FILES["dropped"]).touch()
        case _:
            raise KeyError(step)


def summarise(request_file: Path) -> None:
    from alphaquilt.analysis.members import Member
    from alphaquilt.report.tables import write_tables

    request = json.loads(request_file.read_bytes())
    members = [Member(folder.name, folder) for folder in map(Path, request["folders"])]
    write_tables(members, Path(request["table"]).parent)


def _partition(sample: Sample, threads: int) -> None:
    """The receipt goes first and comes back last, so any interruption leaves this step due."""
    from alphaquilt.artifacts.folder import RunFolder
    from alphaquilt.workflow.jobs import run_stage

    origin = origin_of(sample)
    remove(sample.folder, ("receipt", "partition"))
    run_stage("partition", sample, threads=threads)
    # Only now, so that a mistyped column does not cost the user the last barcode.
    remove(sample.folder, ("dropped", *made_from("partition")))
    (sample.folder / FILES["has_points"]).touch()
    made = RunFolder(sample.folder)
    counts = made.load("partition", part="counts").tolist()
    origin["zones"] = made.zones
    write_receipt(sample.folder, Receipt(origin, sample.zones.is_automatic, made.cloud, counts))
