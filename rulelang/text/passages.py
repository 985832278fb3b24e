"""Cuts the text of a rule file into passages: the lines of one statement each."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

from lark import Lark

from rulelang.findings import Location

_LINE_END = re.compile(r"\r*\n|\r")


@cache
def grammar() -> Lark:
    text = files("rulelang.text").joinpath("grammar.lark").read_text(encoding="utf-8")
    return Lark(text, start="statement", parser="lalr", lexer="basic")


@cache
def _pattern(*terminals: str) -> re.Pattern[str]:
    return re.compile("|".join(grammar().get_terminal(t).pattern.to_regexp() for t in terminals))


def without_comment(line: str) -> str:
    if "#" in line:
        for match in _pattern("QUOTED", "COMMENT").finditer(line):
            if match[0].startswith("#"):
                return line[: match.start()]
    return line


def masked(line: str) -> str:
    """The line without its comment, and with quoted text blotted out, columns unchanged."""
    return _pattern("QUOTED").sub(lambda match: "_" * len(match[0]), without_comment(line))


@dataclass(frozen=True, slots=True)
class Passage:
    file: str
    first_line: int
    lines: tuple[str, ...]

    @property
    def text(self) -> str:
        return "\n".join(self.lines)

    @property
    def code(self) -> str:
        """The statement on one line, without comments."""
        return " ".join(filter(None, (without_comment(line).strip() for line in self.lines)))

    def location(self, line: int, column: int, width: int = 1) -> Location:
        """The place in the file of a line and column counted within the passage."""
        text = self.lines[line - 1]
        return Location(self.file, self.first_line + line - 1, column, text=text, width=width)

    @property
    def start(self) -> Location:
        code = without_comment(self.lines[0])
        indent = _pattern("SPACE").match(code)
        column = indent.end() if indent else 0
        return self.location(1, column + 1, len(code[column:].rstrip()))


def split_lines(text: str) -> list[str]:
    return _LINE_END.split(text)


def passages(file: str, lines: list[str], first_line: int = 1) -> Iterator[Passage]:
    """A statement runs on while a parenthesis is open, unless nothing ever closes it."""
    closed_on: dict[int, int] = {}
    opened_on: list[int] = []
    for index, line in enumerate(lines):
        if "(" in line or ")" in line:
            for bracket in re.findall(r"[()]", masked(line)):
                if bracket == "(":
                    opened_on.append(index)
                elif opened_on:
                    closed_on[opened_on.pop()] = index

    first = 0
    while first < len(lines):
        last = first
        while closed_on.get(last, last) > last:
            last = closed_on[last]
        code = without_comment(lines[first])
        if code and not _pattern("SPACE").fullmatch(code):
            yield Passage(file, first_line + first, tuple(lines[first : last + 1]))
        first = last + 1
