"""Reads the line that a `today` statement names."""

from dataclasses import replace
from pathlib import Path

from rulelang.problem import Problem
from rulelang.text import syntax
from taktline.io.balances import GivenBalance, read_balance


def todays_file(today: syntax.Today) -> str:
    """The path starts from the file that states it. One written on Windows opens everywhere."""
    return str(Path(today.path.location.file).parent / today.path.text.replace("\\", "/"))


def with_todays_line(problem: Problem, given: GivenBalance | None) -> syntax.Document:
    """The problem's document, with the stations of its `today` filled in from their file."""
    assert problem.today
    stated = read_balance(problem, todays_file(problem.today) if given is None else given)
    stations = tuple(
        syntax.TodayStation(problem.names(tasks), max(stated.operators.get(number) or [1]))
        for number, tasks in enumerate(stated.stations, 1)
    )
    return _replaced(problem.syntax, problem.today, replace(problem.today, stations=stations))


def _replaced(document: syntax.Document, old: syntax.Today, new: syntax.Today) -> syntax.Document:
    statements = list(document.statements)
    for index, statement in enumerate(statements):
        if (body := statement.body) is old:
            statements[index] = replace(statement, body=new)
        elif isinstance(body, syntax.Include) and body.document:
            inner = replace(body, document=_replaced(body.document, old, new))
            statements[index] = replace(statement, body=inner)
    return replace(document, statements=tuple(statements))
