"""Answers as files: a page, a picture, a workbook, a table or JSON, by the file's extension."""

import json
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

from rulelang.findings import Finding, in_words, refusal
from taktline.io.files import PathLike, require_writable, write_atomically

if TYPE_CHECKING:
    from taktline.engine.result import Result

_ALL = (".html", ".svg", ".xlsx", ".csv", ".json")
_FORMATS = {
    "solve": _ALL,
    "check": _ALL,
    "verify": _ALL,
    "sweep": _ALL,
    "compare": _ALL,
    "diff": (".html", ".xlsx", ".csv", ".json"),
}
# By the name of an answer's class: its command, and the module of `answers` that draws it.
_ANSWERS = {
    "Result": ("solve", "solve.report"),
    "Season": ("solve", "solve.many_report"),
    "CheckReport": ("check", "check.report"),
    "Verification": ("verify", "verify.report"),
    "Sweep": ("sweep", "sweep.report"),
    "Comparison": ("compare", "compare.report"),
    "Difference": ("diff", "diff.report"),
}


class Answer(Protocol):
    @property
    def findings(self) -> tuple[Finding, ...]: ...

    def to_dict(self) -> dict[str, Any]: ...


def require_outputs(
    paths: Iterable[PathLike] | None, kind: str, inputs: Iterable[PathLike] = ()
) -> None:
    """Refuse, before any work, what the command `kind` could not write afterwards."""
    inputs, formats = list(inputs), _FORMATS.get(kind, (".json",))
    for path in paths or ():
        if Path(path).suffix.lower() not in formats:
            hint = f"End the file's name in {in_words(formats, 'or')}."
            raise refusal("file", f"`{kind}` cannot write {path}.", hint)
        require_writable(path, inputs)


def save(answer: Answer, path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Write an answer as .html, .svg, .xlsx, .csv or .json.

    A failure leaves the old file whole. Neither the files that the answer was read from nor
    `inputs` are ever written over.
    """
    name = type(answer).__name__
    kind, drawer = _ANSWERS.get(name, (name, ""))
    inputs = [*inputs, *_files_behind(answer)]
    require_outputs([path], kind, inputs)
    write_atomically(path, _content(answer, drawer, Path(path).suffix.lower()), inputs)


def chart_svg(result: "Result") -> str:
    """The Yamazumi chart, as a picture that stands by itself."""
    from taktline.commands.solve.report import picture

    return picture(result)


def _content(answer: Answer, drawer: str, extension: str) -> bytes:
    if extension == ".json":
        return (json.dumps(answer.to_dict(), indent=2, allow_nan=False) + "\n").encode()
    report = import_module(f"taktline.commands.{drawer}")
    if extension in (".html", ".svg"):
        text: str = report.page(answer) if extension == ".html" else report.picture(answer)
        return text.encode()
    from taktline.views.reports.spreadsheets import as_csv, as_workbook

    return (
        as_csv(report.table(answer)) if extension == ".csv" else as_workbook(report.sheets(answer))
    )


def _files_behind(answer: Answer) -> list[str]:
    from taktline.io.loading import input_files

    files = [file] if (file := getattr(answer, "balance_file", None)) else []
    for model in getattr(answer, "results", ()) if type(answer).__name__ == "Season" else ():
        files += [model.file, *_files_behind(model.result)]
    for problem in (getattr(answer, "problem", None), getattr(answer, "other", None)):
        files += input_files(problem) if problem else []
    return files
