import dataclasses
import os
import shutil
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import pytest
from clouds import lattice, noisy_circle, run_to_files, sample_of, uniform
from report.pages import Page, middle
from scipy.stats import rankdata
from sklearn.decomposition import PCA
from sklearn.preprocessing import scale

from alphaquilt import AlphaquiltError
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.report import write_cohort_report
from alphaquilt.report.exports.hole_files import write_holes
from alphaquilt.report.exports.tables import write_tables
from alphaquilt.report.plots.cohort_plots import principal_components
from alphaquilt.report.plots.colours import colouring
from alphaquilt.report.text import tally
from alphaquilt.report.text.summary import cohort_lines

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ODD = 'a#b?<i>"</script>'


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    """Two rings, two uniform clouds, a lone point and a failure."""
    root, members = tmp_path_factory.mktemp("cohort"), []
    clouds = {
        "ring 10": noisy_circle(1000, noise=0.01),
        "flat": lattice(9),
        "ring 9": noisy_circle(200, 1, noise=0.01),
        ODD: lattice(11),
        "lone": uniform(1),
    }
    for i, (name, points) in enumerate(clouds.items()):
        sample = sample_of(points, root / f"#{i} é", "1x1")
        run_to_files(sample)
        write_holes(sample.folder)
        labels = {"patient": f"p{i % 3}", "<u>shape": "ring" if "ring" in name else "<s>other"}
        members.append(Member(name, sample.folder, labels))
    (members[3].folder / "report.html").touch()
    return [*members, Member("lost", root / "lost", members[0].labels, "line 7: y is empty.")]


def reported(members, folder, color_by=None):
    write_tables(members, folder)
    write_cohort_report(members, folder, "study", color_by, "mm")
    return folder


@pytest.fixture(scope="module")
def folder(members, tmp_path_factory):
    return reported(members, tmp_path_factory.mktemp("tables"))


def test_the_page_leads_with_the_answer_the_failures_and_the_warnings(folder, members):
    page = Page(folder)
    top = page.text.split("Coloured by")[0]
    assert "Holes stand out in 2 of 3 clouds, and 1 more failed." in top
    assert "Failed. lost: line 7: y is empty." in top
    assert "Warning. lone: Fewer than three points" in top
    assert "ring: holes in 2 of 2" in page.text
    assert page.row("ring 10")[:5] == ["ring 10", "p0", "ring", "1,000", "1"]
    assert float(page.row("ring 10")[5]) == pytest.approx(np.pi, rel=0.1)
    assert page.row("lost")[3] == "failed: line 7: y is empty."
    assert page.row(ODD)[2] == "<s>other"
    assert not page.tags & {"u", "s"}
    (link,) = {link for link in page.links if link[0] != "#"}
    assert "#" not in link
    assert Path(os.path.normpath(folder / unquote(link))) == members[3].folder / "report.html"
    assert "to_report" in page.text


def test_the_closing_lines_say_the_same(folder):
    answer, failure, warning, *files = cohort_lines(folder)
    assert answer.startswith("Holes stand out in 2 of 3 clouds")
    assert failure.endswith("lost: line 7: y is empty.")
    assert warning.startswith("Warning: lone:")
    assert [Path(line).name for line in files] == ["summary.csv", "features.csv", "report.html"]


def test_a_thousand_messages_take_few_lines(folder, monkeypatch):
    def row(i):
        overlaid = f'{i} images overlap. Set by="Image {i % 2}"'
        notes = f"cloud{i}.csv has no column {chr(97 + i % 26)}"
        return tally.Row(
            f"cloud{i}",
            "ok" if i < 900 else "failed",
            50,
            0,
            notes,
            f"{overlaid}\n{i:,} rows are odd",
            "",
        )

    monkeypatch.setattr(tally, "read_rows", lambda _: list(map(row, range(1000))))
    lines = cohort_lines(folder)
    assert len(lines) <= 15
    assert [line for line in lines if line.startswith("Warning")] == [
        "Warning: cloud0 (likewise 999 more): 0 rows are odd",
        'Warning: cloud0 (likewise 499 more): 0 images overlap. Set by="Image 0"',
        'Warning: cloud1 (likewise 499 more): 1 images overlap. Set by="Image 1"',
    ]


def test_what_every_cloud_says_alike_is_pinned_on_none():
    rows = [tally.Row(name, "ok", 50, 0, "", "Set project=auto.", "") for name in "abc"]
    assert tally.warnings(rows) == ["Set project=auto."]


def test_only_warnings_about_every_cloud_are_common():
    rows = [tally.Row(n, "ok", 50, 0, "", f"Set project=auto.\n{n} is odd", n) for n in ("m", "nm")]
    rows[1] = rows[1]._replace(warnings="Set project=auto.")
    mixed, degrees = tally.common_warnings(rows)
    assert "different units" in mixed
    assert degrees == "Set project=auto."


