"""Runs `cp` or `mip` alone: what it reaches, how soon it stops, and the memory that it takes.

python benchmarks/models.py examples/shorts.rules examples/shorts-or.rules
python benchmarks/models.py --generate 10000 --rule "machines per station 3"
"""

import argparse
import random
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import taktline
from rulelang.figures import in_user_terms
from rulelang.problem import Problem
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from taktline.engine.methods import method_named
from taktline.io.loading import overridden
from taktline.io.overrides import Overrides


def generated(tasks: int) -> Problem:
    """About five tasks a station, each waiting for one or two nearby ones."""
    chance, lines = random.Random(tasks), ["cycle 1000"]
    for task in range(tasks):
        time, machine = chance.randint(20, 380), chance.randrange(6)
        lines.append(f"task t{task} {time} machine m{machine} sd {time / 10}")
        if task > 30:
            one, other = chance.sample(range(task - 30, task), 2)
            lines.append(f"if t{one} {chance.choice(['and', 'or'])} t{other} then t{task}")
    return taktline.parse("\n".join(lines), file=f"{tasks} generated tasks")


def problems(arguments: argparse.Namespace) -> Iterator[Problem]:
    overrides = Overrides(arguments.cycle, None, None, arguments.minimize, arguments.rule)
    for problem in [*map(taktline.load, arguments.files), *map(generated, arguments.generate)]:
        yield overridden(problem, overrides)


def peak_megabytes() -> str:
    if sys.platform == "win32":
        return "?"
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return str(peak >> (20 if sys.platform == "darwin" else 10))


def measure(problem: Problem, arguments: argparse.Namespace) -> str:
    method = method_named(arguments.method)
    if refusals := method.refusals(problem):
        return refusals[0].message
    start = time.perf_counter()
    incumbent = Incumbent(problem, Clock(arguments.time_limit))
    method.run(incumbent, Options(arguments.workers, arguments.seed))
    seconds = time.perf_counter() - start
    reached = []
    for goal in incumbent.goals():
        name = goal.objective
        value = "none" if goal.value is None else f"{in_user_terms(problem, name, goal.value):g}"
        bound = (
            "proved" if goal.is_proved else f"bound {in_user_terms(problem, name, goal.bound):g}"
        )
        reached.append(f"{name} {value} ({bound})")
    return f"{seconds:.2f} s, {peak_megabytes()} MB so far: {', '.join(reached)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--generate", type=int, action="append", default=[], metavar="TASKS")
    parser.add_argument("--method", choices=["cp", "mip"], default="cp")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cycle")
    parser.add_argument("--minimize")
    parser.add_argument("--rule", action="append", default=[])
    arguments = parser.parse_args()
    for problem in problems(arguments):
        print(f"{Path(problem.syntax.file).name}: {measure(problem, arguments)}", flush=True)


if __name__ == "__main__":
    main()
