"""Every rule of a layout as arrays, and how far an arrangement of tasks is from keeping one."""

from typing import NamedTuple

import numpy as np

from rulelang import logic
from stationsearch.kernel import Floats, Ints, inner
from stationsearch.layout import Layout, adjacency, ints

# A task's key is its station, shifted by this, plus its rank there. Keys give the order of work.
RANK_BITS = 32

_BEFORE, _AT, _WITHIN, _NOT, _ALL, _ANY, _ONE = range(7)
_JOINS = {logic.AllOf: _ALL, logic.AnyOf: _ANY, logic.OneOf: _ONE}
# A broken test costs 1, and this for each station that it misses by, to show the way to a mend.
_COST_OF_DISTANCE = 0.25

Instruction = tuple[int, int, int, int]


class Rules(NamedTuple):
    """Formulas in postfix: first the hard ones, then the wishes, then the conditions of times."""

    predecessor_start: Ints
    predecessors: Ints
    successor_start: Ints
    successors: Ints
    code_start: Ints
    code: Ints
    watch_start: Ints
    watched: Ints
    """For each task, the formulas that name it."""
    first_wish: int
    first_time_rule: int
    wish_weight: Ints
    timed_task: Ints
    time_rule_start: Ints
    time_rule_time: Ints
    declared_time: Ints


class Limits(NamedTuple):
    """What counts in a station besides its load."""

    apply: bool
    variance: Floats
    z: float
    machine: Ints
    most_machines: int
    amounts: Ints
    most_amounts: Ints
    line: Ints


def rules_of(layout: Layout) -> Rules:
    size = len(layout)
    time_rules = sorted(layout.time_rules, key=lambda rule: rule[0])
    formulas: list[tuple[int | None, logic.Formula]] = [*layout.conditions]
    formulas += [(None, test) for test in layout.tests]
    first_wish = len(formulas)
    formulas += [(None, logic.AllOf(tuple(tests))) for tests, _ in layout.wishes]
    first_time_rule = len(formulas)
    formulas += [(task, condition) for task, condition, _ in time_rules]

    code: list[Instruction] = []
    code_start, watches = [0], set()
    for number, (owner, formula) in enumerate(formulas):
        _write(formula, owner or 0, code)
        code_start.append(len(code))
        watches |= {
            (task, number) for task in (*logic.tasks_in(formula), owner) if task is not None
        }
    return Rules(
        *adjacency({(later, earlier) for earlier, later in layout.arcs}, size),
        *adjacency(layout.arcs, size),
        ints(code_start),
        np.array(code, np.int64).reshape(-1, 4),
        *adjacency(watches, size),
        first_wish=first_wish,
        first_time_rule=first_time_rule,
        wish_weight=ints(weight for _, weight in layout.wishes),
        timed_task=ints(task for task, _, _ in time_rules),
        time_rule_start=adjacency([(task, 0) for task, _, _ in time_rules], size)[0],
        time_rule_time=ints(time for _, _, time in time_rules),
        declared_time=layout.declared_times,
    )


def limits_of(layout: Layout) -> Limits:
    return Limits(
        apply=layout.limits_stations or "machines" in layout.problem.objectives,
        variance=layout.variances,
        z=layout.problem.z,
        machine=layout.machines,
        most_machines=layout.most_machines,
        amounts=layout.amounts,
        most_amounts=layout.most_amounts,
        line=layout.lines,
    )


def _write(formula: logic.Formula, owner: int, code: list[Instruction]) -> None:
    match formula:
        case logic.Finished(task):
            code.append((_BEFORE, task, owner, 0))
        case logic.Before(task, other):
            code.append((_BEFORE, task, other, 0))
        case logic.At(task, first, last):
            code.append((_AT, task, first - 1, last - 1))
        case logic.Within(task, other, distance):
            code.append((_WITHIN, task, other, distance))
        case logic.Not(item):
            _write(item, owner, code)
            code.append((_NOT, 1, 0, 0))
        case _:
            for item in formula.items:
                _write(item, owner, code)
            code.append((_JOINS[type(formula)], len(formula.items), 0, 0))


@inner
def shortfall(rules: Rules, formula: int, key: Ints, stack: Floats) -> float:
    """0 where the formula holds; else 1 or more."""
    top = 0
    for step in range(rules.code_start[formula], rules.code_start[formula + 1]):
        operation, first = rules.code[step, 0], rules.code[step, 1]
        second, third = rules.code[step, 2], rules.code[step, 3]
        if operation <= _WITHIN:
            station = key[first] >> RANK_BITS
            if operation == _AT:
                missed = max(second - station, station - third)
            elif operation == _WITHIN:
                missed = abs(station - (key[second] >> RANK_BITS)) - third
            else:
                missed = (key[first] >= key[second]) * (1 + station - (key[second] >> RANK_BITS))
            cost = 1 + _COST_OF_DISTANCE * (missed - 1) if missed > 0 else 0.0
        else:
            top -= first
            total, least, true_items = 0.0, np.inf if first else 1.0, 0
            for item in range(top, top + first):
                total += stack[item]
                least = min(least, stack[item])
                true_items += stack[item] == 0
            if operation == _NOT:
                cost = float(true_items)
            elif operation == _ALL:
                cost = total
            else:
                cost = 1.0 if operation == _ONE and true_items > 1 else least
        stack[top] = cost
        top += 1
    return float(stack[0])
