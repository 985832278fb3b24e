import json
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import taktline
from rulelang.constraints import Constraint
from rulelang.figures import Figures, in_user_terms
from rulelang.objectives import Objective
from rulelang.verifier import is_valid, violations
from taktline import InputError, PenaltyEvaluator
from tests.brute_force import drafts, random_balance
from tests.support import balance_of, case

THESIS_ORDER = [2, 4, 3, 1, 8, 12, 9, 6, 5, 11, 7, 10]


def evaluated(evaluator, stations, crews):
    numbers = [number for number, tasks in enumerate(stations, 1) for _ in tasks]
    order = [task for tasks in stations for task in tasks]
    return evaluator.evaluate(order, numbers, [crews[number - 1] for number in numbers])


@pytest.mark.parametrize("precedence", ["order", "stations"])
def test_the_worked_example_of_the_thesis(precedence):
    found = PenaltyEvaluator(case("jeans.rules"), precedence=precedence).evaluate(THESIS_ORDER)
    assert found.violations == 3
    assert found.fitness == pytest.approx(6000.15, abs=1e-9)
    assert [(rule.rule, rule.task, rule.amount) for rule in found.broken] == [
        ("R1", "3", 1),
        ("R6", "8", 2),
        ("R10", "12", 2),
    ]
    assert [len(tasks) for tasks in found.stations] == [3, 3, 3, 3]
    assert json.loads(json.dumps(found.to_dict()))["objectives"]["cycle"] == 1.9


def test_only_the_thesis_accepts_any_order_inside_a_station():
    table_6_3 = "10 4 2 1 3 5 9 6 7 11 8 12"
    stations = [1, 1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 4]
    by_stations = PenaltyEvaluator(case("jeans.rules"), precedence="stations")
    assert by_stations.evaluate(table_6_3, stations).fitness == 0
    by_order = PenaltyEvaluator(case("jeans.rules")).evaluate(table_6_3, stations)
    assert [rule.rule for rule in by_order.broken] == ["R2", "R8"]


def test_the_fitness_of_a_valid_order_counts_the_spread_of_the_loads():
    evaluator = PenaltyEvaluator(taktline.parse("cycle 5\ntask A 3\ntask B 5\ntask C 4"))
    assert evaluator.evaluate("A B C").fitness == pytest.approx(0.2 * (5 / 3) ** 0.5 + 1)


@given(drafts(most_tasks=6), st.integers(0, 2**32))
def test_names_the_rules_that_the_verifier_does(draft, seed):
    chance, problem = random.Random(seed), taktline.parse(draft.text)
    evaluator = PenaltyEvaluator(problem)
    for _ in range(12):
        stations, crews = random_balance(chance, draft)
        crews = [crew if tasks else 1 for tasks, crew in zip(stations, crews, strict=True)]
        found = evaluated(evaluator, stations, crews)
        figures = Figures(problem, balance_of(problem, stations, crews))
        assert (found.penalty == 0) == (draft.values(stations, crews) is not None)
        broken = {
            violation.constraint.source.name
            if isinstance(violation.constraint, Constraint)
            else violation.flaw
            for violation in violations(figures)
        }
        assert {rule.rule for rule in found.broken} == broken
        assert found.violations == len(found.broken)
        assert found.penalty == pytest.approx(sum(rule.amount for rule in found.broken))
        values = {name: in_user_terms(problem, name, figures.value(name)) for name in Objective}
        assert found.objectives == pytest.approx(values)


@given(drafts(), st.integers(0, 2**32))
def test_next_fit_has_no_penalty_exactly_where_its_balance_is_valid(draft, seed):
    chance, problem = random.Random(seed), taktline.parse(draft.text)
    evaluator = PenaltyEvaluator(problem)
    orders = [list(chain(*random_balance(chance, draft)[0])) for _ in range(8)]
    rows = [[*evaluator.encode(order), *[-1] * (6 - len(order))] for order in orders]
    scores = evaluator.score(np.array(rows, np.int8))
    for row, order in enumerate(orders):
        found = evaluator.evaluate(order)
        balance = balance_of(problem, found.stations, found.operators)
        assert list(problem.names(balance.order)) == order
        assert (found.penalty == 0) == is_valid(problem, balance)
        assert (scores.penalty[row], scores.fitness[row]) == (found.penalty, found.fitness)


