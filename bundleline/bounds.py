"""Bounds by counting: the operators that a job, a type of machine and the whole line must have."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil, gcd, inf, lcm
from typing import assert_never

import numpy as np

from bundleline.floor import Floor, Measure
from bundleline.jobs import NOISE, Floats, Jobs, marked
from bundleline.shortfalls import Shortfalls

_HALVINGS = 45
_TOO_MANY = 10**6


class Counting:
    """What any allocation needs at a takt, which is in the jobs' unit. `inf` is any takt."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        times = np.where(jobs.able, jobs.times, inf)
        with np.errstate(divide="ignore"):
            rates = 1 / times
        self._best_rates = np.sort(rates, axis=0)[::-1].cumsum(axis=0)
        operations = jobs.floor.operations
        self._machine_work = {
            machine: sum(self._least_time(job, machine) for job in marked(jobs.at_machine(machine)))
            for machine in {each.machine for each in operations if each.machine is not None}
        }

    @cached_property
    def shortfalls(self) -> Shortfalls:
        return Shortfalls(self._jobs)

    def sharers(self, takt: float) -> Floats:
        """The fewest operators of each job."""
        too_slow = self._best_rates < (1 - NOISE) / takt if takt else self._best_rates < inf
        counts = 1 + too_slow.sum(axis=0)
        most = np.minimum(self._jobs.able.sum(axis=0), self._jobs.most_sharers)
        return np.where(counts <= most, counts, _TOO_MANY).astype(float)

    def machines(self, takt: float) -> dict[str, int]:
        """The fewest machines of each type."""
        jobs, sharers = self._jobs, self.sharers(takt)
        needed = {}
        for machine, work in self._machine_work.items():
            on_it = marked(jobs.at_machine(machine))
            places = sum(sharers[job] * jobs.sizes[job] for job in on_it)
            by_places = ceil(places / jobs.floor.most_operations)
            needed[machine] = max(_takts(work, takt), by_places, int(sharers[on_it].max()))
        return needed

    def least(self, measure: Measure, floor: Floor, takt: float) -> int:
        """A bound on a count, among allocations within the takt and the floor's limits."""
        jobs, sharers = self._jobs, self.sharers(takt)
        staff = most_staff(floor)
        match measure:
            case "operators":
                return max(
                    _takts(jobs.fastest.sum(), takt),
                    ceil(sharers @ jobs.sizes / floor.most_operations),
                    ceil(sum(self.machines(takt).values()) / max(1, floor.most_machines)),
                    int(sharers.max()),
                )
            case "moves":
                each = (sharers - jobs.stays.sum(axis=0)).clip(0)
                more = (team.moves - each[team.jobs].sum() for team in self.shortfalls.at(takt))
                return int(each.sum() + sum(max(0, moves) for moves in more))
            case "assignments":
                operators = self.least("operators", floor, takt)
                linked = jobs.count + operators - self._most_teams(floor, operators, staff)
                return max(int(sharers @ jobs.sizes), linked + sum(jobs.sizes) - jobs.count)
            case "distance":
                # An operator with k operations spans at least k - 1 places.
                return max(0, self.least("assignments", floor, takt) - staff)
            case "takt":
                return 0
            case _:
                assert_never(measure)

    def is_possible(self, floor: Floor, takt: float) -> bool:
        """False only if no allocation has this takt within the floor's other limits."""
        limits = {**floor.limits, "operators": most_staff(floor)}
        machines = self.machines(takt)
        return (
            bool(self.sharers(takt).max() < _TOO_MANY)
            and all(machines.get(name, 0) <= count for name, count in floor.owned.items())
            and all(self.least(name, floor, takt) <= most for name, most in limits.items())
        )

    def least_takt(self, floor: Floor) -> float:
        """A bound on the takt. The floor must be possible at some takt."""
        floor = floor.unlimited("takt")
        low, high = 0.0, float(self._jobs.times.max(axis=0).sum())
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if self.is_possible(floor, middle) else (middle, high)
        return low

    def _least_time(self, job: int, machine: str) -> float:
        """At most what the job's work at this type of machine takes."""
        jobs = self._jobs
        is_all = all(jobs.floor.operations[o].machine == machine for o in jobs.operations[job])
        return float(jobs.fastest[job]) if is_all else 0.0

    def _most_teams(self, floor: Floor, operators: int, staff: int) -> int:
        """The most teams that share no job. The pairs are at least jobs + operators - teams.

        A team's work is a sum of whole jobs. Where that cannot fill its takts, the rest is idle,
        and the line has only so much idle time.
        """
        jobs = self._jobs
        if operators != staff or "takt" not in floor.limits or not jobs.are_alike:
            return min(operators, jobs.count)
        times = [jobs.exact_time(0, job) for job in range(jobs.count)]
        takt = Fraction(floor.limits["takt"])
        step = Fraction(gcd(*(t.numerator for t in times)), lcm(*(t.denominator for t in times)))
        idle = [float(size * takt % step / takt) for size in range(1, staff + 1)]
        return min(jobs.count, _most_parts(idle, float(staff - sum(times) / takt) + NOISE))


def most_staff(floor: Floor) -> int:
    return int(min(len(floor.operators), floor.limits.get("operators", inf)))


def _takts(work: float, takt: float) -> int:
    """How many takts the work fills."""
    if work == inf or (work and not takt):
        return _TOO_MANY
    return ceil(work / takt * (1 - NOISE)) if work else 0


def _most_parts(costs: Sequence[float], budget: float) -> int:
    """The most parts that `len(costs)` splits into, where one of size k costs `costs[k-1]`."""
    total = len(costs)
    cheapest = np.full((total + 1, total + 1), inf)  # By sum, then by number of parts.
    cheapest[0, 0] = 0
    column = np.array(costs)[:, None]
    for size in range(1, total + 1):
        cheapest[size, 1:] = (cheapest[size - 1 :: -1, :-1] + column[:size]).min(axis=0)
    return max(marked(cheapest[total] <= budget), default=1)
