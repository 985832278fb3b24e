"""The text of a header, which may take two rows, and telling it from a row of data."""

import re
from collections.abc import Sequence
from itertools import islice
from string import ascii_lowercase

from taktline.io.readers.sheets import MAX_COLUMNS, Cell, Sheet
from taktline.io.readers.vocabulary import Heading, heading, is_word

WIDEST_HEADER = 200
_NUMBER = re.compile(r"[-+]*[.,]?\d")

Labels = dict[int, str]


def looks_numeric(cell: Cell) -> bool:
    return cell.value is not None or bool(_NUMBER.match(cell.text))


def may_be_time(meaning: Heading) -> bool:
    return "time" in meaning.roles | meaning.hinted


def ends_a_run_of_letters(texts: Sequence[str]) -> bool:
    """After `F` and `G`, `H` is the id of a task and not hours."""
    return all(len(text) == 1 for text in texts) and "".join(texts).lower() in ascii_lowercase


def labels_in(sheet: Sheet, row: int, most: int = MAX_COLUMNS) -> Labels:
    cells = islice(sheet.rows.get(row, {}).values(), most)
    return {cell.column: " ".join(cell.text.split()) for cell in cells}


def header_labels(sheet: Sheet, row: int, used: set[int], has_two_rows: bool) -> list[Labels]:
    """The labels of the header's row, and those of the next row if that belongs to it."""
    upper = labels_in(sheet, row)
    merged = [area for area in sheet.merged if area.top <= row <= area.bottom][:WIDEST_HEADER]
    for area in merged:
        label = " ".join(sheet.cell(area.top, area.left).text.split())
        upper |= {column: label for column in used if area.left <= column <= area.right}
    lower = _words_in(sheet, row + 1)
    is_joined = has_two_rows or any(area.bottom > row for area in merged)
    if not (is_joined or _holds_units(upper, lower) or _fills_gaps(upper, lower)):
        lower = {}
    if row and len(above := _words_in(sheet, row - 1)) > 1:
        # Where a heading was merged over two rows, a text file has it in the upper one alone.
        gaps = (used & above.keys()) - upper.keys() - lower.keys()
        if all(heading(above[column]).roles for column in (*gaps, min(above))):
            upper |= {column: above[column] for column in gaps}
    return [_spread(upper, lower), lower]


def _words_in(sheet: Sheet, row: int) -> Labels:
    return (
        {} if any(map(looks_numeric, sheet.rows.get(row, {}).values())) else labels_in(sheet, row)
    )


def _holds_units(upper: Labels, lower: Labels) -> bool:
    return any(
        heading(text).unit and may_be_time(heading(upper.get(column, "")))
        for column, text in lower.items()
    )


def _fills_gaps(upper: Labels, lower: Labels) -> bool:
    """As `Machine` and `Manual` do, under `SMV` and the blank cell beside it."""
    if not upper or len(lower) < 2 or min(lower) <= min(upper):
        return False
    spread = _spread(upper, lower)
    gaps = ((spread.get(column, ""), lower[column]) for column in lower.keys() - upper.keys())
    return any(
        may_be_time(heading(above)) or heading(f"{above} {text}").roles or heading(text).roles
        for above, text in gaps
    )


def _spread(upper: Labels, lower: Labels) -> Labels:
    """A text file keeps a heading that was merged over several columns in the first alone."""
    spread = dict(upper)
    for column, text in lower.items():
        left = spread.get(column - 1)
        if (
            column not in spread
            and left
            and (column - 1 in lower or heading(f"{left} {text}").roles)
        ):
            spread[column] = left
    return spread


def header_above(sheet: Sheet, rows: Sequence[int], times: Sequence[int]) -> int:
    """The header of the last of `rows`, which is the first with a time; 0 if it has none."""
    data = sheet.rows[rows[-1]]
    for row in reversed(rows[:-1]):
        cells = sheet.rows[row]
        if _is_like(cells, data):
            continue
        texts = (sheet.cell(row, column).text for column in times)
        if any(re.search(r"[^\W\d]", text) and not is_word(text, "pending") for text in texts):
            return row
        known = (heading(cell.text).roles - {"from", "to"} for cell in cells.values())
        if len(cells) > 1 and any(known):
            return row
    return 0


def _is_like(cells: dict[int, Cell], data: dict[int, Cell]) -> bool:
    """Whether both rows start with an id of one pattern."""
    first = min(data)
    if min(cells) != first or not re.search(r"\d", data[first].text):
        return False
    return len({re.sub(r"\d+", "9", row[first].text) for row in (cells, data)}) == 1
