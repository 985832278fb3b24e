"""Gilmore and Gomory's linear program: cover the tasks with the fewest stations.

A station here is any set of tasks that fits, and that holds no two which would not fit with all
that lies between them. With few tasks a station, this comes far closer than plain bin packing.
"""

from collections.abc import Generator
from math import floor
from typing import NamedTuple

import numpy as np

from stationsearch.beam.directed import DirectedInstance
from stationsearch.beam.followers import followers_of
from stationsearch.beam.station import LENIENCY
from stationsearch.beam.weights import Weighting
from stationsearch.jit.arrays import ints
from stationsearch.jit.kernel import Flags, Floats, Ints, leaf
from stationsearch.run.warm_up import compiles

_MOST_ROUNDS = 60
_MOST_STEPS_A_ROUND = 60_000_000
_SECONDS_A_STEP = 2e-9
_LONGEST_COLUMN = 16
_WHOLE = 10**6
_OVERWEIGHT = 1 + 1e-6


class Fit(NamedTuple):
    """What decides whether tasks fit a station together."""

    times: Ints
    capacity: int
    may_share: Flags
    variance: Floats
    z: float
    cycle: float


class Heaviest(NamedTuple):
    """For each task, the heaviest station that holds it, padded with -1; and scratch."""

    weight: Floats
    station: Ints
    picked: Ints


class CoveringProgram:
    """The program for one cycle, with the columns found so far."""

    def __init__(self, line: DirectedInstance, cycle: float) -> None:
        from ortools.linear_solver.pywraplp import Solver  # type: ignore[import-untyped]

        capacity, instance = floor(cycle), line.instance
        may_share = _pairs_that_fit(line, capacity)
        self._fit = Fit(
            line.times, capacity, may_share, instance.variances, instance.problem.z, cycle
        )
        self._solver = Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._covers = [self._solver.Constraint(0, np.inf) for _ in line.times]
        self._add_columns([(task,) for task in range(len(line.times))])

    def prices(self, demand: Floats) -> Generator[float, None, Weighting | None]:
        """The weighting that makes the tasks heaviest, each counted as often as it is demanded.

        By column generation, pausing with the nominal seconds spent. The result does not rest on
        the solver: its capacity comes from weighing every station. None if there are too many.
        """
        fit, solver = self._fit, self._solver
        if not len(fit.may_share):
            return None
        for cover, wanted in zip(self._covers, demand.tolist(), strict=True):
            cover.SetLb(wanted)
        best: Floats = fit.times / fit.capacity
        for _ in range(_MOST_ROUNDS):
            if solver.Solve() != solver.OPTIMAL:
                break
            duals = np.maximum(0, [cover.dual_value() for cover in self._covers])
            if duals @ demand <= best @ demand + 0.005:
                break
            yield len(demand) * 2e-5
            # Pricing between the solver's point and the best valid one needs far fewer rounds.
            for trial in (0.7 * best + 0.3 * duals, duals):
                heaviest, steps = _search(fit, trial)
                if steps < 0:
                    return None
                yield steps * _SECONDS_A_STEP
                valid = trial / np.maximum(1, heaviest.weight)
                best = valid if valid @ demand > best @ demand else best
                found = sorted({tuple(row[row >= 0].tolist()) for row in heaviest.station})
                if columns := [tasks for tasks in found if duals[list(tasks)].sum() > _OVERWEIGHT]:
                    self._add_columns(columns)
                    break
        weights = np.floor(best * _WHOLE)
        heaviest, steps = _search(fit, weights)
        return (
            (weights.astype(np.int64), max(1, int(heaviest.weight.max()))) if steps >= 0 else None
        )

    def _add_columns(self, columns: list[tuple[int, ...]]) -> None:
        for column in columns:
            use = self._solver.NumVar(0, np.inf, "")
            self._solver.Objective().SetCoefficient(use, 1)
            for task in column:
                self._covers[task].SetCoefficient(use, 1)


def _pairs_that_fit(line: DirectedInstance, capacity: int) -> Flags:
    """Empty on a line too large to work this out."""
    sets, times = followers_of(line).sets, line.times.astype(float)
    if not len(sets):
        return np.zeros((0, 0), np.uint8)
    follows = np.unpackbits(sets.astype("<u8").view(np.uint8), axis=1, bitorder="little")
    follows = follows[:, : len(times)]
    # The two legs of a U-line's station leave out what lies between them.
    between = np.zeros(follows.shape) if line.is_u_line else (follows * times) @ follows
    may_share: Flags = (between + between.T + times + times[:, None] <= capacity).astype(np.uint8)
    for own in line.instance.least_model_times.T:
        may_share &= own + own[:, None] <= line.instance.problem.peak_rooms[1]
    for task, other in line.apart:
        may_share[task, other] = 0
    return may_share


def _search(fit: Fit, weights: Floats) -> tuple[Heaviest, int]:
    times = fit.times
    weighty = np.flatnonzero(weights > 0)
    by_time = weighty[np.argsort(times[weighty], kind="stable")].astype(np.int64)
    stations = np.full((len(times), _LONGEST_COLUMN), -1, np.int64)
    heaviest = Heaviest(np.zeros(len(times)), stations, np.zeros(_LONGEST_COLUMN, np.int64))
    return heaviest, weigh_every_station(fit, weights, by_time, heaviest)


@leaf
def weigh_every_station(fit: Fit, weights: Floats, by_time: Ints, heaviest: Heaviest) -> int:
    """Returns its steps, or -1 if there are too many stations to weigh them all."""
    times, picked = fit.times, heaviest.picked
    depth = index = load = steps = 0
    while steps < _MOST_STEPS_A_ROUND:
        if index == len(by_time) or load + times[by_time[index]] > fit.capacity:
            if depth == 0:
                return steps
            depth -= 1
            index = picked[depth] + 1
            load -= times[by_time[picked[depth]]]
            continue
        task, weight, fits = by_time[index], weights[by_time[index]], 1
        variance = fit.variance[task]
        for member in range(depth):
            fits &= fit.may_share[by_time[picked[member]], task]
            variance += fit.variance[by_time[picked[member]]]
            weight += weights[by_time[picked[member]]]
        steps += 1 + depth
        if fits and (
            not fit.z or load + times[task] + fit.z * np.sqrt(variance) <= fit.cycle * LENIENCY
        ):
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


@compiles(weigh_every_station)
def warm_up_covering() -> None:
    _search(Fit(ints([1]), 1, np.ones((1, 1), np.uint8), np.zeros(1), 0.0, 1.0), np.ones(1))
