"""The sides and starts that a saved balance gives the tasks of a two-sided line."""

import re
from collections.abc import Mapping
from fractions import Fraction

from rulelang.findings import Finding, Location, error, refusal
from rulelang.problem import Problem
from rulelang.sides import LEFT, RIGHT, SIDE_NAMES
from taktline.io.balances.headings import BalanceTable, texts_below
from taktline.io.balances.stated import StatedBalance
from taktline.io.readers.sheets import Cell
from taktline.io.readers.side_column import Likeness, likeness, side_in
from taktline.io.readers.vocabulary import key_of

_SHAPE = 'Write it as "left": [{"task": "1", "start": 0}, {"task": "4", "start": 2.5}].'
_TIME = re.compile(r"(\d{1,15}([.,]\d{0,20})?|[.,]\d{1,20})(e[-+]?\d{1,2})?", re.I)
_SIDED_STATION = re.compile(r"(.*\d)[\s./_-]*\(?([^\W\d_]+)\)?")
_STARTS = ("start", "starttime", "startsat")

Entry = tuple[object, int, Fraction | None]
"""A task's name as it is written, its side and its start."""


def sides_in_json(
    problem: Problem, station: Mapping[object, object], number: int, place: Location
) -> list[Entry] | None:
    """None where the station has only a list of tasks, or the line has one side."""
    if not problem.two_sided or not station.keys() & {"left", "right"}:
        return None
    entries: list[Entry] = []
    for side in (LEFT, RIGHT):
        where, listed = f"the {SIDE_NAMES[side]} of station {number}", station.get(SIDE_NAMES[side])
        if not isinstance(listed, list | tuple | None):
            raise refusal("bad-value", f"There is no list of tasks for {where}.", _SHAPE, place)
        for item in listed or ():
            entry = item if isinstance(item, Mapping) else {"task": item}
            written = entry.get("start")
            start = None if written is None else _ticks(problem, str(written))
            if written is not None and start is None:
                message = f"`{str(written)[:40]}` is no start, at {where}."
                raise refusal("bad-value", message, _SHAPE, place)
            entries.append((entry.get("task"), side, start))
    tasks = station.get("tasks")
    names = sorted(str(name) for name, _, _ in entries)
    if isinstance(tasks, list | tuple) and sorted(map(str, tasks)) != names:
        message = f"The `tasks` of station {number} are not those of its `left` and `right`."
        raise refusal("ambiguous", message, "Make them agree, or remove `tasks`.", place)
    return entries


def without_side(station: str) -> tuple[str, int | None]:
    """`2L` and `Station 2 (left)` name a station and one of its sides."""
    match = _SIDED_STATION.fullmatch(station)
    side = side_in(match[2]) if match else None
    return (match[1], side) if match and side in (LEFT, RIGHT) else (station, None)


def side_heading(table: BalanceTable) -> Cell | None:
    """That of the column of sides. Values alone do not tell it, as they may be names of tasks."""
    ranks = {
        cell: likeness(cell.text, texts_below(table.sheet, cell))
        for cell in table.sheet.rows[table.header].values()
    }
    headed = [cell for cell, rank in ranks.items() if rank not in (Likeness.NONE, Likeness.VALUES)]
    return max(headed, key=ranks.__getitem__, default=None)


class SideColumns:
    """The columns `Side` and `Start` of a balance's table. Each may be missing, or have blanks."""

    def __init__(self, problem: Problem, table: BalanceTable) -> None:
        self._problem, self._sheet = problem, table.sheet
        cells = table.sheet.rows[table.header].values() if problem.two_sided else ()
        starts = (cell for cell in cells if key_of(cell.text.partition("(")[0]) in _STARTS)
        heads = {"side": side_heading(table) if cells else None, "start": next(starts, None)}
        self._columns = {role: cell.column for role, cell in heads.items() if cell}

    def read(
        self, row: int, station: Cell, tasks: list[int], stated: StatedBalance
    ) -> list[Finding]:
        """Note the row's side and start for its tasks. Returns the faults."""
        faults = []
        own = without_side(station.text)[1] if self._problem.two_sided else None
        if own is not None:
            stated.sides |= dict.fromkeys(tasks, own)
        for role, column in self._columns.items():
            cell = self._sheet.cell(row, column)
            if not re.search(r"\w", cell.text):
                continue
            place = self._sheet.location(cell)
            if role == "side" and (side := side_in(cell.text)) is not None:
                stated.sides |= dict.fromkeys(tasks, side)
                if own not in (None, side):
                    message = f"The side is `{cell.text}`, and the station is `{station.text}`."
                    faults.append(error("ambiguous", message, "Make them agree.", place))
            elif role == "side":
                hint = "Write `left` or `right`, or leave it blank to have one chosen."
                faults.append(error("bad-value", f"`{cell.text}` is not a side.", hint, place))
            elif (start := _ticks(self._problem, cell.text)) is not None:
                stated.starts |= dict.fromkeys(tasks, start)
            else:
                hint = "Write the time from the start of the cycle as a number, or leave it blank."
                faults.append(error("bad-value", f"`{cell.text}` is not a start.", hint, place))
        return faults


def _ticks(problem: Problem, text: str) -> Fraction | None:
    """A saved start went through floating point, so one that is nearly on a tick is on it."""
    if not _TIME.fullmatch(text.strip()):
        return None
    ticks = Fraction(text.strip().replace(",", ".")) / problem.tick
    return Fraction(round(ticks)) if abs(ticks - round(ticks)) < 1e-6 + 1e-14 * ticks else ticks
