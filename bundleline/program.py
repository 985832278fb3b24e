"""The integer program, for the whole floor or for a part of it, solved by SCIP.

It counts in rates, not in shares: `output` is the line's pieces against those at a takt that
cannot be beaten, and each pair's `rate` is its share of that. So an operator's hour, and a
machine's, is a constant, which binds far better than a takt that is itself unknown.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import ceil, inf
from typing import assert_never

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp  # type: ignore[import-untyped]

from bundleline.bounds import Counting
from bundleline.floor import Floor, Measure
from bundleline.jobs import Jobs, Plan, marked, pairs_of
from bundleline.shortfalls import Shortfall
from rulelang.checks.deadline import Deadline
from stationsearch.run.watching import watched

_MARGIN = 1e-6
"""SCIP's tolerance. Its bounds are taken as that much weaker, ten times over."""
_LONGEST_SECONDS = 1e9
_TIE_BREAK = 0.4
"""What the output is worth, against one of what is counted, in a part of the floor."""
_SETTINGS = "misc/catchctrlc = FALSE\nlimits/gap = 0\nnumerics/feastol = 1e-7\n"
_QUICK = (
    "separating/maxroundsroot = 0\nseparating/maxrounds = 0\npresolving/maxrestarts = 0\n"
    "presolving/maxrounds = 3\nbranching/pscost/priority = 100000\n"
    "propagating/probing/maxprerounds = 0\nlimits/nodes = 500\n"
) + "".join(
    f"heuristics/{name}/freq = -1\n"
    for name in "alns rens rins gins crossover feaspump farkasdiving conflictdiving locks".split()  # noqa: SIM905
)

Terms = Mapping[int, float]


@dataclass(frozen=True)
class Outcome:
    """What a solve found and proved."""

    plan: Plan | None
    bound: float
    """On the objective, a takt being in the jobs' unit; `inf` if there is no solution."""
    is_finished: bool


