"""The config, checked against its schema."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import yaml

from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.job import workflow_folder

_TEXT_KEYS = (
    "points",
    "samples",
    "columns",
    "dataset",
    "where",
    "by",
    "outdir",
    "unit",
    "color_by",
)
_LISTS = ("columns", "where", "by")


@dataclass(frozen=True)
class Settings:
    """One field for each key of the schema, which also holds the defaults."""

    points: str | None
    samples: str | None
    columns: str | None
    dataset: str | None
    missing: str
    where: str | None
    by: str | None
    project: str
    zones: str
    partition: str
    filtration: str
    engine: str
    verify: list[str]
    keep: str
    outdir: str
    report: bool
    holes: int | Literal["auto"]
    cycles: int | Literal["auto"]
    unit: str | None
    color_by: str | None
    feature_radius: float | None
    zone: int | None


def as_typed(config: Mapping[str, Any], arguments: Iterable[str]) -> dict[str, Any]:
    """The config with its text as it stood after --config.

    Snakemake reads each value as YAML, so `a: b,c` becomes a mapping, `x #1,y` loses its end, and
    a file named 007 becomes a number.
    """
    restored = dict(config)
    for key, _, text in (argument.partition("=") for argument in arguments):
        if key not in _TEXT_KEYS or config.get(key) is None:
            continue
        is_list = key in _LISTS and isinstance(config[key], list)
        is_quoted = text in (f"'{config[key]}'", f'"{config[key]}"') and '","' not in text
        if not (is_list or is_quoted):
            restored[key] = text
    return restored


def read_schema() -> dict[str, Any]:
    text = (workflow_folder() / "workflow/schemas/config.schema.yaml").read_text(encoding="utf-8")
    return dict(yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))


def check_config(config: Mapping[str, Any]) -> Settings:
    """The settings, with defaults for the keys that are absent or empty."""
    import jsonschema

    schema = read_schema()
    keys = schema["properties"]
    for key in config:
        if key not in keys:
            raise AlphaquiltError(_unknown_key(str(key), list(keys)))
    given = {key: _coerced(key, value) for key, value in config.items() if value not in (None, "")}
    for error in jsonschema.Draft202012Validator(schema).iter_errors(given):
        key = str(error.path[0])
        raise AlphaquiltError(f"{key}={config[key]} is not valid. Use {keys[key]['description']}.")
    if "points" in given and "samples" in given:
        raise AlphaquiltError("Both points and samples are set. Give one file, or one sheet.")
    for key in _LISTS:
        if isinstance(given.get(key), list):
            given[key] = ",".join(map(str, given[key]))
    return Settings(**{key: given.get(key, rule.get("default")) for key, rule in keys.items()})


def _unknown_key(key: str, known: list[str]) -> str:
    if close := difflib.get_close_matches(key, known, n=1):
        return f"{key} is not a setting. Did you mean {close[0]}?"
    return f"{key} is not a setting. The settings are {', '.join(known)}."


def _coerced(key: str, value: Any) -> Any:
    if isinstance(value, Path) or (key == "project" and isinstance(value, int)):
        return str(value)
    if key == "report" and isinstance(value, str):
        return {"true": True, "false": False}.get(value.lower(), value)
    if key == "verify" and isinstance(value, str):
        return [] if value.lower() == "none" else [name.strip() for name in value.split(",")]
    return value
