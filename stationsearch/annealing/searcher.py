"""Annealing runs for each kind of goal: where they start, what they aim at, how they cool."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from rulelang import logic
from rulelang.balance import Balance
from stationsearch.annealing.arrangement import Aim, arranged, stations_in
from stationsearch.annealing.moves import anneal, dice
from stationsearch.annealing.rules import limits_of, rules_of
from stationsearch.incumbent import Goal
from stationsearch.layout import Layout
from stationsearch.routes import short_routes
from stationsearch.workbench import Frame, Workbench

_STEPS_A_SLICE = 2_500_000
_SECONDS_A_STEP = 6e-9
# With this few tasks a station, emptying light stations beats filling them one by one.
_FEW_TASKS = 3.2
_LARGE_LINE = 300
_ANY = 1 << 60
# The energy divides by the cycle, which is 0 where no task takes time.
_TINY = 1e-6


@dataclass(frozen=True, slots=True)
class Run:
    layout: Layout
    stations: list[list[int]]
    aim: Aim
    hot: float
    cold: float
    ends_when_valid: bool


class Annealer:
    def __init__(self, bench: Workbench, seed: int, *, repeatable: bool) -> None:
        self.name = f"annealing {seed}"
        self._bench = bench
        self._incumbent = bench.incumbent
        self._repeatable = repeatable
        self._chance = np.random.default_rng(seed)
        self._dice = dice(seed)
        self._arrays = lru_cache(maxsize=2)(lambda layout: (rules_of(layout), limits_of(layout)))

    def share(self, goal: Goal) -> float:
        bench = self._bench
        if goal.value is None or bench.draft:
            return 0.5
        if goal.objective not in ("stations", "operators", "cycle"):
            return 1
        if bench.tasks_a_station > _FEW_TASKS:
            return 0.12
        return 8 if len(bench.problem.tasks) > _LARGE_LINE else 0.3

    def slices(self, goal: Goal) -> Iterator[float]:
        yield _STEPS_A_SLICE * _SECONDS_A_STEP
        frame, size = self._bench.frame(goal), len(self._bench.problem.tasks)
        seconds, stride = size * 1e-4, 0.5
        while True:
            goal = self._incumbent.goal_like(goal)
            run = self._next_run(frame, goal, stride)
            if run is None:
                yield seconds
                continue
            if run.aim.packs:
                seconds = max(seconds, size**2 * 1.5e-6)
            best = self._incumbent.best
            yield from self._cool(run, goal, seconds)
            if self._incumbent.best is best:
                seconds, stride = 1.2 * seconds, stride / 2

    def _cool(self, run: Run, goal: Goal, seconds: float) -> Iterator[float]:
        rules, limits = self._arrays(run.layout)
        arrangement = arranged(run.layout, rules, limits, run.aim, run.stations)
        totals = arrangement.totals[0]
        steps = int(min(_STEPS_A_SLICE, seconds / _SECONDS_A_STEP / 8 + 1))
        offered = len(run.stations) if run.aim.packs else np.inf
        for progress in self._schedule(goal, seconds, steps * _SECONDS_A_STEP):
            temperature = run.hot * (run.cold / run.hot) ** progress
            anneal(rules, limits, run.aim, arrangement, self._dice, temperature, steps)
            if totals["best_measure"] < offered:
                offered = totals["best_measure"]
                self._offer(run.layout, stations_in(arrangement.best_key))
            yield steps * _SECONDS_A_STEP
            is_overtaken = self._incumbent.goal_like(goal).value != goal.value
            if run.ends_when_valid and (offered < np.inf or is_overtaken):
                return

    def _schedule(self, goal: Goal, seconds: float, slice_seconds: float) -> Iterator[float]:
        """From 0 to 1 over so much work; sooner where the time would run out while still hot."""
        clock = self._incumbent.clock
        if self._repeatable:
            seconds, available = min(seconds, clock.limit / 3), np.inf
        else:
            available = 0.97 * self._incumbent.seconds_for(goal) + slice_seconds
        start, worked, progress = clock.elapsed, 0.0, 0.0
        while progress < 1:
            yield progress
            worked += slice_seconds
            progress = max(worked / seconds, (clock.elapsed - start) / available)

    def _offer(self, layout: Layout, stations: list[list[int]]) -> None:
        closed_up = layout.balance(filter(None, stations))
        if not self._incumbent.offer_if_valid(closed_up, self.name) and not all(stations):
            self._incumbent.offer_if_valid(layout.balance(stations), self.name)

    # ---- Setting up a run

    def _next_run(self, frame: Frame, goal: Goal, stride: float) -> Run | None:
        start = self._start(frame, goal)
        if start is None:
            return None
        layout = self._bench.layout(frozenset(start.order))
        stations = [[layout.number[task] for task in s.tasks] for s in start.stations]
        aim = self._aim(frame, goal, layout)
        heat = 3 ** self._chance.uniform(-1, 1)
        count = len(stations)
        if goal.value is None:
            count = max(
                count + int(self._chance.integers(2 + count // 5)), _furthest_station(layout)
            )
        elif self._bench.counts_operators(goal):
            to_beat = int(goal.value)
            if count == to_beat and self._suits_packing(layout):
                discount = self._chance.uniform(0, 0.15) * (self._bench.tasks_a_station < 2.5)
                packing = aim._replace(fault=2.0, packs=True, discount=discount)
                return Run(layout, stations, packing, 0.011 * heat**0.6, 0.002, False)
            count = min(count + int(self._chance.integers(2)), to_beat - 1)
        elif goal.objective == "cycle":
            bold = goal.value - stride * (goal.value - goal.bound)
            count = min(frame.stations, count + len(layout))
            aim = aim._replace(
                cycle=max(float(min(bold, self._bench.just_below(goal.value))), _TINY)
            )
        elif frame.settled.keys().isdisjoint(["stations", "operators"]):
            count += int(self._chance.integers(-1, 3))
        stations = self._resized(layout, stations, max(1, min(count, frame.stations)))

        if goal.value is not None and goal.objective == "smoothness":
            return Run(layout, stations, aim._replace(square=1.0), 0.004 * heat, 1e-5, False)
        ends_when_valid = goal.value is None or goal.objective not in ("preferences", "machines")
        return Run(layout, stations, aim, 0.02 * heat, 0.002 * heat, ends_when_valid)

    def _start(self, frame: Frame, goal: Goal) -> Balance | None:
        """The best balance, or a beam's draft, or at times a plain cut through other routes."""
        bench, best, draft = self._bench, self._incumbent.best, self._bench.draft
        draw = self._chance.random()
        if draft and (best is None or draw < 0.5) and draw < 0.9:
            return draft
        if best and (draw < 0.85 or not bench.problem.optional_tasks):
            return best.balance
        performed = short_routes(bench.problem, int(self._chance.integers(1, 2**30)))
        if performed is None:
            return best.balance if best else None
        layout = bench.layout(performed)
        ends = np.cumsum(layout.declared_times[layout.order]) // max(1.0, 0.9 * float(frame.cycle))
        cut = np.split(np.array(layout.order), np.flatnonzero(np.diff(ends)) + 1)
        return layout.balance(cut) if len(layout.order) == len(layout) else None

    def _aim(self, frame: Frame, goal: Goal, layout: Layout) -> Aim:
        at_stake = {*frame.settled, goal.objective} if goal.value is not None else set()
        weights = [weight for _, weight in layout.wishes if weight] or [1]
        return Aim(
            cycle=max(float(frame.cycle), _TINY),
            square=0.0,
            fault=0.1 * 4 ** self._chance.random(),
            wish=0.05 * len(weights) / sum(weights) * ("preferences" in at_stake),
            machine=0.03 * ("machines" in at_stake),
            most_unmet_weight=int(frame.settled.get("preferences", _ANY)),
            most_machines=int(frame.settled.get("machines", _ANY)),
            packs=False,
        )

    def _suits_packing(self, layout: Layout) -> bool:
        """Packing leaves empty stations to be closed up, which changes station numbers."""
        atoms = (atom for test in layout.tests for atom in logic.atoms(test))
        if any(
            isinstance(a, logic.At) or (isinstance(a, logic.Within) and a.distance) for a in atoms
        ):
            return False
        has_few_tasks = self._bench.tasks_a_station <= _FEW_TASKS
        is_large = len(layout) > _LARGE_LINE
        return bool(self._chance.random() < (1 if has_few_tasks and is_large else 0.5))

    def _resized(self, layout: Layout, stations: list[list[int]], count: int) -> list[list[int]]:
        """Merge the lightest neighbours, or split heavy stations, until there are so many."""
        times = layout.declared_times.tolist()
        loads = [sum(times[task] for task in tasks) for tasks in stations]
        while len(stations) != count:
            noisy = np.array(loads) * self._chance.uniform(1, 1.1, len(loads))
            if len(stations) > count:
                at = int(np.argmin(noisy[:-1] + noisy[1:]))
                replaced, parts = slice(at, at + 2), [stations[at] + stations[at + 1]]
            else:
                at = int(np.argmax(noisy))
                half = len(stations[at]) // 2
                replaced, parts = slice(at, at + 1), [stations[at][:half], stations[at][half:]]
            stations[replaced] = parts
            loads[replaced] = [sum(times[task] for task in tasks) for tasks in parts]
        return stations


def _furthest_station(layout: Layout) -> int:
    """A number of stations that gives every placement test a chance."""
    atoms = [atom for test in layout.tests for atom in logic.atoms(test)]
    firsts = [atom.first for atom in atoms if isinstance(atom, logic.At)]
    gaps = [atom.distance + 2 for atom in atoms if isinstance(atom, logic.Within)]
    return max(firsts + gaps, default=1)
