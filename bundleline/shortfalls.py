"""Where today's line falls short of a takt, and how many moves each such place needs at least."""

from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from bundleline.jobs import NOISE, Floats, Jobs, Plan, marked, pairs_of

_MARGIN = 1e-7
_MOST_TEAMS = 100


class Shortfall(NamedTuple):
    """Every allocation within the takt has at least `moves` of the `helpful` pairs of `jobs`."""

    jobs: list[int]
    helpful: Plan
    """Operators by those jobs."""
    moves: int


class _Team(NamedTuple):
    """Jobs that today's operators cannot do within less than `takt`, by these prices."""

    jobs: list[int]
    takt: float
    worth: float
    """The sum of the operators' prices."""
    savings: Floats
    """What each new pair would save on a whole job."""


class Shortfalls:
    """The slowest team of today's line, the slowest of the other jobs, and so on.

    No job is in two teams, so their moves add up. Each count is worked out from the prices, and
    holds whatever the solver's errors.
    """

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._teams = list(self._slowest_first())

    def at(self, takt: float) -> Iterator[Shortfall]:
        for team in self._teams:
            if (lacking := (team.takt * (1 - _MARGIN) - takt) * team.worth) > 0:
                most_shares = (takt / (self._jobs.times[:, team.jobs] + NOISE**2)).clip(max=1)
                gains = np.sort(team.savings * most_shares, axis=None)[::-1].cumsum()
                yield Shortfall(team.jobs, team.savings > 0, 1 + int((gains < lacking).sum()))

    def _slowest_first(self) -> Iterator[_Team]:
        jobs, stays = self._jobs, self._jobs.stays
        solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        takt = solver.NumVar(0, inf, "")
        solver.Objective().SetCoefficient(takt, 1)
        wholes = {job: solver.Constraint(1, 1) for job in marked(stays.sum(axis=0) > 0)}
        loads = [solver.Constraint(-inf, 0) for _ in stays]
        for load in loads:
            load.SetCoefficient(takt, -1)
        for operator, job in pairs_of(stays):
            share = solver.NumVar(0, inf, "")
            wholes[job].SetCoefficient(share, 1)
            loads[operator].SetCoefficient(share, jobs.times[operator, job])
        for _ in range(_MOST_TEAMS):
            if not wholes or solver.Solve() != solver.OPTIMAL:
                return
            prices = np.array([max(0.0, -load.dual_value()) for load in loads])
            costs = prices[:, None] * jobs.times
            cheapest = np.where(stays, costs, inf).min(axis=0)
            if not (team := [job for job in wholes if cheapest[job] > NOISE]):
                return
            savings = (cheapest[team] - costs[:, team]).clip(0) * jobs.able[:, team]
            yield _Team(team, cheapest[team].sum() / prices.sum(), prices.sum(), savings)
            for job in team:
                wholes.pop(job).SetBounds(0, 0)
