"""The subcommands that look at finished results. Every import waits until its command runs."""

import argparse
import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from alphaquilt.errors import AlphaquiltError


def add_commands(subparsers: Any) -> None:
    inspect = subparsers.add_parser(
        "inspect",
        help="describe and check a stage file or a results folder",
        description="Say what an HDF5 file or a folder of results holds, and verify its checksums.",
    )
    inspect.add_argument("path", type=Path, metavar="FILE_OR_FOLDER")
    inspect.add_argument(
        "--plot",
        nargs="?",
        const=True,
        type=Path,
        metavar="PICTURE",
        help="draw it, to a .png, .pdf or .svg file (default: a .png here, named after it)",
    )
    inspect.add_argument("--dataset", metavar="NAME", help="the bars or matrix for --plot to draw")
    inspect.add_argument(
        "--all", action="store_true", help="verify every file: past 2 GB, and of a cohort's clouds"
    )
    inspect.set_defaults(run=_inspect)

    cycle = subparsers.add_parser(
        "cycle",
        help="list the points around a hole",
        description="Print, as CSV, the loop of input rows around a hole at its birth.",
    )
    cycle.add_argument("folder", type=Path, metavar="FOLDER", help="a sample's results folder")
    cycle.add_argument("bar", type=int, metavar="BAR", help="an H1 bar's number, as in the report")
    cycle.add_argument("--geojson", type=Path, metavar="FILE", help="write GeoJSON there instead")
    cycle.set_defaults(run=_cycle)


def _inspect(options: argparse.Namespace) -> None:
    from alphaquilt.cli.inspection.files import describe_file
    from alphaquilt.cli.inspection.folders import describe_folder

    path, picture = options.path, options.plot
    if options.dataset and not picture:
        raise AlphaquiltError("--dataset chooses what to draw. Add --plot.")
    _print(describe_folder(path, options.all) if path.is_dir() else describe_file(path))
    if picture:
        from alphaquilt.cli.inspection.pictures import draw

        picture = Path(f"{path.resolve().stem}.png") if picture is True else picture
        draw(path, options.dataset, picture)
        _print([f"Plot: {picture}"])


def _cycle(options: argparse.Namespace) -> None:
    import numpy as np

    from alphaquilt.artifacts.derived import Cycles
    from alphaquilt.artifacts.folder import RunFolder
    from alphaquilt.numerics.arrays import offsets
    from alphaquilt.report.exports.cycles import write_cycles_geojson
    from alphaquilt.results import Results

    loops = Results(options.folder).cycle(options.bar)
    if options.geojson:
        run = RunFolder(options.folder)
        with run.view("barcode") as barcode:
            bar = np.array([options.bar % len(barcode.H1.bars)])
            starts = offsets([len(loop.rows) for loop in loops])
            rows, xy = map(np.concatenate, zip(*loops, strict=True))
            cycles = Cycles(offsets([len(loops)]), starts, rows, xy, bar, barcode.H1.bars[bar])
        write_cycles_geojson(options.geojson, run, cycles)
        return
    _print(["loop,row,x,y"])
    for number, loop in enumerate(loops):
        points = zip(loop.rows.tolist(), loop.xy.tolist(), strict=True)
        _print(f"{number},{row},{x!r},{y!r}" for row, (x, y) in points)


def _print(lines: Iterable[str]) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    try:
        for line in lines:
            print(line.encode(encoding, "backslashreplace").decode(encoding))
        sys.stdout.flush()
    except BrokenPipeError:
        # A reader such as `head` has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
