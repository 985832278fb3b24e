"""From a file or a text to a `Problem`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from rulelang import limits
from rulelang.findings import Finding, InputError, Location, refusal
from rulelang.names import name_key, written
from rulelang.problem import Problem
from rulelang.repeats import merging_repeats
from rulelang.resolve import resolve
from rulelang.resolve.settings import merged_settings
from rulelang.text import syntax
from rulelang.text.parser import parse_document
from taktline.io.balances import GivenBalance
from taktline.io.bundles.ratings import Grades
from taktline.io.bundles.skills import SkillsDocument, with_skills
from taktline.io.files import PathLike, read_bytes
from taktline.io.mixes import other_mixes
from taktline.io.overrides import Figure, Overrides, Shares, Time
from taktline.io.readers.columns import PLACEMENTS
from taktline.io.readers.formats import read_document
from taktline.io.readers.grid import Grid, read_grid
from taktline.io.readers.options import ReadDocument, TableError
from taktline.io.readers.options import ReadOptions as ReadOptions
from taktline.io.readers.records import sheet_of
from taktline.io.readers.repeats import gathered
from taktline.io.readers.table import read_table
from taktline.io.readers.vocabulary import key_of
from taktline.io.today import todays_file, with_todays_line


@merging_repeats()
def load(
    path: PathLike,
    *,
    rules: str | Iterable[str] = (),
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    demand: Figure | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    models: Shares | None = None,
    peak: Time | None = None,
    today: GivenBalance | None = None,
    plan_from_sheet: bool = False,
    skills: PathLike | None = None,
    grades: Grades | None = None,
    absent: str | Iterable[str] | None = None,
    minimize: str | Iterable[str] | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[str, str] | None = None,
    precedence: PathLike | None = None,
    in_order: bool = False,
    any_order: bool = False,
) -> Problem:
    """Read a rule file, a table or a benchmark file.

    Args:
        path: The file. Its content gives the format, not its extension.
        rules: Further statements of the language.
        cycle: The longest cycle: a number in the file's unit, or text such as `"75 s"`.
        stations, operators: The most that the line may have. Like `cycle`, they win over the file.
        demand: In place of `cycle`: `"120 per hour"`, or a quantity in the file's working time.
        efficiency: The planned efficiency: `"65%"`, 65 or 0.65.
        layout: The shape of the line: `"straight"`, `"U"` or `"two-sided"`.
        models: The mix: `"sedan 60%, wagon 40%"`, or a dict such as `{"sedan": 3, "wagon": 2}`.
        peak: The most load of any one model in a station: a time, or `"120%"` of the cycle limit.
        today: The present line, as a file or in any other form that `verify` takes.
        plan_from_sheet: Take the demand and the efficiency from the table's title block.
        skills: The skill matrix of a bundle line, in place of any that the file names.
        grades: What its grades stand for, in percent: `"A=100,B=85"`, or the same as a dict.
        absent: Operators who are away: `"P07, P12"`, or a list of names.
        minimize: The objectives, most important first.
        encoding: The code page of a text file, where the guess is wrong.
        sheet: The sheet that holds the table.
        columns: The heading or letter of the column for a role, as in `{"time": "SAM"}`.
        rows: What doubtful rows are, as in `{"total": "7", "task": "9,12"}`.
        precedence: A file or sheet that holds the arcs.
        in_order, any_order: For a table with no arcs: each row follows the one above, or none does.
    """
    overrides = Overrides.among(locals())
    loader = Loader(ReadOptions(encoding, sheet, columns, precedence, in_order, any_order, rows))
    return loader.problem(loader.read(path), overrides)


@merging_repeats()
def from_table(
    table: Any,
    *,
    rules: str | Iterable[str] = (),
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    demand: Figure | None = None,
    efficiency: Figure | None = None,
    layout: str | None = None,
    models: Shares | None = None,
    peak: Time | None = None,
    today: GivenBalance | None = None,
    plan_from_sheet: bool = False,
    skills: PathLike | None = None,
    grades: Grades | None = None,
    absent: str | Iterable[str] | None = None,
    minimize: str | Iterable[str] | None = None,
    columns: Mapping[str, str] | None = None,
    rows: Mapping[str, str] | None = None,
    precedence: PathLike | None = None,
    in_order: bool = False,
    any_order: bool = False,
    file: str = "<table>",
) -> Problem:
    """Read a table in memory, as `load` reads a spreadsheet.

    Args:
        table: A DataFrame, a list of dicts or a dict of lists.
        rules, cycle, stations, operators, minimize: Settings and further rules, as in `load`.
        demand, efficiency, today, plan_from_sheet, skills, grades, absent: Likewise.
        layout, models, peak: Likewise.
        columns, rows, precedence, in_order, any_order: How to read the table, as in `load`.
        file: What messages call the table.
    """
    overrides = Overrides.among(locals())
    options = ReadOptions(None, None, columns, precedence, in_order, any_order, rows)
    try:
        document = read_table(Grid((sheet_of(table, file),)), options)
    except TableError as fault:
        document = fault.document
    return Loader(options).problem(document, overrides)


@merging_repeats()
def parse(text: str, *, file: str = "<text>") -> Problem:
    """Read the `text` of a rule file. Messages call it `file`, and `include` starts from there."""
    loader = Loader(ReadOptions())
    return loader.problem(loader.with_includes(parse_document(text, file)), Overrides())


@merging_repeats()
def overridden(problem: Problem, overrides: Overrides) -> Problem:
    """The problem with more rules or other settings; itself if there are none."""
    loader = Loader(next((each.options for each in _read_in(problem.syntax)), ReadOptions()))
    whole = overrides.laid_over(problem.syntax, loader.with_includes)
    return problem if whole is problem.syntax else _resolved(whole, overrides.today)


@merging_repeats()
def as_problem(
    source: Problem | PathLike, overrides: Overrides | None = None, **reading: Any
) -> Problem:
    """`reading` holds `ReadOptions` for a source that is a file."""
    if isinstance(source, Problem):
        return overridden(source, overrides) if overrides else source
    loader = Loader(ReadOptions(**reading))
    return loader.problem(loader.read(source), overrides or Overrides())


def input_files(problem: Problem) -> list[str]:
    """Every file that the problem was read from: none of them may be written over."""
    documents = list(syntax.documents_in(problem.syntax))
    files = [document.file for document in documents]
    files += [s.source.location.file for document in documents for s in document.statements]
    files += [file for document in _read_in(problem.syntax) for file in document.other_files]
    files += [todays_file(problem.today)] if problem.today else []
    return list(dict.fromkeys(files))


class Loader:
    """Reads a file and those that it includes, each once."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._open: list[str] = []
        self._done: set[str] = set()

    def problem(self, document: syntax.Document, overrides: Overrides) -> Problem:
        whole = overrides.laid_over(document, self.with_includes)
        findings = (*whole.findings, *self._idle_options(whole))
        return _resolved(replace(whole, findings=findings), overrides.today, self._options.encoding)

    def _idle_options(self, document: syntax.Document) -> list[Finding]:
        """Rules that were asked for must not be dropped in silence."""
        options = self._options
        statements = [s for each in syntax.documents_in(document) for s in each.statements]
        if any(statement.source.location.cell for statement in statements):
            return []
        tasks = [written(s.body.name.text) for s in statements if isinstance(s.body, syntax.Task)]
        first, second, *_ = (*(name for name in tasks if '"' not in name), "A", "B")
        idle = {}
        if options.precedence or options.in_order:
            option = "--precedence" if options.precedence else "--in-order"
            idle[option] = "the order", f"{first} -> {second}"
        for role in (key_of(str(role)) for role in options.columns or ()):
            if role in PLACEMENTS:
                rule = f"{first} at 1" if role == "at" else f"{role} {first}, {second}"
                idle[f"--column {role}"] = "the places", rule
        return [
            Finding(
                "unused-setting",
                "warning",
                f"{option} has no effect, as it applies only to tables.",
                f'Leave it out, and state {what} with rules, as in --rule "{rule}".',
                locations=(Location(document.file),),
            )
            for option, (what, rule) in idle.items()
        ]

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
            return self.with_includes(read_document(data, file, self._options))
        except TableError as fault:
            return fault.document
        finally:
            self._open.pop()

    def _matrix(self, path: PathLike, asked_at: Location) -> syntax.Document:
        file = os.fspath(path)
        grid = read_grid(read_bytes(path, asked_at), file, self._options.encoding)
        return SkillsDocument(file, (), grid=grid)

    def with_includes(self, document: syntax.Document) -> syntax.Document:
        statements, findings = list(document.statements), list(document.findings)
        for index, statement in enumerate(statements):
            if isinstance(include := statement.body, syntax.Include):
                # A rule file written on Windows must open everywhere.
                path = Path(document.file).parent / include.path.text.replace("\\", "/")
                try:
                    read = self._matrix if include.is_skills else self.read
                    included = read(path, include.path.location)
                    statements[index] = replace(statement, body=replace(include, document=included))
                except InputError as fault:
                    findings += fault.findings
        return replace(document, statements=tuple(statements), findings=tuple(findings))


