"""Precedence that stands apart from the tasks: a list of arcs, or a matrix of 0 and 1."""

import re
from collections.abc import Iterator
from itertools import islice, pairwise, product
from typing import NamedTuple

from rulelang import limits
from rulelang.findings import InputError, Location, refusal
from rulelang.text import syntax
from taktline.io.readers.across import TurnedSheet
from taktline.io.readers.layout import Table
from taktline.io.readers.links import Links
from taktline.io.readers.names import Ids, is_code
from taktline.io.readers.numbers import cell_fault, require_value
from taktline.io.readers.sheets import MAX_CELLS, Cell, Sheet, column_letters
from taktline.io.readers.vocabulary import heading, is_word, words_of

_LOWEST_HEADER = 30
_EARLIER, _LATER, _OWN = {"from", "predecessors"}, {"to", "successors"}, {"task", "id"}


class ArcColumns(NamedTuple):
    """The columns of a list of arcs."""

    header_row: int
    earlier: list[int]
    later: list[int]


class Matrix(NamedTuple):
    """The task that heads each row and each column of a precedence matrix."""

    rows: dict[int, str]
    columns: dict[int, str]
    corner: Cell


def arcs_beside(table: Table) -> ArcColumns | None:
    """Two columns of arcs that an empty column parts from the table of tasks."""
    for last, first, second in zip(
        table.columns, table.columns[1:], table.columns[2:], strict=False
    ):
        is_apart = first.number > last.number + 1
        if is_apart and first.heading.roles & _EARLIER and second.heading.roles & _LATER:
            starts, ends = (list(table.filled(column)) for column in (first, second))
            is_paired = [c.row for c in starts] == [c.row for c in ends]
            if is_paired and all(re.search(r"\w", cell.text) for cell in starts + ends):
                return ArcColumns(table.header_row, [first.number], [second.number])
    return None


def holds_arcs(sheet: Sheet, ids: Ids) -> bool:
    name = sheet.name or ""
    if is_word(name, "beside_a_merge"):
        return False
    is_named_so = (
        is_word(name, "arcs") or "predecessors" in heading(name).roles | heading(name).hinted
    )
    return bool(sheet.rows and (is_named_so or _arc_columns(sheet) or find_matrix(sheet, ids)))


def read_arcs(sheet: Sheet, links: Links) -> str:
    """Add the sheet's arcs to `links`, and say how they were read."""
    if matrix := find_matrix(sheet, links.ids):
        return read_matrix(sheet, matrix, links)
    if columns := _arc_columns(sheet):
        return read_arc_columns(sheet, columns, links)
    is_title = True
    for cells in sheet.rows.values():
        row = list(cells.values())
        is_title = is_title and not any(_names_tasks(cell, links) for cell in row)
        if not is_title and [cell.text for cell in row] != ["-1", "-1"]:
            with links.collecting():
                _read_bare_arc(sheet, row, links)
    if is_title:
        hint = "List one arc a row, as `1,2` under the headings From and To."
        raise refusal("bad-value", "There are no arcs in this table.", hint, _corner(sheet))
    return "one arc a row, with the earlier task first"


def read_arc_columns(sheet: Sheet, columns: ArcColumns, links: Links) -> str:
    ends = (sheet.cell(columns.header_row, column).text for column in columns.later)
    may_be_blank = any("successors" in _meaning(label) for label in ends)
    rows = [row for row in sheet.rows if row > columns.header_row]
    if len(rows) * len(columns.earlier) * len(columns.later) > MAX_CELLS:
        raise limits.too_many_rules(_corner(sheet))
    for row in rows:
        for start, end in product(columns.earlier, columns.later):
            if sheet.cell(row, end).text or not may_be_blank:
                with links.collecting():
                    _read_pair(sheet, sheet.cell(row, start), sheet.cell(row, end), links)
        with links.collecting():
            _refuse_spill(sheet, row, columns)
    earlier_letters, later_letters = (
        ", ".join(map(column_letters, side)) for side in (columns.earlier, columns.later)
    )
    return f"the task in column {earlier_letters} before that in column {later_letters}"


