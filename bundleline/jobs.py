"""A floor as the search reads it. A *job* is an operation, or several that go `together`."""

from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import assert_never

import numpy as np
from numpy.typing import NDArray

from bundleline.floor import Floor, Measure
from rulelang.graph import connected_groups

Floats = NDArray[np.float64]
Plan = NDArray[np.bool_]
"""Operators by jobs: who has a share of what, or who may have."""

NOISE = 1e-9
"""A relative difference in floats that rounding alone may make."""
_MOST_REMEMBERED = 200_000


class Jobs:
    """The floor's operators and jobs in arrays. Its limits are not read here."""

    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        groups = connected_groups(floor.together)
        grouped = {operation for group in groups for operation in group}
        groups += [[each] for each in range(len(floor.operations)) if each not in grouped]
        self.operations = sorted(groups)
        self.count = len(groups)
        self.job_of = {each: job for job, group in enumerate(self.operations) for each in group}
        self.sizes = [len(group) for group in self.operations]
        self.first = [group[0] for group in self.operations]
        self.last = [group[-1] for group in self.operations]
        self.machines = [
            frozenset(m for each in group if (m := floor.operations[each].machine) is not None)
            for group in self.operations
        ]
        self.apart: list[set[int]] = [set() for _ in groups]
        for one, other in floor.apart:
            self.apart[self.job_of[one]].add(self.job_of[other])
            self.apart[self.job_of[other]].add(self.job_of[one])
        self._suit: dict[tuple[int, ...], bool] = {}
        self.most_sharers = int(1 / floor.least_share) if floor.least_share else 10**9
        self.least_share = float(floor.least_share)

        ratings = np.zeros((len(floor.operators), len(floor.operations)))
        is_new = np.ones(ratings.shape)
        for number, operator in enumerate(floor.operators):
            ratings[number, list(operator.ratings)] = list(map(float, operator.ratings.values()))
        for pair in floor.today:
            is_new[pair] = 0
        standard = np.array([float(operation.time) for operation in floor.operations])
        self.unit = float(standard.sum() / max(1, len(ratings))) or 1.0
        """The floor's time that is 1 here. It keeps the takt near 1, as the solvers like it."""
        times = standard / self.unit / np.where(ratings > 0, ratings, 1)
        self.able: Plan = self._by_job(ratings <= 0) == 0
        self.able &= np.array([self.suit_one_operator([job]) for job in range(self.count)])
        self.times = self._by_job(times) * self.able
        """What a whole job takes each operator; 0 for one who is not able."""
        self.fastest: Floats = np.where(self.able, self.times, np.inf).min(axis=0, initial=np.inf)
        self.moves = self._by_job(is_new)
        self.stays: Plan = self.able & (self.moves == 0)
        """Today's pairs."""
        self.machine_times = {
            machine: self._by_job(times * [each.machine == machine for each in floor.operations])
            for machine in floor.owned
        }
        """The part of `times` that is spent at each type of machine that is limited."""

    def exact_time(self, operator: int, job: int) -> Fraction:
        ratings, operations = self.floor.operators[operator].ratings, self.floor.operations
        times = (operations[each].time / ratings[each] for each in self.operations[job])
        return sum(times, Fraction(0))

    def suit_one_operator(self, jobs: Sequence[int]) -> bool:
        if (key := tuple(jobs)) not in self._suit:
            if len(self._suit) > _MOST_REMEMBERED:
                self._suit.clear()
            self._suit[key] = self._keep_the_rules(key)
        return self._suit[key]

    def _keep_the_rules(self, jobs: Sequence[int]) -> bool:
        floor = self.floor
        return (
            sum(self.sizes[job] for job in jobs) <= floor.most_operations
            and len(self.types(jobs)) <= floor.most_machines
            and (floor.reach is None or self.span(jobs) <= floor.reach)
            and all(self.apart[job].isdisjoint(jobs) for job in jobs)
        )

    def types(self, jobs: Iterable[int]) -> frozenset[str]:
        return frozenset[str]().union(*(self.machines[job] for job in jobs))

    def span(self, jobs: Sequence[int]) -> int:
        return max(self.last[j] for j in jobs) - min(self.first[j] for j in jobs) if jobs else 0

    def at_machine(self, machine: str) -> NDArray[np.bool_]:
        return np.array([machine in types for types in self.machines])

    def counted(self, measure: Measure, plan: Plan) -> int:
        """A measure of the plan; 0 for the takt, which is no count."""
        match measure:
            case "operators":
                return int(plan.any(axis=1).sum())
            case "moves":
                return int(self.moves[plan].sum())
            case "assignments":
                return int(plan.sum(axis=0) @ self.sizes)
            case "distance":
                return sum(self.span(marked(row)) for row in plan)
            case "takt":
                return 0
            case _:
                assert_never(measure)

    @cached_property
    def are_alike(self) -> bool:
        """Whether every operator can do every job, and as fast as every other."""
        return bool(self.able.all() and (self.times == self.times[:1]).all())

    def _by_job(self, by_operation: Floats | Plan) -> Floats:
        order = [each for group in self.operations for each in group]
        starts = np.cumsum([0, *self.sizes[:-1]])
        return np.add.reduceat(by_operation[:, order].astype(float), starts, axis=1)


def marked(row: NDArray[np.bool_]) -> list[int]:
    """The positions that are true."""
    positions: list[int] = row.nonzero()[0].tolist()
    return positions


def pairs_of(plan: Plan) -> list[tuple[int, int]]:
    return [(operator, job) for operator, job in np.argwhere(plan).tolist()]


def teams(pairs: Collection[tuple[int, int]]) -> list[list[tuple[int, int]]]:
    """The pairs, in groups that have no operator and no job in common."""
    groups = connected_groups((operator, ~job) for operator, job in pairs)
    number = {member: index for index, group in enumerate(groups) for member in group}
    found: list[list[tuple[int, int]]] = [[] for _ in groups]
    for pair in pairs:
        found[number[pair[0]]].append(pair)
    return found
