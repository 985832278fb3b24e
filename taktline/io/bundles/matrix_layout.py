"""Finds a skill matrix in a sheet: which way round it is, and which cell is what."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import NamedTuple

from rulelang.findings import refusal
from rulelang.problem import Problem
from taktline.io.bundles import words
from taktline.io.bundles.unread import unread_note
from taktline.io.readers.names import Ids
from taktline.io.readers.sheets import Cell, Sheet, column_letters
from taktline.io.readers.vocabulary import heading, is_figure, is_total, key_of

_LINES_SEARCHED = 50
_NUMBERED = re.compile(r"(?:(?:op|operation|task)\W*)?(\w*\d\w*)(?:[\s.:)-]+(.+))?", re.I | re.S)
_RATING = re.compile(r"[\d.,% ]+|\S")

Lines = dict[int, dict[int, Cell]]
"""A sheet's rows, or its columns."""


class Subjects:
    """What a matrix may rate: a task by its id or its description, a machine type, or a group."""

    def __init__(self, problem: Problem, groups: list[str]) -> None:
        self._problem, tasks = problem, problem.tasks
        machines = [name for task in tasks if (name := task.machine or task.handwork)]
        self._ids = Ids([*machines, *groups, *(task.name for task in tasks)])
        self._loosely: dict[str, list[str]] = defaultdict(list)
        for text, name in [*((m, m) for m in machines), *((t.description, t.name) for t in tasks)]:
            if key_of(text) and name not in self._loosely[key_of(text)]:
                self._loosely[key_of(text)].append(name)
        self.columns = {key_of(name) for t in tasks for name, _ in (*t.attributes, *t.labels)}
        """The further columns of the table of tasks, which a matrix may have been copied from."""
        self.known = [*self._ids.names, *(task.description for task in tasks if task.description)]

    def named_by(self, text: str) -> list[str]:
        """Several tasks may have one description, and are then all meant."""
        if (task := self._problem.task_named(text)) is not None:
            return [self._problem.tasks[task].name]
        if name := self._ids.find(text):
            return [name]
        if names := self._loosely.get(key_of(text)):
            return names
        # `Op 7`, or `7 Make placket box` where both parts name the same task.
        if (parts := _NUMBERED.fullmatch(text)) and (name := self._ids.find(parts[1])):
            return [name] if not parts[2] or name in self._loosely.get(key_of(parts[2]), ()) else []
        return []


class Entry(NamedTuple):
    """One line of the table, which tells of one operator."""

    name: Cell
    ratings: list[tuple[Cell, Cell]]
    """What is rated, and the rating."""
    attendance: Cell | None
    unread: list[tuple[Cell, Cell]]
    """The line's other cells, each after its heading."""


@dataclass
class Matrix:
    """A matrix as it lies in its sheet."""

    sheet: Sheet
    note: str
    attendance_head: Cell | None
    is_labelled: bool
    """Whether a heading says where the operators are."""
    has_a_row_for_each_pair: bool = False
    entries: list[Entry] = field(default_factory=list)
    unknown: list[Cell] = field(default_factory=list)
    """Headings that name nothing in this product."""
    rated: int = 0
    """How many headings do."""
    notes: list[str] = field(default_factory=list)


def find_matrix(sheet: Sheet, subjects: Subjects) -> Matrix | None:
    if pairs := _list_of_pairs(sheet):
        return pairs
    columns: Lines = defaultdict(dict)
    for cells in sheet.rows.values():
        for cell in cells.values():
            columns[cell.column][cell.row] = cell
    ways = _Way(sheet, sheet.rows, False), _Way(sheet, dict(sorted(columns.items())), True)
    found = [matrix for way in ways if (matrix := way.matrix(subjects))]
    found.sort(key=lambda matrix: (matrix.is_labelled, matrix.rated), reverse=True)
    if found[1:] and found[0].is_labelled == found[1].is_labelled:
        best, other = found
        if 2 * other.rated > best.rated and _names_subjects(best, subjects):
            message = "It is not clear whether the operators run down or across."
            hint = "Write `Operator` above or beside their names."
            raise refusal("ambiguous", message, hint, sheet.location(best.entries[0].name))
    return next(iter(found), None)


