"""How quickly, and with which message, input past each documented limit is refused.

python benchmarks/limits.py [--memory-kb 4000000] [--seconds 30] [NAME...]

Each file goes to `taktline solve` in a fresh process, under a cap on its time and, where the system
has one, on its address space. The exit status is 1 if any is not refused with the code `limit`.
"""

import argparse
import io
import json
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from pathlib import Path

from tables import bulletin, text, workbook

from rulelang import limits

_SOLVE = """
import sys
cap = int(sys.argv.pop(1)) * 1024
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
from taktline.__main__ import main
main()
"""
_SHEET = "xl/worksheets/sheet1.xml"
_HEADER = "Task,Time,Predecessors\n"
Files = str | bytes | dict[str, str]


def line(count: int, rules: str = "") -> str:
    return "".join(f"task t{task} 1\n" for task in range(count)) + rules


def with_more_rows(xml: bytes, copies: int = 1) -> bytes:
    packed = io.BytesIO()
    old = zipfile.ZipFile(io.BytesIO(workbook(bulletin(3))))
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            head, end, tail = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as part:
                part.writelines([head, *[xml] * copies * (name == _SHEET), end, tail])
    return packed.getvalue()


def includes(depth: int) -> dict[str, str]:
    names = ["includes.rules", *(f"level{level}.rules" for level in range(depth))]
    contents = [*(f'include "{name}"\n' for name in names[1:]), line(1)]
    return dict(zip(names, contents, strict=True))


def arcs(count: int) -> str:
    return line(2000, "".join(f"t{n % 1000} -> t{1000 + n // 1000}\n" for n in range(count)))


def routes(pairs: int) -> str:
    choices = ", ".join(f"(t{2 * n + 1} xor t{2 * n + 2})" for n in range(pairs))
    return line(2 * pairs + 1, f"choose t0 xor ({choices})")


def ranges(count: int) -> str:
    return f"{_HEADER}1,1,\n2,1,\n" + "".join(f"{n},1,1-{n - 1}\n" for n in range(3, count))


CASES: dict[str, Callable[[], Files]] = {
    "tasks.rules": lambda: line(limits.MAX_TASKS + 1),
    "a-million-tasks.rules": lambda: line(10**6),
    "rules.rules": lambda: arcs(limits.MAX_RULES + 1),
    "pairs.rules": lambda: line(5000, "apart " + ", ".join(f"t{n}" for n in range(5000))),
    "parentheses.rules": lambda: line(2, f"if {'(' * 10**5}t0{')' * 10**5} then t1"),
    "not.rules": lambda: line(2, f"if {'not ' * 10**5}t0 then t1"),
    "if.rules": lambda: line(2, f"{'if t0 at 1 then ' * 10**4}t1 at 2"),
    "includes.rules": lambda: includes(limits.MAX_NESTING + 1),
    "circle.rules": lambda: {
        "circle.rules": 'include "back.rules"',
        "back.rules": 'include "circle.rules"',
    },
    "file-size.rules": lambda: b"#" * (limits.MAX_FILE_BYTES + 1),
    "routes.rules": lambda: routes(40),
    "at.rules": lambda: line(2, f"t0 at {limits.MAX_STATION + 1}"),
    "within.rules": lambda: line(2, f"t0 within {limits.MAX_STATION + 1} of t1"),
    "crew.rules": lambda: line(2, f"operators per station {limits.MAX_CREW + 1}"),
    "number.rules": lambda: f"task t {limits.MAX_NUMBER + 1}",
    "digits.rules": lambda: f"task t {'9' * 10**6}",
    "ticks.rules": lambda: f"task a {limits.MAX_NUMBER}\ntask b 0.000001",
    "syntax-faults.rules": lambda: line(1, "if then\n" * 10**5),
    "tasks.csv": lambda: text(bulletin(limits.MAX_TASKS + 1)),
    "tasks.xlsx": lambda: workbook(bulletin(limits.MAX_TASKS + 1)),
    "cells.csv": lambda: _HEADER + ("1," * 49 + "1\n") * 100_000,
    "cells.xlsx": lambda: with_more_rows(b"<row>%s</row>" % (b"<c><v>1</v></c>" * 100), 20_000),
    "rows.csv": lambda: _HEADER + "note,,\n" * 300_000,
    "long-cell.csv": lambda: f"{_HEADER}{'a' * 40_000},1,\n",
    "predecessors.csv": lambda: ranges(limits.MAX_TASKS),
    "unpacked.xlsx": lambda: with_more_rows(b" " * 10**6, 200),
    "far-corner.xlsx": lambda: with_more_rows(b'<row><c r="XFD1048576"><v>1</v></c></row>'),
}


def outcome(path: Path, memory_kb: int, seconds: float) -> tuple[bool, str]:
    """Whether the file was refused for a limit, and what was said."""
    arguments = [str(memory_kb), "solve", path.name, "--cycle", "10", "--json"]
    try:
        run = subprocess.run(
            [sys.executable, "-c", _SOLVE, *arguments],
            cwd=path.parent,
            capture_output=True,
            timeout=seconds,
        )
    except subprocess.TimeoutExpired:
        return False, "FAILED: out of time"
    findings = json.loads(run.stdout)["findings"] if run.stdout else []
    said = [finding["message"] for finding in findings if finding["code"] == "limit"]
    if said and run.returncode == 2:
        return True, said[0]
    other = findings[0]["message"] if findings else run.stderr.decode(errors="replace")[-200:]
    return False, f"FAILED with status {run.returncode}: {other}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(CASES)}")
    parser.add_argument("--memory-kb", type=int, default=4_000_000)
    parser.add_argument("--seconds", type=float, default=30)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - CASES.keys():
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    failures = 0
    for name in arguments.names or CASES:
        with tempfile.TemporaryDirectory() as folder:
            made = CASES[name]()
            for file, content in (made if isinstance(made, dict) else {name: made}).items():
                data = content.encode() if isinstance(content, str) else content
                Path(folder, file).write_bytes(data)
            started = time.perf_counter()
            is_refused, said = outcome(Path(folder, name), arguments.memory_kb, arguments.seconds)
        print(f"{name:<24}{time.perf_counter() - started:6.2f} s  {said}", flush=True)
        failures += not is_refused
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
