"""The edits to a rule file that a finding's hint spells out."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher
from typing import NamedTuple

from rulelang.drafts import replaced, with_statement
from rulelang.findings import Finding, Location, refusal
from rulelang.names import RESERVED, written
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from rulelang.text.passages import split_lines, without_comment

_GUESS = re.compile(r"Did you mean `([^`]+)`\?")
_REWRITE = re.compile(r"Write (`[^`]+`(?:(?:, | and )`[^`]+`)*)(?:\.|, each on)")
# Where a hint goes on with "or `...`", its statements are examples to choose from.
_ADDITION = re.compile(r"(?:\b[Aa]dd |share it \()`([^`]+)`(?! or `)")
_WORD = re.compile(r'"(?:[^"]|"")*"|[\w.-]*\w')
_EXAMPLE_NAME = re.compile(r"\b[A-D]\b")


class Mend(NamedTuple):
    """Statements to write in place of the one on a line, or with no line to add."""

    label: str
    statements: tuple[str, ...]
    line: int = 0
    before: str = ""
    """What stood on that line when the finding was made."""


def mends_for(finding: Finding, file: str) -> list[Mend]:
    """What can be done in the rule file `file` about a finding. Every mend can be parsed."""
    mends = [Mend(f"Add `{s}`", (s,)) for s in _ADDITION.findall(finding.hint)]
    place = finding.locations[0] if finding.locations else None
    if place and place.file == file and place.cell is None and place.text:
        mends += (Mend(*edit, place.line, place.text) for edit in _edits(finding, place))
    return [mend for mend in mends if all(map(_is_statement, mend.statements))]


def mended(text: str, mend: Mend) -> str:
    if not mend.line:
        return with_statement(text, *mend.statements)
    if split_lines(text)[mend.line - 1 : mend.line] != [mend.before]:
        raise refusal("bad-value", "That line has changed since.", "Look at its findings again.")
    return replaced(text, mend.line, list(mend.statements))


def _edits(finding: Finding, place: Location) -> Iterator[tuple[str, tuple[str, ...]]]:
    code = without_comment(place.text).rstrip()
    # A line of a longer statement cannot stand for all of it.
    if code.count("(") != code.count(")") or (place.text[:1].isspace() and not _is_statement(code)):
        return
    if guess := _GUESS.search(finding.hint):
        meant = guess[1] if guess[1] in RESERVED and finding.code == "syntax" else written(guess[1])
        if words := list(_WORD.finditer(code)):
            slip = max(words, key=lambda word: _likeness(word, meant, place))
            yield f"Write `{meant}`", ((code[: slip.start()] + meant + code[slip.end() :]).strip(),)
    if rewrite := _REWRITE.search(finding.hint):
        is_example = set(_EXAMPLE_NAME.findall(rewrite[1])) - set(_EXAMPLE_NAME.findall(code))
        with_comma = rewrite[1].strip("`").replace(".", ",")
        if re.fullmatch(r"\d+,\d+", with_comma):
            yield f"Write {rewrite[1]}", (code.replace(with_comma, rewrite[1].strip("`")).strip(),)
        elif not is_example:
            yield f"Write {rewrite[1]}", tuple(re.findall("`([^`]+)`", rewrite[1]))
    if finding.hint.startswith("Remove it,") and finding.code == "redundant-rule":
        yield "Remove the rule", ()


def _likeness(word: re.Match[str], meant: str, place: Location) -> tuple[bool, bool, float]:
    """The word that the finding points at, if it is at all like the guess; or else the likest."""
    ratio = SequenceMatcher(None, word[0].casefold(), meant.casefold()).ratio()
    return ratio < 1, word.start() == place.column - 1 and ratio >= 0.5, ratio


def _is_statement(text: str) -> bool:
    document = parse_document(text, "")
    bare = syntax.Name | syntax.Nothing
    return not document.findings and not any(isinstance(s.body, bare) for s in document.statements)
