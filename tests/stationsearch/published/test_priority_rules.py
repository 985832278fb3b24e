import pytest
from hypothesis import given

import taktline
from stationsearch.greedy.task_rules import TaskRules
from stationsearch.greedy.weights import positional_weights
from tests.brute_force import LINE_LIMITS, all_but, drafts, judge
from tests.stationsearch.published.direct import run_directly

METHODS = ["rpw", "largest"]
FORK = "cycle 10\ntask A 2\ntask B 7\ntask C 6\ntask D 3\ntask E 1\nA -> (C, D) -> E\n"


def stations(text, method):
    result = taktline.solve(taktline.parse(text), method=method)
    return [("".join(station.tasks), station.operators) for station in result.stations]


def weights(text):
    problem = taktline.parse(text)
    found = positional_weights(TaskRules(problem, frozenset(range(len(problem.tasks)))))
    return {problem.tasks[task].name: weight for task, weight in found.items()}


@pytest.mark.parametrize("method", METHODS)
@given(draft=drafts(all_but(*LINE_LIMITS), most_tasks=4))
def test_a_balance_is_valid_and_claims_nothing_false(method, draft):
    judge(draft, run_directly(taktline.parse(draft.text), method), exact=False)


@pytest.mark.parametrize("method", METHODS)
@given(
    draft=drafts(("and", "or", "crew", "confidence", "lines", "machines", "strain"), most_tasks=4)
)
def test_without_placement_rules_and_limits_there_is_no_dead_end(method, draft):
    result = run_directly(taktline.parse(draft.text), method)
    if not result.stations and not (draft.when_needed and draft.confidence):
        assert draft.optimum() is None


def test_a_positional_weight_counts_each_follower_once():
    assert weights(FORK) == {"A": 12, "B": 7, "C": 7, "D": 4, "E": 1}


def test_a_task_weighs_what_it_may_support():
    assert weights("task A 1\ntask B 2\ntask C 4\nA or B -> C") == {"A": 5, "B": 6, "C": 4}


def test_rpw_takes_the_heaviest_task_that_fits():
    assert stations(FORK, "rpw") == [("AB", 1), ("CDE", 1)]


def test_largest_takes_the_longest_task_that_fits():
    assert stations(FORK, "largest") == [("BA", 1), ("CDE", 1)]


@pytest.mark.parametrize(("cycle", "expected"), [(75, ["AB"]), (67, ["A", "B"])])
def test_largest_leaves_the_margin_of_the_probabilistic_technique(cycle, expected):
    # Eryuruk's first station: 61.9 + 0.84 * 7.11 = 67.9.
    text = f"cycle {cycle}\nconfidence 80%\ntask A 55.3 sd 7.1\ntask B 6.6 sd 0.4\nA -> B"
    assert [tasks for tasks, _ in stations(text, "largest")] == expected


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("crew", ["3", "3 when needed"])
def test_a_long_task_brings_its_operators_to_the_open_station(method, crew):
    text = f"cycle 75\noperators per station {crew}\ntask A 46.3\ntask B 95.8\nA -> B"
    assert stations(text, method) == [("AB", 2)]


@pytest.mark.parametrize("method", METHODS)
def test_with_a_number_of_stations_the_cycle_is_shortened(method):
    text = "stations 3\n" + "".join(f"task {name} 4\n" for name in "ABCDEF")
    result = taktline.solve(taktline.parse(text), method=method)
    assert (result.status, result.cycle) == ("optimal", 8)


@pytest.mark.parametrize("method", METHODS)
def test_a_wish_that_costs_nothing_is_met(method):
    text = "cycle 10\ntask A 5\ntask B 5\ntask C 5\ntask D 5\nprefer A with D"
    assert stations(text, method) == [("AD", 1), ("BC", 1)]
