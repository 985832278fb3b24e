"""Reads who does what: the JSON of `allocate`, or a table of operators and their operations."""

import datetime
import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import islice
from numbers import Real
from typing import NamedTuple

from rulelang import limits
from rulelang.bundle_rules import Absent, Operator
from rulelang.findings import Finding, InputError, Location, in_words, refusal
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.text import syntax
from rulelang.text.decoding import decode
from taktline.io.balances import Answer, GivenBalance, is_json
from taktline.io.balances.documents import require_known_format
from taktline.io.balances.headings import has_stations
from taktline.io.balances.stated import unknown_task
from taktline.io.balances.tables import TaskNames
from taktline.io.bundles import words
from taktline.io.bundles.ratings import Attendance
from taktline.io.bundles.unread import Unread, unread_absences, unread_note, unread_ratings
from taktline.io.files import read_bytes
from taktline.io.readers.grid import Grid, is_workbook, read_grid
from taktline.io.readers.names import is_code
from taktline.io.readers.numbers import Numbers, cell_fault, require_value
from taktline.io.readers.options import Remarks
from taktline.io.readers.sheets import Cell, Sheet, column_letters
from taktline.io.readers.vocabulary import is_total, is_word, key_of

OUR_SHEET = "Allocation"
_ROWS_SEARCHED = 100
_SHAPE = 'Write each as {"operator": "P01", "task": "3", "share": 0.5}.'


class Assignment(NamedTuple):
    """An operator's part in a task. A share that is not stated is none."""

    operator: str
    task: int
    share: Fraction | None
    place: Location


@dataclass
class StatedAllocation:
    """An allocation as it was given."""

    operators: dict[str, Location] = field(default_factory=dict)
    """In one spelling each, with those who have no work."""
    assignments: list[Assignment] = field(default_factory=list)
    unknown_tasks: list[tuple[str, str, Location]] = field(default_factory=list)
    """Each with its operator. Today's line may hold operations that were since dropped."""
    absent: list[str] = field(default_factory=list)
    """Those whom a column of attendance marks so."""
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    _spellings: dict[str, str] = field(default_factory=dict)

    def operator(self, name: str, place: Location) -> str:
        name = self._spellings.setdefault(name_key(name), name)
        self.operators.setdefault(name, place)
        if len(self.operators) > limits.MAX_BUNDLE_SIZE:
            raise limits.past_limit(limits.MAX_BUNDLE_SIZE, "operators", "List one line.", place)
        return name

    def as_today(self, problem: Problem) -> tuple[syntax.TodayStation, ...]:
        """Each operator with their operations, those that were since dropped among them."""
        work: dict[str, list[str]] = {name: [] for name in self.operators}
        for operator, task, _, _ in self.assignments:
            work[operator].append(problem.tasks[task].name)
        for operator, name, _ in self.unknown_tasks:
            work[operator].append(name)
        return tuple(
            syntax.TodayStation(
                tuple(work[name]), label=name, number=number, is_absent=name in self.absent
            )
            for number, name in enumerate(work, 1)
        )

    def require_known_tasks(self, problem: Problem) -> None:
        unknown = enumerate(self.unknown_tasks)
        if faults := [unknown_task(problem, name, place, n) for n, (_, name, place) in unknown]:
            raise InputError(faults)


def read_allocation(
    problem: Problem, given: GivenBalance, sheet: str | None = None, encoding: str | None = None
) -> StatedAllocation | None:
    """None where it is no allocation, but may be a balance of stations."""
    if not isinstance(given, str | os.PathLike):
        document = given.to_dict() if isinstance(given, Answer) else given
        return _from_document(problem, document, Location("<allocation>"))
    file, data = os.fspath(given), read_bytes(given)
    if is_workbook(data) or not is_json(text := decode(data, file, encoding).text, file):
        return _from_grid(problem, read_grid(data, file, encoding), sheet)
    try:
        return _from_document(problem, json.loads(text), Location(file))
    except (ValueError, RecursionError):
        return None  # The reader of balances says what is wrong with it.


