"""Solve sewing lines under six usual questions, and set each value beside its bound.

    python benchmarks/bulletins.py FILE...             these rule files
    python benchmarks/bulletins.py --generate 60 120   generated lines with so many tasks
    python benchmarks/bulletins.py FILE... --long 120  also after 120 s, where a gap is over 2%

A generated line has chains of operations for its parts, which join a main chain.
"""

import argparse
import random
import time
from collections.abc import Iterator
from pathlib import Path

import taktline
from rulelang.verifier import is_valid
from taktline.engine.auto import compile_kernels

MACHINES = {
    "lockstitch": 38, "overlock": 17, "manual": 14, "iron": 11,
    "bartack": 8, "flatlock": 7, "buttonhole": 5,
}  # fmt: skip
CREWS = "operators per station 3{}\nmachines per station 2\n"
QUESTIONS = {
    "confidence": "cycle 1.9\nconfidence 95%\nminimize operators, cycle",
    "crews-cycle": CREWS.format("") + "operators {operators}\nminimize cycle",
    "crews-operators": CREWS.format("") + "cycle 0.55\nminimize operators",
    "machines": "cycle 1.8\nmachines per station 3\nminimize operators, machines",
    "needed-operators": CREWS.format(" when needed") + "cycle 0.55\nminimize operators",
    "smoothness": "cycle 1.8\nminimize operators, cycle, smoothness",
}


def generated(size: int, seed: int) -> Iterator[tuple[str, str]]:
    """The name and the text of one line under each question."""
    chance = random.Random(f"{size} {seed}")
    times = [min(1.5, max(0.1, round(chance.lognormvariate(-0.87, 0.48), 2))) for _ in range(size)]
    machines = chance.choices(list(MACHINES), list(MACHINES.values()), k=size)
    lines = [
        f"task {task} {time:.2f} machine {machine} sd {time * chance.uniform(0.04, 0.15):.3f}"
        for task, (time, machine) in enumerate(zip(times, machines, strict=True), 1)
    ]
    main, first = round(0.6 * size) + 1, 1
    while first < main:
        last = min(main - 1, first + chance.randint(1, 7))
        chain = [*range(first, last + 1), chance.randint(main, size)]
        lines.append(" -> ".join(map(str, chain)))
        first = last + 1
    for task in range(main + 1, size + 1):
        either = f" or {task - 2}" if task - 2 >= main and chance.random() < 0.1 else ""
        lines.append(f"{task - 1}{either} -> {task}")
    for name, question in QUESTIONS.items():
        settings = question.format(operators=round(sum(times) / 0.6))
        yield f"{name}-{size}-{seed}", "\n".join(["unit min", settings, *lines])


def solved(text: str, seconds: float, workers: int) -> taktline.Result:
    result = taktline.solve(taktline.parse(text), time_limit=seconds, workers=workers)
    if result.balance is None or not is_valid(result.problem, result.balance):
        raise SystemExit("no valid balance")
    return result


def measure(name: str, text: str, arguments: argparse.Namespace) -> None:
    start = time.perf_counter()
    result = solved(text, arguments.time_limit, arguments.workers)
    print(f"{name:24} {time.perf_counter() - start:5.1f} s", end="")
    for goal in result.objectives:
        gap = 100 * (goal.value / goal.bound - 1) if goal.bound else float("inf")
        beside = "proved" if goal.proved else f"bound {goal.bound:.4g} (+{gap:.1f}%)"
        print(f"  {goal.name} {goal.value:.4g} {beside}", end="")
    if arguments.long and any(goal.value > 1.02 * goal.bound for goal in result.objectives):
        later = solved(text, arguments.long, arguments.workers).objectives
        print(f"  | after {arguments.long:g} s:", *(f"{goal.value:.4g}" for goal in later), end="")
    print(flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="*")
    parser.add_argument("--generate", type=int, nargs="+", default=[], metavar="TASKS")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--long", type=float, metavar="SECONDS")
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    compile_kernels()
    lines = [(file.stem, file.read_text()) for file in arguments.files]
    lines += [line for size in arguments.generate for line in generated(size, arguments.seed)]
    for name, text in lines:
        measure(name, text, arguments)


if __name__ == "__main__":
    main()
