"""Says in plain words why a statement does not parse, and how to mend it."""

import re

from lark import UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from rulelang.findings import Finding, Location, did_you_mean, error, in_words
from rulelang.names import RESERVED, quoted
from rulelang.text.passages import Passage, masked

_FORMS = {
    "task": 'task 7 0.75 "Side seam" machine overlock',
    "name": 'name "Summer shorts"',
    "unit": "unit min",
    "cycle": "cycle 75 s",
    "demand": "demand 450 per 540 min",
    "overtime": "overtime 30 min",
    "stations": "stations 4",
    "operators": "operators per station 3",
    "machines": "machines per station 2",
    "confidence": "confidence 80%",
    "parallel": "parallel lines A, B",
    "minimize": "minimize operators, cycle",
    "include": 'include "tasks.xlsx"',
    "takt": "takt 75 s",
    "group": "group wet = degrease, sump",
    "efficiency": "efficiency 65%",
    "handwork": "handwork Helper, Manual",
    "own": "own 4 overlock",
    "today": 'today "line.xlsx"',
    "moves": "moves 5",
    "layout": "layout U",
    "models": "models sedan 60%, wagon 40%",
    "peak": "peak 120%",
    "operator": "operator P01 lockstitch 90%, overlock 75%",
    "skills": 'skills "matrix.xlsx"',
    "absent": "absent P07, P12",
    "operations": "operations per operator 3",
    "least": "least share 5%",
    "reach": "reach 6",
    "tolerance": "tolerance 1%",
    "if": "if (1 and 2) or 3 then 4",
    "choose": "choose (A, B) xor C",
    "together": "together A, B",
    "apart": "apart A, B",
    "prefer": "prefer A with B weight 3",
}
_CHARACTER_HINTS = {
    "&+": "Write `and` or a comma.",
    "|": "Write `or`.",
    "!~¬": "Write `not`.",
    ";": "Give each statement its own line, and separate tasks with commas.",
    "=><-\N{EN DASH}\N{EM DASH}⇒": "An arrow is `->`. A setting needs no `=`, but a `group` does.",
    "'\N{LEFT SINGLE QUOTATION MARK}\N{RIGHT SINGLE QUOTATION MARK}": "Put text in double quotes.",
    "[]{}": "Group with round parentheses.",
    "/\\": "A comment starts with `#`. A path or a name with a slash goes in double quotes.",
    ".": "A number has digits after its point, and a range has two dots: `2..4`.",
}
_EXPECTED = {
    "THEN": "`then`",
    "OF": "`of`",
    "STATION": "`station`",
    "NEEDED": "`needed`",
    "LINES": "`lines`",
    "EQUALS": "`=`",
    "RPAR": "`)`",
    "AND": "`and`",
    "OR": "`or`",
    "_ARROW": "`->`",
    "$END": "the end of the line",
}
_LEADING_WORD = re.compile(r"\s*(?:[\w.-]+\s*:)?\s*([^\W\d]+)\b")