def _refuse_spill(sheet: Sheet, row: int, columns: ArcColumns) -> None:
    beyond = sheet.cell(row, max(columns.earlier + columns.later) + 1)
    if is_code(beyond.text) and not sheet.cell(columns.header_row, beyond.column).text:
        hint = "Give each arc its own row, or put the whole list in one cell."
        raise cell_fault(sheet, beyond, "ambiguous", "This cell has no heading.", hint)


def _corner(sheet: Sheet) -> Location:
    return sheet.location(sheet.cell(1, 1))


def _arc_columns(sheet: Sheet) -> ArcColumns | None:
    for row, cells in islice(sheet.rows.items(), _LOWEST_HEADER):
        meanings = {column: _meaning(cell.text) for column, cell in islice(cells.items(), 50)}
        earlier, later, own = (
            [column for column, roles in meanings.items() if roles & side]
            for side in (_EARLIER, _LATER, _OWN)
        )
        # `After` is the later end beside `Before`, and the predecessors beside `Task`.
        if earlier and later and earlier != later:
            is_per_task = (
                own and "predecessors" in meanings[earlier[0]] and _is_listing(sheet, earlier)
            )
            if is_per_task:
                return ArcColumns(row, [c for c in earlier if c not in later], own[-1:])
            return ArcColumns(
                row, [c for c in earlier if c not in later] or earlier[:1], later[-1:]
            )
        if own and (earlier or later):
            return ArcColumns(row, earlier or own[-1:], own[-1:] if earlier else later)
    return None


def _is_listing(sheet: Sheet, earlier: list[int]) -> bool:
    """A row for each task has some with no predecessor; a row for each arc has none such."""
    cells = (row.get(earlier[0]) for row in sheet.rows.values() if len(row) > 1)
    return any(cell is None or not re.search(r"[^\W0]", cell.text) for cell in cells)


def _meaning(text: str) -> frozenset[str]:
    meaning = heading(text)
    return meaning.roles or meaning.hinted & (_EARLIER | _LATER)


def _names_tasks(cell: Cell, links: Links) -> bool:
    """Whether the cell is data, even faulty data, and not a title or a heading."""
    if cell.value is not None or not re.search(r"[^\W\d]", cell.text):
        return True
    tokens = links.references.tokens(cell.text)
    return any(t.kind == "arrow" for t in tokens) or (
        any(t.kind == "task" for t in tokens) and not any(t.kind == "word" for t in tokens)
    )


def _read_pair(sheet: Sheet, earlier: Cell, later: Cell, links: Links) -> None:
    condition = links.references.read(sheet, earlier)
    tasks = links.tasks_in(sheet, later)
    if condition is None:
        return
    if not later.text:
        hint = "Add the later task, or a dash if there is none."
        raise cell_fault(sheet, later, "bad-value", "This arc has no end.", hint)
    for task in tasks:
        links.add(condition, task, sheet.location(earlier))


def _read_bare_arc(sheet: Sheet, row: list[Cell], links: Links) -> None:
    if len(row) > 2 and sheet.separator == " ":
        row = [row[0]._replace(text=" ".join(cell.text for cell in row))]
    if len(row) == 2:
        return _read_pair(sheet, row[0], row[1], links)
    links.references.refuse_damage(sheet, row[0])
    tokens = links.references.tokens(row[0].text)
    names = [token.text for token in tokens if token.kind in ("task", "word")]
    if len(row) > 2 or len(names) != 2 or "<" in row[0].text:
        hint = (
            "Write the earlier task and the later one, as `1,2`, or head two columns From and To."
        )
        raise cell_fault(sheet, row[0], "syntax", "This row is not one arc.", hint)
    place = sheet.location(row[0])
    return links.add(syntax.Name(names[0], place), syntax.Name(names[1], place), place)


# ---- Matrices


