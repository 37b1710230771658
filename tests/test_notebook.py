"""Features and plots in Python, with no files."""

import pickle
import subprocess
import sys

import clouds
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from sklearn.base import clone
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

import alphaquilt
from alphaquilt.analysis.cohort.members import Member
from alphaquilt.report.exports.tables import write_tables

CLOUDS = [
    clouds.noisy_circle(100 + i, i, noise=0.01)
    if i % 2
    else np.random.default_rng(i).random((99, 2))
    for i in range(12)
]


def test_features_are_the_cells_of_features_csv(finished, points, tmp_path):
    write_tables([Member("a", finished.folder)], tmp_path)
    table = pd.read_csv(tmp_path / "features.csv")
    expected = table.iloc[0, 1:].to_dict()
    assert expected["holes_area"] > 0
    for result in (alphaquilt.persistence(points), alphaquilt.open(finished.folder)):
        assert list(result.features()) == list(expected)
        assert result.features() == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "check",
    [
        "check_estimator_cloneable",
        "check_estimator_repr",
        "check_estimator_tags_renamed",
        "check_valid_tag_types",
        "check_mixin_order",
        "check_no_attributes_set_in_init",
        "check_parameters_default_constructible",
        "check_get_params_invariance",
        "check_set_params",
        "check_do_not_raise_errors_in_init_or_set_params",
    ],
)
def test_the_checks_of_scikit_learn_that_feed_no_matrix(check):
    getattr(estimator_checks, check)("Features", alphaquilt.Features())


def test_the_transformer_serves_in_a_pipeline():
    table = alphaquilt.Features().fit(CLOUDS).transform(CLOUDS)
    assert table[3].tolist() == list(alphaquilt.persistence(CLOUDS[3]).features().values())
    copy = pickle.loads(pickle.dumps(clone(alphaquilt.Features(workers=2))))
    frame = copy.set_output(transform="pandas").fit_transform(CLOUDS[::-1])
    np.testing.assert_array_equal(frame[::-1], table)
    assert frame.columns[0] == "points"
    model = make_pipeline(alphaquilt.Features(), StandardScaler(), LogisticRegression())
    assert cross_val_score(model, CLOUDS, np.arange(12) % 2, cv=2).min() == 1
    with pytest.raises(alphaquilt.AlphaquiltError, match="Cloud 1 of the list"):
        copy.transform([CLOUDS[0], [[0, np.nan]]])


def test_the_transformer_needs_no_scikit_learn():
    code = (
        "import sys; sys.modules['sklearn'] = None; import alphaquilt;"
        "assert alphaquilt.Features().fit_transform([[[0, 0], [1, 0]]])[0, 0] == 2"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_plot_goes_on_the_callers_axes():
    figure, result = Figure(), alphaquilt.persistence(CLOUDS[1])
    first, second, third = figure.subplots(1, 3)
    assert result.plot(ax=first) is figure
    assert (first.has_data(), second.has_data()) == (True, False)
    result.plot(ax=[second, third])
    assert "birth" in third.get_xlabel()
    with pytest.raises(alphaquilt.AlphaquiltError, match="ax must be"):
        result.plot(ax=figure)