def test_says_by_how_much_in_the_users_units():
    text = """unit min
        cycle 1
        strain per station 1.5
        machines per station 1
        d: A at 4
        e: choose (C, D) xor E
        task A 0.75 strain 1 machine x
        task B 0.5 strain 1.25 machine y
        task C 1
        task D 1
        task E 1
        task F 1"""
    found = PenaltyEvaluator(taktline.parse(text)).evaluate("A B C", [1, 1, 2])
    assert {(rule.amount, rule.unit, rule.text) for rule in found.broken} == {
        (0.25, "min", "cycle 1"),
        (0.75, "strain", "strain per station 1.5"),
        (1, "machines", "machines per station 1"),
        (3, "stations", "d: A at 4"),
        (1, "tasks", "e: choose (C, D) xor E"),
        (1, "tasks", "Every task that no choice names is performed"),
    }


def test_finds_what_is_wrong_with_the_shape_of_an_order():
    evaluator = PenaltyEvaluator(taktline.parse("cycle 5\ntask A 3\ntask B 3"))
    twice = evaluator.evaluate("A A A A A")
    assert [(rule.rule, rule.amount) for rule in twice.broken] == [
        ("missing-task", 1),
        ("repeated-task", 4),
    ]
    assert twice.stations == (("A",),)
    assert [rule.rule for rule in evaluator.evaluate("A B", [1, 1], [2, 2]).broken] == ["staffing"]
    assert evaluator.evaluate([]).penalty == 2


def test_decimals_are_exact():
    assert (
        PenaltyEvaluator(case("exact-decimals.rules")).score([[0, 1]]).objectives["stations"] == 1
    )


def test_with_no_cycle_an_order_gets_its_shortest():
    text = "stations 2\ntask A 4\ntask B 3\ntask C 2\ntask D 6"
    assert PenaltyEvaluator(taktline.parse(text)).evaluate("A B C D").objectives["cycle"] == 8


def test_a_long_task_brings_its_operators_to_the_open_station():
    # Gürsoy (2015), table 4.
    found = PenaltyEvaluator(case("back-pocket.rules")).evaluate("1 2 5 4 3 6 7 8 9 10 11")
    assert (found.penalty, found.operators) == (0, (1, 1, 1, 2, 1))
    assert found.stations[2:4] == (("4", "3", "6"), ("7", "8"))


def test_threads_share_an_evaluator_and_any_array_layout_will_do():
    evaluator = PenaltyEvaluator(case("shorts-or.rules"))
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(68), (9000, 1)), axis=1)
    frozen = orders.copy()
    frozen.flags.writeable = False
    with ThreadPoolExecutor() as threads:
        first, *others = threads.map(evaluator.score, [orders, np.asfortranarray(orders), frozen])
    assert all(np.array_equal(first.fitness, other.fitness) for other in others)
    assert first.fitness[-1] == evaluator.score(orders[-1:]).fitness[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[0, 12]],), "out of range"),
        (([[0, -2]],), "out of range"),
        (([[0.5, 1]],), "whole numbers"),
        (([0, 1],), "whole numbers"),
        (([[0, 1], [2]],), "differ in length"),
        (([[0, 1]], [[1]]), "differ in shape"),
        (([[0, 1]], [[2, 1]]), "out of order"),
        (([[0, 1]], [[0, 1]]), "out of order"),
        (([[0, 1]], [[1, 1]], [[1, 2]]), "one crew"),
        (([[0, 1]], [[1, 2]], [[1, 0]]), "one crew"),
        (([[0, 1]], None, [[1, 1]]), "without `stations`"),
    ],
)
def test_refuses_a_bad_population(arguments, message):
    with pytest.raises(InputError, match=message):
        PenaltyEvaluator(case("jeans.rules")).score(*arguments)


def test_refuses_what_it_cannot_judge():
    with pytest.raises(InputError, match="no task `13`"):
        PenaltyEvaluator(case("jeans.rules")).evaluate([1, 13])
    with pytest.raises(InputError, match="cannot be 'station'"):
        PenaltyEvaluator(case("jeans.rules"), precedence="station")
    with pytest.raises(InputError, match="Nothing limits"):
        PenaltyEvaluator(taktline.parse("task A 1")).evaluate("A")
