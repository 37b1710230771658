import pytest
from reading.helpers import read, refusal

from alphaquilt.reading.formats import json_pairs

POINTS = [[1.5, 2], [3, 4], [5, 7]]


@pytest.mark.parametrize(
    "content",
    [
        "OFF\n3 0 0\n1.5 2\n3 4\n5 7",
        "# a\nOFF\n# b\n3 1 3\n\n1.5 2  0.0 # c\n3\t4 0\n5 7 0 \n3 0 1 2\n",
        "OFF 3 0 0\n1.5 2 0\n3 4 0\n5 7 0\n",
        "nOFF\n2 3 0 0\n1.5 2\n3 4\n5 7\n",
        "nOFF\n2\n3 0 0\n1.5 2\n3 4\n5 7\n",
        "[[1.5, 2], [3, 4e0], [5, 7]]",
        '[["1.5", "2"],\r\n[3, 4], [5, 7]]'.encode("utf-16"),
    ],
)
def test_format_is_told_by_content(write, any_block_size, content):
    result = read(write(content, "cloud.txt"))
    assert result.xy == POINTS and "Ignored" not in result.notes


def test_off_is_in_space_unless_two_columns_are_named(write):
    path = write("OFF\n2 0 0\n1 2 3\n4 5 6\n", "cloud.off")
    assert read(path).xy == [[1, 2, 3], [4, 5, 6]]
    assert read(path, columns="x,z").xy == [[1, 3], [4, 6]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("OFF\n3 0 0\n1 2\n3 4\n", "ends after 2 of the 3 points"),
        ("OFF\n1 0 0\n1 2\n3 4\n", "line 4: there are more lines than the header counts"),
        ("OFF\n3 1 0\n1 2 0\n3 4 0\n3 0 1 2\n", "line 5: '3 0 1 2' has 4 cells"),
        ("OFF\n# c\n2 0 0\n1 2\n\n3 nan\n", "line 6: y is 'nan'"),
        ("OFF\n0 0 0\n", "no points"),
        ("1 2\n3 4\n", "line 1: '1 2' does not begin an OFF header"),
    ],
)
def test_bad_off_is_refused(write, any_block_size, content, message):
    assert message in refusal(write(content, "cloud.off"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[\n[1, 2],\n[3, null]\n]", "line 3: column 1 is 'null'"),
        ("[[1, 2],\n[true, 4]]", "line 2: column 0 is 'true'"),
        ("[[1, 2],\n[3],\n[4, 5]]", "line 2: item 1"),
        ("[[1, 2],\n[3, 4", "line 2: not valid JSON"),
        ("[1, 2]", "line 1: item 0"),
        ('{"x": [1]}', "not a JSON list"),
        ("[[1, 2, 3, 4]]", "Set columns"),
        ("[]", "no points"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_bad_json_is_refused(write, content, message):
    assert message in refusal(write(content, "cloud.json"))


def test_json_past_the_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(json_pairs, "MAX_BYTES", 1 << 20)
    assert "limited to 1 MiB" in refusal(write("[" + "[1,2]," * 200_000 + "[1,2]]", "cloud.json"))
