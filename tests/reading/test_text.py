import gzip
from decimal import Decimal, localcontext

import numpy as np
import pytest
from reading.helpers import read, refusal

from alphaquilt.reading import Options, open_points

POINTS = [[1.5, -2.25], [30.0, 4.125], [5.5, 6000.0]]
CLEAN = "x,y\n1.5,-2.25\n30,4.125\n5.5,6000\n"
BODY = CLEAN.removeprefix("x,y\n")
NAMED = "name,x,y\n{},1.5,-2.25\n{},30,4.125\n{},5.5,6000\n"

SPELLINGS = {
    "clean": CLEAN,
    "no header": BODY,
    "no final line end": CLEAN.rstrip(),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "mark and no header": BODY.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": NAMED.format("café", "b", "ß").encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "gzip members": gzip.compress(CLEAN[:9].encode()) + gzip.compress(CLEAN[9:].encode()),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned": "  x \t y\n  1.5   -2.25 \n\t30\t\t4.125\n \n5.5 6000",
    "spaces and units": "x [nm] y [nm]\n" + BODY.replace(",", " "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas, spaces, no header": BODY.replace(",", " ").replace(".", ","),
    "decimal commas in quotes": 'x,y\n"1,5","-2,25"\n30,"4,125"\n"5,5",6000\n',
    "padding": CLEAN.replace(",", " ,\N{NO-BREAK SPACE}"),
    "space before quotes": 'x, y, name\n1.5, "-2.25", "a, b"\n30, 4.125, c\n5.5, 6000, d\n',
    "line breaks in cells": NAMED.format('"a\nb"', '"c ""d""\n\n# e"', "f"),
    "inch marks": NAMED.format('5" pipe', '6" pipe', "c"),
    "titles": "Cells, slide 4\nExported,2024\n\n" + CLEAN,
    "title and no header": "All of my cells\n" + BODY,
    "separator line": "sep=,\n" + CLEAN,
    "comments": '# a "b\nx,y\n#9,9\n1.5,-2.25\n  # c "\n30,4.125\n5.5,6000\n#',
    "commented header": "# made by hand\n# y id x\n-2.25 1 1.5\n4.125 2 30\n6000 3 5.5\n",
    "blank rows": 'x,y\n\n1.5,-2.25\n  \n,\n30,4.125\n"",""\n5.5,6000\n,,,\n',
    "units row": "x,y\nmm,mm\n" + BODY,
    "trailing separators": "x,y\n" + BODY.replace("\n", ",\n"),
    "row names": '"x" "y"\n"1" 1.5 -2.25\n"2" 30 4.125\n"3" 5.5 6000\n',
    "pandas default": ",0,1\n0,1.5,-2.25\n1,30,4.125\n2,5.5,6000\n",
    "labels and no header": NAMED.format("a", "b", "c").partition("\n")[2],
    "a first label like a heading": NAMED.format("name", "b", "c").partition("\n")[2],
    "dashes for units": "n,x,y\n-,-,mm\n" + NAMED.format(1, 2, 3).partition("\n")[2],
    "types row": "x,y\nnumeric,numeric\n" + BODY,
    "names, other names, units": "x,y\nAcross,Down\n(mm),(mm)\n" + BODY,
    "header quoted whole": '"name,""x"",""y"""\n' + NAMED.format(1, 2, 3).partition("\n")[2],
    "footer": CLEAN + "\0\nPixel size : 0.1\nROI : 1,2,3\n",
    "plain quotes": NAMED.format('"', '"a', '"').replace(",", "\t"),
    "plain quotes last": 'x\ty\ta\tb\n1.5\t-2.25\t"\t"\n30\t4.125\t\t"c\n5.5\t6000\t\t"',
    "quoted tabs": 'x\ty\ta\n"1.5"\t-2.25\t"a\nb"\n30\t4.125\t"c\td"\n5.5\t6000\t""\n',
    "thousands": CLEAN.replace("6000", '"6,000.0"'),
    "thousands by points": CLEAN.replace(",", ";").replace(".", ",").replace("6000", "6.000,0"),
    "thousands by gaps": CLEAN.replace("6000", "6\N{NARROW NO-BREAK SPACE}000"),
    "thousands by apostrophes": CLEAN.replace("6000", "6'000.0"),
    "other notations": "x,y\n+.15e1,\N{MINUS SIGN}2.25\n3.0D+01,4.125\n5.5,6E3\n",
}


@pytest.mark.parametrize("content", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_points(write, any_block_size, content):
    result = read(write(content))
    assert (result.xy, result.rows) == (POINTS, [0, 1, 2])


REFUSALS = {
    "empty cell": ("x,y\n1,2\n3,\n", "line 3: y is empty. Set missing=drop to skip such rows."),
    "lines as an editor counts": (
        'title\r\n\r\nn,x,y\r\n"a\r\nb",1,2\r\n# c\r\n\r\n,,\r\nd,3,NaN\r\n',
        "line 9: y is 'NaN', not a finite number",
    ),
    "infinity": ("x,y\n1,2\n-inf,2\n", "line 3: x is '-inf'"),
    "word in the first row": ("abc,2\n1,2\n3,4\n", "line 1: column 0 is 'abc'"),
    "missing first row": ("NA,NA\n1,2\n3,4\n", "line 1: column 0 is 'NA'"),
    "words under the header": ("a,b\nfoo,bar\n1,2\n", "line 2: a is 'foo'"),
    "only row": ("x,y\n1,abc\n", "line 2: y is 'abc'"),
    "spreadsheet error": ("x,y\n1,2\n#N/A,3\n", "line 3: x is '#N/A'"),
    "spreadsheet overflow": ("x,y\n1,2\n#####,3\n", "line 3: x is '#####'"),
    "second header": (CLEAN + CLEAN, "line 5: x is 'x'"),
}


@pytest.mark.parametrize(("content", "message"), REFUSALS.values(), ids=REFUSALS)
def test_bad_coordinates_are_located(write, any_block_size, content, message):
    assert message in refusal(write(content))


NEVER_DROPPED = {
    "short row": ("x,y,a\n1,2,3\n4,5\n6,7,8\n", "line 3: '4,5' has 2 cells where the table has 3"),
    "long row": ("x,y\n1,2\n1,234,5\n6,7\n", "line 3: '1,234,5' has 3 cells"),
    "short first row": ("5\n1 2\n3 4\n", "line 1: '5' has 1 cell"),
    "bare decimal commas": ("x,y\n1,5,2,5\n3,5,4,5\n", "line 2: '1,5,2,5' has 4 cells"),
    "open quote": ('x,y,a\n1,2,b\n3,4,"c\n5,6,d\n', "line 3: a quote"),
    "two open quotes": ('x,y,a\n1,2,"b\n3,4,c\n5,6,"d\n7,8,e\n', "line 2: a quote"),
    "ditto marks": ('x,y,a\n1,2,b\n3,4,"\n5,6,"\n7,8,c\n', "line 3: a quote"),
    "comma or thousands": ("x\ty\n1,234\t5\n", "line 2: x is '1,234', where ',' may be"),
    "point or thousands": ("x;y\n5;6\n7;1.234\n", "line 3: y is '1.234', where '.' may be"),
    "point among commas": ("x;y;a\n1.000;2;0,5\n", "line 2: x is '1.000', where '.' may be"),
    "both marks": ("x;y\n1,5;2\n3.5;4\n", "line 3: x is '3.5', but other coordinates have ','"),
    "uneven thousands": ('x,y\n1,2\n"12,34,567.5",2\n', "line 3: x is '12,34,567.5', whose"),
    "thousands or mark": ('x,y\n1.5,2\n"1,234",2\n', "line 3: x is '1,234', but other"),
    "both groupings": ("x;y\n1,234.5;2\n1.234,5;2\n", "whose thousands separators"),
    "points below a NUL": ("x,y\n1,2\n\0\n3,4\n", "line 3 has a NUL, and points follow"),
    "a tail of NULs": ("x,y\n" + "1,2\n" * 99 + "\0\0\0", "line 101"),
    "open quote between tabs": ('x\ty\ta\n1\t2\tb\n3\t4\t"c\nd\n', "line 3: a quote"),
    "brackets": ("x,y\n1,2\n3,(4.5)\n", "line 3: y is '(4.5)', a notation that is not read"),
    "too large": ("x,y\n1e150,2\n3,-1.1e150\n", "line 3: y is '-1.1e150', outside the range"),
    "overflow": ("x,y\n1,2\n1e999,2\n", "line 3: x is '1e999', outside the range"),
    "totals": ("n,x,y\na,1,2\nb,3,4\nTotal,4,6\n,,\n", "line 4: 'Total,4,6' looks like a summary"),
    "label or comment": ("n,x,y\na,1,2\n#ff0000,3,4\n", "line 3: '#ff0000,3,4' may be a comment"),
    "numbered columns": ("0,1\n.5,.25\n1.5,2.0\n3.5,4.5\n", "line 1: '0,1' may be a point"),
    "empty": ("", "no points"),
    "header alone": ("x,y\n", "no points"),
    "comments alone": ("# nothing\n\n", "no points"),
    "nothing left": ("x,y\n1,NA\nNA,2\n", "no points are left"),
    "one column": ("1\n2\n", "line 1: found no row of two numbers"),
    "binary": (bytes(range(256)), "neither text nor a known format"),
    "workbook": (b"PK\x03\x04....", "zip archive"),
    "cut utf-16": (CLEAN.encode("utf-16")[:-1], "cut short"),
}


@pytest.mark.parametrize(("content", "message"), NEVER_DROPPED.values(), ids=NEVER_DROPPED)
def test_doubt_is_refused_even_when_dropping(write, any_block_size, content, message):
    assert message in refusal(write(content), missing="drop")


def test_dropped_rows_keep_their_numbers(write, any_block_size):
    text = "x,y\n1,2\n\n,3\n# c\n4,5\nabc,1\n,\ninf,1\nNA,NA\n6,7\n"
    result = read(write(text), missing="drop")
    assert (result.xy, result.rows) == ([[1, 2], [4, 5], [6, 7]], [0, 2, 6])
    assert "Dropped 4 rows" in result.notes and "the first at line 4" in result.notes
    assert "every cell empty" in result.notes


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x;y\n1,234;5\n0,125;6\n", [[1.234, 5], [0.125, 6]]),
        ("x;y\n1,2340;5\n2,125;6\n", [[1.234, 5], [2.125, 6]]),
        ("x;y;a\n1,234;5;0,5\n", [[1.234, 5]]),
        ("x;y;a\n1.234;5;0.5\n", [[1.234, 5]]),
        ("x\ty\n1.234\t5\n", [[1.234, 5]]),
    ],
)
def test_other_numbers_settle_the_decimal_mark(write, content, expected):
    assert read(write(content)).xy == expected


