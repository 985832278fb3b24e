"""A balance as a table: a row for each task, or a row for each station with a list of tasks."""

import datetime
import re
from collections import Counter, defaultdict
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from math import inf

from rulelang.checks.wording import listed
from rulelang.findings import Finding, InputError, error, refusal
from rulelang.names import name_key
from rulelang.problem import Problem
from taktline.io.balances.headings import BalanceTable, find_table, with_legs
from taktline.io.balances.other_layouts import layout_of_table
from taktline.io.balances.sides import SideColumns, without_side
from taktline.io.balances.stated import (
    OtherLayout,
    StatedBalance,
    is_crew,
    is_station_number,
    leg_is_exit,
    rows_of_tasks,
    unknown_task,
)
from taktline.io.readers.grid import Grid
from taktline.io.readers.names import is_code
from taktline.io.readers.sheets import Cell, Unreadable
from taktline.io.readers.vocabulary import is_word, key_of

_NUMBER = re.compile(r"\d{1,15}(?:[.,]\d{1,15})?")
_WHOLE = re.compile(r"(\d{1,9})(?:[.,]0{1,2})?")
_EXPONENT = re.compile(r"\d(?:[.,]\d{1,20})?e\+\d{1,2}", re.I)
_NUMBERED = re.compile(r"([^\W\d_][^\d]*?)?[\s.:#_-]*(\d{1,9})(?:[.,]0{1,2})?")
_ITEM = re.compile(r'"((?:[^"]|"")*)"|([^\s,;"\[\]]+)')


def from_table(problem: Problem, grid: Grid, sheet: str | None, is_today: bool) -> StatedBalance:
    names = TaskNames(problem)
    table = find_table(grid.sheets, sheet, lambda text: bool(names.readings(text)), is_today)
    table = with_legs(table) if problem.is_u_line else table
    stated = _Rows(problem, table, names, is_today).stated()
    stated.other_layout = stated.other_layout or layout_of_table(problem, table)
    stated.notes[:0] = [*grid.notes, table.note]
    return stated


