import random

import pytest
from hypothesis import given

import taktline
from ga.history import MOST_GENERATIONS_KEPT, record_generation
from ga.memetic import Evolution
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from tests.brute_force import GARMENT_RULES, drafts, judge
from tests.support import Stepping, balance_of, case


def reaches(problem, optimum, effort, **options):
    incumbent = Stepping(problem, optimum)
    evolution = Evolution(incumbent, Options(**options))
    for _ in range(int(effort / 0.001)):
        if incumbent.reached() == len(optimum) or incumbent.is_over:
            break
        evolution.advance(0.001)
    return incumbent.reached() == len(optimum)


def finds_the_optimum(draft):
    problem = taktline.parse(draft.text)
    if optimum := draft.optimum():
        return reaches(problem, optimum, effort=1)
    incumbent = Incumbent(problem, Clock(1e9))
    Evolution(incumbent, Options()).advance(0.005)
    return incumbent.best is None


@given(drafts())
def test_finds_the_optimum_of_small_lines_in_the_whole_language(draft):
    assert finds_the_optimum(draft)


@given(
    drafts(("and", "or", "zoning", "takes", "limits", *GARMENT_RULES)).filter(lambda d: d.crew > 1)
)
def test_finds_the_optimum_with_crews(draft):
    assert finds_the_optimum(draft)


@given(drafts(most_tasks=4))
def test_claims_nothing_false(draft):
    options = {"generations": 1, "population": 2, "workers": 1}
    judge(draft, taktline.solve(taktline.parse(draft.text), method="ga", **options), exact=False)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("shorts.rules", [27]),
        ("shorts-or.rules", [26]),
        ("jeans-zoning.rules", [4, 0, 1.9]),
        ("circular-support.rules", [3, 0, 9]),
        ("empty-station.rules", [3, 0, 3]),
        ("prefer.rules", [3, 6, 9]),
        ("back-pocket.rules", [6, 0, 104]),
        ("parallel-lines.rules", [5, 0, 8]),
        ("confidence-97.rules", [2, 0, 68.6536]),
        ("fixed-stations.rules", [9, 0, 3]),
    ],
)
def test_reaches_the_known_optimum(name, optimum):
    assert reaches(taktline.load(case(name)), optimum, effort=5)


@pytest.mark.parametrize(
    ("rules", "stations"),
    [("B at 5000", 5000), ("not A within 30 of B\nnot B within 30 of C", 63)],
)
def test_leaves_as_many_stations_empty_as_the_rules_call_for(rules, stations):
    problem = taktline.parse(f"cycle 5\ntask A 1\ntask B 1\ntask C 1\nA -> B -> C\n{rules}")
    assert reaches(problem, [stations], effort=5)


def test_keeps_an_exact_fit_with_the_largest_times():
    text = "cycle 999999999999.999\ntask A 999999999999.998\ntask B 0.001\ntask C 0.001"
    assert reaches(taktline.parse(text), [2, 0, 999999999999.998], effort=1)


def test_works_with_no_time_at_all():
    problem = taktline.parse("stations 3\ntask A 0\ntask B 0\ntask C 0\napart A, B\nA at 2")
    assert reaches(problem, [0, 0, 2], effort=1)


def course(slices, seed=0):
    incumbent = Incumbent(taktline.load(case("shorts.rules"), minimize="smoothness"), Clock(1e9))
    evolution = Evolution(incumbent, Options(seed=seed, generations=2, population=4))
    while not evolution.is_finished:
        evolution.advance(slices())
    return incumbent.best.balance, len(incumbent.found_after)


def test_a_run_repeats_however_it_is_sliced_and_differs_with_the_seed():
    chance = random.Random(1)
    assert course(lambda: 10) == course(lambda: chance.random() / 100) != course(lambda: 10, seed=1)


def test_builds_on_the_balance_of_another_method():
    # Too many exact places for so short a run to find alone. Only the last task is free.
    names = [f"T{number}" for number in range(30)]
    rules = [f"task {name} 1" for name in names]
    tests = [f"{name} at {7 * number + 1}" for number, name in enumerate(names[:-1])]
    problem = taktline.parse("\n".join([*rules, "cycle 2", f"not not ({' and '.join(tests)})"]))
    stations = [[names[number // 7]] if number % 7 == 0 else [] for number in range(7 * 29 + 1)]
    incumbent = Incumbent(problem, Clock(1e9))
    incumbent.offer(balance_of(problem, stations), "cp")
    Evolution(incumbent, Options(population=1)).advance(0.5)
    assert (incumbent.found_by, incumbent.best.score[0]) == ("ga", 7 * 28 + 1)


def test_islands_share_one_answer_and_one_history():
    result = taktline.solve(case("shorts.rules"), method="ga", workers=3, generations=3)
    assert len(result.fitness_history) == 3
    assert sorted(result.fitness_history, reverse=True) == list(result.fitness_history)
    assert result.fitness_history[-1] >= result.operators >= 27
    assert result.status == "feasible"


def test_a_long_history_ends_with_the_latest_generation():
    incumbent = Incumbent(taktline.load(case("jeans.rules")), Clock(1))
    for fitness in range(MOST_GENERATIONS_KEPT + 5):
        record_generation(incumbent, fitness)
    assert incumbent.fitness_history[-2:] == [MOST_GENERATIONS_KEPT - 2, MOST_GENERATIONS_KEPT + 4]
