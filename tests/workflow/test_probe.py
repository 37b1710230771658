"""When a run finds pores, and what becomes of their files."""

import numpy as np
import pytest
from workflow.harness import table_of, write_csv
from workflow.in_process import fail, run

import alphaquilt

SPHERES = {"radii": 0.3, "box": "1,1,1", "zones": None}


@pytest.mark.parametrize("points", ["cells/cells.csv", "cells"], ids=["by rules", "in a batch"])
def test_the_files_follow_the_probe(points, tmp_path):
    (tmp_path / "cells").mkdir()
    write_csv(tmp_path / "cells/cells.csv", np.indices((2, 2, 2)).reshape(3, -1).T, "x,y,z")
    settings, folder = SPHERES | {"points": points, "box": "2,2,2"}, tmp_path / "results/cells"
    for probe, dimensions in ((0.1, ["3"]), (0.5, ["0"] * 8)):
        run(tmp_path, probe=probe, **settings)
        assert [row["dimensions"] for row in table_of(folder, "pores.csv")] == dimensions
        assert not run(tmp_path, probe=probe, **settings).steps
    run(tmp_path, **settings)
    assert not (folder / "pores.csv").exists()
    assert alphaquilt.open(folder / "pores.h5")["spheres/lcd"] == pytest.approx(3**0.5 - 0.6)


def test_refusals(fresh):
    assert "cells is planar, and pores are in space" in fail(fresh, probe=1, radii=0.1)
    write_csv(fresh / "cells.csv", np.eye(3), "x,y,z")
    assert "to_pores_csv needs probe" in fail(fresh, "to_pores_csv", dimensions=3, **SPHERES)
    (fresh / "cells.csv").write_text("")
    assert "no points" in fail(fresh, probe=1)
