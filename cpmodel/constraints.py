"""One function for each kind of constraint, named for what it ensures."""

from collections import defaultdict
from itertools import pairwise, product
from math import gcd
from typing import assert_never

from cpmodel.assignment import Cumulative
from cpmodel.builder import Literal, negated, total
from cpmodel.conditions import Conditions
from cpmodel.variables import Variables
from rulelang import constraints as kinds
from rulelang.task import NO_LABEL


class Constraints:
    """Adds the problem's primitives to a model."""

    def __init__(self, variables: Variables, conditions: Conditions) -> None:
        self._variables = variables
        self._conditions = conditions
        self._builder = variables.builder
        self._problem = variables.problem

    def add_all(self) -> None:
        self._count_stations()
        self._select_one_time()
        self._fit_needs_to_crews()
        for _, constraint in self._problem.primitives:
            self._add(constraint)

    def _add(self, constraint: kinds.Primitive) -> None:
        match constraint:
            case kinds.Precedence(task, condition):
                self._conditions.enforce(
                    condition, True, [self._variables.is_performed[task]], task
                )
            case kinds.Placement(test):
                self._conditions.enforce(test, True, self._conditions.applies(test))
            case kinds.Choice():
                self._take_one_route(constraint)
            case kinds.StationLimit(most):
                self._builder.add(self._variables.count <= most)
            case kinds.OperatorLimit(most):
                self._builder.add(self._variables.operators <= most)
            case kinds.Crew(when_needed=when_needed):
                if when_needed:
                    self._staff_for_longest_task()
            case kinds.Peak():
                self._keep_models_within_peak()
            case kinds.SumLimit():
                self._limit_sum(constraint)
            case kinds.LabelLimit():
                self._limit_labels(constraint)
            case kinds.OwnLimit():
                self._limit_machines(constraint)
            case kinds.MoveLimit(most):
                self._builder.add(self._variables.moves <= most)
            case kinds.TimeRule() | kinds.CycleLimit() | kinds.Confidence():
                pass  # These act together, through the modes and the capacities.
            case kinds.Preference():
                pass  # It forbids nothing: see the objective.
            case kinds.ULine() | kinds.TwoSided():
                pass  # A layout shapes the variables.
            case _:
                assert_never(constraint)

    def _count_stations(self) -> None:
        variables = self._variables
        for task, window in enumerate(variables.windows):
            reach = variables.station[task] + window.stations_after
            self._builder.add(reach <= variables.count, [variables.is_performed[task]])

    def _select_one_time(self) -> None:
        """A time rule's mode needs its condition true, and every later mode needs it false."""
        rules = defaultdict(list)
        for rule in self._problem.all(kinds.TimeRule):
            rules[rule.task].append(rule)
        builder = self._builder
        for task, time_rules in rules.items():
            chosen = [mode.is_chosen for mode in self._variables.modes[task]]
            builder.add(total(chosen) == total([self._variables.is_performed[task]]))
            for number, rule in enumerate(time_rules):
                self._conditions.enforce(rule.condition, True, [chosen[number]], task)
                is_passed = self._conditions.literal(rule.condition, False, task)
                builder.add(total(chosen[number + 1 :]) <= total([is_passed]))

    def _fit_needs_to_crews(self) -> None:
        variables, capacities = self._variables, self._variables.grid.capacities
        if isinstance(variables.assignment, Cumulative) and variables.grid.largest_crew == 1:
            # The line then needs no variables for single stations.
            work = total(time * mode.is_chosen for mode, time in variables.times.items())
            self._builder.add(work <= capacities[1] * variables.count)
            if not self._problem.z:
                variables.assignment.limit(variables.times, capacities[1])
                return
        for station, need in variables.needs.items():
            self._builder.add(need <= variables.room(station))

    def _keep_models_within_peak(self) -> None:
        variables, modes, grid = self._variables, self._variables.all_modes, self._variables.grid
        peak_rooms = self._problem.peak_rooms[: grid.largest_crew + 1]
        for model in range(len(self._problem.models) if peak_rooms else 0):
            ticks = [mode.model_times[model] for mode in modes]
            # A model's own times are far coarser than the ticks that measure the means.
            unit = gcd(*ticks) or 1
            rooms = [room // unit for room in peak_rooms]
            steps, rooms = grid.coarsened([time // unit for time in ticks], rooms)
            amounts = dict(zip(modes, steps, strict=True))
            if grid.largest_crew == 1:
                variables.assignment.limit(amounts, rooms[1])
                work = total(amount * mode.is_chosen for mode, amount in amounts.items())
                self._builder.add(work <= rooms[1] * variables.count)
                continue
            gains = [more - less for less, more in pairwise(rooms)]
            loads = variables.assignment.sums(amounts, rooms[-1], f"model{model + 1}")
            for station, load in loads.items():
                has = variables.has_operator[station]
                self._builder.add(load <= total(g * has[k] for k, g in enumerate(gains, 1)))

    def _take_one_route(self, choice: kinds.Choice) -> None:
        variables, builder = self._variables, self._builder
        hinted = choice.tasks.intersection(variables.start.balance.position)
        is_taken = {route: self._conditions.new_literal(route == hinted) for route in choice.routes}
        builder.add(total(is_taken.values()) == 1)
        for task in sorted(choice.tasks):
            through = total(literal for route, literal in is_taken.items() if task in route)
            builder.add(through == total([variables.is_performed[task]]))

    def _staff_for_longest_task(self) -> None:
        """A station has k operators or more exactly if one of its tasks needs as many."""
        variables, largest = self._variables, self._variables.grid.largest_crew
        needed = {mode: self._problem.crew_needed(mode.time) for mode in variables.all_modes}
        for mode, crew in needed.items():
            self._builder.add_clause([crew <= largest, negated(mode.is_chosen)])
        for crew in range(2, largest + 1):
            modes = [mode for mode in needed if needed[mode] >= crew]
            has_crew = {s: has[crew] for s, has in variables.has_operator.items()}
            variables.assignment.allow_only_where(modes, has_crew)
            counts = variables.assignment.sums(dict.fromkeys(modes, 1), len(modes), f"need{crew}")
            for station, count in counts.items():
                self._builder.add(total([has_crew[station]]) <= count)

    def _limit_labels(self, limit: kinds.LabelLimit) -> None:
        if limit.most < len(set(limit.labels) - {NO_LABEL}):
            has_label = self._variables.has_label(limit.name, limit.labels)
            for station in self._variables.stations:
                self._builder.add(total(has[station] for has in has_label) <= limit.most)

    def _limit_sum(self, limit: kinds.SumLimit) -> None:
        variables = self._variables
        amounts, (most,) = variables.grid.coarsened(limit.amounts, [limit.most])
        variables.assignment.limit({mode: amounts[mode.task] for mode in variables.all_modes}, most)

    def _limit_machines(self, limit: kinds.OwnLimit) -> None:
        """Each operator of a station that uses the type needs one."""
        variables, builder, tasks = self._variables, self._builder, self._problem.tasks
        labels = tuple(0 if task.machine == limit.machine else NO_LABEL for task in tasks)
        machines: list[Literal] = []
        for has_type in variables.has_label("machines", labels):
            machines += has_type.values()
            for crew, (station, is_used) in product(
                range(2, variables.grid.largest_crew + 1), has_type.items()
            ):
                both = [is_used, variables.has_operator[station][crew]]
                machines.append(self._conditions.new_literal(all(map(builder.hint, both))))
                builder.add_clause(machines[-1:], both)
        builder.add(total(machines) <= limit.most)
        # Implied: these machines have time for the work.
        work = (t * m.is_chosen for m, t in variables.times.items() if labels[m.task] == 0)
        rooms = (-(-room // crew) for crew, room in enumerate(variables.grid.capacities) if crew)
        builder.add(total(work) <= min(limit.most, len(machines)) * max(rooms))