def test_a_proved_thousands_separator_settles_the_rest(write, any_block_size):
    text = 'x,y\n"7,400.238","1,234,567"\n"7,400",5.5\n'
    assert read(write(text)).xy == [[7400.238, 1234567], [7400, 5.5]]


def test_a_first_row_of_a_label_and_two_numbers_is_a_point(write):
    assert read(write("name,37,92\nb,15,3\nc,8,40\n")).xy == [[37, 92], [15, 3], [8, 40]]


def test_decimal_commas_may_begin_far_down(write, monkeypatch):
    monkeypatch.setattr("alphaquilt.reading.text.blocks.BLOCK_BYTES", 1000)
    result = read(write("x;y\n" + "1;2\n" * 1000 + "1,5;2\n"))
    assert result.xy == [[1, 2]] * 1000 + [[1.5, 2]]


def test_coordinates_may_begin_far_down(write):
    result = read(write("id,x,y\n" + "7,,\n" * 1000 + "8,1,2\n"), missing="drop")
    assert (result.xy, result.rows) == ([[1, 2]], [1000])


def hard_numbers():
    """Decimal expansions at, and a hair either side of, the midpoints between doubles."""
    rng = np.random.default_rng(0)
    cells = ["9007199254740993", "4.9e-324", "2.4e-324", "2.2250738585072011e-308", "1e23"]
    with localcontext(prec=800):
        for value in rng.standard_normal(400) * 10.0 ** rng.integers(-140, 140, 400):
            middle = (Decimal(value) + Decimal(np.nextafter(value, np.inf))) / 2
            cells += map(str, (value, middle, middle.next_plus(), middle.next_minus()))
    return cells


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (" ", "."), (";", ",")])
@pytest.mark.parametrize("last", ["0", "junk"])
def test_numbers_are_the_nearest_doubles(write, separator, mark, last):
    cells = hard_numbers()
    lines = [f"{cell.replace('.', mark)}{separator}1\n" for cell in ["x", *cells, last]]
    lines[0] = f"x{separator}y\n"
    result = read(write("".join(lines)), missing="drop")
    assert [x for x, _ in result.xy[: len(cells)]] == list(map(float, cells))


def test_damaged_gzip_is_never_a_partial_result(write):
    text = "x,y\n" + "".join(f"{i * i},{i}\n" for i in range(5000))
    packed = gzip.compress(text.encode())
    for content in (packed[:5], packed[:-1], packed[:-8], packed[:9000], packed[:-8] + bytes(8)):
        assert "cut short or damaged" in refusal(write(content, "cells.csv.gz"))


def test_a_line_past_the_limit_is_refused(write):
    assert "line 3: the line is longer" in refusal(write("x,y\n1,2\n" + "1" * (1 << 22) + ",2\n"))


def test_a_large_file_streams_and_locates_its_last_line(write):
    path = write("x,y\n" + "123.456,654.321\n" * 600_000 + "1,oops\n")
    assert "line 600002: y is 'oops'" in refusal(path)
    sizes = [len(xy) for xy, _ in open_points(path, Options(missing="drop")).chunks()]
    assert sum(sizes) == 600_000 and len(sizes) > 2
