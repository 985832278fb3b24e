"""Bin-packing bounds as task weights: no station's tasks weigh more than a known capacity.

The weight of any set of tasks, over that capacity, then bounds the stations that the set needs.
Such a bound costs one sum, so the search can afford several at every step.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from stationsearch.kernel import Floats, Ints, leaf

Weighting = tuple[Ints, int]

_KEPT = 5
_FINEST_SHARE = 12
_MOST_THRESHOLDS = 40
# Past these sizes the linear program costs more than a search gains by it.
_MOST_DISTINCT_TIMES = 160
_MOST_KNAPSACK_CELLS = 2_000_000
_MOST_TASKS_A_STATION = 4
_MOST_COLUMNS = 600
_DUAL_STEPS = 10**6


def weightings(times: Ints, capacity: int, *, thorough: bool) -> list[Weighting]:
    """The times themselves first, then the weightings with the highest bounds."""
    candidates = sorted(_rounded(times, capacity), key=lambda w: -int(w[0].sum()) / w[1])
    chosen = [(times, capacity), *candidates[:_KEPT]]
    if thorough and _is_worth_a_linear_program(times, capacity):
        chosen.append(_duals(times.tobytes(), capacity))
    return chosen


def _rounded(times: Ints, capacity: int) -> Iterator[Weighting]:
    """The dual feasible functions of Fekete and Schepers (2001)."""
    for parts in range(1, _FINEST_SHARE):
        whole, rest = np.divmod(times * (parts + 1), capacity)
        yield whole * np.where(rest, parts + 1, parts), parts * (parts + 1)
    # A task that leaves less than the threshold weighs a station; those below it weigh nothing.
    thresholds = np.unique(capacity + 1 - times[2 * times > capacity + 1])
    thresholds = thresholds[:: 1 + len(thresholds) // _MOST_THRESHOLDS]
    lifted = [
        np.where(times > capacity - threshold, capacity, times * (times >= threshold))
        for threshold in thresholds
    ]
    if lifted:
        yield max(lifted, key=lambda weights: int(weights.sum())), capacity


def _is_worth_a_linear_program(times: Ints, capacity: int) -> bool:
    return bool(
        len(np.unique(times)) <= _MOST_DISTINCT_TIMES
        and len(times) * capacity <= _MOST_KNAPSACK_CELLS
        and times.sum() * _MOST_TASKS_A_STATION >= len(times) * capacity
        and times.max() <= capacity
    )


@lru_cache(maxsize=16)
def _duals(packed_times: bytes, capacity: int) -> Weighting:
    """The prices of Gilmore and Gomory's linear program, by column generation.

    The bound does not rest on the solver: the capacity comes from an exact knapsack.
    """
    from ortools.linear_solver.pywraplp import Solver

    times = np.frombuffer(packed_times, np.int64).copy()
    sizes, kind, counts = np.unique(times, return_inverse=True, return_counts=True)
    solver = Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_preprocessing: false use_dual_simplex: true")
    prices = [solver.NumVar(0, 1 if size else 0, "") for size in sizes]
    solver.Maximize(
        solver.Sum([int(count) * price for count, price in zip(counts, prices, strict=True)])
    )
    for index in range(1, len(prices)):
        solver.Add(prices[index - 1] <= prices[index])  # Some optimum has this; it steadies them.

    best: Floats = times / capacity
    packing = np.zeros(len(times), np.int64)
    table = np.zeros((len(times) + 1, capacity + 1))
    for _ in range(_MOST_COLUMNS):
        if solver.Solve() != Solver.OPTIMAL:
            break
        duals = np.array([price.solution_value() for price in prices])[kind]
        if duals.sum() <= best.sum() + 1e-3:
            break
        # Pricing between the solver's point and the best valid one needs far fewer columns.
        for trial in ((duals + best) / 2, duals):
            scaled = trial / max(1.0, _heaviest_station(times, trial, table, packing))
            best = scaled if scaled.sum() > best.sum() else best
            if duals @ packing > 1 + 1e-7:
                break
        row = solver.Constraint(0, 1)
        for index, count in zip(*np.unique(kind[packing > 0], return_counts=True), strict=True):
            row.SetCoefficient(prices[index], int(count))
    weights = np.floor(np.maximum(best, 0) * _DUAL_STEPS)
    return weights.astype(np.int64), max(1, int(_heaviest_station(times, weights, table, packing)))


@leaf
def _heaviest_station(times: Ints, weights: Floats, table: Floats, packing: Ints) -> float:
    """The 0/1 knapsack by dynamic programming; marks its tasks in `packing`."""
    capacity = table.shape[1] - 1
    for task in range(len(times)):
        time, weight = times[task], weights[task]
        before, after = table[task], table[task + 1]
        for room in range(time):
            after[room] = before[room]
        for rest in range(capacity + 1 - time):
            after[rest + time] = max(before[rest + time], before[rest] + weight)
    room = capacity
    for task in range(len(times) - 1, -1, -1):
        packing[task] = table[task + 1, room] > table[task, room]
        room -= packing[task] * times[task]
    return float(table[len(times), capacity])
