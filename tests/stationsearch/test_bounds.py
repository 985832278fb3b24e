from hypothesis import given

import taktline
from rulelang.figures import Figures
from stationsearch.bounds import LowerBounds, bins_needed
from tests.brute_force import drafts
from tests.support import balance_of


@given(drafts(most_tasks=4))
def test_no_valid_balance_is_below_a_bound(draft):
    problem = taktline.parse(draft.text)
    bounds = LowerBounds(problem)
    distinct = {tuple(values.values()): (s, crews) for s, crews, values in draft.balances()}
    for stations, crews in distinct.values():
        assert not bounds.rule_out_every_balance()
        score = Figures(problem, balance_of(problem, stations, crews)).score
        for level, value in enumerate(score):
            assert bounds.after(score[:level]) <= value


def test_long_tasks_need_more_stations_than_their_sum_shows():
    assert bins_needed([6, 6, 6], 10) == 3
    assert bins_needed([4] * 5, 10) == 3
