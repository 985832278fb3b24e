"""Reads each task's row: its id, time, description and attributes, and the unit of the times."""

import datetime
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from statistics import median

from rulelang.findings import Finding, InputError, Source, refusal
from rulelang.names import ORDER_WORDS, name_key
from rulelang.sides import SIDE_NAMES, side_named
from rulelang.text import syntax
from rulelang.text.printer import body_text
from rulelang.units import SECONDS, rounded, shown
from taktline.io.readers.body import Row
from taktline.io.readers.columns import BOUNDS, LINKS, Roles
from taktline.io.readers.layout import Column, Table
from taktline.io.readers.numbers import Numbers, cell_fault, require_value
from taktline.io.readers.options import Remarks
from taktline.io.readers.sheets import Cell
from taktline.io.readers.side_column import side_in
from taktline.io.readers.title_block import pace_note, unit_above
from taktline.io.readers.vocabulary import before_brackets, is_word, unit_word

_NO_VALUE = re.compile(r"[-\u2013\u2014]*|n/a|nan", re.IGNORECASE)
_DITTO_MARKS = re.compile(r"[- ]*(?:[\"“”„″〃]|''|,,)[- ]*")
# In a rule file, text after these words means something else.
_NO_LABELS = ("machine", "line", "sd", *ORDER_WORDS)
_TIME_OR_NONE = "Write its time; or 0 or a dash, if the model does without the task."
_WHOLE = re.compile(r"(\d+)[.,]0+")


