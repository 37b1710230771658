"""From a cohort's finding to its images, and back."""

import itertools
import re
from dataclasses import replace
from urllib.request import urlopen

import numpy as np
import pytest
from PIL import Image
from report.pages import PHONE, Page, middle, reported

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.report.pages import cards
from alphaquilt.report.plots.backdrop import type_colours
from alphaquilt.report.plots.colours import colouring
from alphaquilt.report.text.tally import Row

pytestmark = pytest.mark.slow


def test_a_dot_of_a_finding_has_its_name_its_row_and_its_column(visit, compared):
    tab = visit(compared)
    panel = tab.locator(".panels > svg").filter(has=tab.locator("path title")).first
    feature = panel.locator(":scope > text[text-anchor=middle]").first.text_content()
    dot = panel.locator(".dots").nth(1).locator("path").first
    name, value = dot.locator("title").text_content().rsplit(": ", 1)
    tab.mouse.click(*middle(dot))
    cells = tab.locator("tr.marked td").all_text_contents()
    heads = [text.lower() for text in tab.locator(".linked th").all_text_contents()]
    row = dict(zip(heads, cells, strict=True))
    assert row["image"] in name and row["group"] == "porous"
    assert float(row[feature]) == pytest.approx(float(value), rel=0.01)
    assert 0 < middle(tab.locator("tr.marked"))[1] < 1100


def test_both_kinds_of_page_say_which_rows_they_are_of(compared):
    assert "cells.csv, where kind=CD8T" in Page(compared).text
    titles = [Page(own.parent).text.split("\n")[1] for own in compared.glob("*/report.html")]
    assert len(set(titles)) == 12 and all(title.endswith(", where kind=CD8T") for title in titles)


def test_a_card_lists_all_its_holes_on_a_sharp_picture(visit, compared):
    tab = visit(compared)
    card = tab.locator(".thumbnail").last
    tab.evaluate(f"location.hash = '{card.get_attribute('id')}'")
    assert card.locator("li").count() == card.locator("svg path").count() == 9
    address = card.locator("image").get_attribute("href")

    with urlopen(address) as file:
        assert Image.open(file).width >= card.locator("svg").bounding_box()["width"] > 400


def test_a_card_says_when_it_lists_only_some(monkeypatch, tmp_path):
    monkeypatch.setattr("alphaquilt.report.pages.cards._LISTED", 5)
    xy = np.random.default_rng(0).random((3000, 2)) * 3
    xy = xy[np.hypot(*(xy % 1 - 0.5).T) > 0.3]
    table = [(*place, image) for image in "ab" for place in xy]
    assert (
        "The first 5 of its 9 holes:"
        in Page(reported(tmp_path, table, "x,y,image", by="image")).text
    )


@pytest.mark.parametrize("link", ["Back to its row", "All clouds"])
def test_the_way_back_ends_on_the_row_clear_of_the_head(visit, compared, link):
    tab = visit(compared, **PHONE)
    if link == "All clouds":
        tab.locator("tr[data-link='7'] a").click()
        tab.get_by_text(link).click()
    else:
        tab.evaluate("location.hash = 'cloud7'")
        tab.locator("#cloud7").get_by_text(link).click()
    row = tab.locator("tr:target")
    assert row.get_attribute("data-link") == "7"
    head = tab.locator(".linked th").first.bounding_box()
    assert max(head["y"] + head["height"], 0) <= row.bounding_box()["y"] + 1 < 780


def test_sorting_shows_the_top_of_the_table(visit, compared):
    tab = visit(compared)
    table = tab.locator(".linked")
    assert table.evaluate("box => (box.scrollTop = 999, box.scrollTop)") > 0
    tab.get_by_role("button", name="Points", exact=True).click()
    assert table.evaluate("box => box.scrollTop") == 0


def test_the_type_in_the_headline_has_a_colour_of_its_own(tmp_path):
    random, table = np.random.default_rng(0), []
    for image in "ab":
        xy = random.random((1100, 2))
        kinds = random.integers(0, 10, len(xy))
        # The rarest type is in one image, and is kept out of its middle.
        kinds[(np.hypot(*(xy - 0.5).T) > 0.3) & (random.random(len(xy)) < 0.3) & (image == "a")] = (
            10
        )
        table += [(*at, image, f"t{kind}") for at, kind in zip(xy, kinds, strict=True)]
    folder = reported(
        tmp_path, table, "x,y,image,kind", by="image,kind", types="kind", color_by="kind"
    )
    text = Page(folder).text
    assert "t10 in 1 of 1" in text and "t10: holes in 1 of 1" in text and "others)" in text


def test_values_that_come_first_keep_their_colours():
    letters = colouring([*"abcdefghijkl", *"abcdefgh"], ["l"])
    assert letters.classes[11] == "l" and letters.classes[10] == "(4 others)"


def test_a_type_has_one_colour_in_every_image(tmp_path):
    random = np.random.default_rng(0)
    shares = {"a": [0.2, 0.5, 0.2, 0.1], "b": [0.2, 0.1, 0.2, 0.5]}
    table = [
        (*random.random(2), image, kind)
        for image, odds in shares.items()
        for kind in random.choice(["own", "B", "T", "NK"], 300, p=odds)
    ]
    found = []
    for image in shares:
        folder = reported(
            tmp_path, table, "x,y,image,kind", where=f"image={image},kind=own", types="kind"
        )
        key = re.findall(
            r'stroke="(#\w+)"[^>]*></path><text[^>]*>(B|T|NK)<',
            (folder / "plots/map.svg").read_text(),
        )
        found.append({name: colour for colour, name in key})
    assert found[0] == found[1] and len(set(found[0].values())) == 3


def test_a_types_colour_does_not_follow_the_other_types_but_to_be_told_from_them():
    names = [f"type {i}" for i in range(30)]
    alone = {name: type_colours([name])[name] for name in names}
    for pair in itertools.combinations(names, 2):
        found = list(type_colours(pair).items())
        kept = [colour == alone[name] for name, colour in found]
        assert found[0][1] != found[1][1] and kept == [True, alone[pair[0]] != alone[pair[1]]]


def test_a_card_counts_places_and_not_their_parts(finished):
    holes = RunFolder(finished.folder).load("holes")
    part_of = np.where(np.arange(len(holes.bar)) == 1, 0, -1)
    row = Row("", "ok", 250, 2, "", "", "")
    assert cards._foremost(holes, row) == ([0, 1], 2)
    assert cards._foremost(replace(holes, part_of=part_of), row) == ([0], 1)
