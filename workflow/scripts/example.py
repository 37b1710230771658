"""The cloud that is used when no other is given."""

import numpy as np

from alphaquilt.artifacts.atomic import whole_file
from alphaquilt.workflow.job import Job

# Centre, radius and point count. On 2x2 zones the first four each lie inside a zone, the fifth
# crosses all four zones, and the last two each cross two.
_CIRCLES = (
    (-7.0, -7.0, 1.5, 1000),
    (-7.0, 7.0, 2.0, 1000),
    (7.0, -7.0, 1.0, 1000),
    (7.0, 7.0, 2.5, 1000),
    (0.0, 0.0, 3.5, 3000),
    (-7.5, 0.0, 1.75, 1000),
    (7.5, 0.0, 1.25, 1000),
)
_NOISE = 0.08


def main(job: Job) -> None:
    """Write seven noisy circles as a CSV file, the same ones every time."""
    random = np.random.default_rng(0)
    circles = []
    for x, y, radius, count in _CIRCLES:
        angles = random.uniform(0, 2 * np.pi, count)
        exact = np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])
        circles.append(exact + random.normal(0, _NOISE, exact.shape))
    with whole_file(job.sample.points) as temporary:
        np.savetxt(temporary, np.concatenate(circles), "%.6f", ",", header="x,y", comments="")
