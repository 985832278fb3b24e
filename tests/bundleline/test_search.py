from dataclasses import replace
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bundleline import verifier
from bundleline.bounds import Counting, most_staff
from bundleline.floor import Floor, Operation, Operator
from bundleline.incumbent import Incumbent, verified
from bundleline.jobs import Jobs
from bundleline.mending import Mending
from bundleline.relaxation import Relaxation
from bundleline.search import search
from rulelang.checks.deadline import Deadline
from tests.bundleline.exhaustive import floors, optimum


def searched(floor, seconds=600):
    incumbent = Incumbent(floor)
    search(incumbent, Deadline(seconds))
    return incumbent


def alike(times, staff, **settings):
    operations = tuple(Operation(str(n), Fraction(time)) for n, time in enumerate(times))
    ratings = dict.fromkeys(range(len(times)), Fraction(1))
    return Floor(operations, tuple(Operator(str(n), ratings) for n in range(staff)), **settings)


@given(floors())
def test_the_search_agrees_with_the_exhaustive_model(floor):
    expected, incumbent = optimum(floor), searched(floor)
    assert incumbent.is_infeasible == (expected is None)
    if expected is None:
        return
    assert not verifier.breaches(floor, incumbent.best.allocation)
    for goal, value in zip(incumbent.goals, expected, strict=True):
        given_up = float(floor.tolerance) * (goal.objective == "takt")
        assert goal.is_proved
        assert goal.bound <= value * (1 + 1e-7)
        assert value * (1 - 1e-7) <= goal.value <= value * (1 + given_up + 1e-4)


@given(floors())
def test_no_bound_cuts_off_the_optimum(floor):
    floor = replace(floor, objectives=("takt",))
    if (expected := optimum(floor)) is None:
        return
    jobs = Jobs(floor)
    takt = expected[0] / jobs.unit * (1 + 1e-7)
    assert Counting(jobs).is_possible(floor, takt)
    assert Counting(jobs).least_takt(floor) <= takt
    assert Relaxation(jobs, most_staff(floor), Deadline(600)).solve(jobs.able).bound <= takt


@given(floors(), st.sampled_from([1, 1.05, 1.3]))
def test_no_bound_cuts_off_the_fewest_moves(floor, slack):
    floor = replace(floor, objectives=("takt",), limits={}, tolerance=Fraction(0))
    if not floor.today or (shortest := optimum(floor)) is None:
        return
    takt = Fraction(shortest[0] * slack * (1 + 1e-6))
    floor = replace(floor, objectives=("moves",), limits={"takt": takt})
    jobs = Jobs(floor)
    assert Counting(jobs).least("moves", floor, takt / jobs.unit) <= optimum(floor)[0]


def test_each_slow_team_needs_a_move_of_its_own():
    today = frozenset({(0, 0), (0, 1), (1, 2), (1, 3), (2, 4), (3, 5)})
    floor = alike([2, 2, 2, 2, 1, 1], 4, today=today)
    jobs = Jobs(floor)
    assert [Counting(jobs).least("moves", floor, takt / jobs.unit) for takt in (4, 3)] == [0, 2]


def test_mending_makes_up_for_the_absent_with_few_moves():
    """One operator an operation, and three of the sixty have gone."""
    random = Random(60)
    times = [random.randint(40, 100) for _ in range(60)]
    floor = alike(times, 57, today=frozenset((n, n) for n in range(57)))
    jobs = Jobs(floor)
    mending = Mending(jobs, floor, np.random.default_rng(0), Deadline(600))
    assert any(mending.step(100 / jobs.unit, 6) for _ in range(30))
    found = verified(jobs, floor, mending.plan)
    assert found.measures["takt"] <= 100
    assert found.measures["moves"] <= 6


def test_a_takt_that_is_met_exactly_is_not_lost_to_rounding():
    floor = alike([3, 3, 1], 9, objectives=("operators",), limits={"takt": Fraction(7, 3)})
    best = searched(floor).best
    assert (best.measures["operators"], best.measures["takt"]) == (3, Fraction(7, 3))


def test_a_takt_that_is_missed_by_a_hair_is_not_taken():
    limit = Fraction(7, 3) - Fraction(1, 10**11)
    best = searched(alike([3, 3, 1], 9, objectives=("operators",), limits={"takt": limit}), 1).best
    assert best.measures["operators"] == 4


@pytest.mark.parametrize("count", [30, 120])
def test_operators_who_are_alike_share_the_work_evenly(count):
    random = Random(count)
    times = [random.randint(15, 120) for _ in range(count)]
    incumbent = searched(alike(times, count + 3, objectives=("takt",)))
    assert incumbent.best.measures["takt"] <= Fraction(sum(times), count + 3) * (1 + 3e-5)
    assert incumbent.goal.is_proved


def test_with_no_time_nothing_is_claimed():
    incumbent = searched(alike([3, 3, 1], 2), 0)
    assert not incumbent.is_infeasible
    assert not any(goal.is_proved for goal in incumbent.goals)


def test_a_bound_that_an_allocation_refutes_is_a_fault():
    incumbent = searched(alike([1, 1], 2, objectives=("takt",)))
    with pytest.raises(RuntimeError, match="refutes"):
        incumbent.prove(1.5)
