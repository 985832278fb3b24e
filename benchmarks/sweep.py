"""Time `taktline sweep` from start to exit, and compare its staffing with a known table.

python benchmarks/sweep.py examples/back-pocket.rules 100..800 tests/cases/back-pocket-sweep.csv
"""

import argparse
import csv
import json
import subprocess
import sys
from pathlib import Path
from time import perf_counter


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("demand", help="such as 100..800")
    parser.add_argument("table", nargs="?", type=Path, help="CSV of demand, fewest_operators")
    parser.add_argument("--methods", default="auto", help="with commas between")
    given, options = parser.parse_known_args()
    fewest = _fewest_operators(given.table) if given.table else {}

    print("method    seconds  quantities  proved  as in table  above  below")
    for method in given.methods.split(","):
        command = [sys.executable, "-m", "taktline", "sweep", given.file, "--json", *options]
        command += ["--demand", given.demand, "--method", method]
        start = perf_counter()
        output = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
        seconds = perf_counter() - start
        document = json.loads(output)
        if "rows" not in document:
            print(f"{method:9} {document['findings'][0]['message']}")
            continue
        rows = document["rows"]
        known = (row for row in rows if row["operators"] and row["demand"] in fewest)
        excess = [row["operators"] - fewest[row["demand"]] for row in known]
        print(
            f"{method:9} {seconds:7.2f} {len(rows):11} {sum(row['proved'] for row in rows):7} "
            f"{excess.count(0):12} {sum(e > 0 for e in excess):6} {sum(e < 0 for e in excess):6}"
        )


def _fewest_operators(table: Path) -> dict[int, int]:
    with table.open(encoding="utf-8-sig", newline="") as stream:
        return {int(row["demand"]): int(row["fewest_operators"]) for row in csv.DictReader(stream)}


if __name__ == "__main__":
    main()
