"""The model of a two-sided line: a side and a start for each task, on top of its station.

Sums, limits and operators are those of the straight line's model, taken over *places*: the left
of station 1, its right, the left of station 2, and so on.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ortools.sat.python.cp_model import IntVar

from cpmodel.assignment import Assignment, Booleans, Cumulative
from cpmodel.builder import Builder, Literal, Sum, TooLargeError, negated, total
from cpmodel.conditions import Conditions, When
from cpmodel.constraints import Constraints
from cpmodel.objective import Objectives
from cpmodel.style import Style
from cpmodel.target import Target
from cpmodel.variables import Variables
from cpmodel.windows import Window
from rulelang import logic
from rulelang.balance import Balance, Slot
from rulelang.constraints import Precedence
from rulelang.figures import Figures
from rulelang.limits import MAX_TICKS
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.schedules import scheduled, timed_station
from rulelang.sides import EITHER, LEFT, RIGHT

# CP-SAT adds up the ranges of all variables in 64 bits.
_LARGEST_SUM = 2**58


class SidedVariables(Variables):
    """`stations` are the places here, and `station` is still each task's station."""

    sides = 2

    def __init__(
        self, builder: Builder, problem: Problem, target: Target, start: Figures, style: Style
    ) -> None:
        super().__init__(builder, problem, target, start, replace(style, finest=MAX_TICKS))
        self.stations = range(1, 2 * self.horizon + 1)

    def balance(self, value: Callable[[Literal], int]) -> Balance:
        """The balance of a solution, with no needless waits."""
        slots: dict[int, list[tuple[int, Slot]]] = defaultdict(list)
        for task in sorted(self._tasks, key=lambda t: value(self.rank.get(t, False))):
            if value(self.is_performed[task]):
                slot = Slot(value(self.is_right[task]), value(self.starts[task]))
                slots[value(self.station[task])].append((task, slot))
        problem, numbers = self.problem, range(1, max(slots, default=0) + 1)
        stations = tuple(timed_station(problem, slots[number]) for number in numbers)
        if not all(logic.is_monotone(rule.condition) for rule in problem.all(Precedence)):
            return Balance(stations)  # A check's question, whose answer may lie in a wait.
        return scheduled(problem, (station.placed for station in stations))

    @cached_property
    def has_operator(self) -> dict[int, list[Literal]]:
        is_used = self.assignment.presence(self.all_modes, "operator")
        for place, used in is_used.items():
            self.builder.add(2 * self.count >= place, [used])
        self.builder.add(total(is_used.values()) <= 2 * self.count)
        return {place: [True, used, False] for place, used in is_used.items()}

    @cached_property
    def operators(self) -> Sum:
        return total(has[1] for has in self.has_operator.values())

    def _find_components(self) -> list[list[int]]:
        """Starts put all tasks in order, but for those that take no time."""
        instant = [task for task in self._tasks if not self.sizes[task]]
        return [instant, *([task] for task in self._tasks if self.sizes[task])]

    def _make_assignment(self, style: Style) -> Assignment:
        builder, period = self.builder, self.grid.capacity + 1
        if self.grid.step > 1 or period * self.horizon * len(self._tasks) > _LARGEST_SUM:
            raise TooLargeError  # Rounded times would give starts that are no use.
        self.is_right: list[Literal] = []
        self.starts: list[IntVar] = []
        self.moments: list[IntVar] = []
        """Starts on one time axis for the whole line, with a tick between stations."""
        places = [self._make_place(task, period) for task in self._tasks]
        windows = [Window(2 * first - 1, 2 * last, 0) for first, last, _ in self.windows]
        is_small = sum(len(window.stations) for window in windows) <= style.most_booleans
        form = Booleans if is_small else Cumulative
        return form(builder, self.modes, places, windows, 2 * self.horizon)

    def _make_place(self, task: int, period: int) -> IntVar:
        assert self.problem.two_sided
        builder, station, name = self.builder, self.station[task], f"t{task + 1}"
        side, hint = self.problem.two_sided.sides[task], self.start.slots.get(task, Slot(LEFT, 0))
        is_right: Literal = side == RIGHT
        if side == EITHER:
            is_right = builder.new_bool(f"right_{name}", hint.side == RIGHT)
        latest = self.grid.capacity - self.sizes[task]
        builder.add_clause([latest >= 0], [self.is_performed[task]])
        start = builder.new_int(0, max(0, latest), f"start_{name}", int(hint.start))
        first, last = station.domain.min(), station.domain.max()
        hinted = (builder.hint(station) - 1) * period + builder.hint(start)
        moment = builder.new_int((first - 1) * period, last * period, f"moment_{name}", hinted)
        builder.add(moment == period * (station - 1) + start)
        hinted = 2 * builder.hint(station) - 1 + builder.hint(is_right)
        place = builder.new_int(2 * first - 1, 2 * last, f"place_{name}", hinted)
        builder.add(place == 2 * station - 1 + total([is_right]))
        self.is_right.append(is_right)
        self.starts.append(start)
        self.moments.append(moment)
        return place


