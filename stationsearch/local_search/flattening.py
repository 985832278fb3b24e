"""Writes a problem's sorted rules into the arrays of `tables`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from math import ceil, lcm
from typing import NamedTuple

import numpy as np

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.sorted_rules import SortedRules
from rulelang.station_fit import rooms
from rulelang.task import NO_LABEL, machine_labels
from stationsearch.jit.arrays import columns, ints, label_columns
from stationsearch.jit.kernel import Ints, Record, Records
from stationsearch.local_search import SUPPORT, tables
from stationsearch.local_search.tables import UNLIMITED, RuleTables

FLAWS = ("missing-task", "repeated-task", "staffing")
"""What can be wrong with a balance's shape. Their amounts follow those of the constraints."""

_EXACT = 2**53
_CONNECTIVES = {logic.AllOf: tables.ALL_OF, logic.AnyOf: tables.ANY_OF, logic.OneOf: tables.ONE_OF}
_ABOUT_OTHERS = {
    logic.RightAfter: tables.RIGHT_AFTER,
    logic.AtLast: tables.AT_LAST,
    logic.Alone: tables.ALONE,
}


class _Check(NamedTuple):
    """A row of `tables.CHECK`."""

    kind: int
    task: int
    rule: int
    value: int
    nodes: int
    nodes_end: int
    named: int
    named_end: int


def flattened(problem: Problem) -> RuleTables:
    SUPPORT.require(problem, "The penalty evaluator")
    return _Flattener(SortedRules(problem)).tables()


