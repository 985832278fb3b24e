"""The `.alb` and `.IN2` formats of the public benchmark lines, recognised by their content."""

import re
from collections.abc import Callable, Iterator
from pathlib import PurePath

from rulelang import limits
from rulelang.findings import Finding, InputError, Location, Source, error, refusal
from rulelang.sides import side_named
from rulelang.text import syntax
from rulelang.text.passages import split_lines
from rulelang.units import read_number

_SECTION = re.compile(r"<([^<>]+)>")
_ARC = re.compile(r"(-?\d+)\s*[,;\s]\s*(-?\d+)")
_TASK_TIME = re.compile(r"(\d+)\s*[:\s]\s*(\S+)")
# These describe the line and do not constrain it.
_REMARKS = ("order strength", "optimal salbp-1 value", "optimum", "name", "comment")

Reader = Callable[[Location], syntax.Body]


def without_free_text(data: bytes) -> bytes:
    """An `.IN2` file up to its `-1,-1`. What follows may be in any encoding, or in none."""
    arcs = re.match(rb"(?:\xef\xbb\xbf)?\s*+\d++[ \t]*+[\r\n][\d\s,;.]*+-1\s*[,;\s]\s*-1\b", data)
    return arcs[0] if arcs else data


def read_benchmark(text: str, file: str) -> syntax.Document | None:
    """The file's document, or none if it is in neither format."""
    start = text.lstrip()[:200].splitlines()
    first = start[0].strip() if start else ""
    is_alb = _SECTION.fullmatch(first) and re.search(r"<\s*task\s+times\s*>", text, re.I)
    if not is_alb and not re.fullmatch(r"\d{1,9}", first):
        return None
    rows = [
        Location(file, number, text=line.strip(), width=len(line.strip()))
        for number, line in enumerate(split_lines(text.replace("\x1a", "")), 1)
        if line.strip()
    ]
    if len(rows) > 2 * (limits.MAX_TASKS + limits.MAX_RULES):
        raise limits.too_many_rules(rows[-1])
    findings: list[Finding] = []
    statements = [syntax.Statement(Source(Location(file)), syntax.Title(PurePath(file).stem))]
    for row, reader in (_alb if is_alb else _in2)(rows, findings):
        try:
            statements.append(syntax.Statement(Source(row, row.text), reader(row)))
        except InputError as fault:
            findings += fault.findings
    if findings:
        raise InputError(findings)
    return syntax.Document(file, tuple(statements))


def _alb(rows: list[Location], findings: list[Finding]) -> Iterator[tuple[Location, Reader]]:
    sides: dict[str, syntax.Attribute] = {}
    readers: dict[str, Reader] = {
        "cycle time": lambda row: syntax.Cycle(_time(row.text, row)),
        "number of stations": lambda row: syntax.LineLimit("stations", _count(row)),
        "task times": lambda row: _numbered_task(row, sides),
        "precedence relations": lambda row: syntax.Chain(_pair(row)),
        "linked tasks": lambda row: syntax.Zoning("together", _pair(row)),
        "incompatible tasks": lambda row: syntax.Zoning("apart", _pair(row)),
    }
    sections: dict[str, tuple[Location, list[Location]]] = {}
    content: list[Location] = []
    for row in rows:
        if heading := _SECTION.fullmatch(row.text):
            name = " ".join(heading[1].casefold().split())
            if name == "end":
                break
            content = sections.setdefault(name, (row, []))[1]
        else:
            content.append(row)
    else:
        hint = "See that the file is complete, and close it with `<end>`."
        findings.append(error("syntax", "The file stops before its `<end>`.", hint, rows[-1]))

    if "task directions" in sections:
        heading_row, content = sections.pop("task directions")
        times = sections.get("task times", (heading_row, []))[1]
        sides |= _sides(content, times, findings)
        yield heading_row, lambda _: syntax.Layout("two-sided")
    for name, (heading_row, content) in sections.items():
        if name in readers:
            yield from ((row, readers[name]) for row in content)
        elif name == "number of tasks" and content:
            listed = len(sections.get("task times", (heading_row, []))[1])
            if (stated := _count(content[0])) != listed:
                findings.append(_miscounted(stated, listed, content[0]))
        elif content and name not in _REMARKS:
            message = f"The section <{name}> is not supported, and may constrain the line."
            hint = "Remove it, and say the same with rules (--rule)."
            findings.append(error("unsupported", message, hint, heading_row))


