"""Syntax tree to `Problem`: names resolved, settings merged, sugar gone, times in ticks."""

from collections import Counter
from dataclasses import replace
from typing import get_args

from rulelang import limits
from rulelang.constraints import Constraint
from rulelang.findings import Finding, InputError, Location, error
from rulelang.logic import AboutOthers
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.resolve.aliases import with_declared_names
from rulelang.resolve.bundles import BundleResolver
from rulelang.resolve.groups import Groups
from rulelang.resolve.machines import doubts_about_names, own_limits
from rulelang.resolve.models import doubts_about_peak, models_of
from rulelang.resolve.rules import RuleResolver
from rulelang.resolve.settings import (
    efficiency,
    merged_settings,
    objectives,
    setting,
    setting_constraints,
    stated_objectives,
)
from rulelang.resolve.tasks import Declarations
from rulelang.resolve.timebase import Timebase
from rulelang.resolve.two_sided import side_findings
from rulelang.task import Task
from rulelang.text import syntax


def resolve(document: syntax.Document) -> Problem:
    """The problem that the document states. Raises `InputError` with all of its faults."""
    document = with_declared_names(document)
    documents = list(syntax.documents_in(document))
    findings = [finding for each in documents for finding in each.findings]
    settings = merged_settings(document, findings)
    placed = list(syntax.statements_with_units(document))
    statements = [statement for statement, _ in placed]

    models = models_of(settings.get("models"), findings)
    timebase = Timebase(placed, settings, models, findings)
    declarations = Declarations(documents, statements, timebase, findings)
    groups = Groups(settings, declarations, findings)
    rules = RuleResolver(statements, declarations, groups, timebase, findings)
    constraints: list[Constraint] = rules.constraints()
    constraints += setting_constraints(settings, declarations.tasks, timebase, findings)
    constraints += own_limits(settings, declarations, groups, findings)
    findings += side_findings(constraints, statements, declarations.tasks, "layout" in settings)
    findings += doubts_about_peak(constraints, timebase.tick)
    stated = stated_objectives(settings, findings)
    bundle_rules = tuple(BundleResolver(settings, declarations, groups, findings).rules(stated))
    title, today = setting(settings, syntax.Title), setting(settings, syntax.Today)
    findings += today.findings if today else ()
    findings += doubts_about_names(declarations.machine_sources)
    declarations.warn_of_slips(settings)
    findings += timebase.rounding_notes()

    if not declarations.tasks and not _has_error(findings):
        hint = "Declare each task with its time, as in `task 1 0.40`."
        findings.append(error("bad-value", "There are no tasks.", hint, Location(document.file)))
    findings = _in_reading_order(findings, documents)
    if _has_error(findings):
        raise InputError(findings)
    tasks = _with_stations(declarations, today) if today else declarations.tasks
    problem = Problem(
        tasks=groups.with_their_groups(tasks),
        constraints=tuple(constraints),
        objectives=objectives(settings, stated),
        tick=timebase.tick,
        weight_step=rules.weight_step,
        unit=timebase.unit,
        name=title.text if title else None,
        syntax=document,
        findings=tuple(findings),
        input_notes=(
            *(note for each in documents for note in each.input_notes),
            *(today.notes if today else ()),
        ),
        efficiency=efficiency(settings),
        today=today,
        stated_objectives=stated,
        bundle_rules=bundle_rules,
        rules_with_groups=frozenset(rules.with_groups),
        models=models,
    )
    _refuse_too_many_tests(problem)
    return problem


def _refuse_too_many_tests(problem: Problem) -> None:
    sources = [s for kind in get_args(AboutOthers) for s in problem.test_kinds.get(kind, ())]
    if len(sources) > (most := limits.MAX_TESTS_TIMES_TASKS // len(problem.tasks)):
        what = f"of `right after`, `at last` and `alone` on {len(problem.tasks):,} tasks"
        hint = "A rule with groups counts once for each pair. Use `apart` or `before` for them."
        raise limits.past_limit(most, what, hint, Counter(sources).most_common(1)[0][0].location)


def _with_stations(declarations: Declarations, today: syntax.Today) -> tuple[Task, ...]:
    """A task that several of today's stations share counts at the first."""
    stations: dict[int | None, int] = {}
    for number, station in enumerate(today.crews, 1):
        for name in station.tasks:
            stations.setdefault(declarations.find(name_key(name)), number)
    return tuple(replace(t, today=stations.get(n, 0)) for n, t in enumerate(declarations.tasks))


def _has_error(findings: list[Finding]) -> bool:
    return any(finding.severity == "error" for finding in findings)


def _in_reading_order(findings: list[Finding], documents: list[syntax.Document]) -> list[Finding]:
    rank = {document.file: index for index, document in enumerate(documents)}

    def place(finding: Finding) -> tuple[int, int, int]:
        where = finding.locations[0] if finding.locations else Location("")
        return rank.get(where.file, len(rank)), where.line, where.column

    return sorted(dict.fromkeys(findings), key=place)
