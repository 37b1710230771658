"""What the closing lines and the report say of types, a census, clusters, cleaning and units."""

import numpy as np
import pytest
from clouds import lattice, noisy_circle, run_to_files, uniform
from report.pages import Page

import alphaquilt
from alphaquilt import AlphaquiltError
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.analysis.significance.criteria import HoleCriteria
from alphaquilt.cli.inspection.files import describe_file
from alphaquilt.engines.common.layout import Layout
from alphaquilt.report import write_report
from alphaquilt.report.exports.tables import write_tables
from alphaquilt.report.text.summary import closing_lines
from alphaquilt.report.text.units import unit_for
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample


@pytest.fixture
def told(tmp_path, monkeypatch):
    """The closing lines and the report of a table."""
    monkeypatch.setattr("alphaquilt.report.drawing.figures.save", lambda *_: None)

    def told(table, header="x,y", unit=None, **settings):
        np.savetxt(tmp_path / "c.csv", table, "%.17g", ",", header=header, comments="")
        sample = Sample("c", tmp_path / "c.csv", tmp_path / "c", Layout(2, 1), **settings)
        run_to_files(sample)
        for step in ["types", "holes"][not sample.types :]:
            Job(sample).run(step)
        write_report(sample.folder, "c", unit)
        return closing_lines(sample.folder, unit), Page(sample.folder)

    return told


def tissue():
    xy = uniform(3000)
    return np.column_stack([xy, np.where(np.hypot(*(xy - 0.5).T) < 0.15, 7, np.arange(3000) % 8)])


def test_the_other_types_are_drawn_and_counted(told, tmp_path):
    cells = tissue()
    lines, page = told(cells, "x,y,kind", where="kind<2", types="kind")
    assert "out from chance, with the types shuffled. There 0 or 1 is kept from" in lines[0]
    assert lines[0].partition(" There")[0] in page.text and "199 draws" in page.text
    key = page.figures["The map"].split("\n")
    assert {"7", "other types", "0 or 1", "stands out"} <= set(key)
    hole = alphaquilt.open(tmp_path / "c").holes()[0]
    assert f"{hole['others']} others, p = 0.005" in page.figures["Close-ups"]
    assert any(" 7, " in cell for cell in page.row("1"))
    assert "types 8, points 3,000" in "".join(describe_file(tmp_path / "c/types.h5"))
    assert np.array_equal(
        np.sort(alphaquilt.open(tmp_path / "c/types.h5")["points/rows"]), range(3000)
    )
    legend = alphaquilt.open(tmp_path / "c").plot().axes[0].get_legend()
    assert "other types" in [text.get_text() for text in legend.get_texts()]


def test_types_among_places_are_on_the_clouds_plane(told, tmp_path):
    pytest.importorskip("pyproj")
    cells = tissue() * [0.1, 0.1, 1] + [179.95, 0, 0]
    cells[:, 0] = (cells[:, 0] + 180) % 360 - 180
    asked = {"where": "kind=0", "types": "kind"}
    lines, _ = told(cells, "longitude,latitude,kind", "km", project="auto", **asked)
    far = alphaquilt.open(tmp_path / "c").holes()[0]
    assert f"radius {far['death_radius'] / 1000:.2f} km  at longitude" in lines[1]
    told(tissue(), "x,y,kind", **asked)
    near = alphaquilt.open(tmp_path / "c").holes()[0]
    assert far["others"] == pytest.approx(near["others"], abs=4)


def test_a_place_in_the_sky_has_the_digits_of_its_hole(told):
    pytest.importorskip("pyproj")
    lines, _ = told(noisy_circle(99, centre=(20, 30), noise=0.001), "ra,dec", project="auto")
    assert "at ra = 20.00, dec = 30.00 " in lines[1]


def test_a_cloud_with_no_others_is_warned_of(told):
    lines, _ = told(np.column_stack([uniform(50), np.ones(50)]), "x,y,k", where="k=1", types="k")
    assert lines[0].startswith("No hole stands out") and "No point has another type" in lines[2]


