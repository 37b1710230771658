"""Test every feature between the values of a label, into compare.h5 and compare.csv."""

from time import perf_counter

from alphaquilt.analysis.barcode.space import space_of
from alphaquilt.analysis.cohort.comparison import Draw, Row, compared
from alphaquilt.analysis.cohort.design import Roster, check_design
from alphaquilt.analysis.cohort.matching import drawn, measured
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts.comparison import CURVES
from alphaquilt.artifacts.features import read_features
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import new_header
from alphaquilt.artifacts.kinds import COMPARISON
from alphaquilt.artifacts.writing import write
from alphaquilt.numerics.forked import forked
from alphaquilt.report.exports.stored_tables import read_feature_table
from alphaquilt.report.text.findings import Findings
from alphaquilt.workflow.compute import source_of
from alphaquilt.workflow.freshness import record_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sheet import design_of


def main(job: Job) -> None:
    cohort, clouds, started = job.sample, job.members, perf_counter()
    features = read_feature_table(cohort.folder)[1]
    curves = CURVES[: max(cloud.axes for cloud in clouds)]
    columns = features | read_features(cohort.folder / "features.h5", *curves)
    radii = read_features(cohort.folder / "features.h5", "radii")["radii"]

    def measure(draw: Draw) -> Row:
        cloud, others = clouds[draw.cloud], None
        chunks = (xy for xy, _ in source_of(cloud).chunks())
        xy = drawn(chunks, int(features["points"][draw.cloud]), draw.points, cloud.name)
        if draw.others and RunFolder(cloud.folder).has_points(0):
            pool = stored_hole_test(cloud.folder, cloud.axes - 1).pool
            others = pool.xy[pool.is_other]
            others = drawn([others], len(others), draw.others, cloud.name)
        space = space_of(RunFolder(cloud.folder).load("partition")) if cloud.is_glued else None
        return measured(xy, radii[-1], cloud.criteria, others, space)

    labels = [cloud.labels for cloud in clouds]
    # The plan could not check it if one of a sheet's tables failed.
    check_design(design := design_of(cohort, labels), labels)
    comparison = compared(
        Roster(design, labels),
        list(features),
        [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        lambda draws: list(forked(measure, draws, job.threads)),
        radii,
    )
    Findings(comparison).write_csv(cohort.folder / "compare.csv")
    facts = (
        cohort.stamps["summary"]["clouds"],
        record_of("compare", cohort),
        perf_counter() - started,
    )
    write(
        cohort.folder / COMPARISON.file, comparison, new_header("compare", None, "radius", *facts)
    )
