"""Reads a cell that names tasks: `1, 2`, `1-3`, `(9, 10) OR (3, 4)`, or a dash for none."""

import datetime
import re
from bisect import bisect_left
from collections import deque
from typing import Literal, NamedTuple

from rulelang import limits
from rulelang.findings import InputError, refusal
from rulelang.text import syntax
from rulelang.text.printer import expression_text
from taktline.io.readers.names import PIECE, Ids
from taktline.io.readers.numbers import require_value
from taktline.io.readers.sheets import Cell, Sheet
from taktline.io.readers.vocabulary import heading, is_word

Connective = Literal["and", "or", "xor"]

_DASHES = "-\u2010\u2011\u2012\u2013\u2014\u2015\u2212"
_NONE = re.compile(rf"[{_DASHES}_/∅Ø.\s]+|0+(?:[.,]0+)?")
_MARKS = {
    **dict.fromkeys(",;&+，、；", "comma"),
    **dict.fromkeys("([{（", "open"),
    **dict.fromkeys(")]}）", "close"),
    **dict.fromkeys(_DASHES + "~", "dash"),
    **dict.fromkeys("/|", "slash"),
    **dict.fromkeys(">→", "arrow"),
    **dict.fromkeys("\"“”'", "quote"),
}
# In a cell that quotes its names, these are never names.
_KEYWORDS = ("and", "or", "xor", "not")
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d{1,2}([./-])\d{1,2}\1\d{4}.*|\d{1,2}[-. ]+(?P<month>[^\W\d]{3,4})\.?"
)
_TITLED = re.compile(r"([^\W\d]+|#)\.? ?(\d+)")
_MOST_NAMES = 2 * limits.MAX_RULES


class Token(NamedTuple):
    """A word or a mark in a cell that names tasks."""

    kind: str
    """`task` for a known id, `word` for any other, or the kind of a mark."""
    text: str
    spelled: str = ""


