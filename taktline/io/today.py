"""Reads the line that a `today` statement names."""

from dataclasses import replace
from pathlib import Path

from rulelang.problem import Problem
from rulelang.text import syntax
from taktline.io.balances import GivenBalance, read_balance
from taktline.io.bundles.allocations import read_allocation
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
