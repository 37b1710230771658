"""The alphaquilt command."""

import argparse
import sys
from pathlib import Path

from alphaquilt import __version__
from alphaquilt.errors import AlphaquiltError


def workflow_folder() -> Path:
    """The folder of the Snakefile: inside the package if installed from a wheel, else the clone."""
    # Importing the workflow would make even --version wait for NumPy.
    from alphaquilt.workflow import job

    return job.workflow_folder()


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    try:
        # It has a parser of its own, which passes on the flags that it does not know.
        if arguments[:1] == ["run"]:
            from alphaquilt.workflow.forkserver import start_server

            # It loads on another core while Snakemake does.
            start_server()
            from alphaquilt.cli.run import run

            run(arguments[1:])
        options = _parser().parse_args(arguments)
        options.run(options)
    except AlphaquiltError as error:
        sys.exit(f"Error: {error}")


def _parser() -> argparse.ArgumentParser:
    from alphaquilt.cli.commands import add_commands

    parser = argparse.ArgumentParser(
        prog="alphaquilt", description="Exact persistent homology of large point clouds."
    )
    parser.add_argument("--version", action="version", version=f"alphaquilt {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    commands.add_parser("run", help="find the holes in a point file")
    add_commands(commands)
    return parser