def _from_document(problem: Problem, document: object, place: Location) -> StatedAllocation | None:
    if not isinstance(document, Mapping) or "allocation" not in document:
        return None
    require_known_format(document, place)
    stated, entries = StatedAllocation(), document["allocation"]
    if not isinstance(entries, list | tuple) or not entries:
        raise refusal("bad-value", "This holds no allocation.", _SHAPE, place)
    for number, entry in enumerate(entries, 1):
        fields = entry if isinstance(entry, Mapping) else {}
        name, task_name, share = (fields.get(key) for key in ("operator", "task", "share"))
        is_share = share is None or (isinstance(share, Real) and 0 <= float(share) <= 1)
        if not (isinstance(name, str | int) and isinstance(task_name, str | int) and is_share):
            raise refusal("bad-value", f"Entry {number} cannot be read.", _SHAPE, place)
        operator = stated.operator(str(name), place)
        if (task := problem.task_named(str(task_name))) is None:
            stated.unknown_tasks.append((operator, str(task_name), place))
        elif share != 0:
            exact = None if share is None else Fraction(str(float(share)))
            stated.assignments.append(Assignment(operator, task, exact, place))
    return stated


def _from_grid(problem: Problem, grid: Grid, wanted: str | None) -> StatedAllocation | None:
    named = [s for s in grid.sheets if key_of(s.name or "") == key_of(wanted or OUR_SHEET)]
    sheets = named if named or wanted else [sheet for sheet in grid.sheets if not sheet.hidden]
    # A table of stations may name their operators too. It is a balance, unless the rules say not.
    if not problem.bundle_rules and any(map(has_stations, sheets if wanted else grid.sheets)):
        return None
    names = TaskNames(problem)
    tables = [table for sheet in sheets if (table := _table(sheet, names))]
    if len(tables) > 1:
        listed = in_words(table.sheet.name or "" for table in tables)
        message, place = f"The sheets {listed} each hold an allocation.", Location(sheets[0].file)
        raise refusal("ambiguous", message, f"Call the one that counts `{OUR_SHEET}`.", place)
    if not tables:
        return None
    stated = _Rows(problem, tables[0], names).allocation()
    stated.notes[:0] = [*grid.notes, tables[0].note]
    return stated


class _Table(NamedTuple):
    sheet: Sheet
    operator: Cell
    task: Cell
    share: Cell | None
    attendance: Cell | None

    def unread(self, row: int) -> list[Cell]:
        read = {head.column for head in self[1:] if head}
        return [cell for cell in self.sheet.rows[row].values() if cell.column not in read]

    @property
    def note(self) -> str:
        heads = zip(("operator", "operations", "share", "attendance"), self[1:], strict=True)
        used = (f"{role} in {column_letters(cell.column)}" for role, cell in heads if cell)
        sheet = f"sheet {self.sheet.name}, " if self.sheet.name else ""
        note = f"{self.sheet.file}: {sheet}header in row {self.task.row}, {in_words(used)}."
        return " ".join([note, *unread_note(self.unread(self.task.row))])


def _table(sheet: Sheet, names: TaskNames) -> _Table | None:
    def fit(head: Cell) -> tuple[bool, int]:
        """`Operation` heads the id in some tables and the description in others."""
        below = (cell.text for cell in words.cells_under(sheet, head))
        return not words.is_serial(head.text), sum(bool(t and names.readings(t)) for t in below)

    for cells in islice(sheet.rows.values(), _ROWS_SEARCHED):
        heads = list(cells.values())
        operators = [cell for cell in heads if words.heads_operators(cell.text)]
        operators += [cell for cell in heads if is_word(cell.text, "person")]
        tasks = [cell for cell in heads if words.heads_tasks(cell.text)]
        if operators and tasks:
            share = next((cell for cell in heads if words.heads(cell.text, "share")), None)
            task = max([cell for cell in tasks if fit(cell)[1]] or tasks, key=fit)
            attendance = words.attendance_head(heads, partial(words.cells_under, sheet))
            return _Table(sheet, operators[0], task, share, attendance)
    return None


