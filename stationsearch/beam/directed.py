"""The rules that station filling understands, as arrays, seen from one end of the line."""

from collections import defaultdict
from collections.abc import Iterable
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from rulelang import logic
from rulelang.graph import connected_groups
from stationsearch.beam.u_line import from_either_end
from stationsearch.instance import Instance
from stationsearch.jit.arrays import adjacency, ints
from stationsearch.jit.kernel import Floats, Ints

NO_GROUP = -1
ANY_STATION = 1 << 40


class Gates(NamedTuple):
    """Conditions as a circuit. Nodes below the number of tasks are the tasks themselves.

    A node opens when its count of missing inputs reaches 0: an `and` misses all, an `or` one.
    """

    missing: Ints
    output_start: Ints
    outputs: Ints


class Zones(NamedTuple):
    """What decides whether a task may join a station, besides its time and its condition."""

    earliest_station: Ints
    group: Ints
    group_size: Ints
    group_time: Ints
    apart_start: Ints
    apart: Ints
    labels: Ints
    most_labels: Ints
    amounts: Ints
    most_amounts: Ints
    variance: Floats
    z: float
    declared_time: Ints
    time_rule_start: Ints
    time_rule_gate: Ints
    time_rule_time: Ints
    model_times: Ints
    """A column for each model, where there is a peak."""
    least_model_times: Ints
    group_model_times: Ints
    peak_rooms: Ints


