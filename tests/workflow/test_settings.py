"""The config and the sample sheet, parsed as Snakemake parses them."""

import re
from pathlib import Path

import pytest
import yaml
from snakemake.cli import parse_config
from workflow.harness import ALPHAQUILT, ROOT, execute, table_of

from alphaquilt.cli.run import snakemake_arguments
from alphaquilt.engines.common.layout import Layout
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.settings import DECLARED, DEFAULTS, as_typed, check_config
from alphaquilt.workflow.sheet import list_samples
from alphaquilt.workflow.steps import CLOUD_STEPS, OWN_RULES
from workflow import in_process


def typed(*arguments):
    return check_config(as_typed(parse_config(arguments), arguments))


@pytest.mark.parametrize(
    ("argument", "value"),
    [
        ("columns=4,5", "4,5"),
        ("columns=x [nm],y [nm]", "x [nm],y [nm]"),
        ("columns=[x],[y]", "[x],[y]"),
        ("columns=Cell: x,y", "Cell: x,y"),
        ("columns=x #1,y #2", "x #1,y #2"),
        ("columns={x},{y}", "{x},{y}"),
        ('columns="a,b","c"', '"a,b","c"'),
        ("columns=[4, 5]", "4,5"),
        ("columns='x,y'", "x,y"),
        ("where=qv>=20,type=a: b|#c", "qv>=20,type=a: b|#c"),
        ("by=3", "3"),
        ("by='a,b'", "'a,b'"),
        ('by="a,b"', "a,b"),
        ("by=['a,b', c]", "'a,b',c"),
        ("where='a,b'='u'", "'a,b'='u'"),
        ("where='qv>=20'", "qv>=20"),
        ("by=[a, b]", "a,b"),
        ("project=2056", "2056"),
        ("points=007", "007"),
        ("points={a}", "{a}"),
        ("unit=[nm]", "[nm]"),
        ("unit=", None),
        ("report=false", False),
        ("report=False", False),
        ("report=true", True),
        ("verify=gudhi,phat", ("gudhi", "phat")),
        ("verify=[phat]", ("phat",)),
        ("verify=none", ()),
        ("cycles=0", 0),
        ("cycles=auto", "auto"),
    ],
)
def test_a_value_means_what_was_typed(argument, value):
    assert getattr(typed(argument), argument.partition("=")[0]) == value


@pytest.mark.parametrize(
    ("arguments", "key", "value"),
    [
        (["--by", "'a,b'"], "by", "'a,b'"),
        (["--by", '"a,b"'], "by", '"a,b"'),
        (["--where", "'a,b'='u'"], "where", "'a,b'='u'"),
        (["--where", "#photons>=200"], "where", "#photons>=200"),
        (["--config", "where=#photons>=200"], "where", "#photons>=200"),
        (["--columns", "[4, 5]"], "columns", "4,5"),
        (["--unit", "'"], "unit", "'"),
        (["#3.csv"], "points", "#3.csv"),
        (["'a'"], "points", "'a'"),
    ],
)
def test_a_flag_means_what_was_typed(arguments, key, value):
    passed = [word for word in snakemake_arguments(arguments) if "=" in word]
    assert getattr(typed(*passed), key) == value


@pytest.mark.slow
def test_odd_names_reach_the_reader(tmp_path):
    (tmp_path / "#3.csv").write_text('x,y,#n,"a,b",a,b\n0,0,1,u,1,1\n1,0,2,u,2,2\n0,1,3,v,3,3\n')
    flags = ["--columns", "x,y", "--by", "'a,b'", "--where", "#n>=2,'a,b'='u'", "--report", "false"]
    execute([*ALPHAQUILT, "#3.csv", *flags], tmp_path)
    assert [(r["a,b"], r["rows_read"]) for r in table_of(tmp_path / "results/#3")] == [("u", "1")]


@pytest.mark.parametrize(
    ("argument", "message"),
    [
        ("zones=0x4", "zones=0x4 is not a layout"),
        ("zones=4", "zones=4 is not a layout. Use auto"),
        ("zones=1000x1000", "the limit is 16,384"),
        ("zone=4x4", "the layout is set by zones"),
        ("report=maybe", "report=maybe is not valid. Use true or false."),
        ("verify=gudhi,ripser", "verify=gudhi,ripser is not valid"),
        ("engine=dask", "engine=dask is not valid. Use jobs or mpi."),
        ("cycles=-1", "cycles=-1 is not valid"),
        ("columns=[a,b,c,d]", "is not valid. Use two or three names"),
        ("colums=x,y", "colums is not a setting. Did you mean columns?"),
        ("points=...csv", "cannot name a folder"),
    ],
)
def test_a_bad_setting_is_refused_by_name(argument, message):
    with pytest.raises(AlphaquiltError, match=re.escape(message)):
        list_samples(typed(argument))


