"""How loading, the first balance and memory grow with the line, and how closely the clock is kept.

python benchmarks/scale.py [TASKS ...]
"""

import random
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import taktline
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent


def generated_line(size: int, with_rules: bool) -> str:
    """Five tasks a station, each after one or two of the 60 before it."""
    chance = random.Random(size)
    lines = ["cycle 1000", "minimize stations"]
    lines += [
        f"task {n} {chance.randint(10, 390)} machine m{chance.randrange(6)}" for n in range(size)
    ]
    for task in range(60, size):
        first, second = chance.sample(range(task - 60, task), 2)
        word = "or" if with_rules and chance.random() < 0.3 else "and"
        lines.append(f"if {first} {word} {second} then {task}")
        if with_rules and task % 10 == 0:
            lines.append(f"apart {task}, {task - 7}")
    return "\n".join(lines + ["machines per station 4"] * with_rules)


def measure(size: int, with_rules: bool) -> str:
    import resource

    taktline.solve(Path(__file__).parent.parent / "examples" / "shorts.rules", method="search")
    text = generated_line(size, with_rules)
    start = time.perf_counter()
    problem = taktline.parse(text)
    loaded = time.perf_counter()
    incumbent = Incumbent(problem, Clock(10))
    offer_first_balance(incumbent, "first balance")
    started = time.perf_counter()
    result = taktline.solve(problem, workers=2)
    solved = time.perf_counter()
    goal = result.objectives[0]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return (
        f"{size:6} {'rules' if with_rules else 'plain'}  load {loaded - start:5.2f} s  "
        f"first balance {incumbent.found_after[0]:5.3f} s  "
        f"solve {solved - started:5.2f} s  "
        f"stations {goal.value} (bound {goal.bound})  {megabytes:.0f} MB"
    )


if __name__ == "__main__":
    for size in [int(word) for word in sys.argv[1:]] or [1_000, 2_500, 5_000, 10_000, 20_000]:
        for with_rules in (False, True):
            # A process for each, so that the peak memory is its own.
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                print(process.submit(measure, size, with_rules).result(), flush=True)
