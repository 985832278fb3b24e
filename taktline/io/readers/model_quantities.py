"""A row that has each model's quantity or share in place of its times."""

from collections.abc import Sequence
from fractions import Fraction

from rulelang.findings import InputError
from rulelang.names import name_key
from taktline.io.readers.columns import LINKS
from taktline.io.readers.layout import Column, Table
from taktline.io.readers.names import is_code, mentions
from taktline.io.readers.numbers import Numbers
from taktline.io.readers.sheets import Cell
from taktline.io.readers.time_columns import holds_a_time
from taktline.io.readers.vocabulary import before_brackets, is_word


def label_of(table: Table, row: int, columns: Sequence[Column]) -> Cell:
    """The row's first cell that is not a model's."""
    cells = table.sheet.rows[row]
    return cells[min(cells.keys() - {column.number for column in columns} or cells)]


def has_quantities(table: Table, row: int, columns: Sequence[Column]) -> bool:
    """`columns` are those of the models. `Mix` may be a task, so it takes more than its name."""
    label = label_of(table, row, columns)
    if is_word(before_brackets(label.text), "mix"):
        return True
    if not is_word(before_brackets(label.text), "mix_or_task"):
        return False
    if any("%" in table.sheet.cell(row, column.number).text for column in columns):
        return True
    links = (cell for column in table.having(*LINKS) for cell in table.filled(column))
    if any(cell.row == row or name_key(label.text) in mentions(cell.text) for cell in links):
        return False
    names = [table.sheet.cell(other, label.column).text for other in table.body]
    is_whole = row == table.body[-1] and sum(quantities(table, row, columns)) in (1, 100)
    return is_whole or 2 * sum(map(is_code, names)) > len(names)


def quantities(table: Table, row: int, columns: Sequence[Column]) -> list[Fraction]:
    """One for each column; none unless all can be read, and some model is built."""
    cells = [table.sheet.cell(row, column.number) for column in columns]
    cells = [cell._replace(text=cell.text.strip("% ")) for cell in cells]
    numbers = Numbers(table.sheet, cells)
    try:
        found = [numbers.number(c).amount if holds_a_time(c) else Fraction(0) for c in cells]
    except InputError:
        return []
    return found if any(found) else []
