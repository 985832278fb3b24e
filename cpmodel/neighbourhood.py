"""Large-neighbourhood search: CP-SAT rebalances a window of consecutive stations at a time.

One window can seldom save a whole station. So the search keeps a balance of its own, as good as
the best one, and sweeps along it, driving the idle time of each window ahead into the next.
"""

import random
from collections.abc import Sequence
from contextlib import suppress
from weakref import WeakKeyDictionary

from cpmodel.builder import AbandonedError, TooLargeError
from cpmodel.model import LineModel
from cpmodel.sat import SatSolver
from cpmodel.section import Section
from cpmodel.target import Target
from rulelang.figures import Figures, Value
from rulelang.objectives import Objective
from rulelang.verifier import violations
from stationsearch.run.incumbent import Goal, Incumbent
from stationsearch.run.method import Options

_FIRST_TASKS = 20
_FEWEST_TASKS = 6
_GROWTH = 1.1
_LARGEST_OBJECTIVE = 2**52


def improve_window(
    incumbent: Incumbent, options: Options, effort: float, round_number: int, method: str = "cp"
) -> bool:
    """One window, for at most `effort` in deterministic time. Returns whether the best improved.

    Calls for one incumbent continue one search, and must come from one thread at a time.
    """
    best, goal = incumbent.best, incumbent.goal()
    if best is None or incumbent.is_over:
        return False
    walk = _WALKS.setdefault(incumbent, _Walk(best))
    walk.follow(best, goal)
    chance = random.Random(f"{options.seed} {round_number}")
    solver = SatSolver(1, chance.getrandbits(30), effort)
    with suppress(AbandonedError, TooLargeError):
        walk.step(goal, chance, solver, _Listener(incumbent, goal))
    is_better = walk.current.score < best.score
    return is_better and incumbent.offer(walk.current.balance, method)


class _Listener:
    """Keeps the last solution of a window."""

    def __init__(self, incumbent: Incumbent, goal: Goal) -> None:
        self._incumbent = incumbent
        self._goal = goal
        self.values: Sequence[int] | None = None

    def on_solution(self, values: Sequence[int]) -> None:
        self.values = values

    def on_bound(self, bound: int) -> None:
        """A window's bound says nothing of the line."""

    def should_stop(self) -> bool:
        return self._incumbent.is_over or self._incumbent.goal().settled != self._goal.settled


class _Walk:
    """The search's own balance, and where along it the next window lies."""

    def __init__(self, start: Figures) -> None:
        self.current = start
        self._tasks = float(_FIRST_TASKS)
        """About how many a window holds. It grows while CP-SAT can finish its windows."""
        self._is_forwards = True
        self._front = 0
        """The station that the sweep has driven its idle time into."""

    def follow(self, best: Figures, goal: Goal) -> None:
        depth = len(goal.settled) + 1
        if best.score[:depth] < self.current.score[:depth]:
            self.current = best

    def step(
        self, goal: Goal, chance: random.Random, solver: SatSolver, listener: _Listener
    ) -> None:
        start, end = self._next_window(goal.objective, chance)
        section = Section(self.current, start, end)
        if not section.problem.tasks:
            return
        target = self._target(section, goal, start, end)
        model = LineModel(
            section.problem, target, solver.style, section.balance, listener.should_stop
        )
        if not goal.objective.time_power:
            _gather_idle_time(model, goal.objective, self._is_forwards)
        if solver.solve(model, listener) == "finished":
            self._tasks = min(self._tasks * _GROWTH, len(self.current.problem.tasks))
        else:
            self._tasks = max(self._tasks / _GROWTH, _FEWEST_TASKS)
        for balance in section.put_back(model.balance(listener.values)) if listener.values else ():
            self._accept_if_as_good(Figures(self.current.problem, balance), goal)

    def _accept_if_as_good(self, figures: Figures, goal: Goal) -> None:
        depth = len(goal.settled) + 1
        if figures.score[:depth] <= self.current.score[:depth] and not any(violations(figures)):
            self.current = figures

    def _next_window(self, objective: Objective, chance: random.Random) -> tuple[int, int]:
        balance = self.current.balance
        count = len(balance.stations)
        width = min(
            count, max(2, round(self._tasks * count / len(balance.order) + chance.uniform(-1, 1)))
        )
        if objective == Objective.CYCLE:
            bottlenecks = [i for i, p in enumerate(self.current.paces) if p == self.current.cycle]
            start = chance.choice(bottlenecks) - chance.randrange(width)
        else:
            start = self._sweep(count, width, chance)
        start = max(0, min(start, count - width))
        return start, start + width

    def _sweep(self, count: int, width: int, chance: random.Random) -> int:
        if self._front >= count - 1 if self._is_forwards else self._front <= 0:
            self._is_forwards = not self._is_forwards
        stride = chance.randint(max(1, width // 2), max(1, width - 1))
        if self._is_forwards:
            self._front = min(self._front + stride, count - 1)
            return self._front - width + 1
        self._front = max(min(self._front, count - 1) - stride, 0)
        return self._front

    def _target(self, section: Section, goal: Goal, start: int, end: int) -> Target:
        """No worse than now on any objective up to the goal's."""
        objectives = section.problem.objectives[: len(goal.settled) + 1]
        now = Figures(section.problem, section.balance)
        most: dict[Objective, Value] = {name: now.value(name) for name in objectives}
        most[Objective.STATIONS] = end - start
        least: dict[Objective, Value] = {}
        if any(objective.time_power for objective in most):
            most[Objective.CYCLE] = self.current.cycle
        if Objective.SMOOTHNESS in most:
            paces = self.current.paces
            least[Objective.CYCLE] = max(paces[:start] + paces[end:], default=0)
            most[Objective.SMOOTHNESS] = sum(
                (self.current.cycle - pace) ** 2 for pace in now.busy_times
            )
        return Target(goal.objective, most, least)


def _gather_idle_time(model: LineModel, objective: Objective, is_forwards: bool) -> None:
    """Among equally good windows, prefer more idle time in the station that the sweep is at."""
    variables, capacities = model.variables, model.variables.grid.capacities
    value, weight = model.objectives.variable(objective), capacities[-1] + 1
    if value.domain.max() * weight > _LARGEST_OBJECTIVE:
        return
    front = len(variables.stations) if is_forwards else 1
    room = variables.room(front) if objective == Objective.OPERATORS else capacities[-1]
    model.builder.model.minimize(weight * value - room + variables.needs[front])


_WALKS: WeakKeyDictionary[Incumbent, _Walk] = WeakKeyDictionary()