def _names_subjects(matrix: Matrix, subjects: Subjects) -> bool:
    return any(subjects.named_by(entry.name.text) for entry in matrix.entries)


def _list_of_pairs(sheet: Sheet) -> Matrix | None:
    """A table with a row for each operator and skill."""
    for row, cells in islice(sheet.rows.items(), _LINES_SEARCHED):
        heads = list(cells.values())
        name = next((c for c in heads if words.may_head_operators(c.text)), None)
        rating = next((c for c in heads if words.heads(c.text, "rating")), None)
        rated = [c for c in heads if _heads_subjects(c.text) and not words.is_serial(c.text)]
        rated.sort(key=lambda cell: "machine" in heading(cell.text).roles)
        if not (name and rating and rated):
            continue
        attendance = words.attendance_head(heads, partial(words.cells_under, sheet))
        read = {cell.column for cell in (name, rating, *rated, attendance) if cell}
        note = f"a row for each rating, the operators in column {column_letters(name.column)}"
        matrix = Matrix(sheet, note, attendance, True, True)
        matrix.notes = unread_note(cell for cell in heads if cell.column not in read)
        for below in (each for each in sheet.rows if each > row):
            options = [sheet.cell(below, head.column) for head in rated]
            subject = next((cell for cell in options if cell.text), options[0])
            who, value = sheet.cell(below, name.column), sheet.cell(below, rating.column)
            is_data = subject.text or (who.text and value.text)
            if is_data and who.text != name.text and not is_total(who.text):
                there = attendance and sheet.cell(below, attendance.column)
                unread = [
                    (sheet.cell(row, column), cell)
                    for column, cell in sheet.rows[below].items()
                    if column not in read
                ]
                matrix.entries.append(Entry(who, [(subject, value)], there, unread))
        return matrix if matrix.entries else None
    return None


