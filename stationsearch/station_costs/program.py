"""The linear program that splits tasks into stations at the least cost, by column generation.

A station is any set of tasks that fits, and that holds all that lies between two of its tasks.
Whether the stations can be put in one order is not asked, so the optimum is a lower bound. The
bound does not rest on the solver: it comes from searching all stations at the solver's prices.
"""

from collections.abc import Generator, Iterable, Iterator, Sequence
from math import inf
from typing import NamedTuple

import numpy as np

from rulelang.balance import Station
from stationsearch.jit.kernel import Bits, Floats, Ints, leaf
from stationsearch.station_costs.enumeration import (
    CELLS,
    LEFT_OUT,
    SECONDS_A_STEP,
    STEPS,
    STEPS_A_SLICE,
    cheapest_stations,
    new_cheapest,
    new_scratch,
)
from stationsearch.station_costs.prices import LineSize, TaskPrices
from stationsearch.station_costs.section import CostSection
from stationsearch.station_costs.tables import Cheapest, Scratch, StationCosts, StationRules

_COLUMNS_A_TASK = 2
_EFFORTS = ((2_000, CELLS), (4_000, 4 * CELLS), (30_000, 8 * CELLS), (500_000, 8 * CELLS))
"""The steps for each task and the table's cells: the next is taken as the last stops gaining."""
_STALLED = 0.02
"""What the last few rounds have gained, as a part of the distance between optimum and bound."""
_MOST_ROUNDS = 400
_SOLVED, _NEARLY_SOLVED = 1e-5, 0.02
"""How far the prices' bound may be below the optimum, as a part of it."""
_SOLVER_SECONDS_A_TASK = 5e-5
# Pricing between the best prices so far and the solver's needs far fewer rounds.
_WEIGHTS_OF_THE_BEST = (0.6, 0.3, 0.0)


class Columns(NamedTuple):
    """For each task and crew, the cheapest stations in which it is the first."""

    tasks: Bits
    reduced_cost: Floats
    least: Floats
    """For each task, a bound on the reduced cost of those stations; at most 0."""


class PartitionProgram:
    """The program for one section, with the columns found so far."""

    def __init__(self, section: CostSection, costs: StationCosts, size: LineSize, least: LineSize):
        """Each count of `least` is 0, or that of `size`, which a balance must then have."""
        from ortools.linear_solver.pywraplp import Solver  # type: ignore[import-untyped]

        self._section, self._costs, self._size = section, costs, size
        self._least = least
        self._solver = solver = Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._covers = [solver.Constraint(1, 1) for _ in section.tasks]
        self._counts = [solver.Constraint(a or -inf, b) for a, b in zip(least, size, strict=True)]
        self._objective = solver.Objective()
        self._effort = 0
        self._difficulty = _difficulty(section.rules)
        self._columns: set[tuple[tuple[int, ...], int]] = set()
        self._scratch = new_scratch(section.rules)
        self._found = new_cheapest(section.rules, _COLUMNS_A_TASK)
        self.prices = TaskPrices(np.zeros(len(section)), 0.0, 0.0)
        self.bound = 0.0
        """On the cost of any balance of the size. It is at least what the prices give."""
        self.optimum_at_most = inf

    @property
    def is_nearly_solved(self) -> bool:
        """Whether the prices are good enough for a beam."""
        return self._is_within(_NEARLY_SOLVED) or self._effort > 0

    def start_from(self, stations: Iterable[Station]) -> float:
        """Take the stations of a balance, if one fits, as columns, and return their cost."""
        number = self._section.number
        columns = [(sorted(number[t] for t in s.tasks), s.operators) for s in stations if s.tasks]
        cost = sum(self._section.cost_of(tasks, crew, self._costs) for tasks, crew in columns)
        for tasks, crew in columns:
            self._add(tasks, crew)
        # A task may be left out at a cost, so that there is a solution and no price runs away.
        dearest = 1 + (cost or sum(self._costs) * self._size.operators / 4)
        for cover in self._covers:
            left_out = self._solver.NumVar(0, inf, "")
            cover.SetCoefficient(left_out, 1)
            self._objective.SetCoefficient(left_out, dearest)
        return cost

    def _is_within(self, part: float) -> bool:
        return self.prices.bound(self._size) >= (1 - part) * self.optimum_at_most - 1e-6

    def _add(self, tasks: Sequence[int], crew: int) -> None:
        if (column := (tuple(tasks), crew)) in self._columns:
            return
        self._columns.add(column)
        use = self._solver.NumVar(0, inf, "")
        self._objective.SetCoefficient(use, self._section.cost_of(tasks, crew, self._costs))
        for task in tasks:
            self._covers[task].SetCoefficient(use, 1)
        for count, amount in zip(self._counts, (1, crew), strict=True):
            count.SetCoefficient(use, amount)

    def solve(self, chance: np.random.Generator) -> Iterator[float]:
        """Improve the prices and the bound; pauses with its seconds."""
        solver, rules = self._solver, self._section.rules
        shares = rules.times / max(1.0, rules.rooms[1])
        best, best_bound = TaskPrices(shares * self._costs.operator, 0.0, 0.0), -inf
        optima: list[float] = []
        for _ in range(_MOST_ROUNDS):
            if solver.Solve() != solver.OPTIMAL:
                return
            self.optimum_at_most = self._objective.Value()
            if self._is_within(_SOLVED):
                return
            charges = zip(self._counts, self._least, strict=True)
            duals = TaskPrices(
                np.array([row.dual_value() for row in self._covers]),
                *(max(-inf if is_exact else 0.0, -row.dual_value()) for row, is_exact in charges),
            )
            known = len(self._columns)
            yield len(self._section) * _SOLVER_SECONDS_A_TASK
            for weight in _WEIGHTS_OF_THE_BEST:
                trial = duals.mixed_with(best, weight)
                columns = yield from self._cheapest_columns(trial, chance)
                if (bound := self._learn(trial, columns)) > best_bound:
                    best, best_bound = trial, bound
                self._add_those_that_gain(columns, duals, trial)
                if len(self._columns) > known:
                    break
            optima.append(self.optimum_at_most)
            is_stalled = (
                len(optima) > 4
                and optima[-5] - optima[-1] < _STALLED * (optima[-1] - self.bound)
                and self.bound > 0
            )
            if is_stalled or len(self._columns) == known:
                if self._effort + 1 == len(_EFFORTS):
                    return
                self._effort, optima = self._effort + 1, []
                self._scratch = new_scratch(rules, _EFFORTS[self._effort][1])

    def _cheapest_columns(
        self, trial: TaskPrices, chance: np.random.Generator
    ) -> Generator[float, None, Columns]:
        rules, size = self._section.rules, len(self._section)
        shape = (size, len(rules.rooms), _COLUMNS_A_TASK)
        tasks = np.zeros((*shape, rules.earlier.shape[1]), np.uint64)
        columns = Columns(tasks, np.zeros(shape), np.zeros(size))
        difficulty = self._difficulty * (1 + chance.random(size) / 2)
        anchors = np.lexsort((-difficulty, -rules.crew_needed)).astype(np.int64)
        costs, steps = trial.added_to(self._costs), _EFFORTS[self._effort][0]
        scratch, done = self._scratch, 0
        while done < size * (len(rules.rooms) - 1):
            done = price_stations(
                rules, costs, trial.tasks, anchors, done, steps, scratch, self._found, columns
            )
            yield scratch.outcome[STEPS] * SECONDS_A_STEP * (1 + self._effort / 2)
        return columns

    def _learn(self, trial: TaskPrices, columns: Columns) -> float:
        """Keep the bound and the valid prices that follow from a trial, and return the bound."""
        # Each station has one first task, and no two stations of a balance have the same.
        bound = trial.bound(self._size) + np.sort(columns.least)[: self._size.stations].sum()
        self.bound = max(self.bound, float(bound))
        valid = trial._replace(tasks=trial.tasks + columns.least)
        if valid.bound(self._size) > self.prices.bound(self._size):
            self.prices = valid
        return float(bound)

    def _add_those_that_gain(self, columns: Columns, duals: TaskPrices, trial: TaskPrices) -> None:
        is_found = columns.reduced_cost < 0
        crews = np.nonzero(is_found)[1]
        members = self._section.flags(columns.tasks[is_found])
        reduced = columns.reduced_cost[is_found] - members @ (duals.tasks - trial.tasks)
        reduced += duals.station - trial.station + (duals.operator - trial.operator) * crews
        for index in np.argsort(reduced)[: len(self._section)].tolist():
            if reduced[index] < -1e-6:
                self._add(np.flatnonzero(members[index]).tolist(), int(crews[index]))


