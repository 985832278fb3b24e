"""What the headings and cells of a bundle line's tables say."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import cache

from rulelang.findings import Location, refusal
from rulelang.names import name_key
from taktline.io.readers.sheets import Cell, Sheet
from taktline.io.readers.vocabulary import before_brackets, heading, is_word, key_of, keys_of

_NUMBERING = ("", "s", "no", "nr", "number", "id", "code", "name", "#", "adi")


@cache
def _operator_keys() -> frozenset[str]:
    marked = ((word, mark) for word in keys_of("operator") for mark in _NUMBERING)
    return frozenset(key for word, mark in marked for key in (word + mark, f"{mark}of{word}"))


def heads_operators(text: str) -> bool:
    """Whether it says so in as many words, which `Name` and `ID` do not."""
    return key_of(before_brackets(text)) in _operator_keys()


def may_head_operators(text: str) -> bool:
    return heads_operators(text) or is_word(text, "person")


def heads_tasks(text: str) -> bool:
    is_task = heading(text).roles & {"id", "task", "description"} or is_word(text, "operations")
    return bool(is_task) and not may_head_operators(text)


def heads(text: str, kind: str) -> bool:
    """Whether it is a word of that kind, with or without a remark such as `(%)`."""
    return is_word(before_brackets(text), kind)


def heads_attendance(text: str) -> bool:
    return len(text) > 2 and any(heads(text, kind) for kind in ("attendance", "present", "absent"))


def cells_under(sheet: Sheet, head: Cell) -> list[Cell]:
    return [sheet.cell(row, head.column) for row in sheet.rows if row > head.row]


def attendance_head(heads: Iterable[Cell], under: Callable[[Cell], Iterable[Cell]]) -> Cell | None:
    """The column that says who is there. One of percentages or days is a record of the past."""

    def is_a_record(head: Cell) -> bool:
        texts = {cell.text for cell in under(head)} - {"", "-"}
        are_figures = all(re.fullmatch(r"[\d.,%/ ]+", text) for text in texts)
        return are_figures and ("%" in head.text or bool(texts - {"0", "1"}))

    found = [head for head in heads if heads_attendance(head.text) and not is_a_record(head)]
    # `Status` may as well tell of the contract.
    return min(found, key=lambda head: key_of(head.text) == "status", default=None)


def is_serial(text: str) -> bool:
    return "serial" in heading(text).roles or key_of(text) in ("no", "nr", "#")


def operator_name(cell: Cell) -> str:
    """As the sheet shows it, on one line."""
    return " ".join((cell.padded or cell.text).split())


class Spellings:
    """The operators of a table where a name may stand on several rows."""

    def __init__(self) -> None:
        self._first: dict[str, tuple[str, Location]] = {}

    def require_one(self, name: str, place: Location) -> None:
        """A slip in one row would else add an operator who does not exist."""
        letters = key_of(unicodedata.normalize("NFKC", name))
        first, first_place = self._first.setdefault(letters, (name, place))
        if name_key(first) != name_key(name) and any(map(str.isalpha, letters)):
            message = f"`{name}` and `{first}` may be one operator."
            hint = "Spell them alike, or make them differ in a letter or a number."
            raise refusal("ambiguous", message, hint, place, first_place)


def without_percent(cell: Cell) -> Cell:
    """Without its percent sign, which Turkish puts in front."""
    text = unicodedata.normalize("NFKC", cell.text)
    return cell._replace(text=text.strip("% "), value=None) if "%" in text else cell
