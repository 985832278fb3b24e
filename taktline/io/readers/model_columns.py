"""A table with a column of times for each model of the mix."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import islice

from rulelang.findings import InputError, did_you_mean, in_words, refusal
from rulelang.text.syntax import Name
from taktline.io.readers.across import turned
from taktline.io.readers.body import Row
from taktline.io.readers.columns import Roles, numbers_the_rows
from taktline.io.readers.headers import may_be_time
from taktline.io.readers.layout import (
    LOWEST_HEADER,
    NAMING_ROLES,
    ORDERING_ROLES,
    Column,
    Table,
    has_numbers,
    looks_numeric,
    roles_in,
    under_row,
    with_header,
)
from taktline.io.readers.model_names import Mix, is_free_for_a_model, model_of_heading, own_words
from taktline.io.readers.model_quantities import has_quantities, label_of, quantities
from taktline.io.readers.names import plain_id
from taktline.io.readers.options import Quantities
from taktline.io.readers.sheets import Cell, Sheet, Unreadable
from taktline.io.readers.time_columns import holds_a_time
from taktline.io.readers.vocabulary import (
    Heading,
    heading,
    is_no_work,
    is_total,
    is_word,
    words_of,
)

MERGED = Unreadable("is merged over several tasks", "Unmerge it, and give each task its own time.")
_NEAR_MISS = 0.75
_QUANTITIES = "quantities, which only `models` sets"


def table_without_time(sheet: Sheet, given: Mapping[str, str], mix: Mix) -> Table | None:
    """The table whose times may be headed by nothing but their models, down or across."""
    best, found = (0, 0), None
    for each in (sheet, turned(sheet)):
        for row in islice(each.rows, LOWEST_HEADER):
            table = under_row(each, row)
            if not (roles := roles_in(table, given) & (NAMING_ROLES | ORDERING_ROLES)):
                continue
            timed = [c for c in table.columns if has_numbers(table, [c])]
            named = sum(bool(model_of_heading(column.label, mix)) for column in timed)
            unknown = [c for c in timed if is_free_for_a_model(c.label) and c.label[:1].isalpha()]
            if (named or unknown[1:]) and (named, len(roles)) > best:
                best, found = (named, len(roles)), (each, row)
    return with_header(*found) if found else None


def numeric_columns(table: Table) -> list[Column]:
    """Those that could hold the times of a model."""
    return [
        column
        for column in table.columns[:50]
        if own_words(column.label)
        and is_free_for_a_model(column.label)
        and not (is_no_work(column.label) or is_word(column.label, "frequency"))
        and any(map(looks_numeric, cells := table.filled(column)))
        and 2 * sum(looks_numeric(c) or not holds_a_time(c) for c in cells) >= len(cells)
        and not numbers_the_rows(cells)
    ]


@dataclass(frozen=True)
class ModelColumns:
    """Which column holds each model's times."""

    table: Table
    """With headings that leave one column to be found as the time."""
    columns: dict[Name, Column | None]
    has_usual_time: bool
    """Whether the table also has a time that holds wherever a model has none."""
    taken: set[int]

    @property
    def own(self) -> dict[str, Column]:
        """By name, for the models that have a column."""
        return {model.text: column for model, column in self.columns.items() if column}

    def in_words(self, roles: Roles) -> str:
        """What follows `time` in the note on the columns."""
        own = [f"{column} for {model}" for model, column in self.own.items()]
        usual = in_words(map(str, roles.all("time")))
        if self._are_marks(roles):
            return f"{usual}, where a mark says that the model needs the task: {in_words(own)}"
        others = [model.text for model, column in self.columns.items() if not column]
        rest = f", and {usual} for {in_words([*others, 'blank cells'])}"
        return ", ".join(own) + rest if self.has_usual_time else in_words(own)

    def stated_quantities(self, kinds: Mapping[int, str]) -> tuple[Quantities, ...]:
        """Of the rows that `fill` passed over."""
        table, columns = self.table, list(self.own.values())
        return tuple(
            Quantities(
                table.sheet.location(label_of(table, row, columns)),
                tuple(zip(self.own, found, strict=True)),
            )
            for row, kind in kinds.items()
            if kind == _QUANTITIES and (found := quantities(table, row, columns))
        )

    def fill(self, rows: list[Row], roles: Roles, kinds: dict[int, str]) -> None:
        """Give each row that has some time its models' cells. `kinds` gains a row of shares."""
        spans = {(area.top, area.left): area.right for area in self.table.sheet.merged}
        are_marks = self._are_marks(roles)
        for row in rows:
            if has_quantities(self.table, row.number, list(self.own.values())):
                kinds.setdefault(row.number, _QUANTITIES)
            usual, cells = row.at(roles.time), self._cells(row, roles, spans)
            if are_marks:
                cells = {m: usual if _is_mark(c) else _zero(c) for m, c in cells.items()}
            elif self.has_usual_time and usual.text:
                cells = {m: cell for m, cell in cells.items() if self.columns[m] and cell.text}
            if looks_numeric(usual) or (not are_marks and any(map(looks_numeric, cells.values()))):
                row.model_times = {model: dash_as_zero(cell) for model, cell in cells.items()}
                if usual.row == row.number and not holds_a_time(usual):
                    row.cells[roles.time.number] = _zero(usual)

    def _cells(self, row: Row, roles: Roles, spans: dict[tuple[int, int], int]) -> dict[Name, Cell]:
        """A time that is merged across models holds for each. `spans` has where merges end."""
        spread = {
            number: cell
            for cell in row.cells.values()
            for number in range(cell.column, spans.get((cell.row, cell.column), 0) + 1)
        }
        columns = {model: column or roles.time for model, column in self.columns.items()}
        cells = {m: spread.get(column.number) or row.at(column) for m, column in columns.items()}
        return {m: c if c.row == row.number else c._replace(value=MERGED) for m, c in cells.items()}

    def _are_marks(self, roles: Roles) -> bool:
        """Whether the columns only say, as by `x` or by 1 and 0, which models need each task."""
        columns = list(self.own.values())
        if not self.has_usual_time or len(columns) < len(self.columns):
            return False
        cells = [
            cell
            for column in columns
            for cell in self.table.filled(column)
            if looks_numeric(self.table.sheet.cell(cell.row, roles.time.number))
            and not any(is_total(each.text) for each in self.table.sheet.rows[cell.row].values())
        ]
        marks = [cell for cell in cells if holds_a_time(cell) and not is_word(cell.text, "no")]
        times = {self.table.sheet.cell(cell.row, roles.time.number).text for cell in marks}
        return bool(times - {"1"}) and all(map(_is_mark, marks))


