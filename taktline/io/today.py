"""Reads the line that a `today` statement names."""

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rulelang.findings import refusal
from rulelang.problem import Problem
from rulelang.text import syntax
from taktline.io.balances import IN_MEMORY, GivenBalance, read_balance
from taktline.io.bundles.allocations import read_allocation
from taktline.io.files import PathLike
from taktline.io.rewriting import rewritten


def todays_file(today: syntax.Today) -> str:
    """The path starts from the file that states it. One written on Windows opens everywhere."""
    return str(Path(today.path.location.file).parent / today.path.text.replace("\\", "/"))


def with_todays_line(problem: Problem, given: GivenBalance | None) -> syntax.Document:
    """The problem's document, with the stations of its `today` filled in from their file."""
    assert problem.today
    given = todays_file(problem.today) if given is None else given
    if allocation := read_allocation(problem, given):
        stations = allocation.as_today(problem)
    else:
        stated = read_balance(problem, given)
        stations = tuple(
            syntax.TodayStation(problem.names(tasks), max(stated.operators.get(number) or [1]))
            for number, tasks in enumerate(stated.stations, 1)
        )
    stations = tuple(replace(each, number=n) for n, each in enumerate(stations, 1))
    filled = replace(problem.today, stations=stations)
    return rewritten(problem.syntax, lambda body: filled if body is problem.today else body)


def for_writing(document: syntax.Document, target: PathLike) -> syntax.Document:
    """The document with a `today` that finds its file from the folder of `target`."""

    def moved(body: syntax.Body) -> syntax.Body:
        if not isinstance(body, syntax.Today) or Path(body.path.text).is_absolute():
            return body
        if body.path.text == IN_MEMORY:
            message = f"Today's line is in no file, so {target} cannot name it."
            raise refusal("unsupported", message, "Save it, and give `today` as that path.")
        file = Path(todays_file(body)).absolute()
        with suppress(ValueError):  # On Windows, no path leads to another drive.
            file = Path(os.path.relpath(file, Path(target).parent))
        return replace(body, path=replace(body.path, text=file.as_posix()))

    return rewritten(document, moved)
