"""The searcher that puts its questions to the beam for plain lines."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from math import ceil

from rulelang.objectives import Objective
from stationsearch.beam.at_cycle import InstanceAtCycle
from stationsearch.beam.attempt import Effort, Pass
from stationsearch.beam.followers import warm_up_tails
from stationsearch.beam.plain import SUPPORT
from stationsearch.beam.plain.attempt import PlainAttempt, PlainRanking, Views
from stationsearch.beam.plain.levels import advance_plain
from stationsearch.beam.searcher import Beam
from stationsearch.context import SearchContext
from stationsearch.run.incumbent import Goal
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp, compiles, tiny_run

# In ticks. Added to the line's idle time, so that tasks are ranked also where there is none.
_LEAST_IDLE = 10
# Each time that the beam has grown so much wider, its former width goes to raising the bound.
_WIDENING = 16


class PlainBeam(Beam):
    """A beam that works from both ends of the line in each pass."""

    support = SUPPORT
    # Nearly each of its steps leads to a load, so width gains more than further steps do.
    _growth_of_steps = 1.08

    def __init__(self, context: SearchContext, seed: int) -> None:
        super().__init__(context, seed, backward=False)
        self.name = f"plain beam {seed}"

    @staticmethod
    def is_valid_for(context: SearchContext) -> bool:
        """Whether the line is straight, and has no rules but arcs that form no circle."""
        if not SUPPORT.covers(context.problem):
            return False
        instance = context.instance(frozenset(range(len(context.problem.tasks))))
        return not instance.conditions and len(instance.order) == len(instance)

    @classmethod
    def suits(cls, context: SearchContext) -> bool:
        """Whether it is valid, and likely to do better than the beams that keep to one end."""
        return (
            len(context.problem.tasks) <= TUNING.large_line
            and context.tasks_a_station > TUNING.few_tasks_a_station
            and cls.is_valid_for(context)
        )

    def warm_ups(self, goal: Goal) -> list[WarmUp]:
        return [warm_up_plain_beam, warm_up_tails]

    def slices(self, goal: Goal) -> Iterator[float]:
        width = _WIDENING
        for seconds in super().slices(goal):
            yield seconds
            if goal.objective == Objective.CYCLE and self._effort.width >= _WIDENING * width:
                yield from self._raise_bound(goal, replace(self._effort, width=width))
                width *= _WIDENING

    def _raise_bound(self, goal: Goal, effort: Effort) -> Iterator[float]:
        """Bisect for the longest cycle that a pass of this effort proves too short."""
        goal, instance = self._incumbent.goal_like(goal), self._instance()
        if goal.value is None or instance is None:
            return
        limits, low, high = self._context.limits(goal), int(goal.bound), int(goal.value) - 1
        while low < high:
            cycle = (low + high) // 2
            line = self._view(instance, limits, limits.stations * cycle)
            at_cycle = self._at_cycle(line, cycle, self._context.prices)
            attempt = self._attempt(at_cycle, limits.stations, effort)
            yield from attempt.slices()
            self._report_proof(attempt, goal, limits.stations, cycle)
            if attempt.balance:
                self._incumbent.offer(attempt.balance, self.name)
            low, high = (cycle + 1, high) if attempt.proves_impossible else (low, cycle)

    def _attempt(self, at_cycle: InstanceAtCycle, stations: int, effort: Effort) -> Pass:
        line = self._line(at_cycle.line.instance, backward=True, preferences_are_rules=False)
        views = (at_cycle, self._at_cycle(line, at_cycle.cycle, self._context.prices))
        ranking = self._plain_ranking(views, stations)
        return PlainAttempt(views, stations, effort, ranking, self._chance)

    def _plain_ranking(self, views: Views, stations: int) -> PlainRanking:
        """Long tasks go first, most of all those tied to many. Short ones are kept as filling."""
        front, back = views
        times, capacity, chance = front.line.times, max(1, front.capacity), self._chance
        stations = min(stations, ceil(1.1 * front.bound))
        idle = max(0, capacity - times.sum() / stations) + _LEAST_IDLE / stations
        scale, filling, ties = chance.random(3)
        share, tied = times / capacity, (front.tails + back.tails) / max(1, times.sum())
        bonus = share**2 + 2 * ties * share * tied - 0.2 * filling
        bonus *= min(capacity, 1.5 * idle * 16**scale) * chance.uniform(1, 1.1, len(times))
        return PlainRanking(bonus, priority=times * chance.uniform(1, 1.3, len(times)))


@compiles(advance_plain)
def warm_up_plain_beam() -> None:
    incumbent = tiny_run()
    list(islice(PlainBeam(SearchContext(incumbent), 0).slices(incumbent.goal()), 3))
