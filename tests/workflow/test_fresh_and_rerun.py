"""After any sequence of changes to settings and input, a folder equals that of a fresh run."""

import os
import random
import re
import shutil

import numpy as np
import pytest
from workflow.harness import contents

from workflow import harness, in_process

# ALPHAQUILT_SEEDS=30 tries more.
SEEDS = range(int(os.environ.get("ALPHAQUILT_SEEDS", 4)))
ROUNDS = 4
# The first value of each is the one to begin with.
SETTINGS = {
    "columns": [None, "1,0"],
    "where": [None, "quality>0.2", "half=0"],
    "merge": [None, "trace"],
    "thin": [None, 0.02],
    "strays": [None, 2],
    "types": [None, "half"],
    "rank": [None, "radius"],
    "hole_radius": [None, "0.02.."],
    "birth_radius": [None, "..0.1"],
    "missing": ["drop"],
    "flagged": [None, "keep"],
    "by": ["none", "image", "image,half"],
    "zones": [None, "2x1", "1x2"],
    "partition": [None, "grid"],
    "filtration": [None, "radius"],
    "holes": [None, 0, 3],
    "cycles": [None, 2],
    "unit": [None, "mm"],
    "report": ["true", "false"],
    "keep": [None, "all", "results"],
    "feature_radius": [None, 0.5],
    "color_by": [None, "image"],
    "compare": [None, "half"],
}
INPUT = {
    "seed": [0, 1],
    "length": ["nm", "um"],
    "images": ["ab", "abc", "b", "ca"],
    "lost": ["", "b"],
    "is_sheet": [False, True],
}
# Every fourth seed draws these, which cycles, cleaning and types do not always go with.
GLUED = {
    "dimensions": [2, 3],
    "radii": [None, "0.01", "quality"],
    "box": [None, "3,3,3", "3,0,0"],
    "method": [None, "gluing"],
}
SHARED = (
    "where",
    "by",
    "zones",
    "filtration",
    "keep",
    "rank",
    "holes",
    "report",
    "length",
    "images",
    "lost",
)
CHOICES = SETTINGS | INPUT | GLUED


def write_input(folder, state, time):
    """Each image has a hole that stands out, and a row with no x. A lost one has no x at all."""
    lines = [f"x [{state['length']}],y [{state['length']}],quality,image,half,trace,z"]
    for image in state["images"]:
        generator = np.random.default_rng([state["seed"], ord(image)])
        angles = generator.uniform(0, 2 * np.pi, 150)
        xy = np.column_stack([np.cos(angles), np.sin(angles)]) + generator.normal(0, 0.02, (150, 2))
        for row, (x, y) in enumerate(xy):
            x = "" if row == 7 or (image == state["lost"] != state["images"]) else f"{x:.5f}"
            lines.append(
                f"{x},{y:.5f},{generator.random():.2f},{image},{row % 2},{row % 140},{row % 7 / 9}"
            )
    text, path = "\n".join(lines) + "\n", folder / "cells.csv"
    (folder / "sheet.csv").write_text("file,ward\ncells.csv,3\n")
    if not path.exists() or path.read_text() != text:
        path.write_text(text)
        # Each version is older than the last, which Snakemake alone would not notice.
        os.utime(path, (time, time))


def run_on(folder, state, run=in_process.run):
    settings = {key: state[key] for key in SETTINGS | GLUED}
    settings |= {"box": state["box"][:3]} if state["box"] and state["dimensions"] == 2 else {}
    settings |= {} if state["by"] != "none" else {"color_by": None}
    settings |= {} if "half" in str(state["by"]) else {"compare": None}
    if state["types"] and "half" not in f"{state['where']} {state['by']}":
        settings["where"] = ",".join(filter(None, [state["where"], "half=1"]))
    settings |= {"points": None, "samples": "sheet.csv"} if state["is_sheet"] else {}
    return f"\n{run(folder, **settings)}".rpartition("\n\n")[2]


def results_in(folder):
    """By file. A report's last section tells of times."""
    found = {}
    for (path, name), value in contents(folder).items():
        found.setdefault(path, {})[name] = value
    for path in folder.rglob("[!.]*.*"):
        if path.suffix not in (".h5", ".log", ".pdf"):
            text = re.sub(b"Time and memory.*", b"", path.read_bytes(), flags=re.S)
            found[str(path.relative_to(folder))] = text
    return {name: found[name] for name in found if not name.startswith("earlier/")}


def of_a_fresh_run(folder, original, state):
    shutil.rmtree(folder, ignore_errors=True)
    shutil.copytree(original, folder, ignore=shutil.ignore_patterns("results", ".snakemake"))
    return run_on(folder, state), results_in(folder / "results")


@pytest.mark.parametrize(
    ("seed", "run"),
    [
        *((seed, in_process.run) for seed in SEEDS),
        *(pytest.param(seed, harness.run, marks=pytest.mark.slow) for seed in SEEDS[:2]),
    ],
)
def test_a_rerun_equals_a_fresh_run(seed, run, tmp_path):
    """The fresh run is in process, so Snakemake's scheduler and its stand-in must agree too."""
    draw, kept, fresh = random.Random(seed), tmp_path / "kept", tmp_path / "fresh"
    kept.mkdir()
    state = {key: values[0] for key, values in CHOICES.items()}
    state |= {"by": "image" if seed % 3 else "none", "is_sheet": seed % 3 == 2}
    glues = seed % 4 == 3
    keys = sorted([*GLUED, *SHARED] if glues else SETTINGS | INPUT)
    for round in range(ROUNDS):
        drawn = draw.sample(keys, draw.randint(1, 3)) if round else []
        for key in [*drawn, draw.choice(sorted(GLUED))] if glues and round else drawn:
            state[key] = draw.choice([v for v in CHOICES[key] if v != state[key]] or [state[key]])
        state |= {"types": "half"} if round == 1 and seed % 4 == 1 else {}
        write_input(kept, state, time=1e9 - round)
        if draw.random() < 0.5:
            shutil.rmtree(kept / ".snakemake", ignore_errors=True)
        closing = run_on(kept, state, run)
        if not round:
            continue
        found = results_in(kept / "results")
        expected_closing, expected = of_a_fresh_run(fresh, kept, state)
        assert [name for name in expected if found.get(name) != expected[name]] == [], state
        # A file that is no longer asked for may stay, if asking for it would make the same.
        extra = {name for name in found.keys() - expected if state["is_sheet"] or "/" in name}
        if extra:
            more = state | {"report": "true", "keep": "all"}
            everything = of_a_fresh_run(fresh, kept, more)[1]
            assert [name for name in extra if found[name] != everything.get(name)] == [], state
        else:
            assert closing == expected_closing, state
