"""Compiles a `Problem` into the arrays of `ga.tables`."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import ceil, inf, lcm, nextafter
from typing import NamedTuple

import numpy as np

from ga import tables
from ga.tables import Rules
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.problem import Problem
from stationsearch.kernel import Floats, Record, Records

FLAWS = ("missing-task", "repeated-task", "staffing")
"""What can be wrong with a balance's shape. Their amounts follow those of the constraints."""

_EXACT = 2**53
_CONNECTIVES = {logic.AllOf: tables.ALL_OF, logic.AnyOf: tables.ANY_OF, logic.OneOf: tables.ONE_OF}


class _Check(NamedTuple):
    kind: int
    task: int
    rule: int
    value: int
    nodes: int
    nodes_end: int
    named: int
    named_end: int


def flattened(problem: Problem) -> Rules:
    return _Flattener(problem).rules()


def room_for(cycle: Fraction | float | None, largest_crew: int) -> Floats:
    """For each crew, the largest double within its time: a comparison with it is exact."""
    if cycle is None:
        return np.full(largest_crew + 1, inf)
    rooms = [crew * Fraction(cycle) for crew in range(largest_crew + 1)]
    return np.array([float(r) if float(r) <= r else nextafter(float(r), 0) for r in rooms])


class _Flattener:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._arcs: list[tuple[int, int, int, bool]] = []
        self._checks: list[_Check] = []
        self._nodes: list[tuple[int, int, int, int, int]] = []
        self._links: list[int] = []
        self._rule_of: dict[type, int] = {}
        self._attributes: list[tuple[int, int]] = []

    def rules(self) -> Rules:
        problem = self._problem
        for rule, constraint in enumerate(problem.constraints):
            self._add(rule, constraint)
        self._arcs.sort(key=lambda arc: arc[1])
        self._checks.sort(key=lambda check: check[:3])
        variances, variance_steps = _variances(problem)
        tasks = self._tasks(variances)
        shares = [limit.amounts for limit in problem.all(kinds.AttributeLimit)]
        limit = room_for(problem.cycle_limit, problem.largest_crew)
        return Rules(
            settings=self._settings(variance_steps),
            tasks=tasks,
            arcs=np.array(self._arcs, tables.ARC),
            checks=np.array([tuple(check) for check in self._checks], tables.CHECK),
            nodes=np.array(self._nodes, tables.NODE),
            links=np.array(self._links, np.int64),
            attributes=np.array(self._attributes, tables.ATTRIBUTE),
            shares=np.array(shares, np.int64).reshape(len(shares), len(tasks)).T.copy(),
            limit=limit,
            room=limit.copy(),
        )

    def _add(self, rule: int, constraint: kinds.Constraint) -> None:
        match constraint:
            case kinds.Precedence(task, condition):
                for part in logic.conjuncts(condition):
                    self._add_condition(rule, task, part)
            case kinds.TimeRule(task, condition, time):
                self._add_check(tables.TAKES, rule, [condition], task, time)
            case kinds.Placement(logic.Before(task, other)) if task != other:
                self._arcs.append((task, other, rule, False))
            case kinds.Placement(test):
                self._add_check(tables.PLACEMENT, rule, [test])
            case kinds.Preference(tests, weight):
                self._add_check(tables.PREFERENCE, rule, tests, value=weight)
            case kinds.Choice(routes):
                first = len(self._nodes)
                self._nodes += [(tables.ROUTE, 0, 0, *self._listed(sorted(r))) for r in routes]
                ranges = (first, len(self._nodes), *self._listed(sorted(constraint.tasks)))
                self._checks.append(_Check(tables.CHOICE, -1, rule, 0, *ranges))
            case kinds.AttributeLimit(most=most):
                self._attributes.append((min(most, tables.UNLIMITED), rule))
            case _:
                self._rule_of[type(constraint)] = rule

    def _add_condition(self, rule: int, task: int, condition: logic.Formula) -> None:
        match condition:
            case logic.Finished(before) if before not in self._problem.optional_tasks:
                self._arcs.append((before, task, rule, True))
            case logic.Not(logic.Finished(after)):
                self._arcs.append((task, after, rule, False))
            case _:
                self._add_check(tables.CONDITION, rule, [condition], task)

    def _add_check(
        self,
        kind: int,
        rule: int,
        formulas: Iterable[logic.Formula],
        task: int = -1,
        value: int = 0,
    ) -> None:
        first, count = len(self._nodes), 0
        named = dict.fromkeys([task] if task >= 0 else [])
        for formula in formulas:
            supports = kind == tables.CONDITION and logic.is_monotone(formula)
            self._add_nodes(formula, task, tables.SUPPORTS if supports else tables.FINISHED)
            if task < 0:
                self._nodes.append((tables.APPLIES, 0, 0, 0, 0))
            named |= dict.fromkeys(logic.tasks_in(formula))
            count += 1
        if count != 1:
            self._nodes.append((tables.ALL_OF, 0, 0, count, 0))
        ranges = (first, len(self._nodes), *self._listed(named))
        self._checks.append(_Check(kind, task, rule, value, *ranges))

    def _add_nodes(self, formula: logic.Formula, owner: int, finished: int) -> None:
        match formula:
            case logic.Finished(task):
                self._nodes.append((finished, task, owner, 0, 0))
            case logic.Before(task, other):
                self._nodes.append((tables.BEFORE, task, other, 0, 0))
            case logic.At(task, first, last):
                self._nodes.append((tables.AT, task, task, first, last))
            case logic.Within(task, other, distance):
                self._nodes.append((tables.WITHIN, task, other, 0, distance))
            case logic.Not(item):
                self._add_nodes(item, owner, finished)
                self._nodes.append((tables.NOT, 0, 0, 0, 0))
            case _:
                for item in formula.items:
                    self._add_nodes(item, owner, finished)
                self._nodes.append((_CONNECTIVES[type(formula)], 0, 0, len(formula.items), 0))

    def _listed(self, items: Iterable[int]) -> tuple[int, int]:
        first = len(self._links)
        self._links += items
        return first, len(self._links)

    def _tasks(self, variances: list[int]) -> Records:
        problem = self._problem
        numbers = np.arange(len(problem.tasks))
        tasks = np.zeros(len(numbers), tables.TASK)
        types: dict[str | None, int] = {None: -1}
        tasks["machine"] = [types.setdefault(t.machine, len(types) - 1) for t in problem.tasks]
        tasks["time"] = [task.time for task in problem.tasks]
        tasks["variance"] = variances
        tasks["is_optional"][list(problem.optional_tasks)] = True
        if lines := problem.one(kinds.ParallelLines):
            tasks["line"] = lines.line_of

        owners = [check.kind * (len(numbers) + 1) + check.task for check in self._checks]
        for field, keys, wanted in (
            ("arcs", [after for _, after, _, _ in self._arcs], numbers),
            ("conditions", owners, tables.CONDITION * (len(numbers) + 1) + numbers),
            ("takes", owners, tables.TAKES * (len(numbers) + 1) + numbers),
        ):
            tasks[field] = np.searchsorted(keys, wanted)
            tasks[f"{field}_end"] = np.searchsorted(keys, wanted, side="right")

        followers, watchers = defaultdict(list), defaultdict(list)
        for before, after, _, _ in self._arcs:
            followers[before].append(after)
        for index, check in enumerate(self._checks):
            for task in self._links[check.named : check.named_end]:
                watchers[task].append(index)
        for field, lists in (("followers", followers), ("watchers", watchers)):
            ranges = [self._listed(lists[task]) for task in range(len(numbers))]
            tasks[field], tasks[f"{field}_end"] = np.array(ranges).reshape(-1, 2).T
        return tasks

    def _settings(self, variance_steps: int) -> Record:
        problem = self._problem
        crew = problem.one(kinds.Crew)
        missing_rule, repeated_rule, staffing_rule = len(problem.constraints) + np.arange(3)
        values: dict[str, object] = {
            "has_cycle": problem.cycle_limit is not None,
            "has_takes": bool(problem.all(kinds.TimeRule)),
            "largest_crew": problem.largest_crew,
            "when_needed": bool(crew and crew.when_needed),
            "cycle_rule": self._rule_of.get(kinds.CycleLimit, 0),
            "crew_rule": self._rule_of.get(kinds.Crew, staffing_rule),
            "line_rule": self._rule_of.get(kinds.ParallelLines, 0),
            "missing_rule": missing_rule,
            "repeated_rule": repeated_rule,
            "z": problem.z,
            "variance_steps": variance_steps,
            "tick": problem.tick,
        }
        for noun, kind, limit in (
            ("station", kinds.StationLimit, problem.one(kinds.StationLimit)),
            ("operator", kinds.OperatorLimit, problem.one(kinds.OperatorLimit)),
            ("machine", kinds.MachineLimit, problem.one(kinds.MachineLimit)),
        ):
            values[f"most_{noun}s"] = limit.most if limit else tables.UNLIMITED
            values[f"{noun}_rule"] = self._rule_of.get(kind, 0)
        mixed = (kinds.MachineLimit, kinds.AttributeLimit, kinds.ParallelLines)
        values["has_mix"] = any(
            [problem.z, values["when_needed"], "machines" in problem.objectives]
            + [problem.all(kind) for kind in mixed]
        )
        settings = np.zeros(1, tables.SETTINGS)
        for field, value in values.items():
            settings[field] = value
        return settings[0]


def _variances(problem: Problem) -> tuple[list[int], int]:
    """Whole steps of variance, and the steps in one square tick.

    Sums of whole steps are exact, so a need comes out as the verifier's does, to the last bit.
    Only where they would not fit in a double are they rounded, upwards.
    """
    if not problem.z:
        return [0] * len(problem.tasks), 1
    variances = [task.sd**2 for task in problem.tasks]
    steps = lcm(*{variance.denominator for variance in variances})
    if max(steps, steps * sum(variances)) > _EXACT:
        steps = 2 ** max(0, 52 - ceil(sum(variances)).bit_length())
    return [ceil(variance * steps) for variance in variances], steps
