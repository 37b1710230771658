"""Any range of the merged bars, against a plain sort of them all."""

import numpy as np
import pytest

from alphaquilt.algebra.simplices import Bars, all_bars
from alphaquilt.algebra.sparse import from_table
from alphaquilt.engines.common.gather import gather, zone_run
from alphaquilt.numerics.parallel import Share
from alphaquilt.numerics.spool import Spool


def standard(bars):
    return np.lexsort((bars.birth[:, 1], bars.birth[:, 0], -bars.bars[:, 1], bars.bars[:, 0]))


@pytest.mark.parametrize("share", [Share(0, 1), Share(0, 2), Share(3, 7), Share(39, 40)])
@pytest.mark.parametrize("seed", range(30))
def test_any_range_of_places_is_that_of_the_sorted_whole(seed, share):
    rng = np.random.default_rng(seed)
    runs = []
    for number, length in enumerate(rng.choice([0, 1, 17, 400, 3000], rng.integers(2, 9))):
        # Runs may overlap or lie apart, and many bars tie.
        births = rng.integers(1, rng.choice([3, 1000]), length) + rng.choice([0.0, 500, 2000])
        edges = np.column_stack([rng.permutation(length), np.full(length, 5000 + number)])
        values = np.column_stack([births, births + rng.integers(1, 4, length)])
        run = Bars(values, edges, rng.integers(0, 9, (length, 3)))
        runs.append(run.take(standard(run)))
    computed, *withheld = runs
    zones = from_table(np.tile([0, len(withheld) - 1], (len(computed), 1)), len(withheld))
    spool, unit = Spool(None), "squared_radius"
    put_down = [zone_run(bars, unit, spool, is_coarse=share.parts > 1) for bars in withheld]
    sliced = gather(computed, zones, put_down, unit, spool, 1, share.of)

    whole = all_bars(runs)
    order = standard(whole)
    home = np.repeat(np.arange(-1, len(withheld)), [len(run) for run in runs])[order]
    assert sliced.length == len(whole)
    mine = share.of(len(whole))
    for start, stop in [
        (0, 0),
        (mine.start, mine.stop),
        *np.sort(rng.integers(mine.start, mine.stop + 1, (8, 2))),
    ]:
        part = sliced.record_type(**sliced.make(range(start, stop)))
        expected = whole.take(order[start:stop])
        np.testing.assert_array_equal(part.bars, expected.bars)
        np.testing.assert_array_equal(part.birth_edge, expected.birth)
        np.testing.assert_array_equal(part.death_triangle, expected.death)
        np.testing.assert_array_equal(part.zone, home[start:stop])
        np.testing.assert_array_equal(part.joined[::2, 0], start + np.flatnonzero(part.zone < 0))