def explain(passage: Passage, fault: UnexpectedInput) -> Finding:
    if isinstance(fault, UnexpectedCharacters):
        return _stray_character(passage, fault, fault.char)
    assert isinstance(fault, UnexpectedToken)
    token = fault.token
    if token.type == "EQUALS":
        return _stray_character(passage, fault, token)
    if token.type in ("$END", "THEN", "_ARROW") and (unclosed := unclosed_parenthesis(passage)):
        return unclosed
    if token.type == "$END":
        place = passage.location(token.end_line or 1, token.end_column or 1)
        message = f"The statement ends too early: {_expected(fault)} should follow."
        return error("syntax", message, _form_hint(passage), place)

    place = passage.location(fault.line, fault.column, len(token))
    if negated := re.match(r"\s*task\s+(not)\b", passage.text, re.IGNORECASE):
        hint = (
            f"`{negated[1]}` is a reserved word. As a name it needs quotes: {quoted(negated[1])}."
        )
        place = passage.location(1, negated.start(1) + 1, len("not"))
        return error("syntax", f"`{negated[1]}` cannot stand here: expected a name.", hint, place)
    if re.match(r"\s*models\b", passage.text, re.IGNORECASE) and token.type != "COMMA":
        hint = 'A name with a space goes in double quotes: `models sedan 60%, "X 200" 40%`.'
        return error(
            "syntax", f"`{token}` cannot stand here: expected {_expected(fault)}.", hint, place
        )
    if token.type == "COMMA" and (comma := _decimal_comma(place)):
        return comma
    if token.type == "RPAR" and passage.text.count(")") > passage.text.count("("):
        return error("syntax", "This `)` closes nothing.", "Remove it, or add its `(`.", place)
    if token.type == "TAKES":
        hint = "Write it as a rule of its own: `if D then C takes 5`."
        return error("syntax", "`takes` cannot stand here.", hint, place)
    message = f"`{token}` cannot stand here: expected {_expected(fault)}."
    if token.casefold() in RESERVED and "QUOTED" in fault.expected:
        hint = f"`{token}` is a reserved word. As a name it needs quotes: {quoted(token)}."
        return error("syntax", message, hint, place)
    keywords = [name.lower() for name in fault.expected if name.lower() in RESERVED]
    return error("syntax", message, did_you_mean(token, keywords) + _form_hint(passage), place)


def unclosed_parenthesis(passage: Passage) -> Finding | None:
    opened: list[Location] = []
    for number, line in enumerate(passage.lines, 1):
        for bracket in re.finditer(r"[()]", masked(line)):
            if bracket[0] == "(":
                opened.append(passage.location(number, bracket.end()))
            elif opened:
                opened.pop()
    return (
        error("syntax", "This `(` is never closed.", "Add its `)`.", opened[-1]) if opened else None
    )


def _stray_character(passage: Passage, fault: UnexpectedInput, character: str) -> Finding:
    place = passage.location(fault.line, fault.column)
    if character in '"“”„':
        hint = 'Add the closing `"` on this line. A quote inside text is written `""`.'
        return error("syntax", "This quote is never closed.", hint, place)
    if re.match(r"\s[-\N{MINUS SIGN}]\.?\d", place.text[max(0, fault.column - 2) :]):
        return error("bad-value", "A number cannot be negative.", "Write 0 or more.", place)
    hints = (hint for characters, hint in _CHARACTER_HINTS.items() if character in characters)
    hint = next(hints, "Remove it, or put the name that holds it in double quotes.")
    shown = f"`{character}`" if character.isprintable() else f"U+{ord(character):04X}"
    return error("syntax", f"The character {shown} has no meaning here.", hint, place)


def _decimal_comma(place: Location) -> Finding | None:
    whole = re.search(r"(?<![\w.])\d+$", place.text[: place.column - 1][-40:])
    decimals = re.match(r"\d+", place.text[place.column :])
    if not (whole and decimals):
        return None
    hint = f"Write `{whole[0]}.{decimals[0]}`"
    if len(decimals[0]) == 3 and whole[0] != "0":
        hint += f", or `{whole[0]}{decimals[0]}` if the comma marks thousands"
    message = f"`{whole[0]},{decimals[0]}` has a comma; numbers take a decimal point."
    return error("bad-value", message, f"{hint}.", place)


def _expected(fault: UnexpectedToken) -> str:
    expected = fault.accepts or fault.expected
    if "QUOTED" in expected:
        return "a name"
    if "DECIMAL" in expected:
        return "a number"
    words = [text for terminal, text in _EXPECTED.items() if terminal in expected]
    return in_words(words, "or") or ("`per`" if "PER" in expected else "a word")


def _form_hint(passage: Passage) -> str:
    leading = _LEADING_WORD.match(passage.text)
    word = leading[1].casefold() if leading else ""
    if word in _FORMS:
        return f"An example of this statement: `{_FORMS[word]}`."
    return (
        f"{did_you_mean(word, _FORMS)}Statements look like `task A 5`, `A, B -> C` or "
        "`if A or B then C`. A name with spaces goes in double quotes."
    )
