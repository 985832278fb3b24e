"""The variables of a line. Those of single stations are made when something first needs them."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from math import isqrt

from ortools.sat.python.cp_model import IntVar

from cpmodel.assignment import Assignment, Booleans, Cumulative, LinearBooleans, Mode
from cpmodel.builder import Builder, Literal, Sum, negated, total
from cpmodel.grid import TimeGrid
from cpmodel.order_arcs import possible_arcs
from cpmodel.style import Style
from cpmodel.target import Target
from cpmodel.windows import station_windows
from rulelang.checks.routes import always_performed
from rulelang.constraints import TimeRule
from rulelang.figures import Figures
from rulelang.graph import strongly_connected_components
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.task import NO_LABEL


class Variables:
    """Each task's station, modes and rank, and each station's operators and sums."""

    sides = 1
    """How many capacities a station has."""

    def __init__(
        self, builder: Builder, problem: Problem, target: Target, start: Figures, style: Style
    ) -> None:
        """`start` is the balance that the hints describe."""
        self.builder = builder
        self.problem = problem
        self.target = target
        self.start = start
        self.horizon = target.horizon(problem)
        self.stations = range(1, self.horizon + 1)
        self.grid = TimeGrid(problem, target, self.horizon, style.finest)
        self.sizes = [self.grid.steps(shortest) for shortest, _ in problem.time_ranges]
        required = always_performed(problem)
        self.windows = station_windows(
            problem,
            required,
            self.sizes,
            self.sides * self.grid.capacity,
            self.horizon,
            builder.check,
        )
        self._tasks = range(len(problem.tasks))
        self.is_performed: list[Literal] = [
            task not in problem.optional_tasks
            or builder.new_bool(f"performed_t{task + 1}", task in start.balance.position)
            for task in self._tasks
        ]
        self.station = [self._make_station(task) for task in self._tasks]
        self.leg = self.station
        """Where each task is along the order of work. On a straight line, that is its station."""
        if problem.is_u_line:
            self.leg = [self._make_leg(task) for task in self._tasks]
        self.modes = self._make_modes()
        least_count = max(1, target.least_steps(Objective.STATIONS))
        self.count = builder.new_int(
            least_count, self.horizon, "station_count", len(start.balance.stations)
        )
        """The stations of the line. The last ones may turn out empty, and are then dropped."""
        self.components = self._find_components()
        self.component_of = {
            task: n for n, component in enumerate(self.components) for task in component
        }
        self.rank = self._make_ranks()
        """The order of work among tasks whose arcs may close a circle."""
        self.assignment = self._make_assignment(style)
        self._has_label: dict[tuple[int, ...], list[dict[int, IntVar]]] = {}

    def can_share_a_station(self, task: int, other: int) -> bool:
        return self.sizes[task] + self.sizes[other] <= self.grid.capacity

    def room(self, station: int) -> Sum:
        """The most need that the station's operators can take on."""
        gains = [more - less for less, more in pairwise(self.grid.capacities)]
        has = self.has_operator[station]
        return total(gain * has[crew] for crew, gain in enumerate(gains, 1))

    @cached_property
    def all_modes(self) -> list[Mode]:
        return [mode for modes in self.modes for mode in modes]

    @cached_property
    def times(self) -> dict[Mode, int]:
        return {mode: self.grid.steps(mode.time) for mode in self.all_modes}

    @cached_property
    def has_operator(self) -> dict[int, list[Literal]]:
        """For each station and each k from 0 to one past the largest crew: has it k or more?"""
        builder, stations = self.builder, self.start.balance.stations
        has: dict[int, list[Literal]] = {}
        for s in self.stations:
            hinted = stations[s - 1].operators if s <= len(stations) else 0
            crews = range(1, self.grid.largest_crew + 1)
            has[s] = [True, *(builder.new_bool(f"crew{k}_s{s}", hinted >= k) for k in crews), False]
            for k in crews:
                builder.add_clause([has[s][k - 1]], [has[s][k]])
            if s > 1:
                builder.add_clause([has[s - 1][1]], [has[s][1]])
            if not isinstance(self.assignment, LinearBooleans):
                builder.add(self.count >= s, [has[s][1]])
                builder.add(self.count < s, [negated(has[s][1])])
        builder.add(total(has[s][1] for s in self.stations) == self.count)
        return has

    @cached_property
    def loads(self) -> dict[int, IntVar]:
        return self.assignment.sums(self.times, self.grid.capacity, "load")

    @cached_property
    def needs(self) -> dict[int, IntVar]:
        """Each station's load, and under `confidence` its margin on top."""
        if not self.problem.z:
            return self.loads
        builder, needs = self.builder, {}
        for s, margin in self._make_margins().items():
            hint = builder.hint(self.loads[s]) + builder.hint(margin)
            needs[s] = builder.new_int(0, self.grid.capacity, f"need_s{s}", hint)
            builder.add(needs[s] == self.loads[s] + margin)
        return needs

    def has_label(self, name: str, labels: tuple[int, ...]) -> list[dict[int, IntVar]]:
        """For each of the tasks' labels, whether each station has a task with it."""
        if labels not in self._has_label:
            users = defaultdict(list)
            for mode in self.all_modes:
                if labels[mode.task] != NO_LABEL:
                    users[labels[mode.task]].append(mode)
            first = 1 + sum(map(len, self._has_label.values()))
            self._has_label[labels] = [
                self.assignment.presence(modes, f"{name.removesuffix('s')}{number}")
                for number, modes in enumerate(users.values(), first)
            ]
        return self._has_label[labels]

    @cached_property
    def operators(self) -> Sum:
        if self.grid.largest_crew == 1:
            return self.count
        return total(literal for has in self.has_operator.values() for literal in has[1:-1])

    @cached_property
    def moves(self) -> Sum:
        """At least the tasks that leave their stations of today."""
        builder, tasks, start = self.builder, self.problem.tasks, self.start
        at_today = defaultdict(list)
        for task in self._tasks:
            if tasks[task].today:
                at_today[tasks[task].today].append(task)
        carried_on = {old: new for new, old in start.station_pairs.items()}
        stayed = set(start.balance.order) - set(start.moved)
        moves: list[Sum] = []
        # An unpaired station takes the number of the one before it.
        earlier, hint = builder.new_int(0, 0, "paired_before", 0), 0
        for old in sorted(at_today):
            hint = carried_on.get(old, hint)
            new = builder.new_int(0, self.horizon, f"paired_with_today{old}", hint)
            is_paired = builder.new_bool(f"is_paired_today{old}", old in carried_on)
            builder.add(new >= earlier + is_paired)
            stays = {t: builder.new_bool(f"stays_t{t + 1}", t in stayed) for t in at_today[old]}
            for task, is_staying in stays.items():
                builder.add_clause([is_paired], [is_staying])
                builder.add_clause([self.is_performed[task]], [is_staying])
                builder.add(self.station[task] == new, [is_staying])
                moves.append(total([self.is_performed[task]]) - is_staying)
            # Implied: what stays fits one station.
            load = total(self.sizes[task] * is_staying for task, is_staying in stays.items())
            builder.add(load <= self.sides * self.grid.capacity * is_paired)
            earlier = new
        builder.add(earlier <= self.count)
        return total(moves)

    def _make_station(self, task: int) -> IntVar:
        first, last, _ = self.windows[task]
        if first > last:
            self.builder.add_clause([negated(self.is_performed[task])])
        hint = self.start.balance.station_of.get(task, first)
        return self.builder.new_int(first, max(first, last), f"station_t{task + 1}", hint)

    def _make_leg(self, task: int) -> IntVar:
        """Entry legs have their stations' numbers, and the exit legs count on from the horizon."""
        builder, station, turn = self.builder, self.station[task], 2 * self.horizon + 1
        is_hinted = task in self.start.balance.exit_tasks
        is_exit = builder.new_bool(f"exit_t{task + 1}", is_hinted)
        hint = turn - builder.hint(station) if is_hinted else builder.hint(station)
        leg = builder.new_int(1, turn - 1, f"leg_t{task + 1}", hint)
        # The station of a task that is skipped may lie past the horizon.
        builder.add(leg == station, [negated(is_exit), self.is_performed[task]])
        builder.add(leg == turn - station, [is_exit, self.is_performed[task]])
        builder.add(leg <= self.horizon, [negated(is_exit)])
        builder.add(leg > self.horizon, [is_exit])
        return leg

    def _make_modes(self) -> list[list[Mode]]:
        """One for each of a task's time rules in order, and last one for its declared time."""
        rules = defaultdict(list)
        for rule in self.problem.all(TimeRule):
            rules[rule.task].append(rule)
        modes = []
        for task in self._tasks:
            name, own = f"t{task + 1}", self.problem.tasks[task]
            if task in rules:
                modes.append(self._make_timed_modes(task, rules[task]))
            else:
                modes.append([Mode(task, own.time, self.is_performed[task], name, own.model_times)])
        return modes

    def _make_timed_modes(self, task: int, rules: list[TimeRule]) -> list[Mode]:
        hinted = None
        if task in self.start.balance.position:
            truths = [self.start.true_at_start(rule.condition, task) for rule in rules]
            hinted = [*truths, True].index(True)
        modes, problem = [], self.problem
        for number, changed in enumerate([*(rule.time for rule in rules), None]):
            time = problem.tasks[task].time if changed is None else changed
            name = f"t{task + 1}_m{number + 1}"
            is_chosen = self.builder.new_bool(f"takes_{name}", number == hinted)
            modes.append(Mode(task, time, is_chosen, name, problem.model_times(task, changed)))
        return modes

    def _find_components(self) -> list[list[int]]:
        arcs = (arc for arc in possible_arcs(self.problem) if self.can_share_a_station(*arc))
        return strongly_connected_components(len(self._tasks), arcs)

    def _make_ranks(self) -> dict[int, IntVar]:
        position = self.start.balance.position
        return {
            task: self.builder.new_int(0, len(component) - 1, f"rank_t{task + 1}", hint)
            for component in self.components
            if len(component) > 1
            for hint, task in enumerate(sorted(component, key=lambda t: position.get(t, 0)))
        }

    def _make_assignment(self, style: Style) -> Assignment:
        booleans = sum(len(self.windows[mode.task].stations) for mode in self.all_modes)
        arguments = self.builder, self.modes, self.station, self.windows, self.horizon
        if style.is_linear:
            return LinearBooleans(*arguments)
        return Booleans(*arguments) if booleans <= style.most_booleans else Cumulative(*arguments)

    def _make_margins(self) -> dict[int, IntVar]:
        """Each station's `z` standard deviations: the whole square root of its variance."""
        builder = self.builder
        variances = {mode: self.grid.variance(mode.task) for mode in self.all_modes}
        most = self._largest_margin(variances)
        margins = {}
        for s, variance in self.assignment.sums(variances, most * (most + 2), "variance").items():
            margin = builder.new_int(0, most, f"margin_s{s}", isqrt(builder.hint(variance)))
            square = builder.new_square(margin, most, f"margin_squared_s{s}")
            builder.add(square <= variance)
            builder.add(variance <= square + 2 * margin)
            # Implied, but linear: the square root lies above its chord.
            builder.add(variance <= (most + 2) * margin)
            margins[s] = margin
        return margins

    def _largest_margin(self, variances: dict[Mode, int]) -> int:
        """Fill a station with the most variance for its time, as if tasks were divisible."""
        capacity, load, variance = self.grid.capacity, 0, 0
        for mode in sorted(variances, key=lambda m: self.times[m] / (variances[m] or 1e-30)):
            load += self.times[mode]
            variance += variances[mode]
            if load + isqrt(variance) >= capacity:
                break
        return min(capacity, isqrt(variance))
