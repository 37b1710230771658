"""alphaquilt run: Snakemake on our Snakefile, with settings as flags and a quiet terminal."""

import argparse
import contextlib
import io
import itertools
import json
import os
import re
import sys
from pathlib import Path
from typing import NoReturn

from alphaquilt.artifacts.kinds import GROUPED
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.job import QUIET, workflow_folder
from alphaquilt.workflow.settings import DECLARED, DEFAULTS, VERBATIM
from alphaquilt.workflow.sheet import STARTED_IN
from alphaquilt.workflow.steps import COHORT_KINDS, KINDS

_EPILOG = """\
Every other flag and target goes to Snakemake, such as --cores 4, --dry-run, --profile slurm or
--config zones=4x4. --verbose shows its full log, which is also kept in .snakemake/log/.
--report false leaves out the report.

examples:
  alphaquilt run cells.csv
  alphaquilt run cells.csv --columns "x [nm],y [nm]" --zones 4x4
  alphaquilt run cells.csv --where "qv>=20" --by Image
  alphaquilt run cifs/ --probe 1.4
  alphaquilt run --samples samples.tsv --profile slurm
"""
# Snakemake has a --report of its own, which takes a file. With true or false, ours is meant.
_NOT_FLAGS = ("report",)
# Snakemake strips the quotes off a value, and fails on one that YAML takes for a comment.
_UNSAFE = re.compile(r"""[\s#'"]""")
_COMMENT = re.compile(rf"^((?:{'|'.join(DECLARED)})=)(?=\s*#)")
_RESULTS = [kind.file.format(zone="*") for kind in (*KINDS.values(), *COHORT_KINDS, GROUPED)]
_SHOW_THE_LOG = ("dryrun", "verbose", "logger", "printshellcmds", "debug_dag")


def run_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="alphaquilt run",
        usage="alphaquilt run [FILE ...] [settings] [Snakemake's flags and targets]",
        description="Find the holes in FILE, or in a generated example, and write to results/.\n"
        "Several files, or a folder of them, are a cohort.",
        epilog=_EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    settings = parser.add_argument_group("settings")
    for key in sorted(DECLARED, key=lambda key: key not in ("points", "samples")):
        if key not in _NOT_FLAGS:
            default = f" (default: {DEFAULTS[key]})" if isinstance(DEFAULTS[key], str) else ""
            flag = f"--{key.replace('_', '-')}"
            meaning = DECLARED[key].use.replace(f"{key}=", f"{flag} ") + default
            settings.add_argument(flag, metavar="VALUE", help=meaning)
    return parser


def snakemake_arguments(arguments: list[str]) -> list[str]:
    """What `alphaquilt run ARGUMENTS` hands to Snakemake."""
    given, rest = run_parser().parse_known_args(arguments)
    rest = _split_values(rest)
    if not (given.points or given.samples) and (files := _take_files(rest)):
        is_one = len(files) == 1 and not files[0].startswith("[")
        given.points = files[0] if is_one else json.dumps(files, ensure_ascii=False)
    settings = [
        f"{key}={VERBATIM}{value}" if _UNSAFE.match(value) else f"{key}={value}"
        for key, value in vars(given).items()
        if value is not None
    ]
    flags = [_COMMENT.sub(rf"\1{VERBATIM}", flag) for flag in rest]
    for place, (flag, value) in enumerate(itertools.pairwise(flags)):
        if flag == "--report" and value.lower() in ("true", "false"):
            settings.append(f"report={value}")
            del flags[place : place + 2]
            break
    for place in range(1, len(flags)):
        if flags[place - 1 : place + 1] == ["--profile", "slurm"] and not _has_slurm_profile():
            flags[place] = str(workflow_folder() / "slurm")
    # Snakemake keeps only the last --config, and the last --cores.
    configs = [place for place, flag in enumerate(flags) if flag in ("--config", "-C")]
    if configs:
        flags[configs[-1] + 1 : configs[-1] + 1] = settings
    first = ["--config", *settings] if settings and not configs else []
    if not _sets_cores(flags):
        first += ["--cores", "all"]
    return [*first, "--snakefile", str(workflow_folder() / "Snakefile"), *flags]


def _take_files(words: list[str]) -> list[str]:
    """Take out the point files: the first word, and any other path that is no result of ours."""
    files = [words.pop(0)] if words and not words[0].startswith("-") else []
    is_set = any(word.startswith(("points=", "samples=")) for word in words)
    if is_set or not any(map(_is_point_file, words)):
        return files
    from snakemake.cli import get_argument_parser

    # Only Snakemake knows which of its flags take a value. A list of settings swallows a file.
    options, stray = get_argument_parser().parse_known_args(words)
    swallowed = [word for word in options.config or () if "=" not in word]
    for word in filter(_is_point_file, (*options.targets, *stray, *swallowed)):
        files.append(words.pop(len(words) - 1 - words[::-1].index(word)))
    return files


def _is_point_file(word: str) -> bool:
    path = Path(word)
    if word.startswith("-") or re.fullmatch(r"all|to_\w+", word):
        return False
    is_result = path.parent.name and any(path.match(file) for file in _RESULTS)
    return not is_result and (os.path.lexists(word) or bool(path.suffix and "=" not in word))


def run(arguments: list[str]) -> NoReturn:
    arguments = snakemake_arguments(arguments)
    from snakemake import cli
    from snakemake.exceptions import print_exception
    from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

    from alphaquilt.cli import progress

    LoggerPluginRegistry().register_plugin(f"snakemake_logger_plugin_{progress.NAME}", progress)
    is_quiet = False
    try:
        # It tells which profiles it uses.
        with contextlib.redirect_stderr(io.StringIO()) as told:
            parser, options = cli.parse_args(arguments)
        is_quiet = options.quiet is None and not any(getattr(options, f) for f in _SHOW_THE_LOG)
    except Exception as error:
        print_exception(error)
        sys.exit(1)
    finally:
        sys.stderr.write("" if is_quiet else told.getvalue())
    if not (
        options.directory
        or os.access(".snakemake" if Path(".snakemake").exists() else ".", os.W_OK)
    ):
        options.directory = _elsewhere(options.config or [])
    if is_quiet:
        options.logger, os.environ[QUIET] = [progress.NAME], "1"
    sys.exit(0 if cli.args_to_api(options, parser) else 1)


def _elsewhere(settings: list[str]) -> Path:
    """Snakemake keeps its records where it works, so it works in the results' folder."""
    outdirs = [text.removeprefix("outdir=") for text in settings if text.startswith("outdir=")]
    with contextlib.suppress(OSError, IndexError):
        folder = Path(outdirs[-1].removeprefix(VERBATIM)).expanduser().absolute()
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            os.environ[STARTED_IN] = str(Path.cwd())
            return folder
    raise AlphaquiltError(f"{Path.cwd()} is read-only. Set --outdir to a folder that is not.")


def _split_values(flags: list[str]) -> list[str]:
    joined = ("--config=", "--profile=", "--report=")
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
