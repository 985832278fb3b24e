"""Text to syntax tree, with every fault of the file found in one pass."""

import re

from lark import UnexpectedInput, UnexpectedToken

from rulelang import limits
from rulelang.findings import Finding, InputError, Source
from rulelang.text import syntax
from rulelang.text.passages import Passage, grammar, masked, passages, split_lines
from rulelang.text.suggestions import with_suggestion
from rulelang.text.syntax_errors import explain, unclosed_parenthesis
from rulelang.text.tree_builder import TreeBuilder, unquoted

_DECLARATION = re.compile(
    r'\s*task\s+(?!(?:and|x?or|with(?:in)?|at|before|between)\s)("[^"]*"|[\w.-]+)', re.I
)
# Every rule has one of these, and no setting does.
_SIGN_OF_A_RULE = re.compile(
    r"->|→|\b(?:then|with|at|within|before|after|alone|between|choose|together|apart)\b",
    re.IGNORECASE,
)
_MOST_FAULTS = 1_000


def parse_document(text: str, file: str, first_line: int = 1) -> syntax.Document:
    """Read a rule file. Faults become the document's findings; only a limit raises."""
    pending = list(passages(file, split_lines(text), first_line))
    _refuse_oversized(pending)
    pending.reverse()
    statements: list[syntax.Statement] = []
    findings: list[Finding] = []
    unreadable_tasks: list[str] = []
    while pending:
        passage = pending.pop()
        try:
            statements.append(_parse_statement(passage))
            continue
        except InputError as fault:
            findings += [with_suggestion(each, passage.code) for each in fault.findings]
        except UnexpectedInput as fault:
            taken = _lines_before_next_statement(passage, fault)
            rest = passages(file, list(passage.lines[taken:]), passage.first_line + taken)
            pending += reversed(list(rest))
            opening = Passage(file, passage.first_line, passage.lines[:taken])
            is_cut_short = taken < len(passage.lines)
            unclosed = unclosed_parenthesis(opening) if is_cut_short else None
            findings.append(unclosed or with_suggestion(explain(passage, fault), passage.code))
        if declaration := _DECLARATION.match(passage.text):
            unreadable_tasks.append(unquoted(declaration[1]))
        if len(findings) >= _MOST_FAULTS:
            hint = "Mend these first, and see that this is a rule file."
            stop = limits.past_limit(_MOST_FAULTS, "faults in a file", hint, passage.start)
            raise InputError([*findings, *stop.findings])
    return syntax.Document(file, tuple(statements), tuple(findings), tuple(unreadable_tasks))


def _parse_statement(passage: Passage) -> syntax.Statement:
    _refuse_deep_parentheses(passage)
    label, body = grammar().parse(passage.text).children
    builder = TreeBuilder(passage)
    source = Source(passage.start, passage.code, builder.build(label).text if label else None)
    return syntax.Statement(source, builder.build(body))


def _lines_before_next_statement(passage: Passage, fault: UnexpectedInput) -> int:
    """A `(` that lacks its `)` draws in the statements up to a stray `)` further down."""
    if isinstance(fault, UnexpectedToken) and "RPAR" in fault.expected:
        if fault.line > 1 and not passage.lines[fault.line - 1][: fault.column - 1].strip():
            return fault.line - 1
        if fault.token.type in ("THEN", "_ARROW"):
            return fault.line
    return len(passage.lines)


def _refuse_oversized(found: list[Passage]) -> None:
    """Count before parsing, which would take long on a file past the limits."""
    if len(found) <= limits.MAX_TASKS:
        return
    declarations = [passage for passage in found if _DECLARATION.match(passage.lines[0])]
    if len(declarations) > limits.MAX_TASKS:
        raise limits.too_many_tasks(declarations[limits.MAX_TASKS].start)
    if len(found) - len(declarations) > limits.MAX_RULES:
        rules = [p for p in found if _SIGN_OF_A_RULE.search(" ".join(map(masked, p.lines)))]
        if len(rules) > limits.MAX_RULES:
            raise limits.too_many_rules(rules[limits.MAX_RULES].start)


def _refuse_deep_parentheses(passage: Passage) -> None:
    if passage.text.count("(") <= limits.MAX_NESTING:
        return
    depth = 0
    for number, line in enumerate(passage.lines, 1):
        for bracket in re.finditer(r"[()]", masked(line)):
            depth += 1 if bracket[0] == "(" else -1
            if depth > limits.MAX_NESTING:
                raise limits.too_deep(passage.location(number, bracket.end()))
