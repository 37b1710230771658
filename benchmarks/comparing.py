"""How often `compare` finds a difference, in cohorts where the truth is known."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from alphaquilt.analysis.barcode.space import Space
from alphaquilt.analysis.cohort.design import Design, Roster, with_subject
from alphaquilt.analysis.cohort.matching import Compared, compare_clouds, measured
from alphaquilt.artifacts.comparison import CURVES
from alphaquilt.artifacts.features import CURVE_POINTS
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.text.findings import COUNT, Findings
from benchmarks import measure

Random = np.random.Generator
# The subject, the condition and the points of each image.
Images = Iterator[tuple[int, int, Floats]]

_COHORTS, _SUBJECTS, _POINTS, _RADIUS = 100, 10, 400, 0.2
_SEED = 8000
_PLANE = Space(np.empty((0, 2)), np.empty((0, 2)), np.empty(0))


def _uniform(
    random: Random, mean: float, hole: float = 0, at: tuple[float, float] = (0.3, 0.7)
) -> Floats:
    """About so many points, whatever the hole takes."""
    xy = random.random((6 * int(mean), 2))
    xy = xy[np.hypot(*(xy - random.uniform(*at, 2)).T) > hole]
    return xy[: round(mean * random.uniform(0.7, 1.3))]


def _each(cloud: Callable[[Random, int], Floats]) -> Callable[[Random], Images]:
    return lambda random: ((s, s % 2, cloud(random, s % 2)) for s in range(2 * _SUBJECTS))


def _unlike_subjects(random: Random) -> Images:
    for subject in range(12):
        mean, hole = _POINTS * random.uniform(0.4, 1.6), random.uniform(0, 0.25)
        yield from ((subject, subject % 2, _uniform(random, mean, hole)) for _ in range(6))


def _repeated(random: Random, condition: int) -> Floats:
    xy = _uniform(random, _POINTS)
    return np.concatenate([xy, xy[: condition * len(xy) // 5]])


def _paired(random: Random) -> Images:
    for subject in range(_SUBJECTS):
        mean, hole = _POINTS * random.uniform(0.4, 1.6), random.uniform(0, 0.25)
        yield from ((subject, condition, _uniform(random, mean, hole)) for condition in (0, 1))


KINDS: dict[str, Callable[[Random], Images]] = {
    "no difference": _each(lambda random, _: _uniform(random, _POINTS)),
    "unlike subjects, six images each": _unlike_subjects,
    "unlike subjects, each in both conditions": _paired,
    "three times the points": _each(lambda random, c: _uniform(random, _POINTS * 3**c)),
    "a fifth of the rows listed twice": _each(_repeated),
    "images of four times the area": _each(
        lambda random, c: _uniform(random, _POINTS * 4**c) * (1 + c)
    ),
    "images three times as long": _each(
        lambda random, c: _uniform(random, _POINTS * 3**c) * [3**c, 1]
    ),
    "on a grid, and shifted by 12,345.6": _each(
        lambda random, c: np.round(_uniform(random, _POINTS) * 25) / 25 + 12_345.6 * c
    ),
    "on a grid, with four subjects to each of three conditions": lambda random: (
        (s, s % 3, np.round(_uniform(random, _POINTS) * 15) / 15) for s in range(12)
    ),
    "a hole": _each(lambda random, c: _uniform(random, _POINTS, 0.15 * c)),
    "a hole, and three times the points": _each(
        lambda random, c: _uniform(random, _POINTS * 3**c, 0.15 * c)
    ),
    "a hole, and images of four times the area": _each(
        lambda random, c: _uniform(random, _POINTS * 4**c, 0.075 * c, (0.42, 0.58)) * (1 + c)
    ),
    "a hole, and a third of the points": _each(
        lambda random, c: _uniform(random, _POINTS * 3 ** (1 - c), 0.15 * c)
    ),
}


def findings_in(images: Images) -> Findings:
    """The subject is left to the default."""
    subjects, conditions, clouds = zip(*images, strict=True)
    labels = [{"s": str(s), "c": str(c)} for s, c in zip(subjects, conditions, strict=True)]
    is_paired = len(set(zip(subjects, conditions, strict=True))) > len(set(subjects))
    design = with_subject(Design("c", subject="s" if is_paired else None), labels)
    rows = [measured(xy, _RADIUS) for xy in clouds]
    ways = [Compared(partial(list, [xy]), len(np.unique(xy, axis=0)), _PLANE) for xy in clouds]
    columns = [name for name in rows[0] if name not in CURVES]
    radii = np.linspace(0, _RADIUS, CURVE_POINTS)
    return Findings(compare_clouds(Roster(design, labels), columns, rows, ways, radii))


def comparing(scratch: Path, size: int) -> None:
    rows = []
    for place, (name, images) in enumerate(KINDS.items()):
        found = np.zeros(4)
        for cohort in range(_COHORTS):
            results = findings_in(images(np.random.default_rng([_SEED, place, cohort]))).results
            whole, matched = np.less_equal([(r.q_value, r.q_matched) for r in results], 0.05).any(0)
            found += whole, matched, whole or matched, results[0].finding not in ("", COUNT)
        rows.append(measure.progress([name, *(f"{n / _COHORTS:.0%}" for n in found)]))
    header = ["cohorts", "on all points", "at matched counts", "in either", "more than a count"]
    measure.table(f"Cohorts with a finding, of {_COHORTS}", header, rows)