def test_the_headline_names_the_types_that_are_kept_out():
    rows = [
        tally.Row("", "ok", 50, int(i < having), "", "", "", "shuffles", type=kind)
        for having, kind in enumerate("abcde")
        for i in range(4)
    ]
    answer, which = tally.headline(rows)
    assert answer == "A type is kept out of a place in 10 of 20 clouds."
    assert which.startswith("Most often e in 4 of 4, d in 3 of 4, c in 2 of 4, and least often a ")
    assert tally.headline(rows[4:8])[0] == "b is kept out of a place in 1 of 4 clouds."


def test_counts_by_a_label_come_with_the_way_to_test_them(members, folder, tmp_path):
    many = [dataclasses.replace(m, name=f"{m.name}{i}") for m in members[:4] for i in (0, 1)]
    assert "compare=patient" in Page(reported(many, tmp_path, "patient")).text
    assert "compare=" not in Page(folder).text


@pytest.mark.parametrize("units", [("nm", "nm"), ("nm", "µm")])
def test_the_unit_is_that_of_the_columns_if_all_agree(members, tmp_path, units):
    copies = []
    for place, unit in enumerate(units):
        run = RunFolder(shutil.copytree(members[2].folder, tmp_path / str(place)))
        run.save("partition", dataclasses.replace(run.load("partition"), length_unit=unit))
        copies.append(Member(str(place), run.path))
    write_tables(copies, tmp_path)
    write_cohort_report(copies, tmp_path, "study")
    page, is_mixed = Page(tmp_path), units[0] != units[1]
    assert ("radius (nm)" in page.figures["Betti curves of holes"]) != is_mixed
    for text in (page.text, "".join(cohort_lines(tmp_path))):
        assert ("in different units (nm, µm)" in text) == is_mixed


def test_an_unknown_colour_column_is_refused_with_those_that_exist(members, folder):
    with pytest.raises(AlphaquiltError, match=r"color_by=Patient .* one of patient, <u>shape\."):
        write_cohort_report(members, folder, "study", "Patient")


@pytest.mark.parametrize("chosen", [[0], [4], [5], [1, 1]])
def test_cohorts_with_nothing_to_compare(members, tmp_path, chosen):
    page = Page(reported([dataclasses.replace(members[i], labels={}) for i in chosen], tmp_path))
    assert page.row(members[chosen[0]].name)
    assert ("By features" in page.figures) == (chosen != [5])


def test_a_vast_cohort_is_sampled_but_counted_whole(members, tmp_path, monkeypatch):
    monkeypatch.setattr("alphaquilt.report.pages.cohort_page.SHOWN", 3)
    page = Page(reported(members, tmp_path))
    assert "show 3 of the 6 clouds" in page.text
    assert "2 of 3 clouds" in page.text
    assert len(list(filter(None, page.rows))) == 3


def test_a_damaged_cloud_costs_only_its_thumbnail(members, tmp_path):
    copy = shutil.copytree(members[0].folder, tmp_path / "copy")
    (copy / "zones/0/points.h5").write_bytes(b"damaged")
    page = Page(reported([Member("copy", copy), members[1]], tmp_path))
    assert "points.h5 is truncated or corrupted" in page.text


def test_components_agree_with_scikit_learn():
    random = np.random.default_rng(0)
    features = random.normal(size=(50, 3)) @ random.normal(size=(3, 7))
    features[:, 0] = features[:, 0].round()
    scores = scale(rankdata(features, axis=0))
    theirs = PCA(2).fit(scores)
    useless = np.tile([0, 0.1, np.nan], (50, 1))
    xy, shares = principal_components(np.hstack([features * 1e200, useless]))
    assert np.allclose(xy, theirs.transform(scores))
    assert np.allclose(shares, theirs.explained_variance_ratio_)


def test_one_odd_cloud_does_not_squash_the_others():
    features = np.random.default_rng(0).normal(size=(200, 30))
    features[:100, :10] += 3
    features[0] = 1e6
    across = principal_components(features)[0][:, 0]
    assert abs(across[1:100].mean() - across[100:].mean()) > np.ptp(across) / 3


def test_many_values_share_a_few_colours():
    ages = colouring([*map(str, range(20, 0, -1)), ""])
    assert list(ages.colours) == ["1 to 4", "5 to 8", "9 to 12", "13 to 16", "17 to 20", "(empty)"]
    assert ages.classes[:5] == ["17 to 20"] * 4 + ["13 to 16"]
    letters = colouring([*"abcdefghijkl", "l"])
    assert letters.classes[-3:] == ["(4 others)", "l", "l"]
    assert len(set(letters.colours.values())) == 9


