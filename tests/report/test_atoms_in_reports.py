"""Atoms by name, in the tables and the close-ups."""

import itertools
from pathlib import Path

import numpy as np
import pytest
from report.pages import Page, middle
from workflow.in_process import run

pytestmark = pytest.mark.slow

REAL = Path(__file__).parents[3] / "shared/data/space"


def real(name, folder, **settings):
    if not (REAL / name).exists():
        pytest.skip(f"../shared/data/space/{name} is not there")
    run(folder, points=REAL / name, report=True, zones=None, **settings)
    return folder / "results" / Path(name).stem


@pytest.fixture(scope="module")
def cubanes(tmp_path_factory):
    """Fourteen cubes of four Si and four O, far apart. A side is 1.6 Å."""
    corners, random = list(itertools.product((0, 1), repeat=3)), np.random.default_rng(0)
    lines = [
        f"{'Si' if sum(corner) % 2 else 'O'} "
        + " ".join(map(str, 1.6 * np.array(corner) + [9 * cube, 0, 0] + random.normal(0, 0.01, 3)))
        for cube in range(14)
        for corner in corners
    ]
    folder = tmp_path_factory.mktemp("atoms")
    (folder / "cubes.xyz").write_text("\n".join([str(len(lines)), "", *lines, ""]))
    settings = {"radii": "0.5", "holes": 14, "hole_radius": "..1.4", "rank": "lifespan"}
    run(folder, points="cubes.xyz", report=True, zones=None, **settings)
    return folder / "results/cubes"


def strokes(locator):
    return locator.evaluate_all("all => all.map(path => path.getAttribute('stroke'))")


@pytest.mark.parametrize("link", [0, 13])
def test_a_close_up_has_its_atoms_by_element_with_spheres_and_bonds(visit, cubanes, link):
    tab = visit(cubanes)
    tab.locator(f"tr[data-link='{link}']").click()
    assert "O4 Si4" in tab.locator("tr.marked").text_content()
    solid = tab.locator(f".solid[data-link='{link}']")
    names = [title.split() for title in solid.locator(".own title").all_text_contents()]
    rows = sorted(int(name[-1]) for name in names)
    assert rows == list(range(rows[0] // 8 * 8, rows[0] + 8))
    colours = set(zip((name[0] for name in names), strokes(solid.locator(".own")), strict=True))
    assert colours == {("O", "#f01010"), ("Si", "#d9a860")}
    assert (solid.locator(".bond").count(), solid.locator(".sphere").count()) == (12, 8)
    assert float(solid.locator(".face").first.get_attribute("fill-opacity")) < 0.5
    view = float(solid.get_by_text("wide").text_content().split()[1])
    width = float(solid.locator(".sphere").first.get_attribute("stroke-width"))
    assert view * width / solid.locator(".data").evaluate(
        "d => d.viewBox.baseVal.width"
    ) == pytest.approx(1, 0.02)


def test_with_scripts_off_the_atoms_and_their_key_are_there(visit, cubanes):
    tab = visit(cubanes, java_script_enabled=False)
    assert {"#f01010", "#d9a860"} <= set(strokes(tab.locator(".solid").first.locator(".dots")))
    assert tab.locator(".elements").first.inner_text().split() == ["O", "Si"]


def test_a_close_up_is_enlarged_and_zoomed(visit, cubanes):
    tab = visit(cubanes)
    solid = tab.locator(".solid").first

    def spread():
        return np.ptp([middle(atom) for atom in solid.locator(".own").all()], axis=0).max()

    small = spread()
    solid.get_by_title("Enlarge").click()
    large = spread()
    assert large > 3 * small and solid.get_by_text("Si row").last.is_visible()
    tab.mouse.move(*middle(solid.locator(".frame")))
    tab.mouse.wheel(0, -200)
    solid.get_by_text("zoomed 2.0 times").wait_for()
    assert spread() == pytest.approx(2 * large, 0.02)


def test_the_ligands_cavity_lists_its_residues(tmp_path):
    page = Page(real("receptor.pdb", tmp_path, radii="vdw"))
    (lining,) = (cell for cell in page.row("1") if "ILE78" in cell)
    assert f"Void 1 is lined by {lining}." in page.text
    assert lining.startswith("ILE78") and lining.endswith("PHE153")


def test_each_cage_of_a_framework_has_its_own_number(visit, tmp_path):
    folder = real("IRMOF-1.cif", tmp_path)
    assert "all 185 rings" in Page(folder).figures["The diagram of H1"]
    plan = visit(folder).locator(".map").first
    for link in range(4):
        label, cage = (plan.locator(f"{it}[data-link='{link}']").first for it in ("text", "path"))
        assert label.is_visible() and middle(label) == pytest.approx(middle(cage), abs=12)


def test_the_histogram_of_ring_sizes_has_every_bonded_ring(cubanes):
    assert (cubanes / "ring_sizes.csv").read_text().split() == ["points,count", "4,84"]
    assert "84 bonded rings" in Page(cubanes).figures["The rings' sizes"]


def test_a_structure_leads_with_its_pores_and_a_cohort_plots_them(visit, tmp_path):
    (tmp_path / "cells").mkdir()
    for side in (4, 5, 6):
        lattice = f'Lattice="{side} 0 0 0 {side} 0 0 0 {side}" Properties=species:S:1:pos:R:3'
        (tmp_path / f"cells/a{side}.xyz").write_text(f"1\n{lattice}\nAr 0 0 0\n")
    run(tmp_path, "to_report", points="cells", report=True, zones=None, radii=1, probe=0.5)
    (own,) = (tmp_path / "results").glob("**/a4/report.html")
    tab = visit(own.parent)
    assert f"is {4 * 3**0.5 - 2:.2f}" in tab.locator(".answer").first.text_content()
    assert tab.locator("body").inner_text().count("The largest sphere that fits") == 1
    assert "channel, 3D" in tab.locator("table").first.text_content()
    tab.get_by_text("All clouds").click()
    assert tab.locator(".answer").text_content().startswith("In 3 structures")
    assert tab.locator("figure").first.locator(".dots > [data-link]").count() == 3
    assert f"{4 * 2**0.5 - 2:.2f}" in tab.locator("tr:target").text_content()
    assert "The largest sphere that fits" in tab.locator("#cloud0").text_content()
    assert "stand" not in tab.locator("body").inner_text()
