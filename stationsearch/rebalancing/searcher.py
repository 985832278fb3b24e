"""Today's line, changed by ejection chains until it is as good as the best, with fewer moves."""

from collections import Counter
from collections.abc import Generator, Iterator
from functools import cached_property
from math import inf

import numpy as np

from rulelang.balance import Balance
from rulelang.constraints import MoveLimit, Peak
from rulelang.objectives import Objective
from rulelang.sorted_rules import SortedRules
from rulelang.support import WITH_LINE_LIMITS
from stationsearch.jit.arrays import ints
from stationsearch.jit.kernel import Ints
from stationsearch.local_search.aims import Aim, aim_for, most_stations
from stationsearch.rebalancing.chains import ChainedLine
from stationsearch.run.incumbent import Goal, Incumbent
from stationsearch.run.tuning import TUNING
from stationsearch.todays_line import todays_line

_SECONDS_A_STEP = 2e-4
_LEAST_SECONDS = 0.005


class Rebalancer:
    """Starts from today's line again and again, opening and closing other stations each time."""

    name = "ejection chains"
    support = WITH_LINE_LIMITS.plus(Peak)
    """Chains heed only arcs and loads. The verifier turns down what breaks another rule."""

    def __init__(self, incumbent: Incumbent, seed: int) -> None:
        self._incumbent, self._problem = incumbent, incumbent.problem
        self._times = [task.time for task in self._problem.tasks]
        self._chance = np.random.default_rng(seed)
        self._failures = 0
        self._stuck_at = Counter[int]()
        """For today's stations, how often no chain took the overload off."""

    def share(self, goal: Goal) -> float:
        problem = self._problem
        counts_moves = Objective.MOVES in problem.objectives or problem.all(MoveLimit)
        if not counts_moves or problem.largest_crew > 1 or self._today is None:
            return 0
        is_due = goal.value is None or goal.objective == Objective.MOVES
        return TUNING.chain_share[is_due] / (1 + self._failures / TUNING.chain_failures_to_halve)

    def slices(self, goal: Goal) -> Iterator[float]:
        self._failures = 0
        while True:
            yield _LEAST_SECONDS
            balance = yield from self._attempt(*self._aim())
            is_better = balance and self._incumbent.offer_if_valid(balance, self.name)
            self._failures = 0 if is_better else self._failures + 1

    def _aim(self) -> tuple[Aim, float]:
        """What to reach, and the moves to stay under: by turns, fewer moves or the present goal."""
        problem, incumbent = self._problem, self._incumbent
        limit = min((rule.most + 1 for rule in problem.all(MoveLimit)), default=inf)
        goal = incumbent.goal()
        moves = next((g for g in incumbent.goals() if g.objective == Objective.MOVES), None)
        if moves and moves.value is not None:
            if len(moves.settled) < len(goal.settled):
                limit = int(moves.value) + 1
            elif moves.is_like(goal) or self._chance.random() < 0.6:
                goal, limit = moves, int(moves.value)
        return aim_for(problem, goal, self._most_stations, self._chance.random() / 2), limit

    def _attempt(self, aim: Aim, limit: float) -> Generator[float, None, Balance | None]:
        chance = self._chance
        numbers, rooms = self._stations_for(aim)
        stations = [() if n is None else self._todays_tasks[n] for n in numbers]
        line = ChainedLine(stations, rooms, self._times, self._arcs)
        while len(overloaded := np.flatnonzero((overloads := line.overloads) > 0)):
            if line.moves >= limit or self._incumbent.is_over:
                return None
            station = int(chance.choice(overloaded))
            work = min(int(overloads[station]), line.longest_task(station))
            # What no one chain takes, several may, each to a station with a little room.
            while True:
                line.steps_tried = 0
                is_shed = line.shed(station, work, chance)
                yield _SECONDS_A_STEP * line.steps_tried
                if is_shed:
                    break
                if work == 1 or self._incumbent.is_over:
                    self._stuck_at[numbers[station] or 0] += 1
                    return None
                work = max(1, work // 3)
        return line.balance()

    def _stations_for(self, aim: Aim) -> tuple[list[int | None], list[int]]:
        """Today's stations with new ones beside the overloaded, or with light ones to close."""
        room, count = int(aim.room[1]), len(self._loads)
        noise = self._chance.random(count) ** 2
        spare = min(aim.stations, aim.operators) - count
        closed = set(np.argsort(self._loads * (1 + noise))[: max(0, -spare)].tolist())
        urgency = noise * [1 + self._stuck_at[n] for n in range(count)] * (self._loads > room)
        opened = {n for n in np.argsort(-urgency)[: max(0, spare)].tolist() if urgency[n]}
        numbers: list[int | None] = []
        for n in range(count):
            numbers += [n] if n not in opened else [n, None][:: self._chance.choice([1, -1])]
        return numbers, [-1 if n in closed else room for n in numbers]

    @cached_property
    def _today(self) -> Balance | None:
        return todays_line(self._problem)

    @cached_property
    def _todays_tasks(self) -> list[tuple[int, ...]]:
        return [station.tasks for station in self._today.stations] if self._today else []

    @cached_property
    def _loads(self) -> Ints:
        return ints(sum(self._times[task] for task in tasks) for tasks in self._todays_tasks)

    @cached_property
    def _arcs(self) -> list[tuple[int, int]]:
        performed = frozenset(task for tasks in self._todays_tasks for task in tasks)
        return [(arc.before, arc.after) for arc in SortedRules(self._problem, performed).arcs]

    @cached_property
    def _most_stations(self) -> int:
        return most_stations(self._problem)
