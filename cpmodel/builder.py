"""A CP-SAT model in the making, in which each variable gets its hint as it is made."""

from collections.abc import Callable, Iterable, Sequence
from typing import cast

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import BoundedLinearExpression, IntVar, NotBooleanVariable

Literal = IntVar | NotBooleanVariable | bool
Sum = cp_model.LinearExpr | int

# Variables and constraints together. CP-SAT needs up to a few kilobytes for each.
_MOST_ITEMS = 600_000
_ITEMS_BETWEEN_CHECKS = 256


class AbandonedError(Exception):
    """The model is no longer wanted."""


class TooLargeError(Exception):
    """The model would take more memory than it is worth."""


def negated(literal: Literal) -> Literal:
    return not literal if isinstance(literal, bool) else cast(Literal, ~literal)


def total(terms: Iterable[Sum | Literal]) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.sum(list(terms))


class Builder:
    """Makes variables and constraints, and gives up on a model that is too large."""

    def __init__(self, has_hints: bool, is_abandoned: Callable[[], bool]) -> None:
        self.model = cp_model.CpModel()
        self._has_hints = has_hints
        self._is_abandoned = is_abandoned
        self._hints: dict[int, int] = {}
        self._items = 0

    def new_int(self, least: int, most: int, name: str, hint: int) -> IntVar:
        """An empty range makes the model infeasible, where CP-SAT would call it invalid."""
        self.count_item()
        if least > most:
            self.add_clause([])
        variable = self.model.new_int_var(least, max(least, most), name)
        self._hints[variable.index] = hint = max(least, min(hint, most))
        if self._has_hints:
            self.model.add_hint(variable, hint)
        return variable

    def new_bool(self, name: str, hint: bool) -> IntVar:
        return self.new_int(0, 1, name, int(hint))

    def hint(self, variable: Literal) -> int:
        if isinstance(variable, bool):
            return int(variable)
        index = variable.index
        return self._hints[index] if index >= 0 else 1 - self._hints[-index - 1]

    def add(self, relation: BoundedLinearExpression | bool, when: Sequence[Literal] = ()) -> None:
        """The relation holds if all the literals of `when` are true."""
        if isinstance(relation, bool):
            self.add_clause([relation], when)
        elif not any(literal is False for literal in when):
            self.count_item()
            constraint = self.model.add(relation)
            if conditions := [literal for literal in when if literal is not True]:
                constraint.only_enforce_if(conditions)

    def add_clause(self, literals: Iterable[Literal], when: Sequence[Literal] = ()) -> None:
        """One of the literals is true if all those of `when` are."""
        clause = [*literals, *map(negated, when)]
        if not any(literal is True for literal in clause):
            self.count_item()
            self.model.add_bool_or([literal for literal in clause if literal is not False])

    def new_square(self, root: IntVar, most: int, name: str) -> IntVar:
        square = self.new_int(0, most**2, name, self.hint(root) ** 2)
        self.model.add_multiplication_equality(square, [root, root])
        return square

    def count_item(self) -> None:
        self._items += 1
        if self._items % _ITEMS_BETWEEN_CHECKS == 0:
            self.check()

    def check(self) -> None:
        if self._is_abandoned():
            raise AbandonedError
        if self._items > _MOST_ITEMS:
            raise TooLargeError
