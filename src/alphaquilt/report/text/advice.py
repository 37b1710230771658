"""What a cloud's p-values mean, and which setting suits it next."""

import numpy as np

from alphaquilt.analysis.barcode.overview import Overview
from alphaquilt.analysis.significance.criteria import AT_LEAST, answered_by
from alphaquilt.artifacts.ranking import CLEANED, OWN, SHUFFLED, Ranking
from alphaquilt.reading.options import quoted, setting

_STATISTICS = {
    "ratio": "of such a ratio",
    "radius": "so wide",
    "lifespan": "so long-lived",
    "others": "with so many others",
}
# The first holes are of one size if their middle half are within this factor. A census of them
# then takes in the second numbers times their median, since blur shrinks many.
_ONE_SIZE, _CENSUS = 1.3, (0.4, 1.6)
# A cloud is a section if z spans under this share of x and of y.
_THIN = 0.25


def unlike_independent(holes: Ranking) -> str:
    """Why the cloud is its own null, as a clause."""
    if holes.cluster_width:
        return "the points are unevenly spread"
    if holes.is_flat:
        return "the points lie in sheets or chains"
    return "the points are not spread as independent ones are"


def p_means(holes: Ranking, noun: str) -> str:
    draws = f" It comes from {holes.draws:,} draws, so it is at least 1/{holes.draws + 1:,}."
    if holes.null == SHUFFLED:
        return (
            f"A {noun}'s others are the points of other types in that "
            f"{'disc' if noun == 'hole' else 'ball'}. p is the chance that a {noun} "
            f"{_STATISTICS[holes.rank]} appears anywhere when the types are shuffled among the "
            f"same points, and a {noun} stands out if p is at most 0.05.{draws} A tear or a vessel "
            f"is a {noun} in every shuffle, so it does not stand out. A type that gathers in some "
            "places is thereby missing from others, and that does."
        )
    if holes.null == OWN:
        return (
            f"Since {unlike_independent(holes)}, each {noun} is set against this cloud's other "
            f"{noun}s as well as those of independent points. p is the chance of so wide a step "
            f"down to the {noun}s that follow it, and a {noun} stands apart if p is at most 0.05. "
            f"One that does not is no less real: the cloud has others like it."
        )
    alike, draws = (", cleaned alike,", draws) if holes.null == CLEANED else ("", "")
    return (
        f"p is the chance that as many independent points{alike} would have a {noun} of such a "
        f"ratio anywhere, or one that so far outlives the rest, and a {noun} stands out if p is at "
        f"most 0.05.{draws} That does not say why it is there: a gap in the sampled area is a "
        f"{noun} too."
    )


def for_atoms(run: Overview) -> list[str]:
    """Nothing for other points, or for atoms that have radii."""
    if run.partition.point_kind != "atoms" or run.space.is_weighted:
        return []
    remedy = " For what fits between their surfaces, set probe to a radius, as probe=1.4 in Å."
    return [f"Sizes are between the atoms' centres.{remedy if run.space.dimensions == 3 else ''}"]


def advice(run: Overview, rankings: list[Ranking], noun: str) -> list[str]:
    """Only what suits this kind of point. The first ranking is the one that the answer is about."""
    partition, holes, told = run.partition, rankings[0], []
    if partition.point_kind == "atoms":
        return for_atoms(run)
    sides = np.diff(partition.bounding_box)[::2]
    if any(each.is_flat for each in rankings) and sides[2] < _THIN * sides[:2].min():
        told.append("To take the points as a flat section, set dimensions=2.")
    if answered_by(holes).is_census or holes.null == SHUFFLED:
        return told
    is_clumped = any(each.cluster_width for each in rankings)
    if is_clumped and partition.point_kind == "localisations" and not partition.removed:
        column = partition.trace_column
        remedy = setting("merge", quoted(column)) if column else "thin to three times their blur"
        told.append(f"To count each blinking molecule once, set {remedy}.")
    if is_clumped and partition.point_kind == "cells" and partition.rows_left_out:
        told.append("To test one type of cell against the others, set types to their column.")
    may_be_pores = partition.dimensions == 2 and partition.point_kind in ("localisations", "")
    if may_be_pores and len(holes.bar) and (is_clumped or holes.standing_out >= AT_LEAST):
        low, middle, high = np.quantile(holes.death_radius[:AT_LEAST], [0.25, 0.5, 0.75])
        if high < _ONE_SIZE * low:
            ends = "..".join(f"{float(f'{share * middle:.2g}'):g}" for share in _CENSUS)
            return [*told, f"To count and measure {noun}s of this size, set hole_radius={ends}."]
    if is_clumped and not holes.standing_out:
        told.append(f"To list the widest {noun}s, set rank=radius.")
    return told
