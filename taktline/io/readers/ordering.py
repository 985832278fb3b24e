"""The order of work: from columns, a matrix, a list of arcs, or the order of the rows."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from rulelang.findings import InputError, Location, in_words, refusal
from rulelang.text import syntax
from rulelang.text.decoding import decode
from taktline.io.files import read_bytes
from taktline.io.readers import arcs
from taktline.io.readers.body import Row
from taktline.io.readers.columns import BOUNDS, LINKS, Roles
from taktline.io.readers.dot import is_dot, read_dot
from taktline.io.readers.grid import is_workbook, read_grid
from taktline.io.readers.layout import Column, Table, find_table, sheet_named, shell_word
from taktline.io.readers.links import Links
from taktline.io.readers.names import Ids, mentions
from taktline.io.readers.numbers import cell_fault, require_value
from taktline.io.readers.options import ReadOptions, Remarks
from taktline.io.readers.sheets import Cell, Sheet
from taktline.io.readers.vocabulary import is_word

Named = list[tuple[Row, syntax.Name]]


@dataclass
class OrderReader:
    """The reader of a table's order of work."""

    table: Table
    roles: Roles
    tasks: Named
    options: ReadOptions
    remarks: Remarks

    def __post_init__(self) -> None:
        self.links = Links(Ids(name.text for _, name in self.tasks), self.remarks)
        self.files: list[str] = []
        self._sheet = self.table.sheet

    def read(self, sheets: Sequence[Sheet]) -> list[syntax.Statement]:
        is_stated = self._from_columns()
        is_stated |= self._from_own_sheet()
        is_stated |= self._from_other_sheets(sheets, is_stated)
        if is_stated and (self.options.in_order or self.options.any_order):
            option = "--in-order" if self.options.in_order else "--any-order"
            message = f"{option} has no effect, as the table gives its own precedence."
            aside = self._setting_aside(*LINKS, "flexibility", *BOUNDS)
            is_in_columns = aside and not self.options.precedence and not self.roles.arcs
            hint = f"Leave out {option}" + (
                f", or set the precedence aside with {aside}." if is_in_columns else "."
            )
            self.remarks.warn("unused-setting", message, hint, self.table.place(self.roles.time))
        elif not is_stated:
            self._from_row_order()
        self.remarks.notes += self.links.notes()
        return self.links.statements

    def _cells(self, row: Row, role: str) -> list[Cell]:
        return row.filled(self.roles.all(role))

    def _is_filled(self, *roles: str) -> bool:
        return any(self._cells(row, role) for role in roles for row, _ in self.tasks)

    def _setting_aside(self, *roles: str) -> str:
        return " ".join(f"--column {role}=none" for role in roles if self.roles.all(role))

    # ---- Columns of the table

    def _from_columns(self) -> bool:
        has_links, is_flexible = self._is_filled(*LINKS), self._is_filled("flexibility", *BOUNDS)
        if has_links and is_flexible:
            columns = self.roles.all(*LINKS)[:1] + self.roles.all("flexibility", *BOUNDS)[:1]
            message = f"Both {in_words(map(str, columns))} give an order of work."
            flexible, listed = (
                self._setting_aside("flexibility", *BOUNDS),
                self._setting_aside(*LINKS),
            )
            hint = f"Set one aside: {flexible}, or {listed}."
            raise refusal("ambiguous", message, hint, *map(self.table.place, columns))
        if is_flexible:
            self._flexibility()
        if has_links:
            self._refuse_counting_from_zero()
            self._successors(self._predecessors())
        return has_links or is_flexible

    def _predecessors(self) -> set[tuple[str, str]]:
        """Returns each pair of a task and one that its predecessors name."""
        pairs = set()
        for row, task in self.tasks:
            for cell in self._cells(row, "predecessors"):
                with self.remarks.collecting():
                    if condition := self.links.references.read(self._sheet, cell):
                        self.links.add(condition, task, self._sheet.location(cell))
                        nodes = syntax.walk(condition)
                        pairs |= {(n.text, task.text) for n in nodes if isinstance(n, syntax.Name)}
        return pairs

    def _successors(self, stated: set[tuple[str, str]]) -> None:
        for row, task in self.tasks:
            for cell in self._cells(row, "successors"):
                with self.remarks.collecting():
                    place = self._sheet.location(cell)
                    listed = self.links.tasks_in(self._sheet, cell)
                    later = [name for name in listed if (task.text, name.text) not in stated]
                    if not later:
                        continue
                    group = syntax.Group("and", tuple(later), place) if later[1:] else later[0]
                    self.links.add(task, group, place)
                    if stated:
                        message = f"The predecessors of {later[0].text} leave out {task.text}."
                        hint = "Both columns are obeyed. Correct the one that is wrong."
                        self.remarks.warn("columns-disagree", message, hint, place)

    def _refuse_counting_from_zero(self) -> None:
        """With no ids, `0` is either no task or the first one."""
        if self.roles.one("task"):
            return
        lists = [self._cells(row, "predecessors") for row, _ in self.tasks]
        zeros = [cell for cells in lists for cell in cells if "0" in mentions(cell.text)]
        has_other_none = any(not any(re.search(r"\d", c.text) for c in cells) for cells in lists)
        if zeros and has_other_none:
            message = "The table has no ids, so `0` may mean no task, or the first row."
            raise cell_fault(self._sheet, zeros[0], "ambiguous", message, "Add a column of ids.")

    def _flexibility(self) -> None:
        fixed: Named = []
        for row, task in self.tasks:
            with self.remarks.collecting():
                start, end = (row.at(self.roles.one(bound)) for bound in BOUNDS)
                after, before = (self.links.references.read(self._sheet, c) for c in (start, end))
                if not self._is_flexible(row, has_bounds=bool(after or before)):
                    fixed.append((row, task))
                elif after and before:
                    self.links.state(syntax.Between(task, after, before), after.location)
                elif after:
                    self.links.add(after, task, after.location)
                elif before:
                    self.links.add(task, before, before.location)
        self._chain(fixed, self.roles.one("flexibility"))
        self.links.statements.sort(key=lambda statement: statement.source.location.line)

    def _is_flexible(self, row: Row, has_bounds: bool) -> bool:
        cell = row.at(self.roles.one("flexibility"))
        require_value(self._sheet, cell)
        text = re.sub(r"(?<=^[01])[.,]0+$", "", cell.text)
        if not re.search(r"[^-\u2013\u2014]", text):
            return has_bounds
        if is_word(text, "yes"):
            return True
        if not is_word(text, "no"):
            message = f"`{text[:60]}` does not say whether the task is flexible."
            raise cell_fault(self._sheet, cell, "bad-value", message, "Write yes or no.")
        if has_bounds:
            message = "This task is not flexible, yet it has the bounds of a flexible one."
            raise cell_fault(self._sheet, cell, "ambiguous", message, "Write yes, or clear them.")
        return False

    def _chain(self, tasks: Named, column: Column | None = None) -> None:
        for (_, earlier), (row, later) in pairwise(tasks):
            place = self._sheet.location(row.at(column)) if column else later.location
            self.links.add(syntax.Name(earlier.text, place), later, place)

    # ---- Arcs and matrices

    def _from_own_sheet(self) -> bool:
        ids = self.roles.one("task")
        matrix = ids and arcs.find_matrix(self._sheet, self.links.ids, ids.number)
        beside = arcs.arcs_beside(self.table)
        if beside and self.roles.arcs:
            how = arcs.read_arc_columns(self._sheet, beside, self.links)
        elif matrix and matrix.corner.row == self.table.header_row and self._is_free(matrix):
            self.roles.taken |= set(matrix.columns)
            self.roles.arcs |= set(matrix.columns)
            how = arcs.read_matrix(self._sheet, matrix, self.links)
        else:
            return False
        self.remarks.notes.append(f"Precedence from beside the tasks: {how}.")
        return True

    def _is_free(self, matrix: arcs.Matrix) -> bool:
        return not set(matrix.columns) & {c.number for c in self.roles.all(*self.roles.columns)}

    def _from_other_sheets(self, sheets: Sequence[Sheet], is_stated: bool) -> bool:
        others = [sheet for sheet in sheets if sheet.name != self._sheet.name]
        if self.options.precedence is not None:
            name = os.fspath(self.options.precedence)
            if not (source := sheet_named(others, name) or self._from_file(name)):
                return True
        else:
            found = [s for s in self._with_arcs(others) if not find_table(s, {})]
            if found and (is_stated or self.options.in_order or self.options.any_order):
                message = f"The sheet `{found[0].name}` seems to hold precedence, and is not read."
                hint = f"To read it, give --precedence {shell_word(found[0].name or '')}."
                self.remarks.warn("sheet-passed-over", message, hint, _start(found[0]))
                return False
            if not found:
                return False
            first = shell_word(found[0].name or "")
            source = _the_only(found, f"Name the one to read, as in --precedence {first}.")
        self._refuse_arcs_from_zero(source)
        how = arcs.read_arcs(source, self.links)
        where = [f"sheet `{source.name}`"] * bool(source.name) + self.files
        self.remarks.notes.append(f"Precedence from {' of '.join(where)}: {how}.")
        return True

    def _with_arcs(self, sheets: Sequence[Sheet]) -> list[Sheet]:
        return [s for s in sheets if not s.hidden and arcs.holds_arcs(s, self.links.ids)]

    def _refuse_arcs_from_zero(self, sheet: Sheet) -> None:
        """With no ids, arcs that name `0` and not the last task may count the rows from 0."""
        if self.roles.one("task") or arcs.find_matrix(sheet, self.links.ids):
            return
        cells = [cell for row in sheet.rows.values() for cell in row.values()]
        zero = next((cell for cell in cells if "0" in mentions(cell.text)), None)
        if zero and not any(str(len(self.tasks)) in mentions(cell.text) for cell in cells):
            message = "The table has no ids, so `0` may mean no task, or the first row."
            hint = "Add a column of ids to the table of tasks."
            raise cell_fault(sheet, zero, "ambiguous", message, hint)

    def _from_file(self, name: str) -> Sheet | None:
        """The file's sheet of arcs. A graph has none, and is read here."""
        data = read_bytes(name)
        self.files.append(name)
        text, notes = ("", ()) if is_workbook(data) else decode(data, name, self.options.encoding)
        if is_dot(text):
            how = read_dot(text, name, self.links)
            self.remarks.notes += [*notes, f"Precedence from {name}: {how}."]
            return None
        grid = read_grid(data, name, self.options.encoding)
        self.remarks.notes += grid.notes
        shown = [sheet for sheet in grid.sheets if sheet.rows and not sheet.hidden]
        found = self._with_arcs(shown) or shown or list(grid.sheets[:1])
        return _the_only(found, "Copy the one that is meant to a file of its own.")

    # ---- No precedence at all

    def _from_row_order(self) -> None:
        if self.options.in_order:
            self._chain(self.tasks)
            self.remarks.notes.append("Each task follows the one in the row above (--in-order).")
        elif self.options.any_order:
            self.remarks.notes.append("The tasks may go in any order (--any-order).")
        elif not self.options.needs_order:
            self.remarks.notes.append("The operations stand in the order of the rows.")
        elif len(self.tasks) > 1 and (empty := self.roles.all(*LINKS)):
            message = f"{empty[0]} is empty, so the tasks may go in any order."
            hint = "Fill it in, or give --in-order if the rows stand in their order of work."
            self.remarks.warn("no-precedence", message, hint, self.table.place(empty[0]))
        elif len(self.tasks) > 1:
            self.remarks.findings += self._no_precedence().findings

    def _no_precedence(self) -> InputError:
        free = (c for c in self.table.columns[:50] if c.number not in self.roles.taken)
        likely = next((self.table.handle(c) for c in free if self._lists_tasks(c)), "HEADING")
        hint = (
            "Give --in-order if each row follows the one above, or --any-order if any order will "
            f"do. If it is stated, give --column {shell_word(f'predecessors={likely}')} "
            "or --precedence FILE. Where work travels in bundles and operators share operations, "
            "`taktline allocate` needs no order."
        )
        message = "The table does not say which tasks must come before which."
        return refusal("ambiguous", message, hint, self.table.place(self.table.columns[0]))

    def _lists_tasks(self, column: Column) -> bool:
        """Whether it names tasks, and none in the first row."""
        lists = [mentions(row.at(column).text) - {"0"} for row, _ in self.tasks[:50]]
        known = [any(map(self.links.ids.find, words)) for words in lists if words]
        return bool(known) and all(known) and not lists[0]


def may_run_on(column: Column, rows: list[Row]) -> bool:
    """Whether the next column may carry on its lists: it is empty wherever they are."""

    def names_any(cell: Cell | None) -> bool:
        return bool(cell and mentions(cell.text) - {"0"})

    beside = (row for row in rows if names_any(row.cells.get(column.number + 1)))
    return all(names_any(row.at(column)) for row in beside)


def _start(sheet: Sheet) -> Location:
    first = next((cell for row in sheet.rows.values() for cell in row.values()), Cell(1, 1))
    return sheet.location(first)


def _the_only(sheets: list[Sheet], hint: str) -> Sheet:
    if len(sheets) > 1:
        names = in_words(f"`{sheet.name}`" for sheet in sheets[:20])
        message = f"Several sheets may hold the precedence: {names}."
        raise refusal("ambiguous", message, hint, *map(_start, sheets[:20]))
    return sheets[0]
