"""`check`: what is wrong, contradictory or redundant in the rules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from time import monotonic
from typing import Any, NamedTuple

from cpmodel.explain.loose_ends import loose_end_findings
from cpmodel.explain.open_routes import dead_routes
from cpmodel.explain.redundancy import implied_by_placement, reduced
from rulelang.bundle_rules import BundleRule
from rulelang.checks import SUPPORT
from rulelang.checks.dead_routes import dead_route_findings
from rulelang.checks.deadline import Deadline
from rulelang.checks.idle_parts import isolated_task_findings, never_applying
from rulelang.checks.open_questions import OPEN_QUESTION, open_question
from rulelang.checks.redundancy_findings import cut_findings, implied_findings
from rulelang.checks.subproblems import bundle_parts, is_paced, of_today, without
from rulelang.checks.wording import rule_names
from rulelang.constraints import Choice, TaskRule, TimeRule
from rulelang.findings import SEVERITIES, Finding, Source, about
from rulelang.problem import Problem
from taktline.engine.explaining import Faults, find_faults, quick_findings
from taktline.engine.interruption import interruptible
from taktline.engine.solving import checked_options
from taktline.io.balances import GivenBalance
from taktline.io.files import PathLike
from taktline.io.json_documents import json_document
from taktline.io.loading import as_problem, input_files
from taktline.io.overrides import Figure, Overrides, Shares, Time

_SHARE_FOR_FAULTS = 0.75
_SHARE_FOR_ROUTES = 0.4
_SHARE_FOR_NOTES = 0.25
# Errors must be mended first, so nobody should wait long for the warnings beside them.
_SHARE_BESIDE_ERRORS = 0.1
_BUNDLES = (
    "This is a bundle line, so its rules were checked without its pace, skills and limits.",
    "`taktline allocate` says whether it can be staffed.",
)


@dataclass(frozen=True, kw_only=True)
class CheckReport:
    """What `check` found in the rules."""

    findings: tuple[Finding, ...]
    """Errors first, then warnings, then notes; each group in reading order."""
    feasible: bool | None
    """Whether a valid balance exists; none where that is open, as for a sound bundle line."""
    complete: bool
    """Whether every question was settled. If not, an `open-question` finding says which."""
    seconds: float = field(default=0.0, compare=False)
    problem: Problem = field(repr=False)
    _remains: Mapping[Source, list[TaskRule]] = field(
        default_factory=dict, repr=False, compare=False
    )
    """What is left of each statement that has a redundant part."""

    @property
    def ok(self) -> bool:
        """No finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline check --json`."""
        fields = {"feasible": self.feasible, "complete": self.complete}
        return json_document(fields, self.findings, self.problem.input_notes)

    def write_fixed(self, path: PathLike) -> None:
        """Write the rules without their redundant parts, as a rule file or a table."""
        from taktline.commands.check.fixing import write_fixed

        write_fixed(self.problem, self._remains, path)

    def write_marked(self, path: PathLike) -> None:
        """Write an .xlsx copy of the table, with each faulty cell coloured and commented."""
        from taktline.commands.check.marking import write_marked

        write_marked(self.problem.syntax.file, self.findings, path, input_files(self.problem))


def check(
    problem: Problem | PathLike,
    *,
    time_limit: float = 10,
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
    rules: str | Iterable[str] = (),
) -> CheckReport:
    """Find every fault of the rules. Input that cannot be read raises `InputError`.

    Args:
        problem: A problem, or the path of a file to `load`.
        time_limit: Seconds. What is not settled by then, or by Ctrl-C, is reported as open.
        cycle, stations, operators, rules: Changes to the problem for this call, as in `load`.
        demand, efficiency, today, plan_from_sheet: Likewise.
        layout, models, peak: Likewise.
    """
    problem = as_problem(problem, Overrides.among(locals()))
    checked_options(time_limit, 1, 0, {})
    SUPPORT.plus(BundleRule).require(problem, "`check`")
    return interruptible(partial(_report, problem), time_limit)


def quick_check(problem: Problem) -> tuple[Finding, ...]:
    """The findings that need no solver and no noticeable time, as for a text being typed."""
    return in_order([*problem.findings, *quick_findings(problem)], problem)


def _report(problem: Problem, deadline: Deadline) -> CheckReport:
    started = monotonic()
    findings = [*problem.findings, *isolated_task_findings(problem)]
    if problem.bundle_rules:
        order, zoning = bundle_parts(problem)
        parts = [_judged(order, deadline.share(0.5)), _judged(zoning, deadline)]
        feasible = False if any(part.feasible is False for part in parts) else None
        findings.append(about([problem.bundle_rules[0].source], "bundle-line", "note", *_BUNDLES))
    else:
        parts = [_judged(problem, deadline)]
        feasible = parts[0].feasible
    findings += (finding for part in parts for finding in part.findings)
    return CheckReport(
        findings=in_order(findings, problem),
        feasible=feasible,
        complete=all(finding.code != OPEN_QUESTION for finding in findings),
        seconds=monotonic() - started,
        problem=problem,
        _remains={source: left for part in parts for source, left in part.remains.items()},
    )


class _Judgement(NamedTuple):
    """What was found in the rules of a line of stations."""

    findings: list[Finding]
    feasible: bool | None
    remains: dict[Source, list[TaskRule]]


def _judged(problem: Problem, deadline: Deadline) -> _Judgement:
    faults = find_faults(problem, deadline.share(_SHARE_FOR_FAULTS))
    findings = list(faults.findings)
    if is_faulty := any(finding.severity == "error" for finding in faults.findings):
        deadline = deadline.share(_SHARE_BESIDE_ERRORS)
    routes, suspects = _route_findings(problem, faults, deadline.share(_SHARE_FOR_ROUTES))
    findings += routes

    # Today's line will be another tomorrow, so it makes no rule redundant.
    sound = _sound_part(problem, suspects | faults.suspects(problem) | of_today(problem))
    reduction = reduced(sound, deadline)
    findings += cut_findings(problem, reduction.rules, reduction.cuts)
    findings += (finding for _, finding in never_applying(sound))
    if faults.balance and not is_faulty:
        named = {t for c in problem.constraints if c.source in suspects for t in c.named_tasks()}
        findings += loose_end_findings(problem, named, deadline.share(_SHARE_FOR_NOTES))
        implied = implied_by_placement(sound, reduction.rules, deadline.share(_SHARE_FOR_NOTES))
        findings += implied_findings(problem, implied)
    if doubtful := reduction.unsettled:
        question = f"whether any part of {rule_names(doubtful, 'or')} is redundant"
        finding = open_question(question, doubtful)
        mend_first = replace(finding, hint="Mend the errors and check again.")
        findings.append(mend_first if is_faulty else finding)
    changed = dict.fromkeys(cut.edit.source for cut in reduction.cuts)
    remains = {source: reduction.rules.rules_of(source) for source in changed}
    return _Judgement(findings, False if is_faulty else True if faults.balance else None, remains)


def _route_findings(
    problem: Problem, faults: Faults, deadline: Deadline
) -> tuple[list[Finding], set[Source]]:
    """The findings, and the statements of every route that is not known to be open."""
    if faults.balance is None:
        return [], {choice.source for choice in problem.all(Choice)}
    mended = without(problem, faults.set_aside)
    dead, unsettled = dead_routes(mended, faults.balance, deadline)
    findings = list(dead_route_findings(mended, dead))
    if unsettled:
        question = f"whether each route of {rule_names(unsettled)} is open"
        findings.append(open_question(question, unsettled))
    return findings, {
        *unsettled,
        *(s for each in dead for s in (each.choice.source, *each.reasons)),
    }


def _sound_part(problem: Problem, suspects: set[Source]) -> Problem:
    """Without the statements that may be slips, on whose word no rule may be called redundant.

    A task that is never performed makes all said of it redundant, so a suspect choice takes every
    rule on its tasks along.
    """
    tasks = {task for c in problem.all(Choice) if c.source in suspects for task in c.tasks}
    aside = suspects | {
        c.source for c in problem.constraints if tasks.intersection(c.named_tasks())
    }
    # A task's time rules overrule one another, so they are set aside all together.
    timing = problem.all(TimeRule)
    if any(rule.source in aside for rule in timing):
        untimed = (
            c for c in problem.constraints if not isinstance(c, TimeRule) and not is_paced(c)
        )
        problem = problem.with_constraints(untimed)
    return without(problem, aside)


def in_order(findings: Iterable[Finding], problem: Problem) -> tuple[Finding, ...]:
    rank = {file: index for index, file in enumerate(input_files(problem))}

    def place(finding: Finding) -> tuple[int, ...]:
        severity = SEVERITIES.index(finding.severity)
        if finding.code == OPEN_QUESTION or not finding.locations:
            return (severity, len(rank) + 1)
        where = finding.locations[0]
        return severity, rank.get(where.file, len(rank)), where.line, where.column

    return tuple(sorted(dict.fromkeys(findings), key=place))
