import json
from statistics import NormalDist
from threading import Thread
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from cpmodel import cp
from cpmodel.style import Style
from cpmodel.tactics import Tactic
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from tests.brute_force import drafts, judge
from tests.cpmodel.drafts import circles, fifth, half, huge_ticks, judge_exactly, wide_placements
from tests.support import case

EXPECTED = json.loads(case("expected.json").read_text())


def only(style, search):
    return patch("cpmodel.tactics.tactics", return_value=[Tactic(style, search, 1)])


def solve(source, **options):
    return taktline.solve(source, method="cp", **{"workers": 1, "time_limit": 60} | options)


@pytest.mark.parametrize("name", EXPECTED)
def test_the_cases_reach_their_values(name):
    # The first balance would settle some of them with no solver at all.
    with patch("cpmodel.cp.offer_first_balance"):
        result = solve(case(name), minimize=list(EXPECTED[name]))
    assert result.status == "optimal"
    values = {objective.name: objective.value for objective in result.objectives}
    assert values == pytest.approx(EXPECTED[name], abs=1e-3)


@half
@given(drafts())
def test_it_agrees_with_brute_force(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@fifth
@given(circles())
def test_or_rules_cannot_support_each_other_in_a_circle(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@fifth
@given(wide_placements())
def test_rules_get_the_empty_stations_that_they_call_for(draft):
    judge(draft, solve(taktline.parse(draft.text)))


@fifth
@given(huge_ticks())
def test_one_tick_in_trillions_counts(draft):
    judge_exactly(draft, solve(taktline.parse(draft.text)))


@fifth
@given(drafts(), st.sampled_from(["free", "filling"]))
def test_the_cumulative_form_agrees_with_brute_force(draft, search):
    # This form is for finding balances: it is slow to close the last thousandth of a root.
    is_exact = not (draft.confidence and {"cycle", "smoothness"} & set(draft.minimize))
    with only(Style(most_booleans=0), search):
        result = solve(taktline.parse(draft.text), time_limit=60 if is_exact else 0.2)
    judge(draft, result, is_exact)


@fifth
@given(drafts(most_tasks=4))
def test_a_coarse_grid_changes_no_answer(draft):
    with only(Style(finest=5), "free"):
        judge(draft, solve(taktline.parse(draft.text)))


@pytest.mark.parametrize(("sd", "operators"), [("1.999999999", 1), ("2.000000001", 2)])
def test_confidence_is_judged_to_the_last_decimal(sd, operators):
    cycle = 10 + NormalDist().inv_cdf(0.95) * 2
    text = f"cycle {cycle:.9f}\nconfidence 95%\ntask A 4 sd {sd}\ntask B 6\nminimize operators"
    # The rule keeps the first balance and the formulas from settling it.
    result = solve(taktline.parse(f"{text}\nB before A"))
    assert (result.status, result.objectives[0].value) == ("optimal", operators)


def test_a_task_can_be_sent_to_the_last_station_there_is():
    text = "cycle 5\ntask A 3\ntask B 3\nA at 20000\nnot A within 19998 of B\nminimize stations"
    result = solve(taktline.parse(text))
    assert result.status == "optimal"
    assert (result.stations[0].tasks, result.stations[19999].tasks) == (("B",), ("A",))


@pytest.mark.parametrize("workers", [1, 2])
def test_any_number_of_workers_proves_the_shorts(workers):
    result = solve(case("shorts-or.rules"), workers=workers)
    assert (result.status, result.objectives[0].value) == ("optimal", 26)


def test_one_worker_and_one_seed_repeat():
    first, second = (solve(case("shorts.rules"), seed=7).balance for _ in range(2))
    assert first == second


def test_an_effort_ends_the_work_and_repeats():
    problem = taktline.load(case("shorts.rules"), minimize="machines")
    first, second = (Incumbent(problem, Clock(60)) for _ in range(2))
    for incumbent in (first, second):
        offer_first_balance(incumbent, "first")
        cp.work_on_goal(incumbent, Options(), 0.05, method="mine")
        assert not incumbent.is_over
    assert first.found_by == "mine"
    assert first.best.balance == second.best.balance


def test_work_ends_when_the_goal_is_settled_elsewhere():
    problem = taktline.load(case("shorts.rules"), minimize="machines, smoothness")
    incumbent = Incumbent(problem, Clock(60))
    offer_first_balance(incumbent, "first")
    worker = Thread(target=cp.work_on_goal, args=(incumbent, Options(), None))
    with patch.object(incumbent, "offer_if_valid", return_value=False) as offer:
        worker.start()
        while worker.is_alive() and not offer.called:
            incumbent.wait(0.01)
        incumbent.raise_bound((), incumbent.goal().value)
        worker.join()
    assert not incumbent.is_over


def test_a_model_that_is_too_large_is_given_up():
    with patch("cpmodel.builder._MOST_ITEMS", 0), patch("cpmodel.cp.offer_first_balance"):
        result = solve(case("shorts.rules"), time_limit=60, workers=2)
    assert result.status == "unknown"
    assert result.seconds < 60