class Program:
    """Who may do what is `allowed`. Pairs that are `kept` stay, though their shares may change."""

    def __init__(
        self,
        jobs: Jobs,
        counting: Counting,
        floor: Floor,
        takts: tuple[float, float],
        allowed: Plan,
        kept: Plan | None = None,
        aside: Plan | None = None,
    ) -> None:
        """`takts` are one that cannot be beaten, and the longest that is wanted.

        The loads of operators who are set `aside` do not count.
        """
        self._times = jobs.times if aside is None else jobs.times * ~aside[:, None]
        counted_at = takts[1] * (1 + 1e-4 * (aside is not None))
        self._jobs, self._floor, self._takts = jobs, floor, takts
        self._is_part = kept is not None
        self._proto = linear_solver_pb2.MPModelProto()
        self._least_output = min(1.0, takts[0] / takts[1]) * (1 - _MARGIN / 10)
        self._output = self._variable(self._least_output, 1)
        self._does = {
            pair: self._variable(kept is not None and kept[pair], 1, is_whole=True)
            for pair in pairs_of(allowed)
        }
        self._rates = {pair: self._variable(0, 1) for pair in self._does}
        self._work = {who: work for who, row in enumerate(allowed) if (work := marked(row))}
        self._counts: dict[Measure, Terms] = {}
        self._share_each_job(allowed, counting.sharers(counted_at).tolist())
        self._fill_no_more_than_the_hour()
        self._limit_machines(counting.machines(counted_at))
        self._keep_jobs_apart()
        if aside is None and "moves" in (*floor.limits, *floor.objectives) and floor.today:
            self._make_up(counting.shortfalls.at(takts[1]))
        for measure, most in floor.limits.items():
            if measure != "takt":
                self._row(self._count(measure), most=float(most))

    def solve(
        self, objective: Measure, start: Plan | None, deadline: Deadline, seed: int, gap: float = 0
    ) -> Outcome:
        """It stops within `gap` percent of its bound."""
        if objective == "takt":
            costs: Terms = {self._output: -1}
        else:
            costs = {**self._count(objective), self._output: -_TIE_BREAK * self._is_part}
        for variable, cost in costs.items():
            self._proto.variable[variable].objective_coefficient = cost
        if start is not None:
            self._proto.solution_hint.var_index.extend(self._does.values())
            self._proto.solution_hint.var_value.extend(float(start[pair]) for pair in self._does)
        scip = pywraplp.Solver.CreateSolver("SCIP")
        if fault := scip.LoadModelFromProto(self._proto):
            raise RuntimeError(f"SCIP turns the model down: {fault}")
        scip.SetSolverSpecificParametersAsString(
            f"{_SETTINGS}{_QUICK * self._is_part}"
            f"limits/time = {min(deadline.remaining, _LONGEST_SECONDS):.3f}\n"
            f"randomization/randomseedshift = {seed % 2**30}\n"
            "heuristics/completesol/maxunknownrate = 1\n"
            + (f"limits/gap = {gap / 100}\n" if gap else "")
        )
        with watched(lambda: deadline.has_passed, scip.InterruptSolve):
            status = scip.Solve()
        if status not in (scip.OPTIMAL, scip.FEASIBLE):
            return Outcome(None, inf if status == scip.INFEASIBLE else 0, status == scip.INFEASIBLE)
        response = linear_solver_pb2.MPSolutionResponse()
        scip.FillSolutionResponseProto(response)
        plan = np.zeros_like(self._jobs.able)
        for pair, variable in self._does.items():
            plan[pair] = response.variable_value[variable] > 0.5
        bound = response.best_objective_bound
        if objective == "takt":
            bound = self._takts[0] / (10 * _MARGIN - min(0, bound))
        else:
            bound = ceil(max(0, bound) * (1 - 10 * _MARGIN) - 0.01)
        return Outcome(plan, bound, status == scip.OPTIMAL)

    def _share_each_job(self, allowed: Plan, sharers: list[float]) -> None:
        jobs, least = self._jobs, self._jobs.least_share
        for job, column in enumerate(allowed.T):
            pairs = [(operator, job) for operator in marked(column)]
            self._row({self._rates[pair]: 1 for pair in pairs} | {self._output: -1}, 0, 0)
            self._row({self._does[pair]: 1 for pair in pairs}, sharers[job], jobs.most_sharers)
            for pair in pairs:
                does, rate = self._does[pair], self._rates[pair]
                self._row({rate: max(1, self._hours(pair)), does: -1}, most=0)
                self._row({rate: 1, self._output: -least, does: -least}, least=-least)
                self._row({rate: 1, does: -least * self._least_output}, least=0)

    def _fill_no_more_than_the_hour(self) -> None:
        most = self._floor.most_operations
        for operator, work in self._work.items():
            self._row(self._time_on(operator, work), most=1)
            sizes = {self._does[operator, job]: self._jobs.sizes[job] for job in work}
            if sum(sizes.values()) > most:
                self._row(sizes, most=most)

    def _limit_machines(self, needed: Mapping[str, int]) -> None:
        jobs, floor = self._jobs, self._floor
        users: dict[str, dict[int, float]] = defaultdict(dict)
        for operator, work in self._work.items():
            types = jobs.types(work)
            may_be_over = len(types) > floor.most_machines
            uses = {}
            for machine in sorted(types if may_be_over else types & floor.owned.keys()):
                on_it = [job for job in work if machine in jobs.machines[job]]
                uses[machine] = self._does_any(operator, on_it)
                users[machine][uses[machine]] = 1
            if may_be_over:
                self._row(dict.fromkeys(uses.values(), 1), most=floor.most_machines)
        for machine, count in floor.owned.items():
            self._row(users[machine], needed.get(machine, 0), count)

    def _keep_jobs_apart(self) -> None:
        jobs, reach = self._jobs, self._floor.reach
        for operator, work in self._work.items():
            for job in work:
                does = self._does[operator, job]
                for other in jobs.apart[job].intersection(work):
                    if job < other:
                        self._row({does: 1, self._does[operator, other]: 1}, most=1)
            if reach is not None and jobs.span(work) > reach:
                # The operator has one stretch of the line, which starts at one of the jobs.
                starts = {jobs.first[job]: self._variable(0, 1, is_whole=True) for job in work}
                self._row(dict.fromkeys(starts.values(), 1), most=1)
                for job in work:
                    places = range(jobs.last[job] - reach, jobs.first[job] + 1)
                    covers = {starts[place]: -1.0 for place in places if place in starts}
                    self._row({self._does[operator, job]: 1} | covers, most=0)

    def _make_up(self, shortfalls: Iterable[Shortfall]) -> None:
        """The other rows imply these, but let a small part of a move do for a whole one."""
        for team in shortfalls:
            pairs = ((who, team.jobs[place]) for who, place in pairs_of(team.helpful))
            self._row({self._does[p]: 1 for p in pairs if p in self._does}, least=team.moves)

    def _count(self, measure: Measure) -> Terms:
        if measure not in self._counts:
            self._counts[measure] = self._new_count(measure)
        return self._counts[measure]

    def _new_count(self, measure: Measure) -> Terms:
        jobs = self._jobs
        match measure:
            case "operators":
                return {self._does_any(who, work): 1 for who, work in self._work.items()}
            case "moves":
                return {does: jobs.moves[pair] for pair, does in self._does.items()}
            case "assignments":
                return {does: jobs.sizes[job] for (_, job), does in self._does.items()}
            case "distance":
                return {self._span(who, work): 1 for who, work in self._work.items()}
            case "takt":
                return {}
            case _:
                assert_never(measure)

    def _span(self, operator: int, work: list[int]) -> int:
        """The places that the operator spans: the gaps that have work on both sides."""
        jobs = self._jobs
        places = sorted({place for job in work for place in (jobs.first[job], jobs.last[job])})
        begun = {place: self._variable(0, 1) for place in places}
        unfinished = {place: self._variable(0, 1) for place in places}
        for job in work:
            for side in begun[jobs.first[job]], unfinished[jobs.last[job]]:
                self._row({side: 1, self._does[operator, job]: -1}, least=0)
        span, gaps = self._variable(0, inf, is_whole=True), {}
        for left, right in pairwise(places):
            self._row({begun[right]: 1, begun[left]: -1}, least=0)
            self._row({unfinished[left]: 1, unfinished[right]: -1}, least=0)
            gaps[gap := self._variable(0, 1)] = float(left - right)
            self._row({gap: 1, begun[left]: -1, unfinished[right]: -1}, least=-1)
        self._row({span: 1} | gaps, least=0)
        self._row({span: 1} | {self._does[operator, j]: -jobs.sizes[j] for j in work}, least=-1)
        return span

    def _does_any(self, operator: int, work: list[int]) -> int:
        """A variable that is 1 if the operator does any of these jobs."""
        if len(work) == 1:
            return self._does[operator, work[0]]
        does_any = self._variable(0, 1, is_whole=True)
        for job in work:
            self._row({self._does[operator, job]: 1, does_any: -1}, most=0)
        self._row(self._time_on(operator, work) | {does_any: -1}, most=0)
        return does_any

    def _time_on(self, operator: int, work: Iterable[int]) -> dict[int, float]:
        return {self._rates[operator, job]: self._hours((operator, job)) for job in work}

    def _hours(self, pair: tuple[int, int]) -> float:
        """The hours that the pair would take in each hour, for a rate of 1."""
        return float(self._times[pair]) / self._takts[0]

    def _variable(self, least: float, most: float, is_whole: bool = False) -> int:
        self._proto.variable.add(lower_bound=float(least), upper_bound=most, is_integer=is_whole)
        return len(self._proto.variable) - 1

    def _row(self, terms: Terms, least: float = -inf, most: float = inf) -> None:
        self._proto.constraint.add(
            var_index=terms, coefficient=terms.values(), lower_bound=least, upper_bound=most
        )
