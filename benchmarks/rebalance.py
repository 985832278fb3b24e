"""Rebalance a line after a change, and count the moves.

    python benchmarks/rebalance.py examples/shorts.rules --change longer-cycle
    python benchmarks/rebalance.py FOLDER/*.alb --change longer-tasks --methods auto cp

Today's line is the best that `auto` finds for the file, in a run of its own.
`longer-cycle` asks for the fewest moves with a cycle 5% longer and one station fewer.
`longer-tasks` lengthens five tasks by a fifth, drawn so that each overloads a station, and asks
for the default objectives: the fewest operators, and then the fewest moves.
"""

import argparse
import random
import time
from dataclasses import replace
from fractions import Fraction
from itertools import product
from pathlib import Path

import taktline
from rulelang.problem import Problem
from rulelang.resolve import resolve
from rulelang.text import syntax
from taktline.commands.solve.report import standing
from taktline.engine.auto import compile_kernels
from taktline.io.loading import overridden
from taktline.io.overrides import Overrides
from taktline.io.rewriting import rewritten


def longer_cycle(today: taktline.Result, seed: int, minimize: str | None) -> Problem:
    cycle = Fraction(str(today.cycle_limit)) * Fraction(105, 100)
    changes = Overrides(cycle, len(today.stations) - 1, None, minimize or "moves", today=today)
    return overridden(today.problem, changes)


def longer_tasks(today: taktline.Result, seed: int, minimize: str | None) -> Problem:
    limit = today.cycle_limit or 0
    tight = [
        task
        for station in today.stations
        for task, length in zip(station.tasks, station.times, strict=True)
        if station.load + length / 5 > limit >= 1.2 * length
    ]
    chosen = random.Random(seed).sample(tight, 5)

    def lengthened(body: syntax.Body) -> syntax.Body:
        if isinstance(body, syntax.Task) and body.name.text in chosen:
            return replace(body, time=replace(body.time, amount=body.time.amount * Fraction(6, 5)))
        return body

    changed = resolve(rewritten(today.problem.syntax, lengthened))
    return overridden(changed, Overrides(minimize=minimize, today=today))


CHANGES = {"longer-cycle": longer_cycle, "longer-tasks": longer_tasks}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--change", choices=CHANGES, required=True)
    parser.add_argument("--minimize", nargs="*", default=[], help="further runs with these")
    parser.add_argument("--methods", nargs="+", default=["auto"])
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--time-for-today", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, default=1, help="so many lines of today for a file")
    given = parser.parse_args()

    compile_kernels()
    for file in given.files:
        for seed in range(given.seeds):
            options = {"workers": given.workers, "seed": seed}
            today = taktline.solve(file, time_limit=given.time_for_today, **options)
            for minimize, method in product([None, *given.minimize], given.methods):
                problem = CHANGES[given.change](today, seed, minimize)
                start = time.perf_counter()
                result = taktline.solve(
                    problem, method=method, time_limit=given.time_limit, **options
                )
                goals = "; ".join(
                    f"{goal.name} {standing(goal)}"
                    for goal in result.objectives
                    if goal.name in ("operators", "moves")
                )
                print(
                    f"{file.name:24} {method:5} {time.perf_counter() - start:5.1f} s  "
                    f"{result.status:10} today {today.operators}; {goals}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
