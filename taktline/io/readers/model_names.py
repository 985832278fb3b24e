"""The models of a mix, as headings and cells spell them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from unicodedata import normalize

from rulelang.names import name_key
from rulelang.text.syntax import Name
from taktline.io.readers.vocabulary import heading, is_word, split_words, unit_word, words_of

Mix = Sequence[Name]
"""The names of the models, where `models` states them."""

_SHARE = re.compile(r"[(\[]? ?(?:\d[\d.,]* ?%|% ?\d[\d.,]*) ?[)\]]?")
_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]")
_LONGEST_LABEL = 120


def model_named(text: str, mix: Mix) -> Name | None:
    """`Model A`, `model_a` and `A` are one model, unless the mix tells them apart."""
    text = re.sub(r"(?<=^\d)[.,]0+$", "", text)
    for form in (name_key, _pieces):
        if len(found := [model for model in mix if form(model.text) == form(text)]) == 1:
            return found[0]
    return None


def model_of_heading(label: str, mix: Mix) -> tuple[Name, str | None] | None:
    """The model whose times stand under `sedan`, `Time A (s)` or `T1`, and their unit."""
    label = _plain(label)
    if model := model_named(label, mix):
        return model, None
    # In `Time (s)`, `s` is no model.
    units = [aside for aside in _ASIDE.findall(label) if _is_unit(aside[1:-1])]
    pieces = _pieces(_ASIDE.sub(lambda aside: " " if aside[0] in units else aside[0], label))
    for model in sorted(mix, key=lambda model: -len(model.text)):
        own = _pieces(model.text)
        for at in (n for n in range(len(pieces)) if pieces[n : n + len(own)] == own):
            rest = " ".join([*pieces[:at], *pieces[at + len(own) :], *units])
            if not rest or "time" in heading(rest).roles:
                return model, heading(rest).unit
    return None


def is_free_for_a_model(label: str) -> bool:
    """Whether the heading means nothing else. `A` and `I` head arcs only in a table of arcs."""
    return heading(label).roles <= {"time", "from", "to"}


def names_a_model(label: str) -> bool:
    """Whether a heading has a word such as `model`."""
    return any(is_word(word, "model") for word in split_words(label[:_LONGEST_LABEL]).split())


def own_words(label: str) -> str:
    """What is left of a heading to name a model: `A` of `Model A time (s)`."""
    label = _plain(label)
    words = re.findall(r"[^\s_()\[\]:]+", re.sub(r"(?i)^(t|time|model)(?=\d)", r"\1 ", label))
    words = [word for word in words if words_of(word) and not _only_joins(word)]
    for size in range(len(words) - 1, 0, -1):
        for time, rest in ((words[:size], words[size:]), (words[-size:], words[:-size])):
            if "time" in heading(" ".join(time)).roles and not unit_word(rest[0]):
                return own_words(" ".join(rest))
    return " ".join(words)


def _plain(label: str) -> str:
    """Without a share, as in `sedan (60%)`."""
    return _SHARE.sub(" ", normalize("NFKC", label[:_LONGEST_LABEL])).strip()


def _is_unit(text: str) -> bool:
    return bool(heading(f"time ({text})").unit and heading(f"time {text}").roles)


@lru_cache(maxsize=4096)
def _pieces(text: str) -> tuple[str, ...]:
    """The words, less any that only says `model`; and a plus, which tells models apart."""
    words = words_of(split_words(text[:_LONGEST_LABEL]).replace("+", " plus "))
    return tuple(word for word in words if not _only_joins(word)) or tuple(words) or (text,)


def _only_joins(word: str) -> bool:
    return is_word(word, "model") or word.casefold() in ("for", "of")
