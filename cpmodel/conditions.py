"""Conditions and placement tests as constraints.

Each is enforced in one direction only: a literal makes a formula true, or makes it false. So a
rule asks for no more order between tasks than it relies on.
"""

from collections.abc import Sequence
from typing import assert_never

from ortools.sat.python.cp_model import IntVar

from cpmodel.builder import Literal, negated, total
from cpmodel.variables import Variables
from rulelang import logic
from rulelang.logic import Formula

When = Sequence[Literal]


class Conditions:
    """Adds formulas to a model.

    `task` is the task whose condition a formula is, and none for a placement test.
    `when` must include that `task`, or every task of the placement test, is performed.
    """

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._builder = variables.builder
        self._literals: dict[tuple[Formula, bool, int | None], Literal] = {}

    def enforce(self, formula: Formula, wanted: bool, when: When, task: int | None = None) -> None:
        """If all of `when` are true, the formula has the wanted value."""
        match formula:
            case logic.Not(item):
                self.enforce(item, not wanted, when, task)
            case logic.AllOf(items) | logic.AnyOf(items):
                if isinstance(formula, logic.AllOf) == wanted or len(items) == 1:
                    for item in items:
                        self.enforce(item, wanted, when, task)
                else:
                    self._builder.add_clause((self.literal(i, wanted, task) for i in items), when)
            case logic.OneOf(items):
                self._exactly_one(items, wanted, when, task)
            case logic.Finished(other):
                assert task is not None
                self._finished(other, wanted, when, task)
            case logic.Before(first, second):
                if wanted:
                    self._ahead(first, second, when)
                elif first != second:
                    self._ahead(second, first, when)
            case logic.At():
                self._at(formula, wanted, when)
            case logic.Within():
                self._within(formula, wanted, when)
            case logic.RightAfter() | logic.AtLast() | logic.Alone():
                self._about_others(formula, wanted, when)
            case _:
                assert_never(formula)

    def literal(self, formula: Formula, wanted: bool, task: int | None = None) -> Literal:
        """A literal that gives the formula the wanted value. If false, it says nothing."""
        key = formula, wanted, task
        if key not in self._literals:
            literal = self.new_literal(self._is_hinted(formula, wanted, task))
            self.enforce(formula, wanted, [literal], task)
            self._literals[key] = literal
        return self._literals[key]

    def new_literal(self, hint: bool) -> IntVar:
        return self._builder.new_bool(f"holds{len(self._builder.model.proto.variables)}", hint)

    def applies(self, test: Formula) -> list[Literal]:
        return [self._variables.is_performed[task] for task in logic.tasks_in(test)]

    def _is_hinted(self, formula: Formula, wanted: bool, task: int | None) -> bool:
        start = self._variables.start
        if task is None:
            return start.breaks(logic.Not(formula) if wanted else formula)
        return task in start.balance.position and start.true_at_start(formula, task) == wanted

    def _exactly_one(
        self, items: tuple[Formula, ...], wanted: bool, when: When, task: int | None
    ) -> None:
        builder = self._builder
        trues = [self.literal(item, True, task) for item in items]
        falses = [self.literal(item, False, task) for item in items]
        if wanted:
            builder.add_clause(trues, when)
            builder.add(total(falses) >= len(items) - 1, when)
        else:
            has_two = self.new_literal(sum(map(builder.hint, trues)) >= 2)
            builder.add(total(trues) >= 2, [has_two])
            builder.add_clause([has_two, self.literal(logic.AnyOf(items), False, task)], when)

    def _finished(self, other: int, wanted: bool, when: When, task: int) -> None:
        is_performed = self._variables.is_performed[other]
        if wanted:
            self._builder.add_clause([is_performed], when)
            self._ahead(other, task, when)
        elif other != task:
            self._ahead(task, other, [*when, is_performed])

    def _ahead(self, first: int, second: int, when: When) -> None:
        variables, builder = self._variables, self._builder
        leg, rank = variables.leg, variables.rank
        if first == second:
            builder.add_clause([], when)
        elif not variables.can_share_a_station(first, second):
            builder.add(leg[first] < leg[second], when)
        else:
            builder.add(leg[first] <= leg[second], when)
            if variables.component_of[first] == variables.component_of[second]:
                builder.add(rank[first] < rank[second], when)

    def _at(self, test: logic.At, wanted: bool, when: When) -> None:
        builder, station = self._builder, self._variables.station[test.task]
        last = min(test.last, self._variables.horizon)
        if wanted:
            builder.add(station >= test.first, when)
            builder.add(station <= last, when)
        else:
            is_early = self.new_literal(builder.hint(station) < test.first)
            builder.add(station < test.first, [is_early])
            builder.add(station > last, [*when, negated(is_early)])

    def _within(self, test: logic.Within, wanted: bool, when: When) -> None:
        builder, station = self._builder, self._variables.station
        one, other = station[test.task], station[test.other]
        if test.task == test.other:
            builder.add_clause([wanted], when)
        elif wanted:
            builder.add(one - other <= test.distance, when)
            builder.add(other - one <= test.distance, when)
        elif test.distance == 0:
            self._variables.assignment.keep_apart(test.task, test.other, when)
        else:
            is_early = self.new_literal(builder.hint(one) < builder.hint(other))
            builder.add(other - one > test.distance, [*when, is_early])
            builder.add(one - other > test.distance, [*when, negated(is_early)])

    def _about_others(self, test: logic.AboutOthers, wanted: bool, when: When) -> None:
        """It holds if its own tasks stand rightly, and no other task is in the way."""
        own, named = logic.spelled_out(test, ()), logic.tasks_in(test)
        others = [pair for pair in enumerate(self._variables.is_performed) if pair[0] not in named]
        if wanted:
            self.enforce(own, True, when)
            for other, is_performed in others:
                self._out_of_the_way(test, other, True, [*when, is_performed])
            return
        ways = [self.literal(own, False)]
        for other, is_performed in others:
            ways.append(self.new_literal(self._is_hinted(logic.asked_of(test, other), False, None)))
            self._builder.add_clause([is_performed], ways[-1:])
            self._out_of_the_way(test, other, False, ways[-1:])
        self._builder.add_clause(ways, when)

    def _out_of_the_way(
        self, test: logic.AboutOthers, other: int, wanted: bool, when: When
    ) -> None:
        if isinstance(test, logic.AtLast):
            # Station numbers say it without asking for an order of work.
            gap = self._variables.station[other] - self._variables.station[test.task]
            self._builder.add(gap <= 0 if wanted else gap >= 1, when)
        else:
            self.enforce(logic.asked_of(test, other), wanted, when)
