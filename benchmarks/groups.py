"""Time `taktline solve` from start to exit, with two groups of tasks kept apart on a long line.

python benchmarks/groups.py [FILE ...]
"""

import argparse
import json
import os
import random
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from scale import generated_line

import taktline
from rulelang.names import written


def zoning(file: Path, size: int) -> list[str]:
    """The members are scattered over the line, so the groups meet at nearly every station."""
    names = [written(task.name) for task in taktline.load(file).tasks]
    members = random.Random(0).sample(names, 2 * size)
    wet, dry = ", ".join(members[:size]), ", ".join(members[size:])
    return [f"group wet = {wet}", f"group dry = {dry}", "apart wet, dry"]


def measure(file: Path, rules: list[str], options: list[str]) -> str:
    command = [sys.executable, "-m", "taktline", "solve", str(file), "--json", *options]
    command += [word for rule in rules for word in ("--rule", rule)]
    start = perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    seconds = perf_counter() - start
    goal = json.loads(output)["objectives"][0]
    return f"{seconds:7.1f} {usage.ru_maxrss / 1024:5.0f} {goal['value']!s:>8} {goal['bound']:5}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="beside a generated line of 1,000")
    parser.add_argument("--members", type=int, default=100)
    parser.add_argument("--time-limit", default="8")
    given = parser.parse_args()
    options = ["--time-limit", given.time_limit, "--workers", "2", "--minimize", "stations"]
    print("seconds    MB stations bound  groups  file")
    with TemporaryDirectory() as folder:
        (generated := Path(folder, "generated.rules")).write_text(generated_line(1_000, False))
        for file in (generated, *given.files):
            for rules in ([], zoning(file, given.members)):
                groups = "apart" if rules else "none"
                print(f"{measure(file, rules, options)}  {groups:6}  {file.name}", flush=True)


if __name__ == "__main__":
    main()