def test_in_a_browser_clouds_are_sorted_marked_and_recoloured(visit, folder):
    tab = visit(folder)

    def names():
        return tab.locator("tbody td:first-child").all_text_contents()

    def colours():
        paths = tab.locator(".zoom").first.locator("path[data-link]")
        strokes = paths.evaluate_all("all => all.map(path => getComputedStyle(path).stroke)")
        return [strokes.index(stroke) for stroke in strokes]

    tab.get_by_role("button", name="Points").click()
    assert names()[:5] == ["lone", "flat", ODD, "ring 9", "ring 10"]
    thumbnails = [middle(tab.locator(f".thumbnail[data-link='{i}']")) for i in (4, 1, 3, 2, 0)]
    assert thumbnails == sorted(thumbnails)
    for _ in range(2):
        tab.get_by_role("button", name="Greatest ratio").click()
    assert set(names()[:2]) == {"ring 9", "ring 10"}
    assert set(names()[4:]) == {"lone", "lost"}

    assert colours() == [0, 1, 0, 1, 1]
    tab.locator("select").select_option("patient")
    assert colours() == [0, 1, 2, 0, 1]
    assert "p2" in tab.locator(".key:visible").text_content()

    tab.mouse.move(*middle(tab.locator("path[data-link='0']").first))
    assert tab.locator("tr.marked td").first.text_content() == "ring 10"
    assert tab.locator(".mark").count() == 3
    assert tab.locator(".tip svg path").count() == 1


@pytest.fixture(scope="module")
def awkward(members, tmp_path_factory):
    """Groups with long names, numbers for labels, and one that failed."""
    doses, long = ["0.5", "-1", "0.125", "-20", "-dash", "3"], "a_very_long_name_" * 3
    groups = [
        dataclasses.replace(
            member,
            name=f"study/{long}{i}",
            labels={"image": f"{long}scan{i}", "dose": dose.replace("-dash", "7"), "odd": dose},
        )
        for i, (member, dose) in enumerate(zip(members, doses, strict=True))
    ]
    return reported(groups, tmp_path_factory.mktemp("awkward"))


def test_labels_sort_as_numbers_and_leave_room_for_the_results(visit, awkward):
    tab = visit(awkward)
    tab.get_by_role("button", name="dose").click()
    doses = tab.locator("tbody td:nth-child(3)").all_text_contents()
    assert doses == ["-20", "-1", "0.125", "0.5", "3", "7"]
    table = tab.locator(".linked")
    assert table.text_content().count("scan1") == 1
    assert table.evaluate("box => box.scrollWidth <= box.clientWidth")
    assert "failed: line 7: y is empty." in table.text_content()
    assert "'-dash" not in tab.content()


def test_a_row_leads_to_its_holes_in_one_step_and_back(visit, awkward):
    tab = visit(awkward, java_script_enabled=False)
    card = tab.locator("#cloud0")
    assert not card.get_by_text("ratio").is_visible()
    tab.locator("tr[data-link='0'] a").click()
    assert "radius 0.9" in card.locator("li").first.inner_text()
    assert 0 < middle(card.locator("svg"))[1] < 1100
    card.get_by_text("Back to its row").click()
    assert 0 < middle(tab.locator("tr[data-link='0']"))[1] < 1100


def test_after_back_the_menu_names_the_colouring_that_is_shown(visit, folder):
    tab = visit(folder)
    tab.locator("select").select_option("patient")
    tab.locator("tr[data-link='3'] a").click()
    tab.go_back()
    tab.wait_for_timeout(100)
    is_by_patient = tab.locator("select").input_value() == "patient"
    assert ("p2" in tab.locator(".key:visible").text_content()) == is_by_patient


def test_on_a4_no_table_is_cut_and_the_key_keeps_its_colours(visit, awkward):
    tab = visit(awkward)
    tab.set_viewport_size({"width": 718, "height": 1000})
    tab.emulate_media(media="print")
    assert tab.locator("td").evaluate_all(
        "all => all.every(c => c.getBoundingClientRect().right < 719)"
    )
    assert not tab.locator("th button").count()
    style = "(element, name) => getComputedStyle(element)[name]"
    assert tab.locator(".swatch").first.evaluate(style, "printColorAdjust") == "exact"
    # Chromium repeats a table's head on each page, unless it sticks, scrolls or has buttons.
    assert tab.locator("th").first.evaluate(style, "position") == "static"
    assert tab.locator(".linked").evaluate(style, "overflowY") == "visible"


def test_a_name_that_looks_like_a_formula_is_told_as_it_is(members, tmp_path):
    write_tables([dataclasses.replace(members[-1], name="-dash")], tmp_path)
    assert cohort_lines(tmp_path)[1].startswith("Failed:  -dash: ")
