"""Finds an order of work for given stations, and on a U-line the leg of each task."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.checks.ordering import Ordering
from rulelang.checks.staffing import StatedCrews, staffed
from rulelang.checks.starting import Prerequisites
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.resolve.two_sided import tests_the_order
from rulelang.verifier import violations

if TYPE_CHECKING:
    from cpmodel.model import LineModel


def arranged(
    problem: Problem,
    stations: Sequence[Sequence[int]],
    crews: StatedCrews,
    is_exit: Mapping[int, bool],
    deadline: Deadline,
) -> tuple[Balance, bool]:
    """The stations in an order that works, if any does; and whether the search was finished.

    No task is repeated. `is_exit` holds the legs that are stated, and those are kept.
    """
    if problem.is_u_line:
        legs = _LegOrdering(problem, stations, crews, is_exit)
        return legs.balance(deadline), legs.is_exhaustive
    ordering = Ordering(problem, Balance.of(stations), crews, deadline)
    return staffed(problem, ordering.stations(), crews), ordering.is_exhaustive


class _LegOrdering:
    """The search for the legs of a U-line, and for an order in each."""

    def __init__(
        self,
        problem: Problem,
        stations: Sequence[Sequence[int]],
        crews: StatedCrews,
        is_exit: Mapping[int, bool],
    ) -> None:
        self.is_exhaustive = True
        """False if time ran out, so that legs that work may have been missed."""
        self._problem, self._stations = problem, stations
        self._crews, self._is_exit = crews, is_exit
        self._needs = Prerequisites(problem.all(kinds.Precedence))

    def balance(self, deadline: Deadline) -> Balance:
        """A valid balance if there is one; else one that breaks few rules."""
        best = min((self._greedy(may_turn) for may_turn in (False, True)), key=self._faults)
        if self._faults(best) and not self._greedy_is_exact():
            return min([best, *self._solved(deadline)], key=self._faults)
        return best

    def _faults(self, balance: Balance) -> int:
        return sum(1 for _ in violations(Figures(self._problem, balance)))

    def _greedy(self, may_turn: bool) -> Balance:
        """Each task starts as soon as it can. If it `may_turn`, it may wait for the exit leg."""
        done, order = set[int](), list[int]()
        for tasks in self._stations:
            free = [task for task in tasks if not self._is_exit.get(task)]
            order += self._started(
                free, [t for t in free if t in self._is_exit or not may_turn], done
            )
        exits = {task for tasks in self._stations for task in tasks} - done
        for tasks in reversed(self._stations):
            left = [task for task in tasks if task in exits]
            order += self._started(left, left, done)
        position = {task: place for place, task in enumerate(order)}
        ordered = (sorted(tasks, key=position.__getitem__) for tasks in self._stations)
        return staffed(self._problem, ordered, self._crews, exits)

    def _started(self, tasks: list[int], due: list[int], done: set[int]) -> list[int]:
        """The tasks that can start, and those that are `due` even if they cannot."""
        order = self._needs.advance(tasks, done, tasks.index)
        for task in due:
            if task not in done:
                done.add(task)
                left = [other for other in tasks if other not in done]
                order += [task, *self._needs.advance(left, done, tasks.index)]
        return order

    def _greedy_is_exact(self) -> bool:
        """Whether starting a task early can do no harm."""
        problem = self._problem
        return not (
            problem.all(kinds.TimeRule)
            or problem.test_kinds.keys() & {logic.Before, logic.RightAfter}
            or not all(logic.is_monotone(rule.condition) for rule in problem.all(kinds.Precedence))
        )

    def _solved(self, deadline: Deadline) -> Iterator[Balance]:
        """CP-SAT's balance for all the rules, or failing that for those about the order."""
        from cpmodel.feasibility import find_balance

        whole = self._problem
        of_order = whole.with_constraints(filter(_reads_the_order, whole.constraints))
        for problem in (whole, of_order):
            found = find_balance(
                problem,
                deadline.remaining,
                halt=deadline.halt,
                least_stations=len(self._stations),
                restrict=self._pin,
            )
            self.is_exhaustive &= problem is of_order or found != "unknown"
            if isinstance(found, Balance):
                ordered = [station.tasks for station in found.stations]
                ordered += [()] * (len(self._stations) - len(ordered))
                yield staffed(whole, ordered, self._crews, found.exit_tasks)
                return

    def _pin(self, model: "LineModel") -> None:
        builder, variables = model.builder, model.variables
        station_of = Balance.of(self._stations).station_of
        for task, is_performed in enumerate(variables.is_performed):
            if task not in station_of:
                builder.add_clause([], [is_performed])
                continue
            builder.add_clause([is_performed])
            builder.add(variables.station[task] == station_of[task])
            if task in self._is_exit:
                leg, turn = variables.leg[task], variables.horizon
                builder.add(leg > turn if self._is_exit[task] else leg <= turn)
        for number, counts in self._crews.items() if variables.grid.largest_crew > 1 else ():
            if len(set(counts)) == 1 and number in variables.stations:
                builder.add(sum(variables.has_operator[number][1:-1]) == counts[0])


def _reads_the_order(rule: kinds.Constraint) -> bool:
    if isinstance(rule, kinds.Placement):
        return tests_the_order(rule)
    return isinstance(rule, kinds.Precedence | kinds.Choice | kinds.ULine)
