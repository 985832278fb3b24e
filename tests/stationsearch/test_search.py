import random
from contextlib import nullcontext
from itertools import combinations
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from rulelang.verifier import is_valid
from stationsearch.beam.plain.searcher import PlainBeam
from stationsearch.beam.pricing import Pricing
from stationsearch.context import SearchContext
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from stationsearch.search import searchers
from taktline.engine.result import Result
from tests.brute_force import drafts, judge
from tests.support import case

PROVABLE = ("and", "or", "zoning", "at", "machines", "strain", "limits", "confidence", "lines")
COUNTS = ("stations", "operators", "cycle")


def searched(text, only, slices):
    """The result of so many slices of each searcher whose name starts so; no clock decides."""
    incumbent = Incumbent(taktline.parse(text), Clock(600))
    # The beams for one end are judged on plain lines too, unless the whole team is.
    with patch.object(PlainBeam, "suits", return_value=False) if only else nullcontext():
        team = [s for s in searchers(incumbent, Options()) if s.name.startswith(only)]
    team = [searcher for searcher in team if searcher.support.covers(incumbent.problem)]
    for level in range(-1, len(incumbent.problem.objectives)):
        for searcher in team:
            goals = incumbent.goals()
            if incumbent.is_over or (level >= 0 and incumbent.best is None):
                break
            goal = goals[max(0, level)]
            work = searcher.slices(goal)
            for _ in range(slices if searcher.share(goal) else 0):
                now = incumbent.goals()[len(goal.settled)]
                if now.is_like(goal) and not now.is_proved and not incumbent.is_over:
                    next(work, None)
    return Result.of(incumbent, "search", [])


@given(drafts(PROVABLE, COUNTS))
def test_the_beam_proves_the_optimum_under_the_rules_that_it_knows(draft):
    judge(draft, searched(draft.text, "beam forward", 300))


@given(drafts(("and", "machines", "strain", "confidence", "lines"), COUNTS))
def test_the_beam_proves_the_optimum_from_the_end_of_the_line(draft):
    judge(draft, searched(draft.text, "beam backward", 300))


@given(drafts())
def test_no_rule_leads_to_a_false_claim(draft):
    judge(draft, searched(draft.text, "", 30), exact=False)


def fewest_stations(times, arcs, cycle):
    """By dynamic programming over the sets of finished tasks."""
    needs = [sum(1 << a for a, b in arcs if b == task) for task in range(len(times))]
    level = {0: (1, 0)}
    for _ in times:
        following = {}
        for done, (stations, load) in level.items():
            for task, time in enumerate(times):
                if not done >> task & 1 and needs[task] & ~done == 0:
                    after = (
                        (stations, load + time) if load + time <= cycle else (stations + 1, time)
                    )
                    following[done | 1 << task] = min(after, following.get(done | 1 << task, after))
        level = following
    return next(iter(level.values()))[0]


def plain_line(chance, most_tasks):
    size, cycle = chance.randint(most_tasks - 5, most_tasks), chance.choice([12, 30, 100])
    times = [chance.randint(chance.choice([0, cycle // 5]), 3 * cycle // 4) for _ in range(size)]
    arcs = [(a, b) for b in range(size) for a in range(b) if chance.random() < 0.2]
    text = "".join(f"task {task} {time}\n" for task, time in enumerate(times))
    text += "".join(f"{a} -> {b}\n" for a, b in arcs) + f"cycle {cycle}\nminimize stations, cycle"
    return times, arcs, cycle, text


@given(st.integers(0, 2**32), st.sampled_from(["beam forward", "beam backward"]))
def test_bounds_and_dominance_cut_off_no_optimum_of_a_plain_line(seed, direction):
    times, arcs, cycle, text = plain_line(random.Random(seed), most_tasks=16)
    result = searched(text, direction, 500)
    count = fewest_stations(times, arcs, cycle)
    assert (result.status, len(result.stations)) == ("optimal", count)
    assert result.cycle == max(times) or fewest_stations(times, arcs, result.cycle - 1) > count


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_no_valid_station_outweighs_the_prices(seed):
    times, arcs, cycle, text = plain_line(random.Random(seed), most_tasks=11)
    incumbent = Incumbent(taktline.parse(text), Clock(600))
    offer_first_balance(incumbent, "test")
    context = SearchContext(incumbent)
    list(Pricing(context, 0).slices(incumbent.goals()[0]))
    assert incumbent.goals()[0].bound <= fewest_stations(times, arcs, cycle)
    weights, most = map(np.array, zip(*(price.weighting for price in context.prices), strict=True))
    closed = [
        set(tasks)
        for count in range(len(times) + 1)
        for tasks in combinations(range(len(times)), count)
        if all(a in tasks for a, b in arcs if b in tasks)
    ]
    for before, after in random.Random(seed).choices(list(combinations(closed, 2)), k=3000):
        if before < after and sum(times[task] for task in after - before) <= cycle:
            assert (weights[:, list(after - before)].sum(axis=1) <= most).all()


def test_prices_see_that_a_long_task_between_two_short_ones_keeps_them_apart():
    text = "cycle 10\n" + "".join(f"task {n} {7 if n % 2 else 4}\n" for n in range(7))
    incumbent = Incumbent(taktline.parse(text + " -> ".join("0123456")), Clock(600))
    offer_first_balance(incumbent, "test")
    assert incumbent.goals()[0].bound == 5
    list(Pricing(SearchContext(incumbent), 0).slices(incumbent.goals()[0]))
    assert incumbent.goals()[0].bound == 7


@given(drafts(("and", "or", "zoning", "machines", "confidence", "crew"), ("operators", "cycle")))
def test_the_beam_proves_the_optimum_with_crews(draft):
    judge(draft, searched(draft.text, "beam", 300))


def test_refuses_crews_by_name_where_it_cannot_minimise_for_them():
    with pytest.raises(taktline.InputError, match="operators per station 2"):
        taktline.solve(case("shared-stations.rules"), method="search", minimize="machines")


@pytest.mark.parametrize(("name", "stations"), [("shorts.rules", 27), ("shorts-or.rules", 26)])
def test_proves_the_shorts(name, stations):
    result = taktline.solve(case(name), method="search", time_limit=120)
    assert (result.status, len(result.stations)) == ("optimal", stations)
    assert is_valid(result.problem, result.balance)
