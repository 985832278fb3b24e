"""The linear relaxation: any operator may take any shares of any jobs that are allowed.

Few pairs are ever worth using, so a pair enters the program only once the prices call for it.
"""

from dataclasses import dataclass
from math import inf

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp  # type: ignore[import-untyped]

from bundleline.jobs import NOISE, Floats, Jobs, Plan, pairs_of
from rulelang.checks.deadline import Deadline

_WORTH_ADDING = 1e-7
_ADDED_AT_ONCE = 3
"""For each operator and for each job."""
_MOST_COLUMNS = 12
"""For each operator and job. Past that the program is started afresh."""
_SETTINGS = (
    "use_preprocessing: false use_scaling: false use_dual_simplex: true "
    "allow_simplex_algorithm_change: true"
)


@dataclass(frozen=True)
class Relaxed:
    """A solution of the relaxation, with its prices. Times are in the jobs' unit."""

    takt: float
    shares: Floats
    operator_prices: Floats
    job_prices: Floats
    machine_prices: dict[str, float]
    reduced_costs: Floats
    """What each pair would add to the objective for a whole job."""
    bound: float
    """A takt that no allocation of the allowed pairs can beat, whatever the solver's errors."""

    @property
    def plan(self) -> Plan:
        return self.shares > 1e-7


class Relaxation:
    """Minimises the takt for at most `staff` operators. It starts from its last solution."""

    def __init__(self, jobs: Jobs, staff: int, deadline: Deadline) -> None:
        self._jobs, self._staff, self._deadline = jobs, staff, deadline
        # Among equals, each job would otherwise call for the same operators.
        self._blur = np.random.default_rng(0).uniform(0.98, 1, jobs.able.shape)
        against_others = jobs.times / (
            jobs.times.sum(axis=0) / jobs.able.sum(axis=0).clip(1) + NOISE
        )
        usual = against_others.sum(axis=1) / jobs.able.sum(axis=1).clip(1) + NOISE
        self._promise = against_others / usual[:, None] * self._blur
        """Low where an operator is better at a job than at the others. Those pairs come first."""
        self._start()

    def solve(
        self,
        allowed: Plan,
        forced: Plan | None = None,
        target: float = 0.0,
        costs: Floats | None = None,
    ) -> Relaxed | None:
        """None if a job cannot be covered or the time is up.

        A `forced` pair has at least the least share. `costs` are charged for each whole job, on
        top of the takt, and no takt counts as less than the `target`.
        """
        if not allowed.any(axis=0).all():
            return None
        forced = np.zeros_like(allowed) if forced is None else forced
        costs = np.zeros(allowed.shape) if costs is None else costs
        if len(self._columns) > _MOST_COLUMNS * sum(allowed.shape):
            self._start()
        wanted = forced | _lowest(np.where(allowed, self._promise, inf))
        self._takt.SetLb(target)
        while not self._deadline.has_passed:
            self._add(wanted & ~self._has_column)
            self._update(allowed, forced, costs)
            if self._solver.Solve() != self._solver.OPTIMAL:
                return None
            relaxed = self._solution(allowed, costs)
            gains = np.where(allowed & ~self._has_column, relaxed.reduced_costs, 0)
            if gains.min() > -_WORTH_ADDING:
                return relaxed
            wanted = _lowest(np.where(gains < -_WORTH_ADDING, gains * self._blur, inf))
        return None

    def _start(self) -> None:
        jobs = self._jobs
        solver = self._solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self._takt = solver.NumVar(0, inf, "")
        solver.Objective().SetCoefficient(self._takt, 1)
        self._wholes = [solver.Constraint(1, 1) for _ in range(jobs.count)]
        self._loads = [self._takts(1) for _ in jobs.able]
        self._all_loads = self._takts(self._staff)
        self._has_spare_staff = self._staff < len(jobs.able)
        self._machines = {name: self._takts(count) for name, count in jobs.floor.owned.items()}
        self._columns: dict[tuple[int, int], pywraplp.Variable] = {}
        self._places: list[int] = []
        self._has_column = np.zeros_like(jobs.able)
        self._allowed, self._forced = np.ones_like(jobs.able), np.zeros_like(jobs.able)
        self._costs = np.zeros(jobs.able.shape)

    def _takts(self, count: int) -> pywraplp.Constraint:
        """A row of work that must fit into so many takts."""
        row = self._solver.Constraint(-inf, 0)
        row.SetCoefficient(self._takt, -count)
        return row

    def _add(self, new: Plan) -> None:
        for pair in pairs_of(new):
            share = self._columns[pair] = self._solver.NumVar(0, inf, "")
            self._wholes[pair[1]].SetCoefficient(share, 1)
            for row in [self._loads[pair[0]]] + [self._all_loads] * self._has_spare_staff:
                row.SetCoefficient(share, self._jobs.times[pair])
            for name, row in self._machines.items():
                row.SetCoefficient(share, self._jobs.machine_times[name][pair])
        self._places += np.flatnonzero(new).tolist()
        self._has_column |= new
        self._allowed[new], self._forced[new], self._costs[new] = True, False, 0

    def _update(self, allowed: Plan, forced: Plan, costs: Floats) -> None:
        changed = (allowed != self._allowed) | (forced != self._forced)
        for pair in pairs_of(changed & self._has_column):
            least = self._jobs.least_share if forced[pair] else 0
            self._columns[pair].SetBounds(least, inf if allowed[pair] else 0)
        for pair in pairs_of((costs != self._costs) & self._has_column):
            self._solver.Objective().SetCoefficient(self._columns[pair], costs[pair])
        self._allowed, self._forced, self._costs = allowed.copy(), forced.copy(), costs.copy()

    def _solution(self, allowed: Plan, costs: Floats) -> Relaxed:
        jobs = self._jobs
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        takt, *values = response.variable_value
        shares = np.zeros(allowed.shape)
        shares.flat[self._places] = values
        job_prices, others = np.split(np.array(response.dual_value), [jobs.count])
        operator_prices, (staff_price, *of_machines) = np.split((-others).clip(0), [len(allowed)])
        machine_prices = dict(zip(self._machines, map(float, of_machines), strict=True))
        prices = jobs.times * (operator_prices[:, None] + staff_price)
        worth = operator_prices.sum() + self._staff * staff_price
        for name, price in machine_prices.items():
            prices += price * jobs.machine_times[name]
            worth += price * jobs.floor.owned[name]
        # At any prices, the work costs no less than with each job's cheapest operator.
        cheapest = np.where(allowed, prices, inf).min(axis=0).sum()
        return Relaxed(
            takt=takt,
            shares=shares,
            operator_prices=operator_prices + staff_price,
            job_prices=job_prices,
            machine_prices=machine_prices,
            reduced_costs=prices + costs - job_prices,
            bound=float(cheapest / worth * (1 - NOISE)) if worth > 0 else 0.0,
        )


def _lowest(values: Floats) -> Plan:
    """The few lowest finite values of each row and of each column."""
    lowest = np.zeros(values.shape, bool)
    for axis, length in enumerate(values.shape):
        count = min(_ADDED_AT_ONCE, length)
        places = values.argpartition(count - 1, axis=axis).take(range(count), axis=axis)
        np.put_along_axis(lowest, places, True, axis=axis)
    return lowest & (values < inf)
