"""The best shares, as exact fractions, once it is settled who does what.

A linear program finds the corner in floats. The equations that hold there are then solved exactly,
so a line that just meets its takt is not lost to rounding.
"""

from collections import defaultdict, deque
from collections.abc import Mapping
from fractions import Fraction
from heapq import heappop, heappush

from ortools.linear_solver import pywraplp  # type: ignore[import-untyped]

from bundleline.floor import Allocation, Floor, Pair
from bundleline.jobs import NOISE, Jobs, Plan, pairs_of, teams

Range = tuple[Fraction, Fraction]
"""The least and the most that a share may be."""

_MOST_PAIRS_LEVELLED = 3_000
"""Summed over the rounds of levelling, which would else take seconds on the largest floors."""
_TAKT = (-1, -1)
_Equation = tuple[dict[Pair, Fraction], Fraction]


def allocation_of(jobs: Jobs, plan: Plan, evenly: bool = False) -> Allocation | None:
    """The plan with the shares that give the shortest takt. None if no shares suit it."""
    times = {pair: jobs.exact_time(*pair) for pair in pairs_of(plan)}
    shares = best_shares(times, dict.fromkeys(times, any_share(jobs.floor)), evenly)
    if shares is None:
        return None
    return {(who, each): s for (who, job), s in shares.items() for each in jobs.operations[job]}


def any_share(floor: Floor) -> Range:
    return floor.least_share, Fraction(1)


def best_shares(
    times: Mapping[Pair, Fraction], ranges: Mapping[Pair, Range], evenly: bool
) -> dict[Pair, Fraction] | None:
    """Shares in the ranges that add up to 1 for each job, with the least highest load.

    `evenly` goes on to level the loads of those who do not set the takt.
    """
    shares: dict[Pair, Fraction] = {}
    settled: dict[int, Fraction] = defaultdict(Fraction)
    waiting, budget = deque(teams(times)), _MOST_PAIRS_LEVELLED * evenly
    while waiting:
        team = waiting.popleft()
        if (corner := _corner({pair: times[pair] for pair in team}, ranges, settled)) is None:
            return None
        found, busiest = corner
        goes_on = busiest and (budget := budget - len(team)) > 0
        done = {job for operator, job in team if operator in busiest or not goes_on}
        for pair in team:
            if pair[1] in done:
                shares[pair] = found[pair]
                settled[pair[0]] += found[pair] * times[pair]
        waiting += teams([pair for pair in team if pair not in shares])
    return {pair: share for pair, share in shares.items() if share}


def _corner(
    times: Mapping[Pair, Fraction], ranges: Mapping[Pair, Range], settled: Mapping[int, Fraction]
) -> tuple[dict[Pair, Fraction], set[int]] | None:
    """The best shares on top of the settled loads, and the operators who set that takt."""
    by_job: dict[int, dict[Pair, Fraction]] = defaultdict(dict)
    by_operator: dict[int, dict[Pair, Fraction]] = defaultdict(lambda: {_TAKT: Fraction(-1)})
    for pair, time in times.items():
        by_job[pair[1]][pair], by_operator[pair[0]][pair] = Fraction(1), time
    unit = float(max(times.values())) or 1.0
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
    variables = {pair: solver.NumVar(*map(float, ranges[pair]), "") for pair in times}
    takt = solver.NumVar(-solver.infinity(), solver.infinity(), "")
    solver.Objective().SetCoefficient(takt, 1)
    wholes = {job: solver.Constraint(1, 1) for job in by_job}
    loads = {
        operator: solver.Constraint(-solver.infinity(), -float(settled[operator]) / unit)
        for operator in by_operator
    }
    for load in loads.values():
        load.SetCoefficient(takt, -1)
    for (operator, job), variable in variables.items():
        wholes[job].SetCoefficient(variable, 1)
        loads[operator].SetCoefficient(variable, float(times[operator, job]) / unit)
    if solver.Solve() != solver.OPTIMAL:
        return None

    equations: list[_Equation] = [
        ({pair: Fraction(1)}, ranges[pair][status == solver.AT_UPPER_BOUND])
        for pair, variable in variables.items()
        if (status := variable.basis_status()) != solver.BASIC
    ]
    equations += [(terms, Fraction(1)) for terms in by_job.values()]
    equations += [
        (by_operator[operator], -settled[operator])
        for operator, load in loads.items()
        if load.basis_status() != solver.BASIC
    ]
    busiest = {operator for operator, load in loads.items() if abs(load.dual_value()) > NOISE}
    return _solved(equations), busiest


def _solved(equations: list[_Equation]) -> dict[Pair, Fraction]:
    """Gaussian elimination, shortest equation first: they form nearly a tree, so stay short."""
    rows = {n: {k: v for k, v in terms.items() if v} for n, (terms, _) in enumerate(equations)}
    sums = [total for _, total in equations]
    rows_with: dict[Pair, set[int]] = defaultdict(set)
    for number, terms in rows.items():
        for unknown in terms:
            rows_with[unknown].add(number)
    steps = []
    queue = sorted((len(terms.keys() - {_TAKT}), number) for number, terms in rows.items())
    while queue:
        if not (terms := rows.pop(number := heappop(queue)[1], {})):
            continue
        unknown = max(terms)  # So the takt, which is in every load, comes last.
        steps.append((unknown, terms, sums[number]))
        for other in rows_with[unknown] & rows.keys():
            row = rows[other]
            if factor := row.get(unknown, 0) / terms[unknown]:
                sums[other] -= factor * sums[number]
                for key, value in terms.items():
                    row[key] = row.get(key, 0) - factor * value
                    rows_with[key].add(other)
                    if not row[key]:
                        del row[key]
                heappush(queue, (len(row.keys() - {_TAKT}), other))
    values: dict[Pair, Fraction] = defaultdict(Fraction)
    for unknown, terms, total in reversed(steps):
        known = sum(value * values[key] for key, value in terms.items() if key != unknown)
        values[unknown] = (total - known) / terms[unknown]
    return values
