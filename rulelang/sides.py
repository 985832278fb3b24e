"""The sides of a two-sided line, and the words for them."""

from unicodedata import normalize

from rulelang.names import name_key

LEFT, RIGHT, EITHER = range(3)
SIDE_NAMES = ("left", "right", "either")

_WORDS = {word: side for side, name in enumerate(SIDE_NAMES) for word in (name, name[0])}


def side_named(text: str) -> int | None:
    """The side that `left`, `L` and so on stand for."""
    return _WORDS.get(name_key(normalize("NFKC", text).strip().removesuffix(".")))
