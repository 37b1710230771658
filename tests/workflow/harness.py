"""Running the real workflow in a scratch folder, and looking at what it did."""

import contextlib
import csv
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
from workflow.preloaded import run_preloaded

ROOT = Path(__file__).parents[2]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
ALPHAQUILT = [sys.executable, "-m", "alphaquilt", "run"]
CELLS = {"points": "cells.csv", "zones": "2x2", "report": "false"}
ENVIRONMENT = {key: value for key, value in os.environ.items() if key != "SNAKEMAKE_PROFILE"}
_PATIENCE = 400
IN_PARTS = """
from alphaquilt.workflow import batches
batches.parts_of = lambda sample: 3
batches.later_parts_of = lambda *_: 2
from snakemake.cli import main
main()
"""


def cloud(size=3000, seed=0):
    """A noisy circle through all zones, in a sparse square of points."""
    random = np.random.default_rng(seed)
    angles = random.uniform(0, 2 * np.pi, size // 2)
    ring = np.column_stack([np.cos(angles), np.sin(angles)]) + random.normal(
        0, 0.03, (size // 2, 2)
    )
    return np.concatenate([ring, random.uniform(-3, 3, (size - size // 2, 2))])


def write_csv(path, points, header="x,y"):
    np.savetxt(path, points, "%.17g", ",", header=header, comments="", encoding="utf-8")


def command(*flags, **settings):
    """The command for cells.csv on 2x2 zones. A setting of None is left out."""
    config = [f"{key}={value}" for key, value in (CELLS | settings).items() if value is not None]
    cores = [] if {"--cores", "--profile"} & set(flags) else ["--cores", "2"]
    return [*SNAKEMAKE, *flags, *cores, "--config", *config]


def execute(arguments, folder, *, succeeds=True, env=None):
    """What the user sees on the terminal. The time limit is only there to end a hang."""
    is_run = arguments[:3] in (SNAKEMAKE[:3], ALPHAQUILT[:3], [sys.executable, "-c", IN_PARTS])
    if is_run and not env and "--profile" not in arguments:
        result = run_preloaded(arguments, folder, ENVIRONMENT, _PATIENCE)
    else:
        result = subprocess.run(
            arguments,
            cwd=folder,
            env=ENVIRONMENT | (env or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=_PATIENCE,
        )
    assert (result.returncode == 0) == succeeds, result.stdout
    assert_no_traceback(result.stdout)
    return result.stdout


def assert_no_traceback(output):
    assert not re.search(r'Traceback|File ".*", line \d+', output), output


def run(folder, *flags, **settings):
    return execute(command(*flags, **settings), folder)


def fail(folder, *flags, **settings):
    return execute(command(*flags, **settings), folder, succeeds=False)


def run_in_parts(folder, *flags, succeeds=True, **settings):
    """As if the cloud were large."""
    arguments = command(*flags, **settings)[SNAKEMAKE.index("--snakefile") :]
    return execute([sys.executable, "-c", IN_PARTS, *arguments], folder, succeeds=succeeds)


def planned(output):
    """The number of jobs of each rule, from Snakemake's table."""
    table = output.partition("Job stats:")[2].partition("\ntotal")[0]
    counts = {rule: int(count) for rule, count in re.findall(r"^(\w+) +(\d+)$", table, re.M)}
    return {rule: n for rule, n in counts.items() if rule != "all" and not rule.startswith("to_")}


def table_of(folder, name="summary.csv"):
    with (folder / name).open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))


def stamps(folder):
    """For each HDF5 file, something that changes when it is written again."""
    return {str(path.relative_to(folder)): path.stat().st_mtime_ns for path in folder.rglob("*.h5")}


def versions(folder):
    """The same, but unchanged when Snakemake only touches the file. Headers hold a time taken."""
    return {str(path.relative_to(folder)): hash(path.read_bytes()) for path in folder.rglob("*.h5")}


def rewritten(folder, before):
    return {name for name, stamp in stamps(folder).items() if before.get(name) != stamp}


def barcode(folder):
    """The bars and the simplices that make them, as bytes."""
    with h5py.File(folder / "barcode.h5") as file:
        names = ("H0/bars", "H1/bars", "H1/birth_edge", "H1/death_triangle")
        return {name: file[name][:].tobytes() for name in names}


def contents(folder):
    """All that the HDF5 files hold, but for costs and the input's place and time."""
    found = {}

    def see(name, node):
        attributes = {key: np.asarray(value).tolist() for key, value in node.attrs.items()}
        for key in ("seconds", "peak_bytes", "parts", "settings"):
            attributes.pop(key, None)
        found[path, name] = [attributes]
        if isinstance(node, h5py.Dataset):
            data = node[:].tolist() if node.dtype == object else node[:].tobytes()
            found[path, name] += node.dtype, node.shape, data

    for path in stamps(folder):
        with h5py.File(folder / path) as file:
            see("/", file)
            file.visititems(see)
    return found


def assert_is_barcode_of(folder, points):
    import gudhi

    tree = gudhi.AlphaComplex(points=points, precision="exact").create_simplex_tree()
    tree.compute_persistence()
    with h5py.File(folder / "barcode.h5") as file:
        for dimension in (0, 1):
            ours = sorted(map(tuple, file[f"H{dimension}/bars"][:]))
            theirs = sorted(map(tuple, tree.persistence_intervals_in_dimension(dimension)))
            np.testing.assert_allclose(ours, theirs, rtol=1e-12)


def flip_a_coordinate(path):
    """Change one bit of a point in a points.h5 of cloud(), or change it back. Its time stays."""
    status, content = path.stat(), bytearray(path.read_bytes())
    place = max(content.find(x.tobytes()[1:]) for x in cloud()[:, 0]) - 1
    assert place > 0
    content[place] ^= 1
    path.write_bytes(content)
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@contextlib.contextmanager
def running(arguments, folder):
    """A run, killed with all its jobs at the end of the block."""
    process = subprocess.Popen(
        arguments,
        cwd=folder,
        env=ENVIRONMENT | {"TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
    )
    with process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