class _Rows:
    def __init__(self, problem: Problem, table: _Table, names: TaskNames) -> None:
        self._problem, self._table, self._names, self._sheet = problem, table, names, table.sheet
        self._rows = [row for row in self._sheet.rows if row > table.task.row]
        self._spellings = words.Spellings()
        self._merged = {
            (row, area.left): self._sheet.cell(area.top, area.left)
            for area in self._sheet.merged
            if area.left in (table.operator.column, table.task.column)
            for row in range(area.top, min(area.bottom, max(self._sheet.rows)) + 1)
        }
        shares = [self._cell(row, table.share) for row in self._rows]
        self._numbers = Numbers(self._sheet, list(map(words.without_percent, shares)))
        # One bare number of 2 or more shows that the column counts in percent.
        self._are_percent = any(
            re.fullmatch(r"(?:[2-9]|[1-9]\d+)(?:[.,]\d*)?", c.text) for c in shares
        )

    def allocation(self) -> StatedAllocation:
        stated, remarks, table = StatedAllocation(), Remarks(), self._table
        rows: dict[str, list[int]] = {}
        for row in self._rows:
            who, work = self._cell(row, table.operator), self._cell(row, table.task)
            is_remark = not work.text and not 0 < len(re.findall(r"\w+", who.text)) <= 4
            is_total_row = any(
                is_total(cell.text) for cell in (who, work)
            ) and not self._names.readings(work.text)
            if who.text == table.operator.text or is_remark or is_total_row:
                continue
            with remarks.collecting():
                self._add(stated, who, work, self._cell(row, table.share))
                if who.text:
                    name = stated.operator(words.operator_name(who), self._sheet.location(who))
                    rows.setdefault(name, []).append(row)
        if head := table.attendance:
            marks = {name: [self._cell(row, head) for row in own] for name, own in rows.items()}
            attendance = Attendance(self._sheet, head, [c for own in marks.values() for c in own])
            for name, own in marks.items():
                with remarks.collecting():
                    stated.absent += [name] * attendance.is_absent(own)
        if remarks.findings:
            raise InputError(remarks.findings)
        if not stated.assignments and not stated.unknown_tasks:
            hint = "Add a row for each operator."
            raise cell_fault(
                self._sheet, table.task, "bad-value", "This table holds no work.", hint
            )
        stated.findings += self._unread(rows, stated.absent)
        return stated

    def _unread(self, rows: Mapping[str, list[int]], absent: list[str]) -> Iterator[Finding]:
        sheet, rules = self._sheet, self._problem.bundle_rules
        cells = [
            Unread(name, sheet.cell(self._table.task.row, cell.column), cell)
            for name, own in rows.items()
            for row in own
            for cell in self._table.unread(row)
        ]
        known = [name for rule in rules if isinstance(rule, Absent) for name in rule.operators]
        yield from unread_absences(sheet, cells, [*absent, *known])
        if not any(isinstance(rule, Operator) for rule in rules):
            hint = "Give each operator's ratings with --skills, or one for all with --efficiency."
            yield from unread_ratings(sheet, cells, hint)

    def _add(self, stated: StatedAllocation, who: Cell, work: Cell, shared: Cell) -> None:
        for cell in who, work:
            require_value(self._sheet, cell)
        has_work = bool(re.search(r"\w", work.text))
        if not who.text:
            if not has_work:
                return
            hint = "Write the name on every row."
            raise cell_fault(self._sheet, who, "bad-value", "This work has no operator.", hint)
        place = self._sheet.location(work)
        operator = stated.operator(words.operator_name(who), self._sheet.location(who))
        self._spellings.require_one(operator, self._sheet.location(who))
        tasks, unknown = self._tasks(work) if has_work else ([], [])
        stated.unknown_tasks += [(operator, name, place) for name in unknown]
        if shared.text and len(tasks) > 1:
            message, hint = "One share stands for several operations.", "Give each its own row."
            raise cell_fault(self._sheet, shared, "ambiguous", message, hint)
        if (share := self._share(shared) if tasks else None) != 0:
            stated.assignments += [Assignment(operator, task, share, place) for task in tasks]

    def _tasks(self, cell: Cell) -> tuple[list[int], list[str]]:
        """Those that the cell names, and its names that are no task."""
        readings = self._names.readings(cell.text)
        if len(readings) == 1:
            return readings[0], []
        if (
            readings
            or isinstance(cell.value, datetime.date)
            or (isinstance(cell.value, float) and cell.value % 1)
        ):
            message = f"`{cell.text}` does not name one task; a spreadsheet may have changed it."
            hint = "Format the column as text, and type the operations again."
            raise cell_fault(self._sheet, cell, "ambiguous", message, hint)
        if described := self._names.described(cell.text):
            return described, []
        items = self._names.items(re.sub(r"[+&/]", ",", cell.text))
        found = {item: self._problem.task_named(item) for item in items}
        tasks = [task for task in found.values() if task is not None]
        unknown = [name for name, task in found.items() if task is None]
        return (tasks, unknown) if all(map(is_code, unknown)) else ([], [cell.text])

    def _share(self, cell: Cell) -> Fraction | None:
        if not cell.text:
            return None
        share = self._numbers.number(words.without_percent(cell)).amount
        if (share := share / 100 if self._are_percent or "%" in cell.text else share) > 1:
            message, hint = "This share is more than the whole.", "Write it as `40%` or `0.4`."
            raise cell_fault(self._sheet, cell, "bad-value", message, hint)
        return share

    def _cell(self, row: int, head: Cell | None) -> Cell:
        column = head.column if head else 0
        return self._merged.get((row, column)) or self._sheet.cell(row, column)
