"""The steps that follow a barcode, and those that share their work for a large cloud.

    holes, cycles: rank a share of the bars -> trace a share of the best of all
    report:        survey a share of the points and bars

The step's own job comes last, pools their notes and writes its files.
"""

from contextlib import closing

from alphaquilt import verify
from alphaquilt.analysis.barcode.bar_subset import Picked
from alphaquilt.analysis.barcode.complexes import WithComplexes
from alphaquilt.analysis.outlines.cycles import longest_bars, share_of_cycles
from alphaquilt.analysis.outlines.holes import Ranked, ranked, share_of_holes
from alphaquilt.analysis.significance.hole_test import HoleTest
from alphaquilt.artifacts.derived import Cycles, Holes
from alphaquilt.artifacts.kinds import ATOMS, LISTS, PORES, TYPES
from alphaquilt.artifacts.pools import check_size, spans_in
from alphaquilt.engines.common.grouping import pooled
from alphaquilt.errors import AlphaquiltError
from alphaquilt.numerics.spool import Spool
from alphaquilt.report import write_report
from alphaquilt.report.exports.cycles import write_cycles
from alphaquilt.report.exports.hole_files import write_contents, write_holes, write_ring_files
from alphaquilt.report.plots.survey import Survey, survey_cloud
from alphaquilt.workflow.atoms import atoms_of
from alphaquilt.workflow.compute import SampleFolder, source_of
from alphaquilt.workflow.files import remove
from alphaquilt.workflow.freshness import record_of
from alphaquilt.workflow.job import Job
from alphaquilt.workflow.sharing import Work, prepared
from alphaquilt.workflow.sources import of_every_type
from alphaquilt.workflow.steps import DROPPED, KINDS


def types(job: Job) -> None:
    sample = job.sample
    if sample.group:
        raise AlphaquiltError(f"{sample.name} has its types in groups.h5. Leave out to_types.")
    with closing(Spool(sample.folder)) as spool:
        pools = pooled(of_every_type(sample), spool)
        check_size(spans_in(pools)[1][()], sample.points)
        SampleFolder(sample).save(TYPES, pools)


def atoms(job: Job) -> None:
    SampleFolder(job.sample).save(ATOMS, atoms_of(job.sample))


def holes(job: Job, dimension: int = 1) -> None:
    sample, record = job.sample, record_of(LISTS[dimension], job.sample)
    shares, parts = prepared("holes", sample)
    asked = record, sample.criteria, sample.origin, dimension
    write_holes(sample.folder, sample.holes, job.threads, shares, parts, *asked)


def voids(job: Job) -> None:
    holes(job, 2)


def rings(job: Job) -> None:
    write_ring_files(job.sample.folder, SampleFolder(job.sample).load("holes"))


def ring_sizes(job: Job) -> None:
    from alphaquilt.report.exports.ring_sizes import write_ring_sizes

    write_ring_sizes(job.sample.folder)


def pores(job: Job) -> None:
    from alphaquilt.analysis.pores.measure import pores_in

    folder = SampleFolder(job.sample)
    folder.save(PORES, pores_in(folder, job.sample.probe, job.sample.name))


def pores_csv(job: Job) -> None:
    from alphaquilt.report.exports.pores_csv import write_pores_csv

    write_pores_csv(job.sample.folder, SampleFolder(job.sample).load(PORES).regions)


def contents(job: Job) -> None:
    write_contents(job.sample.folder, job.sample.axes - 1)


def cycles(job: Job) -> None:
    sample, record = job.sample, record_of("cycles", job.sample)
    write_cycles(sample.folder, sample.cycles, job.threads, *prepared("cycles", sample), record)


def report(job: Job) -> None:
    sample = job.sample
    write_report(
        sample.folder, sample.name, sample.unit, prepared("report", sample)[0], sample.home
    )


def barcode_csv(job: Job) -> None:
    from alphaquilt.report.exports.barcode_csv import write_barcode_csv

    write_barcode_csv(job.sample.folder)


def verify_gudhi(job: Job) -> None:
    verify.against_gudhi(job.sample.folder, lambda: source_of(job.sample))


def verify_phat(job: Job) -> None:
    job.each_zone(lambda zone: verify.against_phat(job.sample.folder, zone))


def drop_intermediates(job: Job) -> None:
    remove(job.sample.folder, (kind for kind in KINDS.values() if kind.is_bulky))
    (job.sample.folder / DROPPED.file).touch()


def holes_rank(work: Work) -> Ranked:
    hole_test = HoleTest(work.run.store, work.run.filtration, work.sample.criteria)
    return ranked(hole_test, work.sample.holes, work.share)


def holes_trace(work: Work) -> Holes:
    return share_of_holes(WithComplexes(work.run.store), work.notes, work.sample.holes, work.share)


def cycles_rank(work: Work) -> Picked:
    return longest_bars(work.run.store, work.sample.cycles, work.share)


def cycles_trace(work: Work) -> Cycles:
    store, count = WithComplexes(work.run.store), work.sample.cycles
    return share_of_cycles(store, work.run.filtration, work.notes, count, work.share)


def report_survey(work: Work) -> Survey:
    return survey_cloud(work.sample.folder, work.share)
