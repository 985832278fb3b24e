"""A skill matrix as the `operator` and `absent` statements that it stands for."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction

from rulelang import limits
from rulelang.bundle_rules import Operator
from rulelang.findings import Finding, InputError, Location, Source, did_you_mean, in_words, refusal
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.resolve import resolve
from rulelang.text import syntax
from rulelang.text.printer import body_text
from taktline.io.bundles.matrix_layout import Entry, Matrix, Subjects, find_matrix
from taktline.io.bundles.ratings import Attendance, Grades, Ratings, read_grades
from taktline.io.bundles.unread import Unread, unread_absences, unread_ratings
from taktline.io.bundles.words import Spellings, heads, operator_name
from taktline.io.readers.grid import Grid
from taktline.io.readers.numbers import cell_fault, require_value
from taktline.io.readers.options import Remarks
from taktline.io.readers.sheets import Cell
from taktline.io.rewriting import rewritten

_MOST_GUESSES = 30


@dataclass(frozen=True, slots=True)
class SkillsDocument(syntax.Document):
    """A matrix with its cells, since what they mean depends on the tasks and the efficiency."""

    grid: Grid = field(default=Grid(()), compare=False, repr=False)
    grades: Mapping[str, Fraction] = field(default_factory=dict, compare=False)
    has_marks: bool = field(default=False, compare=False)
    """Whether a rating is a mark, which stands for the planned efficiency."""


def with_skills(document: syntax.Document) -> syntax.Document:
    """The document with the statements of each matrix, read for its tasks and its efficiency."""
    if not any(isinstance(each, SkillsDocument) for each in syntax.documents_in(document)):
        return document
    problem = resolve(rewritten(document, _without_staff))
    documents = (d for d in syntax.documents_in(document) if not isinstance(d, SkillsDocument))
    bodies = (statement.body for each in documents for statement in each.statements)
    absent = [
        name.text for body in bodies if isinstance(body, syntax.Absent) for name in body.operators
    ]

    def read(body: syntax.Body) -> syntax.Body:
        if isinstance(body, syntax.Include) and isinstance(body.document, SkillsDocument):
            return replace(body, document=_read(body.document, problem, absent))
        return body

    return rewritten(document, read)


def with_grades(document: syntax.Document, grades: Grades) -> syntax.Document:
    percents = read_grades(grades)
    if not any(isinstance(each, SkillsDocument) for each in syntax.documents_in(document)):
        message, hint = "--grades has no effect with no skill matrix.", "Give --skills too."
        idle = Finding("unused-setting", "warning", message, hint, (), (), (Location("--grades"),))
        return replace(document, findings=(*document.findings, idle))

    def graded(body: syntax.Body) -> syntax.Body:
        if isinstance(body, syntax.Include) and isinstance(body.document, SkillsDocument):
            return replace(body, document=replace(body.document, grades=percents))
        return body

    return rewritten(document, graded)


def has_marks(problem: Problem) -> bool:
    """Whether a matrix rates anyone at the planned efficiency."""
    documents = syntax.documents_in(problem.syntax)
    return any(isinstance(each, SkillsDocument) and each.has_marks for each in documents)


def without_matrix(body: syntax.Body) -> syntax.Body | None:
    return None if isinstance(body, syntax.Include) and body.is_skills else body


def _without_staff(body: syntax.Body) -> syntax.Body | None:
    """Who is absent cannot be looked up before the matrices are read."""
    return None if isinstance(body, syntax.Absent) else without_matrix(body)


def _read(document: SkillsDocument, problem: Problem, absent: list[str]) -> SkillsDocument:
    """An `operator` statement of the problem takes the place of that operator's row."""
    bodies = (s.body for each in syntax.documents_in(problem.syntax) for s in each.statements)
    subjects = Subjects(problem, [b.name.text for b in bodies if isinstance(b, syntax.TaskGroup)])
    matrix = _the_matrix(document, subjects)
    reader = _Reader(matrix, subjects, document.grades, 100 * (problem.efficiency or Fraction(1)))
    stated = {name_key(each.name) for each in problem.bundle_rules if isinstance(each, Operator)}
    statements = tuple(
        each
        for each in reader.statements(absent)
        if not (isinstance(each.body, syntax.Operator) and name_key(each.body.name.text) in stated)
    )
    if any(finding.severity == "error" for finding in reader.remarks.findings):
        raise InputError(reader.remarks.findings)
    sheet = f"sheet {matrix.sheet.name}, " if matrix.sheet.name else ""
    note = f"{document.file}: {sheet}{matrix.note}; {reader.tally}."
    return replace(
        document,
        statements=statements,
        findings=tuple(reader.remarks.findings),
        input_notes=(*document.grid.notes, " ".join([note, *matrix.notes])),
        has_marks=bool(reader.marked - stated),
    )


def _the_matrix(document: SkillsDocument, subjects: Subjects) -> Matrix:
    sheets, place = [s for s in document.grid.sheets if not s.hidden], Location(document.file)
    named = [sheet for sheet in sheets if heads(sheet.name or "", "skill")]
    found = [matrix for sheet in named or sheets if (matrix := find_matrix(sheet, subjects))]
    found = [matrix for matrix in found if matrix.is_labelled] or found
    if not found:
        message = f"{document.file} has no table that rates operators on this product's work."
        hint = (
            "Head the names `Operator`, and the other columns with operations or machine types, "
            f"such as {in_words((f'`{name}`' for name in subjects.known[:3]), 'or')}."
        )
        raise refusal("syntax", message, hint, place)
    if len(found) > 1:
        message = f"The sheets {in_words(m.sheet.name or '' for m in found)} each hold a matrix."
        raise refusal("ambiguous", message, "Call the one that counts `Skills`.", place)
    return found[0]


