"""`convert`: a problem in another format, with its whole meaning or not at all."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, Literal

from rulelang.bundle_rules import BundleRule
from rulelang.constraints import Peak, ULine
from rulelang.findings import InputError, in_words, refusal
from rulelang.problem import Problem
from rulelang.support import WITH_TWO_SIDES
from rulelang.text import syntax
from taktline.io.files import PathLike, require_writable, write_atomically
from taktline.io.json_documents import JSON_FORMAT
from taktline.io.loading import Loader, as_problem, input_files
from taktline.io.overrides import Overrides
from taktline.io.readers.formats import read_document
from taktline.io.readers.options import ReadOptions
from taktline.io.today import for_writing
from taktline.io.writers.alb import alb_file, alb_notes
from taktline.io.writers.dot import dot_file
from taktline.io.writers.refusals import changed_by_writing, refuse_any
from taktline.io.writers.rule_file import document_text
from taktline.io.writers.task_table import csv_file, xlsx_file

SUPPORT = WITH_TWO_SIDES.plus(BundleRule, Peak, ULine)
_READ_BACK = (".rules", ".csv", ".xlsx")


@dataclass(frozen=True)
class Conversion:
    """The files that `convert` wrote."""

    problem: Problem
    outputs: tuple[str, ...]
    notes: tuple[str, ...]
    """What an output leaves out or renames. None of it bears on a balance."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": JSON_FORMAT,
            "outputs": list(self.outputs),
            "tasks": len(self.problem.tasks),
            "notes": list(self.notes),
            "input_notes": list(self.problem.input_notes),
            "findings": [finding.to_dict() for finding in self.problem.findings],
        }


def convert(source: Problem | PathLike, output: PathLike | Iterable[PathLike]) -> Conversion:
    """Write a problem in other formats; or nothing, with `InputError`, if one would lose a rule.

    Args:
        source: A problem, or the path of a file to `load`.
        output: One path or several. Each extension names a format.
    """
    given = [output] if isinstance(output, str | os.PathLike) else output
    outputs = {os.fspath(path): _format_of(path) for path in given}
    if not outputs:
        raise refusal("bad-value", "There is no file to write.", "Name one, as in -o line.rules.")
    problem = as_problem(source)
    SUPPORT.require(problem, "`convert`")
    inputs = input_files(problem)
    for path in outputs:
        require_writable(path, inputs)
    contents = {}
    for path, suffix in outputs.items():
        stated = for_writing(problem.syntax, path) if suffix in _READ_BACK else problem.syntax
        contents[path] = _WRITERS[suffix](replace(problem, syntax=stated))
    for path, suffix in outputs.items():
        if suffix in _READ_BACK:
            require_same_meaning(problem, contents[path], path)
    for path, content in contents.items():
        write_atomically(path, content, inputs)
    notes = [
        f"{path}: {note}" for path, suffix in outputs.items() for note in _notes(problem, suffix)
    ]
    return Conversion(problem, tuple(outputs), tuple(notes))


def _rules_file(problem: Problem) -> bytes:
    return document_text(problem.syntax).encode(errors="replace")


def _model_file(kind: Literal["lp", "mps"]) -> Callable[[Problem], bytes]:
    def write(problem: Problem) -> bytes:
        from cpmodel.export import export_model

        return export_model(problem, kind).encode(errors="replace")

    return write


_WRITERS: dict[str, Callable[[Problem], bytes]] = {
    ".rules": _rules_file,
    ".csv": csv_file,
    ".xlsx": xlsx_file,
    ".alb": alb_file,
    ".dot": dot_file,
    ".lp": _model_file("lp"),
    ".mps": _model_file("mps"),
}


def _format_of(path: PathLike) -> str:
    if (suffix := PurePath(path).suffix.lower()) not in _WRITERS:
        message = f"The name {os.fspath(path)} does not say which format to write."
        raise refusal("bad-value", message, f"End it in {in_words(_WRITERS, 'or')}.")
    return suffix


def require_same_meaning(problem: Problem, content: bytes, path: str) -> None:
    """Read the file back first: a task called `Total` would not survive a table."""
    hint = "It would be read back differently. Rename the task or attribute, or convert to .rules."
    try:
        document = read_document(content, path, ReadOptions(encoding="utf-8"))
        read_back = Loader(ReadOptions()).problem(document, Overrides())
    except InputError as fault:
        message = f"{path} would not read back: {fault.findings[0].message}"
        raise refusal(
            "unsupported", message, "Rename what it names, or convert to .rules."
        ) from None
    refuse_any(list(changed_by_writing(problem, read_back))[:1], path, hint)


def _notes(problem: Problem, suffix: str) -> Iterator[str]:
    statements = [s for each in syntax.documents_in(problem.syntax) for s in each.statements]
    if suffix == ".alb":
        yield from alb_notes(problem)
    if suffix in (".csv", ".xlsx", ".alb") and any(s.source.label for s in statements):
        yield "The labels of the rules are left out."
