"""The answers to the questions, from a workbook or from plain data."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rulelang.checks.matching import text_key
from rulelang.findings import Finding, InputError, Location, Source, about, error, in_words, refusal
from rulelang.merging.tables import Tables
from rulelang.merging.voting import Wait
from rulelang.merging.wording import awaited, question_text
from rulelang.names import name_key
from taktline.io.files import PathLike, read_bytes
from taktline.io.readers.grid import read_grid
from taktline.io.readers.questions import (
    ANSWER,
    NO_ANSWER,
    QUESTION,
    checksum,
    recorded_options,
    under,
)
from taktline.io.readers.sheets import Sheet
from taktline.io.readers.vocabulary import is_word

Answers = PathLike | Mapping[tuple[str, str], Any] | Iterable[Mapping[str, Any]]
"""A workbook; `{(first, then): True}`; or records with `first`, `then` and `answer`."""

TABLE, TASKS_SHEET, CHECKSUM = "table", "Tasks", "checksum of Tasks"
_TICKS = "\N{CHECK MARK}\N{HEAVY CHECK MARK}"


class Reply(NamedTuple):
    """An answer as it was given, to the question with this text or with these two ids."""

    question: str | tuple[str, str]
    answer: object
    location: Location


@dataclass(frozen=True)
class Replies:
    replies: tuple[Reply, ...] = ()
    file: str | None = None
    options: tuple[tuple[str, str], ...] = ()
    """How the workbook was made: its tables and its options."""
    findings: tuple[Finding, ...] = ()

    def tables(self) -> list[str]:
        tables = [self.find(value) for name, value in self.options if name == TABLE]
        if missing := [table for table in tables if not Path(table).is_file()]:
            message = f"{self.file} was made from {in_words(missing)}, which cannot be found now."
            hint = (
                "Put the tables beside the workbook. Or name them again, in the same order and "
                "with their options: `taktline merge TABLE TABLE --answers WORKBOOK`."
            )
            raise refusal("file", message, hint, Location(self.file or ""))
        return tables

    def find(self, file: str) -> str:
        """A recorded file: seen from the workbook, as it was named, or beside the workbook."""
        folder, path = Path(self.file or "").parent, Path(file.replace("\\", "/"))
        return str(next(filter(os.path.isfile, [folder / path, path, folder / path.name]), file))


def read_replies(answers: Answers | None, encoding: str | None = None) -> Replies:
    if isinstance(answers, str | os.PathLike):
        return _from_file(os.fspath(answers), encoding)
    try:
        if isinstance(answers, Mapping):
            given = [(first, then, answer) for (first, then), answer in answers.items()]
        else:
            given = [(each["first"], each["then"], each["answer"]) for each in answers or ()]
    except (KeyError, TypeError, ValueError):
        hint = "Give {(first, then): True}, or records with `first`, `then` and `answer`."
        raise refusal("bad-value", "The answers do not name their questions.", hint) from None
    return Replies(
        tuple(
            Reply((str(first), str(then)), answer, Location("<answers>", line))
            for line, (first, then, answer) in enumerate(given, 1)
        )
    )


def _from_file(file: str, encoding: str | None) -> Replies:
    sheets = read_grid(read_bytes(file), file, encoding).sheets
    found = [(s, rows) for s in sheets if (rows := under(s, QUESTION, ANSWER)) is not None]
    if not found:
        message = f"{file} has no sheet with the headings `{QUESTION}` and `{ANSWER}`."
        hint = "Give the workbook that `taktline merge -o` wrote, with its Answer column filled in."
        raise refusal("bad-value", message, hint, Location(file))
    replies = (
        Reply(question.text, answer.text, sheet.location(answer))
        for sheet, rows in found
        for question, answer in rows
    )
    options = tuple(recorded_options(sheets))
    return Replies(tuple(replies), file, options, tuple(_edits(sheets, dict(options))))


def _edits(sheets: Iterable[Sheet], recorded: Mapping[str, str]) -> Iterator[Finding]:
    """The table is made afresh, so a correction that was typed into the old one would be lost."""
    for sheet in sheets:
        if sheet.name == TASKS_SHEET and CHECKSUM in recorded:
            cells = (cell for row in sheet.rows.values() for cell in row.values())
            if checksum(cell.text for cell in cells) != recorded[CHECKSUM]:
                message = f"The sheet `{TASKS_SHEET}` was edited, but only the answers are read."
                hint = "Make the change in the workers' tables, or again in the result."
                place = (Location(sheet.file),)
                yield Finding("sheet-passed-over", "warning", message, hint, locations=place)


class Answered:
    """`answers` holds each answer under its question, and `sources` where it was given.

    An answer that cannot be read or placed raises `InputError`, so that none is lost in silence.
    """

    def __init__(self, replies: Replies, tables: Tables, asked: Iterable[Wait]) -> None:
        self._tables = tables
        self._asked: dict[object, Wait] = {}
        for wait in asked:
            ids = awaited(tables, wait, described=False), tables.names[wait.task]
            self._asked[_key(question_text(tables, wait))] = self._asked[_key(ids)] = wait
        self.answers: dict[Wait, bool] = {}
        self.sources: dict[Wait, Source] = {}
        self.conflicts: list[Finding] = []
        if faults := list(self._read(replies.replies)):
            raise InputError(faults)
        self.findings = list(replies.findings)
        if replies.file and self._asked and not self.answers:
            message = f"{replies.file} has no answers."
            hint = f"Write yes or no in the column `{ANSWER}`, and save the file."
            place = (Location(replies.file),)
            self.findings.append(Finding("no-answers", "warning", message, hint, locations=place))

    def _read(self, replies: Iterable[Reply]) -> Iterator[Finding]:
        for question, given, place in replies:
            if given is None or (text := str(given).strip()) in NO_ANSWER:
                continue
            # A cross is a yes on some floors and a no on others.
            is_yes = text in _TICKS or (is_word(text, "yes") and text_key(text) != "x")
            if not is_yes and not is_word(text, "no"):
                hint = "Write yes or no, or leave it empty."
                yield error("bad-value", f"The answer `{text}` is neither yes nor no.", hint, place)
            elif (wait := self._wait(question)) is None:
                if not isinstance(question, str):
                    question = f"Must {question[1]} wait for {question[0]}?"
                message = f'"{question}" is no question about these tables.'
                hint = (
                    "Give the same tables, in the same order, as when the questions were written, "
                    "and keep the questions' words. Or clear this answer."
                )
                yield error("unknown-task", message, hint, place)
            else:
                self._take(wait, is_yes, Source(place, question_text(self._tables, wait)))

    def _take(self, wait: Wait, answer: bool, source: Source) -> None:
        first = self.sources.setdefault(wait, source)
        if self.answers.setdefault(wait, answer) != answer:
            message = f'"{source.text}" is answered both yes and no.'
            self.conflicts.append(about([source, first], "conflict", "error", message, "Keep one."))

    def _wait(self, question: str | tuple[str, str]) -> Wait | None:
        """A question that is asked, or else any two tasks: a table may have been mended."""
        if wait := self._asked.get(_key(question)):
            return wait
        tables, tasks = self._tables, range(len(self._tables.names))
        if isinstance(question, str):
            known = {_key(tables.called(task)): task for task in tasks}
            then, _, first = str(_key(question)).removeprefix("must ").partition(" wait for ")
            pair = known.get(first.removesuffix("?")), known.get(then)
        else:
            known = {_key(tables.names[task]): task for task in tasks}
            pair = known.get(_key(question[0])), known.get(_key(question[1]))
        if pair[0] is None or pair[1] is None or pair[0] == pair[1]:
            return None
        return Wait(pair[1], (1 << pair[0],))


def _key(question: str | tuple[str, str]) -> object:
    if isinstance(question, str):
        return " ".join(name_key(question).split())
    return tuple(map(_key, question))
