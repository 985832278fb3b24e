"""Makes `made/`: `python -m tests.compatibility.record`, with the first release installed."""

import json
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

import openpyxl

from tests.compatibility.calls import HERE, MADE, copy_files, transcript
from tests.compatibility.meaning import meaning

SCRIPT = [
    *(
        f"solve {line}.rules -o {line}-balance.json -o {line}-balance.xlsx -o {line}-balance.csv"
        for line in ("plain", "crews", "routes", "parallel")
    ),
    *(
        f"convert {line}.rules -o {line}-converted.rules"
        for line in ("plain", "crews", "routes", "words")
    ),
    "convert plain.rules -o plain.csv -o plain.xlsx",
    "convert crews.rules -o crews.csv -o crews.xlsx",
    "convert parallel.rules -o parallel.csv",
    "convert chance.rules -o chance.csv",
    "convert zoned.rules -o zoned.alb",
    "check plain.rules --fix -o fixed.rules",
    "check plain.rules --fix -o fixed.csv",
    "check plain.xlsx -o marked.xlsx",
    "template -o template.xlsx",
]
FILLED_IN = [
    ("1", "Cut", 30, None, None),
    ("2", "Fuse", 22.5, "1", "press"),
    ("3", "Sew", 41, "1", "lockstitch"),
    ("4", "Turn", 12, "2 OR 3", None),
    ("5", "Press", 18, "2,4", "press"),
]


def fill_in_template():
    book = openpyxl.load_workbook("template.xlsx")
    for number, row in enumerate(FILLED_IN, 2):
        for column, value in enumerate(row, 1):
            book["Tasks"].cell(number, column, value)
    book.save("template.xlsx")
    Path("template.rules").write_text('include "template.xlsx"\ncycle 1 min\n')


def is_problem(file):
    others = ("sheets.xlsx", "template.xlsx", "today.csv", "turkish.csv", "turkish.json")
    return "-balance" not in file.name and file.name not in others


def main():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        copy_files(folder)
        for call in SCRIPT:
            subprocess.run([sys.executable, "-m", "taktline", *call.split()], check=True)
        fill_in_template()
        files = sorted(Path().iterdir())
        for file in files:
            if not (HERE / "inputs" / file).exists():
                shutil.copy(file, MADE)
        meanings = [{"file": f.name, "meaning": meaning(f)} for f in filter(is_problem, files)]
        (MADE / "meanings.jsonl").write_text(
            "".join(json.dumps(m, separators=",:") + "\n" for m in meanings)
        )
        (MADE / "calls.jsonl").write_text(transcript(folder))


if __name__ == "__main__":
    main()
