"""Edits to the text of a rule file that leave the rest of it, and its comments, as they are."""

from rulelang.findings import InputError, Location, refusal
from rulelang.resolve.settings import setting_key
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from rulelang.text.passages import passages, split_lines, without_comment


def settings_in(text: str) -> dict[str, syntax.Statement]:
    """The text's own settings, by their keys. Faulty lines are passed over."""
    statements = parse_document(text, "").statements
    return {setting_key(s.body): s for s in statements if isinstance(s.body, syntax.Setting)}


def with_statement(text: str, statement: str) -> str:
    """The text with a statement at its end, or in place of the setting that it states anew."""
    document = parse_document(statement, "the new statement")
    if document.findings:
        raise InputError(document.findings)
    if len(document.statements) != 1:
        place = Location(document.file, text=statement)
        raise refusal("syntax", "This is not one statement.", "Give one at a time.", place)
    body = document.statements[0].body
    if isinstance(body, syntax.Setting) and (old := settings_in(text).get(setting_key(body))):
        return replaced(text, old.source.location.line, [statement])
    if statement in split_lines(text):
        return text
    return text + "\n" * (text[-1:] not in ("", "\n")) + statement + "\n"


def without_settings(text: str, *keys: str) -> str:
    lines = [s.source.location.line for key, s in settings_in(text).items() if key in keys]
    for line in sorted(lines, reverse=True):
        text = replaced(text, line, [])
    return text


def replaced(text: str, line: int, statements: list[str]) -> str:
    """The text with other statements for the one on this line, counted from 1."""
    lines = split_lines(text)
    old = next(p for p in passages("", lines) if line < p.first_line + len(p.lines))
    comments = [rest for each in old.lines if (rest := each[len(without_comment(each)) :])]
    new = list(statements)
    if new and comments:
        new[0] += f"  {comments.pop(0)}"
    lines[old.first_line - 1 : old.first_line - 1 + len(old.lines)] = new + comments
    return "\n".join(lines)
