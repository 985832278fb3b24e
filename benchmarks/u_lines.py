"""Solve lines as U-lines for the fewest stations, and verify each balance.

    python benchmarks/u_lines.py u-lines.csv      beside its `lower_bound` and `best_known`
    python benchmarks/u_lines.py FILE...          beside a straight line that has the same time

The table's column `file` is relative to its own folder.
"""

import argparse
import csv
import time
from collections import Counter
from pathlib import Path

import taktline
from rulelang.verifier import is_valid
from taktline.engine.auto import compile_kernels


def solved(file: Path, layout: str, arguments: argparse.Namespace) -> taktline.Result:
    limits = {"time_limit": arguments.time_limit, "workers": arguments.workers}
    result = taktline.solve(file, layout=layout, minimize="stations", **limits)
    if result.balance is None or not is_valid(result.problem, result.balance):
        raise SystemExit(f"{file}: no valid balance")
    return result


def measure(file: Path, known: int | None, arguments: argparse.Namespace) -> Counter[str]:
    """Print one line's results, and return what it adds to the totals."""
    start = time.perf_counter()
    result = solved(file, "U", arguments)
    seconds, goal, straight = (
        time.perf_counter() - start,
        result.objectives[0],
        result.straight_line,
    )
    assert straight
    count = len(result.stations)
    other = known or len(solved(file, "straight", arguments).stations)
    beside = f"{'best known' if known else 'straight'} {other}"
    print(f"{file.name:28} {count:4} bound {goal.bound:<4g} {seconds:5.2f} s  {beside}", flush=True)
    totals = {
        "lines": 1,
        "stations": count,
        "proved": goal.proved,
        "seconds": seconds,
        "fewer stations than the other": count < other,
        "more stations than the other": count > other,
        "bounds above the other": goal.bound > other,
        "lines that save a station": bool(straight.saving),
        "savings proved, or proved to be none": straight.proved,
    }
    return Counter(totals)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()

    # Compile and load outside the measured time.
    compile_kernels()
    taktline.solve(Path(__file__).parent.parent / "examples" / "shorts.rules", method="search")
    totals: Counter[str] = Counter()
    for file in arguments.files:
        if file.suffix != ".csv":
            totals.update(measure(file, None, arguments))
            continue
        for row in csv.DictReader(file.read_text().splitlines()):
            totals.update(measure(file.parent / row["file"], int(row["best_known"]), arguments))
    print()
    for name, total in totals.items():
        print(f"{name:42} {round(total, 1):g}")


if __name__ == "__main__":
    main()
