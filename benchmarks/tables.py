"""How long tables take to load, and in how much memory.

python benchmarks/tables.py [--rows 2000] [FILE...]

Each file is loaded in a fresh process, and the time includes importing Taktline. On Linux the
peak memory is never shown as less than that of this script.
"""

import argparse
import csv
import io
import json
import random
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from openpyxl import Workbook

_LOAD = """
import json, sys, time
started = time.perf_counter()
import taktline
try:
    outcome = f"{len(taktline.load(sys.argv[1]).tasks):,} tasks"
except taktline.InputError as refusal:
    outcome = refusal.findings[0].message
seconds = time.perf_counter() - started
try:
    import resource
    scale = 1e6 if sys.platform == "darwin" else 1e3
    peak = f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / scale:.0f} MB"
except ImportError:
    peak = "-"
print(json.dumps([seconds, peak, outcome]))
"""


def bulletin(count: int) -> list[list[object]]:
    """A title, a header, tasks of which a tenth have alternatives, and a total."""
    chance = random.Random(0)
    rows: list[list[object]] = []
    for task in range(1, count + 1):
        earlier = [str(n) for n in chance.sample(range(max(1, task - 20), task), min(2, task - 1))]
        listed = (" OR " if chance.random() < 0.1 else ", ").join(earlier)
        time, machine = chance.randint(10, 150) / 100, f"machine {chance.randint(1, 9)}"
        rows.append([task, f"Sew seam {task}", time, listed, machine, chance.randint(1, 5)])
    header: list[object] = ["No", "Operation", "SAM", "Predecessors", "Machine", "Strain"]
    total = sum(float(str(row[2])) for row in rows)
    return [["Operation bulletin"], [], header, *rows, ["Total", None, round(total, 2)]]


def workbook(rows: list[list[object]]) -> bytes:
    book, stream = Workbook(), io.BytesIO()
    for row in rows:
        book.worksheets[0].append(row)
    book.save(stream)
    return stream.getvalue()


def text(rows: list[list[object]]) -> bytes:
    stream = io.StringIO()
    csv.writer(stream).writerows(rows)
    return stream.getvalue().encode()


def report(path: Path, repeats: int) -> None:
    command = [sys.executable, "-c", _LOAD, str(path)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    _, peak, outcome = runs[0]
    print(f"{path.name:<24}{median(run[0] for run in runs):6.2f} s {peak:>7}  {outcome}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--rows", type=int, default=2000)
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    rows = bulletin(arguments.rows)
    made = {f"{arguments.rows}-rows.xlsx": workbook(rows), f"{arguments.rows}-rows.csv": text(rows)}
    with tempfile.TemporaryDirectory() as folder:
        for name, content in made.items():
            Path(folder, name).write_bytes(content)
            report(Path(folder, name), arguments.repeats)
    for path in arguments.files:
        report(path, arguments.repeats)


if __name__ == "__main__":
    main()
