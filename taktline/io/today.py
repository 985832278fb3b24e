"""Reads the line that a `today` statement names."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from cpmodel.explain.legs import arranged
from rulelang import logic
from rulelang.checks.deadline import Deadline
from rulelang.checks.staffing import staffed
from rulelang.checks.wording import listed
from rulelang.findings import Finding, InputError, Location, did_you_mean, refusal
from rulelang.names import written
from rulelang.problem import Problem
from rulelang.schedules import scheduled
from rulelang.text import syntax
from rulelang.verifier import is_valid
from taktline.io.balances import IN_MEMORY, Answer, GivenBalance, read_balance
from taktline.io.balances.headings import has_stations
from taktline.io.balances.other_layouts import layout_finding
from taktline.io.balances.stated import StatedBalance, rows_of_tasks
from taktline.io.bundles.allocations import read_allocation
from taktline.io.files import PathLike, read_bytes
from taktline.io.readers.grid import is_workbook, read_grid
from taktline.io.readers.vocabulary import key_of
from taktline.io.rewriting import rewritten

_SECONDS_FOR_AN_ORDER = 1.0
_MOST_GUESSES = 30

Unknown = list[tuple[str, Location]]
"""Names that are no task, each with its place."""


def todays_file(today: syntax.Today) -> str:
    """The path starts from the file that states it. One written on Windows opens everywhere."""
    return file_and_sheet(_stated_path(today))[0]


def file_and_sheet(path: PathLike) -> tuple[str, str | None]:
    """`week.xlsx!Monday` names a sheet, unless a file is called just so."""
    file, _, sheet = os.fspath(path).rpartition("!")
    is_sheet = os.path.isfile(file) and not os.path.exists(path)  # noqa: PTH110, PTH113
    return (file, sheet) if is_sheet else (os.fspath(path), None)


def with_todays_line(
    problem: Problem, given: GivenBalance | None = None, encoding: str | None = None
) -> syntax.Document:
    """The problem's document, with its `today` filled in from `given`, or else from its file."""
    assert problem.today
    sheet, findings = None, []
    if given is None or isinstance(given, str | os.PathLike):
        given, sheet = file_and_sheet(_stated_path(problem.today))
        data = read_bytes(given, problem.today.path.location)
        sheet = sheet or _likeliest_sheet(problem, given, data)
    elif isinstance(given, Answer):
        given = given.to_dict()
    if allocation := read_allocation(problem, given, sheet, encoding):
        stations, notes = allocation.as_today(problem), allocation.notes
        findings = allocation.findings
        if allocation.absent:
            notes.append(f"{listed(allocation.absent)} absent, which only a bundle line heeds.")
        unknown = [(name, place) for _, name, place in allocation.unknown_tasks]
    else:
        stated = read_balance(problem, given, sheet, encoding, is_today=True)
        stations, notes = tuple(_stations(problem, stated)), stated.notes
        findings = [layout_finding(stated.other_layout, "note")] if stated.other_layout else []
        unknown = [each for names in stated.dropped.values() for each in names]
    filled = replace(
        problem.today,
        stations=stations,
        findings=(*findings, *_dropped_tasks(problem, stations, unknown)),
        notes=tuple(f"Today's line: {note}" for note in notes),
    )
    return rewritten(problem.syntax, lambda body: filled if body is problem.today else body)


def for_writing(document: syntax.Document, target: PathLike) -> syntax.Document:
    """The document with a `today` that finds its file from the folder of `target`."""

    def moved(body: syntax.Body) -> syntax.Body:
        if not isinstance(body, syntax.Today) or Path(body.path.text).is_absolute():
            return body
        if body.path.text == IN_MEMORY:
            message = f"Today's line is in no file, so {target} cannot name it."
            raise refusal("unsupported", message, "Save it, and give `today` as that path.")
        file = _stated_path(body).absolute()
        with suppress(ValueError):  # On Windows, no path leads to another drive.
            file = Path(os.path.relpath(file, Path(target).parent))
        return replace(body, path=replace(body.path, text=file.as_posix()))

    return rewritten(document, moved)


