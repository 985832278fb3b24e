"""Solves and times one line: with this checkout of Taktline, or with another in its own process.

The other process runs this file on the other checkout's packages, so it keeps to what the first
release had.
"""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import taktline
from rulelang.problem import Problem
from rulelang.verifier import is_valid


class Outcome(NamedTuple):
    """How a run ended on the first objective. The value is none without a valid balance."""

    status: str
    seconds: float
    value: float | None = None
    bound: float = 0
    proved: bool = False


def load(file: str, stations: int | None) -> Problem:
    """For the least cycle if `stations` is given or the file has no cycle, else fewest stations."""
    has_cycle = not stations and taktline.load(file).cycle_limit is not None
    return taktline.load(file, stations=stations, minimize="stations" if has_cycle else "cycle")


def solve(file: str, stations: int | None, options: dict[str, Any]) -> Outcome:
    problem = load(file, stations)
    start = time.perf_counter()
    result = taktline.solve(problem, **options)
    seconds = time.perf_counter() - start
    if result.balance is None or not is_valid(problem, result.balance):
        return Outcome(result.status, seconds)
    goal = result.objectives[0]
    return Outcome(result.status, seconds, goal.value, goal.bound, goal.proved)


def warm_up(method: str) -> None:
    """Compile and load outside the measured time. Older checkouts compile all in a first run."""
    with suppress(ImportError):
        from taktline.engine.auto import compile_kernels

        compile_kernels()
    shorts = Path(__file__).parent.parent / "examples" / "shorts.rules"
    taktline.solve(shorts, method=method, workers=1)


class Checkout:
    """Another checkout, in a process that rests between lines and ends with this one."""

    def __init__(self, folder: Path, method: str) -> None:
        self.name = folder.resolve().name
        self._process = subprocess.Popen(
            [sys.executable, __file__, method],
            env=os.environ | {"PYTHONPATH": str(folder.resolve())},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        if Path(self._answer()).resolve().parent.parent != folder.resolve():
            raise SystemExit(f"{folder} holds no checkout of Taktline")

    def solve(self, file: str, stations: int | None, options: dict[str, Any]) -> Outcome:
        print(json.dumps([file, stations, options]), file=self._process.stdin, flush=True)
        return Outcome(*self._answer())

    def _answer(self) -> Any:
        assert self._process.stdout
        if not (line := self._process.stdout.readline()):
            raise SystemExit(f"The process of the checkout {self.name} failed")
        return json.loads(line)


if __name__ == "__main__":
    warm_up(sys.argv[1])
    print(json.dumps(taktline.__file__), flush=True)
    for job in sys.stdin:
        print(json.dumps(solve(*json.loads(job))), flush=True)
