"""The config's JSON Schema, which follows from the settings.

`python -m alphaquilt.workflow.schema` prints workflow/schemas/config.schema.yaml, for editors.
"""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from alphaquilt.workflow.settings import DECLARED, DEFAULTS, YAML_TYPES, refusal


def config_schema() -> dict[str, Any]:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "The settings of alphaquilt. An empty value stands for the default.",
        "type": "object",
        "additionalProperties": False,
        "properties": {key: _schema_of(key) for key in DECLARED},
    }


def _schema_of(key: str) -> dict[str, Any]:
    setting, default = DECLARED[key], DEFAULTS[key]
    schema: dict[str, Any] = {"description": setting.use}
    if setting.choices:
        schema["enum"] = [*setting.choices, "", None]
    else:
        schema["type"] = ["string", *YAML_TYPES.get(setting.parse, "").split(), "null"]
    return schema | {"default": default} if isinstance(default, str | bool) else schema


def validate(config: Mapping[str, Any]) -> None:
    """Refuse a key or a type that the schema does not allow. Values are for `check_config`."""
    given = {key: v for key, v in config.items() if not isinstance(v, str | PurePath | None)}
    # Any setting takes text, which is all that most runs have, and jsonschema is slow to load.
    if given:
        from jsonschema import Draft202012Validator

        validator = Draft202012Validator(config_schema())
        for key, value in given.items():
            if not validator.is_valid({key: value}):
                raise refusal(key, value)


if __name__ == "__main__":
    import yaml

    print("# Made from the settings by `python -m alphaquilt.workflow.schema`.")
    print(end=yaml.safe_dump(config_schema(), sort_keys=False, default_flow_style=None, width=100))
