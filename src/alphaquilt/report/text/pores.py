"""A structure's pores in a few sentences, and those of a cohort."""

from pathlib import Path

import numpy as np

from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.pores import PoreRegions, Pores, PoreSpheres
from alphaquilt.errors import counted
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.exports.stored_tables import has_columns, read_feature_table
from alphaquilt.report.text.units import Unit
from alphaquilt.report.text.words import raised, rounded

_RESIDUES_NAMED = 16


def stored_pores(folder: Path) -> Pores:
    run = RunFolder(folder)
    return run.load("pores") if run.has("pores") else Pores()


def of_cloud(folder: Path, unit: Unit) -> list[str]:
    """Nothing for a cloud that has no pores."""
    pores = stored_pores(folder)
    lines = [_of_spheres(pores.spheres, unit)] if pores.spheres else []
    if pores.regions:
        return lines + _of_regions(pores.regions, pores.spheres, unit)
    if pores.spheres:
        return [*lines, "For the volume and the area of the pores, set probe to a radius."]
    return pores.note.splitlines()


def _of_spheres(spheres: PoreSpheres, unit: Unit) -> str:
    if not spheres.lcd:
        return "The spheres fill the box, so nothing fits between them."
    fits = f"The largest sphere that fits is {unit.length(spheres.lcd)} across (lcd)"
    if not spheres.pld.any():
        return f"{fits}, and none can pass through."
    passes = (
        f"{fits}, and the largest that passes through is {unit.length(spheres.pld.max())} (pld)"
    )
    a, b, c = along = [rounded(value * unit.factor) for value in spheres.pld.tolist()]
    if len(set(along)) == 1:
        return f"{passes} along every axis."
    return f"{passes}: {a} along a, {b} along b and {c} along c."


def amount(value: float, unit: Unit, power: int) -> str:
    """An area or a volume."""
    return f"{rounded(value * unit.factor**power)} {raised(unit.label, power)}"


def _of_regions(regions: PoreRegions, spheres: PoreSpheres | None, unit: Unit) -> list[str]:
    def room(volumes: Floats) -> str:
        share = f" ({100 * volumes.sum() / spheres.box_volume:.3g}% of the box)" if spheres else ""
        return amount(volumes.sum(), unit, 3) + share

    probe, is_channel = f"A probe of radius {unit.length(regions.probe)}", regions.dimensions > 0
    if not len(is_channel):
        return [f"{probe} fits {'nowhere' if spheres else 'in no buried cavity'}."]
    count = int(np.count_nonzero(~is_channel))
    cavities = f"{count:,} {'cavity' if count == 1 else 'cavities'}"
    enclosed = room(regions.volume[~is_channel])
    if is_channel.any():
        channels = counted(int(is_channel.sum()), "channel")
        directions = counted(int(regions.dimensions.max()), "dimension")
        area = amount(regions.area[is_channel].sum(), unit, 2)
        return [
            f"{probe} moves in {directions}, through {channels}. Its centre has "
            f"{room(regions.volume[is_channel])} there, within a surface of {area}."
            + (f" A further {enclosed} is shut in {cavities}." if count else "")
        ]
    where = f"passes nowhere, but fits in {cavities}" if spheres else f"fits in {cavities}"
    return [f"{probe} {where}, where its centre has {enclosed}.", _of_widest(regions, unit)]


def _of_widest(regions: PoreRegions, unit: Unit) -> str:
    names = regions.linings[0].split()
    if len(names) > _RESIDUES_NAMED:
        names[_RESIDUES_NAMED:] = [f"and {len(names) - _RESIDUES_NAMED:,} more"]
    return f"The widest holds a sphere {unit.length(regions.lcd[0])} across" + (
        f", and is lined by {' '.join(names)}." if names else "."
    )


def _passing(counts: list[int]) -> str:
    """`counts` has the structures whose channels have no dimension, one, two and three."""
    if not (kinds := [k for k in (3, 2, 1) if counts[k]]):
        return "The probe passes through none."
    passed = f"The probe passes through {sum(counts[1:]):,} of them"
    if len(kinds) == 1:
        return f"{passed}, in {counted(kinds[0], 'dimension')}."
    ways = (f"{counts[k]:,} in {counted(k, 'dimension')}" for k in kinds)
    return f"{passed}: {', '.join(ways)}."


def of_cohort(folder: Path, unit: Unit) -> list[str]:
    """For the folder that has features.csv. Nothing if no cloud has pores."""
    if not has_columns(folder / "features.csv", "lcd", "channel_dimensions", "enclosed_volume"):
        return []
    features, lines = read_feature_table(folder)[1], []
    known = {name: values[~np.isnan(values)] for name, values in features.items()}
    if len(lcd := known.get("lcd", ())):
        spans = (unit.span(min(values), max(values)) for values in (lcd, known["pld"]))
        lines.append(
            "In {}, the largest sphere that fits is {} across (lcd), and the largest that passes "
            "through is {} (pld).".format(counted(len(lcd), "structure"), *spans)
        )
    if len(dimensions := known.get("channel_dimensions", ())):
        counts = np.bincount(np.asarray(dimensions, np.int64), minlength=4).tolist()
        lines.append(_passing(counts))
    elif len(enclosed := known.get("enclosed_volume", ())):
        fitting = np.count_nonzero(enclosed)
        lines.append(f"The probe fits in a cavity of {fitting:,} of {len(enclosed):,} structures.")
    return lines
