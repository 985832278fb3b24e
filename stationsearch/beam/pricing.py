"""The bound of Gilmore and Gomory's linear program: cover the tasks with the fewest stations.

A station here is any set of tasks that fits, and that holds no two which would not fit with all
that lies between them. With few tasks a station, this comes far closer than plain bin packing.
The program's prices are a weighting, which the beams then use at every step.
"""

from collections.abc import Generator, Iterator
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from stationsearch.beam.followers import followers_of
from stationsearch.beam.line import Line
from stationsearch.incumbent import Goal
from stationsearch.kernel import Flags, Floats, Ints, leaf
from stationsearch.layout import ints
from stationsearch.workbench import Prices, Workbench

_MOST_TASKS_A_STATION = 4.2
_MOST_ROUNDS = 60
_MOST_STEPS_A_ROUND = 60_000_000
_SECONDS_A_STEP = 2e-9
_LONGEST_COLUMN = 16
_WHOLE = 10**6
_OVERWEIGHT = 1 + 1e-6


class Heaviest(NamedTuple):
    """For each task, the heaviest station that holds it, padded with -1; and scratch."""

    weight: Floats
    station: Ints
    picked: Ints


class Pricing:
    name = "pricing"

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._incumbent = bench.incumbent

    def share(self, goal: Goal) -> float:
        bench = self._bench
        is_counted = goal.value is not None and goal.objective in ("stations", "operators", "cycle")
        is_coarse = bench.tasks_a_station <= _MOST_TASKS_A_STATION
        # With routes, the tasks to cover are not known.
        return 0 if bench.problem.optional_tasks or not (is_counted and is_coarse) else 1.5

    def slices(self, goal: Goal) -> Iterator[float]:
        bench = self._bench
        size = len(bench.problem.tasks)
        yield size * 3e-4  # Most lines are settled before this would pay.
        line = Line(bench.layout(frozenset(range(size))), backward=False, wishes_are_rules=False)
        frame, last_capacity = bench.frame(goal), None
        while last_capacity is None or goal.objective == "cycle":
            goal = self._incumbent.goal_like(goal)
            is_cycle = goal.objective == "cycle" and goal.value is not None
            capacity = ceil(goal.value or 0) - 1 if is_cycle else floor(frame.cycle)
            if capacity != last_capacity:
                last_capacity = capacity
                if not (prices := (yield from _prices(line, capacity))):
                    return
                bench.prices = prices
                needed = -(-int(prices.weights.sum()) // prices.most)
                if not is_cycle:
                    self._incumbent.raise_bound(goal.settled, needed)
                elif needed > frame.stations:
                    # With `confidence` the cycle lies between ticks, but above every load.
                    self._incumbent.raise_bound(goal.settled, capacity + 1)
            yield size * 3e-3


def _prices(line: Line, capacity: int) -> Generator[float, None, Prices | None]:
    """Column generation. The bound does not rest on the solver: the last search checks it."""
    from ortools.linear_solver.pywraplp import Solver

    times, size = line.times, len(line.times)
    may_share = _pairs_that_fit(line, capacity)
    if may_share is None or capacity < max(1, times.max()):
        return None
    solver = Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
    covers = [solver.Constraint(1, solver.infinity()) for _ in range(size)]
    columns: list[tuple[int, ...]] = [(task,) for task in range(size)]
    best: Floats = times / capacity
    for _ in range(_MOST_ROUNDS):
        for column in columns:
            use = solver.NumVar(0, solver.infinity(), "")
            solver.Objective().SetCoefficient(use, 1)
            for task in column:
                covers[task].SetCoefficient(use, 1)
        if not columns or solver.Solve() != Solver.OPTIMAL:
            break
        duals = np.maximum(0, [cover.dual_value() for cover in covers])
        if duals.sum() <= best.sum() + 0.02:
            break
        yield size * 2e-5 + solver.iterations() * size * 1e-7
        # Pricing between the solver's point and the best valid one needs far fewer rounds.
        for trial in (0.7 * best + 0.3 * duals, duals):
            heaviest, steps = _search(times, trial, may_share, capacity)
            if steps < 0:
                return None
            yield steps * _SECONDS_A_STEP
            valid = trial / np.maximum(1, heaviest.weight)
            best = valid if valid.sum() > best.sum() else best
            found = {tuple(row[row >= 0].tolist()) for row in heaviest.station}
            columns = [tasks for tasks in sorted(found) if duals[list(tasks)].sum() > _OVERWEIGHT]
            if columns:
                break
    weights = np.floor(best * _WHOLE)
    heaviest, steps = _search(times, weights, may_share, capacity)
    most = max(1, int(heaviest.weight.max()))
    return Prices(line.layout, capacity, weights.astype(np.int64), most) if steps >= 0 else None


def _pairs_that_fit(line: Line, capacity: int) -> Flags | None:
    sets, times = followers_of(line).sets, line.times.astype(float)
    if not len(sets):
        return None
    follows = np.unpackbits(sets.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    follows = follows[:, : len(times)]
    between = (follows * times) @ follows
    may_share: Flags = (between + between.T + times + times[:, None] <= capacity).astype(np.uint8)
    for task, other in line.apart:
        may_share[task, other] = 0
    return may_share


def _search(times: Ints, weights: Floats, may_share: Flags, capacity: int) -> tuple[Heaviest, int]:
    weighty = np.flatnonzero(weights > 0)
    by_time = weighty[np.argsort(times[weighty], kind="stable")].astype(np.int64)
    stations = np.full((len(times), _LONGEST_COLUMN), -1, np.int64)
    heaviest = Heaviest(np.zeros(len(times)), stations, np.zeros(_LONGEST_COLUMN, np.int64))
    return heaviest, _weigh_every_station(times, weights, may_share, capacity, by_time, heaviest)


def warm_up() -> None:
    _search(ints([1]), np.ones(1), np.ones((1, 1), np.uint8), 1)


@leaf
def _weigh_every_station(
    times: Ints, weights: Floats, may_share: Flags, capacity: int, by_time: Ints, heaviest: Heaviest
) -> int:
    """Returns its steps, or -1 if there are too many stations to weigh them all."""
    picked = heaviest.picked
    depth = index = load = steps = 0
    while steps < _MOST_STEPS_A_ROUND:
        if index == len(by_time) or load + times[by_time[index]] > capacity:
            if depth == 0:
                return steps
            depth -= 1
            index = picked[depth] + 1
            load -= times[by_time[picked[depth]]]
            continue
        task, weight, fits = by_time[index], weights[by_time[index]], 1
        for member in range(depth):
            fits &= may_share[by_time[picked[member]], task]
            weight += weights[by_time[picked[member]]]
        steps += 1 + depth
        if fits:
            if depth == _LONGEST_COLUMN:
                break
            picked[depth] = index
            depth, load = depth + 1, load + times[task]
            for member in range(depth):
                owner = by_time[picked[member]]
                if weight > heaviest.weight[owner]:
                    heaviest.weight[owner] = weight
                    for slot in range(_LONGEST_COLUMN):
                        heaviest.station[owner, slot] = (
                            by_time[picked[slot]] if slot < depth else -1
                        )
            steps += depth
        index += 1
    return -1
