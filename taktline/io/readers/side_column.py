"""The column that gives each task its side on a two-sided line, known by heading and values."""

import re
from collections.abc import Collection, Iterable
from enum import IntEnum

from rulelang.findings import Finding, in_words, refusal
from rulelang.names import name_key
from rulelang.sides import EITHER, SIDE_NAMES, side_named
from taktline.io.readers.layout import Column, Table
from taktline.io.readers.vocabulary import before_brackets, is_word, split_words, words_of


class Likeness(IntEnum):
    """How surely a column holds sides."""

    NONE = 0
    HEADING = 1
    VALUES = 2
    VALUES_AND_HINT = 3
    VALUES_AND_HEADING = 4


def side_in(text: str) -> int | None:
    """The side that a cell names, in any language of the tables."""
    if (side := side_named(text)) is not None:
        return side
    words = " ".join(word for word in words_of(text[:60]) if not is_word(word, "side_fillers"))
    return next((side for side, name in enumerate(SIDE_NAMES) if is_word(words, name)), None)


def likeness(label: str, cells: Iterable[str]) -> Likeness:
    """`Position` may hold anything, and a column of `L` alone may hold sizes."""
    texts = [t for t in cells if t != label and re.search(r"\w", t) and not is_word(t, "pending")]
    named = [text for text in texts if side_in(text) is not None]
    name = before_brackets(label)
    if texts and is_word(name, "side"):
        return Likeness.VALUES_AND_HEADING if named else Likeness.HEADING
    sides = set(map(side_in, named))
    if not sides - {EITHER}:
        return Likeness.NONE
    words = [name, *words_of(split_words(label[:120]))]
    is_hinted = any(is_word(word, "side") or is_word(word, "side_hints") for word in words)
    if is_hinted and 2 * len(named) >= len(texts):
        return Likeness.VALUES_AND_HINT
    is_plain = len(sides) > 1 or any(len(text) > 2 for text in named)
    return Likeness.VALUES if is_plain and 4 * len(named) >= 3 * len(texts) else Likeness.NONE


def column_of_sides(table: Table, used: Collection[int]) -> list[Column]:
    """The one column of sides among those that are not `used`, or none."""
    if len(found := _likeliest(table, used, Likeness.HEADING)) > 1:
        message = f"More than one column could give the sides: {in_words(map(str, found))}."
        hint = f"Say which does: {in_words((table.option('side', c) for c in found), 'or')}."
        raise refusal("ambiguous", message, hint, *map(table.place, found))
    return found


def is_headed_side(column: Column) -> bool:
    """Whether it is the attribute `side` even where no layout is stated."""
    return name_key(before_brackets(column.label).strip()) == "side"


def layout_offer(table: Table, used: Collection[int]) -> Finding | None:
    """The note for a line with no layout, where its table seems to have sides."""
    if not (found := _likeliest(table, used, Likeness.VALUES)):
        return None
    message = f"{found[0]} seems to give each task a side, which does nothing on a straight line."
    hint = "If a left and a right operator work on the same piece at once, give --layout two-sided."
    sides = {side_in(cell.text) for cell in table.filled(found[0])} - {None, EITHER}
    place = table.place(found[0])
    return Finding("unused-sides", "note", message, hint, locations=(place,)) if sides else None


def _likeliest(table: Table, used: Collection[int], least: Likeness) -> list[Column]:
    free = (column for column in table.columns if column.number not in used)
    ranks = {c: likeness(c.label, (cell.text for cell in table.filled(c))) for c in free}
    best = max([least, *ranks.values()])
    return [column for column, rank in ranks.items() if rank == best][:10]
