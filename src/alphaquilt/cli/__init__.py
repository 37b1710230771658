"""The alphaquilt command."""

import argparse
import os
import sys
from pathlib import Path
from typing import NoReturn

from alphaquilt import __version__
from alphaquilt.errors import AlphaquiltError

_RUN_EXAMPLES = """\
examples:
  alphaquilt run cells.csv
  alphaquilt run cells.csv --config zones=4x4 "columns=x [nm],y [nm]"
  alphaquilt run cells.csv --profile slurm
  alphaquilt run --config samples=samples.tsv --keep-going
"""


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        # argparse cannot pass on options that it does not know together with their values.
        if arguments[:1] == ["run"] and not {"-h", "--help"}.intersection(arguments):
            _run(arguments[1:])
        options = _parser().parse_args(arguments)
        options.run(options)
    except AlphaquiltError as error:
        sys.exit(f"Error: {error}")


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside the package if installed from a wheel, else the clone."""
    package = Path(__file__).resolve().parents[1]
    return package / "bundled" if (package / "bundled").is_dir() else package.parents[1]


def snakemake_arguments(arguments: list[str]) -> list[str]:
    """What `alphaquilt run ARGUMENTS` hands to Snakemake."""
    has_file = bool(arguments) and not arguments[0].startswith("-")
    points = [f"points={arguments[0]}"] if has_file else []
    flags = _split_values(arguments[1:] if has_file else arguments)
    for place in range(1, len(flags)):
        if flags[place - 1 : place + 1] == ["--profile", "slurm"] and not _has_slurm_profile():
            flags[place] = str(workflow_folder() / "slurm")
    # Snakemake keeps only the last --config, and the last --cores.
    configs = [place for place, flag in enumerate(flags) if flag in ("--config", "-C")]
    if configs:
        flags[configs[-1] + 1 : configs[-1] + 1] = points
    first = ["--config", *points] if points and not configs else []
    if not _sets_cores(flags):
        first += ["--cores", "all"]
    return [*first, "--snakefile", str(workflow_folder() / "Snakefile"), *flags]


def _run(arguments: list[str]) -> NoReturn:
    os.execv(
        sys.executable, [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(arguments)]
    )


def _split_values(flags: list[str]) -> list[str]:
    joined = ("--config=", "--profile=")
    return [
        part
        for flag in flags
        for part in (flag.split("=", 1) if flag.startswith(joined) else [flag])
    ]


def _has_slurm_profile() -> bool:
    return any(Path("slurm", name).is_file() for name in ("profile.yaml", "config.yaml"))


def _sets_cores(flags: list[str]) -> bool:
    setters = ("--cores", "-c", "--jobs", "-j", "--profile", "--executor", "-e")
    return "SNAKEMAKE_PROFILE" in os.environ or any(flag.startswith(setters) for flag in flags)


def _parser() -> argparse.ArgumentParser:
    from alphaquilt.cli.commands import add_commands

    parser = argparse.ArgumentParser(
        prog="alphaquilt", description="Exact persistent homology of large planar point clouds."
    )
    parser.add_argument("--version", action="version", version=f"alphaquilt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    run = commands.add_parser(
        "run",
        help="compute the barcode of a point file",
        usage="alphaquilt run [FILE] [Snakemake's options]",
        description="Run the workflow here, writing to results/. Options go on to Snakemake.",
        epilog=_RUN_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    run.add_argument("file", nargs="?", metavar="FILE", help="a point file (default: an example)")
    add_commands(commands)
    return parser