class SidedConditions(Conditions):
    """A task is finished for those that start once it has ended."""

    _variables: SidedVariables

    def _finished(self, other: int, wanted: bool, when: When, task: int) -> None:
        variables, builder = self._variables, self._builder
        moment, rank, is_performed = variables.moments, variables.rank, variables.is_performed
        if other == task:
            builder.add_clause([not wanted], when)
            return
        if wanted:
            builder.add_clause([is_performed[other]], when)
        else:
            when = [*when, is_performed[other]]
        first, second = (other, task) if wanted else (task, other)
        builder.add(variables.station[first] <= variables.station[second], when)
        if task in rank and other in rank:
            builder.add(moment[first] <= moment[second], when)
            builder.add(rank[first] < rank[second], when)
        else:
            end = moment[other] + variables.sizes[other]
            builder.add(end <= moment[task] if wanted else end > moment[task], when)

    def _ahead(self, first: int, second: int, when: When) -> None:
        raise TypeError("A two-sided line has no one order of work.")

    def _within(self, test: logic.Within, wanted: bool, when: When) -> None:
        if wanted or test.distance or test.task == test.other:
            super()._within(test, wanted, when)
        else:
            station = self._variables.station
            self._builder.add(station[test.task] != station[test.other], when)


class SidedConstraints(Constraints):
    """The same constraints, where each side does one task at a time."""

    _variables: SidedVariables

    def _fit_needs_to_crews(self) -> None:
        variables, builder = self._variables, self._builder
        for side in (LEFT, RIGHT):
            intervals = []
            for task, is_right in enumerate(variables.is_right):
                is_there = self._both(
                    variables.is_performed[task], is_right if side == RIGHT else negated(is_right)
                )
                if is_there is not False:
                    builder.count_item()
                    arguments = variables.moments[task], variables.sizes[task], is_there, ""
                    intervals.append(builder.model.new_optional_fixed_size_interval_var(*arguments))
            builder.model.add_no_overlap(intervals)
        # Implied, and far stronger for proofs.
        for place, load in variables.loads.items():
            builder.add(load <= variables.room(place))

    def _both(self, one: Literal, other: Literal) -> Literal:
        """A literal that is true if both are."""
        if isinstance(one, bool) or isinstance(other, bool):
            return False if one is False or other is False else other if one is True else one
        both = self._conditions.new_literal(all(map(self._builder.hint, (one, other))))
        self._builder.add_clause([both], [one, other])
        return both


class SidedObjectives(Objectives):
    """The same objectives, where the cycle is the latest end."""

    _variables: SidedVariables

    def _cycle(self) -> IntVar:
        variables, builder = self._variables, self._builder
        cycle = self._new(Objective.CYCLE, self._grid.capacity, int(variables.start.cycle))
        for task, start in enumerate(variables.starts):
            builder.add(start + variables.sizes[task] <= cycle, [variables.is_performed[task]])
        for load in variables.loads.values():
            builder.add(load <= cycle)
        self._share_work(cycle)
        return cycle
