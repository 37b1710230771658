"""The workflow from Python. It runs in a process of its own, so Snakemake changes nothing here."""

import csv
import hashlib
import io
import os
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from alphaquilt import results
from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.errors import AlphaquiltError
from alphaquilt.given import as_setting, is_array, is_one_cloud
from alphaquilt.reading import sample_name
from alphaquilt.saving import as_file
from alphaquilt.workflow.settings import Settings, check_config
from alphaquilt.workflow.sheet import many_files, users_path

# In outdir, where what was given in memory is saved for the jobs.
_INPUTS = "inputs"


def run(
    source: Any = None,
    *,
    labels: Any = None,
    cores: int | None = None,
    profile: str | None = None,
    quiet: bool = False,
    **settings: Any,
) -> Any:
    """Run the workflow, and give what `open` gives for its results.

    `source` is a file, a folder, or anything in memory that `persistence` takes. A list of those is
    a cohort, and so is a dict of them by name. `labels` is then a dict of columns or a data frame,
    with a row for each, as `compare` needs them.

    `settings` are the workflow's, as in `by="Image"` or `probe=1.4`. `cores` and `profile` are
    Snakemake's. Unless it is `quiet`, it prints a line as each step ends, and then the answer.
    """
    config = {key: as_setting(value) for key, value in settings.items() if value is not None}
    outdir = users_path(check_config(config).outdir)
    if source is not None:
        config = _as_it_is(source) | config | _inputs(source, labels, outdir / _INPUTS)
    elif not config.keys() & {"points", "samples"}:
        raise AlphaquiltError("run needs a file, a table or a list of them, or else samples=.")
    checked = check_config(config)
    flags = [f"--{key}={value}" for key, value in (("cores", cores), ("profile", profile)) if value]
    _call([*_arguments(config, checked), *flags], quiet)
    if checked.samples or many_files(checked):
        return results.open(outdir)
    return results.open(outdir / sample_name(users_path(str(checked.points))))


def _as_it_is(source: Any) -> dict[str, Any]:
    """The settings by which arrays are taken as `persistence` takes them."""
    several = source.values() if isinstance(source, Mapping) else source
    clouds = several if _is_list(source) or isinstance(source, Mapping) else [source]
    widths = {np.shape(cloud)[-1] if is_array(cloud) else 0 for cloud in clouds}
    return {"dimensions": max(widths), "flagged": "keep"} if widths in ({2}, {3}) else {}


def _is_list(source: Any) -> bool:
    return isinstance(source, Sequence) and not (is_array(source) or is_one_cloud(source))


def _inputs(source: Any, labels: Any, folder: Path) -> dict[str, Any]:
    """The setting that names the source's files."""
    is_list = _is_list(source)
    if isinstance(source, Mapping):
        named = dict(zip(map(str, source), source.values(), strict=True))
    elif is_list:
        named = _named(source)
    elif labels is None:
        return {"points": str(_saved(source, folder))}
    else:
        raise AlphaquiltError("labels belong to a list of clouds. Name a table's columns with by.")
    if not named:
        raise AlphaquiltError("The list of clouds is empty. Give at least one.")
    if labels is None and is_list and all(isinstance(each, str | os.PathLike) for each in source):
        return {"points": list(map(os.fspath, source))}
    files = {name: _saved(each, folder).absolute() for name, each in named.items()}
    columns = {"name": list(files), "file": list(files.values())}
    for name in () if labels is None else getattr(labels, "columns", labels):
        if len(labels[name]) != len(files) or name in columns:
            raise AlphaquiltError(
                f"labels needs {len(files):,} values in each column, and none called name or "
                f"file. Mend {name}."
            )
        columns[name] = list(labels[name])
    sheet = io.StringIO()
    csv.writer(sheet).writerows([columns, *zip(*columns.values(), strict=True)])
    return {"samples": str(_kept(sheet.getvalue().encode(), "samples", ".csv", folder))}


def _named(clouds: Sequence[Any]) -> dict[str, Any]:
    """Files go by their stems if those differ, and all else by its place in the list."""
    stems = {sample_name(Path(c)): c for c in clouds if isinstance(c, str | os.PathLike)}
    return stems if len(stems) == len(clouds) else {str(i): c for i, c in enumerate(clouds)}


def _saved(cloud: Any, folder: Path) -> Path:
    return Path(cloud) if isinstance(cloud, str | os.PathLike) else _kept(*as_file(cloud), folder)


def _kept(content: bytes, stem: str, suffix: str, folder: Path) -> Path:
    """Named for its content: the same data find their results again, and other data spare them."""
    path = folder / f"{stem}-{hashlib.sha256(content).hexdigest()[:12]}{suffix}"
    if not path.exists():
        with whole_file(path) as draft:
            draft.write_bytes(content)
    return path


def _arguments(config: dict[str, Any], checked: Settings) -> list[str]:
    """Those of `alphaquilt run`, so that a command which an error offers can be pasted."""
    arguments: list[str] = []
    for key, given in config.items():
        value = given if isinstance(given, str) else getattr(checked, key)
        if key == "points":
            arguments[:0] = [f"./{p}" if p.startswith("-") else p for p in _each(value)]
        else:
            arguments.append(f"--{key.replace('_', '-')}={','.join(_each(value))}")
    return arguments


def _each(value: Any) -> list[str]:
    return list(value) if isinstance(value, tuple) else [str(value)]


def _call(arguments: list[str], quiet: bool) -> None:
    said: list[str] = []
    with subprocess.Popen(
        [sys.executable, "-P", "-m", "alphaquilt", "run", *arguments],
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    ) as process:
        assert process.stdout
        try:
            for line in process.stdout:
                said.append(line)
                if not quiet:
                    print(line, end="", flush=True)
        except KeyboardInterrupt:
            # Snakemake then ends its jobs, a cluster's too.
            process.send_signal(signal.SIGINT)
            process.communicate()
            raise
    if process.returncode:
        text = "".join(said)
        raise AlphaquiltError((f"\n{text}".partition("\nError: ")[2] or text).strip())
