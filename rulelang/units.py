"""Units of time and exact numbers."""

import re
from decimal import Decimal
from fractions import Fraction

from rulelang.findings import Location, refusal
from rulelang.limits import MAX_NUMBER, past_limit

SECONDS = {
    "s": Fraction(1),
    "min": Fraction(60),
    "cmin": Fraction(3, 5),
    "h": Fraction(3600),
    "tmu": Fraction(36, 1000),
}
_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "min mins minute minutes",
    "cmin": "cmin cmins centiminute centiminutes",
    "h": "h hr hrs hour hours",
    "tmu": "tmu tmus",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}

NUMBER = re.compile(r"\d+(?:\.\d+)?|\.\d+")
_EXACT_STEPS = 10**9
# Every number of six decimals lies on this grid, and so do thirds, sixtieths and 3,600ths.
_ROUNDED_STEPS = 9_000_000


def unit_named(word: str) -> str | None:
    return _UNITS.get(word.casefold())


def read_number(text: str, location: Location) -> Fraction:
    """A decimal without sign or exponent, exactly."""
    if not NUMBER.fullmatch(text):
        hint = "Write digits with a decimal point, such as `0.75`, and no exponent."
        raise refusal("bad-value", f"`{text}` is not a number.", hint, location)
    whole, _, decimals = text.partition(".")
    number = Decimal(f"{whole or 0}.{decimals[:40] or 0}")
    if number > MAX_NUMBER:
        raise past_limit(MAX_NUMBER, "for a number", "Use a larger unit.", location)
    return Fraction(number)


def as_percent(number: Fraction) -> Fraction:
    """A pace given without a percent sign: 0.65 and 65 both mean 65%."""
    return number * 100 if number <= 2 else number


def rounded(number: Fraction) -> Fraction:
    """The number itself up to nine decimals; past that, the nearest nine-millionth."""
    if _EXACT_STEPS % number.denominator == 0:
        return number
    return Fraction(round(number * _ROUNDED_STEPS), _ROUNDED_STEPS)


def written_number(number: Fraction) -> str:
    """A decimal that `read_number` and `rounded` turn back into the number, where one does."""
    whole, decimals = divmod(round(number * 10**12), 10**12)
    return f"{whole}.{decimals:012}".rstrip("0").rstrip(".")


def shown(number: float | Fraction) -> str:
    """A number for people to read: four decimals, or four digits of a smaller one."""
    decimals = 4
    while decimals < 12 and 0 < abs(float(number)) < 10.0 ** (3 - decimals):
        decimals += 1
    return f"{float(number):.{decimals}f}".rstrip("0").rstrip(".")
