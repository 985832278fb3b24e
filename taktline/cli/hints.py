"""The options that a message suggests, and options as the `Reading` that they make."""

import re
import shlex
from collections.abc import Container, Iterable
from dataclasses import fields
from typing import Any

from taktline.cli.options import Reading

Option = tuple[str, str]
"""A flag, and its value or nothing."""

_FIELDS = {f"--{field.name.replace('_', '-')}": field for field in fields(Reading)}
_REPEATABLE = ("--rule", "--column", "--row")
_OPTION = re.compile(r"""(--[a-z-]+)(?= ((?:"[^"]*"|'[^']*'|[^\s`"'])+)|)""")
# What stands for a value, and the words that go on with the sentence after a bare flag.
_NO_VALUE = re.compile(
    r"(?:\w+=)?(?:HEADING|HEADER|FILE|NAME|MATRIX)|--.*|and|or|to|has|if|is|finds|both"
)


def suggested_options(hint: str, others: Container[str] = ()) -> list[Option]:
    """The options of a `Reading`, or of these other flags, that the hint spells out in full."""
    options = []
    for flag, value in _OPTION.findall(hint):
        if flag in _FIELDS and _FIELDS[flag].default is False:
            options.append((flag, ""))
        elif (flag in _FIELDS or flag in others) and (value := value.rstrip(".,;:)")):
            options += [(flag, shlex.split(value)[0])] * (not _NO_VALUE.fullmatch(value))
    return list(dict.fromkeys(options))


def with_option(options: Iterable[Option], flag: str, value: str) -> list[Option]:
    """The options with one more, and without those that it contradicts."""

    def is_rival(other: Option) -> bool:
        if flag == other[0] == "--column":
            sides = zip(other[1].split("=", 1), value.split("=", 1), strict=False)
            return any(old == new != "none" for old, new in sides)
        if flag == other[0] == "--row":
            return other[1].partition("=")[2] == value.partition("=")[2]
        if {flag, other[0]} == {"--in-order", "--any-order"}:
            return True
        return flag == other[0] and flag not in _REPEATABLE

    return [*(option for option in options if not is_rival(option)), (flag, value)]


def reading_of(options: Iterable[Option]) -> Reading:
    given: dict[str, Any] = {}
    for flag, value in options:
        field = _FIELDS[flag]
        if flag in _REPEATABLE:
            given.setdefault(field.name, []).append(value)
        else:
            given[field.name] = field.default is False or value
    return Reading(**given)