def _in2(rows: list[Location], findings: list[Finding]) -> Iterator[tuple[Location, Reader]]:
    count = _count(rows[0])
    if count > limits.MAX_TASKS:
        raise limits.too_many_tasks(rows[0])
    times = [row for row in rows[1 : count + 1] if not _ARC.fullmatch(row.text)]
    if len(times) < count:
        is_list = len(times) == len(rows) - 1
        also = " If this number is a time too, give --column time=A." * is_list
        findings.append(_miscounted(count, len(times), rows[0], also))
        return
    numbers = {row.line: str(number) for number, row in enumerate(times, 1)}

    def task(row: Location) -> syntax.Task:
        return syntax.Task(syntax.Name(numbers[row.line], row), _time(row.text, row))

    yield from ((row, task) for row in times)
    rest = rows[count + 1 :]
    ends = [i for i, row in enumerate(rest) if re.match(r"-1\s*[,;\s]\s*-1\b", row.text)]
    # With no `-1,-1`, what follows the last line that starts like an arc is free text.
    arcs = [i + 1 for i, row in enumerate(rest) if re.match(r"\d+\s*([,;]|$|\s\d+$)", row.text)]
    for row in rest[: ends[0] if ends else max(arcs, default=0)]:
        yield row, lambda arc: syntax.Chain(_pair(arc))


def _miscounted(stated: int, listed: int, row: Location, also: str = "") -> Finding:
    message = f"The file announces {stated} tasks and gives {listed} times."
    return error("bad-value", message, f"Correct the count, or add the missing times.{also}", row)


def _time(text: str, row: Location) -> syntax.Quantity:
    return syntax.Quantity(read_number(text, row), None, row)


def _count(row: Location) -> int:
    if not re.fullmatch(r"0*[1-9]\d{0,8}", row.text):
        raise refusal("bad-value", f"`{row.text}` is not a count.", "Write 1 or more.", row)
    return int(row.text)


def _sides(
    rows: list[Location], times: list[Location], findings: list[Finding]
) -> dict[str, syntax.Attribute]:
    """The attribute `side` of each task that has a direction."""
    tasks = {match[1] for row in times if (match := _TASK_TIME.fullmatch(row.text))}
    sides: dict[str, syntax.Attribute] = {}
    for row in rows:
        match = _TASK_TIME.fullmatch(row.text)
        if not match or side_named(match[2]) is None:
            message, hint = "This is not a task and its side.", "Write `7 L`, `7 R` or `7 E`."
            findings.append(error("bad-value", message, hint, row))
        elif match[1] not in tasks:
            hint = "Correct the number, or give the task a time."
            findings.append(error("unknown-task", f"There is no task `{match[1]}`.", hint, row))
        elif match[1] in sides:
            findings.append(error("bad-value", f"Task {match[1]} has two sides.", "Keep one.", row))
        else:
            sides[match[1]] = syntax.Attribute(syntax.Name("side", row), syntax.Name(match[2], row))
    return sides


def _numbered_task(row: Location, sides: dict[str, syntax.Attribute]) -> syntax.Task:
    if not (match := _TASK_TIME.fullmatch(row.text)):
        raise refusal("syntax", "This is not a task and its time.", "Write `7 25`.", row)
    side = (sides[match[1]],) if match[1] in sides else ()
    return syntax.Task(syntax.Name(match[1], row), _time(match[2], row), attributes=side)


def _pair(row: Location) -> tuple[syntax.Name, syntax.Name]:
    if not (match := _ARC.fullmatch(row.text)):
        raise refusal("syntax", "This is not a pair of tasks.", "Write `3,7`.", row)
    return syntax.Name(match[1], row), syntax.Name(match[2], row)
