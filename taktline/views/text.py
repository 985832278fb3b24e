"""Users' text made safe to show, and cut to the room that a drawing has for it."""

import re
import unicodedata
from functools import cache
from pathlib import PurePath

from rulelang.findings import Source, in_words
from rulelang.units import shown

# These would steer a terminal or reorder the text after them, and XML cannot hold most of them.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BREAKS_AFTER = " _-/,"
_MOST_NAMED = 12


def clean(text: str) -> str:
    return _UNSHOWABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def timed(time: float | None, unit: str | None) -> str:
    return "" if time is None else f"{shown(time)} {unit or ''}".strip()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + "s" * (count != 1)


def few_named(names: list[str]) -> str:
    rest = [f"{len(names) - _MOST_NAMED:,} more"] * (len(names) > _MOST_NAMED)
    return in_words([*names[:_MOST_NAMED], *rest])


def stations_named(names: list[str]) -> str:
    return f"station{'s' * (len(names) > 1)} {few_named(names)}"


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"


def hourly(pieces: float) -> str:
    return f"{pieces:,.1f} an hour" if pieces >= 10 else f"{pieces:.3g} an hour"


def rule_name(source: Source) -> str:
    """Its label, or else its place without the folders, which mean nothing to a page's reader."""
    place = source.location
    return source.label or f"{PurePath(place.file).name}:{place.cell or place.line}"


def rule_text(source: Source) -> str:
    """The statement without its label."""
    label, colon, rest = source.text.partition(":")
    return rest.strip() if colon and label.strip() == source.label else source.text


def width_of(text: str, size: float) -> float:
    """In pixels. The reader's font is unknown, so this errs on the wide side of bold Arial."""
    return size * sum(map(_ems, text))


def fitted(text: str, room: float, size: float, is_name: bool = False) -> str:
    """One line. A long name loses its middle, since names often differ only at the end."""
    if _fitting(text, room, size) == len(text):
        return text
    room -= width_of("…", size)
    tail = text[len(text) - _fitting(text[::-1], room / 3 * is_name, size) :]
    return f"{text[: _fitting(text, room - width_of(tail, size), size)]}…{tail}"


def wrapped(text: str, room: float, size: float, most: int, is_name: bool = False) -> list[str]:
    lines: list[str] = []
    text = text.strip()
    while text and len(lines) < most:
        end = max(1, _fitting(text, room, size))
        if end == len(text) or len(lines) == most - 1:
            return [*lines, fitted(text, room, size, is_name)]
        pause = max(text.rfind(mark, 1, end + (mark == " ")) for mark in _BREAKS_AFTER)
        end = pause + 1 if pause > 0 else end
        lines.append(text[:end].rstrip())
        text = text[end:].lstrip()
    return lines


def _fitting(text: str, room: float, size: float) -> int:
    """How many of the first characters fit."""
    for count, character in enumerate(text):
        room -= size * _ems(character)
        if room < -1e-6:
            return count
    return len(text)


@cache
def _ems(character: str) -> float:
    if unicodedata.combining(character):
        return 0
    letter = unicodedata.normalize("NFD", character)[0]
    if letter in " .,:;'!|/ijlıI":
        return 0.3
    if letter in "frt()[]-·":
        return 0.39
    if letter in "mwMW%@" or not (letter.isascii() or letter < "\u0250"):
        is_alphabetic = "\u0370" <= letter < "\u1100"
        return 0.8 if is_alphabetic else 1.25 if letter > "\uffff" else 1.02
    return 0.77 if letter.isupper() or letter == "&" else 0.57 if letter.isdigit() else 0.61
