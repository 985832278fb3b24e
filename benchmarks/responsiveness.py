"""Whole-process times: start-up, the first run's compiling, the time limit and Ctrl-C.

    python benchmarks/responsiveness.py HARD_LINE

HARD_LINE is a large line that is not proved within seconds, such as `complex/all-1000.rules`.
It is solved with an empty cache and with a full one. Needs POSIX signals.
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

EXAMPLES = Path(__file__).parent.parent / "examples"


def run(*arguments: object, cache: str, interrupt_after: float = 0) -> tuple[float, str, str]:
    """The seconds to the end, from the start or from Ctrl-C; standard output; standard error."""
    command = [sys.executable, "-m", "taktline", *map(str, arguments)]
    environment = os.environ | {"NUMBA_CACHE_DIR": cache}
    start = time.perf_counter()
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=environment, text=True, **pipes) as process:
        if interrupt_after:
            time.sleep(interrupt_after)
            start = time.perf_counter()
            process.send_signal(signal.SIGINT)
        printed, notices = process.communicate()
    return time.perf_counter() - start, printed, notices


def report(what: str, seconds: float, printed: str, notices: str) -> None:
    answer = json.loads(printed)
    values = ", ".join(f"{goal['name']} {goal['value']}" for goal in answer["objectives"])
    outcome = f"{answer['status']}, {notices.count('Compiling')} notices: {values}"
    print(f"{what:42} {seconds:6.2f} s  {outcome}", flush=True)


def cold_against_warm(line: str, seed: int) -> None:
    with tempfile.TemporaryDirectory() as cache:
        for state in ("empty", "full"):
            arguments = "solve", line, "--json", "--time-limit", 10, "--seed", seed
            report(f"{state} cache, --time-limit 10, seed {seed}", *run(*arguments, cache=cache))


def main(line: str) -> None:
    for seed in range(3):
        cold_against_warm(line, seed)
    with tempfile.TemporaryDirectory() as cache:
        for example in ("jeans", "shorts"):
            file = EXAMPLES / f"{example}.rules"
            report(f"{example}, nothing compiled", *run("solve", file, "--json", cache=cache))
        hard = ("solve", line, "--json")
        report("Ctrl-C while compiling", *run(*hard, cache=cache, interrupt_after=3))
        run(*hard, cache=cache)
        for method in ("auto", "cp", "mip"):
            chosen = (*hard, "--method", method)
            report(f"{method}, --time-limit 4", *run(*chosen, "--time-limit", 4, cache=cache))
            report(f"{method}, Ctrl-C", *run(*chosen, cache=cache, interrupt_after=3))
        for arguments in (["--help"], ["solve", EXAMPLES / "jeans.rules"]):
            seconds = median(run(*arguments, cache=cache)[0] for _ in range(5))
            print(f"{Path(arguments[-1]).name + ', median of 5':42} {seconds:6.2f} s")


if __name__ == "__main__":
    main(sys.argv[1])
