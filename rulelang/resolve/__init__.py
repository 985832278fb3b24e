"""Syntax tree to `Problem`: names resolved, settings merged, sugar gone, times in ticks."""

from collections.abc import Iterator

from rulelang.constraints import Constraint
from rulelang.findings import Finding, InputError, Location, error
from rulelang.problem import Problem
from rulelang.resolve.aliases import with_declared_names
from rulelang.resolve.rules import RuleResolver
from rulelang.resolve.settings import Settings, merged_settings, objectives, setting_constraints
from rulelang.resolve.tasks import Declarations
from rulelang.resolve.timebase import Timebase
from rulelang.text import syntax


def resolve(document: syntax.Document) -> Problem:
    """The problem that the document states. Raises `InputError` with all of its faults."""
    document = with_declared_names(document)
    documents = list(syntax.documents_in(document))
    findings = [finding for each in documents for finding in each.findings]
    settings = merged_settings(document, findings)
    placed = list(_in_place(document, None))
    statements = [statement for statement, _ in placed]

    timebase = Timebase(placed, settings, findings)
    declarations = Declarations(documents, statements, timebase, findings)
    rules = RuleResolver(statements, declarations, timebase, findings)
    constraints: list[Constraint] = rules.constraints()
    constraints += setting_constraints(settings, declarations.tasks, timebase, findings)
    goals = objectives(settings, findings)
    declarations.warn_of_slips(settings)
    findings += timebase.rounding_notes()

    if not declarations.tasks and not _has_error(findings):
        hint = "Declare each task with its time, as in `task 1 0.40`."
        findings.append(error("bad-value", "There are no tasks.", hint, Location(document.file)))
    findings = _in_reading_order(findings, documents)
    if _has_error(findings):
        raise InputError(findings)
    return Problem(
        tasks=declarations.tasks,
        constraints=tuple(constraints),
        objectives=goals,
        tick=timebase.tick,
        weight_step=rules.weight_step,
        unit=timebase.unit,
        name=_title(settings),
        syntax=document,
        findings=tuple(findings),
        input_notes=tuple(note for each in documents for note in each.input_notes),
    )


def _in_place(
    document: syntax.Document, outer_unit: str | None
) -> Iterator[tuple[syntax.Statement, str | None]]:
    """Every statement with includes expanded, and the unit of its own file or an outer one."""
    units = (s.body.unit for s in document.statements if isinstance(s.body, syntax.Unit))
    unit = next(units, outer_unit)
    for statement in document.statements:
        yield statement, unit
        if isinstance(statement.body, syntax.Include) and statement.body.document:
            yield from _in_place(statement.body.document, unit)


def _title(settings: Settings) -> str | None:
    title = settings.get("name")
    return title.body.text if title and isinstance(title.body, syntax.Title) else None


def _has_error(findings: list[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)


def _in_reading_order(findings: list[Finding], documents: list[syntax.Document]) -> list[Finding]:
    rank = {document.file: index for index, document in enumerate(documents)}

    def place(finding: Finding) -> tuple[int, int, int]:
        where = finding.locations[0] if finding.locations else Location("")
        return rank.get(where.file, len(rank)), where.line, where.column

    return sorted(dict.fromkeys(findings), key=place)
