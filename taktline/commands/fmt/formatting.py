"""`fmt`: tidies a rule file word by word, so that comments, order and spellings stay."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from lark import Token
from lark.lexer import PatternStr

from rulelang.findings import InputError, Location, refusal
from rulelang.names import quoted
from rulelang.text import syntax
from rulelang.text.decoding import decode, encoding_of
from rulelang.text.parser import parse_document
from rulelang.text.passages import Passage, grammar, passages, split_lines, without_comment
from rulelang.text.printer import statement_text
from rulelang.text.tree_builder import unquoted
from rulelang.units import NUMBER
from taktline.io.files import PathLike, read_bytes, write_atomically
from taktline.io.json_documents import JSON_FORMAT
from taktline.io.readers.benchmark_formats import read_benchmark
from taktline.io.readers.formats import is_text_table
from taktline.io.readers.grid import is_workbook
from taktline.io.readers.options import ReadOptions
from taktline.io.writers.rule_file import lined_up

_INDENT = "    "
_NO_SPACE_BEFORE = (",", ")", ":", "%", "..")


@dataclass(frozen=True)
class Formatting:
    """A rule file as `fmt` tidied it."""

    file: str
    changed: bool
    """Whether the file was untidy. Under `check` it still is."""
    text: str

    def to_dict(self) -> dict[str, Any]:
        return {"format": JSON_FORMAT, "file": self.file, "changed": self.changed}


def fmt(path: PathLike, *, check: bool = False, encoding: str | None = None) -> Formatting:
    """Tidy a rule file in place, in its own encoding and line ends.

    Args:
        path: The rule file.
        check: Write nothing, and only say whether it is untidy.
        encoding: Its code page, where the guess is wrong.
    """
    file, data = os.fspath(path), read_bytes(path)
    text = "" if is_workbook(data) else decode(data, file, encoding).text
    if is_workbook(data) or is_text_table(text, file, ReadOptions()) or read_benchmark(text, file):
        hint = "`taktline convert FILE -o line.rules` makes a rule file of it."
        raise refusal("unsupported", f"{file} is not a rule file.", hint, Location(file))
    tidy = tidied(text, file)
    if 2 * text.count("\r\n") > text.count("\n"):
        tidy = tidy.replace("\n", "\r\n")
    if tidy != text and not check:
        write_atomically(path, tidy.encode(encoding_of(data, encoding)))
    return Formatting(file, tidy != text, tidy)


def tidied(text: str, file: str = "<text>") -> str:
    document = parse_document(text, file)
    if faults := [finding for finding in document.findings if finding.severity == "error"]:
        raise InputError(faults)
    lines: list[str] = []
    for is_task, run in groupby(_lines(text, document), key=lambda line: len(line.columns) > 1):
        block = list(run)
        codes = lined_up([b.columns for b in block]) if is_task else [b.columns[0] for b in block]
        for code, line in zip(codes, block, strict=True):
            gap = "  " if code.strip() and line.comment else ""
            if (joined := f"{code}{gap}{line.comment}".rstrip()) or (lines and lines[-1]):
                lines.append(joined)
    tidy = "".join(f"{line}\n" for line in (lines if lines and lines[-1] else lines[:-1]))
    # The file is about to be replaced, so its meaning is checked and not taken on trust.
    if _meaning(parse_document(tidy, file)) != _meaning(document):
        message = "Tidying would change what this file says, so it is left as it is."
        raise refusal(
            "unsupported", message, "Put its unusual names in straight quotes.", Location(file)
        )
    return tidy


class _Line(NamedTuple):
    """A tidied line of a rule file."""

    columns: list[str]
    """Several for a task, to be lined up with its neighbours; otherwise one."""
    comment: str


def _meaning(document: syntax.Document) -> list[str]:
    return [statement_text(statement) for statement in document.statements]


def _lines(text: str, document: syntax.Document) -> Iterator[_Line]:
    source = split_lines(text)
    codes: dict[int, list[str]] = {}
    for passage, statement in zip(
        passages(document.file, source), document.statements, strict=True
    ):
        words = _words(passage)
        if isinstance(statement.body, syntax.Task):
            labelled = statement.source.label is not None
            codes[passage.first_line] = _task_columns(words[0], statement.body, labelled)
            continue
        depth = 0
        for number, line in enumerate(words, passage.first_line):
            codes[number] = [_INDENT * (depth - (line[:1] == [")"])) + _spaced(line)]
            depth += line.count("(") - line.count(")")
    for number, written in enumerate(source, 1):
        yield _Line(codes.get(number, [""]), written[len(without_comment(written)) :])


def _words(passage: Passage) -> list[list[str]]:
    """The words of each line. A keyword in its place is lower case; a name stays as it is."""
    nodes = grammar().parse(passage.text).find_pred(lambda n: n.data in ("name", "station_limit"))
    kept = {node.children[0].start_pos for node in nodes if isinstance(node.children[0], Token)}
    lines: list[list[str]] = [[] for _ in passage.lines]
    for token in grammar().lex(passage.text):
        pattern = grammar().get_terminal(token.type).pattern
        if token.type == "QUOTED":
            word = quoted(unquoted(token))
        elif token.type == "_ARROW":
            word = "->"
        else:
            word = (
                pattern.value
                if isinstance(pattern, PatternStr) and token.start_pos not in kept
                else token
            )
        lines[(token.line or 1) - 1].append(str(word))
    return lines


def _spaced(words: list[str]) -> str:
    def is_joined(before: str, word: str) -> bool:
        ends_range = before == ".." and (word[0].isdigit() or word == "last")
        return before in ("", "(") or ends_range or word in _NO_SPACE_BEFORE

    return "".join(" " * (not is_joined(*pair)) + pair[1] for pair in pairwise(["", *words]))


def _task_columns(words: list[str], task: syntax.Task, labelled: bool) -> list[str]:
    time = 4 if labelled else 2
    description = time + 1 + bool(task.time.unit and NUMBER.fullmatch(words[time]))
    attributes = description + bool(task.description)
    cuts = (0, time, description, attributes, len(words))
    return [_spaced(words[start:end]) for start, end in pairwise(cuts)]
