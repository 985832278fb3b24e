import random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import taktline
from rulelang.verifier import is_valid
from stationsearch.beam.at_cycle import InstanceAtCycle
from stationsearch.beam.attempt import Effort
from stationsearch.beam.directed import DirectedInstance
from stationsearch.beam.plain.attempt import PlainAttempt, PlainRanking
from stationsearch.beam.plain.searcher import PlainBeam
from stationsearch.context import SearchContext
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.engine.result import Result
from tests.brute_force import drafts, judge
from tests.stationsearch.test_search import COUNTS, fewest_stations

AMPLE = Effort(width=20_000, steps_a_state=Effort.MOST_STEPS)


def context_of(text):
    return SearchContext(Incumbent(taktline.parse(text), Clock(600)))


def text_of(times, arcs, cycle):
    text = "".join(f"task {task} {time}\n" for task, time in enumerate(times))
    return text + "".join(f"{a} -> {b}\n" for a, b in arcs) + f"cycle {cycle}\n"


def one_pass(text, stations, effort, seed):
    context = context_of(text)
    problem, chance = context.problem, np.random.default_rng(seed)
    instance = context.instance(frozenset(range(len(problem.tasks))))
    lines = (DirectedInstance(instance, backward=b, preferences_are_rules=False) for b in (0, 1))
    views = tuple(InstanceAtCycle(line, problem.cycle_limit, ()) for line in lines)
    ranking = PlainRanking(*chance.random((2, len(instance))))
    attempt = PlainAttempt(views, stations, effort, ranking, chance)
    list(attempt.slices())
    if attempt.balance:
        assert is_valid(problem, attempt.balance)
        assert len(attempt.balance.stations) <= stations
    return attempt


def tight_line(chance):
    """One whose stations are all but full at the cycle given, and too few at a tick less."""
    size, longest = chance.randint(6, 11), chance.choice([4, 20, 700, 10**5, 10**7])
    times = [chance.randint(0, longest // chance.choice([1, 1, 1, 4])) for _ in range(size - 1)]
    times.append(chance.choice([longest, max(1, times[0])]))
    density, order = chance.choice([0.1, 0.2, 0.4]), chance.sample(range(size), size)
    pairs = ((order[a], order[b]) for b in range(size) for a in range(b))
    arcs = [pair for pair in pairs if chance.random() < density]
    stations = chance.randint(2, 5)
    low, high = max(times) - 1, sum(times)
    while high - low > 1:
        middle = (low + high) // 2
        fits = fewest_stations(times, arcs, middle) <= stations
        low, high = (low, middle) if fits else (middle, high)
    return times, arcs, stations, high


@given(st.integers(0, 2**32))
def test_a_complete_pass_finds_the_least_cycle_and_refutes_the_next_shorter(seed):
    times, arcs, stations, cycle = tight_line(random.Random(seed))
    assert one_pass(text_of(times, arcs, cycle), stations, AMPLE, seed).balance
    if cycle > max(times):
        assert one_pass(text_of(times, arcs, cycle - 1), stations, AMPLE, seed).proves_impossible
    narrow = Effort(width=1 + seed % 3, steps_a_state=10 + seed % 100)
    assert not one_pass(text_of(times, arcs, cycle), stations, narrow, seed).proves_impossible


@settings(max_examples=30)
@given(st.integers(0, 2**32), st.sampled_from([Effort(1, 20), AMPLE]))
def test_bisection_raises_the_bound_up_to_the_least_cycle_and_no_further(seed, effort):
    times, arcs, stations, cycle = tight_line(random.Random(seed))
    context = context_of(text_of(times, arcs, sum(times)) + f"stations {stations}\nminimize cycle")
    incumbent, tick = context.incumbent, context.problem.tick
    offer_first_balance(incumbent, "test")
    first = incumbent.goal()
    list(PlainBeam(context, seed)._raise_bound(first, effort))
    least = min(cycle, (first.value - 1) * tick) if effort is AMPLE else 0
    assert least <= incumbent.goal().bound * tick <= cycle


@pytest.mark.parametrize("seed", range(10))
def test_a_line_of_many_words_that_was_cut_from_full_stations_is_filled_again(seed):
    chance, stations, cycle = random.Random(seed), 30, 500
    cuts = ([0, *sorted(chance.sample(range(1, cycle), 4)), cycle] for _ in range(stations))
    times = [int(time) for own in cuts for time in np.diff(own)]
    pairs = ((a, b) for b in range(len(times)) for a in range(max(0, b - 8), b))
    arcs = [pair for pair in pairs if chance.random() < 0.3]
    assert one_pass(text_of(times, arcs, cycle), stations, AMPLE, seed).balance


@settings(max_examples=40)
@given(drafts(("and", "limits"), COUNTS))
def test_it_proves_the_optimum_of_each_objective(draft):
    context = context_of(draft.text)
    incumbent, beam = context.incumbent, PlainBeam(context, 0)
    assume(PlainBeam.is_valid_for(context))
    while not incumbent.is_over:
        goal = incumbent.goal()
        for _ in beam.slices(goal):
            if incumbent.is_over or not incumbent.goal().is_like(goal):
                break
    judge(draft, Result.of(incumbent, "search", []))


@pytest.mark.parametrize(
    "rule",
    [
        *("if A or B then C", "apart A, B", "together A, B", "A at 2", "layout U", "B -> C -> B"),
        *("operators per station 2", "confidence 95%", "tasks per station 2"),
    ],
)
def test_any_rule_but_an_arc_is_left_to_the_other_beams(rule):
    text = "cycle 10\ntask A 3\ntask B 3\ntask C 3\ntask D 1\nA -> D\n"
    assert PlainBeam.is_valid_for(context_of(text))
    assert not PlainBeam.is_valid_for(context_of(text + rule))
