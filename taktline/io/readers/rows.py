"""Tells the rows of tasks from headings, totals and footnotes. No work is dropped in silence."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from itertools import takewhile

from rulelang import limits
from rulelang.findings import error
from rulelang.units import shown
from taktline.io.readers.body import Row, row_list
from taktline.io.readers.columns import Roles
from taktline.io.readers.layout import Table, looks_numeric
from taktline.io.readers.names import is_code
from taktline.io.readers.options import Remarks
from taktline.io.readers.row_kinds import TASK, TOTAL, row_option
from taktline.io.readers.section_sums import Evidence, Suspects, suspected_sums
from taktline.io.readers.sheets import Cell
from taktline.io.readers.traits import Sums, Traits, is_about, linked_in_columns
from taktline.io.readers.vocabulary import heading, is_figure, is_word, key_of

_LONGEST_SECTION = 1_000
_PERCENT = re.compile(r"(\d{1,3}(?:[.,]\d{1,3})?) ?%|% ?(\d{1,3}(?:[.,]\d{1,3})?)")
# Any other kind of row is passed over, and its name is shown in the notes.
_FAULT, _OTHER_TABLE, _HEADER = "fault", "another table", "repeated header"


def refuse_too_many(table: Table, roles: Roles) -> None:
    """Before the slower sorting, where no number of totals could make up the difference."""
    timed = [cell for cell in table.filled(roles.time) if looks_numeric(cell)]
    if len(timed) > limits.MAX_TASKS:
        ids = [cell for column in roles.all("task") for cell in table.filled(column)]
        codes = sum(is_code(cell.text) for cell in ids)
        if codes > limits.MAX_TASKS or len(timed) > 2 * limits.MAX_TASKS:
            raise limits.too_many_tasks(table.sheet.location(timed[limits.MAX_TASKS]))


def task_rows(
    table: Table,
    roles: Roles,
    rows: list[Row],
    given: Mapping[int, str],
    in_precedence: Callable[[list[Row]], set[int]],
    remarks: Remarks,
) -> list[Row]:
    """`given` has the kinds that `--row` names. `in_precedence` picks the rows that have arcs."""
    own = Remarks()
    sorter = _Sorter(table, roles, rows, given, own)
    tasks = sorter.tasks()
    known = {number for number, kind in given.items() if kind == TASK}
    known |= linked_in_columns(tasks, roles)
    suspects = partial(suspected_sums, tasks, sorter.amounts, roles, excess=sorter.excess)
    # Arcs that stand elsewhere are read ahead only where they could clear a row.
    sums = suspects(known) and suspects(known | in_precedence(tasks))
    if sums and sums.evidence == Evidence.SURE:
        given = {**given, **dict.fromkeys(sums.rows, "sum of a section")}
        return task_rows(table, roles, rows, given, in_precedence, remarks)
    if sums:
        sorter.doubt(sums)
    remarks.findings += own.findings
    remarks.notes += own.notes
    return tasks


class _Sorter:
    """The pass that tells rows of tasks from the other rows."""

    def __init__(
        self,
        table: Table,
        roles: Roles,
        rows: list[Row],
        given: Mapping[int, str],
        remarks: Remarks,
    ) -> None:
        self._table, self._roles, self._rows, self._remarks = table, roles, rows, remarks
        self._given = given
        self._id, self._time = roles.one("task"), roles.time
        self._name = self._id or roles.one("description")
        self._traits, self._sums = Traits(roles, rows), Sums(table, roles, rows)
        self.amounts = self._sums.amounts
        self._banners = {a.top for a in table.sheet.merged if a.left < self._time.number <= a.right}
        self._last_total = max((r.number for r in rows if self._traits.total_label(r)), default=0)
        self._numeric = {c.number for c in table.columns if table.is_mostly_numeric(c)}
        self._total_seen = self._is_closed = False
        self._figure_row, self._last_sum = 0, Fraction(0)
        self._tasks: list[Row] = []

    def tasks(self) -> list[Row]:
        above = [row for row in self._table.sheet.rows if row < self._table.header_row]
        passed = defaultdict(list, {"above the header": above} if above else {})
        for index, row in enumerate(self._rows):
            kind = self._kind(row, index)
            if kind == _OTHER_TABLE:
                passed[kind] = [later.number for later in self._rows[index:]]
                break
            if kind == TASK:
                self._tasks.append(row)
                self._sums.add(row)
            elif kind == _FAULT:
                self._sums.is_complete = False
                self._remarks.stop_if_overwhelmed()
            else:
                passed[kind].append(row.number)
                if kind != _HEADER:
                    self._sums.start_section()
        if passed:
            listed = "; ".join(
                f"{row_list(rows, self._table)} ({kind})" for kind, rows in passed.items()
            )
            self._remarks.notes.append(f"Passed over: {listed}.")
        return self._tasks

    def _kind(self, row: Row, index: int) -> str:
        time, given = row.at(self._time), self._given.get(row.number)
        if given and given != TASK:
            return given
        if not looks_numeric(time) and (header := self._header_kind(row)):
            return header
        if time.text and time.row != row.number:
            hint = "Unmerge it, and give each task its own time."
            return self._fault(time, "ambiguous", "This time is merged over several tasks.", hint)
        if given and self._may_be_named(row):
            return TASK
        if total := self._total_kind(row):
            return total
        if allowance := self._allowance_kind(row):
            return allowance
        if self._traits.is_surely_a_task(row) and time.text and row.at(self._name).text:
            return TASK
        if footer := self._footer_kind(row):
            return footer
        return self._timed_kind(row, index) if looks_numeric(time) else self._untimed_kind(row)

    def _timed_kind(self, row: Row, index: int) -> str:
        is_linked = bool(self._traits.links(row))
        is_nameless = self._name and not row.at(self._name).text and (self._id or not is_linked)
        if not is_nameless and not self._traits.is_unlike_the_tasks(row):
            return TASK
        below = self._rows[index + 1 : index + _LONGEST_SECTION]
        section = takewhile(self._traits.is_surely_a_task, below)
        is_sum = not is_linked and (self._sums.sums_above(row, 2) or self._sums.sums(row, section))
        if not is_nameless:
            return self._task_or_total(row) if is_sum else TASK
        if is_sum:
            return TOTAL
        total = row_option(TOTAL, [row.number], self._table)
        name = "an id" if self._id else "a name"
        hint = f"Give it {name}. If it is a sum, give {total} or delete it."
        return self._fault(
            row.at(self._time), "bad-value", "This row has a time but no task.", hint
        )

    # ---- Totals

    def _total_kind(self, row: Row) -> str | None:
        traits = self._traits
        if not (label := traits.total_label(row)):
            return None
        is_plain, is_linked = is_word(label, "total"), bool(traits.links(row))
        is_sum = self._sums.sums_above(row, 1)
        if traits.has_id(row) and row.at(self._id).text != label:
            if is_linked or not is_plain:
                return None
            if not is_sum:
                return self._task_or_total(row)
        elif not is_sum and row.number in self._sums.amounts:
            if is_linked and not is_plain:
                return None
            if not (is_plain or traits.has_codes or self._total_seen):
                return self._task_or_total(row)
            self._warn_of_wrong_total(row)
        self._total_seen = True
        self._last_sum = self.amounts.get(row.number, Fraction(0))
        self._is_closed = is_plain and row.number == self._last_total
        return TOTAL

    def _allowance_kind(self, row: Row) -> str | None:
        """`Fatigue 15%` is no task if its time is just that share of the times above it."""
        label = next((cell for cell in self._traits.labels(row) if "%" in cell.text), None)
        found = label and _PERCENT.search(label.text)
        if not label or not found or self._traits.links(row):
            return None
        written = found[1] or found[2]
        percent = Fraction(written.replace(",", "."))
        if not self._sums.is_share(row, percent):
            return None
        total, task = self._mends(row)
        message = f"This time is {written}% of those above it, so it may be an allowance."
        hint = (
            f"If so, {total}, and put the allowance into each time or into the efficiency. "
            f"For a task, {task}."
        )
        return self._fault(label, "ambiguous", message, hint)

    @property
    def excess(self) -> Fraction:
        return self._sums.whole - self._last_sum if self._last_sum else Fraction(0)

    def doubt(self, sums: Suspects) -> None:
        """Ask about rows that are filled in like tasks but seem to be sums, or warn of them."""
        table, numbers = self._table, set(sums.rows)
        cells = [row.at(self._time) for row in self._tasks if row.number in numbers]
        message = (
            f"The time in {row_list(sums.rows, table)} seems to be the sum of other tasks' times."
        )
        total, task = (row_option(kind, sums.rows, table) for kind in (TOTAL, TASK))
        hint = f"For a sum, give {total} or delete it. For a task, give {task}."
        places = tuple(map(table.sheet.location, cells))
        # A total that counts the row speaks for a task.
        is_counted = len(numbers) == 1 and is_about(self._last_sum, self._sums.whole)
        if sums.evidence == Evidence.STRONG and not (is_counted or self._is_converted(numbers)):
            self._remarks.findings.append(error("ambiguous", message, hint, *places))
        elif sums.evidence == Evidence.STRONG or not is_counted:
            self._remarks.warn("odd-time", message, f"It is read as a task. {hint}", *places)

    def _is_converted(self, numbers: set[int]) -> bool:
        """Whether the table and these rows are as `convert` writes them, which adds no sums."""
        links = self._roles.one("predecessors")
        labels = [key_of(column.label) for column in (self._id, links) if column]
        if labels != ["task", "predecessors"]:
            return False
        return all(
            row.at(links).text == "\N{EM DASH}" if row.number in numbers else row.at(links).text
            for row in self._tasks
        )

    def _task_or_total(self, row: Row) -> str:
        message = "This row may be a task, or a figure worked out from the others."
        total, task = self._mends(row)
        hint = f"For a sum or a figure, {total} or delete it. For a task, {task}."
        return self._fault(self._traits.labels(row)[0], "ambiguous", message, hint)

    def _mends(self, row: Row) -> tuple[str, str]:
        """How to say that the row is no task, and how to say that it is one."""
        total, task = (row_option(kind, [row.number], self._table) for kind in (TOTAL, TASK))
        return f"give {total}", f"give {task}" if self._may_be_named(row) else "give it an id"

    def _may_be_named(self, row: Row) -> bool:
        return not self._id or bool(row.at(self._id).text)

    def _warn_of_wrong_total(self, row: Row) -> None:
        if self._sums.is_complete:
            is_subtotal = row.number < self._last_total and self._sums.section
            work = self._sums.section if is_subtotal else self._sums.whole
            message = f"This total is not the sum of the times above it, which is {shown(work)}."
            hint = "See whether a task is missing, or the total is out of date."
            self._warn(row.at(self._time), "wrong-total", message, hint)

    # ---- Rows that are no task

    def _header_kind(self, row: Row) -> str | None:
        if self._traits.has_id(row) or any(map(looks_numeric, row.cells.values())):
            return None
        time = row.at(self._time)
        if heading(time.text).unit not in (None, self._time.heading.unit):
            hint = "Give the whole column one unit, or write it in each cell, as in `45 s`."
            return self._fault(time, "ambiguous", "The unit of the times changes here.", hint)
        known = [cell for cell in row.cells.values() if heading(cell.text).roles]
        if self._heads_a_count_of_machines(row):
            return _OTHER_TABLE
        if len(known) < 2:
            return None
        labels = {column.number: key_of(column.label) for column in self._table.columns}
        if all(labels.get(cell.column, "").startswith(key_of(cell.text)) for cell in known):
            return _HEADER
        has_times = any("time" in heading(cell.text).roles for cell in known)
        if has_times or not row.number > self._traits.last_sure > 0:
            hint = "Keep one table of tasks to a sheet, and any list of arcs on a sheet of its own."
            self._fault(known[0], "ambiguous", "A second table starts here.", hint)
        return _OTHER_TABLE

    def _heads_a_count_of_machines(self, row: Row) -> bool:
        texts = [cell.text for cell in row.cells.values()]
        roles = {role for text in texts for role in heading(text).roles}
        is_count = "machine" in roles and any(is_word(text, "count") for text in texts)
        labels = {column.number: key_of(column.label) for column in self._table.columns}
        is_repeat = all(
            labels.get(cell.column) == key_of(cell.text)
            for cell in row.cells.values()
            if is_word(cell.text, "count")
        )
        return is_count and not is_repeat and not roles & {"task", "description"}

    def _footer_kind(self, row: Row) -> str | None:
        """`Operators 12` under the table must not become a task of 12 minutes."""
        traits = self._traits
        if row.number < traits.last_sure or traits.is_surely_a_task(row) or not self._tasks:
            return None
        label, is_unlike = traits.labels(row)[0], traits.is_unlike_the_tasks(row)
        has_time = row.number in self._sums.amounts
        if is_figure(label.text):
            # Straight under the tasks, `Output` may as well be one of them.
            is_attached = self._tasks[-1].number == row.number - 1 and has_time and not is_unlike
            if is_attached and not self._sums.sums_above(row, 2):
                return self._task_or_total(row)
            self._figure_row = row.number
            return "under the table"
        if self._total_seen and is_unlike and row.number > self._last_total:
            if has_time:
                message = "This row stands under the total, and is not read as a task."
                hint = "If it is one, move it above the total and fill it in like the others."
                self._warn(label, "row-passed-over", message, hint)
            return "under the table"
        name = row.at(self._name).text
        is_set_off = row.number - 1 not in self._table.sheet.rows or (
            traits.has_codes and " " in name
        )
        if self._figure_row == row.number - 1 and has_time:
            return self._task_or_total(row)
        if has_time and name and (self._is_closed or (is_unlike and is_set_off)):
            return self._task_or_total(row)
        return None

    def _untimed_kind(self, row: Row) -> str:
        traits, name = self._traits, row.at(self._name)
        is_alone, is_last = len(row.cells) == 1, row.number > traits.last_sure
        if row.number in self._banners:
            return "heading"
        if traits.has_id(row) and is_alone and is_last and self._roles.one("description"):
            return "only a number"
        links = [cell for cell in traits.links(row) if not (is_alone and traits.is_remark(cell))]
        is_named_in_words = bool(name.text) and not traits.has_codes
        if name.text and traits.is_surely_a_task(row):
            return TASK
        if (is_named_in_words or not self._name) and row.at(self._time).text:
            return TASK
        if not self._name and self._is_like_the_timed(row):
            return TASK
        if links:
            hint = "Put them in the row of their task, or delete them."
            return self._fault(
                links[0], "bad-value", "This row has predecessors but no task.", hint
            )
        if is_named_in_words and not self._is_closed:
            message = f"`{name.text[:60]}` has no time, and is taken for a heading."
            self._warn(name, "row-passed-over", message, "If it is a task, add its time.")
        return "no time" if is_last else "heading"

    def _is_like_the_timed(self, row: Row) -> bool:
        """With no column of names, only its numbers tell a task with no time from a heading."""
        return any(
            looks_numeric(cell) and cell.column in self._numeric
            for cell in row.cells.values()
            if not re.search(r"[^\W\d]", cell.text)
        )

    def _fault(self, cell: Cell, code: str, message: str, hint: str) -> str:
        self._remarks.findings.append(error(code, message, hint, self._table.sheet.location(cell)))
        return _FAULT

    def _warn(self, cell: Cell, code: str, message: str, hint: str) -> None:
        self._remarks.warn(code, message, hint, self._table.sheet.location(cell))