class References:
    """The reader of cells that name tasks."""

    def __init__(self, ids: Ids) -> None:
        self.ids = ids
        self.ranges: list[str] = []
        self._room = _MOST_NAMES
        self._numbered = sorted((int(n), n) for n in ids.names if n.isdecimal() and len(n) < 30)
        self._has_only_numbers = all(name[:1].isdecimal() for name in ids.names)

    def read(self, sheet: Sheet, cell: Cell) -> syntax.Expression | None:
        """What the cell says; none for no task. An unknown name is left for the resolver."""
        self.refuse_damage(sheet, cell)
        # `3,0` is 3 with a decimal comma, unless there is a task 0.
        is_pair = re.fullmatch(r"\d+,0+", cell.text) and self.ids.find("0")
        if not is_pair and (name := self.ids.find(cell.text)):
            return self._names([name])[0]
        self._tokens = self.tokens(cell.text)
        is_none = _NONE.fullmatch(cell.text) or is_word(cell.text, "none")
        if is_none and not any(token.kind == "task" for token in self._tokens):
            return None
        expression = self._expression(depth=0)
        if self._tokens:
            raise self._fault("syntax", "A bracket closes nothing.", "Remove it, or open it.")
        return None if isinstance(expression, syntax.Nothing) else expression

    def tokens(self, text: str) -> deque[Token]:
        pieces = PIECE.findall(text)
        tokens: deque[Token] = deque()
        at = 0
        while at < len(pieces):
            piece, end = pieces[at], at + 1
            kind = "dash" if piece.startswith("..") else _MARKS.get(piece, "word")
            if piece.isspace():
                at = end
                continue
            if kind == "quote" and (quoted := _quoted(pieces, at)):
                name, end = quoted
                tokens.append(Token("task", self.ids.find(name) or name))
            elif '"' in text and piece.casefold() in _KEYWORDS:
                tokens.append(Token("word", piece, piece))
            elif known := self.ids.longest_at(pieces, at):
                name, end = known
                tokens.append(Token("task", name, "".join(pieces[at:end])))
            elif numbered := self._after_a_title(pieces, at):
                name, end = numbered
                tokens.append(Token("task", name, "".join(pieces[at:end])))
            else:
                tokens.append(Token(kind, piece, piece))
            at = end
        return tokens

    def _after_a_title(self, pieces: list[str], start: int) -> tuple[str, int] | None:
        """The task of `Op 3`, `Op.3` or `#3` where its id is `3`, and where that ends."""
        for end in (start + 1, start + 3):
            titled = _TITLED.fullmatch("".join(pieces[start:end]))
            is_title = titled and (titled[1] == "#" or "task" in heading(titled[1]).roles)
            if (
                titled
                and is_title
                and self._has_only_numbers
                and (name := self.ids.find(titled[2]))
            ):
                return name, end
        return None

    def refuse_damage(self, sheet: Sheet, cell: Cell) -> None:
        """A spreadsheet makes a number of `1,2` and a date of `1-2`, and loses what was typed."""
        require_value(sheet, cell)
        self._place = sheet.location(cell)
        mend = "Format the column as text, and type the tasks again"
        text, value = cell.text, cell.value
        if isinstance(value, datetime.date):
            low, high = sorted((value.day, value.month))
            message = f"This cell holds a date. It was probably typed as `{low}-{high}`."
            raise self._fault("ambiguous", message, f"{mend}, as in `{low}, {high}`.")
        is_known = self.ids.find(text)
        if isinstance(value, float) and "." in text and is_known and self.ids.find(f"{text}0"):
            message = f"The number {text} may be task `{text}` or task `{text}0`."
            raise self._fault("ambiguous", message, f"{mend}.")
        if is_known:
            return
        date = _DATE.fullmatch(text)
        if date and not (date["month"] and self.ids.find(date["month"])):
            message = f"`{text}` is a date, which a spreadsheet makes of a list such as `1-2`."
            raise self._fault("ambiguous", message, f"{mend}, with commas between them.")
        pair = re.fullmatch(r"(\d+)\.(\d*[1-9]\d*)", text)
        if pair and self.ids.find(pair[1]):
            ends = [pair[2] + "0" * zeros for zeros in range(3 if value else 1)]
            lists = [f"`{pair[1]}, {end}`" for end in ends if self.ids.find(end)]
            if lists:
                message = f"`{text}` is no task. It was probably typed as {' or '.join(lists)}."
                raise self._fault("ambiguous", message, f"{mend}, as in {lists[0]}.")

    def _expression(self, depth: int) -> syntax.Expression:
        if depth > limits.MAX_NESTING:
            raise limits.too_deep(self._place)
        items: list[syntax.Expression] = []
        joints: list[Connective] = []
        self._skip("comma")
        while self._tokens and self._tokens[0].kind != "close":
            items.append(self._item(depth))
            joints += self._joint()
        if len(set(joints)) > 1:
            raise self._mixed(items, joints)
        if "xor" in joints or "or" in joints:
            return syntax.Group(joints[0], tuple(items), self._place)
        parts = [p for item in items for p in _members(item) if not isinstance(p, syntax.Nothing)]
        if len(parts) > 1:
            return syntax.Group("and", tuple(parts), self._place)
        return parts[0] if parts else syntax.Nothing(self._place)

    def _joint(self) -> list[Connective]:
        """What joins the last item to the next, if there is a next. A mere space is `and`."""
        after_comma = self._skip("comma")
        if not self._tokens or self._tokens[0].kind == "close":
            return []
        token = self._tokens[0]
        if token.kind == "slash":
            message = f"`{token.text}` between tasks may mean `and` or `or`."
            raise self._fault("ambiguous", message, "Write a comma for all of them, OR for any.")
        word = _connective(token.spelled)
        has_next = len(self._tokens) > 1 and self._tokens[1].kind not in ("comma", "close")
        if word and token.kind == "task":
            if (
                after_comma
                or not has_next
                or (token.text == token.spelled and len(token.text) == 1)
            ):
                return ["and"]
            message = f"`{token.spelled}` may be the task of that name, or mean `{word}`."
            hint = "Put commas between tasks, or the task's name in double quotes."
            raise self._fault("ambiguous", message, hint)
        if word and has_next:
            self._tokens.popleft()
            return [word]
        if word and len(token.text) > 1:
            raise self._fault("syntax", f"Nothing follows `{token.text}`.", "Add the task.")
        return ["and"]

    def _item(self, depth: int) -> syntax.Expression:
        token = self._tokens.popleft()
        if token.kind == "open":
            inside = self._expression(depth + 1)
            if not self._tokens:
                raise self._fault("syntax", "A bracket is never closed.", "Add its `)`.")
            self._tokens.popleft()
            return inside
        if token.kind == "task":
            return self._range(token.text) if self._is_range() else self._names([token.text])[0]
        if token.kind == "word" and token.text.casefold() == "not" and self._tokens:
            if depth >= limits.MAX_NESTING:
                raise limits.too_deep(self._place)
            return syntax.Not(self._item(depth + (self._tokens[0].kind != "open")), self._place)
        if token.kind == "word" and (_NONE.fullmatch(token.text) or is_word(token.text, "none")):
            if not self._is_range():
                return syntax.Nothing(self._place)
        elif token.kind == "dash":
            self._skip("dash")
            if not self._tokens or self._tokens[0].kind in ("close", "comma") or self._is_joint():
                return syntax.Nothing(self._place)
        if token.kind == "word" and not (_connective(token.text) and len(token.text) > 1):
            return self._names([self._unknown(token.text)])[0]
        hint = "List tasks as `1, 2`, alternatives as `(1, 2) OR 3`, and none as a blank cell."
        raise self._fault("syntax", f"`{token.text}` cannot stand here.", hint)

    def _unknown(self, name: str) -> str:
        """The whole of a name that is no task, so that it is reported once."""
        while self._tokens and not self._is_joint():
            if self._is_range():
                name += self._tokens.popleft().text + self._tokens.popleft().text
            elif self._tokens[0].kind == "word" and not name.isdecimal():
                name += " " + self._tokens.popleft().text
            else:
                break
        return name

    def _is_joint(self) -> bool:
        return self._tokens[0].kind == "word" and bool(_connective(self._tokens[0].text))

    def _is_range(self) -> bool:
        if len(self._tokens) < 2:
            return False
        mark, end = self._tokens[0], self._tokens[1]
        is_mark = mark.kind == "dash" or (mark.kind == "word" and mark.text.casefold() == "to")
        return (
            is_mark
            and end.kind in ("task", "word")
            and not (end.kind == "word" and _connective(end.text))
        )

    def _range(self, first: str) -> syntax.Expression:
        mark, last = self._tokens.popleft().text, self._tokens.popleft().text
        if last not in self.ids.position or first not in self.ids.position:
            return syntax.Group("and", tuple(self._names([first, last])), self._place)
        if max(len(first), len(last)) < 30 and first.isdecimal() and last.isdecimal():
            low, high = (bisect_left(self._numbered, (n, "")) for n in (int(first), int(last) + 1))
            names = [name for _, name in self._numbered[low:high]]
        else:
            names = self.ids.names[self.ids.position[first] : self.ids.position[last] + 1]
        if len(names) < 2 or self._is_range():
            message = f"The `{mark}` in `{self._place.text[:60]}` does not make a rising range."
            hint = "Put commas between single tasks. `1-3` means 1, 2 and 3."
            raise self._fault("ambiguous", message, hint)
        if len(names) > 2:
            self.ranges.append(f"`{first}-{last}` in {self._place.cell}")
        return syntax.Group("and", tuple(self._names(names)), self._place)

    def _names(self, names: list[str]) -> list[syntax.Name]:
        self._room -= len(names)
        if self._room < 0:
            hint = "List only the tasks that come immediately before each."
            raise limits.past_limit(_MOST_NAMES, "predecessors in a table", hint, self._place)
        return [syntax.Name(name, self._place) for name in names]

    def _skip(self, kind: str) -> bool:
        before = len(self._tokens)
        while self._tokens and self._tokens[0].kind == kind:
            self._tokens.popleft()
        return len(self._tokens) < before

    def _mixed(self, items: list[syntax.Expression], joints: list[Connective]) -> InputError:
        at = next(index for index, joint in enumerate(joints) if joint != joints[0])
        first, second, place = joints[0], joints[at], self._place
        *leading, middle, last = items[: at + 2]
        one = syntax.Group(second, (syntax.Group(first, (*leading, middle), place), last), place)
        other = syntax.Group(first, (*leading, syntax.Group(second, (middle, last), place)), place)
        message = f"This may mean `{expression_text(one)}` or `{expression_text(other)}`."
        return self._fault("ambiguous", message, "Add the brackets that you mean.")

    def _fault(self, code: str, message: str, hint: str) -> InputError:
        return refusal(code, message, hint, self._place)


def _connective(word: str) -> Connective | None:
    if word.casefold() == "xor":
        return "xor"
    return "or" if is_word(word, "or") else "and" if is_word(word, "and") else None


def _members(item: syntax.Expression) -> tuple[syntax.Expression, ...]:
    return item.items if isinstance(item, syntax.Group) and item.connective == "and" else (item,)


def _quoted(pieces: list[str], start: int) -> tuple[str, int] | None:
    """The name in quotes from `start`, and where it ends. A doubled quote is a quote."""
    closing, name, at = {"“": "”"}.get(pieces[start], pieces[start]), "", start + 1
    while at < len(pieces):
        if pieces[at] == closing and pieces[at + 1 : at + 2] != [closing]:
            return (name, at + 1) if name.strip() else None
        name += pieces[at]
        at += 1 + (pieces[at] == closing)
    return None