class _Way:
    """The sheet read with a line for each operator, be that a row or a column."""

    def __init__(self, sheet: Sheet, lines: Lines, is_turned: bool) -> None:
        self._sheet, self._lines, self._is_turned = sheet, lines, is_turned

    def matrix(self, subjects: Subjects) -> Matrix | None:
        if not (header := self._header(subjects)):
            return None
        heads = self._heads(header)
        rated = [place for place, c in self._lines[header].items() if subjects.named_by(c.text)]
        others = {place: cell for place, cell in heads.items() if place not in rated}
        if (names := self._names(header, others, rated[0])) is None:
            return None
        places = {cell: place for place, cell in others.items()}
        attendance_head = words.attendance_head(
            places, lambda head: (self._cell(n, places[head]) for n in self._lines if n > header)
        )
        attendance = attendance_head and places[attendance_head]
        read = {names, attendance, *rated}
        way = "across row" if self._is_turned else "down column"
        note = f"the operators {way} {names if self._is_turned else column_letters(names)}"
        is_labelled = names in heads and words.may_head_operators(heads[names].text)
        matrix = Matrix(self._sheet, note, attendance_head, is_labelled)
        matrix.rated = len(rated)
        matrix.unknown = [
            cell
            for place, cell in others.items()
            if place > names and place != attendance and not _tells_of_the_person(cell.text)
        ]
        unread_heads = (cell for place, cell in others.items() if place not in read)
        matrix.notes = unread_note(unread_heads, self._is_turned)
        for line in self._lines:
            name = self._cell(line, names)
            pairs = [(heads[place], self._cell(line, place)) for place in rated]
            is_in_table = line > header or (line < header and self._is_to_the_left(name, pairs))
            is_copied = self._is_turned and key_of(name.text) in subjects.columns
            if is_in_table and not is_copied and self._is_an_operator(line, name, pairs):
                there = self._cell(line, attendance) if attendance else None
                unread = [
                    (heads.get(place) or self._cell(header, place), cell)
                    for place, cell in self._lines[line].items()
                    if place not in read
                ]
                matrix.entries.append(Entry(name, pairs, there, unread))
        return matrix if matrix.entries else None

    def _header(self, subjects: Subjects) -> int | None:
        """The line that names what is rated. A title above it is too short to be that."""
        widest = max(map(len, self._lines.values()), default=0)
        counts = {
            line: sum(bool(subjects.named_by(cell.text)) for cell in cells.values())
            for line, cells in islice(self._lines.items(), _LINES_SEARCHED)
            if 2 * len(cells) >= widest
        }
        for line, cells in islice(self._lines.items(), _LINES_SEARCHED):
            for place in (p for p, cell in cells.items() if words.may_head_operators(cell.text)):
                # A second line of headings leaves the names' place blank.
                is_continued = not self._cell(line + 1, place).text
                near = [line, *[line + 1] * is_continued]
                best = max(near, key=lambda each: counts.get(each, 0))
                if counts.get(best):
                    return best
        fitting = [line for line, count in counts.items() if 3 * count >= len(self._lines[line])]
        if self._is_turned and (
            headed := [n for n in fitting if words.heads_tasks(self._first(n))]
        ):
            fitting = headed
        # A count of the rows looks like ids, but yields to names beside it.
        if fitting[1:] and words.is_serial(self._first(fitting[0])) and self._is_text(fitting[1]):
            return fitting[1]
        return next(iter(fitting), None)

    def _heads(self, header: int) -> dict[int, Cell]:
        """With those of the line before, where a heading is merged over both."""
        above = self._lines.get(header - 1, {})
        merged = {p: c for p, c in above.items() if len(above) > 1 and _is_a_side_heading(c.text)}
        return dict(sorted((merged | self._lines[header]).items()))

    def _names(self, header: int, heads: dict[int, Cell], first_rated: int) -> int | None:
        for is_it in words.heads_operators, words.may_head_operators:
            if labelled := [place for place, cell in heads.items() if is_it(cell.text)]:
                return labelled[0]
        below = [cells for line, cells in self._lines.items() if line > header or self._is_turned]
        filled = (p for p in range(1, first_rated) if 2 * sum(p in c for c in below) > len(below))
        counted = (
            p for p in filled if self._is_turned or not words.is_serial(self._cell(header, p).text)
        )
        return next(counted, None)

    def _is_to_the_left(self, name: Cell, pairs: list[tuple[Cell, Cell]]) -> bool:
        """Whether a column before that of the operations holds an operator's ratings."""
        texts = [value.text for _, value in pairs if value.text]
        is_named = self._is_turned and name.text and not words.is_serial(name.text)
        return bool(is_named and texts) and all(map(_RATING.fullmatch, texts))

    def _is_an_operator(self, line: int, name: Cell, pairs: list[tuple[Cell, Cell]]) -> bool:
        """Not a total, a remark, a repeated header, or more about the operations."""
        if is_figure(name.text) or is_total(name.text) or is_total(self._first(line)):
            return False
        is_a_heading = _tells_of_the_person(name.text)
        if is_a_heading and len(name.text) > 2 and not re.search(r"\d", name.text):
            return False
        is_rated = any(value.text for _, value in pairs)
        return is_rated or (bool(name.text) and len(name.text.split()) < 5)

    def _first(self, line: int) -> str:
        """The text that labels the line: a row's first, or a column's first under any title."""
        texts = [
            cell.text for cell in islice(self._lines[line].values(), 4 if self._is_turned else 1)
        ]
        return next((text for text in texts if words.is_serial(text)), texts[0])

    def _is_text(self, line: int) -> bool:
        cells = list(self._lines[line].values())
        return 2 * sum(bool(re.search(r"[^\W\d]{2}", cell.text)) for cell in cells) > len(cells)

    def _cell(self, line: int, place: int) -> Cell:
        return self._sheet.cell(place, line) if self._is_turned else self._sheet.cell(line, place)


def _heads_subjects(text: str) -> bool:
    return words.heads_tasks(text) or "machine" in heading(text).roles or words.heads(text, "skill")


def _is_a_side_heading(text: str) -> bool:
    return words.may_head_operators(text) or words.heads_attendance(text)


def _tells_of_the_person(text: str) -> bool:
    is_listed = any(words.heads(text, kind) for kind in ("about_a_person", "rating"))
    is_summary = is_total(text) or is_figure(text)
    return is_listed or is_summary or _is_a_side_heading(text) or bool(heading(text).roles)
