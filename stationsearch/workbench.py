"""What the beams and annealers of one run share."""

import threading
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import floor

from rulelang.balance import Balance
from rulelang.figures import Value
from rulelang.problem import Objective
from stationsearch.horizon import station_horizon
from stationsearch.incumbent import TOLERANCE, Goal, Incumbent
from stationsearch.kernel import Ints
from stationsearch.layout import Layout
from stationsearch.routes import short_routes


@dataclass(frozen=True, slots=True)
class Frame:
    """What the settings and the settled objectives leave to work in."""

    stations: int
    cycle: float
    settled: dict[Objective, Value]


@dataclass(frozen=True, eq=False)
class Prices:
    """Task weights, and the most of them that a valid station at this cycle can hold."""

    layout: Layout
    cycle: float
    backward: bool | None
    """The direction of the beams that they suit; none for both."""
    weighting: tuple[Ints, int]


class Workbench:
    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.problem = problem = incumbent.problem
        self.draft: Balance | None = None
        """A beam's latest balance that breaks a rule which beams do not know: for mending."""
        self.prices: tuple[Prices, ...] = ()
        self.cycle_step = 0.9 * TOLERANCE / float(problem.tick) if problem.z else 1.0
        """The least gain in cycle that is worth a search."""
        self._lock = threading.Lock()
        self._layout = lru_cache(maxsize=4)(lambda performed: Layout(problem, performed))

    def layout(self, performed: frozenset[int]) -> Layout:
        with self._lock:
            return self._layout(performed)

    @cached_property
    def shortest_routes(self) -> frozenset[int] | None:
        return short_routes(self.problem)

    def frame(self, goal: Goal) -> Frame:
        problem = self.problem
        settled = dict(zip(problem.objectives, goal.settled, strict=False))
        counts = [int(settled[name]) for name in ("stations", "operators") if name in settled]
        cycles = [self._roomiest_cycle, *filter(None, [problem.cycle_limit])]
        cycle = min([*cycles, settled["cycle"]] if "cycle" in settled else cycles)
        return Frame(
            min([self._horizon, *counts]), float(cycle if problem.z else floor(cycle)), settled
        )

    def just_above(self, cycle: float) -> Value:
        """The bound that follows where a cycle is proved too short."""
        return cycle if self.problem.z else int(cycle) + 1

    def stations_to_beat(self, goal: Goal) -> int | None:
        """The best balance's stations, if those are the goal: each has just one operator."""
        best = self.incumbent.best
        is_counted = goal.objective in ("stations", "operators")
        return len(best.balance.stations) if best and is_counted else None

    @property
    def tasks_a_station(self) -> float:
        best = self.incumbent.best
        return len(best.balance.order) / len(best.balance.stations) if best else 5.0

    @cached_property
    def _horizon(self) -> int:
        return station_horizon(self.problem)

    @cached_property
    def _roomiest_cycle(self) -> Value:
        """One in which a single station holds all the work."""
        work = sum(longest for _, longest in self.problem.time_ranges)
        return work + 1 + self.problem.z * sum(float(task.sd) for task in self.problem.tasks)
