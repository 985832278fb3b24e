"""Some tasks of a line at one cycle, with the rules among them as the kernels' arrays."""

from collections.abc import Iterable, Mapping, Sequence
from math import sqrt

import numpy as np

from rulelang.balance import Station
from rulelang.constraints import LabelLimit, MachineLimit, SumLimit
from rulelang.figures import Value
from rulelang.graph import descendants, topological_order
from rulelang.problem import Problem
from rulelang.station_fit import rooms
from rulelang.task import NO_LABEL, machine_labels
from stationsearch.beam.station import LENIENCY
from stationsearch.jit.arrays import columns, ints
from stationsearch.jit.kernel import Bits, Flags, Ints
from stationsearch.station_costs.pairs import Pairs
from stationsearch.station_costs.tables import StationCosts, StationRules

_NEVER_FITS = 1 << 62


class CostSection:
    """Tasks that fill a run of stations, or the whole line."""

    def __init__(
        self,
        problem: Problem,
        times: Mapping[int, int],
        pairs: Pairs,
        cycle: Value,
        counts_machines: bool,
    ) -> None:
        """`times` names the tasks. Pairs with a task that is not among them are passed over."""
        self.problem = problem
        most_machines = min((limit.most for limit in problem.all(MachineLimit)), default=None)
        self._machines = np.array(machine_labels(problem.tasks), np.int64)
        if most_machines is None and not counts_machines:
            self._machines[:], most_machines = NO_LABEL, 0
        self.tasks = sorted(times, key=lambda task: (self._machines[task], -times[task], task))
        """The problem's number of each task."""
        self.number = {task: index for index, task in enumerate(self.tasks)}
        self.arcs = self._among(pairs.arcs)
        self.order = topological_order(range(len(self)), self.arcs)
        own_times = ints(times[task] for task in self.tasks)
        follows = self._matrix(descendants(len(self), self.arcs))
        together = np.zeros_like(follows)
        for task, other in self._among(pairs.together):
            together[task, other] = together[other, task] = 1
        crews = range(problem.largest_crew + 1)
        sums = [(limit.amounts, [limit.most for _ in crews]) for limit in problem.all(SumLimit)]
        sums += [(own, list(problem.peak_rooms)) for own in problem.least_model_times]
        self.rules = StationRules(
            times=own_times,
            variances=np.array([float(problem.tasks[task].sd ** 2) for task in self.tasks]),
            z=problem.z,
            rooms=np.array(rooms(cycle, problem.largest_crew)) * (LENIENCY if problem.z else 1),
            crew_needed=ints(
                problem.crews_when_needed and problem.crew_needed(times[task])
                for task in self.tasks
            ),
            machines=self._machines[self.tasks],
            most_machines=len(self) + 5 if most_machines is None else most_machines,
            amounts=columns([amounts for amounts, _ in sums], len(problem.tasks))[self.tasks],
            most_amounts=columns([most for _, most in sums], len(crews)),
            spans=self._spans(own_times, follows, pairs),
            earlier=as_rows_of_bits(follows.T),
            later=as_rows_of_bits(follows),
            partners=as_rows_of_bits(together),
        )

    def __len__(self) -> int:
        return len(self.tasks)

    def members(self, bits: Bits) -> list[int]:
        """The tasks in a row of bits, by their numbers here."""
        return list(np.flatnonzero(self.flags(bits)).tolist())

    def station(self, members: Iterable[int], crew: int) -> Station:
        """These tasks in an order of work, by the problem's numbers."""
        in_order = sorted(members, key=self.order.index)
        return Station(tuple(self.tasks[task] for task in in_order), crew)

    def flags(self, bits: Bits) -> Flags:
        """Rows of bits, with a byte for each task."""
        raw = bits.astype("<u8").view(np.uint8)
        return np.unpackbits(raw, axis=-1, count=len(self), bitorder="little")

    def cost_of(self, tasks: Sequence[int], crew: int, costs: StationCosts) -> float:
        rules, cost = self.rules, costs.station + costs.operator * crew
        if costs.machine:
            cost += costs.machine * len({rules.machines[task] for task in tasks} - {NO_LABEL})
        if costs.idle:
            need = sum(rules.times[task] for task in tasks)
            need += rules.z * sqrt(sum(rules.variances[task] for task in tasks))
            cost += costs.idle * ((rules.rooms[crew] - need) / crew) ** 2
        return float(cost)

    def _among(self, pairs: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
        number = self.number
        return sorted((number[a], number[b]) for a, b in pairs if a in number and b in number)

    def _matrix(self, masks: Sequence[int]) -> Flags:
        length = (len(self) + 7) // 8
        rows = np.frombuffer(b"".join(m.to_bytes(length, "little") for m in masks), np.uint8)
        return np.unpackbits(rows.reshape(-1, length), axis=1, count=len(self), bitorder="little")

    def _spans(self, times: Ints, follows: Flags, pairs: Pairs) -> Ints:
        between = ((follows * times.astype(float)) @ follows).astype(np.int64)
        spans: Ints = between + between.T + times + times[:, None]
        for task, other in self._among(pairs.apart):
            spans[task, other] = spans[other, task] = _NEVER_FITS
        for limit in self.problem.all(LabelLimit):
            if limit.most == 1:
                labels = ints(limit.labels)[self.tasks]
                has_label = labels != NO_LABEL
                spans[(labels != labels[:, None]) & has_label & has_label[:, None]] = _NEVER_FITS
        return spans


def as_rows_of_bits(matrix: Flags) -> Bits:
    padded = np.zeros((len(matrix), -(-matrix.shape[1] // 64) * 64), np.uint8)
    padded[:, : matrix.shape[1]] = matrix
    return np.packbits(padded, axis=1, bitorder="little").view("<u8").astype(np.uint64)
