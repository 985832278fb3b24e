"""Reads a balance that someone made: Taktline's JSON, or a table of task and station."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

from rulelang.problem import Problem
from rulelang.text.decoding import decode
from taktline.io.balances.documents import from_document, from_json
from taktline.io.balances.stated import StatedBalance
from taktline.io.files import PathLike, read_bytes


@runtime_checkable
class Answer(Protocol):
    """A result of `solve` or `verify`."""

    def to_dict(self) -> dict[str, Any]: ...


GivenBalance = Answer | Mapping[str, Any] | Sequence[Sequence[str | int]] | PathLike

IN_MEMORY = "<balance>"
_JSON = re.compile(r"\s*(?:\{|\[\s*[\[{\]])")


def read_balance(
    problem: Problem,
    given: GivenBalance,
    sheet: str | None = None,
    encoding: str | None = None,
    is_today: bool = False,
) -> StatedBalance:
    """Today's line may lack tasks, and hold some that the problem lacks."""
    if not isinstance(given, str | os.PathLike):
        return from_document(
            problem, given.to_dict() if isinstance(given, Answer) else given, IN_MEMORY, is_today
        )
    from taktline.io.balances.tables import from_table
    from taktline.io.readers.grid import is_workbook, read_grid

    file, data = os.fspath(given), read_bytes(given)
    if not is_workbook(data):
        text = decode(data, file, encoding).text
        if is_json(text, file):
            return from_json(problem, text, file, is_today)
    return from_table(problem, read_grid(data, file, encoding), sheet, is_today)


def is_json(text: str, file: str) -> bool:
    return bool(_JSON.match(text)) or file.lower().endswith(".json")
