"""Asks the beam for one station less, or a shorter cycle, with more effort after each failure."""

from collections.abc import Generator, Iterator
from functools import lru_cache
from itertools import islice
from math import ceil

import numpy as np

from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.verifier import is_valid
from stationsearch.beam import SUPPORT
from stationsearch.beam.at_cycle import InstanceAtCycle
from stationsearch.beam.attempt import Attempt, Effort, Pass, Ranking
from stationsearch.beam.branching import advance
from stationsearch.beam.directed import DirectedInstance
from stationsearch.beam.followers import warm_up_tails
from stationsearch.beam.memory import most_states
from stationsearch.context import GoalLimits, SearchContext
from stationsearch.instance import Instance
from stationsearch.routes import short_routes
from stationsearch.run.incumbent import Goal
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp, compiles, tiny_run

# Up to here many passes in many styles find a balance sooner; past it, fewer passes prove sooner.
_PROVING_WIDTH = 2_048
_WIDE_GAP = 0.02
_LONGEST_LEAD = 10  # In stations.
_SECONDS_TO_SET_UP = 1e-5  # For each task.


class Beam:
    """The searcher that fills stations from one end of the line.

    Where the far end shows only some of the rules, a backward beam can still prove. Once it finds
    that those rules allow what was asked, it joins the search from the front. On a U-line it then
    keeps to the entry legs, where deadlines and `or` rules guide it better.
    """

    support = SUPPORT
    _growth_of_steps = 1.3
    """After a pass that dropped both states and loads."""

    def __init__(self, context: SearchContext, seed: int, *, backward: bool) -> None:
        self.name = f"beam {'backward' if backward else 'forward'} {seed}"
        self._context = context
        self._incumbent = context.incumbent
        self._backward = backward
        self._chance = np.random.default_rng([seed, backward])
        self._effort = Effort()
        self._rejections = 0
        self._allowed_from_end = np.inf
        """The least stations times cycle at which the end of the line showed no obstacle."""
        self._line = lru_cache(maxsize=2)(DirectedInstance)
        self._at_cycle = lru_cache(maxsize=2)(InstanceAtCycle)

    def share(self, goal: Goal) -> float:
        if not (
            goal.value is None
            or goal.objective == Objective.CYCLE
            or self._context.counts_operators(goal)
        ):
            return 0
        return 1 / (1 + min(TUNING.most_beam_failures, self._rejections))

    def warm_ups(self, goal: Goal) -> list[WarmUp]:
        return [warm_up_beam, warm_up_tails]

    def slices(self, goal: Goal) -> Iterator[float]:
        self._effort, self._rejections, self._allowed_from_end = Effort(), 0, np.inf
        yield 0
        limits = self._context.limits(goal)
        stride = np.inf
        while instance := self._instance():
            goal = self._incumbent.goal_like(goal)
            stations, cycle = self._next_size(limits, goal, stride)
            line = self._view(instance, limits, stations * cycle)
            at_cycle = self._at_cycle(line, cycle, self._context.prices)
            if line.loses_no_balance and self._context.counts_operators(goal):
                self._incumbent.raise_bound(goal.settled, at_cycle.bound)
            attempt = self._attempt(at_cycle, stations, self._effort)
            if (yield from self._search(attempt, goal, stations, cycle)):
                self._report_proof(attempt, goal, stations, cycle)
                gain = float((goal.value or limits.cycle) - cycle)
                if attempt.balance and self._incumbent.offer_if_valid(attempt.balance, self.name):
                    stride = 2 * gain
                elif (
                    attempt.balance
                    and line.backward
                    and not DirectedInstance.is_reversible(instance)
                ):
                    self._allowed_from_end = float(stations * cycle)
                elif (
                    goal.value
                    and goal.objective == Objective.CYCLE
                    and cycle < self._context.just_below(goal.value)
                ):
                    stride = gain / 3
                else:
                    self._try_harder(attempt)
                    stride = self._fresh_stride(goal)
            yield len(instance) * _SECONDS_TO_SET_UP

    @staticmethod
    def _fresh_stride(goal: Goal) -> float:
        """Far from the bound, a failure was more likely a dead end than a cycle too short."""
        gap = float((goal.value or 0) - goal.bound)
        return gap / 2 if gap > _WIDE_GAP * goal.bound else 0

    def _view(self, instance: Instance, limits: GoalLimits, capacity: Value) -> DirectedInstance:
        may_prove = (
            float(capacity) < self._allowed_from_end and not self._context.problem.optional_tasks
        )
        backward = self._backward and (may_prove or DirectedInstance.is_reversible(instance))
        return self._line(
            instance,
            backward=backward,
            may_turn=backward == self._backward,
            preferences_are_rules=limits.settled.get(Objective.PREFERENCES) == 0,
        )

    def _attempt(self, at_cycle: InstanceAtCycle, stations: int, effort: Effort) -> Pass:
        return Attempt(at_cycle, stations, effort, self._ranking(at_cycle, stations), self._chance)

    def _instance(self) -> Instance | None:
        """The shortest routes, mostly; none where no routes are found that fit together."""
        context, best = self._context, self._incumbent.best
        performed = context.shortest_routes
        if context.problem.optional_tasks and self._effort.width > 1:
            draw = self._chance.random()
            if best and draw < 0.3:
                performed = frozenset(best.balance.order)
            elif draw < 0.6 or performed is None:
                performed = (
                    short_routes(context.problem, int(self._chance.integers(1, 2**30))) or performed
                )
        return None if performed is None else context.instance(performed)

    def _next_size(self, limits: GoalLimits, goal: Goal, stride: float) -> tuple[int, Value]:
        """The stations and the cycle to try: a cycle about `stride` below the best one."""
        if goal.value is None:
            return limits.stations, limits.cycle
        if goal.objective != Objective.CYCLE:
            return int(goal.value) - 1, limits.cycle
        bold = self._context.reachable(max(goal.bound, goal.value - stride))
        return limits.stations, min(bold, self._context.just_below(goal.value))

    def _ranking(self, at_cycle: InstanceAtCycle, stations: int) -> Ranking:
        """Where little idle time is to spare, little else may count; the mix is left to chance."""
        stations = min(stations, ceil(1.1 * at_cycle.bound))
        idle = 1 - at_cycle.sizes.sum() / max(1, stations)
        scale = np.clip(10 * idle, 0.03, 0.6)
        length, tail, weight, urgency, deadline, noise = self._chance.random(6)
        return Ranking(
            length=scale * 0.3 * 6**length,
            tail=scale * tail**2,
            weight=min(0.9, 2 * scale * weight),
            urgency=scale * urgency**3,
            deadline=0.05 * 20**deadline,
            noise=scale * 0.02 * noise**2,
            lead=int(_LONGEST_LEAD * self._chance.random() ** 0.5)
            if at_cycle.line.has_windows
            else 0,
        )

    def _search(
        self, attempt: Pass, goal: Goal, stations: int, cycle: Value
    ) -> Generator[float, None, bool]:
        """Returns false if another searcher answered the question first."""
        for seconds in attempt.slices():
            if attempt.balance is None:
                yield seconds
                value = self._incumbent.goal_like(goal).value
                asked = cycle if goal.objective == Objective.CYCLE else stations
                if goal.value is not None and value is not None and value <= asked:
                    return False
        return True

    def _report_proof(self, attempt: Pass, goal: Goal, stations: int, cycle: Value) -> None:
        if not attempt.proves_impossible:
            return
        if goal.value is None:
            self._incumbent.prove_infeasible()
        elif goal.objective == Objective.CYCLE:
            self._incumbent.raise_bound(goal.settled, self._context.just_above(cycle))
        else:
            self._incumbent.raise_bound(goal.settled, stations + 1)

    def _try_harder(self, attempt: Pass) -> None:
        if attempt.balance:
            self._rejections += 1
            if not is_valid(self._context.problem, attempt.balance):
                self._context.draft = attempt.balance
        width, steps = self._effort.width, self._effort.steps_a_state
        if attempt.dropped_loads:
            steps = int(steps * (self._growth_of_steps if attempt.dropped_states else 3))
        if attempt.dropped_states or width == 1:
            width = min(
                (2 if width < _PROVING_WIDTH else 3) * width,
                most_states(len(self._context.problem.tasks)) // 4,
            )
        self._rejections += not (attempt.dropped_loads or attempt.dropped_states)
        self._effort = Effort(width, min(steps, Effort.MOST_STEPS))


@compiles(advance)
def warm_up_beam() -> None:
    incumbent = tiny_run("B at 3")
    list(islice(Beam(SearchContext(incumbent), 0, backward=False).slices(incumbent.goal()), 3))
