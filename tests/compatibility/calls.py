"""A script's calls of the command line. As a program, it makes them and prints a line for each.

It runs in a folder that `copy_files` has filled.
"""

import io
import json
import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

HERE = Path(__file__).parent
MADE = HERE / "made"

METHODS = [
    "auto",
    "cp",
    "mip",
    "search",
    "ga",
    "ga-classic",
    "ga-flexible",
    "rpw",
    "largest",
    "next-fit",
    "network",
]
SETTINGS = "--cycle 12 --stations 5 --operators 6 --minimize stations,cycle --rule 'apart 1, 2'"
RUNNING = (
    "--time-limit 30 --workers 1 --seed 3 --population 20 --generations 5 --crossover-rate 0.5 "
    "--mutation-rate 0.2 --tournament 2 --elites 1 --state-limit 1000"
)
SWEEP = "--demand 30..50 --step 10 --working-time 400 --overtime 20 --min-efficiency 10"
READINGS = {
    "zoned.rules": SETTINGS,
    "sheets.xlsx": "--sheet New --column time=Revised --precedence Arcs --cycle 9",
    "turkish.csv": "--encoding cp1254 --in-order --cycle 9",
    "./turkish.csv": "--encoding cp1254 --any-order --cycle 9",
}
BALANCES = {"zoned.rules": "today.csv", "sheets.xlsx": "sheets.xlsx --balance-sheet Today"}


def _with_every_option():
    for file, reading in READINGS.items():
        yield f"solve {file} {reading} {RUNNING} --method cp"
        yield f"check {file} {reading} --time-limit 30"
        yield f"verify {file} {BALANCES.get(file, 'turkish.json')} {reading} --time-limit 30"
        yield f"diff {file} {file} {reading} --time-limit 30"
        yield f"sweep {file} {re.sub('--cycle [0-9]+', '', reading)} {RUNNING} {SWEEP} --method cp"
        yield f"compare {file} {reading} {RUNNING} --method cp,rpw --method network"
        yield f"convert {file} {reading} --output out.rules"


def _outputs(name, extensions):
    return " ".join(f"-o {name}.{extension}" for extension in extensions.split())


REPORTS = "html svg xlsx csv json"
JSON_CALLS = [
    *_with_every_option(),
    *(f"solve crews.rules --method {m} --minimize operators --workers 1" for m in METHODS),
    # Each kind of document, and each file that can be written.
    f"solve plain.rules {_outputs('solve', REPORTS)}",
    "solve routes.rules",
    "solve parallel.rules",
    f"solve crews.rules plain.rules --workers 1 {_outputs('several', REPORTS)}",
    f"verify parallel.rules parallel-balance.json {_outputs('verify', REPORTS)}",
    f"check plain.rules {_outputs('check', 'html svg json')}",
    "check plain.rules --fix --output out-fixed.rules",
    "check plain.xlsx -o out-marked.xlsx",
    f"diff plain.rules plain.csv {_outputs('diff', 'html xlsx csv json')}",
    f"sweep crews.rules --demand 400..402 {_outputs('sweep', REPORTS)}",
    f"compare routes.rules --method cp,next-fit {_outputs('compare', REPORTS)}",
    f"convert zoned.rules {_outputs('convert', 'rules alb dot lp mps')}",
    f"convert plain.rules {_outputs('convert', 'csv xlsx')}",
    "fmt routes.rules --check",
    "fmt zoned.rules words.rules --encoding utf-8",
    "template",
    "template --output blank.xlsx",
    # The answer is no.
    "solve zoned.rules --stations 1",
    "solve zoned.rules crews.rules --operators 3 --workers 1",
    "check zoned.rules --rule '5 -> 1'",
    "verify plain.rules plain-balance.xlsx --cycle 30",
    "diff zoned.rules other.rules",
    "diff plain.csv crews.xlsx",
    "sweep crews.rules --demand 5000..5001",
    "compare zoned.rules --stations 1 --method cp",
    # The input cannot be read, or a rule is refused.
    "solve missing.rules",
    "solve missing.rules zoned.rules --workers 1",
    "solve sheets.xlsx --sheet New --cycle 9 --in-order",
    "solve routes.rules --method next-fit",
    "compare routes.rules --method next-fit",
    "sweep crews.rules --demand 400 --cycle 2",
    "check zoned.rules --rule '1 -> 9'",
    "convert routes.rules -o routes.alb",
    "template -o blank.xlsx",
    # There is no answer, and no proof that there is none.
    "solve zoned.rules --stations 3 --method ga-classic --time-limit 0",
    "sweep zoned.rules --demand 40 --working-time 400 --method ga-classic --time-limit 0",
    "compare zoned.rules --stations 3 --method ga-classic --time-limit 0",
]
COMMANDS = sorted({call.split()[0] for call in JSON_CALLS})
CALLS = [
    *(f"{call} --json" for call in JSON_CALLS),
    *(f"{command} --help" for command in COMMANDS),
    *("--version", "-h", "solve zoned.rules", "solve zoned.rules --stations 1", "solve --nothing"),
]


def copy_files(folder):
    for source in (HERE / "inputs", MADE):
        shutil.copytree(source, folder, dirs_exist_ok=True)


def transcript(folder):
    """Makes all the calls in one new process, since a process for each would take a minute."""
    copy_files(folder)
    program = [sys.executable, str(HERE / "calls.py")]
    return subprocess.check_output(program, cwd=folder, text=True, timeout=600)


def _outcome(call):
    sys.argv = ["taktline", *shlex.split(call)]
    before, status = set(Path().iterdir()), 0
    with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()):
        try:
            runpy.run_module("taktline", run_name="__main__")
        except SystemExit as leaving:
            status = leaving.code
    outcome = {"call": call, "status": status}
    outcome["new_files"] = sorted(map(str, set(Path().iterdir()) - before))
    if call.endswith("--json"):
        outcome["json"] = json.loads(output.getvalue())
    elif call.endswith("--help"):
        words = output.getvalue().replace(",", " ").split()
        outcome["options"] = sorted({word for word in words if word.startswith("-")})
    return outcome


if __name__ == "__main__":
    os._exit = sys.exit  # The command may leave in this way, and the next call must still be made.
    for call in CALLS:
        print(json.dumps(_outcome(call), separators=",:"))
