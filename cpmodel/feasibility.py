"""Questions without an objective: is there a balance, and is there one that breaks a rule?"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from threading import Event
from time import monotonic
from typing import Literal

from ortools.sat.python.cp_model import IntVar

from cpmodel.builder import AbandonedError, TooLargeError, negated
from cpmodel.constraints import Rule
from cpmodel.cuts import cuts_against
from cpmodel.model import LineModel
from cpmodel.sat import SatSolver
from cpmodel.style import Style
from cpmodel.tactics import growing_efforts, solvers
from cpmodel.target import Target
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.figures import Figures
from rulelang.problem import Problem
from stationsearch.engine import Options
from stationsearch.horizon import station_horizon

Answer = Balance | Literal["infeasible", "unknown"]


def find_balance(
    problem: Problem, seconds: float, workers: int = 1, halt: Event | None = None
) -> Answer:
    """Any valid balance. The problem needs no cycle, no limit and no objective."""
    search, target = _Search(seconds, halt), Target()
    with suppress(AbandonedError, TooLargeError):
        for effort in growing_efforts():
            for solver in solvers(problem, target, Options(workers), effort):
                model = LineModel(problem, target, solver.style, None, search.should_stop)
                answer = search.answer(model, solver)
                if answer != "unknown" or search.should_stop():
                    return answer
    return "unknown"


class RuleModel:
    """One model for many questions about precedence rules, choices and placement rules.

    The `questioned` rules hold only where a question switches them on. The problem's other
    constraints always hold. As in the language, a task is performed unless a choice that is
    switched on names it. Building raises `TooLargeError`, or `AbandonedError` after `seconds`.

        model = RuleModel(problem, rules)
        model.find([*map(model.holds, others), model.broken(rule)], seconds=1)
    """

    def __init__(
        self, problem: Problem, questioned: Iterable[Rule], seconds: float = float("inf")
    ) -> None:
        rules = dict.fromkeys(questioned)
        fixed = problem.with_constraints(c for c in problem.constraints if c not in rules)
        choices = [rule for rule in rules if isinstance(rule, kinds.Choice)]
        style = Style(
            ranks_every_task=True,
            optional_tasks=frozenset(task for choice in choices for task in choice.tasks),
            horizon=_horizon_either_way(fixed, rules),
        )
        deadline = monotonic() + seconds
        self._model = LineModel(fixed, Target(), style, None, lambda: monotonic() > deadline)
        self._is_on = {rule: self._model.conditions.new_literal(False) for rule in rules}
        self._is_broken: dict[Rule, IntVar] = {}
        for rule, is_on in self._is_on.items():
            self._model.constraints.add_rule(rule, is_on)
        for task in sorted(style.optional_tasks - fixed.optional_tasks):
            excuses = [self._is_on[choice] for choice in choices if task in choice.tasks]
            self._model.builder.add_clause([self._model.variables.is_performed[task], *excuses])
        deadline = float("inf")  # Later additions are small, and have no time limit.

    def holds(self, rule: Rule) -> IntVar:
        """A literal that switches a questioned rule on."""
        return self._is_on[rule]

    def broken(self, rule: Rule) -> IntVar:
        """A literal that makes the balance break a questioned rule."""
        if rule not in self._is_broken:
            self._is_broken[rule] = self._model.conditions.new_literal(False)
            self._break(rule, self._is_broken[rule])
        return self._is_broken[rule]

    def find(self, assumed: Iterable[IntVar], seconds: float, workers: int = 1) -> Answer:
        """A balance in which all these literals are true. Rules not switched on are off."""
        model = self._model.builder.model
        true = {literal.index: literal for literal in assumed}
        off = [~is_on for is_on in self._is_on.values() if is_on.index not in true]
        model.clear_assumptions()
        model.add_assumptions([*true.values(), *off])
        return _Search(seconds).answer(self._model, SatSolver(workers))

    def _break(self, rule: Rule, is_broken: IntVar) -> None:
        builder, conditions = self._model.builder, self._model.conditions
        is_performed = self._model.variables.is_performed
        match rule:
            case kinds.Precedence(task, condition):
                builder.add_clause([is_performed[task]], [is_broken])
                conditions.enforce(condition, False, [is_broken], task)
            case kinds.Placement(test):
                for literal in conditions.applies(test):
                    builder.add_clause([literal], [is_broken])
                conditions.enforce(test, False, [is_broken])
            case kinds.Choice(routes):
                named = [(task, is_performed[task]) for task in sorted(rule.tasks)]
                for route in routes:
                    differs = (negated(is_on) if t in route else is_on for t, is_on in named)
                    builder.add_clause(differs, [is_broken])


def _horizon_either_way(fixed: Problem, rules: Iterable[Rule]) -> int:
    """Enough stations, whichever of the rules are to hold and whichever are to be broken."""
    either_way = (
        kinds.Placement(logic.OneOf((rule.test,)), rule.source)
        for rule in rules
        if isinstance(rule, kinds.Placement)
    )
    return station_horizon(fixed.with_constraints([*fixed.constraints, *either_way]))


class _Search:
    def __init__(self, seconds: float, halt: Event | None = None) -> None:
        self._deadline = Deadline(seconds, halt)
        self._values: Sequence[int] | None = None

    def answer(self, model: LineModel, solver: SatSolver) -> Answer:
        while True:
            self._values = None
            outcome = solver.solve(model, self)
            if self._values is None:
                return "infeasible" if outcome == "infeasible" else "unknown"
            balance = model.balance(self._values)
            cuts = cuts_against(
                Figures(model.variables.problem, balance), Target(), model.variables.optional
            )
            if not cuts:
                return balance
            model.exclude(cuts)

    def on_solution(self, values: Sequence[int]) -> None:
        self._values = values

    def on_bound(self, bound: int) -> None:
        """There is no objective."""

    def should_stop(self) -> bool:
        return self._deadline.has_passed
