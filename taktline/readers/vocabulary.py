"""Looks up headings and other words in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from typing import NamedTuple

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]?")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)")
_CLOCK = re.compile(r"\b(?:(m{1,2}|min) ?: ?(?:s{1,2}|sec)|h{1,2} ?: ?mm?(?: ?: ?ss?)?)\b", re.I)
_HUNDREDTHS = re.compile(r"1/100 ?min|min ?/ ?100|0[.,]01 ?min|\bc[ .-]min|centi[ -]min\w*", re.I)
_LONGEST_HEADING = 120


class Heading(NamedTuple):
    roles: frozenset[str] = frozenset()
    unit: str | None = None
    """A unit of the language, `m:ss`, `h:mm`, or `other` for one that the language lacks."""
    hinted: frozenset[str] = frozenset()
    """The roles that a part of the heading names, as `time` in `Revised time`."""


def words_of(text: str) -> list[str]:
    """The words in lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "o").replace("°", "o"))
    plain = "".join(c for c in letters if not unicodedata.combining(c)).casefold().replace("ı", "i")
    return re.findall(r"[^\W_]+|#", unicodedata.normalize("NFC", plain))


def key_of(text: str) -> str:
    return "".join(words_of(text))


@cache
def _lists(table: str) -> dict[str, frozenset[str]]:
    text = files("taktline.readers").joinpath("vocabulary.toml").read_text(encoding="utf-8")
    lists = tomllib.loads(text)[table]
    return {name: frozenset(map(key_of, words.split(","))) for name, words in lists.items()}


@lru_cache(maxsize=4096)
def is_word(text: str, kind: str) -> bool:
    return len(text) < _LONGEST_HEADING and key_of(text) in _lists("words")[kind]


@lru_cache(maxsize=256)
def unit_word(text: str) -> str | None:
    key = key_of(text)
    return next((unit for unit, words in _lists("units").items() if key in words), None)


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """What a column with this heading may hold, and in which unit."""
    if len(text) > _LONGEST_HEADING or not re.search(r"[^\W\d]|#", text):
        return Heading()
    text, unit = _HUNDREDTHS.sub(" cmin", text), None
    if clock := _CLOCK.search(text):
        text, unit = _CLOCK.sub(" ", text), "m:ss" if clock[1] else "h:mm"
    # The `(s)` of `Predecessor(s)` is taken for a unit too, which only a time column heeds.
    aside = words_of(" ".join(_BRACKETS.findall(text)))
    words = words_of(_CAMEL.sub(" ", _BRACKETS.sub(" ", text)))
    unit = unit or _unit_among(aside)
    roles = _roles(words)
    if not roles and (said := _unit_among(words)):
        words = [word for word in words if not (_unit_among([word]) or is_word(word, "fillers"))]
        unit, roles = unit or said, _roles(words) & {"time", "sd", "variance"}
    if not words and unit:
        roles = frozenset({"time"})
    if not roles and words and words[-1].isdigit():
        roles = _roles(words[:-1]) & {"predecessors", "successors"}
    if is_word("".join(words), "in_minutes"):
        unit = unit or "min"
    return Heading(roles, unit, frozenset() if roles else _hinted(words + aside))


def _roles(words: list[str]) -> frozenset[str]:
    key = "".join(words)
    forms = {key, key.removesuffix("s") if len(key) > 3 else key}
    return frozenset(role for role, known in _lists("columns").items() if forms & known)


def _hinted(words: list[str]) -> frozenset[str]:
    runs = (words[start : start + size] for start in range(len(words)) for size in (1, 2))
    return frozenset(role for run in runs if len("".join(run)) > 1 for role in _roles(run))


def _unit_among(words: list[str]) -> str | None:
    units = (unit_word(w) or ("other" if is_word(w, "other_units") else None) for w in words)
    return next(filter(None, units), None)
