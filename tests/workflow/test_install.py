"""The installed command, outside the clone, and the lists of dependencies."""

import shutil
import sys
import sysconfig
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from workflow.harness import ROOT, assert_is_barcode_of, cloud, execute

from alphaquilt.cli.run import snakemake_arguments

SOURCES = ("src", "config", "profiles", "slurm", "workflow")
FILES = ("Snakefile", "pyproject.toml", "README.md", "LICENSE", ".gitignore")
PIP_OFFLINE = ["--quiet", "--no-index", "--no-deps", "--no-build-isolation"]


def wheel(project):
    execute([sys.executable, "-m", "pip", "wheel", *PIP_OFFLINE, "."], project)
    return str(shutil.move(next(project.glob("*.whl")), project.parent))


def git_url(project):
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for arguments in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "test"]):
        execute(["git", *arguments], project)
    return f"git+{project.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("package", [wheel, git_url])
def test_the_installed_command_runs_the_workflow_in_any_folder(package, fresh, tmp_path_factory):
    home = tmp_path_factory.mktemp("install")
    project, venv = home / "project", home / "my venv"
    for name in SOURCES:
        shutil.copytree(ROOT / name, project / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in FILES:
        shutil.copy(ROOT / name, project)
    execute([sys.executable, "-m", "venv", "--without-pip", venv], home)
    # This lends the dependencies. It does not lend the clone, which another .pth file names.
    site = next(venv.glob("lib/*/site-packages"))
    (site / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    pip_install = [venv / "bin/python", "-m", "pip", "install", "--ignore-installed", *PIP_OFFLINE]
    execute([*pip_install, package(project)], home)
    shutil.rmtree(project)
    installed = sorted(venv.rglob("*"))

    run = [venv / "bin/alphaquilt", "run", "cells.csv"]
    assert "results/cells/report.html" in execute(run, fresh)
    assert_is_barcode_of(fresh / "results/cells", cloud())
    assert sorted(venv.rglob("*")) == installed

    output = execute([*run, "--profile", "slurm", "-n", "--config", "zones=3x1"], fresh)
    assert f"{site}/alphaquilt/bundled/slurm" in output
    assert "triangulation of zone 0-2" in output


@pytest.mark.parametrize(
    ("typed", "passed"),
    [
        ("a.csv", "--config points=a.csv --cores all"),
        ("a.csv to_seam -c1", "--config points=a.csv to_seam -c1"),
        ("a.csv -j 3 --config=zones=4x4", "-j 3 --config points=a.csv zones=4x4"),
        ("--config samples=s.csv -k", "--cores all --config samples=s.csv -k"),
        ("a.csv --profile mine", "--config points=a.csv --profile mine"),
        ("a.csv --report false -c1", "--config points=a.csv report=false -c1"),
        ("a.csv --report r.html -c1", "--config points=a.csv --report r.html -c1"),
        ("--zones 4x4 a.csv -c1", "--config points=a.csv zones=4x4 -c1"),
        ("a.csv --where=qv>=20 -c1 -C keep=all", "-c1 -C points=a.csv where=qv>=20 keep=all"),
        ("--samples s.csv to_seam -c1", "--config samples=s.csv to_seam -c1"),
        ("--color-by a --keep-going -c1", "--config color_by=a --keep-going -c1"),
    ],
)
def test_flags_go_on_to_snakemake(typed, passed, monkeypatch):
    monkeypatch.delenv("SNAKEMAKE_PROFILE", raising=False)
    arguments = snakemake_arguments(typed.split())
    place = arguments.index("--snakefile")
    assert arguments[:place] + arguments[place + 2 :] == passed.split()


def test_the_conda_environment_is_in_step_with_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = project["dependencies"] + [r for name in extras.keys() - {"dev"} for r in extras[name]]
    # These read the Snakefile, which jobs do not.
    outside_jobs = ("alphaquilt", "snakemake", "rich")
    ranges = {
        r.name: r.specifier for r in map(Requirement, wanted) if not r.name.startswith(outside_jobs)
    }
    environment = yaml.safe_load((ROOT / "workflow/envs/alphaquilt.yaml").read_text())
    pins = environment["dependencies"][-1]["pip"]
    versions = dict(pin.split("==") for pin in pins)
    assert versions.keys() == ranges.keys()
    assert all(version in ranges[name] for name, version in versions.items())
    assert set(pins) <= set((ROOT / "constraints.txt").read_text().splitlines())


def test_the_slurm_script_leaves_another_slurm_alone(tmp_path):
    theirs = tmp_path / "slurm.conf"
    theirs.write_text("ClusterName=theirs\n")
    script = ["bash", ROOT / ".ci/slurm", "touch", tmp_path / "ran"]
    output = execute(script, tmp_path, succeeds=False, env={"SLURM_CONF": str(theirs)})
    assert "Not touching this machine: the environment names" in output
    assert not (tmp_path / "ran").exists()
