"""Types, cleaning and a census in the workflow give what the Python call does."""

import numpy as np
import pandas as pd
import pytest
from workflow.harness import rewritten, stamps, table_of
from workflow.in_process import fail, run

import alphaquilt

KINDS = np.array(["CD8", "=B", "tumour, dead"])


@pytest.fixture(scope="module")
def cells():
    """Two images. In the first, a nest has only tumour cells. Some cells are seen twice."""
    rng = np.random.default_rng(0)
    xy, image = rng.random((2400, 2)), np.arange(2400) % 2
    is_in_nest = (np.hypot(*(xy - 0.5).T) < 0.2) & (image == 0)
    kind = KINDS[np.where(is_in_nest, 2, rng.integers(0, 3, 2400))]
    table = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "Type": kind, "image": image})
    table["id"] = np.where(np.arange(2400) % 5, np.arange(2400).astype(str), "")
    again = table[1::5].assign(x=lambda rows: rows["x"] + 1e-3)
    return pd.concat([table, again], ignore_index=True).round(6)


def called(cells, image, kinds, **cleaning):
    """With the others merged as the workflow would."""
    rows = cells[cells["image"] == image]
    own, others = rows[rows["Type"].isin(kinds)], rows[~rows["Type"].isin(kinds)]
    keys = others["id"].where(others["id"] != "", "row " + others.index.astype(str))
    first = others.groupby(keys)[["x", "y"]].transform("first")
    means = first + (others[["x", "y"]] - first).groupby(keys).transform("mean")
    result = alphaquilt.persistence(own[["x", "y"]].to_numpy(), merge=own["id"], **cleaning)
    return result.holes(others=means[~keys.duplicated()].to_numpy())


def holes_in(folder):
    return np.genfromtxt(folder / "holes.csv", delimiter=",", names=True, filling_values=-2)


def test_one_cloud_among_its_others(cells, tmp_path):
    cells.to_csv(tmp_path / "cells.csv", index=False)
    folder, settings = tmp_path / "results/cells", {"where": "image=0,2=CD8", "merge": "id"}
    assert "leaves the cloud no others" in fail(tmp_path, **settings, types="x", strays=2)

    closing = run(tmp_path, **settings, types="type", strays=2)
    assert "1 place stand" in closing or "1 hole stands" in closing
    assert "There CD8 is kept from" in closing and "merged by id" in closing
    expected = called(cells, 0, ["CD8"], strays=2)
    assert holes_in(folder).tolist() == expected.tolist()
    assert alphaquilt.open(folder).holes(11)[:10].tolist() == expected[:10].tolist()
    held = pd.read_csv(folder / "contents.csv")
    assert list(held) == ["bar", "type", "count"] and "'=B" in set(held["type"])
    assert held.iloc[0].tolist()[:2] == [expected["bar"][0], "tumour, dead"]

    before = stamps(folder)
    closing = run(tmp_path, **settings, strays=2, hole_radius="0.1..")
    assert "a radius of at least 0.1 input units" in closing and "p =" not in closing
    assert rewritten(folder, before) == {"holes.h5"}
    assert not {"types.h5", "contents.csv"} & {path.name for path in folder.iterdir()}
    assert holes_in(folder).dtype.names[-3:] == ("perimeter", "diameter", "part_of")


def test_a_sheet_whose_rows_ask_different_questions(cells, tmp_path):
    cells.to_csv(tmp_path / "cells.csv", index=False)
    (tmp_path / "sheet.csv").write_text(
        "name,file,where,by,types,thin,rank\n"
        "all,cells.csv,Type!='=B',\"image,Type\",Type,0.004,\n"
        "two,cells.csv,\"image=0,Type=CD8|'=B'\",,Type,,\n"
        "gaps,cells.csv,image=0,,,,radius\n"
    )
    settings = {"points": None, "zones": None, "samples": "sheet.csv", "merge": "id"}
    run(tmp_path, **settings)
    results = tmp_path / "results"
    for name, expected in (
        ("all/0_CD8", called(cells, 0, ["CD8"], thin=0.004)),
        ("all/1_CD8", called(cells, 1, ["CD8"], thin=0.004)),
        ("two", called(cells, 0, ["CD8", "=B"])),
    ):
        assert holes_in(results / name).tolist() == expected.tolist()
    # A small group keeps no points, so they are cleaned again.
    group = alphaquilt.open(results / "all/0_CD8")
    assert group.holes(12)[:10].tolist() == group.holes()[:10].tolist()

    summary = {row["sample"]: row for row in table_of(results)}
    for row in summary.values():
        gone = "rows_left_out", "rows_merged", "rows_thinned", "strays_removed", "duplicates_merged"
        assert int(row["rows_read"]) == sum(int(row[key]) for key in (*gone, "distinct_points"))
    assert int(summary["all/0_CD8"]["rows_thinned"]) > 0
    assert [summary[name]["p_values_from"] for name in ("two", "gaps")] == ["shuffles", ""]
    features = pd.read_csv(results / "features.csv", index_col="sample")
    nest, none, gaps = features.loc[["all/0_CD8", "all/1_CD8", "gaps"]].itertuples()
    assert (nest.places_excluded, nest.exclusion_p, none.places_excluded) == (1, 0.005, 0)
    assert nest.exclusion > 3 > 1.5 > none.exclusion
    assert nest.holes_area == pytest.approx(np.pi * 0.2**2, rel=0.35)
    assert nest.others_in_holes_share == pytest.approx(0.19, abs=0.05)
    assert gaps.holes_counted == gaps.h1_count and np.isnan([gaps.holes_standing_out]).all()

    # Only the holes of the first image depend on this row, which is in no group.
    before = stamps(results / "all")
    moved = cells.index[(cells["Type"] == "=B") & (cells["image"] == 0)][0]
    cells.assign(y=cells["y"].mask(cells.index == moved, 0.5)).to_csv(
        tmp_path / "cells.csv", index=False
    )
    run(tmp_path, **settings)
    assert {name[0] for name in rewritten(results / "all", before) - {"groups.h5"}} == {"0"}
    assert not run(tmp_path, dry=True, **settings).steps
