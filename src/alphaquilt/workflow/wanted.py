"""Which files a run is to leave in a cloud's folder."""

from alphaquilt.artifacts.atoms import MOST_NAMED
from alphaquilt.artifacts.kinds import ATOMS
from alphaquilt.artifacts.pores import MOST_ATOMS, check_atom_count
from alphaquilt.errors import AlphaquiltError
from alphaquilt.workflow.command import Command
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.steps import DROPPED, POST_STEPS, REPORT, steps_of


def wanted_kinds(cloud: Sample, command: Command, in_cohort: bool, is_batched: bool) -> list[str]:
    later = _post_steps(cloud, command, in_cohort)
    kinds = list(cloud.chosen_method.kinds.values())
    is_small = cloud.is_lean and cloud.zones.size == 1 and is_batched
    if is_small and cloud.keep != "all" and not (command.steps or "verify_phat" in later):
        # A group's points are in its table's file.
        kept = ("partition", "barcode") if cloud.group else ("partition", "points", "barcode")
        kinds = [kind for kind in kinds if kind in kept]
    elif in_cohort:
        kinds.append(POST_STEPS[cloud.lists[-1]].writes[0])
    if cloud.keep == "results":
        kinds = [*(kind for kind in kinds if not kind.is_bulky), DROPPED]
    kinds += (kind for name, step in POST_STEPS.items() if name in later for kind in step.writes)
    return list(dict.fromkeys(kinds))


def _post_steps(cloud: Sample, command: Command, in_cohort: bool) -> set[str]:
    """Those that the command or the settings ask for, and those that come with them."""
    later = POST_STEPS.keys() & command.steps
    if REPORT.file in command.files_in(cloud.folder):
        later.add("report")
    if command.wants_all:
        later.update(f"verify_{checker}" for checker in cloud.verify)
        if cloud.report and not cloud.is_lean:
            later.add("report")
        # A screening is about its pores.
        elif cloud.report and cloud.probe is None:
            later.update(cloud.lists)
    if "report" in later:
        later.update(cloud.lists, ["cycles"])
    if cloud.needs_holes and (command.wants_all or in_cohort):
        later.update(cloud.lists)
    if later & {"holes", "rings"}:
        later.update(["holes", "rings"])
    if cloud.types and later & {*cloud.lists, "contents"}:
        later.update([cloud.lists[-1], "contents"], [] if cloud.group else ["types"])
    elif not cloud.types and (typed := later & {"types", "contents"}):
        raise AlphaquiltError(f"to_{min(typed)} needs types. Set it to the column of types.")
    if command.wants_all or in_cohort or "report" in later:
        later.update(["pores"] if cloud.has_spheres else [])
        later.update([] if cloud.probe is None else ["pores_csv"])
    if "pores_csv" in later:
        _check_probe(cloud)
        later.add("pores")
    are_named = cloud.point_kind == "atoms" and cloud.rows <= MOST_NAMED
    if are_named and "holes" in later:
        later.add("ring_sizes")
    elif not are_named and (of_atoms := later & {"atoms", "ring_sizes"}):
        raise AlphaquiltError(
            f"to_{min(of_atoms)} is for a structure of up to {MOST_NAMED:,} atoms."
        )
    if are_named and any(ATOMS in POST_STEPS[step].reads for step in later):
        later.add("atoms")
    return later & steps_of(cloud).keys()


def _check_probe(cloud: Sample) -> None:
    if cloud.probe is None:
        raise AlphaquiltError("to_pores_csv needs probe. Set it to a radius, as in probe=1.4.")
    # Of a file that cannot be read, its job tells the fault.
    if cloud.axes == 2 and cloud.taken is not None:
        raise AlphaquiltError(f"{cloud.name} is planar, and pores are in space. Leave out probe.")
    # Until it is read, the rows of a file are an estimate.
    if cloud.group or (not cloud.where and cloud.rows > 2 * MOST_ATOMS):
        check_atom_count(cloud.rows, cloud.name)
