"""A two-sided line as the arrays that its kernels read."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from rulelang import logic
from rulelang.constraints import OwnLimit
from rulelang.task import NO_LABEL, machine_labels
from stationsearch.instance import Instance
from stationsearch.jit.arrays import adjacency, ints
from stationsearch.jit.kernel import Bits, Ints

FINISHED, AT, WITHIN, BEFORE, NOT, ALL, ANY, ONE = range(8)
HARD = -1


class SidedLine(NamedTuple):
    """The tasks and rules of an instance, seen from one end of the line."""

    times: Ints
    sides: Ints
    successor_start: Ints
    successors: Ints
    formula_start: Ints
    """Formula `i` is `nodes[start[i]:start[i + 1]]`: the tasks' conditions, then the tests."""
    nodes: Ints
    """In postfix order, each a kind and three numbers. A connective has its count of items."""
    has_alternatives: Ints
    costs: Ints
    """For each test, the weight of its preference, or `HARD`."""
    test_start: Ints
    tests: Ints
    """The hard tests that name each task, as formulas."""
    amounts: Ints
    most_amounts: Ints
    labels: Ints
    most_labels: Ints
    machines: Ints
    owned: Ints
    """The most machines of each type."""
    hashes: Bits


def sided_line(instance: Instance, backward: bool) -> SidedLine:
    problem, size = instance.problem, len(instance)
    assert problem.two_sided
    arcs = directed_arcs(instance, backward)
    needs: list[list[logic.Formula]] = [[] for _ in range(size)]
    for task, condition in [*((b, logic.Finished(a)) for a, b in arcs), *instance.conditions]:
        needs[task].append(condition)
    preferences = [logic.AllOf(preference.tests) for preference in instance.preferences]
    formulas = [*(logic.AllOf(tuple(own)) for own in needs), *instance.tests, *preferences]
    nodes = [list(_postfix(formula)) for formula in formulas]
    named = [(t, f) for f, test in enumerate(instance.tests, size) for t in logic.tasks_in(test)]
    with_alternatives = {task for task, _ in instance.conditions}
    machines = machine_labels(problem.tasks)
    most = {limit.machine: limit.most for limit in problem.all(OwnLimit)}
    types = {
        label: task.machine or ""
        for label, task in zip(machines, problem.tasks, strict=True)
        if label != NO_LABEL
    }
    return SidedLine(
        instance.declared_times,
        ints(problem.two_sided.sides[task] for task in instance.tasks),
        *adjacency(arcs, size),
        np.cumsum([0, *map(len, nodes)], dtype=np.int64),
        np.array([node for own in nodes for node in own], np.int64).reshape(-1, 4),
        ints(task in with_alternatives for task in range(size)),
        ints([*[HARD] * len(instance.tests), *(each.weight for each in instance.preferences)]),
        *adjacency(named, size),
        instance.amounts,
        instance.most_amounts,
        instance.labels,
        instance.most_labels,
        ints(machines[task] for task in instance.tasks),
        ints(min(most.get(machine, size), size) for machine in types.values()),
        np.random.SeedSequence(0).generate_state(size, np.uint64).astype(np.uint64),
    )


def directed_arcs(instance: Instance, backward: bool) -> list[tuple[int, int]]:
    return sorted((b, a) if backward else (a, b) for a, b in instance.arcs)


def _postfix(formula: logic.Formula) -> Iterator[tuple[int, int, int, int]]:
    match formula:
        case logic.Finished(task):
            yield FINISHED, task, 0, 0
        case logic.At(task, first, last):
            yield AT, task, first, last
        case logic.Within(task, other, distance):
            yield WITHIN, task, other, distance
        case logic.Before(task, other):
            # Only `at last` is spelled out with this, and for that stations decide.
            yield BEFORE, task, other, 0
        case logic.Not(item):
            yield from _postfix(item)
            yield NOT, 1, 0, 0
        case logic.AllOf(items) | logic.AnyOf(items) | logic.OneOf(items):
            for item in items:
                yield from _postfix(item)
            kinds = {logic.AllOf: ALL, logic.AnyOf: ANY, logic.OneOf: ONE}
            yield kinds[type(formula)], len(items), 0, 0
        case _:
            raise TypeError(f"{formula} should have been spelled out")
