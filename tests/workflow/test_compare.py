"""A comparison through the workflow, and the cohort that it leaves."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from clouds import noisy_circle
from matplotlib.figure import Figure
from report.pages import Page
from scipy import stats
from workflow.harness import versions
from workflow.in_process import fail, run

import alphaquilt
from alphaquilt.cli import main

STUDY = {"points": "study.csv", "zones": None, "report": None}
RUN = STUDY | {"by": "patient,dose,type", "where": "type=T"}
COMPARE = {"types": "type", "compare": "dose", "subject": "patient", "unit": "um"}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """At the higher dose, T cells are kept out of a disc that others fill."""
    folder, random, images = tmp_path_factory.mktemp("study"), np.random.default_rng(0), []
    for patient in range(14):
        xy = random.random((500, 2))
        may_be = np.hypot(*(xy - 0.5).T) > 0.25 * (patient % 2)
        is_t = may_be & (np.cumsum(may_be) <= 150 + patient)
        cells = pd.DataFrame(xy * 1e5, columns=["x [nm]", "y [nm]"])
        labels = {"patient": f"{patient:03}", "dose": ("2", "10")[patient % 2]}
        images.append(cells.assign(type=np.where(is_t, "T", "B"), **labels))
    pd.concat(images).to_csv(folder / "study.csv", index=False)
    return folder, run(folder, **RUN, **COMPARE)


def test_the_closing_lines_the_table_and_the_page_lead_with_the_finding(study):
    folder, output = study[0] / "results/study", study[1]
    answer = "differ by dose for T, even at matched counts of points."
    assert answer in output
    tests, features = (pd.read_csv(folder / f"{name}.csv") for name in ("compare", "features"))
    assert list(tests.columns[:11]) == [
        *("type", "feature", "n_2", "median_2", "n_10", "median_10"),
        *("effect", "p_value", "q_value", "p_matched", "q_matched"),
    ]
    tests = tests.set_index("feature")
    low, high = (features.h1_death_max[features.dose == dose] for dose in (2, 10))
    assert tests.p_value["h1_death_max"] == pytest.approx(stats.mannwhitneyu(low, high).pvalue)
    assert tests.median_10["h1_death_max"] == pytest.approx(high.median())
    assert set(tests.finding[["h1_death_max", "exclusion", "betti_1"]]) == {"holds"}
    text = Page(folder).text
    assert text.index(answer) < text.index("Mean Betti curves") < text.index("Every cloud")
    assert f"{high.median() / 1000:.1f} um" in text
    for told in (output, text):
        assert "T is kept out of a place in " in told
    # A card's place is in the unit of its radius.
    assert re.search(r"radius [\d.]+ um at x = [45]\d um, y = [45]\d um, \d+ others", text)
    for name in ("compare", "compare_curves"):
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert "dose 10" in (folder / f"{name}.svg").read_text()


def test_the_cohort_opens_in_python_and_in_inspect(study, tmp_path, capsys):
    folder = study[0] / "results/study"
    cohort = alphaquilt.open(folder)
    summary, features = pd.DataFrame(cohort.summary), pd.DataFrame(cohort.features)
    assert summary.patient[3] == features.patient[3] == "003"
    assert summary.rows_read.sum() == features.points.sum()
    assert list(cohort) == list(summary["sample"])
    own = cohort[summary["sample"][3]].features()
    assert own == pytest.approx(features.loc[3, "points":].to_dict(), nan_ok=True)
    vectors = alphaquilt.open(folder / "features.h5")
    assert vectors["betti_1"].shape == (14, 100)
    assert vectors["radii"][-1] == vectors["feature_radius"]
    assert len(cohort.plot().axes) == 7
    own = Figure().subplots()
    assert cohort.plot(ax=own) is own.figure
    assert own.lines
    main(["inspect", str(folder), "--plot", str(tmp_path / "a.svg")])
    main(["inspect", str(folder / "compare.h5")])
    assert "differ by dose" in capsys.readouterr().out
    assert "points each" in (tmp_path / "a.svg").read_text()


def test_dropping_compare_and_asking_for_reports(study, tmp_path):
    folder = shutil.copytree(study[0], tmp_path / "copy")
    results, cloud = folder / "results/study", "results/study/003_10_T"
    before = versions(results / "002_2_T")
    assert "#cloud3" in Page(results).links

    output = run(folder, f"{cloud}/report.html", types="type", **RUN)
    assert output.splitlines()[-1].endswith(f"{cloud}/report.html")
    assert "003_10_T/report.html" in Page(results).links
    assert "../report.html#row-study%2F003_10_T" in Page(folder / cloud).links
    assert "differ by dose" not in Page(results).text
    assert not list(results.glob("compare*"))
    assert versions(results / "002_2_T") == before

    output = run(folder, "to_report", by="patient", where="patient<2", **STUDY)
    assert output.splitlines()[-1].endswith("results/study/report.html")
    assert {"000/report.html", "001/report.html"} <= set(Page(results).links)


def test_a_census_of_a_cohort_tells_of_rings_and_claims_no_significance(tmp_path):
    rings = [
        pd.DataFrame(noisy_circle(200, i, noise=0.01) * 50, columns=["x", "y"]).assign(image=i)
        for i in range(2)
    ]
    pd.concat(rings).to_csv(tmp_path / "pores.csv", index=False)
    census = STUDY | {"points": "pores.csv", "by": "image", "hole_radius": "30..", "rank": "ratio"}
    assert "2 holes, with 2 rings among them," in run(tmp_path, **census)
    text = Page(tmp_path / "results/pores").text
    assert "Their diameter" in text
    assert re.search(r"ring (99|100)\S* across", text)
    assert not re.search(r"stands? out|\bp [=<]", text)


def test_a_label_that_is_not_there_is_told_in_one_line(study, tmp_path):
    shutil.copy(study[0] / "study.csv", tmp_path)
    output = fail(tmp_path, compare="Dose", **RUN)
    assert output.count("Error: compare=Dose is neither a by column") == 1
