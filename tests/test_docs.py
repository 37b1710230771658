"""The examples in the docs run as written, and the docs name what the files hold."""

import dataclasses
import importlib.util
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import clouds
import numpy as np
import pytest

from alphaquilt.algebra.sparse import Matrix
from alphaquilt.artifacts.files import described_fields
from alphaquilt.artifacts.kinds import METHOD_BY_NAME, kinds_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "config/README.md", *sorted(ROOT.glob("docs/*.md"))]
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


BLOCK = re.compile(r"^```(sh|python|output)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def examples(page):
    """Blocks marked `console` need a cluster, an installation or a long time."""
    return BLOCK.findall(page.read_text())


def as_python(language, code):
    if language == "python":
        return code
    if importlib.util.find_spec("phat") is None:
        code = re.sub(r",?phat", "", code)
    return f"__import__('subprocess').run(['bash', '-euc', {code!r}], check=True)\n"


def execute(command, folder):
    done = subprocess.run(
        command, cwd=folder, env=os.environ | {"PATH": PATH}, capture_output=True, text=True
    )
    assert done.returncode == 0, f"{command[-1]}\n{done.stdout}\n{done.stderr}"
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A folder like a user's clone, after a first run on cells.csv."""
    folder = tmp_path_factory.mktemp("clone")
    for name in ("Snakefile", "config", "workflow", "profiles"):
        (folder / name).symlink_to(ROOT / name)
    (folder / ".venv").symlink_to(sys.prefix)
    points = np.concatenate([clouds.noisy_circle(1500), clouds.uniform(1500) * 2 + 1])
    np.savetxt(folder / "cells.csv", points, delimiter=",", header="x [nm],y [nm]", comments="")
    execute(["bash", "-c", "alphaquilt run cells.csv --config zones=2x2"], folder)
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
def test_examples_run(page, clone, tmp_path):
    """A page's blocks run in order as one program, which must print those marked `output`."""
    folder = shutil.copytree(clone, tmp_path / "clone", symlinks=True)
    blocks = examples(page)
    program = "".join(as_python(*block) for block in blocks if block[0] != "output")
    printed = execute([sys.executable, "-c", program], folder)
    for shown in (text for language, text in blocks if language == "output"):
        assert shown in printed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, heading in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text()):
        path = page.parent / target if target else page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def names_in(record_type):
    for name, (kind, _) in described_fields(record_type).items():
        yield name
        if dataclasses.is_dataclass(kind) and kind is not Matrix:
            yield from names_in(kind)


@pytest.mark.parametrize("method", METHOD_BY_NAME)
def test_every_dataset_is_documented(method):
    quoted = re.findall(r"`([\w/]+)`", (ROOT / "docs/files.md").read_text())
    documented = {part for path in quoted for part in path.split("/")}
    kinds = kinds_of(METHOD_BY_NAME[method]).values()
    missing = {kind: sorted(set(names_in(kind.record)) - documented) for kind in kinds}
    assert {kind: names for kind, names in missing.items() if names} == {}
