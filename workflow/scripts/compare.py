"""Test every feature between the values of a label, into compare.h5 and compare.csv."""

from time import perf_counter

from alphaquilt.analysis.barcode.overview import viewed
from alphaquilt.analysis.cohort.design import Roster, check_design
from alphaquilt.analysis.cohort.matching import Compared, compare_clouds
from alphaquilt.analysis.significance.stored import stored_hole_test
from alphaquilt.artifacts.comparison import CURVES
from alphaquilt.artifacts.features import read_features
from alphaquilt.artifacts.folder import RunFolder
from alphaquilt.artifacts.header import new_header
from alphaquilt.artifacts.kinds import COMPARISON
from alphaquilt.artifacts.writing import write
from alphaquilt.numerics.arrays import Floats
from alphaquilt.report.exports.stored_tables import read_feature_table
from alphaquilt.report.text.findings import Findings
from alphaquilt.workflow.compute import source_of
from alphaquilt.workflow.freshness import record_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sample import Sample
from alphaquilt.workflow.sheet import design_of


def main(job: Job) -> None:
    cohort, clouds, started = job.sample, job.members, perf_counter()
    features = read_feature_table(cohort.folder)[1]
    curves = CURVES[: max(cloud.axes for cloud in clouds)]
    columns = features | read_features(cohort.folder / "features.h5", *curves)
    radii = read_features(cohort.folder / "features.h5", "radii")["radii"]
    labels = [cloud.labels for cloud in clouds]
    # The plan could not check it if one of a sheet's tables failed.
    check_design(design := design_of(cohort, labels), labels)
    counts = zip(clouds, features["points"], strict=True)
    comparison = compare_clouds(
        Roster(design, labels),
        list(features),
        [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
        [compared(cloud) if points > 0 else None for cloud, points in counts],
        radii,
        job.threads,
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


def compared(cloud: Sample) -> Compared:
    def others() -> Floats:
        pool = stored_hole_test(cloud.folder, cloud.axes - 1).pool
        return pool.xy[pool.is_other]

    has_others = cloud.types and RunFolder(cloud.folder).has_points(0)
    with viewed(cloud.folder) as (run, _):
        return Compared(
            lambda: (xy for xy, _ in source_of(cloud).chunks()),
            run.distinct_points,
            run.space,
            cloud.criteria,
            others if has_others else None,
        )