def test_the_config_file_shows_the_defaults_and_the_manual_every_key():
    shown = yaml.safe_load((ROOT / "config/config.yaml").read_text())
    assert check_config(shown) == check_config({})
    manual = (ROOT / "docs/running.md").read_text()
    rows = dict(re.findall(r"^\| `(\w+)` \|([^|]*)\|", manual.partition("## Stages")[0], re.M))
    assert rows.keys() == DECLARED.keys()
    for key, cell in rows.items():
        shown = cell.strip(" `") if "`" in cell else None
        assert getattr(check_config({key: shown}), key) == DEFAULTS[key], key


def test_the_manual_lists_the_columns_of_a_sheet_and_settings_name_real_steps():
    row = re.search(
        r"^(.*)\| the setting of that name", (ROOT / "docs/cohorts.md").read_text(), re.M
    )
    assert set(re.findall(r"`(\w+)`", row[1])) == {k for k, s in DECLARED.items() if s.in_sheet}
    assert {step for s in DECLARED.values() for step in s.remakes} <= {*CLOUD_STEPS, *OWN_RULES}


def test_a_refusal_is_the_last_line_on_the_terminal(fresh):
    assert in_process.fail(fresh, points="cels.csv").endswith(
        "Error: cels.csv: no such file. Check the path in points.\n"
    )


@pytest.mark.parametrize(
    "text",
    [
        'name,file,columns,zones\na,a.csv,"4,5",3x1\n\n,b.npy\n',
        "\ufeffname\tfile\tcolumns\tzones\r\na\ta.csv\t4,5\t3x1\r\n\tb.npy\t\t\r\n",
    ],
)
def test_empty_cells_of_a_sheet_take_the_settings(text, tmp_path):
    (tmp_path / "sheet").write_text(text, encoding="utf-8")
    (tmp_path / "b.npy").touch()
    samples = list_samples(typed(f"samples={tmp_path}/sheet", "columns=x,y"))
    assert [(s.name, s.points, s.columns, s.zones) for s in samples] == [
        ("a", Path("a.csv"), "4,5", Layout(3, 1)),
        ("b", tmp_path / "b.npy", "x,y", Layout(1, 1, is_automatic=True)),
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_a_sheet_reads_alike_however_excel_saved_it(encoding, tmp_path):
    text = "file;site\r\na.csv;Zürich\r\nb.csv;Genève\r\n"
    (tmp_path / "sheet").write_bytes(text.encode(encoding))
    samples = list_samples(typed(f"samples={tmp_path}/sheet"))
    assert [sample.labels["site"] for sample in samples] == ["Zürich", "Genève"]


def test_a_missing_sheet_is_named(tmp_path):
    with pytest.raises(AlphaquiltError, match=r"absent\.csv: .*Check the path"):
        list_samples(typed(f"samples={tmp_path}/absent.csv"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,file\na,1.csv\nA,2.csv\n", "line 3: the name A is used twice"),
        ("name,file\n../a,1.csv\n", "line 2: '../a' cannot name a folder"),
        ("name,file,columns\na,1.csv,x,y\n", "line 2: 4 cells under 3 headings"),
        ("name,file,zones\n\na,1.csv,4\n", "line 3: zones=4 is not a layout"),
        ("name,file\na,\n", "line 2: file is empty"),
        ("name,path\n", "line 1: there is no column named file"),
        ("file,colums\n", "line 1: the column 'colums' looks like the setting columns"),
        ("file,where\na.csv,qv\n", "line 2: where=qv"),
        ("", "line 1: there is no column named file"),
        ("name,file\n", "lists no samples"),
    ],
)
def test_a_bad_sheet_is_refused_with_its_line(text, message, tmp_path):
    (tmp_path / "sheet").write_text(text)
    with pytest.raises(AlphaquiltError, match=re.escape(message)):
        list_samples(typed(f"samples={tmp_path}/sheet"))
