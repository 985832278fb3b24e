"""A table with a row for each task and model. The rows of one task are joined."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from rulelang.checks.wording import listed
from rulelang.findings import InputError, did_you_mean, in_words
from rulelang.names import name_key
from rulelang.text.syntax import Name
from taktline.io.readers.body import Row, row_name
from taktline.io.readers.columns import LISTS, Roles
from taktline.io.readers.layout import Column, Table, looks_numeric
from taktline.io.readers.model_columns import MERGED, dash_as_zero
from taktline.io.readers.model_names import Mix, model_named, names_a_model
from taktline.io.readers.names import plain_id
from taktline.io.readers.numbers import cell_fault, require_value
from taktline.io.readers.options import ReadOptions, Remarks
from taktline.io.readers.repeats import gathered
from taktline.io.readers.row_kinds import TASK, TOTAL
from taktline.io.readers.sheets import Cell, Unreadable
from taktline.io.readers.vocabulary import is_total, is_word, split_words

_MOST_GAPS = 30
_BETWEEN_MODELS = re.compile(r"\s*[,;/&]\s*")


def column_of_models(table: Table, given: Mapping[str, str]) -> Column | None:
    """The column that says which model each row is for."""
    if "model" in given:
        return next(iter(table.named(given["model"])), None)
    for column in table.columns:
        words = split_words(column.label).replace("_", " ").split()
        is_named = all(is_word(w, "model") or is_word(w, "model_fillers") for w in words)
        if is_named and names_a_model(" ".join(words)) and table.filled(column):
            return column
    return None


def models_in(table: Table, column: Column) -> list[str]:
    """The names in the column, each as it is first spelled."""
    texts = (cell.text for cell in table.filled(column) if cell.text != column.label)
    parts = (plain_id(part) for text in texts for part in _BETWEEN_MODELS.split(text))
    names: dict[str, str] = {}
    for part in parts:
        if re.search(r"\w", part) and not (is_word(part, "every_model") or is_total(part)):
            names.setdefault(name_key(part), part)
    return list(names.values())


def is_for_the_mix(table: Table, column: Column, mix: Mix) -> bool:
    """With one name throughout, and none of the mix, the column only says what the line makes."""
    names = models_in(table, column)
    return len(names) > 1 or any(model_named(name, mix) for name in names)


class ModelRows:
    """Joins the rows of each task to its first, which then has a time for each model."""

    def __init__(self, table: Table, roles: Roles, options: ReadOptions, remarks: Remarks) -> None:
        self._table, self._roles, self._remarks = table, roles, remarks
        self._mix, self._is_in_order = options.mix, options.in_order
        self._sheet, self._column = table.sheet, roles.all("model")[0]
        self._orders: dict[Name, list[tuple[Row, Cell]]] = defaultdict(list)
        """For each model, its tasks and the cells that name it, down the rows."""

    def joined(self, rows: list[Row], kinds: dict[int, str]) -> list[Row]:
        """The rows that are left. Totals are added to `kinds`, as each is that of one model."""
        left: list[Row] = []
        firsts: dict[str, Row] = {}
        key = ""
        for row in self._unmerged(rows):
            if self._is_total(row):
                kinds.setdefault(row.number, TOTAL)
            if kinds.get(row.number, TASK) != TASK or not self._is_entry(row):
                left.append(row)
                key = ""
                continue
            key = self._key(row) or key * self._may_carry_on(firsts.get(key), row)
            first = firsts.setdefault(key, row) if key else row
            if first is row:
                left.append(row)
            else:
                self._add_cells(first, row)
            with self._remarks.collecting():
                self._add_time(first, row)
        if faults := [each for each in self._remarks.findings if each.severity == "error"]:
            raise InputError(gathered(faults))
        if self._is_in_order:
            self._require_one_order()
        self._fill_gaps(list(firsts.values()))
        return left

    def _require_one_order(self) -> None:
        """With --in-order, the tasks follow each other as they first appear."""
        for model, tasks in self._orders.items():
            for (earlier, _), (later, cell) in pairwise(tasks):
                if later.number < earlier.number:
                    message = f"The rows of {model.text} give the tasks another order than above."
                    hint = "Keep each task's rows together, or add a column of predecessors."
                    raise cell_fault(self._sheet, cell, "ambiguous", message, hint)

    def _unmerged(self, rows: list[Row]) -> Iterator[Row]:
        """Under a merged id, a row with a model of its own is more than a further predecessor."""
        for row in rows:
            own = [
                more for more in row.more if self._sheet.cell(more.number, self._column.number).text
            ]
            row.more = [more for more in row.more if more not in own]
            yield from (row, *own)

    def _key(self, row: Row) -> str:
        ids = self._roles.one("task")
        text = plain_id(row.at(ids).text) if ids else row.at(self._roles.one("description")).text
        return name_key(" ".join(text.split()))

    def _may_carry_on(self, first: Row | None, row: Row) -> bool:
        """A task's id need stand only in its first row."""
        words = self._roles.one("description")
        return first is not None and row.at(words).text in ("", first.at(words).text)

    def _is_total(self, row: Row) -> bool:
        """`Total inspection` may be a task, but then it has a model."""
        labels = [row.at(c).text for c in self._roles.all("task", "description", "model")]
        labels = [label for label in labels if label and not model_named(label, self._mix)]
        if model_named(row.at(self._column).text, self._mix):
            return bool(labels) and is_word(labels[0], "total")
        return bool(labels) and is_total(labels[0]) and not self._is_for_all(row)

    def _is_for_all(self, row: Row) -> bool:
        return is_word(row.at(self._column).text, "every_model")

    def _is_entry(self, row: Row) -> bool:
        """Headings and repeated headers are left for the sorting of the rows."""
        if looks_numeric(row.at(self._roles.time)):
            return bool(self._key(row) or row.at(self._column).text)
        has_model = model_named(row.at(self._column).text, self._mix) or self._is_for_all(row)
        return bool(has_model) and len(row.cells) > 1

    def _models(self, row: Row) -> list[Name]:
        cell = row.at(self._column)
        require_value(self._sheet, cell)
        if model := model_named(cell.text, self._mix):
            return [model]
        if self._is_for_all(row):
            return list(self._mix)
        if not cell.text:
            hint = "Name its model, or write `all`."
            raise cell_fault(self._sheet, cell, "bad-value", "This row names no model.", hint)
        models = []
        for part in _BETWEEN_MODELS.split(cell.text):
            if not (model := model_named(part, self._mix)):
                names = [each.text for each in self._mix]
                message = f"`{part[:60]}` is not in the mix, which has {in_words(names)}."
                hint = (
                    f"{did_you_mean(part, names)}Correct the name, or add the model to the mix, "
                    "with a share of 0 if it is not built."
                )
                raise cell_fault(self._sheet, cell, "bad-value", message, hint)
            models.append(model)
        return list(dict.fromkeys(models))

    def _add_time(self, first: Row, row: Row) -> None:
        time = dash_as_zero(row.at(self._roles.time))
        if time.row != row.number and time not in first.model_times.values():
            time = time._replace(value=MERGED)
        if first is row and time.text:
            row.cells[self._roles.time.number] = time
        for model in self._models(row):
            if model in first.model_times:
                earlier = row_name(first.model_times[model].row, self._table)
                message = f"This task has a time for {model.text} already, in row {earlier}."
                hint = "Keep one, or correct the task or the model."
                raise cell_fault(self._sheet, row.at(self._column), "ambiguous", message, hint)
            first.model_times[model] = time
            self._orders[model].append((first, row.at(self._column)))

    def _add_cells(self, first: Row, row: Row) -> None:
        """Lists add up. Any other cell that differs is an error, once something reads it."""
        lists = self._roles.all(*LISTS)
        known = {(cell.column, cell.text) for cell in first.filled(lists)}
        new = {c.column: c for c in row.filled(lists) if (c.column, c.text) not in known}
        first.more += [Row(row.number, new), *row.more]
        own = {column.number for column in self._roles.all(*LISTS, "time", "model")}
        names = {column.number for column in self._roles.all("task", "description")}
        for number, cell in row.cells.items():
            if number not in own:
                earlier = first.cells.setdefault(number, cell)
                if number not in names and name_key(earlier.text) != name_key(cell.text):
                    cause = f"differs from {self._sheet.location(cell).cell}, of the same task"
                    mend = "Only the time may differ between models: make the two agree."
                    first.cells[number] = earlier._replace(value=Unreadable(cause, mend))

    def _fill_gaps(self, tasks: list[Row]) -> None:
        if missing := next((model for model in self._mix if not self._orders[model]), None):
            header = Cell(self._table.header_row or 1, self._column.number, self._column.label)
            hint = "Add its rows, or take it out of the mix."
            message = f"No row is for the model `{missing.text}`."
            raise cell_fault(self._sheet, header, "bad-value", message, hint)
        name = self._roles.one("task") or self._roles.one("description")
        gaps = [
            f"{listed(lacking, most=_MOST_GAPS)} in {model.text}"
            for model in self._mix
            if (lacking := [row.at(name).text for row in tasks if model not in row.model_times])
        ]
        for row in tasks:
            nothing = Cell(row.number, self._column.number, "0", 0.0)
            row.model_times = {model: row.model_times.get(model, nothing) for model in self._mix}
        self._remarks.notes.append(
            "The rows of one task are joined. It waits for its predecessors in any model."
        )
        if gaps:
            self._remarks.notes.append(f"These have no row, and so take 0: {'; '.join(gaps)}.")