def _resolved(
    document: syntax.Document, today: GivenBalance | None = None, encoding: str | None = None
) -> Problem:
    if faults := _faults_of_used_columns(document):
        document = replace(document, findings=(*document.findings, *faults))
    try:
        problem = resolve(with_skills(document))
        is_unread = problem.today and not problem.today.stations
        problem = resolve(with_todays_line(problem, today, encoding)) if is_unread else problem
    except InputError as fault:
        raise InputError(gathered(fault.findings)) from None
    remarks = _remarks_on_tables(problem)
    return replace(problem, findings=(*problem.findings, *remarks)) if remarks else problem


def _remarks_on_tables(problem: Problem) -> list[Finding]:
    """What tables say and the settings do not. Later settings may agree, so no document has it."""
    tables = _read_in(problem.syntax)
    remarks = list(other_mixes((row for t in tables for row in t.quantities), problem.models))
    is_offered = any(finding.code == "unused-sides" for finding in problem.findings)
    if is_offered or "layout" in merged_settings(problem.syntax, []):
        return remarks
    return remarks + [table.layout_offer for table in tables if table.layout_offer]


def _faults_of_used_columns(document: syntax.Document) -> list[Finding]:
    """A column that could not be read is an error only once a setting uses it."""
    bodies = [s.body for each in syntax.documents_in(document) for s in each.statements]
    limited = {name_key(body.what.text) for body in bodies if isinstance(body, syntax.PerStation)}
    groups = (body.members for body in bodies if isinstance(body, syntax.TaskGroup))
    picked = {name_key(each.name.text) for each in groups if isinstance(each, syntax.Attribute)}
    tables = _read_in(document)
    faults = [fault for each in tables for key, fault in each.unread_attributes if key in limited]
    return faults + [fault for each in tables for key, fault in each.unread_labels if key in picked]


def _read_in(document: syntax.Document) -> list[ReadDocument]:
    return [each for each in syntax.documents_in(document) if isinstance(each, ReadDocument)]
