"""Each setting, declared once. Its flag, sheet column and record in the files follow from that."""

import dataclasses
import difflib
import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from alphaquilt.analysis.significance.criteria import RANKS, criteria_of
from alphaquilt.engines.common.layout import Layout, parse_layout
from alphaquilt.engines.gluing.scope import METHODS
from alphaquilt.errors import AlphaquiltError
from alphaquilt.reading.options import Options, quoted

AUTOMATIC = Layout(1, 1, is_automatic=True)
# Before a value after --config, this keeps it from being read as YAML.
VERBATIM = "verbatim:"
# As `by` or `subject`, this turns the default off. A column of that name goes in quotes.
NONE = "none"
_READING, _ASKING = "groups partition", "holes voids summary"
_COMPARING = "compare compare_plots cohort_report"
_TYPING = f"groups types {_ASKING}"


class Setting(NamedTuple):
    use: str  # completes the sentence "Use ..."
    parse: Callable[[Any], Any]  # takes text or YAML's values, and raises ValueError or TypeError
    remakes: list[str]  # the steps whose files it bears on. What follows those is made again too
    in_sheet: bool
    choices: tuple[str, ...] = ()


def _text(value: Any) -> str:
    return str(value) if isinstance(value, Path) else "" + value


def _paths(value: Any) -> str | tuple[str, ...]:
    if type(value) is not list:
        return _text(value)
    first, *others = map(_text, value)
    return (first, *others) if others else first


def _unwrapped(value: Any, quotes: str = "\"'") -> str:
    return re.sub(rf"^([{quotes}])((?:(?!\1).)*)\1$", r"\2", _text(value))


def _names(value: Any) -> str:
    return ",".join(quoted(str(name)) for name in value) if type(value) is list else _text(value)


def _columns(value: Any) -> str:
    if type(value) is list and len(value) not in (2, 3):
        raise ValueError
    return _unwrapped(_names(value))


def _conditions(value: Any) -> str:
    return ",".join(value) if type(value) is list else _unwrapped(value)


def _checkers(value: Any) -> tuple[str, ...]:
    names = value if type(value) is list else map(str.strip, _text(value).split(","))
    return () if str(value).lower() == "none" else tuple(map(_one_of("gudhi", "phat"), names))


def _one_of(*choices: str) -> Callable[[Any], str]:
    return lambda value: choices[choices.index(value)]


def _truth(value: Any) -> bool:
    return _one_of("true", "false")(str(value).lower()) == "true"


def _whole(value: Any) -> int:
    if not ((number := float(str(value))) >= 0 and number.is_integer()):
        raise ValueError
    return int(number)


def _count(value: Any) -> int | str:
    return value if value == "auto" else _whole(value)


def _length(value: Any) -> float:
    if not 0 <= (number := float(str(value))) < math.inf:
        raise ValueError
    return int(number) if str(value).isdigit() else number


def _positive(value: Any) -> float:
    if not (number := _length(value)):
        raise ValueError
    return number


def _factor(value: Any) -> float:
    if (number := _positive(value)) <= 1:
        raise ValueError
    return number


def _column(value: Any) -> str:
    return str(value) if type(value) is int else _unwrapped(value)


def _radii(value: Any) -> str:
    return criteria_of(hole_radius=value).hole_radius


def _births(value: Any) -> str:
    return criteria_of(birth_radius=value).birth_radius


def _dimensions(value: Any) -> str:
    return _one_of("auto", "2", "3")(str(value))


def _sizes(value: Any) -> str:
    """YAML may give a number, or values by element."""
    if isinstance(value, Mapping):
        return ",".join(f"{name}={size}" for name, size in value.items())
    return str(value) if type(value) in (int, float) else _text(value)


def _box(value: Any) -> str:
    return ",".join(map(_box, value)) if type(value) is list else _unwrapped(_sizes(value))


def _layout(value: Any) -> Layout:
    return AUTOMATIC if value == "auto" else parse_layout(value)