class _Reader:
    def __init__(
        self, matrix: Matrix, subjects: Subjects, grades: Mapping[str, Fraction], planned: Fraction
    ) -> None:
        self._matrix, self._sheet, self._subjects = matrix, matrix.sheet, subjects
        cells = [value for entry in matrix.entries for _, value in entry.ratings if value.text]
        self._ratings = Ratings(self._sheet, cells, grades, planned)
        self._unknown = {name_key(cell.text): cell for cell in matrix.unknown}
        self._named: dict[str, list[str]] = {}
        self.remarks = Remarks()
        self.tally = ""
        self.marked: set[str] = set()
        """The keys of the operators who have a mark for a rating."""

    def statements(self, stated_absent: list[str]) -> Iterator[syntax.Statement]:
        operators = self._by_operator()
        for entries in operators:
            if any(self._ratings.is_a_mark(cell) for e in entries for _, cell in e.ratings):
                self.marked.add(name_key(operator_name(entries[0].name)))
            ratings = tuple(rating for entry in entries for rating in self._ratings_of(entry))
            yield self._statement(
                entries[0].name, syntax.Operator(self._name(entries[0].name), ratings)
            )
        if absent := self._absent(operators):
            yield self._statement(absent[0], syntax.Absent(tuple(map(self._name, absent))))
        self.tally = f"{len(operators)} operators" + f", {len(absent)} of them absent" * bool(
            absent
        )
        self.remarks.findings += [self._unused(n, c) for n, c in enumerate(self._unknown.values())]
        self._warn_of_unread(operators, [*stated_absent, *map(operator_name, absent)])
        if hidden := [e[0].name for e in operators if e[0].name.row in self._sheet.hidden_rows]:
            message = "Operators in hidden rows count like the others."
            hint = "Delete those who have left, or mark them absent."
            self.remarks.warn("hidden-row", message, hint, *map(self._sheet.location, hidden))

    def _warn_of_unread(self, operators: list[list[Entry]], absent: list[str]) -> None:
        cells = [
            Unread(operator_name(entries[0].name), head, cell)
            for entries in operators
            for entry in entries
            for head, cell in entry.unread
        ]
        self.remarks.findings += unread_absences(self._sheet, cells, absent)
        marked = (each for each in cells if name_key(each.operator) in self.marked)
        hint = "A mark stands for the planned efficiency. Write the rating in its place."
        self.remarks.findings += unread_ratings(self._sheet, marked, hint)

    def _by_operator(self) -> list[list[Entry]]:
        operators: dict[str, list[Entry]] = {}
        spellings = Spellings()
        is_list, key = self._matrix.has_a_row_for_each_pair, ""
        for entry in self._matrix.entries:
            with self.remarks.collecting():
                require_value(self._sheet, entry.name)
                # In a list, a name may stand once for the rows under it.
                key = name_key(self._name(entry.name).text) or key * is_list
                if not key:
                    message, hint = "These ratings have no operator.", "Write the name here."
                    raise cell_fault(self._sheet, entry.name, "bad-value", message, hint)
                if key in operators and not is_list:
                    places = map(self._sheet.location, (entry.name, operators[key][0].name))
                    message = f"The operator `{entry.name.text}` is listed twice."
                    raise refusal("ambiguous", message, "Keep one, or tell them apart.", *places)
                if is_list and entry.name.text:
                    spellings.require_one(
                        self._name(entry.name).text, self._sheet.location(entry.name)
                    )
                operators.setdefault(key, []).append(entry)
                if len(operators) > limits.MAX_BUNDLE_SIZE:
                    place, hint = self._sheet.location(entry.name), "List one line's operators."
                    raise limits.past_limit(limits.MAX_BUNDLE_SIZE, "operators", hint, place)
        return list(operators.values())

    def _ratings_of(self, entry: Entry) -> Iterator[syntax.Rating]:
        for subject, value in entry.ratings:
            if not value.text:
                continue
            if subject.text not in self._named:
                self._named[subject.text] = self._subjects.named_by(subject.text)
            with self.remarks.collecting():
                if not subject.text:
                    message, hint = "This rating is for nothing.", "Name the operation or machine."
                    raise cell_fault(self._sheet, subject, "bad-value", message, hint)
                if not self._named[subject.text]:
                    self._unknown.setdefault(name_key(subject.text), subject)
                for name in self._named[subject.text]:
                    place = self._sheet.location(value)
                    yield syntax.Rating(syntax.Name(name, place), self._ratings.percent(value))

    def _absent(self, operators: list[list[Entry]]) -> list[Cell]:
        if not (head := self._matrix.attendance_head):
            return []
        cells = [[e.attendance for e in entries if e.attendance] for entries in operators]
        attendance = Attendance(self._sheet, head, [cell for each in cells for cell in each])
        absent = []
        for entries, own in zip(operators, cells, strict=True):
            with self.remarks.collecting():
                absent += [entries[0].name] * attendance.is_absent(own)
        return absent

    def _unused(self, number: int, cell: Cell) -> Finding:
        """A warning, since a factory's matrix serves many products."""
        message = f"`{cell.text}` is no operation or machine here, so its ratings are not used."
        guess = did_you_mean(cell.text, self._subjects.known) if number < _MOST_GUESSES else ""
        hint = f"{guess}Correct it, unless it is for another product."
        return Finding(
            "unknown-skill", "warning", message, hint, (), (), (self._sheet.location(cell),)
        )

    def _name(self, cell: Cell) -> syntax.Name:
        return syntax.Name(operator_name(cell), self._sheet.location(cell))

    def _statement(self, cell: Cell, body: syntax.Setting) -> syntax.Statement:
        return syntax.Statement(Source(self._sheet.location(cell), body_text(body)), body)
