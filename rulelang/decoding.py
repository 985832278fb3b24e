"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
from typing import NamedTuple

from rulelang.findings import Location, refusal

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The Latin code pages decode almost any bytes, and a few accents are too little for statistics.
# So a page is taken where the letters that it gives belong to one language.
_ALPHABETS = (
    ("cp1254", "çğıİöşüâîû"),
    ("cp1252", "äöüß"),
    ("cp1252", "àâæçéèêëîïôœùûüÿ"),
    ("cp1252", "áéíñóúüºª"),
    ("cp1252", "áâãàçéêíóôõúºª"),
    ("cp1252", "àèéìòù"),
    ("cp1252", "åäæöøé"),
    ("cp1250", "ąćęłńóśźż"),
    ("cp1250", "áäčďéěíĺľňóôřšťúůýž"),
    ("cp1250", "áéíóöőúüű"),
    ("cp1250", "ăâîşţ"),
    ("cp1250", "čćđšž"),
)
_PUNCTUATION = set("\xa0“”„\u2018\u2019\u2013—…°€£«»·\xd7±§µ½¼¾²®™•¿¡")
_OTHER_SCRIPTS = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "gb18030",
    "cp949",
    "cp932",
    "cp950",
]
_SAMPLE_BYTES = 200_000


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()
    """Says so where the encoding is a guess."""


def decode(data: bytes, file: str, encoding: str | None = None) -> Decoded:
    """The text of a file, in the encoding that it marks, that is given, or that fits best."""
    certain = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    certain = certain or encoding or _unmarked_utf16(data)
    if certain:
        return Decoded(_decode_as(data, certain, file))
    if b"\0" in data.rstrip(b"\0"):
        hint = "Give a rule file, a table (CSV or a workbook) or a benchmark file."
        raise refusal("syntax", "This file is not text.", hint, Location(file))
    try:
        return Decoded(data.rstrip(b"\0").decode("utf-8"))
    except UnicodeDecodeError:
        page = _code_page(data[:_SAMPLE_BYTES])
    note = f"{file} is not UTF-8 and was read as {page}. If letters look wrong, give --encoding."
    return Decoded(_decode_as(data, page, file), (note,))


def _decode_as(data: bytes, encoding: str, file: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        hint = "Name one such as utf-8, cp1252 or cp1254."
        raise refusal("bad-value", f"`{encoding}` is not an encoding.", hint) from None
    except UnicodeError as fault:
        line = data.count(b"\n", 0, getattr(fault, "start", 0)) + 1
        message = f"This line cannot be read as {encoding}."
        hint = "Save the file as UTF-8, or name its encoding with --encoding."
        raise refusal("syntax", message, hint, Location(file, line)) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16 every other byte of a digit, a space or a Latin letter is zero."""
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if len(data) % 2 or max(even, odd) < max(1, len(data[:4000]) // 10):
        return None
    return "utf-16-le" if odd > 4 * even else "utf-16-be" if even > 4 * odd else None


def _code_page(sample: bytes) -> str:
    runs = re.findall(rb"[\x80-\xff]+", sample)
    # Latin text has its accents one or two at a time; other scripts come in whole words.
    in_words = sum(len(run) for run in runs if len(run.strip(b"\xa0")) > 3)
    if 2 * in_words > sum(map(len, runs)):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(sample.split()[:-1]), cp_isolation=_OTHER_SCRIPTS).best():
            return best.encoding

    def strangers(candidate: tuple[str, str]) -> int:
        page, letters = candidate
        known = _PUNCTUATION | set(letters + letters.upper())
        return sum(c not in known for c in b"".join(runs).decode(page, errors="replace"))

    return min(_ALPHABETS, key=strangers)[0]
