"""From a file or a text to a `Problem`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from rulelang import limits, syntax
from rulelang.decoding import decode
from rulelang.findings import InputError, Location, refusal
from rulelang.parser import parse_document
from rulelang.problem import Problem
from rulelang.resolve import resolve
from taktline.files import PathLike, read_bytes
from taktline.overrides import Overrides, Time, laid_over
from taktline.readers.benchmark_formats import read_benchmark


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file where it does not say."""

    encoding: str | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None
    precedence: PathLike | None = None
    in_order: bool = False
    any_order: bool = False


def load(
    path: PathLike,
    *,
    rules: str | Iterable[str] = (),
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    minimize: str | Iterable[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    precedence: PathLike | None = None,
    in_order: bool = False,
    any_order: bool = False,
) -> Problem:
    """Read a rule file, a table or a benchmark file. The arguments are the command's options."""
    loader = Loader(ReadOptions(encoding, sheet, columns, precedence, in_order, any_order))
    overrides = Overrides(cycle, stations, operators, minimize, rules)
    return loader.problem(loader.read(path), overrides)


def parse(text: str, *, file: str = "<text>") -> Problem:
    """Read the text of a rule file. Messages call it `file`, and `include` starts from there."""
    loader = Loader(ReadOptions())
    return resolve(loader.with_includes(parse_document(text, file)))


def overridden(problem: Problem, overrides: Overrides) -> Problem:
    """The problem with more rules or other settings; itself if there are none."""
    loader = Loader(ReadOptions())
    layers = [loader.with_includes(layer) for layer in overrides.documents()]
    return resolve(laid_over(problem.syntax, layers)) if layers else problem


def as_problem(source: Problem | PathLike) -> Problem:
    return source if isinstance(source, Problem) else load(source)


def input_files(problem: Problem) -> list[str]:
    """Every file that the problem was read from: none of them may be written over."""
    documents = list(syntax.documents_in(problem.syntax))
    files = [document.file for document in documents]
    files += [s.source.location.file for document in documents for s in document.statements]
    return list(dict.fromkeys(files))


class Loader:
    """Reads a file and those that it includes, each once."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._open: list[str] = []
        self._done: set[str] = set()

    def problem(self, document: syntax.Document, overrides: Overrides) -> Problem:
        return resolve(laid_over(document, map(self.with_includes, overrides.documents())))

    def read(self, path: PathLike, asked_at: Location | None = None) -> syntax.Document:
        file = os.fspath(path)
        data = read_bytes(path, asked_at)
        identity = os.path.realpath(path)
        if identity in self._open:
            message = f"{file} includes itself, directly or through other files."
            hint = "Remove one `include` of the circle."
            raise refusal("limit", message, hint, asked_at or Location(file))
        if len(self._open) > limits.MAX_NESTING:
            raise limits.too_deep(asked_at or Location(file))
        if identity in self._done:
            return syntax.Document(file, ())
        self._done.add(identity)
        self._open.append(identity)
        try:
            return self.with_includes(self._document(data, file))
        finally:
            self._open.pop()

    def with_includes(self, document: syntax.Document) -> syntax.Document:
        statements, findings = list(document.statements), list(document.findings)
        for index, statement in enumerate(statements):
            if isinstance(include := statement.body, syntax.Include):
                # A rule file written on Windows must open everywhere.
                path = Path(document.file).parent / include.path.text.replace("\\", "/")
                try:
                    included = self.read(path, include.path.location)
                    statements[index] = replace(statement, body=replace(include, document=included))
                except InputError as fault:
                    findings += fault.findings
        return replace(document, statements=tuple(statements), findings=tuple(findings))

    def _document(self, data: bytes, file: str) -> syntax.Document:
        text, notes = decode(data, file, self._options.encoding)
        if benchmark := read_benchmark(text, file):
            return benchmark
        return replace(parse_document(text, file), input_notes=notes)
