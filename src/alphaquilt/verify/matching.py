"""The bars that one barcode has and another lacks."""

import numpy as np

from alphaquilt.numerics.arrays import Flags, Floats, Ints

_BARS_SHOWN = 10
_FEW_ULPS = 2.0**-50


def close(first: Floats, second: Floats, tolerance: float, scale: float) -> Flags:
    """Relatively, or to the last place where doubles are too small to have that many digits.

    Weights and boxes bring errors that do not shrink with a value, so it counts as `scale` more.
    """
    with np.errstate(invalid="ignore"):
        size = np.minimum(np.abs(first), np.abs(second)) + scale
        slack = np.maximum(tolerance * size, 5e-324 if tolerance else 0.0)
        return (first == second) | (np.abs(first - second) <= slack)


def unmatched(
    ours: Floats, theirs: Floats, tolerance: float, scale: float = 0
) -> tuple[Floats, Floats]:
    """What is left of each once bars whose ends agree within the tolerance are paired off.

    A bar whose own ends agree needs no partner: whether it is empty is a matter of rounding.
    """
    for gap in sorted({min(_FEW_ULPS, tolerance), tolerance}):
        first, second = _candidates(ours, theirs, gap, scale)
        agree = close(ours[first], theirs[second], tolerance, scale).all(axis=1)
        ours, theirs = np.delete(ours, first[agree], 0), np.delete(theirs, second[agree], 0)
    return (
        ours[~close(ours[:, 0], ours[:, 1], tolerance, scale)],
        theirs[~close(theirs[:, 0], theirs[:, 1], tolerance, scale)],
    )


def _candidates(ours: Floats, theirs: Floats, gap: float, scale: float) -> tuple[Ints, Ints]:
    """Plain sorting will not do, since the last digit of a birth can decide a bar's place."""
    both = np.concatenate([ours, theirs])
    values, place = np.unique(both, return_inverse=True)
    cluster = np.append(0, np.cumsum(~close(values[:-1], values[1:], gap, scale)))
    births, deaths = cluster[place.reshape(-1, 2)].T
    kind = np.unique(births * len(values) + deaths, return_inverse=True)[1]
    is_theirs = np.arange(len(both)) >= len(ours)
    order = np.lexsort((both[:, 1], both[:, 0], is_theirs, kind))
    our_count, their_count = (
        np.bincount(kind[side], minlength=len(both)) for side in (~is_theirs, is_theirs)
    )
    kind = kind[order]
    rank = np.arange(len(both)) - np.searchsorted(kind, kind)
    paired = np.flatnonzero(rank < np.minimum(our_count, their_count)[kind])
    return order[paired], order[paired + our_count[kind[paired]]] - len(ours)


def differences(
    what: str, peer: str, ours: Floats, theirs: Floats, tolerance: float, scale: float = 0
) -> list[str]:
    """Lines that show the longest of the bars that differ; none if all agree."""
    lines = []
    for who, bars in zip(
        ("alphaquilt", peer), unmatched(ours, theirs, tolerance, scale), strict=True
    ):
        shown = bars[np.argsort(bars[:, 0] - bars[:, 1], kind="stable")[:_BARS_SHOWN]].tolist()
        lines += [f"  {what}, only in {who}: [{birth!r}, {death!r})" for birth, death in shown]
        if len(bars) > len(shown):
            lines.append(f"  {what}, only in {who}: {len(bars) - len(shown):,} shorter bars")
    return lines