def find_matrix(sheet: Sheet, ids: Ids, id_column: int | None = None) -> Matrix | None:
    """A square with every task along its top and down its side, or a bare one of the right size."""
    count = len(ids.names)
    for row, cells in islice(sheet.rows.items(), _LOWEST_HEADER):
        top = {c.column: name for c in cells.values() if (name := ids.find(c.text))}
        if count < 2 or len(set(top.values())) < max(count * 2 // 3, 2) or len(top) > count + 1:
            continue
        side = id_column or min(
            column for r, cs in sheet.rows.items() if r > row - 1 for column in cs
        )
        top.pop(side, None)
        below = (cs[side] for r, cs in sheet.rows.items() if r > row and side in cs)
        left = {cell.row: name for cell in below if (name := ids.find(cell.text))}
        if len(top) == len(set(top.values())) > 1 and set(left.values()) >= set(top.values()):
            return Matrix(left, top, sheet.cell(row, side))
    rows = list(sheet.rows.values())
    is_square = len(rows) == count > 1 and all(len(cells) == count for cells in rows)
    if is_square and all(cell.text in ("0", "1") for cells in rows for cell in cells.values()):
        by_row, by_column = (dict(zip(k, ids.names, strict=True)) for k in (sheet.rows, rows[0]))
        return Matrix(by_row, by_column, Cell(1, 1))
    return None


def read_matrix(sheet: Sheet, matrix: Matrix, links: Links) -> str:
    marks = list(_marks(sheet, matrix, links))
    if len(marks) > limits.MAX_RULES:
        raise limits.too_many_rules(sheet.location(marks[limits.MAX_RULES]))
    row_is_earlier = _row_is_earlier(sheet, matrix, marks, links.ids)
    for cell in marks:
        place = sheet.location(cell)
        ends = [syntax.Name(n, place) for n in (matrix.rows[cell.row], matrix.columns[cell.column])]
        earlier, later = ends if row_is_earlier else reversed(ends)
        links.add(earlier, later, place)
    order = "before" if row_is_earlier != isinstance(sheet, TurnedSheet) else "after"
    return f"a matrix, with the task of the row {order} that of the column"


def _marks(sheet: Sheet, matrix: Matrix, links: Links) -> Iterator[Cell]:
    first, last = min(matrix.columns), max(matrix.columns)
    for row, cells in sheet.rows.items():
        for cell in cells.values() if row > matrix.corner.row or row in matrix.rows else ():
            is_blank = re.fullmatch(r"[-\u2013\u2014.]|0([.,]0*)?|FALSE|False", cell.text)
            if is_blank or not first <= cell.column <= last + 1:
                continue
            ends = matrix.rows.get(row), matrix.columns.get(cell.column)
            labels = (
                sheet.cell(row, matrix.corner.column),
                sheet.cell(matrix.corner.row, cell.column),
            )
            strays = [c for c, end in zip(labels, ends, strict=True) if not end]
            if ends[0] == ends[1] or any(not is_code(cell.text) for cell in strays):
                continue
            with links.collecting():
                _require_mark(sheet, cell, strays)
                yield cell


def _require_mark(sheet: Sheet, cell: Cell, strays: list[Cell]) -> None:
    require_value(sheet, cell)
    if strays:
        message, hint = (
            f"There is no task `{strays[0].text}`.",
            "Correct the name, or add the task.",
        )
        raise cell_fault(sheet, strays[0], "unknown-task", message, hint)
    if (
        not (is_word(cell.text, "yes") or re.fullmatch(r"\+?1([.,]0*)?", cell.text))
        or "-" in cell.text
    ):
        message = f"`{cell.text[:60]}` cannot stand in a matrix of precedence."
        raise cell_fault(sheet, cell, "bad-value", message, "Write 1 for an arc, and 0 or nothing.")


def _row_is_earlier(sheet: Sheet, matrix: Matrix, marks: list[Cell], ids: Ids) -> bool:
    """The corner may say. Otherwise all the arcs must run down the list of tasks."""
    words = [heading(word).roles for word in words_of(matrix.corner.text)]
    for first, second in pairwise(words):
        if (first & _EARLIER and second & _LATER) or (first & _LATER and second & _EARLIER):
            return bool(first & _EARLIER and second & _LATER) != isinstance(sheet, TurnedSheet)
    is_upper = [
        ids.position[matrix.rows[cell.row]] < ids.position[matrix.columns[cell.column]]
        for cell in marks
    ]
    if len(set(is_upper)) > 1:
        raise _which_way(sheet, matrix)
    return all(is_upper)


def _which_way(sheet: Sheet, matrix: Matrix) -> InputError:
    message = "This matrix has marks on both sides of its diagonal, so it may be read either way."
    hint = (
        "Name the tasks along its top and side, and write `from/to` in its corner if the task of "
        "the row comes first, or `to/from` if that of the column does."
    )
    return cell_fault(sheet, matrix.corner, "ambiguous", message, hint)