def setting(
    default: Any, use: str, parse: Any = _text, remakes: str = "", in_sheet: bool = False
) -> Any:
    declared = Setting(use, parse, remakes.split(), in_sheet)
    return dataclasses.field(default=default, metadata={Setting: declared})


def choice(*choices: str, remakes: str = "", in_sheet: bool = False) -> Any:
    """The first is the default."""
    use = f"{', '.join(choices[:-1])} or {choices[-1]}"
    declared = Setting(use, _one_of(*choices), remakes.split(), in_sheet, choices)
    return dataclasses.field(default=choices[0], metadata={Setting: declared})


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The settings that a sample carries. A file that does not record one has its default."""

    columns: str | None = setting(
        None, "two or three names or 0-based positions, as in columns=x,y", _columns, _READING, True
    )
    dataset: str | None = setting(
        None, "the name of an HDF5 dataset, as in dataset=obsm/spatial", _text, _READING, True
    )
    missing: str = choice("error", "drop", remakes=_READING)
    flagged: str = choice("drop", "keep", remakes=_READING, in_sheet=True)
    where: str | None = setting(
        None,
        'conditions on rows, as in where="qv>=20,type=CD8|CD4"',
        _conditions,
        f"{_READING} cohort_report",
        True,
    )
    by: str | None = setting(
        None, "none, or the columns to split by, as in by=Image,Class", _names, _READING, True
    )
    project: str | None = setting(
        None, "none, auto or an EPSG code. By default degrees become metres", str, _READING, True
    )
    dimensions: str = setting("auto", "auto, 2 or 3", _dimensions, _READING, True)
    radii: str | None = setting(
        None, "a column, a number, vdw, or values as in radii=Si=0.4,O=1.3", _sizes, _READING, True
    )
    weights: str | None = setting(
        None, "the column of weights, which are squared radii", _column, _READING, True
    )
    box: str = setting(
        "auto", "auto, none, file, sides as in box=30,30, or cell vectors", _box, _READING, True
    )
    method: str = choice(*METHODS, remakes=_READING, in_sheet=True)
    merge: str | None = setting(
        None, "the column whose rows of one value become one point", _column, _READING, True
    )
    thin: float | None = setting(
        None, "a distance above 0, which no two points stay within", _positive, "partition", True
    )
    strays: float | None = setting(
        None, "a factor above 1, such as 2, to remove lone points", _factor, "partition", True
    )
    types: str | None = setting(
        None, "the column of types to shuffle, as in types=Class", _column, _TYPING, True
    )
    rank: str = choice(*RANKS, remakes=_ASKING, in_sheet=True)
    hole_radius: str | None = setting(
        None, "the radii of the holes to list, as in hole_radius=15..60", _radii, _ASKING, True
    )
    birth_radius: str | None = setting(
        None, "the birth radii of the holes to list, as in birth_radius=..2", _births, _ASKING, True
    )
    probe: float | None = setting(
        None, "the radius of a probe for pores, as in probe=1.4", _length, "pores summary", True
    )
    partition: str = choice("balanced", "grid", remakes="partition")
    filtration: str = choice("squared_radius", "radius", remakes="barcode")
    engine: str = choice("jobs", "mpi")
    verify: tuple[str, ...] = setting((), "none, gudhi, phat or gudhi,phat", _checkers)
    keep: str = choice("auto", "all", "results", remakes="summary")
    outdir: str = setting("results", "the path of a folder")
    report: bool = setting(True, "true or false", _truth)
    holes: int | Literal["auto"] = setting(
        "auto", "auto, or how many of the most prominent holes to list", _count, "holes voids"
    )
    cycles: int | Literal["auto"] = setting(
        "auto", "auto, or how many of the longest holes get a cycle", _count, "cycles"
    )
    unit: str | None = setting(
        None,
        "the unit to show lengths in, as in unit=nm",
        remakes="report compare_plots cohort_report",
    )
    color_by: str | None = setting(
        None, "the label that colours a cohort's report", remakes="cohort_report"
    )
    compare: str | None = setting(
        None, "the label whose values are compared, as in compare=condition", _column, _COMPARING
    )
    within: str | None = setting(
        None, "the labels whose values get a comparison each, as in within=type", _names, _COMPARING
    )
    subject: str | None = setting(
        None, "none, or the label of individuals, as in subject=patient", _column, _COMPARING
    )
    feature_radius: float | None = setting(
        None, "a radius above 0, where the grid of a cohort's features ends", _positive, "summary"
    )
    zone: int | None = setting(
        None, "the number of one zone, from 0 (the layout is set by zones)", _whole
    )

    @property
    def options(self) -> Options:
        keys = (option.name for option in dataclasses.fields(Options))
        return Options(**{key: getattr(self, key) for key in keys if hasattr(self, key)})


@dataclass(frozen=True, kw_only=True)
class Settings(Choices):
    """With those that say what the samples are."""

    points: str | tuple[str, ...] | None = setting(
        None, "the path of a point file, or of a folder of them, or a list of paths", _paths
    )
    samples: str | None = setting(None, "the path of a sample sheet")
    zones: Layout = setting(  # noqa: RUF009
        AUTOMATIC, "auto, or COLUMNSxROWS as in 4x4, or 4x4x4 in space", _layout, "", True
    )


DECLARED: dict[str, Setting] = {f.name: f.metadata[Setting] for f in dataclasses.fields(Settings)}
DEFAULTS = vars(Settings())
# Those that bear on which points a cloud has. The other two give the same bars in another way.
OF_THE_CLOUD = [
    key
    for key, declared in DECLARED.items()
    if "partition" in declared.remakes and key not in ("method", "partition")
]


# What YAML may give a parser beside text, in the words of JSON Schema.
YAML_TYPES: dict[Callable[[Any], Any], str] = {
    **dict.fromkeys((_columns, _conditions, _checkers, _radii, _births), "array"),
    **dict.fromkeys((_whole, _count, _length, _positive, _factor), "number"),
    **dict.fromkeys((_column, _dimensions, str), "integer"),
    **dict.fromkeys((_names, _paths), "array"),
    _truth: "boolean",
    _sizes: "number object",
    _box: "number array",
}


def refusal(key: str, value: Any) -> AlphaquiltError:
    if key in DECLARED:
        return AlphaquiltError(f"{key}={str(value)[:200]} is not valid. Use {DECLARED[key].use}.")
    close = difflib.get_close_matches(str(key), DECLARED, n=1)
    hint = f"Did you mean {close[0]}?" if close else f"Use one of {', '.join(DECLARED)}."
    return AlphaquiltError(f"{key} is not a setting. {hint}")


def as_typed(config: Mapping[str, Any], arguments: Iterable[str]) -> dict[str, Any]:
    """The config with its text as it stood after --config.

    Snakemake reads each value as YAML, so `a: b,c` becomes a mapping, `x #1,y` loses its end, and
    a file named 007 becomes a number. Quotes around a whole value go, unless they make it one name.
    """
    restored = dict(config)
    for key, _, text in (argument.partition("=") for argument in arguments):
        parse = DECLARED[key].parse if key in DECLARED else None
        if text.startswith(VERBATIM):
            restored[key] = text.removeprefix(VERBATIM)
        elif type(config[key]) is not list or parse in (_text, str):
            restored[key] = _unwrapped(text, '"' if parse is _names else "\"'")
    return restored


def check_config(config: Mapping[str, Any], base: Settings | None = None) -> Settings:
    """Keys that are absent or empty keep their defaults, or else their values in `base`."""
    given: dict[str, Any] = {}
    for key, value in config.items():
        if key not in DECLARED:
            raise refusal(key, value)
        try:
            given |= {} if value in (None, "") else {key: DECLARED[key].parse(value)}
        except AlphaquiltError:
            raise
        except (ValueError, TypeError):
            raise refusal(key, value) from None
    if "points" in given and "samples" in given:
        raise AlphaquiltError("Both points and samples are set. Give point files, or one sheet.")
    return dataclasses.replace(base or Settings(), **given)