def test_too_many_to_shuffle(told, monkeypatch):
    monkeypatch.setattr("alphaquilt.cleaning.settings.MOST_POINTS", 2999)
    with pytest.raises(AlphaquiltError, match=r"up to 2,999 points, and this .* are 3,000"):
        told(tissue(), "x,y,kind", where="kind=0", types="kind")


def test_a_census_in_metres_claims_no_significance_and_reads_in_nanometres(told):
    rings = [noisy_circle(150, i, 300 * centre, 54, 0.1) for i, centre in enumerate(lattice(2))]
    lines, page = told(np.concatenate(rings) * 1e-9, "x [m],y [m]", hole_radius="3e-8..6e-8")
    assert " a radius of 30 to 60 nm, and 4 are rings. The rings' median diameter is 10" in lines[0]
    assert "diameter (nm)" in page.figures["The rings' diameters"]
    assert "radius (nm)" in page.figures["The holes' radii"] and "x (nm)" in page.figures["The map"]
    assert float(page.row("1")[-9]) == pytest.approx(108, rel=0.03)
    for text in ("\n".join(lines), page.text):
        assert not any(word in text for word in ("stand out", "stands out", "p =", "e-08", "e-1"))


@pytest.mark.parametrize("settings", [{"hole_radius": "9.."}, {"rank": "radius", "holes": 0}])
def test_a_census_that_lists_nothing(told, settings):
    lines, page = told(uniform(200), **settings)
    assert lines[0] in page.text and lines[0].startswith(("No hole has a radius", "The cloud has"))


def test_clustered_points_are_their_own_null_and_what_cleaning_removed_is_drawn(told):
    blinks = np.random.default_rng(0).normal(uniform(1000).repeat(5, axis=0), 0.008)
    lines, page = told(blinks)
    assert lines[0].startswith(page.text.split("\n")[2]) and "none stands apart" in page.text
    assert "Warning" not in page.text
    assert "among the most prominent" in page.figures["The map"]

    lines, page = told(blinks, thin=0.024, strays=2)
    gone = 5000 - alphaquilt.persistence(blinks, thin=0.024).distinct_points
    assert f"5,000 read, {gone:,} thinned out, " in "\n".join(lines)
    assert "thinned out" in page.figures["The map"]


@pytest.mark.parametrize(
    ("asked", "known", "radius", "shown"),
    [
        ("km", "m", 12_033, "12.0 km"),
        (None, "m", 12_033, "12,033 m"),
        ("um", "nm", 250, "0.250 um"),
        ("microns", "µm", 2, "2.00 microns"),
        (None, "m", 3e-8, "30.0 nm"),
        ("m", "", 3e-8, "30.0 nm"),
        (None, "nm", 2e7, "20.0 mm"),
        ("m", "ft", 10, "3.05 m"),
        ("cubits", "", 3, "3.00 cubits"),
        ("nm", "a.u.", 3, "3.00 nm"),
    ],
)
def test_lengths_are_converted_where_the_unit_is_known(asked, known, radius, shown):
    unit = unit_for(asked, known, radius)
    assert (unit.length(radius), unit.refusal) == (shown, "")


@pytest.mark.parametrize(("asked", "known"), [("µm", "px"), ("km", "degrees"), ("cubits", "m")])
def test_a_unit_that_cannot_be_reached_is_refused(asked, known):
    unit = unit_for(asked, known, 5)
    assert unit.length(5) == f"5.00 {known}" and f"unit={asked} is not used" in unit.refusal


def test_tiny_lengths_of_no_known_unit_get_the_setting(told):
    ring = noisy_circle(100, radius=5e-8)
    assert "set unit=m to see" in "\n".join(told(ring)[0])
    assert " nm  at x = " in told(ring, unit="m")[0][1]


@pytest.mark.parametrize("count", [0, 1])
def test_features_do_not_depend_on_how_many_holes_are_listed(told, tmp_path, count):
    def features(holes):
        told(tissue(), "x,y,kind", where="kind<4", types="kind", holes=holes)
        member = Member("c", tmp_path / "c", criteria=HoleCriteria("others", has_types=True))
        write_tables([member], tmp_path)
        return (tmp_path / "features.csv").read_text()

    assert features(count) == features("auto")
    assert features("auto").endswith(",0.005\n")
