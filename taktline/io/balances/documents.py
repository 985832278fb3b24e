"""A balance in Taktline's JSON, or as lists of task names. Its order is taken as it stands."""

import json
from collections.abc import Mapping
from numbers import Integral

from rulelang.findings import Finding, InputError, Location, refusal
from rulelang.problem import Problem
from taktline.io.balances.other_layouts import layout_finding, layout_of_station
from taktline.io.balances.sides import sides_in_json
from taktline.io.balances.stated import StatedBalance, is_crew, is_station_number, unknown_task
from taktline.io.json_documents import JSON_FORMAT

_SHAPE = 'Write it as {"stations": [{"tasks": ["1", "2"]}, {"tasks": ["3"]}]}.'


def from_json(problem: Problem, text: str, file: str, is_today: bool) -> StatedBalance:
    try:
        # A task called 2.10 must not turn into 2.1.
        document = json.loads(text, parse_float=str)
    except json.JSONDecodeError as fault:
        line = text.split("\n")[fault.lineno - 1].rstrip()
        place = Location(file, fault.lineno, fault.colno, text=line, width=1)
        message = f"This is not valid JSON: {fault.msg.lower()}."
        raise refusal("syntax", message, "Correct it, or save the balance again.", place) from None
    except (RecursionError, ValueError):
        raise refusal("syntax", "This JSON cannot be read.", _SHAPE, Location(file)) from None
    return from_document(problem, document, file, is_today)


def from_document(problem: Problem, document: object, file: str, is_today: bool) -> StatedBalance:
    place, stated = Location(file), StatedBalance(is_ordered=True)
    unknown: list[Finding] = []
    number = 0
    for station in _stations(document, place):
        entry = station if isinstance(station, Mapping) else {"tasks": station}
        number = _number(entry, number + 1, stated, place)
        stated.other_layout = stated.other_layout or layout_of_station(problem, entry, place)
        timed = sides_in_json(problem, entry, number, place)
        names = entry.get("tasks") if timed is None else [name for name, _, _ in timed]
        legs = _legs(entry, number, place) if timed is None else None
        names = names if legs is None else [*legs[0], *legs[1]]
        # Where a U-line's legs are left open, so is its order of work.
        stated.is_ordered &= legs is not None or not names or not problem.is_u_line
        if not isinstance(names, list | tuple) or not all(map(_is_name, names)):
            if names is None and stated.other_layout:
                raise InputError([layout_finding(stated.other_layout, "error")])
            raise refusal("bad-value", f"Station {number} has no list of tasks.", _SHAPE, place)
        stated.tasks[number] = []
        for index, name in enumerate(map(str, names)):
            if (task := _task(problem, name)) is not None:
                stated.tasks[number].append(task)
                if legs and (problem.is_u_line or not is_today):
                    stated.is_exit[task] = index >= len(legs[0])
            elif is_today:
                stated.dropped[number].append((name, place))
            else:
                unknown.append(unknown_task(problem, name, place, len(unknown)))
        for listed, side, start in timed or ():
            if (task := _task(problem, str(listed))) is not None:
                stated.sides[task] = side
                stated.starts |= {} if start is None else {task: start}
        if (written := entry.get("operators")) is not None:
            if (operators := _whole(written)) is None or not is_crew(operators):
                message = f"Station {number} cannot have {str(written)[:40]} operators."
                raise refusal("bad-value", message, "Write a whole number, such as 1.", place)
            stated.operators[number] = [operators]
    if unknown:
        raise InputError(unknown)
    return stated


def require_known_format(document: Mapping[str, object], place: Location) -> None:
    version = _whole(document.get("format", JSON_FORMAT))
    if version is None or version > JSON_FORMAT:
        message = "This balance is in a format that this release of Taktline does not know."
        raise refusal("bad-value", message, "Upgrade Taktline, or give a table.", place)


def _stations(document: object, place: Location) -> list[object]:
    if isinstance(document, Mapping):
        require_known_format(document, place)
        if isinstance(document.get("results"), list) and "stations" not in document:
            message = "This file holds the balances of several models."
            raise refusal("ambiguous", message, "Give one entry of its `results`.", place)
        document = document.get("stations")
    if not isinstance(document, list | tuple) or not document:
        raise refusal("bad-value", "This holds no stations.", _SHAPE, place)
    return list(document)


def _number(
    entry: Mapping[object, object], following: int, stated: StatedBalance, place: Location
) -> int:
    written = entry.get("number", following)
    number = _whole(written)
    if number is None or not is_station_number(number) or number in stated.tasks:
        message = f"A station cannot have the number {str(written)[:40]} here."
        raise refusal("bad-value", message, "Number the stations from 1, each once.", place)
    return number


def _legs(
    station: Mapping[object, object], number: int, place: Location
) -> tuple[list[object], list[object]] | None:
    """The entry and the exit leg, if the station states either as a list."""
    entry, exit = station.get("entry", []), station.get("exit", [])
    is_stated = "entry" in station or "exit" in station
    if not (is_stated and isinstance(entry, list | tuple) and isinstance(exit, list | tuple)):
        return None
    tasks = station.get("tasks")
    if isinstance(tasks, list | tuple) and [*map(str, tasks)] != [*map(str, [*entry, *exit])]:
        message = f"The `tasks` of station {number} are not its `entry` and then its `exit`."
        raise refusal("ambiguous", message, "Make them agree, or remove `tasks`.", place)
    return list(entry), list(exit)


def _is_name(name: object) -> bool:
    return isinstance(name, str | Integral) and not isinstance(name, bool)


def _task(problem: Problem, name: str) -> int | None:
    exact = problem.task_named(name)
    return problem.task_named(name.strip()) if exact is None else exact


def _whole(value: object) -> int | None:
    text = str(value).strip().removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) < 10 else None
