"""Solve the public two-sided lines, verify each balance, and count the proofs.

    python benchmarks/two_sided.py two-sided.csv [--minimize operators,stations] [--method cp]

The file's column `file` is relative to its own folder. Its other columns are bounds from the work.
"""

import argparse
import csv
import time
from collections import Counter
from pathlib import Path

import taktline
from rulelang.verifier import is_valid


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("reference", type=Path)
    parser.add_argument("--only", default="", help="a part of the file names")
    parser.add_argument("--minimize", default="stations")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--time-limit", type=float, default=10)
    parser.add_argument("--workers", type=int, default=2)
    arguments = parser.parse_args()
    options = {name: vars(arguments)[name] for name in ("method", "time_limit", "workers")}

    # Compile and load outside the measured time.
    example = Path(__file__).parent.parent / "examples" / "two-sided.rules"
    for method in ("search", "cp"):
        taktline.solve(example, method=method)
    totals: dict[str, float] = Counter()
    for row in csv.DictReader(arguments.reference.read_text().splitlines()):
        if arguments.only not in row["file"]:
            continue
        file = arguments.reference.parent / row["file"]
        problem = taktline.load(file, minimize=arguments.minimize)
        start = time.perf_counter()
        result = taktline.solve(problem, **options)
        seconds = time.perf_counter() - start
        totals["lines"] += 1
        totals["seconds"] += seconds
        totals["valid balances"] += bool(result.balance and is_valid(problem, result.balance))
        standings = []
        for goal in result.objectives:
            totals[f"{goal.name} total"] += goal.value or 0
            totals[f"{goal.name} proofs"] += goal.proved
            totals[f"{goal.name} by the work alone"] += int(row.get(f"{goal.name}_bound", 0))
            standing = "proved" if goal.proved else f"bound {goal.bound:g}"
            standings.append(f"{goal.name} {goal.value} ({standing})")
        print(f"{file.name:16} {seconds:6.2f} s  {', '.join(standings)}", flush=True)
    print()
    for name, total in totals.items():
        print(f"{name:32} {round(total, 1):g}")


if __name__ == "__main__":
    main()