class _Flattener:
    """The rows of the tables, as they are written."""

    def __init__(self, rules: SortedRules) -> None:
        self._problem = rules.problem
        self._rules = rules
        self._arcs = sorted(rules.arcs, key=lambda arc: arc.after)
        self._checks: list[_Check] = []
        self._nodes: list[tuple[int, int, int, int, int]] = []
        self._links: list[int] = []
        self._about_others: list[int] = []
        for task, condition, rule in rules.conditions:
            self._add_check(tables.CONDITION, rule, [condition], task)
        for timing, rule in rules.time_rules:
            self._add_check(tables.TAKES, rule, [timing.condition], timing.task, timing.time)
        for test, rule in rules.tests:
            self._add_check(tables.PLACEMENT, rule, [test])
        for preference, rule in rules.preferences:
            self._add_check(tables.PREFERENCE, rule, preference.tests, value=preference.weight)
        for choice, rule in rules.choices:
            first = len(self._nodes)
            self._nodes += [(tables.ROUTE, 0, 0, *self._listed(sorted(r))) for r in choice.routes]
            ranges = (first, len(self._nodes), *self._listed(choice.named_tasks()))
            self._checks.append(_Check(tables.CHOICE, -1, rule, 0, *ranges))
        self._checks.sort(key=lambda check: check[:3])

    def tables(self) -> RuleTables:
        problem = self._problem
        variances, variance_steps = _variances(problem)
        tasks = self._tasks(variances)
        content_limits, shares = self._content_limits(first_label=tasks["machine"].max() + 1)
        limit = np.array(rooms(problem.cycle_limit, problem.largest_crew))
        return RuleTables(
            settings=self._settings(variance_steps),
            tasks=tasks,
            arcs=np.array([tuple(arc) for arc in self._arcs], tables.ARC),
            checks=np.array([tuple(check) for check in self._checks], tables.CHECK),
            nodes=np.array(self._nodes, tables.NODE),
            links=np.array(self._links, np.int64),
            about_others=self._tests_about_others(),
            content_limits=content_limits,
            shares=shares,
            peak_rooms=ints(problem.peak_rooms),
            limit=limit,
            room=limit.copy(),
        )

    def _add_check(
        self,
        kind: int,
        rule: int,
        formulas: Sequence[logic.Formula],
        task: int = -1,
        value: int = 0,
    ) -> None:
        first = len(self._nodes)
        named = dict.fromkeys([task] if task >= 0 else [])
        for formula in formulas:
            supports = kind == tables.CONDITION and logic.is_monotone(formula)
            self._add_nodes(formula, task, tables.SUPPORTS if supports else tables.FINISHED)
            if task < 0:
                self._nodes.append((tables.APPLIES, 0, 0, 0, 0))
            named |= dict.fromkeys(logic.tasks_in(formula))
        if len(formulas) != 1:
            self._nodes.append((tables.ALL_OF, 0, 0, len(formulas), 0))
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
            case logic.RightAfter() | logic.AtLast() | logic.Alone():
                kind, other = _ABOUT_OTHERS[type(formula)], logic.tasks_in(formula)[-1]
                self._about_others.append(len(self._nodes))
                self._nodes.append((kind, formula.task, other, len(self._about_others) - 1, 0))
            case logic.Not(item):
                self._add_nodes(item, owner, finished)
                self._nodes.append((tables.NOT, 0, 0, 0, 0))
            case _:
                for item in formula.items:
                    self._add_nodes(item, owner, finished)
                self._nodes.append((_CONNECTIVES[type(formula)], 0, 0, len(formula.items), 0))

    def _tests_about_others(self) -> Records:
        check_of = np.zeros(len(self._nodes), np.int64)
        for index, check in enumerate(self._checks if self._about_others else ()):
            check_of[check.nodes : check.nodes_end] = index
        return np.array(
            [(node, check_of[node]) for node in self._about_others], tables.ABOUT_OTHERS
        )

    def _listed(self, items: Iterable[int]) -> tuple[int, int]:
        first = len(self._links)
        self._links += items
        return first, len(self._links)

    def _tasks(self, variances: list[int]) -> Records:
        problem = self._problem
        numbers = np.arange(len(problem.tasks))
        tasks = np.zeros(len(numbers), tables.TASK)
        tasks["machine"] = machine_labels(problem.tasks)
        tasks["time"] = [task.time for task in problem.tasks]
        tasks["today"] = [task.today for task in problem.tasks]
        tasks["variance"] = variances
        tasks["is_optional"][list(problem.optional_tasks)] = True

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

    def _content_limits(self, first_label: int) -> tuple[Records, Ints]:
        limits, size = self._rules.content_limits, len(self._problem.tasks)
        summed = [(each, rule) for each, rule in limits if isinstance(each, kinds.SumLimit)]
        counted = [(each, rule) for each, rule in limits if isinstance(each, kinds.LabelLimit)]
        rows = [(min(each.most, UNLIMITED), rule, False, UNLIMITED) for each, rule in summed]
        rows += [(each.most, rule, True, UNLIMITED) for each, rule in counted]
        for own, rule in self._rules.own_limits:
            users = (0 if task.machine == own.machine else NO_LABEL for task in self._problem.tasks)
            counted.append((kinds.LabelLimit("machines", tuple(users), 1, own.source), rule))
            rows.append((1, rule, True, own.most))
        amounts = columns([each.amounts for each, _ in summed], size)
        labels = label_columns([each for each, _ in counted], size, first_label)
        times = [
            task.model_times if self._problem.peak_rooms else () for task in self._problem.tasks
        ]
        shares = np.hstack([amounts, labels, np.array(times, np.int64)])
        return np.array(rows, tables.CONTENT_LIMIT), shares

    def _settings(self, variance_steps: int) -> Record:
        problem, rule_of = self._problem, self._rules.settings
        missing_rule, repeated_rule, staffing_rule = len(problem.constraints) + np.arange(3)
        stations, moves = problem.one(kinds.StationLimit), problem.one(kinds.MoveLimit)
        limits_contents = self._rules.content_limits or self._rules.own_limits or problem.peak_rooms
        counts_contents = limits_contents or Objective.MACHINES in problem.objectives
        values = {
            "has_cycle": problem.cycle_limit is not None,
            "has_mix": bool(counts_contents or problem.z or problem.crews_when_needed),
            "has_takes": bool(self._rules.time_rules),
            "largest_crew": problem.largest_crew,
            "when_needed": problem.crews_when_needed,
            "most_stations": stations.most if stations else UNLIMITED,
            "most_operators": problem.most_operators or UNLIMITED,
            "most_moves": moves.most if moves else UNLIMITED,
            "counts_moves": problem.today is not None,
            "is_u_line": problem.is_u_line,
            "move_rule": rule_of.get(kinds.MoveLimit, 0),
            "cycle_rule": rule_of.get(kinds.CycleLimit, 0),
            "peak_rule": rule_of.get(kinds.Peak, 0),
            "crew_rule": rule_of.get(kinds.Crew, staffing_rule),
            "station_rule": rule_of.get(kinds.StationLimit, 0),
            "operator_rule": rule_of.get(kinds.OperatorLimit, 0),
            "missing_rule": missing_rule,
            "repeated_rule": repeated_rule,
            "z": problem.z,
            "variance_steps": variance_steps,
            "tick": problem.tick,
        }
        return np.array(
            [tuple(values[name] for name in tables.SETTINGS.names or ())], tables.SETTINGS
        )[0]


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
