"""Tells the rows of tasks from headings, totals and footnotes. No work is dropped in silence."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from rulelang import limits
from rulelang.findings import Finding, InputError, Severity, in_words
from rulelang.units import SECONDS, shown
from taktline.readers.columns import BOUNDS, LINKS, Roles
from taktline.readers.layout import Column, Table, looks_numeric
from taktline.readers.names import is_code
from taktline.readers.numbers import Numbers
from taktline.readers.options import Remarks
from taktline.readers.sheets import MAX_CELLS, Cell
from taktline.readers.vocabulary import before_brackets, heading, is_word, key_of, keys_of, words_of

_ROWS_NAMED = 6


@dataclass
class Row:
    number: int
    cells: dict[int, Cell]
    """With the cells that a merge from above reaches into."""
    more: list["Row"] = field(default_factory=list)
    """The rows under it that share its merged id."""

    def at(self, column: Column | None) -> Cell:
        number = column.number if column else 1
        return (self.cells.get(number) if column else None) or Cell(self.number, number)


def task_rows(table: Table, roles: Roles, beside: set[int], remarks: Remarks) -> list[Row]:
    """`beside` are columns whose cells have nothing to do with the row that they stand in."""
    timed = [cell for cell in table.filled(roles.time) if looks_numeric(cell)]
    ids = [cell for column in roles.all("task") for cell in table.filled(column)]
    # Refuse before the slower sorting, where no number of totals could make up the difference.
    codes = sum(is_code(cell.text) for cell in ids) if len(timed) > limits.MAX_TASKS else 0
    if codes > limits.MAX_TASKS or len(timed) > 2 * limits.MAX_TASKS:
        raise limits.too_many_tasks(table.sheet.location(timed[limits.MAX_TASKS]))
    sorter = _Sorter(table, roles, _rows(table, roles, beside), remarks)
    tasks = sorter.tasks()
    if len(tasks) > limits.MAX_TASKS:
        raise limits.too_many_tasks(table.sheet.location(tasks[limits.MAX_TASKS].at(roles.time)))
    return tasks


def row_list(numbers: list[int]) -> str:
    """`row 3`, or `rows 3-5 and 9`."""
    runs = [[n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])]
    spans = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    if len(spans) > 2 * _ROWS_NAMED:
        spans[2 * _ROWS_NAMED :] = [f"{len(spans) - 2 * _ROWS_NAMED} more"]
    return f"row{'s' * (len(numbers) > 1)} {in_words(spans)}"


def _rows(table: Table, roles: Roles, beside: set[int]) -> list[Row]:
    sheet, body = table.sheet, table.body
    rows = {r: Row(r, {n: c for n, c in sheet.rows[r].items() if n not in beside}) for r in body}
    key = roles.one("task") or roles.one("description")
    room = MAX_CELLS
    for area in sheet.merged:
        origin = sheet.cell(area.top, area.left)
        if area.top not in rows or not origin.text or area.left in beside:
            continue
        under = body[bisect_right(body, area.top) : bisect_left(body, area.bottom + 1)]
        if (room := room - len(under)) < 0:
            raise sheet.too_large(origin)
        for number in under:
            if key and area.left == key.number and not sheet.cell(number, roles.time.number).text:
                rows[area.top].more.append(rows[number])
            elif not key or area.left != key.number or not roles.one("task"):
                rows[number].cells[area.left] = origin
    continued = {more.number for row in rows.values() for more in row.more}
    drawn = {r for r, row in rows.items() if all(_is_rule(c.text) for c in row.cells.values())}
    left_out = continued | drawn
    return [row for row in rows.values() if row.number not in left_out]


class _Sorter:
    def __init__(self, table: Table, roles: Roles, rows: list[Row], remarks: Remarks) -> None:
        self._table, self._roles, self._rows, self._remarks = table, roles, rows, remarks
        self._id, self._time = roles.one("task"), roles.time
        self._passed: dict[str, list[int]] = defaultdict(list)
        self._banners = {a.top for a in table.sheet.merged if a.left < self._time.number <= a.right}
        timed = [row for row in rows if looks_numeric(row.at(self._time))]
        ids = [row.at(self._id).text for row in timed if not self._total_label(row)]
        ids = [text for text in ids if text]
        codes = [text for text in ids if is_code(text)]
        self._has_codes = 2 * len(codes) > len(ids)
        self._shapes = {_shape(text) for text in ids if re.search(r"\d", text) or is_code(text)}
        machine = roles.one("machine")
        self._has_machines = 2 * sum(bool(row.at(machine).text) for row in timed) > len(timed)
        numbers = Numbers(table.sheet, [r.at(self._time) for r in timed], self._time.heading.unit)
        self._amounts: dict[int, Fraction] = {}
        for row in timed:
            with suppress(InputError):
                time = numbers.time(row.at(self._time))
                unit = SECONDS.get(self._time.heading.unit or "s", 1)
                self._amounts[row.number] = time.amount * (
                    SECONDS[time.unit] / unit if time.unit else 1
                )
        self._is_summable = len(self._amounts) == len(timed)
        self._tasks: list[Row] = []
        self._sums = [Fraction(0)]
        self._section_starts = [0]
        self._total_seen = False
        sure = [row.number for row in timed if self._is_surely_a_task(row)]
        self._last_sure = max(sure, default=0)

    def tasks(self) -> list[Row]:
        for index, row in enumerate(self._rows):
            kind = self._kind(row, index)
            if kind == "another table":
                self._passed[kind] += [later.number for later in self._rows[index:]]
                break
            if kind == "task":
                self._tasks.append(row)
                self._sums.append(self._sums[-1] + self._amounts.get(row.number, 0))
            elif kind != "fault":
                self._passed[kind].append(row.number)
                if kind != "repeated header" and self._section_starts[-1] < len(self._tasks):
                    self._section_starts.append(len(self._tasks))
        above = [row for row in self._table.sheet.rows if row < self._table.header_row]
        passed = ({"above the header": above} if above else {}) | self._passed
        if passed:
            listed = "; ".join(f"{row_list(rows)} ({kind})" for kind, rows in passed.items())
            self._remarks.notes.append(f"Passed over: {listed}.")
        return self._tasks

    def _kind(self, row: Row, index: int) -> str:
        time = row.at(self._time)
        if not looks_numeric(time) and (header := self._header_kind(row)):
            return header
        if time.text and time.row != row.number:
            hint = "Unmerge it, and give each task its own time."
            return self._fault(time, "ambiguous", "This time is merged over several tasks.", hint)
        if total := self._total_kind(row):
            return total
        if self._is_footer(row):
            return "under the table"
        if not time.text or not (looks_numeric(time) or self._is_surely_a_task(row)):
            return self._untimed_kind(row)
        is_nameless = not row.at(self._id or self._roles.one("description")).text
        is_nameless &= bool(self._id or self._roles.one("description")) and (
            bool(self._id) or not self._is_linked(row)
        )
        if is_nameless or self._is_unlike_the_tasks(row):
            is_sum = not self._is_linked(row) and (self._sums_above(row) or self._sums_below(index))
            if is_nameless and is_sum:
                return "total"
            if is_nameless:
                hint = "Give it an id or a name; write `Total` if it is a sum; or delete the row."
                return self._fault(time, "bad-value", "This row has a time but no task.", hint)
            if is_sum:
                return self._task_or_total(row)
        return "task"

    # ---- What a row has

    def _is_linked(self, row: Row) -> bool:
        columns = self._roles.all(*LINKS, *BOUNDS, "flexibility")
        cells = [row.at(column) for column in columns]
        return any(c.text and c.row == row.number and not _is_total(c.text) for c in cells)

    def _has_id(self, row: Row) -> bool:
        text = row.at(self._id).text
        return bool(text) and _shape(text) in self._shapes

    def _is_surely_a_task(self, row: Row) -> bool:
        has_machine = bool(row.at(self._roles.one("machine")).text)
        if self._has_codes:
            return self._has_id(row) or (self._is_linked(row) and bool(row.at(self._id).text))
        return not self._total_label(row) and (
            self._has_id(row) or self._is_linked(row) or has_machine
        )

    def _is_unlike_the_tasks(self, row: Row) -> bool:
        return (self._has_codes or self._has_machines) and not self._is_surely_a_task(row)

    def _labels(self, row: Row) -> list[Cell]:
        """The cells that may say what the row is: its names, or else all its words."""
        names = [row.at(column) for column in self._roles.all("task", "description")]
        return [cell for cell in names if cell.text] or list(row.cells.values())[:10]

    def _total_label(self, row: Row) -> str:
        return next((cell.text for cell in self._labels(row) if _is_total(cell.text)), "")

    # ---- Totals

    def _total_kind(self, row: Row) -> str | None:
        label = self._total_label(row)
        if not label:
            return None
        is_plain, is_sum = is_word(label, "total"), self._sums_above(row)
        has_own_id = self._has_id(row) and row.at(self._id).text != label
        is_named_in_words = not self._has_codes and not is_plain
        if has_own_id and not (is_plain and is_sum and not self._is_linked(row)):
            return self._task_or_total(row) if is_plain and not self._is_linked(row) else None
        if not is_sum and row.number in self._amounts:
            if self._is_linked(row) and not is_plain:
                return None
            if is_named_in_words and not self._total_seen:
                return self._task_or_total(row)
            self._warn_of_wrong_total(row, is_plain)
        self._total_seen = True
        return "total"

    def _sums_above(self, row: Row) -> bool:
        count = len(self._tasks)
        starts = {0, *self._section_starts[-20:]}
        least = 1 if self._total_label(row) else 2
        return any(
            self._is_sum(row, self._sums[-1] - self._sums[start])
            for start in starts
            if count - start >= least
        )

    def _sums_below(self, index: int) -> bool:
        """Whether it heads a section and carries the section's time."""
        section = []
        for row in self._rows[index + 1 : index + 1000]:
            if not self._is_surely_a_task(row):
                break
            section.append(self._amounts.get(row.number, Fraction(0)))
        return len(section) > 1 and self._is_sum(self._rows[index], sum(section, Fraction(0)))

    def _is_sum(self, row: Row, total: Fraction) -> bool:
        """To within the rounding of the figures that a sheet shows."""
        amount = self._amounts.get(row.number)
        return bool(amount) and abs((amount or 0) - total) <= total / 200

    def _task_or_total(self, row: Row) -> str:
        message = "This row may be a task, or the sum of others."
        hint = (
            "For a sum, delete the row or leave only `Total` and the time in it. "
            "For a task, give it an id and its predecessors, or a dash for none."
        )
        return self._fault(self._labels(row)[0], "ambiguous", message, hint)

    def _warn_of_wrong_total(self, row: Row, is_plain: bool) -> None:
        if self._is_summable and (is_plain or not self._total_seen):
            section = self._sums[-1] - self._sums[self._section_starts[-1]]
            work = section if row.number < self._last_sure and section else self._sums[-1]
            message = f"This total is not the sum of the times above it, which is {shown(work)}."
            hint = "See whether a task is missing, or the total is out of date."
            self._report(row.at(self._time), "wrong-total", "warning", message, hint)

    # ---- Rows that are no task

    def _header_kind(self, row: Row) -> str | None:
        if self._has_id(row) or any(map(looks_numeric, row.cells.values())):
            return None
        labels = {c.number: key_of(c.label) for c in self._table.columns}
        known = [cell for cell in row.cells.values() if heading(cell.text).roles]
        same = [c for c in known if labels.get(c.column, "").startswith(key_of(c.text))]
        time = row.at(self._time)
        if heading(time.text).unit not in (None, self._time.heading.unit):
            hint = "Give the whole column one unit, or write it in each cell, as in `45 s`."
            return self._fault(time, "ambiguous", "The unit of the times changes here.", hint)
        if len(known) < 2:
            return None
        if same == known:
            return "repeated header"
        if row.number > self._last_sure > 0 and not any(
            "time" in heading(c.text).roles for c in known
        ):
            return "another table"
        hint = "Keep one table of tasks to a sheet, and any list of arcs on a sheet of its own."
        self._fault(known[0], "ambiguous", "A second table starts here.", hint)
        return "another table"

    def _is_footer(self, row: Row) -> bool:
        if row.number < self._last_sure or self._is_surely_a_task(row) or not self._tasks:
            return False
        label = self._labels(row)[0]
        if is_word(before_brackets(label.text), "summary"):
            return True
        if not (self._total_seen and (self._has_codes or self._has_machines)):
            return False
        if row.number in self._amounts:
            message = "This row stands under the total, and is not read as a task."
            hint = "If it is one, move it above the total and fill it in like the others."
            self._report(label, "row-passed-over", "warning", message, hint)
        return True

    def _untimed_kind(self, row: Row) -> str:
        name = row.at(self._id or self._roles.one("description"))
        is_spare = len(row.cells) == 1 and row.number > self._last_sure
        if row.number in self._banners:
            return "heading"
        if self._has_id(row) and is_spare and self._roles.one("description"):
            return "only a number"
        if name.text and self._is_surely_a_task(row):
            return "task"
        if self._is_linked(row):
            hint = "Put them in the row of their task, or delete them."
            cell = next(
                row.at(c) for c in self._roles.all(*LINKS, *BOUNDS, "flexibility") if row.at(c).text
            )
            return self._fault(cell, "bad-value", "This row has predecessors but no task.", hint)
        if name.text and not self._has_codes:
            message = f"`{name.text[:60]}` has no time, and is taken for a heading."
            self._report(
                name, "row-passed-over", "warning", message, "If it is a task, add its time."
            )
        return "heading" if row.number < self._last_sure else "no time"

    def _fault(self, cell: Cell, code: str, message: str, hint: str) -> str:
        self._report(cell, code, "error", message, hint)
        return "fault"

    def _report(self, cell: Cell, code: str, severity: Severity, message: str, hint: str) -> None:
        place = (self._table.sheet.location(cell),)
        self._remarks.findings.append(Finding(code, severity, message, hint, locations=place))


def _shape(text: str) -> str:
    """The same for ids of one pattern: `9` for any number, `A` for a letter or two."""
    if len(text) <= 2 and text.isalpha():
        return "A"
    return re.sub(r"\d[\d.,]*[a-z]?", "9", text.casefold())


def _is_rule(text: str) -> bool:
    """A line drawn with characters."""
    return bool(re.fullmatch(r"[-=_:+ ]{3,}", text))


@lru_cache(maxsize=256)
def _is_total(text: str) -> bool:
    """Whether it starts or ends with a word for a total. Chinese and Korean need no space."""
    words = words_of(before_brackets(text[:80]))
    ends = [*words[:1], "".join(words[:2]), *words[-1:], text[:2], text[-2:]]
    return not keys_of("total").isdisjoint(ends)