class TaskReader:
    """The reader of the tasks' own cells."""

    def __init__(self, table: Table, roles: Roles, rows: list[Row], remarks: Remarks) -> None:
        self._table, self._roles, self._rows, self._remarks = table, roles, rows, remarks
        self._sheet = table.sheet
        self._columns = {column.number: column for column in table.columns}
        self._numbers: dict[str | None, Numbers] = {}
        self.named = list(zip(rows, self._names(), strict=True))
        self.unit: str | None = None
        self.unit_column = self._find_unit_column()
        self.unreadable: list[str] = []
        self.attributes: list[Column] = []
        self.unread_attributes: list[tuple[str, Finding]] = []
        self.unread_labels: list[tuple[str, Finding]] = []

    def statements(self) -> list[syntax.Statement]:
        """The unit, if the table gives one, and the tasks."""
        stated = self._stated_unit()
        times = self._times(stated)
        self.unit = stated if stated in SECONDS else _unit_of_cells(list(times.values()))
        if stated in ("m:ss", "h:mm"):
            self.unit = "s" if stated == "m:ss" else "min"
        self._warn_of_outliers(times)
        self._note_frequencies()
        self._remarks.notes += pace_note(self._table)
        attributes = [self._labels("machine"), self._deviations(stated), self._labels("line")]
        attributes += [self._sides(), *self._other_attributes()]
        statements = []
        if self.unit:
            source = Source(self._table.place(self._roles.time), f"unit {self.unit}")
            statements.append(syntax.Statement(source, syntax.Unit(self.unit)))
        for row, name in self.named:
            if (time := times.get(row.number)) is None:
                self.unreadable.append(name.text)
                continue
            time = replace(time, unit=None) if time.unit == self.unit else time
            own = self._model_times(row, name, time, stated)
            own += tuple(column[row.number] for column in attributes if row.number in column)
            words = row.at(self._roles.one("description"))
            place = self._sheet.location(words) if words.text else None
            task = syntax.Task(name, time, _text(words), own, place)
            if (id_cell := row.at(self._roles.one("task"))).padded:
                task = replace(task, alias=id_cell.text)
            statements.append(syntax.Statement(Source(name.location, body_text(task)), task))
        return statements

    def _names(self) -> list[syntax.Name]:
        column = self._roles.one("task")
        if column is None:
            cells = [
                row.at(self._roles.one("description") or self._roles.time) for row in self._rows
            ]
            return [syntax.Name(str(n), self._sheet.location(c)) for n, c in enumerate(cells, 1)]
        cells = [row.at(column) for row in self._rows]
        self._refuse_restart(cells)
        # Beside `1.1`, the id `1.0` is spelled as it is meant.
        has_decimals = any(re.fullmatch(r"\d+\.\d*[1-9]\d*", cell.text) for cell in cells)
        names = []
        for cell in cells:
            whole = None if has_decimals else _WHOLE.fullmatch(cell.text)
            text = cell.padded or (whole[1] if whole else " ".join(cell.text.split()))
            names.append(syntax.Name(text, self._sheet.location(cell)))
            with self._remarks.collecting():
                require_value(self._sheet, cell)
                if isinstance(cell.value, datetime.date):
                    message = "This id is a date, which a spreadsheet makes of `1-2` or `1.2`."
                    hint = "Format the column as text, and type the id again."
                    raise cell_fault(self._sheet, cell, "ambiguous", message, hint)
        return names

    def _refuse_restart(self, ids: list[Cell]) -> None:
        """Ids that come again and again number something else: sections, stations or models."""
        firsts = {cell.text: cell for cell in reversed(ids)}
        repeats = [cell for cell in ids if firsts[cell.text] is not cell]
        restarts = [
            first
            for (last, first), second in zip(pairwise(ids), ids[2:], strict=False)
            if (ids[0].text, first.text, second.text) == ("1", "1", "2") and last.text != "1"
        ]
        if restarts:
            cell, message = restarts[0], "The numbering of the tasks starts again here."
        elif len(repeats) > 2:
            cell = repeats[0]
            message = f"{len(repeats)} rows repeat an id, as this one does `{cell.text[:60]}`."
        else:
            return
        hint = "Give each task an id of its own."
        if not self._roles.all(*LINKS, *BOUNDS):
            hint += " Or number them all down the rows with --column task=none."
        hint += " If each row is for one model of a mix, name that in a column `Model`."
        code = "ambiguous" if restarts else "duplicate-task"
        raise cell_fault(self._sheet, cell, code, message, hint)

    # ---- Times

    def _stated_unit(self) -> str | None:
        column = self._roles.time
        unit, above = _known_unit(self._table, column), unit_above(self._table)
        if above and unit in SECONDS and unit != above[0]:
            message = (
                f"The heading says that the times are in {unit}, and this cell says {above[0]}."
            )
            places = self._sheet.location(above[1]), self._table.place(column)
            raise refusal("ambiguous", message, "Correct or remove one of the two.", *places)
        return unit or (above[0] if above else None)

    def _times(self, unit: str | None) -> dict[int, syntax.Quantity]:
        numbers, times = self._numbers_in(unit), {}
        for row, name in self.named:
            cell = row.at(self._roles.time)
            with self._remarks.collecting():
                if not cell.text:
                    hint = "Write its time, or 0. If the row is a heading, clear its other cells."
                    message = f"Task {name.text[:60]} has no time."
                    raise cell_fault(self._sheet, cell, "bad-value", message, hint)
                if cell in row.model_times.values():
                    self._refuse_words_for_a_model(cell)
                times[row.number] = self._with_unit_beside(row, numbers.time(cell), unit)
        if numbers.has_clocks:
            self._remarks.notes.append("A time such as `1:30` is read as minutes and seconds.")
        return times

    def _numbers_in(self, unit: str | None) -> Numbers:
        """The times of all models are evidence of how numbers are written."""
        if unit not in self._numbers:
            cells = [row.at(self._roles.time) for row in self._rows]
            cells += [cell for row in self._rows for cell in row.model_times.values()]
            self._numbers[unit] = Numbers(self._sheet, list(dict.fromkeys(cells)), unit)
        return self._numbers[unit]

    def _model_times(
        self, row: Row, task: syntax.Name, usual: syntax.Quantity, stated: str | None
    ) -> tuple[syntax.Attribute, ...]:
        """A bare one has the unit of the task's usual time."""
        attributes = []
        for model, cell in row.model_times.items():
            with self._remarks.collecting():
                if not cell.text:
                    message = f"Task {task.text[:60]} has no time for the model {model.text}."
                    raise cell_fault(self._sheet, cell, "bad-value", message, _TIME_OR_NONE)
                self._refuse_words_for_a_model(cell)
                column = self._columns.get(cell.column, self._roles.time)
                unit = _known_unit(self._table, column) or stated
                time = self._with_unit_beside(row, self._numbers_in(unit).time(cell), unit)
                own = time.unit or (unit if unit in SECONDS else None)
                time = replace(time, unit=None if own == (usual.unit or self.unit) else own)
                attributes.append(syntax.Attribute(syntax.Name(model.text, time.location), time))
        return tuple(attributes)

    def _refuse_words_for_a_model(self, cell: Cell) -> None:
        """`n/a` may say that the model does without the task, or that its time is not known."""
        if cell.value is None and not re.search(r"\d", cell.text):
            message = f"`{cell.text[:60]}` is not a time."
            raise cell_fault(self._sheet, cell, "bad-value", message, _TIME_OR_NONE)

    def _find_unit_column(self) -> Column | None:
        """A column headed `Unit` that holds units of time, and not `pcs` or a department."""
        for column in self._table.columns:
            if is_word(column.label, "unit"):
                texts = [text for row in self._rows if (text := row.at(column).text)]
                if 2 * sum(bool(unit_word(text)) for text in texts) > len(texts):
                    return column
        return None

    def _with_unit_beside(
        self, row: Row, time: syntax.Quantity, stated: str | None
    ) -> syntax.Quantity:
        cell = row.at(self.unit_column)
        if not cell.text or time.unit:
            return time
        if not (unit := unit_word(cell.text)):
            message, hint = "This is not a unit of time.", f"Write one of {', '.join(SECONDS)}."
            raise cell_fault(self._sheet, cell, "bad-value", message, hint)
        if stated in SECONDS and unit != stated:
            message = f"The heading says that the times are in {stated}, and this cell says {unit}."
            hint = "Correct or remove one of the two."
            raise cell_fault(self._sheet, cell, "ambiguous", message, hint)
        return replace(time, unit=unit)

    def _note_frequencies(self) -> None:
        for column in self._table.columns:
            if is_word(column.label, "frequency") and any(
                row.at(column).text not in ("", "1") for row in self._rows
            ):
                message = f"The times are taken as they stand, and not multiplied by {column}."
                self._remarks.notes.append(message)

    def _warn_of_outliers(self, times: dict[int, syntax.Quantity]) -> None:
        """Where the point groups thousands, a spreadsheet keeps a typed `1.250` as 1250."""
        bare = [time for time in times.values() if time.amount and not time.unit]
        usual = median(float(time.amount) for time in bare) if len(bare) > 2 else 1000
        for time in bare:
            if time.amount >= 1000 > 100 * usual and time.amount.denominator == 1:
                message = f"This time is {time.amount}, where most are near {shown(usual)}."
                hint = f"If {shown(time.amount / 1000)} was meant, the decimal mark has been lost."
                self._remarks.warn("odd-time", message, hint, time.location)

    # ---- Attributes, each by row

    def _labels(self, role: str) -> dict[int, syntax.Attribute]:
        column = self._roles.one(role)
        return self._attribute(role, column, self._label_reader(role, column))

    def _sides(self) -> dict[int, syntax.Attribute]:
        """In the language's words. What is no side stays, for the layout to refuse."""
        labels = self._labels("side")
        for row, label in labels.items():
            word = label.value
            assert isinstance(word, syntax.Name)
            if side_named(word.text) is None and (side := side_in(word.text)) is not None:
                labels[row] = replace(label, value=replace(word, text=SIDE_NAMES[side]))
        return labels

    def _label_reader(self, name: str, column: Column | None) -> Callable[[Cell], syntax.Name]:
        texts, above = {}, ""
        for row in self._rows:
            cell = row.at(column)
            is_ditto = _DITTO_MARKS.fullmatch(cell.text) or is_word(cell.text, "ditto")
            texts[cell.row] = above = above if is_ditto else _text(cell)

        def label(cell: Cell) -> syntax.Name:
            require_value(self._sheet, cell)
            if _NO_VALUE.fullmatch(texts[cell.row]):
                message = f"`{cell.text}` repeats the {name} above, but that row has none."
                raise cell_fault(self._sheet, cell, "bad-value", message, f"Name the {name}.")
            return syntax.Name(texts[cell.row], self._sheet.location(cell))

        return label

    def _deviations(self, time_unit: str | None) -> dict[int, syntax.Attribute]:
        if (column := self._roles.one("sd")) is None:
            return {}
        unit = column.heading.unit
        if unit == "other":
            hint = "Give it in the unit of the times, or set it aside with --column sd=none."
            raise refusal("bad-value", f"{column} is not a time.", hint, self._table.place(column))
        numbers = Numbers(self._sheet, [row.at(column) for row in self._rows], unit or time_unit)

        def deviation(cell: Cell) -> syntax.Quantity:
            time = numbers.time(cell)
            beside = (
                self._sheet.cell(cell.row, self.unit_column.number) if self.unit_column else None
            )
            own = time.unit or (unit if unit in SECONDS else beside and unit_word(beside.text))
            return replace(time, unit=None if own == self.unit else own)

        return self._attribute("sd", column, deviation)

    def _other_attributes(self) -> list[dict[int, syntax.Attribute]]:
        """Every other column, named after its heading, for `per station` and `group` to use."""
        used = {number for row in self._rows for number in row.cells} - self._roles.taken
        columns = [c for c in self._table.columns if c.number in used and _attribute_name(c)]
        counts = Counter(name_key(_attribute_name(column)) for column in columns)
        found = []
        for column in columns:
            name, place = _attribute_name(column), self._table.place(column)
            try:
                if counts[name_key(name)] > 1:
                    message = f"Two columns are called `{name}`."
                    raise refusal("ambiguous", message, "Rename one.", place)
                if values := self._values_of(name, column):
                    found.append(values)
                    self.attributes.append(column)
            except InputError as fault:
                self.unread_attributes.append((name_key(name), fault.findings[0]))
                self.unread_labels.append((name_key(name), fault.findings[0]))
        return found

    def _values_of(self, name: str, column: Column) -> dict[int, syntax.Attribute]:
        """Each cell's number or, failing that, its text."""
        cells = [row.at(column) for row in self._rows]
        numbers, label = Numbers(self._sheet, cells), self._label_reader(name, column)
        heading = syntax.Name(name, self._table.place(column))
        values, first_fault = {}, None
        for row, cell in zip(self._rows, cells, strict=True):
            if _NO_VALUE.fullmatch(cell.text):
                continue
            try:
                number = numbers.number(cell)
                value = syntax.Attribute(heading, replace(number, amount=rounded(number.amount)))
            except InputError as fault:
                is_date = isinstance(cell.value, datetime.date)
                if is_date or column == self.unit_column or name_key(name) in _NO_LABELS:
                    raise
                first_fault = first_fault or fault.findings[0]
                value = syntax.Attribute(heading, label(cell))
            values[row.number] = value
        if first_fault:
            self.unread_attributes.append((name_key(name), first_fault))
        return values

    def _attribute(
        self,
        name: str,
        column: Column | None,
        read: Callable[[Cell], syntax.Name | syntax.Quantity],
    ) -> dict[int, syntax.Attribute]:
        values = {}
        for row in self._rows:
            if not _NO_VALUE.fullmatch((cell := row.at(column)).text):
                with self._remarks.collecting():
                    label = syntax.Name(name, self._sheet.location(cell))
                    values[row.number] = syntax.Attribute(label, read(cell))
        return values


def _known_unit(table: Table, column: Column) -> str | None:
    if column.heading.unit == "other":
        message = f"The unit of {column} is not one of {', '.join(SECONDS)} for one piece."
        hint = "Convert the times, or take the unit out of the heading to use them as they are."
        raise refusal("bad-value", message, hint, table.place(column))
    return column.heading.unit


def _text(cell: Cell) -> str:
    return " ".join(cell.text.split())


def _attribute_name(column: Column) -> str:
    """`Strain (kg)` is the attribute `Strain`, and `Floor space` is `Floor_space`."""
    label = "" if is_word(column.label, "says_who") else column.label
    return "_".join(before_brackets(label).split())


def _unit_of_cells(times: list[syntax.Quantity]) -> str | None:
    """The unit that most cells carry, provided that every one carries some unit."""
    units = Counter(time.unit for time in times if time.amount or time.unit)
    return units.most_common(1)[0][0] if units and None not in units else None
