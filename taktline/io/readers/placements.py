"""Placement rules from the columns that `--column at=`, `apart=` and `together=` name."""

import datetime
import re
from collections.abc import Iterator
from typing import Literal

from rulelang import limits
from rulelang.findings import in_words
from rulelang.text import syntax
from taktline.io.readers.columns import PLACEMENTS, Roles
from taktline.io.readers.layout import Table
from taktline.io.readers.links import Links, plain_list
from taktline.io.readers.names import Ids, plain_id
from taktline.io.readers.numbers import cell_fault, require_value
from taktline.io.readers.options import Remarks
from taktline.io.readers.ordering import Named
from taktline.io.readers.sheets import Cell, Sheet
from taktline.io.readers.vocabulary import before_brackets, heading, is_word, key_of

_DASH = r"[-\u2010-\u2015\u2212]"
_PIECE = re.compile(r"\d+|[^\W\d]+(?:\.(?!\.))?|\.\.+|[^\s\[\]#]")
_UP_TO = re.compile(rf"\.\.+|{_DASH}|[~…]|to", re.IGNORECASE)
_RANGE = re.compile(r"(\d{1,9})(?:(-)(\d{1,9}|last)?)?")
_FORMS = "Write `3`, `3-5`, `2, 4`, `9..` or `last`, and leave the cell blank for any station."
_WHAT_IT_MAY_HOLD = {
    "at": "the stations at which each task may be",
    "apart": "tasks that must not share a station",
    "together": "tasks that must share a station",
}


def placement_rules(
    table: Table, roles: Roles, tasks: Named, remarks: Remarks
) -> list[syntax.Statement]:
    """Two tasks that list each other make one rule, which can then be priced and dropped."""
    remarks.notes += _offers(table, roles)
    if not roles.all(*PLACEMENTS):
        return []
    sheet, links = table.sheet, Links(Ids(name.text for _, name in tasks), remarks)
    stated: set[tuple[str, frozenset[str]]] = set()
    for row, task in tasks:
        for cell in row.filled(roles.all("at")):
            place = sheet.location(cell)
            with remarks.collecting():
                if tests := _stations(sheet, cell, syntax.Name(task.text, place)):
                    links.state(syntax.Group("or", tests, place) if tests[1:] else tests[0], place)
        for kind in ("apart", "together"):
            for cell in row.filled(roles.all(kind)):
                with remarks.collecting():
                    for rule in _zoning(kind, task.text, sheet, cell, links):
                        if (key := (kind, frozenset(n.text for n in rule.tasks))) not in stated:
                            stated.add(key)
                            links.state(rule, sheet.location(cell))
    remarks.notes += links.notes()
    return links.statements


def _offers(table: Table, roles: Roles) -> Iterator[str]:
    """A heading may be a wish or a remark, so its column is only pointed out."""
    free = [c for c in table.columns if c.number not in roles.taken and table.filled(c)]
    for role in (role for role in PLACEMENTS if role not in roles.columns):
        if found := [
            c for c in free if is_word(before_brackets(c.label).rstrip("0123456789"), role)
        ]:
            several = f"--column {role}={','.join(column.letters for column in found)}"
            option = several if found[1:] and role != "at" else table.option(role, found[0])
            yield (
                f"{in_words(map(str, found))} may hold {_WHAT_IT_MAY_HOLD[role]}. "
                f"That is not obeyed unless you give {option}."
            )


def _zoning(
    kind: Literal["apart", "together"], task: str, sheet: Sheet, cell: Cell, links: Links
) -> list[syntax.Zoning]:
    """The row's task is apart from each that it lists; those may share a station."""
    if (listed := links.references.read(sheet, cell)) is None:
        return []
    if (names := plain_list(listed)) is None:
        hint = 'Put commas between them. Alternatives need a rule: --rule "A with B or A with C".'
        raise cell_fault(sheet, cell, "syntax", f"`{kind}` takes a plain list of tasks.", hint)
    own = syntax.Name(task, sheet.location(cell))
    if not (others := [name for name in dict.fromkeys(names) if name.text != task]):
        hint = (
            "List the other tasks, or clear the cell. If the column holds the names of zones, "
            "leave out its --column and make a `group` of each."
        )
        raise cell_fault(sheet, cell, "ambiguous", "This cell names only its own task.", hint)
    if kind == "together":
        return [syntax.Zoning(kind, (own, *others))]
    return [syntax.Zoning(kind, (own, other)) for other in others]


def _stations(sheet: Sheet, cell: Cell, task: syntax.Name) -> tuple[syntax.Test, ...]:
    """The tests of which one must hold; none where any station will do."""
    _refuse_damage(sheet, cell)
    if is_word(cell.text, "any_station") or re.fullmatch(rf"{_DASH}+|\[\]", cell.text):
        return ()
    tests: list[syntax.Test] = []
    for entry in _entries(plain_id(cell.text)) or [""]:
        if entry == "last":
            tests.append(syntax.AtLast(task, task.location))
        elif not (match := _RANGE.fullmatch(entry)):
            message = f"`{cell.text[:60]}` is not a list of stations."
            raise cell_fault(sheet, cell, "bad-value", message, _FORMS)
        else:
            first, end = int(match[1]), match[3] if match[2] else match[1]
            last = int(end) if end and end != "last" else None
            _require_stations(sheet, cell, first, first if last is None else last)
            tests.append(syntax.At(task, first, last, task.location))
    return tuple(dict.fromkeys(tests))


def _entries(text: str) -> list[str]:
    """`St 3 to 5, 9+` is `3-5` and `9-`. What has no meaning here stays, and fits no form."""
    plain = " ".join(filter(None, map(_plain, _PIECE.findall(text.removesuffix("+")))))
    plain = re.sub(" ?- ?", "-", plain + "-" * text.endswith("+"))
    # A space parts `2 4`, but not `last 2`.
    return [entry.strip() for entry in re.split(r",|(?<=\d) (?=\d)", plain) if entry.strip()]


def _plain(piece: str) -> str:
    if _UP_TO.fullmatch(piece):
        return "-"
    if piece in ",;&，、；" or (piece[1:] and (is_word(piece, "and") or is_word(piece, "or"))):
        return ","
    if "station" in heading(piece).roles or key_of(piece) in ("s", "st", "ws"):
        return ""
    return "last" if is_word(piece, "last_station") else piece


def _require_stations(sheet: Sheet, cell: Cell, first: int, last: int) -> None:
    if max(first, last) > limits.MAX_STATION:
        raise limits.past_limit(limits.MAX_STATION, "stations", _FORMS, sheet.location(cell))
    if not 0 < first <= last:
        message = "This range does not rise." if first else "Stations are numbered from 1."
        raise cell_fault(sheet, cell, "bad-value", message, _FORMS)


def _refuse_damage(sheet: Sheet, cell: Cell) -> None:
    """A spreadsheet makes a number of `2,4` and a date of `3-5`, and loses what was typed."""
    require_value(sheet, cell)
    if isinstance(cell.value, datetime.date):
        low, high = sorted((cell.value.day, cell.value.month))
        message = f"This cell holds a date. It was probably typed as `{low}-{high}`."
    elif pair := re.fullmatch(r"(\d+)\.(\d*[1-9]\d*)", cell.text):
        message = f"`{cell.text}` is no station. It was probably typed as `{pair[1]},{pair[2]}`."
    else:
        return
    hint = "Format the column as text, and type the stations again."
    raise cell_fault(sheet, cell, "ambiguous", message, hint)
