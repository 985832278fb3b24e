"""Times `taktline check` as a user runs it, from the start of the process to its end.

    python benchmarks/checks.py LINE.rules...
    python benchmarks/checks.py --contradict LINE.rules...

With --contradict, each line is checked several times, with one rule added that cannot hold.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from time import perf_counter

import taktline
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.starting import Prerequisites
from rulelang.checks.wording import task_name
from rulelang.problem import Problem


def contradictions(problem: Problem, chance: random.Random) -> Iterator[str]:
    """One rule of each kind that goes against the rules and times of a long line."""
    tasks = range(len(problem.tasks))
    needs = Prerequisites(problem.all(kinds.Precedence))
    order = needs.start(tasks)

    def waiting_for(first: int) -> list[int]:
        free = {first, *needs.start(task for task in tasks if task != first)}
        return [task for task in order if task not in free]

    first = max(chance.sample(tasks, min(50, len(tasks))), key=lambda t: len(waiting_for(t)))
    early, late = task_name(problem, first), task_name(problem, waiting_for(first)[-1])
    yield from (f"{late} -> {early}", f"{late} before {early}", f"together {early}, {late}")
    yield f"{late} at 1"
    pairs = [p.test for p in problem.all(kinds.Placement)]
    for test in chance.sample(pairs, len(pairs)):
        if isinstance(test, logic.Within):
            yield f"apart {task_name(problem, test.task)}, {task_name(problem, test.other)}"
            break
    longest = sorted(tasks, key=lambda task: problem.tasks[task].time)[-2:]
    if sum(problem.tasks[task].time for task in longest) > problem.capacity():
        yield f"together {', '.join(task_name(problem, task) for task in longest)}"
    yield f"stations {sum(task.time for task in problem.tasks) // problem.capacity() - 1}"


def timed(file: str, time_limit: float, rule: str | None = None) -> str:
    command = [sys.executable, "-m", "taktline", "check", file, "--json"]
    command += ["--time-limit", str(time_limit), *(["--rule", rule] if rule else [])]
    started = perf_counter()
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = perf_counter() - started
    findings = json.loads(run.stdout)["findings"]
    counts = ", ".join(f"{n} {code}" for code, n in Counter(f["code"] for f in findings).items())
    sizes = [len(finding["rules"]) for finding in findings if finding["severity"] == "error"]
    added = f" + `{rule}`" if rule else ""
    errors = f"; rules in each error: {sizes}" if sizes else ""
    return f"{seconds:6.2f} s  {file}{added}: {counts or 'no findings'}{errors}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+")
    parser.add_argument("--contradict", action="store_true")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for file in given.files:
        rules: list[str | None] = [None]
        if given.contradict:
            rules = [*contradictions(taktline.load(file), random.Random(given.seed))]
        for rule in rules:
            print(timed(file, given.time_limit, rule), flush=True)


if __name__ == "__main__":
    main()
