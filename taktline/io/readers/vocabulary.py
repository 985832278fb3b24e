"""Looks up headings and other words in `vocabulary.toml`."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from itertools import pairwise
from typing import NamedTuple

_WORD = re.compile(r"[^\W_]+|#")
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]?")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)")
_CLOCK = re.compile(r"\b(?:(m{1,2}|min) ?: ?(?:s{1,2}|sec)|h{1,2} ?: ?mm?(?: ?: ?ss?)?)\b", re.I)
_HUNDREDTHS = re.compile(
    r"1/100 ?min|min ?/ ?100(?! ?\w)|0[.,]01 ?min|\bc[ .-]min|centi[ -]min\w*", re.I
)
# `Predecessor(s)` is a plural, and `Time(s)` is in seconds.
_PLURAL = re.compile(r"(?:(?<=ssor)|(?<=task)|(?<=note)|(?<=remark)|(?<=operator))\(s\)", re.I)
_PER_MANY = re.compile(r"%|(?:/|\bper) ?\d{2,}", re.I)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LONGEST_HEADING = 120


class Heading(NamedTuple):
    """What the heading of a column says."""

    roles: frozenset[str] = frozenset()
    unit: str | None = None
    """A unit of the language, `m:ss`, `h:mm`, or `other` for one that the language lacks."""
    hinted: frozenset[str] = frozenset()
    """The roles that a part of the heading names, as `time` in `Revised time`."""


def words_of(text: str) -> list[str]:
    """The words in lower case and without accents."""
    if text.isascii():
        return _WORD.findall(text.lower())
    letters = unicodedata.normalize("NFKD", text.replace("º", "o").replace("°", "o"))
    plain = "".join(c for c in letters if not unicodedata.combining(c)).casefold().replace("ı", "i")
    return _WORD.findall(unicodedata.normalize("NFC", plain))


def split_words(text: str) -> str:
    """With a space before each capital and each number that starts a word."""
    return _CAMEL.sub(" ", text)


def before_brackets(text: str) -> str:
    return re.split(r"[(\[（]", text, maxsplit=1)[0]


def key_of(text: str) -> str:
    return "".join(words_of(text))


@cache
def _phrases(table: str) -> dict[str, list[list[str]]]:
    """The words of each entry, and again as they are typed with no key for an umlaut."""
    text = files("taktline.io.readers").joinpath("vocabulary.toml").read_text(encoding="utf-8")
    return {
        name: [words_of(entry) for entry in f"{entries},{entries.translate(_UMLAUTS)}".split(",")]
        for name, entries in tomllib.loads(text)[table].items()
    }


@cache
def _lists(table: str) -> dict[str, frozenset[str]]:
    return {name: frozenset(map("".join, phrases)) for name, phrases in _phrases(table).items()}


def keys_of(kind: str) -> frozenset[str]:
    return _lists("words")[kind]


@lru_cache(maxsize=4096)
def is_word(text: str, kind: str) -> bool:
    return len(text) < _LONGEST_HEADING and key_of(text) in keys_of(kind)


@lru_cache(maxsize=256)
def is_total(text: str) -> bool:
    """Whether it starts or ends with a word for a total. Chinese and Korean need no space."""
    words = words_of(before_brackets(text[:80]))
    ends = [*words[:1], "".join(words[:2]), *words[-1:], text[:2], text[-2:]]
    return not keys_of("total").isdisjoint(ends)


def is_no_work(text: str) -> bool:
    """Whether it heads a time in which nobody works on the piece, as `Wait time` does."""
    words = words_of(split_words(text[:_LONGEST_HEADING]))
    runs = {*words, *map("".join, pairwise(words)), *(w.removesuffix("time") for w in words)}
    return bool(runs & keys_of("no_work")) and not runs & keys_of("with_or_without")


def is_figure(text: str) -> bool:
    """Whether it labels a figure of the whole line, as `No. of operators` does."""
    label = before_brackets(text[:_LONGEST_HEADING])
    words = set(words_of(label)) - keys_of("figure_fillers")
    return is_word(label, "summary") or (bool(words) and words <= keys_of("summary"))


@lru_cache(maxsize=256)
def unit_word(text: str) -> str | None:
    key = key_of(text)
    return next((unit for unit, words in _lists("units").items() if key in words), None)


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """What a column with this heading may hold, and in which unit."""
    if len(text) > _LONGEST_HEADING or not re.search(r"[^\W\d]|[#№]", text):
        return Heading()
    text, unit = _HUNDREDTHS.sub(" cmin", unicodedata.normalize("NFKC", text)), None
    if clock := _CLOCK.search(text):
        text, unit = _CLOCK.sub(" ", text), "m:ss" if clock[1] else "h:mm"
    aside = words_of(" ".join(_BRACKETS.findall(_PLURAL.sub("", text))))
    words, roles, said = _main_words(_BRACKETS.sub(" ", text))
    unit = unit or _unit_among(aside) or said
    if not words and unit not in (None, "other"):
        roles = frozenset({"time"})
    if not keys_of("in_minutes").isdisjoint(["".join(words), *words, *aside]):
        unit = unit or "min"
    if _PER_MANY.search(text):
        unit = "other"
    if is_no_work(text):
        hinted = frozenset() if roles else _hinted(words + aside) & {"predecessors", "successors"}
        return Heading(roles - {"time"}, unit, hinted)
    if roles or not keys_of("derived").isdisjoint(words) or words[1:2] == ["of"]:
        return Heading(roles, unit)
    has_own_unit = len(aside) == 1 and unit_word(aside[0])
    return Heading(roles, unit, _hinted(words + aside) | ({"time"} if has_own_unit else set()))


def _main_words(text: str) -> tuple[list[str], frozenset[str], str | None]:
    """The words less any unit among them, the roles that they name, and that unit."""
    # Letter case may be a slip, so a heading that is known as a whole is not split at capitals.
    if roles := _roles(words := words_of(text)):
        return words, roles, None
    words = _unit_split_off(words_of(split_words(text)))
    if not is_word(text, "unit") and (roles := _reordered_roles(words)):
        return words, roles, None
    if unit := _unit_among(words):
        words = [word for word in words if not (_unit_among([word]) or is_word(word, "fillers"))]
        roles = _roles(words) or _reordered_roles(words)
        return words, roles & {"time", "sd"}, unit
    is_numbered = words and words[-1].isdigit()
    return words, _roles(words[:-1] if is_numbered else []) & {"predecessors", "successors"}, None


def _unit_split_off(words: list[str]) -> list[str]:
    """`durationsec` and `工时秒` have no space or capital before their unit."""
    word = words[0] if len(words) == 1 else ""
    cuts = (c for c in range(2, len(word)) if "time" in _roles([word[:c]]) and unit_word(word[c:]))
    return next(([word[:cut], word[cut:]] for cut in cuts), words)


@cache
def _roles_by_key() -> dict[str, frozenset[str]]:
    """With the plural of each word that is long enough to have one."""
    roles: dict[str, frozenset[str]] = {}
    for role, keys in _lists("columns").items():
        for key in keys | {f"{key}s" for key in keys if len(key) > 2}:
            roles[key] = roles.get(key, frozenset()) | {role}
    return roles


@cache
def _roles_in_any_order() -> dict[tuple[str, ...], frozenset[str]]:
    phrases = (words for entries in _phrases("columns").values() for words in entries)
    return {key: _roles(words) for words in phrases if len(key := _unordered(words)) > 1}


def _reordered_roles(words: list[str]) -> frozenset[str]:
    return _roles_in_any_order().get(_unordered(words), frozenset())


def _unordered(words: list[str]) -> tuple[str, ...]:
    """`No of operation` is a count, so `of` stays where `de` goes."""
    return tuple(sorted(word for word in words if word not in ("de", "du", "da", "do")))


def _roles(words: list[str]) -> frozenset[str]:
    return _roles_by_key().get("".join(words), frozenset())


def _hinted(words: list[str]) -> frozenset[str]:
    runs = (words[start : start + size] for start in range(len(words)) for size in (1, 2))
    return frozenset(role for run in runs if len("".join(run)) > 2 for role in _roles(run))


def _unit_among(words: list[str]) -> str | None:
    units = (unit_word(w) or ("other" if is_word(w, "other_units") else None) for w in words)
    return next(filter(None, units), None)