def dash_as_zero(cell: Cell) -> Cell:
    """A dash says that the model does without the task."""
    return _zero(cell) if cell.text and not (holds_a_time(cell) or looks_numeric(cell)) else cell


def _is_mark(cell: Cell) -> bool:
    return is_word(plain_id(cell.text), "yes") or cell.text in ("✓", "✔", "√", "•")


def _zero(cell: Cell) -> Cell:
    return cell._replace(text="0", value=0.0)


def model_columns(table: Table, given: Mapping[str, str], mix: Mix) -> ModelColumns | None:
    """None where no heading names a model of the mix."""
    named = {c for role, name in given.items() if role != "time" for c in table.listed(name)}
    found: dict[Name, Column] = {}
    for column in (c for c in table.columns if c not in named and is_free_for_a_model(c.label)):
        if match := model_of_heading(column.label, mix):
            if (model := match[0]) in found:
                raise _two_columns(table, model, [found[model], column])
            found[model] = replace(column, heading=Heading(unit=match[1]))
    numbers = {column.number for column in found.values()}
    others = [column for column in table.columns if column.number not in numbers]
    has_usual_time = "time" in given or any(_is_usual_time(table, c, bool(found)) for c in others)
    if not found and not has_usual_time and len(numeric_columns(table)) < 2:
        return None
    for model in (model for model in mix if model not in found):
        _require_no_column(table, model, others, has_usual_time)
    if not found:
        return None
    changed = {column.number: column for column in found.values()}
    times = table.listed(given["time"]) if "time" in given else []
    if not has_usual_time:
        times = [first := next(iter(found.values()))]
        changed[first.number] = replace(
            first, heading=Heading(frozenset({"time"}), first.heading.unit)
        )
        changed |= {
            c.number: replace(c, heading=Heading()) for c in others if may_be_time(c.heading)
        }
    table = replace(table, columns=tuple(changed.get(c.number, c) for c in table.columns))
    taken = changed.keys() - {column.number for column in times}
    return ModelColumns(table, {model: found.get(model) for model in mix}, has_usual_time, taken)


def _is_usual_time(table: Table, column: Column, has_models: bool) -> bool:
    """Beside the models' own times, `Average time` is worked out from them."""
    if not (may_be_time(heading(column.label)) and table.filled(column)):
        return False
    if not has_models:
        return "time" in heading(column.label).roles or len(numeric_columns(table)) < 2
    is_mean = any(is_word(word, "average") for word in words_of(column.label))
    return "time" in heading(column.label).roles and not is_mean


def _require_no_column(table: Table, model: Name, free: list[Column], may_lack: bool) -> None:
    """A model may take the usual time, but not because its name or its heading is misspelt."""
    names = {own_words(c.label).casefold(): c for c in numeric_columns(table) if c in free}
    names = {name: c for name, c in names.items() if "time" not in heading(c.label).roles}
    near = get_close_matches(own_words(model.text).casefold(), names, 1, _NEAR_MISS)
    near += [name for name in names if set(words_of(model.text)) <= set(words_of(name))]
    if may_lack and not near:
        return
    guess = did_you_mean(model.text, (own_words(column.label) for column in names.values()))
    hint = f"{guess}Spell it alike in the mix and in a heading."
    if may_lack:
        hint += f" If {names[near[0]]} is another model, add it to the mix, with a share of 0."
    elif names:
        hint += f" There are numbers in {in_words(map(str, [*names.values()][:12]))}."
    column = names[near[0]] if near else next(iter(names.values()), table.columns[0])
    message = f"No column has the times of the model `{model.text}`."
    raise refusal("bad-value", message, hint, table.place(column), model.location)


def _two_columns(table: Table, model: Name, columns: list[Column]) -> InputError:
    message = f"Both {in_words(map(str, columns))} could be the times of `{model.text}`."
    hint = "Give the one that does not count another heading."
    return refusal("ambiguous", message, hint, *map(table.place, columns))