class DirectedInstance:
    """An instance seen from one end. It leaves out some rules, so its balances need the verifier.

    Conditions look back and station numbers count forwards: from the end, those are left out too.
    So are station numbers where there are crews, as the search then counts operators.

    A U-line is always filled from its first station, with tasks from both ends of the work. Its
    backward view leaves out the same rules, and so can prove what the forward one cannot.
    """

    def __init__(
        self,
        instance: Instance,
        *,
        backward: bool,
        preferences_are_rules: bool,
        may_turn: bool = True,
    ) -> None:
        """Unless it `may_turn`, a U-line is filled as a straight one, which proves nothing."""
        self.instance = instance
        self.backward = backward
        self.is_u_line = instance.problem.is_u_line and may_turn
        size = len(instance)
        is_reversed = backward and not self.is_u_line
        self.arcs = {(b, a) for a, b in instance.arcs} if is_reversed else instance.arcs
        self.times = ints(instance.problem.time_ranges[task][0] for task in instance.tasks)
        """The shortest time of each task."""
        problem = instance.problem
        self.has_crews = problem.largest_crew > 1
        when_needed = problem.crews_when_needed
        self.crew_needed = ints(
            problem.crew_needed(t) if when_needed else 0 for t in self.times.tolist()
        )
        self.latest_station = np.full(size, ANY_STATION, np.int64)
        self._earliest_station = np.zeros(size, np.int64)
        self._together: list[tuple[int, int]] = []
        self.apart: list[tuple[int, int]] = []
        preferred = [test for each in instance.preferences if each.weight for test in each.tests]
        self._sort_tests(instance.tests + preferred * preferences_are_rules)

        self._missing = [0] * size
        self._wires: list[tuple[int, int]] = []
        conditions = [] if backward else instance.conditions
        self.needs: list[tuple[int, logic.Formula]] = [
            *((later, logic.Finished(earlier)) for earlier, later in self.arcs),
            *((task, logic.simplified(logic.optimistic(each))) for task, each in conditions),
        ]
        """Each task with something that it waits for."""
        waits = self.needs
        if self.is_u_line:
            waits = from_either_end(size, self.needs, [] if backward else instance.time_rules)
        for task, condition in waits:
            self._wire(condition, task)
        time_rules = [
            (rule.task, self._gate(logic.AllOf((rule.condition,))), rule.time)
            for rule in instance.time_rules
            if logic.is_monotone(rule.condition) and not backward
        ]
        self.gates = Gates(ints(self._missing), *adjacency(self._wires, len(self._missing)))
        self.zones = self._zones(time_rules)

        self.has_windows = bool(
            self._earliest_station.any() or self.latest_station.min() < ANY_STATION
        )
        self.advised_station = self.latest_station.copy()
        """Like `latest_station`, but also for the tasks on the quickest branch of an `or`."""
        if self.has_windows:
            self._pass_deadlines_back()
        self.is_zoned = bool(
            self.has_crews
            or instance.limits_stations
            or self._together
            or self.apart
            or self.has_windows
            or time_rules
        )
        # Every valid balance is one of this line's too, so a failed search proves something.
        # Fixing routes loses balances, and so does putting a station's tasks in just one order.
        # The shortest times are safe to assume, unless a longer one would earn an operator.
        has_sure_times = not instance.time_rules or (backward and not when_needed)
        self.loses_no_balance = has_sure_times and not problem.optional_tasks
        # On a U-line, an `or` keeps tasks off the exit leg that could stand there.
        self.loses_no_balance &= not problem.is_u_line or (may_turn and not conditions)
        # Jackson's rule swaps two tasks, which only arcs and times are sure to allow.
        self.allows_swaps = not self.is_zoned and not conditions

    @staticmethod
    def is_reversible(instance: Instance) -> bool:
        """Whether the line is the same from its end, with nothing more left out."""
        tests = instance.tests + [test for each in instance.preferences for test in each.tests]
        has_windows = any(isinstance(test, logic.At) for test in tests)
        return not (instance.conditions or instance.time_rules or has_windows)

    def _sort_tests(self, tests: Iterable[logic.Formula]) -> None:
        for test in tests:
            match test:
                case logic.Within(task, other, 0):
                    self._together.append((task, other))
                case logic.Not(logic.Within(task, other, 0)):
                    self.apart += [(task, other), (other, task)]
                case logic.At(task, first, last) if not (self.backward or self.has_crews):
                    self._earliest_station[task] = max(self._earliest_station[task], first - 1)
                    self.latest_station[task] = min(self.latest_station[task], last - 1)

    def _pass_deadlines_back(self) -> None:
        partners = self._together + [(other, task) for task, other in self._together]
        arcs = () if self.is_u_line else self.arcs  # An exit leg comes after later stations.
        self.latest_station = _no_later_than(self.latest_station, [*arcs, *partners])
        supports = self._quickest_wires() + partners
        self.advised_station = _no_later_than(self.latest_station, supports, lead=4)

    def _quickest_wires(self) -> list[tuple[int, int]]:
        """The inputs that open each node soonest: by station window, then by the work before it."""
        missing, start, outputs = (array.tolist() for array in self.gates)
        padding = [0] * (len(missing) - len(self.times))
        # A task that needs partners is likely to come late.
        burden = self.times + (self.zones.group != NO_GROUP) * 10 * self.times.max()
        opening, work = self._earliest_station.tolist() + padding, burden.tolist() + padding
        opened = sorted((opening[n], work[n], n) for n, count in enumerate(missing) if not count)
        wires = []
        while opened:
            node = heappop(opened)[2]
            for output in outputs[start[node] : start[node + 1]]:
                if missing[output]:
                    missing[output] -= 1
                    wires.append((node, output))
                    opening[output] = max(opening[output], opening[node])
                    work[output] += work[node]
                    if not missing[output]:
                        heappush(opened, (opening[output], work[output], output))
        return wires

    def _wire(self, condition: logic.Formula, node: int) -> None:
        """Make the condition an input that the `and` node waits for."""
        for part in logic.conjuncts(condition):
            self._missing[node] += 1
            self._wires.append((self._gate(part), node))

    def _gate(self, condition: logic.Formula) -> int:
        if isinstance(condition, logic.Finished):
            return condition.task
        node = len(self._missing)
        self._missing.append(int(isinstance(condition, logic.AnyOf)))
        if isinstance(condition, logic.AnyOf):
            inputs = [self._gate(item) for item in condition.items]
            self._wires += [(source, node) for source in inputs]
        else:
            self._wire(condition, node)
        return node

    def _zones(self, time_rules: list[tuple[int, int, int]]) -> Zones:
        instance, size = self.instance, len(self.instance)
        group = np.full(size, NO_GROUP, np.int64)
        for tasks in connected_groups(self._together):
            group[tasks] = tasks[0]
        grouped = group != NO_GROUP
        group_time = np.zeros(size, np.int64)
        np.add.at(group_time, group[grouped], self.times[grouped])
        apart_start, apart = adjacency(self.apart, size)
        rule_start, rules = adjacency([(rule[0], n) for n, rule in enumerate(time_rules)], size)
        model_times = least = instance.least_model_times
        group_model_times = np.zeros_like(least)
        np.add.at(group_model_times, group[grouped], least[grouped])
        if instance.time_rules and model_times.size and not self.backward:
            model_times = np.array([instance.problem.tasks[t].model_times for t in instance.tasks])
        return Zones(
            earliest_station=self._earliest_station,
            group=group,
            group_size=np.bincount(group[grouped], minlength=size).astype(np.int64),
            group_time=group_time,
            apart_start=apart_start,
            apart=apart,
            labels=instance.labels,
            most_labels=instance.most_labels,
            amounts=instance.amounts,
            most_amounts=instance.most_amounts,
            variance=instance.variances,
            z=instance.problem.z,
            declared_time=self.times if self.backward else instance.declared_times,
            time_rule_start=rule_start,
            time_rule_gate=ints(time_rules[rule][1] for rule in rules),
            time_rule_time=ints(time_rules[rule][2] for rule in rules),
            model_times=model_times,
            least_model_times=least,
            group_model_times=group_model_times,
            peak_rooms=ints(instance.problem.peak_rooms),
        )


def _no_later_than(deadlines: Ints, pairs: list[tuple[int, int]], lead: int = 0) -> Ints:
    """The deadlines once the first of each pair is due no later than the second.

    Every other step back along a chain is due a station sooner, up to `lead` stations.
    """
    earlier_than = defaultdict(list)
    for earlier, later in pairs:
        earlier_than[later].append(earlier)
    passed: dict[int, int] = {}
    for task in np.argsort(deadlines, kind="stable").tolist():
        pending = [(task, 0)]
        for node, steps in pending:
            if node not in passed:
                passed[node] = deadlines[task] - min(lead, steps // 2)
                pending += [(earlier, steps + 1) for earlier in earlier_than[node]]
    return ints(passed[task] for task in range(len(deadlines)))
