"""A variable for each objective. It may lie above the objective's value, until it is minimised."""

from fractions import Fraction
from functools import cached_property
from typing import assert_never

from ortools.sat.python.cp_model import IntVar

from cpmodel.assignment import Cumulative, LinearBooleans
from cpmodel.builder import Literal, Sum, negated, total
from cpmodel.conditions import Conditions
from cpmodel.target import smallest
from cpmodel.variables import Variables
from rulelang.constraints import Preference
from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.task import machine_labels


class Objectives:
    """The objectives of one model, each made when it is first asked for."""

    def __init__(self, variables: Variables, conditions: Conditions) -> None:
        self._variables = variables
        self._conditions = conditions
        self._builder = variables.builder
        self._target = variables.target
        self._grid = variables.grid
        self._made: dict[Objective, IntVar] = {}

    def add_all(self) -> None:
        for objective in self._target.most:
            # The capacities already hold the cycle to its limit.
            if objective != Objective.CYCLE:
                self.variable(objective)
        if self._target.objective:
            self._builder.model.minimize(self.variable(self._target.objective))

    def variable(self, objective: Objective) -> IntVar:
        """It is kept within the target's limits."""
        if objective not in self._made:
            self._made[objective] = self._make(objective)
        return self._made[objective]

    def step(self, objective: Objective) -> Fraction:
        """What 1 stands for in the objective's variable."""
        return self._grid.pace_step**objective.time_power

    def real_bound(self, objective: Objective, bound: int) -> Value:
        return self._grid.in_ticks(bound, objective.time_power) if objective.time_power else bound

    def _make(self, objective: Objective) -> IntVar:
        match objective:
            case Objective.STATIONS:
                count = self._variables.count
                return self._above(objective, count, self._variables.horizon, self._hint(count))
            case Objective.OPERATORS:
                return self._operators()
            case Objective.CYCLE:
                return self._cycle()
            case Objective.PREFERENCES:
                return self._preferences()
            case Objective.SMOOTHNESS:
                return self._smoothness()
            case Objective.MACHINES:
                labels = machine_labels(self._variables.problem.tasks)
                types = self._variables.has_label("machines", labels)
                has = [has for machine in types for has in machine.values()]
                return self._above(objective, total(has), len(has), sum(map(self._hint, has)))
            case Objective.MOVES:
                variables = self._variables
                most, hint = len(variables.problem.tasks), len(variables.start.moved)
                return self._above(objective, variables.moves, most, hint)
            case _:
                assert_never(objective)

    def _operators(self) -> IntVar:
        variables = self._variables
        most = len(variables.stations) * self._grid.largest_crew
        return self._above(
            Objective.OPERATORS, variables.operators, most, variables.start.balance.operators
        )

    def _preferences(self) -> IntVar:
        variables, conditions = self._variables, self._conditions
        unmet = set(variables.start.unmet_preferences)
        preferences = variables.problem.all(Preference)
        costs = []
        for number, preference in enumerate(preferences, 1):
            is_unmet = self._builder.new_bool(f"unmet{number}", preference in unmet)
            for test in preference.tests:
                conditions.enforce(test, True, [negated(is_unmet), *conditions.applies(test)])
            costs.append(preference.weight * is_unmet)
        most = sum(preference.weight for preference in preferences)
        return self._above(
            Objective.PREFERENCES,
            total(costs),
            most,
            int(variables.start.value(Objective.PREFERENCES)),
        )

    def _cycle(self) -> IntVar:
        variables, grid = self._variables, self._grid
        is_plain = grid.largest_crew == 1 and not variables.problem.z
        is_smoothed = self._target.involves(Objective.SMOOTHNESS)
        if isinstance(variables.assignment, LinearBooleans):
            cycle = self._cycle_above_needs()
        elif is_plain and isinstance(variables.assignment, Cumulative) and not is_smoothed:
            loads = variables.assignment.hinted_sums(variables.times).values()
            cycle = self._new(Objective.CYCLE, grid.capacity, max(loads, default=0))
            variables.assignment.limit(variables.times, cycle)
        else:
            # Were it only above the paces, CP-SAT could lower it by one step a solution.
            paces, least = (
                self._paces.values(),
                self._target.least_steps(Objective.CYCLE, grid.pace_step),
            )
            cycle = self._new(
                Objective.CYCLE, self._largest_pace, max(map(self._hint, paces), default=0)
            )
            self._builder.model.add_max_equality(cycle, [least, *paces])
        self._share_work(cycle)
        return cycle

    def _cycle_above_needs(self) -> IntVar:
        variables, grid = self._variables, self._grid
        hint = Fraction(variables.start.cycle) // grid.pace_step
        cycle = self._new(Objective.CYCLE, self._largest_pace, hint)
        for station, need in variables.needs.items():
            for crew in range(1, grid.largest_crew + 1):
                fits = grid.parts * need <= crew * cycle + grid.remainder(crew)
                self._builder.add(fits, [negated(variables.has_operator[station][crew + 1])])
        return cycle

    def _share_work(self, cycle: IntVar) -> None:
        """Implied: all the operators together have time for all the work."""
        variables, grid = self._variables, self._grid
        operators = len(variables.stations) * grid.largest_crew
        operators = smallest(operators, self._target.most_operators(variables.problem)) or 0
        work = total(time * mode.is_chosen for mode, time in variables.times.items())
        self._builder.add(grid.parts * work <= operators * (cycle + (not grid.is_exact)))

    def _smoothness(self) -> IntVar:
        builder, cycle, most = self._builder, self.variable(Objective.CYCLE), self._largest_pace
        error, squares = self._grid.pace_error, []
        for station, pace in self._paces.items():
            is_used = self._variables.has_operator[station][1]
            hint = (self._hint(cycle) - self._hint(pace) - error) * builder.hint(is_used)
            gap = builder.new_int(0, most, f"gap_s{station}", hint)
            unused = most * total([negated(is_used)])
            builder.model.add_max_equality(gap, [0, cycle - pace - error - unused])
            squares.append(builder.new_square(gap, most, f"gap_squared_s{station}"))
        hint = sum(map(self._hint, squares))
        return self._above(Objective.SMOOTHNESS, total(squares), len(squares) * most**2, hint)

    @cached_property
    def _paces(self) -> dict[int, IntVar]:
        """Each station's need per operator, in whole parts."""
        builder, grid, needs = self._builder, self._grid, self._variables.needs
        if grid.largest_crew == 1:
            return needs
        paces = {}
        for station, has in self._variables.has_operator.items():
            parts = grid.parts * needs[station]
            hint = grid.parts * self._hint(needs[station]) // max(1, sum(map(self._hint, has[1:])))
            paces[station] = pace = builder.new_int(0, self._largest_pace, f"pace_s{station}", hint)
            for crew in range(1, grid.largest_crew + 1):
                builder.add(crew * pace <= parts, [crew == 1 or has[crew]])
                builder.add(parts <= crew * pace + grid.remainder(crew), [negated(has[crew + 1])])
        return paces

    @cached_property
    def _largest_pace(self) -> int:
        grid = self._grid
        rounding = not grid.is_exact
        crews = range(1, grid.largest_crew + 1)
        return max(grid.parts * (grid.capacities[crew] + rounding) // crew for crew in crews)

    def _above(self, objective: Objective, value: Sum, most: int, hint: int) -> IntVar:
        allowed = self._target.most_steps(objective, self.step(objective))
        variable = self._new(objective, smallest(most, allowed) or 0, hint)
        self._builder.add(variable >= value)
        return variable

    def _new(self, objective: Objective, most: int, hint: int) -> IntVar:
        least = self._target.least_steps(objective, self.step(objective))
        return self._builder.new_int(least, most, f"{objective}_steps", hint)

    def _hint(self, variable: Literal) -> int:
        return self._builder.hint(variable)
