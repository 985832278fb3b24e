"""What a row has in common with the tasks of its table, and whether its time sums others."""

import re
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from rulelang.findings import InputError
from rulelang.names import name_key
from rulelang.units import SECONDS
from taktline.io.readers.body import Row
from taktline.io.readers.columns import BOUNDS, LINKS, Roles
from taktline.io.readers.layout import Table, looks_numeric
from taktline.io.readers.names import is_code, mentions, plain_id
from taktline.io.readers.numbers import Numbers
from taktline.io.readers.sheets import Cell
from taktline.io.readers.vocabulary import is_total, is_word, key_of, keys_of, words_of

_SECTIONS_SUMMED = 20


class Traits:
    """What the rows of a table's tasks have in common."""

    def __init__(self, roles: Roles, rows: list[Row]) -> None:
        self._roles, self._id, self._machine = roles, roles.one("task"), roles.one("machine")
        self._order = roles.all(*LINKS, *BOUNDS, "flexibility")
        self._words = {word for row in rows for word in words_of(row.at(self._id).text)}
        timed = [r for r in rows if looks_numeric(r.at(roles.time)) and not self.total_label(r)]
        ids = [text for row in timed if (text := row.at(self._id).text)]
        self._shapes = {_shape(text) for text in ids if re.search(r"\d", text) or is_code(text)}
        self.has_codes = 2 * sum(map(is_code, ids)) > len(ids)
        self.has_machines = 2 * sum(bool(row.at(self._machine).text) for row in timed) > len(timed)
        self.last_sure = max((row.number for row in timed if self.is_surely_a_task(row)), default=0)

    def links(self, row: Row) -> list[Cell]:
        """The row's own cells that bear on the order of work, even if only with a dash."""
        cells = (row.at(column) for column in self._order)
        return [c for c in cells if c.text and c.row == row.number and not self._is_label(c.text)]

    def is_remark(self, cell: Cell) -> bool:
        """Whether it has a word that is no task's name, and so is not a list of tasks."""
        words = (word for word in words_of(cell.text) if len(word) > 2 and not word.isdecimal())
        known = (self._words, keys_of("and"), keys_of("or"), keys_of("none"))
        return any(not any(word in each for each in known) for word in words)

    def has_id(self, row: Row) -> bool:
        text = row.at(self._id).text
        return bool(text) and _shape(text) in self._shapes

    def is_surely_a_task(self, row: Row) -> bool:
        if self.has_codes:
            return self.has_id(row) or bool(row.at(self._id).text and self.links(row))
        is_filled_in = self.has_id(row) or self.links(row) or row.at(self._machine).text
        return bool(is_filled_in) and not self.total_label(row)

    def is_unlike_the_tasks(self, row: Row) -> bool:
        return (self.has_codes or self.has_machines) and not self.is_surely_a_task(row)

    def labels(self, row: Row) -> list[Cell]:
        """The cells that may say what the row is: its names, or else all its words."""
        names = [row.at(column) for column in self._roles.all("task", "description")]
        return [cell for cell in names if cell.text] or list(row.cells.values())[:10]

    def total_label(self, row: Row) -> str:
        """People write it in the first column, whatever that holds."""
        first = row.cells[min(row.cells)].text
        if is_word(first, "total") and self._is_label(first):
            return first
        return next((cell.text for cell in self.labels(row) if is_total(cell.text)), "")

    def _is_label(self, text: str) -> bool:
        return is_total(text) and key_of(text) not in self._words


def linked_in_columns(rows: list[Row], roles: Roles) -> set[int]:
    """The rows that name a task in a column of precedence, or are named in one."""
    ids, columns = roles.one("task"), roles.all(*LINKS, *BOUNDS)
    names = {
        name_key(plain_id(row.at(ids).text if ids else str(position))): row.number
        for position, row in enumerate(rows, 1)
    }
    linked = set()
    for row in rows:
        cells = (part.at(column) for part in (row, *row.more) for column in columns)
        if named := {names[w] for cell in cells for w in mentions(cell.text) if w in names}:
            linked |= {row.number, *named}
    return linked


class Sums:
    """The time of the tasks so far, from the top and from the start of each section."""

    def __init__(self, table: Table, roles: Roles, rows: list[Row]) -> None:
        cells = [cell for row in rows if looks_numeric(cell := row.at(roles.time))]
        unit = roles.time.heading.unit
        numbers = Numbers(table.sheet, cells, unit)
        self.amounts: dict[int, Fraction] = {}
        for cell in cells:
            with suppress(InputError):
                time = numbers.time(cell)
                scale = SECONDS[time.unit] / SECONDS.get(unit or "s", 1) if time.unit else 1
                self.amounts[cell.row] = time.amount * scale
        self.is_complete = True
        self._running = [Fraction(0)]
        self._starts = [0]

    @property
    def whole(self) -> Fraction:
        return self._running[-1]

    @property
    def section(self) -> Fraction:
        return self.whole - self._running[self._starts[-1]]

    def add(self, task: Row) -> None:
        self.is_complete &= task.number in self.amounts
        self._running.append(self.whole + self.amounts.get(task.number, 0))

    def start_section(self) -> None:
        if self._starts[-1] < len(self._running) - 1:
            self._starts.append(len(self._running) - 1)

    def sums_above(self, row: Row, least_tasks: int) -> bool:
        starts = {0, *self._starts[-_SECTIONS_SUMMED:]}
        long_enough = (start for start in starts if len(self._running) - start > least_tasks)
        return any(self._is(row, self.whole - self._running[start]) for start in long_enough)

    def sums(self, row: Row, others: Iterable[Row]) -> bool:
        amounts = [self.amounts.get(other.number, Fraction(0)) for other in others]
        return len(amounts) > 1 and self._is(row, sum(amounts, Fraction(0)))

    def is_share(self, row: Row, percent: Fraction) -> bool:
        """Whether its time is so many percent of those above, to the two decimals of a sheet."""
        amount = self.amounts.get(row.number, Fraction(0))
        shares = (work * percent / 100 for work in (self.whole, self.section))
        return amount > 0 and any(is_about(amount, s) or 200 * abs(amount - s) <= 1 for s in shares)

    def _is(self, row: Row, total: Fraction) -> bool:
        return is_about(self.amounts.get(row.number, Fraction(0)), total)


def is_about(amount: Fraction | int, total: Fraction | int) -> bool:
    """To within the rounding of the figures that a sheet shows."""
    return amount > 0 and 199 * total <= 200 * amount <= 201 * total


def _shape(text: str) -> str:
    """The same for ids of one pattern: `9` for any number, `A` for a letter or two."""
    if len(text) <= 2 and text.isalpha():
        return "A"
    return re.sub(r"\d[\d.,]*[a-z]?", "9", text.casefold())
