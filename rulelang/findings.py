"""What the product tells people about their input, and where in it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, Literal, get_args

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = get_args(Severity)
"""The gravest first."""

_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


@dataclass(frozen=True, slots=True)
class Location:
    """A place in a file, counted from 1. In a table, `line` and `column` are the cell's."""

    file: str
    line: int = 1
    column: int = 1
    sheet: str | None = None
    cell: str | None = None
    text: str = field(default="", compare=False, repr=False)
    """The whole line or cell, to show beside a message."""
    width: int = field(default=0, compare=False, repr=False)
    """How many characters of the line to underline."""

    def __str__(self) -> str:
        if self.cell is None:
            return f"{self.file}:{self.line}:{self.column}"
        sheet = f"{self.sheet}!" if self.sheet else ""
        return f"{self.file}:{sheet}{self.cell}"

    def to_dict(self) -> dict[str, Any]:
        place: dict[str, Any] = {"file": self.file, "line": self.line, "column": self.column}
        if self.cell is not None:
            place |= {"sheet": self.sheet, "cell": self.cell}
        return place


@dataclass(frozen=True, slots=True)
class Source:
    """The statement that a task, rule or setting came from."""

    location: Location
    text: str = ""
    label: str | None = None

    @property
    def name(self) -> str:
        """What messages and JSON call the statement."""
        return self.label or f"{self.location.file}:{self.location.line}"


@dataclass(frozen=True, slots=True)
class Finding:
    """One fault or remark: its cause in `message`, its mend in `hint`."""

    code: str
    severity: Severity
    message: str
    hint: str = ""
    rules: tuple[str, ...] = ()
    tasks: tuple[str, ...] = ()
    locations: tuple[Location, ...] = ()

    def __str__(self) -> str:
        place = f"{self.locations[0]}: " if self.locations else ""
        hint = f" {self.hint}" if self.hint else ""
        return f"{place}{self.severity}[{self.code}]: {self.message}{hint}"

    def to_dict(self) -> dict[str, Any]:
        return {
            "code": self.code,
            "severity": self.severity,
            "message": self.message,
            "hint": self.hint,
            "rules": list(self.rules),
            "tasks": list(self.tasks),
            "locations": [location.to_dict() for location in self.locations],
        }


class InputError(Exception):
    """The input or the call cannot be read, or the method refuses it. See `findings`."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = tuple(findings)
        super().__init__(self.findings)

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def error(code: str, message: str, hint: str, *locations: Location) -> Finding:
    return Finding(code, "error", message, hint, locations=locations)


def refusal(code: str, message: str, hint: str, *locations: Location) -> InputError:
    """An `InputError` with a single cause."""
    return InputError([error(code, message, hint, *locations)])


def about(
    sources: Iterable[Source],
    code: str,
    severity: Severity,
    message: str,
    hint: str,
    tasks: Iterable[str] = (),
) -> Finding:
    """A finding about whole statements; the one that it is mainly about comes first."""
    distinct = dict.fromkeys(sources)
    return Finding(
        code,
        severity,
        message,
        hint,
        rules=tuple(dict.fromkeys(source.name for source in distinct)),
        tasks=tuple(tasks),
        locations=tuple(source.location for source in distinct),
    )


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or nothing."""
    spellings = {name.casefold(): name for name in known}
    word = word.casefold()[:80]
    bare = _LEADING_ZEROS.sub("", word)
    close = [name for name in spellings if _LEADING_ZEROS.sub("", name) == bare]
    close = close or get_close_matches(word, spellings, n=1)
    return f"Did you mean `{spellings[close[0]]}`? " if close else ""


def in_words(items: Iterable[str], last: str = "and") -> str:
    """`a`, `a and b`, `a, b and c`."""
    *others, final = list(items) or [""]
    return f"{', '.join(others)} {last} {final}" if others else final