class TaskNames:
    """The names of a problem's tasks, as cells may spell them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem

    def readings(self, text: str) -> list[list[int]]:
        """The tasks that a cell may mean: one by its name, or else a list, or one by its value."""
        if (task := self._problem.task_named(text)) is not None:
            return [[task]]
        items = [self._problem.task_named(item) for item in self.items(text)]
        tasks = [task for task in items if task is not None]
        readings = [tasks] if tasks and len(tasks) == len(items) else []
        # A spreadsheet saves task 007 as 7, and task 2.1 as 2,1.
        if _NUMBER.fullmatch(text):
            readings += [[task] for task in self._by_value.get(Decimal(text.replace(",", ".")), ())]
        return readings

    def items(self, text: str) -> list[str]:
        parts = [part.strip() for part in re.split(r"[,;\n]", text) if part.strip()]
        if all(self._problem.task_named(part) is not None for part in parts):
            return parts
        return [quoted.replace('""', '"') or bare for quoted, bare in _ITEM.findall(text)]

    def described(self, text: str) -> list[int]:
        """The one task that has this description, if there is just one."""
        return self._by_description.get(key_of(text), [])

    @cached_property
    def _by_description(self) -> dict[str, list[int]]:
        keys = [key_of(task.description) for task in self._problem.tasks]
        counts = Counter(keys)
        return {key: [task] for task, key in enumerate(keys) if key and counts[key] == 1}

    @cached_property
    def _by_value(self) -> dict[Decimal, list[int]]:
        tasks = defaultdict(list)
        for number, task in enumerate(self._problem.tasks):
            if _NUMBER.fullmatch(task.name):
                tasks[Decimal(task.name.replace(",", "."))].append(number)
        return tasks


class _Rows:
    """The rows of a balance's table, and the faults in them."""

    def __init__(
        self, problem: Problem, table: BalanceTable, names: TaskNames, is_today: bool
    ) -> None:
        self._problem, self._table, self._names = problem, table, names
        self._sheet, self._is_today = table.sheet, is_today
        self._faults: list[Finding] = []
        self._merged = {
            (row, area.left): self._sheet.cell(area.top, area.left)
            for area in self._sheet.merged
            if area.left in (table.columns["station"], table.columns.get("operators"))
            for row in range(area.top, min(area.bottom, max(self._sheet.rows)) + 1)
        }

    @cached_property
    def _own_rows(self) -> dict[int, int]:
        """In the tasks' own table, descriptions may repeat, and the row tells them apart."""
        rows, tasks = rows_of_tasks(self._problem, self._sheet), self._problem.tasks
        texts = {row: " ".join(self._cell(row, "task").text.split()) for row in rows}
        is_own = any(texts.values()) and all(texts[r] == tasks[rows[r]].description for r in rows)
        return rows if is_own else {}

    def stated(self) -> StatedBalance:
        stated = StatedBalance(is_ordered=False)
        rows, passed = list[int](), list[int]()
        for row in self._sheet.rows:
            if row > self._table.header:
                (rows if self._is_entry(row) else passed).append(row)
        if self._is_today:
            rows = self._without_new_tasks(rows)
        numbers = self._station_numbers([self._cell(row, "station") for row in rows], stated)
        sides = SideColumns(self._problem, self._table)
        for row in sorted(rows, key=self._rank):
            work, cell = self._cell(row, "task"), self._cell(row, "station")
            (tasks, unknown), place = self._tasks(work), self._sheet.location(work)
            for name in () if self._is_today else unknown:
                self._faults.append(unknown_task(self._problem, name, place, len(self._faults)))
            if cell not in numbers:
                continue
            stated.dropped[numbers[cell]] += [(name, place) for name in unknown]
            stated.tasks[numbers[cell]] += tasks
            self._faults += sides.read(row, cell, tasks, stated)
            for task in tasks:
                stated.places[task].append(self._sheet.location(cell))
            if (is_exit := self._is_exit(self._cell(row, "leg"))) is not None:
                stated.is_exit |= dict.fromkeys(tasks, is_exit)
            if (operators := self._operators(self._cell(row, "operators"))) is not None:
                stated.operators[numbers[cell]].append(operators)
        if self._faults:
            raise InputError(sorted(self._faults, key=lambda fault: fault.locations[0].line))
        if not any([*stated.tasks.values(), *stated.dropped.values()]):
            place = self._sheet.location(self._cell(self._table.header, "task"))
            raise refusal("bad-value", "This table holds no tasks.", "Add a row for each.", place)
        if passed:
            stated.notes.append(f"Rows passed over: {listed(map(str, passed))}.")
        return stated

    def _cell(self, row: int, role: str) -> Cell:
        column = self._table.columns.get(role, 0)
        return self._merged.get((row, column)) or self._sheet.cell(row, column)

    def _fault(self, cell: Cell, message: str, hint: str, code: str = "bad-value") -> None:
        if isinstance(cell.value, Unreadable):
            message, hint = f"This cell {cell.value.cause}.", cell.value.mend
        self._faults.append(error(code, message, hint, self._sheet.location(cell)))

    def _is_entry(self, row: int) -> bool:
        """Not a total, a remark, a repeated header, or a task of a route that is not taken."""
        task, station = self._cell(row, "task").text, self._cell(row, "station").text
        readings, has_station = self._readings(self._cell(row, "task")), _names_a_station(station)
        if readings:
            return has_station or not self._problem.optional_tasks.issuperset(readings[0])
        if task == self._cell(self._table.header, "task").text:
            return False
        if is_word(task, "total") or is_word(station, "total"):
            return False
        return has_station and bool(task or _WHOLE.fullmatch(station))

    def _without_new_tasks(self, rows: list[int]) -> list[int]:
        """A task with no station is new, unless a blank may stand for the station above."""
        cells = {row: self._cell(row, "station") for row in rows}
        placed = [
            row
            for row in rows
            if _names_a_station(cells[row].text) or isinstance(cells[row].value, Unreadable)
        ]
        placed = [row for row in placed if not is_word(cells[row].text, "new")]
        if placed and all(a != b for a, b in pairwise(cells[row].text for row in placed)):
            for row in (row for row in rows if row > placed[0] and not cells[row].text):
                message = "This task has no station. It may be new, or at the station above."
                self._fault(cells[row], message, "Write its station, or `new`.", "ambiguous")
        return placed

    def _readings(self, cell: Cell) -> list[list[int]]:
        if cell.row in self._own_rows:
            return [[self._own_rows[cell.row]]]
        described = self._names.described(cell.text)
        return self._names.readings(cell.text) or [described] * bool(described)

    def _station_numbers(self, cells: list[Cell], stated: StatedBalance) -> dict[Cell, int]:
        """`3` and `Station 3` are numbers. Where no station has a number, they come as listed."""
        numbered = {cell: m for cell in cells if (m := _NUMBERED.fullmatch(self._station(cell)))}
        if not numbered and all(cell.text and cell.value is None for cell in cells):
            if sided := [cell for cell in cells if without_side(cell.text)[1] is not None]:
                sign = f"The station `{sided[0].text}` names a side"
                stated.other_layout = OtherLayout("two-sided", sign, self._sheet.location(sided[0]))
            spellings = {name_key(cell.text): cell.text for cell in cells}
            order = {key: number for number, key in enumerate(spellings, 1)}
            stated.notes.append(f"The stations are taken as listed: {listed(spellings.values())}.")
            stated.names = dict(enumerate(spellings.values(), 1))
            return {cell: order[name_key(cell.text)] for cell in cells}
        numbers, prefixes = {}, dict[str, None]()
        for cell in dict.fromkeys(cells):
            match = numbered.get(cell)
            if match and match[1]:
                prefixes[name_key(match[1])] = None
            if not cell.text:
                self._fault(cell, "This task has no station.", "Write its number on every row.")
            elif not match or cell.text[0] in "-.#" or not is_station_number(int(match[2])):
                message = f"`{cell.text}` is not the number of a station."
                hint = "Number the stations 1, 2, 3 and so on, along the line."
                if not self._problem.two_sided and without_side(cell.text)[1] is not None:
                    hint += " If it names a side too, give --layout two-sided."
                self._fault(cell, message, hint)
            elif match[1] and name_key(match[1]) != next(iter(prefixes)):
                message = f"`{cell.text}` is numbered in another series than the stations above."
                self._fault(cell, message, "Number them all in one series.", "ambiguous")
            else:
                numbers[cell] = int(match[2])
        return numbers

    def _station(self, cell: Cell) -> str:
        """The cell's text without an exponent, and on a two-sided line without its side."""
        if _EXPONENT.fullmatch(cell.text):
            return f"{Decimal(cell.text.replace(',', '.')).normalize():f}"
        return without_side(cell.text)[0] if self._problem.two_sided else cell.text

    def _rank(self, row: int) -> float:
        """The order is only a first try, so one that cannot be read does no harm."""
        text = self._cell(row, "order").text
        return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else inf

    def _tasks(self, cell: Cell) -> tuple[list[int], list[str]]:
        """Those that the cell names, and its names that are no task."""
        readings = self._readings(cell)
        if len(readings) == 1 or not re.search(r"\w", cell.text):
            return readings[0] if readings else [], []
        if readings or isinstance(cell.value, datetime.date | Unreadable):
            message = f"`{cell.text}` does not name one task; a spreadsheet may have changed it."
            hint = "Format the column as text, and type the task's name again."
            self._fault(cell, message, hint, "ambiguous")
            return [], []
        found = {item: self._problem.task_named(item) for item in self._names.items(cell.text)}
        tasks = [task for task in found.values() if task is not None]
        unknown = [name for name, task in found.items() if task is None]
        # `Sew 2 sleeves` is no list that holds task 2.
        is_list = all(map(is_code, unknown)) or (
            tasks and not all(map(is_code, found.keys() - unknown))
        )
        return (
            (tasks, unknown)
            if is_list or (tasks and re.search("[,;]", cell.text))
            else ([], [cell.text])
        )

    def _is_exit(self, cell: Cell) -> bool | None:
        word, is_exit = key_of(cell.text).removesuffix("leg"), leg_is_exit(cell.text)
        if cell.text and is_exit is None and (word or cell.value is not None):
            hint = "Write `entry` or `exit`, or leave it blank to have it worked out."
            self._fault(cell, f"`{cell.text}` is not a leg of a U-line.", hint)
        return is_exit

    def _operators(self, cell: Cell) -> int | None:
        if (match := _WHOLE.fullmatch(cell.text)) and is_crew(int(match[1])):
            return int(match[1])
        if cell.text:
            hint = "Write the operators of the whole station, or leave it blank."
            self._fault(cell, f"`{cell.text}` is not a number of operators.", hint)
        return None


def _names_a_station(text: str) -> bool:
    return bool(re.search(r"\w", text)) and not is_word(text, "none")