def _stated_path(today: syntax.Today) -> Path:
    return Path(today.path.location.file).parent / today.path.text.replace("\\", "/")


def _likeliest_sheet(problem: Problem, file: str, data: bytes) -> str | None:
    """One called `Today`, or else that of the tasks if it has stations too."""
    sheets = read_grid(data, file, None).sheets if is_workbook(data) else ()
    named = [s for s in sheets if key_of(s.name or "") == "today" and not s.hidden]
    own = [sheet for sheet in sheets if rows_of_tasks(problem, sheet) and has_stations(sheet)]
    return next((sheet.name for sheet in [*named, *own]), None)


def _stations(problem: Problem, stated: StatedBalance) -> Iterator[syntax.TodayStation]:
    """With the order of work and the crews that `verify` would take."""
    # Stations may be numbered 10, 20, 30. Only an `at` makes a line keep an empty one.
    has_empty_stations = logic.At in problem.test_kinds
    numbers = range(1, max(stated.tasks) + 1) if has_empty_stations else sorted(stated.tasks)
    typed = [dict.fromkeys(stated.tasks.get(number, ())) for number in numbers]
    first_at = {task: n for n, tasks in reversed(list(enumerate(typed))) for task in tasks}
    own = [[task for task in tasks if first_at[task] == n] for n, tasks in enumerate(typed)]
    crews = {n: stated.operators.get(number, []) for n, number in enumerate(numbers, 1)}
    for place, tasks in enumerate(typed):
        if any(first_at[task] != place for task in tasks):  # They share work, so need no crews.
            for sharing in {place, *map(first_at.__getitem__, tasks)}:
                crews[sharing + 1] = crews[sharing + 1] or [1]
    line = staffed(problem, own, crews, stated.exits)
    if not (stated.is_ordered or problem.two_sided) and not is_valid(problem, line):
        with suppress(InputError):  # The rules of a bundle line, which has no such order.
            line, _ = arranged(problem, own, crews, stated.is_exit, Deadline(_SECONDS_FOR_AN_ORDER))
    if problem.two_sided:
        line = scheduled(problem, map(stated.placed, own))
    for number, station, tasks in zip(numbers, line.stations, typed, strict=True):
        names = problem.names(dict.fromkeys([*station.tasks, *tasks]))
        names += tuple(name for name, _ in stated.dropped.get(number, ()))
        name = stated.names.get(number, "")
        exit = problem.names(station.exit)
        sides = tuple(slot.side for slot in station.slots)
        yield syntax.TodayStation(
            names, station.operators, number=number, name=name, sides=sides, exit=exit
        )


def _dropped_tasks(
    problem: Problem, stations: tuple[syntax.TodayStation, ...], unknown: Unknown
) -> Iterator[Finding]:
    """A name that is no task has been dropped, unless it is more likely to be a slip."""
    known = {problem.task_named(name) for station in stations for name in station.tasks} - {None}
    places = [place for _, place in unknown]
    if not known:
        message = f"Today's line has no task of {problem.syntax.file}."
        hint = "Name the line of this product, with its tasks called as they are there."
        raise refusal("unknown-task", message, hint, *places[:1])
    for name, place in unknown:
        parts = re.split(r"\s*(?:[-\u2013+&/]|\.\.|\bto\b)\s*", name)
        if len(parts) > 1 and all(problem.task_named(part) is not None for part in parts):
            hint = "Write out each of its tasks, with commas between them."
            raise refusal("ambiguous", f"`{name}` is no task, and may be several.", hint, place)
    if not (names := list(dict.fromkeys(name for name, _ in unknown))):
        return
    new = [task.name for number, task in enumerate(problem.tasks) if number not in known]
    guess = next(filter(None, (did_you_mean(name, new) for name in names[:_MOST_GUESSES])), "")
    yield Finding(
        "dropped-task",
        "warning" if new else "note",
        f"Today's line has {listed(map(written, names))}, which the rules lack.",
        f"{guess}Correct the name, unless that work has been dropped.",
        tasks=tuple(names),
        locations=tuple(dict.fromkeys(places)),
    )
