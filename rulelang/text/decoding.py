"""Bytes to text, however an editor or a spreadsheet saved them."""

import codecs
import re
import unicodedata
from itertools import islice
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
# Other scripts, each with the characters that are commonest in it or in the words of this trade.
_SCRIPTS = (
    ("cp1251", "оеаинтсрвлкмдпуяыьзбчйі"),
    ("cp1253", "αοιετσνηυρπκμλωςάέίόήγδ"),
    ("cp1255", "יוהלארתבמשנעםדקחפכ"),
    ("cp1256", "اليمونهرتبعدةقفسكح"),
    ("cp874", "านรอกเงมยลวดทสตะปบคหแ่้ัีิ"),
    (
        "cp949",
        "이다의는에을를하고가기지사리시간정공작업번호선행명제소매단주머니봉합부착박음질앞뒤판",
    ),
    ("gb18030", "的一是不在有上下中前后时间工序号名称作业任务紧缝合袖领袋口边线机车压片装，、（）"),
    ("cp932", "のにはをたがでてとしれさいるけめ時間作業工程先行番号名前後縫付ーンスト"),
    ("cp950", "的一是不在有上下中前後時間工序號名稱作業任務緊縫合袖領袋口邊線機車壓片裝，、（）"),
)
_EVERYDAY = {
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
}
_UNDECODED = 20
_WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f\xa0])+")
_LINE_WITH_ACCENTS = re.compile(rb"[A-Za-z]{0,3}[\x80-\xff][^\r\n]{0,400}[^\r\n ,;\t]{0,200}")
_SAMPLE_LINES = 300


class Decoded(NamedTuple):
    text: str
    notes: tuple[str, ...] = ()
    """Says so where the encoding is a guess."""


def decode(data: bytes, file: str, encoding: str | None = None) -> Decoded:
    """The text of a file, in the encoding that it marks, that is given, or that fits best."""
    if certain := _certain(data, encoding):
        return Decoded(_decode_as(data, certain, file).lstrip("\ufeff"))
    data = data.rstrip(b"\0")
    if 0 < 100 * data.count(0) < len(data):
        place = Location(file, data.count(b"\n", 0, data.index(0)) + 1)
        raise refusal(
            "syntax", "This line holds a NUL byte.", "Remove it, or export the file again.", place
        )
    if b"\0" in data:
        hint = "Give a rule file, a table (CSV or a workbook) or a benchmark file."
        raise refusal("syntax", "This file is not text.", hint, Location(file))
    if (page := encoding_of(data)) == "utf-8":
        return Decoded(_decode_as(data, page, file))
    note = f"{file} is not UTF-8 and was read as {page}. If letters look wrong, give --encoding."
    return Decoded(_decode_as(data, page, file), (note,))


def encoding_of(data: bytes, encoding: str | None = None) -> str:
    """The encoding that `decode` takes, in which the file can be written again."""
    if certain := _certain(data, encoding):
        return certain
    try:
        data.decode("utf-8")
        return "utf-8"
    except UnicodeDecodeError:
        lines = (line[0] for line in _LINE_WITH_ACCENTS.finditer(data))
        sample = b"\n".join(islice(lines, _SAMPLE_LINES))
    # UTF-8 with a stray byte is damaged. Taking a code page would garble every other letter.
    letters = [c for c in sample.decode("utf-8", errors="replace") if not c.isascii()]
    return "utf-8" if 3 * letters.count("\ufffd") <= len(letters) else _code_page(sample)


def _certain(data: bytes, encoding: str | None) -> str | None:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    return marked or encoding or _unmarked_utf16(data)


def _decode_as(data: bytes, encoding: str, file: str) -> str:
    try:
        return data.decode(encoding)
    except (LookupError, TypeError):
        hint = "Name one such as utf-8, cp1252 or cp1254."
        raise refusal("bad-value", f"`{encoding}` is not an encoding.", hint) from None
    except UnicodeError as fault:
        line = data.count(b"\n", 0, getattr(fault, "start", 0)) + 1
        message = f"This line cannot be read as {encoding}."
        hint = "Save the file as UTF-8, or name its encoding with --encoding."
        if any(data.startswith(mark) for mark, _ in _MARKS):
            # The mark wins over --encoding.
            hint = "The file marks itself so. Type the line's accents again, and save it as UTF-8."
        raise refusal("syntax", message, hint, Location(file, line)) from None


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16 every other byte of a digit, a space or a Latin letter is zero."""
    even, odd = data[:4000:2].count(0), data[1:4000:2].count(0)
    if len(data) % 2 or max(even, odd) < max(1, len(data[:4000]) // 10):
        return None
    return "utf-16-le" if odd > 4 * even else "utf-16-be" if even > 4 * odd else None


def _code_page(sample: bytes) -> str:
    """The page under which the fewest characters are strangers to one language's script."""
    fits = [(_latin_strangers(sample, page, letters), page) for page, letters in _ALPHABETS]
    fits += [(_script_strangers(sample, page, common), page) for page, common in _SCRIPTS]
    return min(fits, key=lambda fit: fit[0])[1]


def _latin_strangers(sample: bytes, page: str, letters: str) -> float:
    known = _PUNCTUATION | set(letters + letters.upper())
    strangers = 0
    for word in _WORD.findall(sample.decode(page, errors="replace")):
        accents = [c for c in word if not c.isascii() and c not in _PUNCTUATION]
        # Latin text has its accents among plain letters; other scripts come in whole words.
        is_foreign = len(accents) > 1 and len(word) > 2 and not re.search("[A-Za-z]", word)
        strangers += len(word) if is_foreign else sum(c not in known for c in accents)
        strangers += _UNDECODED * word.count("\ufffd")
    return strangers


def _script_strangers(sample: bytes, page: str, common: str) -> float:
    """Counted in bytes, so that a page of two bytes a character gains nothing by it."""
    strangers = 0.0
    for word in _WORD.findall(sample.decode(page, errors="replace")):
        letters = [c for c in word if not c.isascii() and c not in _PUNCTUATION]
        size = len("".join(letters).encode(page, errors="replace"))
        is_narrow = size == len(letters)
        is_mixed = re.search("[A-Za-z]", word) and (is_narrow or len(letters) < 2)
        is_miscased = is_narrow and not (word.isupper() or word[1:] == word[1:].lower())
        if is_mixed or is_miscased:
            strangers += size
        else:
            rare = [c for c in letters if c.lower() not in common]
            # Most bytes are a common letter of a small alphabet, so that proves less.
            strangers += sum(_rarity(c, page) for c in rare) + is_narrow * size / 8
        strangers += _UNDECODED * word.count("\ufffd")
    return strangers


def _rarity(letter: str, page: str) -> float:
    """The national standards put their everyday characters together, ahead of the rare ones."""
    code = letter.encode(page, errors="replace")
    if page not in _EVERYDAY:
        return 0.5 if letter.isalpha() or unicodedata.combining(letter) else 2
    return 0.5 if re.fullmatch(_EVERYDAY[page], code) else 3
