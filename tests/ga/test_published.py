import numpy as np
import pytest
from hypothesis import given

import taktline
from ga import classic, flexible
from ga.crossover import order_crossover
from stationsearch.run.method import Options
from taktline import InputError, PenaltyEvaluator
from tests.brute_force import (
    GARMENT_RULES,
    LINE_LIMITS,
    STATION_RULES,
    all_but,
    drafts,
    judge,
)
from tests.support import case

CLASSIC_RULES = all_but("routes", "prefer", *LINE_LIMITS)


def test_order_crossover_keeps_a_stretch_and_fills_in_from_the_left():
    mother, father = [0, 1, 2, 3, 4, 5, 6, 7, 8], [4, 6, 3, 8, 0, 2, 5, 1, 7]
    parents = np.array([mother, father])
    children = order_crossover(parents, parents[::-1], np.array([2, 2]), np.array([6, 6]))
    assert children.tolist() == [[6, 8, 2, 3, 4, 5, 0, 1, 7], [1, 4, 3, 8, 0, 2, 5, 6, 7]]


@given(drafts(CLASSIC_RULES, needs_cycle=True))
def test_classic_claims_nothing_false(draft):
    options = {"population": 30, "generations": 3}
    result = taktline.solve(taktline.parse(draft.text), method="ga-classic", **options)
    judge(draft, result, exact=False)


@given(drafts(("and", "machines", "strain", *GARMENT_RULES), needs_cycle=True))
def test_flexible_balances_every_line_that_can_be(draft):
    result = taktline.solve(taktline.parse(draft.text), method="ga-flexible")
    judge(draft, result, exact=False)
    if not draft.confidence:
        assert bool(result.stations) == (draft.optimum() is not None)


@given(drafts(("and", *STATION_RULES), needs_cycle=True))
def test_flexible_keeps_the_limits(draft):
    judge(draft, taktline.solve(taktline.parse(draft.text), method="ga-flexible"), exact=False)


def test_classic_has_the_published_parameters_unless_told_otherwise():
    assert classic.Parameters.of(Options()) == classic.Parameters(1000, 1000, 0.5, 0.25, 8, 2)
    assert classic.Parameters.of(Options(elites=0, mutation_rate=0)).elites == 0


def test_classic_stops_at_fitness_zero_on_the_jeans():
    result = taktline.solve(case("jeans.rules"), method="ga-classic", time_limit=60)
    history = result.fitness_history
    assert (result.operators, result.cycle, history[-1]) == (4, 1.75, 0)
    assert min(history[:-1]) > 0
    assert list(history) == sorted(history, reverse=True)


def test_classic_starts_a_long_line_from_the_largest_candidate_rule():
    result = taktline.solve(case("shorts.rules"), method="ga-classic", generations=1, population=9)
    assert result.operators <= 29
    assert len(result.fitness_history) == 2


def test_classic_gives_no_balance_in_which_tasks_support_each_other_in_a_circle():
    path = case("circular-support.rules")
    assert taktline.solve(path, method="ga-classic", generations=20).operators == 3


def test_classic_without_operators_never_improves():
    options = {"crossover_rate": 0, "mutation_rate": 0, "generations": 5, "population": 5}
    result = taktline.solve(case("jeans.rules"), method="ga-classic", **options)
    assert result.fitness_history == (result.fitness_history[0],) * 6


@pytest.mark.parametrize("method", ["ga-classic", "ga-flexible"])
def test_a_seed_repeats_a_run(method):
    def run(seed):
        options = {"population": 20, "generations": 5, "seed": seed}
        result = taktline.solve(case("back-pocket-unbounded.rules"), method=method, **options)
        return result.fitness_history, result.balance

    assert run(1) == run(1)
    assert len({run(seed) for seed in range(4)}) > 1


def test_flexible_needs_six_operators_for_519_back_pockets():
    # Gürsoy (2015), table 3.
    result = taktline.solve(case("back-pocket.rules"), method="ga-flexible")
    assert result.operators == result.fitness_history[-1] == 6


def test_flexible_stops_once_the_best_has_stood_for_as_many_generations_as_tasks():
    text = "cycle 10\ntask A 6\ntask B 6\ntask C 3\ntask D 3\nA -> B -> C -> D"
    result = taktline.solve(taktline.parse(text), method="ga-flexible")
    assert result.fitness_history == (3,) * 5


def test_flexible_tasks_reach_every_place_between_their_bounds_and_no_other():
    problem, chance = taktline.load(case("back-pocket.rules")), np.random.default_rng(0)
    bounds = flexible.TaskBounds(problem)
    assert sorted(problem.names(bounds.flexible)) == ["3", "4"]
    created = [bounds.random_order(chance) for _ in range(600)]
    moved = [bounds.with_one_moved(order, chance) for order in created]
    for orders in (created, moved):
        assert not PenaltyEvaluator(problem).score(orders).violations.any()
        # Three gaps for task 3 and four for task 4; in the two that they share, either goes first.
        assert len({order.tobytes() for order in orders}) == 3 * 4 + 2


@pytest.mark.parametrize(
    ("method", "name", "rule"),
    [
        ("ga-classic", "routes.rules", "choose"),
        ("ga-classic", "prefer.rules", "prefer"),
        ("ga-classic", "fixed-stations.rules", "stations 3"),
        ("ga-flexible", "jeans.rules", "R3"),
        ("ga-flexible", "placement.rules", "placement.rules:"),
        ("ga-flexible", "fixed-stations.rules", "needs a cycle"),
    ],
)
def test_refuses_by_name_what_it_cannot_honour(method, name, rule):
    with pytest.raises(InputError, match=rule):
        taktline.solve(case(name), method=method)


@pytest.mark.parametrize("method", ["ga-classic", "ga-flexible"])
def test_refuses_a_population_that_would_not_fit_in_memory(method):
    with pytest.raises(InputError, match="too large"):
        taktline.solve(case("shorts.rules"), method=method, population=10**9)
