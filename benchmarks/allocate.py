"""`allocate` beside the plain integer program, each on one thread, for the most output.

python benchmarks/allocate.py FLOORS/*.rules --generate 30,60,120 --count 2
"""

import argparse
from math import inf, nan
from pathlib import Path
from random import Random
from time import perf_counter

from ortools.linear_solver import pywraplp

import taktline
from bundleline.floor import Floor
from taktline.commands.allocate.floors import bundle_line
from taktline.commands.allocate.staff import staffed
from taktline.io.loading import overridden
from taktline.io.overrides import Overrides

# How often each type of machine occurs in a bulletin.
MACHINES = {
    "lockstitch": 40,
    "overlock": 18,
    "manual": 16,
    "iron": 10,
    "flatlock": 6,
    "buttonhole": 5,
    "bartack": 5,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--generate", default="", help="numbers of operations, with commas between")
    parser.add_argument("--count", type=int, default=1, help="generated floors of each size")
    parser.add_argument("--alike", action="store_true", help="generate operators who are all alike")
    parser.add_argument("--moves", type=int, help="the most moves from a plan, with three absent")
    parser.add_argument("--time-limit", type=float, default=10)
    given = parser.parse_args()
    problems = {file.stem: taktline.load(file) for file in given.files}
    for size in map(int, filter(None, given.generate.split(","))):
        for seed in range(1, given.count + 1):
            problems[f"generated-{size}-{seed}"] = taktline.parse(
                generated(size, seed, given.alike)
            )

    print("floor              allocate: takt   bound    gap  seconds   plain: takt    gap  seconds")
    for name, problem in problems.items():
        if given.moves is not None:
            problem = with_three_absent(problem, given.moves)
        ours = taktline.allocate(problem, time_limit=given.time_limit)
        takt, bound = ours.takt or inf, ours.objectives[0].bound
        floor, start = staffed(bundle_line(problem, "")).floor, perf_counter()
        plain_takt, plain_bound = plain_program(floor, given.time_limit)
        print(
            f"{name:24} {takt:8.6f} {bound:8.6f} {takt / bound - 1:6.2%} {ours.seconds:8.1f} "
            f"{plain_takt:13.6f} {plain_takt / plain_bound - 1:6.2%} {perf_counter() - start:8.1f}",
            flush=True,
        )


def with_three_absent(problem: taktline.Problem, moves: int) -> taktline.Problem:
    """Today's line is a simple one, within 6% of the best takt."""
    today = taktline.allocate(problem, rules="tolerance 6%", time_limit=3)
    absent = Random(1).sample(sorted({each.operator for each in today.allocation}), 3)
    return overridden(problem, Overrides(rules=f"moves {moves}", today=today, absent=absent))


def generated(size: int, seed: int, are_alike: bool) -> str:
    """A tenth more operators than operations. Each knows some of the work on a few machines."""
    random = Random(1000 * size + seed)
    types = random.choices(list(MACHINES), list(MACHINES.values()), k=size)
    lines = ["unit min"]
    for task, machine in enumerate(types, 1):
        lines.append(f"task {task} {random.lognormvariate(-0.9, 0.5):.2f} machine {machine}")
    staff = round(1.1 * size)
    if are_alike:
        return "\n".join([*lines, f"operators {staff}", "efficiency 65%"])
    ratings: list[dict[int, int]] = []
    for _ in range(staff):
        known, pace = set(random.choices(types, k=3)), random.uniform(55, 100)
        tasks = [
            t for t, machine in enumerate(types, 1) if machine in known and random.random() < 0.5
        ]
        ratings.append({task: round(pace * random.uniform(0.8, 1.2)) for task in tasks})
    for task in range(1, size + 1):
        for beginner in random.sample(ratings, 2):
            beginner.setdefault(task, 50)
    for number, own in enumerate(ratings, 1):
        lines.append(f"operator P{number} " + ", ".join(f"{t} {own[t]}%" for t in sorted(own)))
    return "\n".join(lines)


def plain_program(floor: Floor, seconds: float) -> tuple[float, float]:
    """The takt and the bound of the model that a textbook would give, solved by SCIP."""
    solver = pywraplp.Solver.CreateSolver("SCIP")
    takt = solver.NumVar(0, inf, "")
    shares: list[list[pywraplp.Variable]] = [[] for _ in floor.operations]
    moves = []
    for who, operator in enumerate(floor.operators):
        load, does_any, uses = [], [], {}
        for number, rating in operator.ratings.items():
            operation = floor.operations[number]
            share, does = solver.NumVar(0, 1, ""), solver.BoolVar("")
            solver.Add(share <= does)
            solver.Add(share >= float(floor.least_share) * does)
            if operation.machine is not None:
                if operation.machine not in uses:
                    uses[operation.machine] = solver.BoolVar("")
                solver.Add(does <= uses[operation.machine])
            shares[number].append(share)
            load.append(float(operation.time / rating) * share)
            does_any.append(does)
            moves += [does] * ((who, number) not in floor.today)
        solver.Add(solver.Sum(load) <= takt)
        solver.Add(solver.Sum(does_any) <= floor.most_operations)
        solver.Add(solver.Sum(uses.values()) <= floor.most_machines)
    for parts in shares:
        solver.Add(solver.Sum(parts) == 1)
    if "moves" in floor.limits:
        solver.Add(solver.Sum(moves) <= floor.limits["moves"])
    solver.Minimize(takt)
    solver.SetTimeLimit(round(1000 * seconds))
    if solver.Solve() not in (solver.OPTIMAL, solver.FEASIBLE):
        return inf, 1
    return solver.Objective().Value(), solver.Objective().BestBound() or nan


if __name__ == "__main__":
    main()
