"""What follows the barcode of a large cloud, shared among jobs.

    holes, cycles: rank a share of the bars -> trace a share of the best of all
    report:        survey a share of the points and bars

The rule's own job comes last, pools their notes and writes its files.
"""

from alphaquilt.analysis.complexes import WithComplexes
from alphaquilt.analysis.cycles import longest_bars, share_of_cycles
from alphaquilt.analysis.holes import Ranked, ranked, share_of_holes
from alphaquilt.analysis.picking import Picked
from alphaquilt.artifacts.derived import Cycles, Holes
from alphaquilt.report.survey import Survey, survey_cloud
from alphaquilt.workflow.sharing import Work


def holes_rank(work: Work) -> Ranked:
    return ranked(work.run.store, work.run.filtration, work.sample.holes, work.share)


def holes_trace(work: Work) -> Holes:
    return share_of_holes(WithComplexes(work.run.store), work.notes, work.sample.holes, work.share)


def cycles_rank(work: Work) -> Picked:
    return longest_bars(work.run.store, work.sample.cycles, work.share)


def cycles_trace(work: Work) -> Cycles:
    store, count = WithComplexes(work.run.store), work.sample.cycles
    return share_of_cycles(store, work.run.filtration, work.notes, count, work.share)


def report_survey(work: Work) -> Survey:
    return survey_cloud(work.sample.folder, work.share)
