"""Solve a folder of lines, verify each balance, and print the result beside a reference.

    python benchmarks/lines.py FOLDER --reference reference.csv [--peers cpsat didp]
    python benchmarks/lines.py FOLDER --reference least-cycle.csv
    python benchmarks/lines.py FOLDER --checkouts ../older-taktline

The reference has a `file` column, relative to the reference's own folder. With a `stations`
column, each of its rows is solved for the least cycle, and so is a file that gives no cycle. Other
files are solved for the fewest stations. Peers and other checkouts take each line in turn.
"""

import argparse
import csv
import time
from collections import Counter
from math import inf
from pathlib import Path

import checkouts

SOLVERS = ("bbr", "cpsat", "didp", "annealing", "best_cycle", "best_known")


def jobs(arguments: argparse.Namespace) -> list[tuple[Path, dict[str, str]]]:
    """Each line to solve, with its row of the reference."""
    rows: list[dict[str, str]] = []
    if arguments.reference:
        rows = list(csv.DictReader(arguments.reference.read_text().splitlines()))
    found = []
    for file in sorted(arguments.folder.glob(arguments.only)):
        own = [
            row
            for row in rows
            if (arguments.reference.parent / row["file"]).resolve() == file.resolve()
        ]
        if file.suffix.lower() in (".alb", ".in2", ".rules"):
            found += [(file, row) for row in own or ([] if rows else [{}])]
    return found[:: arguments.every]


def measure(
    file: Path, row: dict[str, str], arguments: argparse.Namespace, rivals: list[checkouts.Checkout]
) -> Counter[str]:
    """Print one line's results, and return what it adds to the totals."""
    stations = int(row["stations"]) if "stations" in row else None
    limits = {"time_limit": arguments.time_limit, "workers": arguments.workers}
    job = (str(file), stations, {"method": arguments.method, "seed": arguments.seed, **limits})
    goal = checkouts.solve(*job)
    if goal.value is None:
        print(f"{file.name:28} {goal.status}", flush=True)
        return Counter({"lines": 1, "lines without a valid balance": 1})

    others = {solver: float(row[solver]) for solver in SOLVERS if row.get(solver)}
    totals = Counter({"lines": 1, "taktline total": goal.value, "taktline proofs": goal.proved})
    totals["taktline seconds"] = goal.seconds
    totals["lines above best_known"] = goal.value > others.get("best_known", goal.value)
    totals["bbr proofs"] = int(row.get("bbr_proved") or 0)
    totals["bbr seconds"] = float(row.get("bbr_seconds") or 0)
    for peer in arguments.peers:
        import peers

        problem = checkouts.load(str(file), stations)
        start = time.perf_counter()
        value, proved = peers.PEERS[peer](problem, **limits)
        others[f"{peer} now"] = value
        totals[f"{peer} now proofs"] = proved
        totals[f"{peer} now seconds"] = time.perf_counter() - start
    for rival in rivals:
        outcome = rival.solve(*job)
        others[rival.name] = inf if outcome.value is None else outcome.value
        totals[f"{rival.name} proofs"] = outcome.proved
        totals[f"{rival.name} seconds"] = outcome.seconds
    totals.update({f"{solver} total": value for solver, value in others.items()})
    best = min(others.values(), default=goal.value)
    totals["lines better than every other solver"] = goal.value < best
    totals["lines worse than another solver"] = goal.value > best
    totals["bounds above another solver's balance"] = goal.bound > best
    totals["balances below the reference's bound"] = goal.value < float(row.get("lower_bound") or 0)

    standing = "proved" if goal.proved else f"bound {goal.bound:g}"
    beside = "  ".join(f"{solver} {value:g}" for solver, value in others.items())
    mark = "  WORSE" if goal.value > best else ""
    ours = f"{goal.value:7g} {standing:12} {goal.seconds:6.2f} s"
    print(f"{file.name:28} {ours}  {beside}{mark}", flush=True)
    return totals


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--reference", type=Path)
    parser.add_argument("--only", default="*", help="a pattern for the file names")
    parser.add_argument("--every", type=int, default=1, help="take every n-th line")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--peers", nargs="*", default=[], choices=["cpsat", "didp"])
    parser.add_argument(
        "--checkouts", nargs="*", default=[], type=Path, help="folders with other commits"
    )
    arguments = parser.parse_args()

    checkouts.warm_up(arguments.method)
    rivals = [checkouts.Checkout(folder, arguments.method) for folder in arguments.checkouts]
    totals: Counter[str] = Counter()
    for file, row in jobs(arguments):
        totals.update(measure(file, row, arguments, rivals))
    print()
    for name, total in totals.items():
        print(f"{name:42} {round(total, 1):.10g}")


if __name__ == "__main__":
    main()
