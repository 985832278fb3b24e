"""The ids of a table's tasks, and finding one however another cell spells it."""

import re
from collections.abc import Iterable

from rulelang.names import name_key

# A word, a run of spaces, or one mark. An id may be made of several.
PIECE = re.compile(
    r"""(?:(?!\.\.)[^\s,;&+/|()\[\]{}"'“”~>→，、；（）\-\u2010-\u2015\u2212])+|\s+|\.{2,}|.""", re.S
)
_WHOLE = re.compile(r"0*(\d+)(?:\.0*|,0+)?")
_LONGEST_IN_A_LIST = 200


def plain_id(text: str) -> str:
    """`5` for `5.0`, `5.` and `05`; any other id on one line."""
    whole = _WHOLE.fullmatch(text) if len(text) < 30 else None
    return whole[1] if whole else " ".join(text.split())


def is_code(text: str) -> bool:
    """Whether it looks like `7`, `B` or `OP-10`, and not like words."""
    return (0 < len(text) <= 2 and text.isascii()) or bool(
        re.fullmatch(r"\S{0,12}\d\S{0,12}", text)
    )


def mentions(text: str) -> set[str]:
    """The keys of all that a list of tasks may name, found before the ids are known."""
    parts = [text, *re.split(r"[,;\n]", text), *PIECE.findall(text)]
    parts += [name.replace('""', '"') for name in re.findall(r'"((?:[^"]|"")+)"', text)]
    return {name_key(plain_id(part.strip())) for part in parts if re.search(r"\w", part)}


class Ids:
    """The ids of a table's tasks."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(dict.fromkeys(names))
        self.position = {name: index for index, name in enumerate(self.names)}
        self._exact = {name_key(name): name for name in self.names}
        self._loose: dict[str, str | None] = {}
        for name in self.names:
            key = _loose_key(name)
            self._loose[key] = None if key in self._loose else name
        self._beginnings = {
            _loose_key(name[: piece.end()])
            for name in self.names
            for piece in PIECE.finditer(name[:_LONGEST_IN_A_LIST])
        }

    def find(self, text: str) -> str | None:
        return self._exact.get(name_key(text)) or self._loose.get(_loose_key(text))

    def longest_at(self, pieces: list[str], start: int) -> tuple[str, int] | None:
        """The longest id that the pieces spell from `start`, and where it ends."""
        found, text = None, ""
        for end in range(start, len(pieces)):
            text += pieces[end]
            if _loose_key(text) not in self._beginnings:
                break
            # In a list, `5,0` is two entries.
            is_whole = not pieces[end].isspace() and not re.fullmatch(r"\d+,0+", text)
            if is_whole and (name := self.find(text)):
                found = name, end + 1
        return found


def _loose_key(text: str) -> str:
    # Turkish has four letters `i`, and capitals typed on another keyboard mix them up.
    return name_key(plain_id(text.strip())).replace("ı", "i").replace("i\u0307", "i")
