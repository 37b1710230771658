"""The tests of a comparison, against their definitions and SciPy on tables made by hand."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from alphaquilt import AlphaquiltError
from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.cohort import ranks
from alphaquilt.analysis.cohort.comparison import Matched, compared
from alphaquilt.analysis.cohort.design import Design, Roster, check_design, with_subject
from alphaquilt.analysis.cohort.matching import Compared, Square, compare_clouds, drawn, measured
from alphaquilt.report.pages.finding_sections import sections
from alphaquilt.report.plots.finding_plots import scenes_of_findings, write_plots
from alphaquilt.report.text.findings import Findings
from alphaquilt.report.text.units import Unit

RADII = np.linspace(0, 0.2, 100)


def findings_of(labels, rows, columns=("points", "h1_death_max"), **design):
    """Rows stay as they are at matched counts, unless they say what they become."""
    rows = [{"points": 50, "h0_count": 50, "h1_count": 9} | row for row in rows]

    roster = Roster(Design("c", **design), labels)

    def match(is_cut):
        drawn = roster.matched(np.array([row["points"] for row in rows], float))
        matched = [
            row | {"points": count} | row.get("then", {}) if row["points"] >= count > 0 else {}
            for row, count in zip(rows, drawn[roster.stratum], strict=True)
        ]
        return Matched(matched, drawn, np.zeros(len(drawn)))

    return Findings(compared(roster, columns, rows, np.ones(len(rows)), match, RADII))


def findings_in(clouds, labels=None, **design):
    """By default the clouds are of two conditions in turn."""
    labels = labels or [{"c": "ab"[i % 2]} for i in range(len(clouds))]
    rows = [measured(xy, RADII[-1]) for xy in clouds]
    plane = Space(np.empty((0, 2)), np.empty((0, 2)), np.empty(0))
    ways = [Compared(lambda xy=xy: [xy], len(np.unique(xy, axis=0)), plane) for xy in clouds]
    roster = Roster(Design("c", **design), labels)
    return Findings(compare_clouds(roster, list(rows[0])[:-2], rows, ways, RADII))


def result(findings, feature="h1_death_max", stratum=0):
    return next(r for r in findings.results if (r.feature, r.stratum) == (feature, stratum))


def test_images_of_one_subject_count_once():
    values = np.random.default_rng(0).random((10, 3)) + np.arange(10)[:, None] % 2 * 0.2
    labels = [{"c": "ab"[s % 2], "s": str(s)} for s in range(10) for _ in range(3)]
    rows = [{"h1_death_max": value} for value in values.ravel()]
    found, (a, b) = result(findings_of(labels, rows, subject="s")), values.mean(1).reshape(5, 2).T
    assert found.p_value == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    assert found.effect == pytest.approx(np.sign(b[:, None] - a).mean())


@pytest.mark.parametrize(("count", "test"), [(2, stats.wilcoxon), (3, stats.friedmanchisquare)])
def test_a_subject_with_several_values_is_paired_with_itself(count, test):
    random = np.random.default_rng(1)
    values = 100 * random.random((8, 1)) + random.random((8, count)) + np.arange(count) * 0.7
    labels = [{"c": "abc"[c], "s": str(s)} for s in range(8) for c in range(count)]
    rows = [{"h1_death_max": value} for value in values.ravel()]
    findings = findings_of([*labels, {"c": "a", "s": "lone"}], [*rows, rows[0]], subject="s")
    # SciPy's own for three values is an approximation.
    expected = test(*values.T).pvalue
    assert result(findings).p_value == pytest.approx(expected, abs=0.002 if count == 3 else 0)
    assert 0.5 < result(findings).effect <= 1
    assert findings.comparison.whole.left_out[0, 1] == 1
    assert "leaves a subject out" in findings.warnings()[0]


def test_three_values_in_two_strata_share_one_false_discovery_rate():
    values = np.random.default_rng(2).random((2, 3, 5))
    values[0] += np.arange(3)[:, None]
    labels = [{"w": w, "c": c} for w in ("9", "10") for c in ("-20", "-1", "0.5") for _ in range(5)]
    findings = findings_of(labels, [{"h1_death_max": v} for v in values.ravel()], within=("w",))
    assert findings.names.values == ["-20", "-1", "0.5"]
    # Only the 3! orders of three separate groups are so far apart, and 19,999 are drawn.
    p = [1 / 20_000, stats.kruskal(*values[1]).pvalue]
    found = [result(findings, stratum=stratum) for stratum in (0, 1)]
    assert [r.p_value for r in found] == pytest.approx(p, abs=1e-4, rel=0.1)
    assert [r.q_value for r in found] == pytest.approx([2 * found[0].p_value, found[1].p_value])
    assert findings.headline()[0] == (
        "The holes differ by c for 9, even at matched counts of points."
    )


def test_a_cloud_with_no_hole_is_left_out_and_counted():
    labels = [{"c": "ab"[i % 2]} for i in range(20)]
    rows = [{"h1_death_max": 1 + i / 100} for i in range(10)]
    rows += [{"h1_death_max": 0, "h1_count": 0} if i % 2 else rows[i] for i in range(10)]
    findings = findings_of(labels, rows)
    assert list(map(len, findings.samples(0, 1))) == [10, 5]
    assert findings.comparison.whole.left_out[0, :2].tolist() == [0, 5]
    assert findings.medians(result(findings)) == [1.04, 1.05]


def test_a_difference_that_matching_takes_away_is_put_down_to_the_counts():
    labels = [{"c": "ab"[i % 2]} for i in range(20)]
    rows = [
        {
            "points": 100 + i + i % 2 * 200,
            "h1_death_max": i % 2 + i / 100,
            "then": {"h1_death_max": i},
        }
        for i in range(20)
    ]
    findings = findings_of(labels, rows)
    assert findings.comparison.matched_points.tolist() == [102]
    assert {result(findings, name).finding for name in ("points", "h1_death_max")} == {"count"}
    assert findings.headline()[0] == "The clouds differ by c only in their counts of points."


@pytest.mark.parametrize(
    ("features", "rise", "finding"),
    [(10, 8.5, "unclear"), (20, 8.5, "count"), (100, 10.5, "count")],
)
def test_one_low_p_among_many_does_not_lead_a_difference_in_count(features, rise, finding):
    names = [f"h1_death_p{i}" for i in range(10, 10 + features)]
    rows = [
        dict.fromkeys(["points", *names], 100 + i % 2 * 200)
        | {"then": dict.fromkeys(names, i // 2) | {names[0]: i + i % 2 * (rise - 1)}}
        for i in range(20)
    ]
    findings = findings_of([{"c": "ab"[i % 2]} for i in range(20)], rows, ["points", *names])
    assert result(findings, names[0]).p_matched < 0.05 < result(findings, names[0]).q_matched
    assert findings.results[0].finding == finding


@pytest.mark.parametrize(("sign", "finding"), [(1, "holds"), (-1, "matched")])
def test_three_values_whose_order_turns_at_matched_counts_do_not_hold(sign, finding):
    sizes = [i % 3 + i / 100 for i in range(18)]
    rows = [{"h1_death_max": size, "then": {"h1_death_max": 5 + sign * size}} for size in sizes]
    assert result(findings_of([{"c": c} for c in "abc" * 6], rows)).finding == finding


def test_too_few_subjects_get_a_plain_message():
    findings = findings_of([{"c": c} for c in "aaabbbb"], [{"h1_death_max": i} for i in range(7)])
    answer, why = findings.headline()
    assert answer == "There are too few subjects to compare c."
    assert "a has 3, b has 4" in why


@pytest.mark.parametrize(
    ("subjects", "paired", "told"),
    [(4, False, "p = 0.029, and passes only if 4 "), (6, True, "p = 0.031"), (10, False, None)],
)
def test_a_study_too_small_to_find_one_difference_says_so(subjects, paired, told):
    names = ["points", *(f"h1_death_p{i}" for i in range(10, 16))]
    labels = [{"c": "ab"[i % 2], "s": str(i // (1 + paired))} for i in range(2 * subjects)]
    rows = [dict.fromkeys(names[1:], i // 2 + (i % 4 in (1, 2)) / 2) for i in range(len(labels))]
    answer, why = findings_of(labels, rows, names, subject="s").headline()
    assert answer == "No difference by c stands out from chance."
    assert told in why if told else "weak" not in why


def test_the_strongest_do_not_repeat_each_other_and_include_what_was_asked():
    sizes = [f"h1_{of}_{at}" for at in ("max", "p90") for of in ("birth", "midpoint", "death")]
    names = ["points", *sizes, "exclusion", "ring_diameter_median"]
    rows = [dict.fromkeys(names[1:], i % 2 + i / 100) for i in range(20)]
    findings = findings_of([{"c": "ab"[i % 2]} for i in range(20)], rows, names)
    assert [r.feature for r in findings.strongest(6)] == [
        *("ring_diameter_median", "h1_death_max", "exclusion", "h1_death_p90")
    ]


def test_the_headline_names_only_what_differs_in_every_stratum_that_it_names():
    labels = [{"c": "ab"[i % 2], "w": "uv"[i // 20]} for i in range(40)]
    rows = [{"h1_death_max": i % 2 + i / 99, "h0_death_max": i % 2 * (i < 20)} for i in range(40)]
    findings = findings_of(labels, rows, ["points", *rows[0]], within=("w",))
    assert findings.headline()[0].startswith("The holes differ by c for u and v,")


def test_those_left_out_at_matched_counts_are_counted_in_the_table_and_the_plot(tmp_path):
    long = "a mouse that lacks both copies of the gene, line "
    labels = [{"c": long + "AB"[i % 2]} for i in range(20)]
    rows = [{"points": 50 + i % 2 * (i - 5), "h1_death_max": i % 2 + i / 100} for i in range(20)]
    findings = findings_of(labels, rows)
    findings.write_csv(tmp_path / "compare.csv")
    tests = pd.read_csv(tmp_path / "compare.csv", index_col="feature")
    assert tests.loc["h1_death_max", ["clouds_left_out", "clouds_left_out_matched"]].tolist() == [
        0,
        1,
    ]
    scene = scenes_of_findings(findings, Unit("nm"))[0]
    assert scene.up.label == "radius (nm)"
    assert [layer.name.split("line ")[1] for layer in scene.key] == [
        *("A (n = 10)", "B (n = 10; 9 matched)")
    ]


@pytest.mark.parametrize("paired", [False, True])
def test_curves_are_tested_as_all_shuffles_would_have_it(paired):
    count, random = 6 if paired else 4, np.random.default_rng(3)
    curves = random.random((count, 2, 7)) + np.array([[0], [0.25]])
    ranked = (
        stats.rankdata(curves, axis=1) if paired else stats.rankdata(curves.reshape(-1, 7), axis=0)
    )
    flat = ranked.reshape(-1, 7) - ranked.mean()
    firsts = (
        [2 * np.arange(count) + flips for flips in itertools.product((0, 1), repeat=count)]
        if paired
        else map(list, itertools.combinations(range(2 * count), count))
    )
    between = np.array([np.square(flat[first].sum(0)).sum() for first in firsts])
    own = np.square(flat[::2].sum(0)).sum()
    found = ranks.of_curves(curves, np.ones((count, 2), bool), paired)
    assert found.p_value == pytest.approx(np.mean(between >= own - 1e-9))
    assert found.effect == pytest.approx(2 * own / count / np.square(flat).sum())


def test_a_draw_is_even_and_does_not_depend_on_the_chunks():
    xy = np.arange(2000.0).reshape(-1, 2)
    taken = drawn(np.array_split(np.tile(xy, (2, 1)), 7), 2, 300, Square())
    np.testing.assert_array_equal(taken, drawn([xy], 2, 300, Square()))
    assert len(np.unique(taken[:, 0])) == 300
    assert stats.kstest(taken[:, 0] / 2000, "uniform").pvalue > 0.01


def test_a_planted_hole_is_found_and_a_greater_count_is_not_taken_for_one():
    random = np.random.default_rng(4)
    labels = [{"c": "ab"[i % 2], "w": w} for w in ("count", "hole") for i in range(20)]
    clouds = [random.random((300 * 3 ** (i % 2), 2)) for i in range(40)]
    clouds[21::2] = [xy[np.hypot(*(xy - 0.5).T) > 0.2] for xy in clouds[21::2]]

    findings = findings_in(clouds, labels, within=("w",))
    assert result(findings, "h1_death_median", 0).finding == "count"
    assert result(findings, "max_ratio", 1).finding == "holds"
    assert {r.stratum for r in findings.results if r.finding == "holds"} == {1}
    assert not any("h0_lifespan" in name for name in findings.names.features)


@pytest.mark.parametrize(
    ("design", "message"),
    [
        (Design("C"), "compare=C is neither a by column .* one of c, s"),
        (Design("c", ("x",)), "within=x is neither"),
        (Design("c", subject="c"), "c is both compare and subject"),
        (Design("s"), "compare=s has 20 values"),
    ],
)
def test_a_bad_design_is_refused_by_name(design, message):
    with pytest.raises(AlphaquiltError, match=message):
        check_design(design, [{"c": "ab"[i % 2], "s": str(i)} for i in range(20)])


@pytest.mark.parametrize(
    ("values", "subjects", "row"),
    [
        ("abc", 8, lambda i: {"h1_death_max": i % 3 + i / 50}),
        ("ab", 8, lambda i: {"h1_death_max": 10.0 ** (3 * (i % 2)) + i}),
        ("ab", 2, lambda i: {"h1_death_max": i}),
        ("ab", 8, lambda i: {"h1_death_max": 0, "h1_count": 0, "points": 2}),
        ("ab", 8, lambda i: dict.fromkeys(["points", "h0_count", "h1_count"], np.nan)),
    ],
    ids=["three values", "far apart", "too few", "no holes", "all failed"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_outcome_of_pairs_can_be_told_and_drawn(values, subjects, row, tmp_path):
    labels = [{"c": c, "s": str(s)} for s in range(subjects) for c in values]
    findings = findings_of(labels, list(map(row, range(len(labels)))), subject="s")
    findings.write_csv(tmp_path / "compare.csv")
    write_plots(findings, Unit("nm"), tmp_path)
    told = "".join([*findings.headline(), *sections(findings, Unit("nm"))])
    is_found = any(result.finding for result in findings.results)
    assert ("<table" in told) == is_found == (subjects == 8 and "h1_count" not in row(0))
    assert (
        "nan" not in (tmp_path / "compare.csv").read_text() + (tmp_path / "compare.svg").read_text()
    )
    assert ("too few subjects" in told) == (not is_found)


def test_rows_listed_twice_are_no_arrangement():
    clouds = list(np.random.default_rng(5).random((16, 500, 2)))
    clouds[1::2] = [np.concatenate([xy[:400], xy[:100]]) for xy in clouds[1::2]]
    findings = findings_in(clouds)
    assert findings.comparison.matched_points.tolist() == [400]
    assert {r.finding for r in findings.results} == {"count", ""}


def test_larger_images_are_cut_to_size_and_said_to_be_larger():
    random = np.random.default_rng(6)
    clouds = [random.random((300 * 4 ** (i % 2), 2)) * (1 + i % 2) for i in range(16)]
    findings = findings_in(clouds)
    assert findings.comparison.matched_area == pytest.approx([1], abs=0.03)
    assert {r.finding for r in findings.results} == {"count", ""}
    answer, context = findings.headline()
    assert answer == "The clouds differ by c only in their extents and counts of points."
    assert float(re.search(r"b covers (\S+) times as much as a", context)[1]) == pytest.approx(
        4, 0.03
    )


def test_values_that_differ_by_rounding_tie():
    rows = [{"h1_death_max": 0.162 + i % 2 * 12_345.6 - i % 2 * 12_345.6} for i in range(16)]
    assert rows[0] != rows[1]
    assert np.isnan(result(findings_of([{"c": c} for c in "ab" * 8], rows)).p_value)


@pytest.mark.parametrize(
    ("samples", "paired", "exact"),
    [
        ([[0] * 6, [0, 0, 1, 1, 1, 1]], False, 2 * 28 / 924),
        ([[0, 0, 0, 1], [1, 1, 2, 2]], False, 6 / 70),
        ([[1, 2, 3, 5], [4, 6, 7, 8], [1]], False, 4 / 70),
        ([[0] * 4, [0] * 4, [1, 1, 1, 0]], False, 3 * 4 / 220),
        ([[0] * 4, [0] * 4, [1, 1, 1, 0]], True, 1 / 9),
        ([[0] * 7, [3, 3, 3, 1, 1, 3, -1]], True, 8 / 128),
    ],
)
def test_ties_in_small_groups_get_the_p_value_of_all_orders(samples, paired, exact):
    table = np.array(list(itertools.zip_longest(*samples, fillvalue=np.nan)), float)
    found = ranks.of_numbers(table, ~np.isnan(table), paired).p_value
    # Three groups of four have too many orders to take them all.
    assert found == pytest.approx(exact, rel=0.1 if exact == 12 / 220 else 1e-9)


@pytest.mark.parametrize(
    ("labels", "given", "subject"),
    [
        (lambda i: {"patient": str(i // 2)}, None, "patient"),
        (lambda i: {"patient": str(i // 2), "study": "one"}, None, "patient"),
        (lambda i: {"patient": str(i // 2)}, "none", None),
        (lambda i: {"image": str(i)}, None, None),
        (lambda i: {"patient": str(i // 2), "site": str(i % 2)}, "site", "site"),
    ],
)
def test_the_subject_is_the_label_that_clouds_share(labels, given, subject):
    clouds = [{"c": "ab"[i // 8]} | labels(i) for i in range(16)]
    design = with_subject(Design("c", subject=given), clouds)
    assert (design.subject, design.is_subject_taken) == (subject, bool(subject and not given))


def test_two_shared_labels_stop_and_ask():
    clouds = [{"c": "ab"[i // 8], "patient": str(i // 2), "site": str(i % 2)} for i in range(16)]
    with pytest.raises(AlphaquiltError, match=r"subject=patient or subject=site.*subject=none"):
        with_subject(Design("c"), clouds)
