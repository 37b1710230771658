import shutil

import pytest
from workflow.harness import cloud, write_csv
from workflow.in_process import run


@pytest.fixture
def fresh(tmp_path):
    """A folder that holds cells.csv."""
    write_csv(tmp_path / "cells.csv", cloud())
    return tmp_path


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """A finished run on cells.csv, for reading only."""
    folder = tmp_path_factory.mktemp("reference")
    write_csv(folder / "cells.csv", cloud())
    run(folder)
    return folder


@pytest.fixture
def finished(reference, tmp_path):
    """A copy of the finished run, with its times."""
    return shutil.copytree(reference, tmp_path / "copy")
