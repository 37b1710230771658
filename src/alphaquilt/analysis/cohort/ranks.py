"""SciPy's tests by ranks, on a table of subjects by values. A missing entry is NaN."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from alphaquilt.numerics.arrays import Flags, Floats

# With fewer subjects to a value, no outcome of the test has p at most 0.05.
LEAST_SUBJECTS, LEAST_PAIRS = 4, 6
_MOST_EXACT = 2_500
# Among up to so many subjects, ties or a third value call for shuffles, and not an approximation.
_MOST_SHUFFLED = 100
# Only what does well against the first number of shuffles gets the second.
_SHUFFLES, _DOES_WELL = (1_499, 19_999), 0.1
# Numbers that agree to this share are equal.
_ROUNDING = 1e-7


class Outcome(NamedTuple):
    effect: float = math.nan
    p_value: float = math.nan


def is_paired(present: Flags) -> bool:
    """Whether more subjects can be set against themselves than against others."""
    present = present[:, present.sum(axis=0) >= LEAST_SUBJECTS]
    alone = present[np.equal(present.sum(axis=1), 1)].sum(axis=0)
    return present.shape[1] > 1 and present.all(axis=1).sum() >= max(alone.min(), 1)


def taking_part(known: Flags, present: Flags, paired: bool) -> Flags:
    """Of the `known` entries, those that a test can take. `present` are all that have clouds."""
    if not paired:
        return known & np.equal(present.sum(axis=1, keepdims=True), 1)
    common = present.sum(axis=0) >= LEAST_SUBJECTS
    return known & common & known[:, common].all(axis=1, keepdims=True)


def _enough(used: Flags, paired: bool) -> Flags:
    """The values that have subjects enough, or none unless that is two or more."""
    counts = used.sum(axis=0)
    enough = counts >= (LEAST_PAIRS if paired and np.count_nonzero(counts) == 2 else LEAST_SUBJECTS)
    return enough & (enough.sum() > 1)


def of_numbers(table: Floats, used: Flags, paired: bool) -> Outcome:
    """For two values the effect is a rank-biserial correlation, above 0 if the second is greater.

    For more, it is the share of the ranks' variance that lies between the values.
    """
    samples = [table[used[:, value], value] for value in np.flatnonzero(_enough(used, paired))]
    if not samples or not np.ptp(samples if paired else np.concatenate(samples), axis=0).any():
        return Outcome()
    if len(samples) == 2:
        effect, p_value = _of_pairs(samples[1] - samples[0]) if paired else _of_two(*samples)
        return Outcome(effect if table.shape[1] == 2 else effect**2, p_value)
    if sum(map(len, samples)) <= _MOST_SHUFFLED:
        return _shuffled([sample[:, None] for sample in samples], paired)
    test = (stats.friedmanchisquare if paired else stats.kruskal)(*samples)
    freedom = sum(map(len, samples)) - (len(samples[0]) if paired else 1)
    return Outcome(test.statistic / freedom, test.pvalue)


def tied(values: Floats, scale: float = 0) -> Floats:
    """With those that differ only by rounding made equal. They are differences of `scale`."""
    order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
    rising, found = values[order], values.copy()
    with np.errstate(invalid="ignore"):
        is_tie = np.diff(rising, prepend=np.nan) < _ROUNDING * np.maximum(np.abs(rising), scale)
    found[order] = rising[~is_tie][np.cumsum(~is_tie) - 1]
    return found


def least_p(sizes: Sequence[int], paired: bool) -> float:
    """That of values with so many subjects each, if they did not overlap at all."""
    subjects = np.arange(max(sizes))[:, None]
    table = subjects + np.arange(len(sizes)) * float(len(subjects))
    return of_numbers(table, subjects < np.array(sizes), paired).p_value


def _of_two(first: Floats, second: Floats) -> Outcome:
    pairs, both = len(first) * len(second), np.append(first, second)
    has_ties = len(np.unique(both)) < len(both)
    is_exact = pairs <= _MOST_EXACT and not has_ties
    u, p_value = stats.mannwhitneyu(second, first, method="exact" if is_exact else "asymptotic")
    if has_ties and len(both) <= _MOST_SHUFFLED:
        p_value = _shuffled([first[:, None], second[:, None]], False).p_value
    return Outcome(2 * u / pairs - 1, p_value)


def _of_pairs(rises: Floats) -> Outcome:
    rises = rises[rises != 0]
    ranks = np.sign(rises) * stats.rankdata(tied(np.abs(rises)))
    effect = ranks.sum() / np.abs(ranks).sum()
    if len(np.unique(np.abs(ranks))) < len(ranks) <= _MOST_SHUFFLED:
        return Outcome(effect, _permuted([ranks[:, None], -ranks[:, None]], True).p_value)
    method = "exact" if len(ranks) <= 50 else "asymptotic"
    return Outcome(effect, stats.wilcoxon(ranks, method=method).pvalue)


def of_curves(table: Floats, used: Flags, paired: bool) -> Outcome:
    """The table has a curve for each entry. They are ranked at each radius, and then shuffled.

    The effect is the share of the ranks' variance that lies between the values, over all radii.
    """
    samples = [table[used[:, value], value] for value in np.flatnonzero(_enough(used, paired))]
    return _shuffled(samples, paired) if samples else Outcome()


def _shuffled(samples: list[Floats], paired: bool) -> Outcome:
    """Each value's subjects by one or more columns, which are ranked one by one."""
    if paired:
        return _permuted(list(stats.rankdata(samples, axis=0) - (len(samples) + 1) / 2), True)
    ranks = stats.rankdata(np.concatenate(samples), axis=0)
    starts = np.cumsum(list(map(len, samples)))[:-1]
    return _permuted(np.split(ranks - ranks.mean(axis=0), starts), False)


def _permuted(samples: list[Floats], paired: bool) -> Outcome:
    """Of ranks about their mean. SciPy takes every order, if there are no more than it may draw."""
    ranks = np.concatenate(samples)
    if not (total := np.square(ranks).sum()):
        return Outcome()
    ranks = ranks[:, ranks.any(axis=0)]

    def share(*groups: Any, axis: int) -> Any:
        between = (np.square(_sums(ranks, rows)).sum(-1) / rows.shape[-1] for rows in groups)
        return sum(between) / total

    rows = np.split(np.arange(len(ranks)), np.cumsum(list(map(len, samples)))[:-1])
    for shuffles in _SHUFFLES:
        test = stats.permutation_test(
            rows,
            share,
            permutation_type="samples" if paired else "independent",
            n_resamples=shuffles,
            batch=max(1, 2**21 // len(ranks)),
            alternative="greater",
            vectorized=True,
            rng=0,
        )
        if test.pvalue > _DOES_WELL or len(test.null_distribution) < shuffles:
            break
    return Outcome(test.statistic, test.pvalue)


def _sums(ranks: Floats, rows: Any) -> Floats:
    """Of each list of rows, by one product of matrices."""
    chosen = np.zeros((*rows.shape[:-1], len(ranks)))
    np.put_along_axis(chosen, rows.astype(np.intp), 1, axis=-1)
    return chosen @ ranks


def false_discovery_rates(p_values: Floats) -> Floats:
    """By Benjamini and Hochberg, over all that are not NaN."""
    rates, tested = np.full_like(p_values, np.nan), ~np.isnan(p_values)
    rates[tested] = stats.false_discovery_control(p_values[tested])
    return rates
