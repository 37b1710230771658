"""The file through which a job learns its sample, so that no user's text is in a command."""

import json
from dataclasses import asdict
from pathlib import Path

from alphaquilt.stages.layout import Layout
from alphaquilt.stages.sample import Sample


def request_text(sample: Sample) -> str:
    return json.dumps(asdict(sample), default=str)


def read_request(path: Path) -> Sample:
    fields = json.loads(path.read_bytes())
    fields.update(
        points=Path(fields["points"]), folder=Path(fields["folder"]), zones=Layout(*fields["zones"])
    )
    return Sample(**fields)
