"""Times `taktline merge`, and counts the false arcs that it learns from orders of work.

python benchmarks/merge.py speed     5 tables of 200 tasks, from the start of the process to its end
python benchmarks/merge.py orders    random valid orders of the shorts, with `--keep common`
"""

import argparse
import csv
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

import taktline
from rulelang import logic
from rulelang.constraints import Precedence
from rulelang.graph import descendants, members
from rulelang.problem import Problem

SHORTS = Path(__file__).parent.parent / "examples" / "shorts.rules"
_REACH = 12


def write_tables(folder: Path, count: int, size: int, slips: float, seed: int) -> list[Path]:
    """Tables of one random product, each with its own ids, rows and share of other predecessors."""
    chance = random.Random(seed)

    def predecessors(task: int) -> list[int]:
        near = range(max(0, task - _REACH), task)
        return chance.sample(near, min(task, chance.choice([1, 1, 2, 2, 3])))

    truth = [(chance.randint(5, 60), predecessors(task)) for task in range(size)]
    files = [folder / f"{letter}.csv" for letter in "abcdefghi"[:count]]
    for file in files:
        ids = chance.sample(range(1, size + 1), size)
        rows = []
        for task, (time, firsts) in enumerate(truth):
            firsts = predecessors(task) if chance.random() < slips else firsts
            named = ", ".join(str(ids[first]) for first in firsts)
            rows.append((ids[task], f"Sew seam {task + 1}", time, named))
        with file.open("w", newline="", encoding="utf-8") as stream:
            header = ("No", "Description", "Time (s)", "Predecessors")
            csv.writer(stream).writerows([header, *sorted(rows)])
    return files


def speed(arguments: argparse.Namespace) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for keep in ("all", "majority", "any", "common"):
            seconds, questions, unsettled = [], [], 0
            for seed in range(arguments.seeds):
                files = write_tables(
                    folder, arguments.tables, arguments.tasks, arguments.slips, seed
                )
                command = [sys.executable, "-m", "taktline", "merge", *files, "--keep", keep]
                started = perf_counter()
                done = subprocess.run(
                    [*command, "-o", folder / "agreed.xlsx", "--json"],
                    capture_output=True,
                    check=True,
                )
                seconds.append(perf_counter() - started)
                document = json.loads(done.stdout)
                questions.append(len(document["questions"]))
                unsettled += any(f["code"] == "open-question" for f in document["findings"])
            print(
                f"{keep:9} median {median(seconds):.1f} s, longest {max(seconds):.1f} s, "
                f"{min(questions)} to {max(questions)} questions, {unsettled} runs out of time"
            )


def arcs_of(problem: Problem) -> set[tuple[int, int]]:
    rules = problem.all(Precedence)
    return {(first, rule.task) for rule in rules for first in logic.tasks_in(rule.condition)}


def pairs_of(problem: Problem) -> set[tuple[str, ...]]:
    """Every two tasks of which one is before the other, directly or not."""
    later = descendants(len(problem.tasks), arcs_of(problem))
    return {problem.names((a, b)) for a, tasks in enumerate(later) for b in members(tasks)}


def random_order(problem: Problem, chance: random.Random) -> Problem:
    """Each step takes one of the tasks that can start, all with the same chance."""
    arcs, left, rows = arcs_of(problem), list(range(len(problem.tasks))), []
    while left:
        held = {then for first, then in arcs if first in left}
        left.remove(task := chance.choice([task for task in left if task not in held]))
        rows.append({"No": problem.tasks[task].name, "Time": problem.tasks[task].time})
    return taktline.from_table(rows, in_order=True)


def orders(arguments: argparse.Namespace) -> None:
    shorts = taktline.load(SHORTS)
    true = pairs_of(shorts)
    print(f"{len(shorts.tasks)} tasks, {len(arcs_of(shorts))} arcs, {len(true)} ordered pairs")
    for count in (3, 5, 9):
        lost, false_arcs, written, false_pairs = 0, [], [], []
        for seed in range(arguments.seeds):
            chance = random.Random(seed)
            tables = [random_order(shorts, chance) for _ in range(count)]
            learned = taktline.merge(tables, keep="common", in_order=True).problem
            assert learned
            lost += len(true - pairs_of(learned))
            written.append(len(arcs_of(learned)))
            false_arcs.append(sum(learned.names(arc) not in true for arc in arcs_of(learned)))
            false_pairs.append(len(pairs_of(learned) - true))
        print(
            f"{count} orders: {lost} true pairs lost; false arcs {median(false_arcs)} "
            f"({min(false_arcs)} to {max(false_arcs)}) of {median(written)} written; "
            f"false pairs {median(false_pairs)} ({min(false_pairs)} to {max(false_pairs)})"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["speed", "orders"])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--tables", type=int, default=5)
    parser.add_argument("--tasks", type=int, default=200)
    parser.add_argument("--slips", type=float, default=0.1, help="The share of rows that differ.")
    arguments = parser.parse_args()
    (speed if arguments.what == "speed" else orders)(arguments)


if __name__ == "__main__":
    main()
