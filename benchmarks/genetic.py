"""Measures the penalty evaluator, and both genetic algorithms beside the published one.

python benchmarks/genetic.py speed examples/shorts-or.rules
python benchmarks/genetic.py thesis SCHOLL_FOLDER examples/shorts.rules
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from time import perf_counter

import numpy as np

import taktline
from rulelang.balance import Balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from taktline.engine.methods import method_named

# Supciller (2010), table 6.10, "No alternatives". For each graph, the name of its files and
# (cycle, optimal stations, the published GA's best of three runs).
TABLE_6_10 = {
    "Bowman": ("P8_*_BOWMAN", [(20, 5, 5)]),
    "Jaeschke": ("P9_*_JAESCHKE", [(6, 8, 8), (7, 7, 7), (8, 6, 7), (10, 4, 4), (18, 3, 3)]),
    "Jackson": (
        "P11_*_JACKSON",
        [(7, 8, 8), (9, 6, 6), (10, 5, 5), (13, 4, 4), (14, 4, 4), (21, 3, 3)],
    ),
    "Mitchell": (
        "P21_*_MITCHELL",
        [(14, 8, 9), (15, 8, 8), (21, 5, 6), (26, 5, 5), (35, 3, 3), (39, 3, 3)],
    ),
    "Roszieg": ("P25_*_ROSZIEG", [(18, 8, 8), (21, 6, 7), (25, 6, 6), (32, 4, 4)]),
    "Heskiaoff": (
        "P28_*_HESKIA",
        [(138, 8, 8), (205, 5, 6), (216, 5, 5), (256, 4, 5), (324, 4, 4), (342, 3, 3)],
    ),
    "Buxey": (
        "P29_*_BUXEY",
        [
            (27, 13, 13),
            (30, 12, 12),
            (33, 11, 12),
            (36, 10, 10),
            (41, 8, 9),
            (47, 7, 8),
            (54, 7, 7),
        ],
    ),
    "Sawyer": (
        "P30_*_SAWYER",
        [(30, 12, 14), (33, 11, 12), (36, 10, 11), (41, 8, 9), (47, 7, 8), (54, 7, 7), (75, 5, 5)],
    ),
    "Kilbridge": (
        "P45_*_KILBRID",
        [(69, 8, 9), (79, 7, 8), (92, 6, 7), (110, 6, 6), (111, 5, 6), (138, 4, 4), (184, 3, 3)],
    ),
    "Arcus1": (
        "P83_*_ARC",
        [
            *[(5853, 14, 14), (6309, 13, 13), (6842, 12, 13), (6883, 12, 13)],
            *[(7571, 11, 11), (8412, 10, 10), (8898, 9, 9), (10816, 8, 8)],
        ],
    ),
}
# The table's real case. Its optimum is from `--method cp`.
SHORTS = (70, 27, 29)
METHODS = ("ga-classic", "ga")


class StoppingIncumbent(Incumbent):
    """Ends the run at the known optimum, which the method is not told."""

    def __init__(self, problem: taktline.Problem, time_limit: float, optimum: int) -> None:
        super().__init__(problem, Clock(time_limit))
        self._optimum = optimum

    def offer(self, balance: Balance, method: str) -> bool:
        is_kept = super().offer(balance, method)
        if len(balance.stations) <= self._optimum:
            self.stop()
        return is_kept

    def offer_if_valid(self, balance: Balance, method: str) -> bool:
        """Turn down the greedy start, so that the table shows what the GA finds itself."""
        return False


def speed(arguments: argparse.Namespace) -> None:
    evaluator = taktline.PenaltyEvaluator(arguments.file)
    tasks = np.arange(len(evaluator.tasks))
    orders = np.random.default_rng(0).permuted(np.tile(tasks, (arguments.orders, 1)), axis=1)
    evaluator.score(orders[:1])
    start, scored = perf_counter(), 0
    while perf_counter() - start < 2:
        scored += len(evaluator.score(orders).fitness)
    print(f"{scored / (perf_counter() - start):,.0f} random orders a second on one core")


def thesis(arguments: argparse.Namespace) -> None:
    print("| Line | Cycle | Optimum | Published |", " | ".join(arguments.methods), "|")
    print("|---|" + "--:|" * (3 + len(arguments.methods)))
    slowest = dict.fromkeys(arguments.methods, 0.0)
    for name, path, (cycle, optimum, published) in _lines(arguments):
        problem = taktline.load(path, cycle=cycle, minimize="stations")
        cells = []
        for method in arguments.methods:
            runs = [
                _run(problem, method, optimum, seed, arguments) for seed in range(arguments.seeds)
            ]
            slowest[method] = max(slowest[method], *(seconds for _, seconds in runs))
            cells.append(_cell([stations for stations, _ in runs if stations], optimum, len(runs)))
        print(f"| {name} | {cycle} | {optimum} | {published} | {' | '.join(cells)} |", flush=True)
    print("\nSlowest run:", ", ".join(f"{method} {s:.2f} s" for method, s in slowest.items()))


def _lines(arguments: argparse.Namespace) -> Iterator[tuple[str, Path, tuple[int, int, int]]]:
    for name, (pattern, rows) in TABLE_6_10.items():
        if not arguments.only or name in arguments.only:
            path = min(arguments.scholl.glob(f"{pattern}.alb"))
            yield from ((name, path, row) for row in rows)
    if not arguments.only or "Shorts" in arguments.only:
        yield "Shorts", arguments.shorts, SHORTS


def _run(
    problem: taktline.Problem, method: str, optimum: int, seed: int, arguments: argparse.Namespace
) -> tuple[int | None, float]:
    incumbent = StoppingIncumbent(problem, arguments.time_limit, optimum)
    generations = arguments.classic_generations if method == "ga-classic" else None
    method_named(method).run(incumbent, Options(seed=seed, generations=generations))
    best = incumbent.best
    return len(best.balance.stations) if best else None, incumbent.clock.elapsed


def _cell(stations: list[int], optimum: int, runs: int) -> str:
    """The best and the mean of the runs with a balance, and how many reached the optimum."""
    if not stations:
        return "no balance"
    failed = f", {runs - len(stations)} with no balance" * (len(stations) < runs)
    return f"{min(stations)} / {mean(stations):.1f} / {stations.count(optimum)}{failed}"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    commands = parser.add_subparsers(required=True)
    timing = commands.add_parser("speed", help="orders that the evaluator scores in a second")
    timing.add_argument("file")
    timing.add_argument("--orders", type=int, default=10_000, help="in one population")
    timing.set_defaults(command=speed)
    table = commands.add_parser("thesis", help="table 6.10: best / mean / runs at the optimum")
    table.add_argument("scholl", type=Path, help="the folder of Scholl's .alb files")
    table.add_argument("shorts", type=Path)
    table.add_argument("--methods", nargs="+", default=METHODS)
    table.add_argument("--only", nargs="+", choices=[*TABLE_6_10, "Shorts"])
    table.add_argument("--seeds", type=int, default=10)
    table.add_argument("--time-limit", type=float, default=10)
    table.add_argument("--classic-generations", type=int, help="default: the published 1,000")
    table.set_defaults(command=thesis)
    arguments = parser.parse_args()
    arguments.command(arguments)


if __name__ == "__main__":
    main()
