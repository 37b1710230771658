"""A run in a folder of an earlier release sets that aside whole, unless it serves as it is."""

import os
import shutil
from pathlib import Path

import pytest
from workflow.harness import versions
from workflow.in_process import run

import alphaquilt
from alphaquilt.workflow.freshness import first_record


def copy_of(release, name, tmp_path):
    """With the times that git does not keep."""
    folder = shutil.copytree(Path(__file__).with_name(release), tmp_path / "old")
    read_at = first_record(folder / "results" / name)["input_mtime_ns"]
    for path in folder.rglob("*"):
        os.utime(path, ns=(read_at, read_at))
    return folder


def results_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("[!.]*.*")}


@pytest.mark.parametrize(
    ("release", "name", "settings"),
    [
        ("d7fb461", "cells", {"partition": "grid"}),
        ("3b3db47", "cells", {"zones": "2x1", "unit": "mm"}),
        ("3b3db47", "study", {"by": "image", "zones": None}),
        ("10fb315", "cells", {"where": "type=T", "types": "type", "zones": "1x1"}),
        ("10fb315", "foam", {"columns": "x,y,z", "radii": "r", "box": "1,1,1", "zones": "2x1x1"}),
        ("10fb315", "study", {"by": "image,dose", "zones": None}),
    ],
)
def test_it_is_set_aside_whole(release, name, settings, tmp_path):
    folder = copy_of(release, name, tmp_path)
    results, settings = folder / "results" / name, settings | {"points": f"{name}.csv"}
    (results / "plots").mkdir()
    (results / "plots/map.svg").write_text("that release's")
    before = results_in(results)
    (results / "plots/figure1.svg").write_text("mine")
    assert "would be set aside" in run(folder, "all", "to_holes", dry=True, **settings)
    assert results_in(results).items() > before.items()

    assert "of an earlier release is set aside" in run(folder, "all", "to_holes", **settings)
    (aside,) = folder.glob("results/earlier/*")
    assert results_in(aside) == before
    assert [path.name for path in results.glob("plots/*")] == ["figure1.svg"]
    then, now = alphaquilt.open(aside), alphaquilt.open(results)
    for old, new in (
        zip(then.values(), now.values(), strict=True) if "by" in settings else [(then, now)]
    ):
        assert old.bars(1).tobytes() == new.bars(1).tobytes()
    assert not run(folder, "all", "to_holes", **settings).steps


def test_a_bare_barcode_that_no_default_changes_is_kept(tmp_path):
    folder, settings = copy_of("10fb315", "bare", tmp_path), {"points": "bare.csv", "zones": None}
    before = versions(folder)
    assert not run(folder, **settings).steps
    assert run(folder, "to_holes", **settings).steps == {"holes"}
    assert not run(folder, "to_holes", **settings).steps
    assert versions(folder).items() > before.items()