def _difficulty(rules: StationRules) -> Floats:
    """How badly the table judges each task. The worst go first, and later searches are rid of them.

    The table does not know what keeps tasks apart, and takes variance as linear.
    """
    fit_in_time = rules.times + rules.times[:, None] <= rules.rooms[-1]
    conflicts = 1.0 + (fit_in_time & (rules.spans > rules.rooms[-1])).sum(axis=1)
    difficulty: Floats = (
        conflicts * (rules.variances + rules.variances.mean() / 100) if rules.z else conflicts
    )
    return difficulty


@leaf
def price_stations(
    rules: StationRules,
    costs: StationCosts,
    prices: Floats,
    anchors: Ints,
    done: int,
    most_steps: int,
    scratch: Scratch,
    found: Cheapest,
    columns: Columns,
) -> int:
    """Find the stations of negative reduced cost, each from the first of its tasks in `anchors`.

    Those that need the largest crew must come first.
    It works for a slice, and returns how many pairs of an anchor and a crew are `done` by then.
    """
    scratch.outcome[STEPS] = 0
    crews = len(rules.rooms) - 1
    while done < len(anchors) * crews and scratch.outcome[STEPS] < STEPS_A_SLICE:
        anchor, crew = anchors[done // crews], done % crews + 1
        for place in range(len(anchors)):
            scratch.is_excluded[anchors[place]] = place <= done // crews
        done += 1
        if rules.crew_needed[anchor] not in (0, crew):
            continue
        count = 0
        for task in range(len(anchors)):
            scratch.candidates[count] = task
            fits = rules.spans[anchor, task] <= rules.rooms[crew]
            count += fits and not scratch.is_excluded[task]
        scratch.outcome[LEFT_OUT] = columns.least[anchor]
        kept = cheapest_stations(
            rules, costs, prices, scratch, found, count, anchor, crew, 0.0, 0.0, most_steps
        )
        least = scratch.outcome[LEFT_OUT]
        for place in range(kept):
            least = min(least, found.reduced_cost[place])
            columns.reduced_cost[anchor, crew, place] = found.reduced_cost[place]
            for word in range(found.tasks.shape[1]):
                columns.tasks[anchor, crew, place, word] = found.tasks[place, word]
        columns.least[anchor] = least
    return done
