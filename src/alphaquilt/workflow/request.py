"""The file through which a job learns its sample, so that no user's text is in a command."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path

from alphaquilt.layout import Layout
from alphaquilt.sample import Sample


@dataclass(frozen=True)
class Request:
    sample: Sample
    zones_are_automatic: bool

    def to_json(self) -> str:
        return json.dumps(asdict(self), default=str)


def read_request(path: Path) -> Request:
    fields = json.loads(path.read_bytes())
    sample = fields["sample"]
    sample.update(
        points=Path(sample["points"]), folder=Path(sample["folder"]), zones=Layout(*sample["zones"])
    )
    return Request(Sample(**sample), fields["zones_are_automatic"])
