from itertools import product

from hypothesis import given
from hypothesis import strategies as st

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


@given(st.lists(st.integers(1, 30), min_size=3, max_size=7), st.integers(2, 3))
def test_no_sharing_of_tasks_among_stations_beats_the_bound_on_the_cycle(times, stations):
    least = min(
        max(sum(t for t, s in zip(times, choice, strict=True) if s == n) for n in range(stations))
        for choice in product(range(stations), repeat=len(times))
    )
    assert cycle_bound(times, stations) <= least


def test_the_stations_that_must_take_a_task_more_bound_the_cycle_together():
    # Two of the three stations hold three tasks each, at best the six shortest: 69 in all.
    assert cycle_bound([10, 11, 12, 12, 12, 12, 12, 12], 3) == 35


def cycle_bound(times, stations):
    text = "".join(f"task {task} {time}\n" for task, time in enumerate(times))
    problem = taktline.parse(f"{text}stations {stations}\nminimize cycle")
    return LowerBounds(problem).after(()) * problem.tick
