"""`check`: what is wrong, contradictory or redundant in the rules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from time import monotonic
from typing import Any

from cpmodel.explain.feasibility_findings import dead_route_findings
from cpmodel.explain.oracle import ask
from cpmodel.explain.redundancy import reduced
from rulelang.checks.deadline import Deadline
from rulelang.checks.edits import Rule
from rulelang.checks.idle_parts import isolated_task_findings, never_applying
from rulelang.checks.open_questions import OPEN_QUESTION, open_question
from rulelang.checks.redundancy_findings import cut_findings
from rulelang.checks.subproblems import whatever_the_cycle, without
from rulelang.checks.wording import rule_names
from rulelang.constraints import TimeRule
from rulelang.findings import Finding, Source
from rulelang.problem import Problem
from taktline.explaining import Faults, find_faults
from taktline.files import PathLike
from taktline.interruption import interruptible
from taktline.loading import as_problem, input_files, overridden
from taktline.overrides import Overrides, Time
from taktline.result import JSON_FORMAT
from taktline.solving import checked_options

_SEVERITIES = ("error", "warning", "note")
_SHARE_FOR_FAULTS = 0.75
_SHARE_FOR_ROUTES = 0.4
# Errors must be mended first, so nobody should wait long for the warnings beside them.
_SHARE_BESIDE_ERRORS = 0.1


@dataclass(frozen=True, kw_only=True)
class CheckReport:
    findings: tuple[Finding, ...]
    """Errors first, then warnings, then notes; each group in reading order."""
    feasible: bool | None
    """Whether a valid balance exists; none where the time limit left that open."""
    complete: bool
    """Whether every question was settled. If not, an `open-question` finding says which."""
    seconds: float = field(default=0.0, compare=False)
    problem: Problem = field(repr=False)
    _remains: Mapping[Source, list[Rule]] = field(default_factory=dict, repr=False, compare=False)
    """What is left of each statement that has a redundant part."""

    @property
    def ok(self) -> bool:
        """No finding is an error."""
        return all(finding.severity != "error" for finding in self.findings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline check --json`."""
        document: dict[str, Any] = {
            "format": JSON_FORMAT,
            "feasible": self.feasible,
            "complete": self.complete,
            "findings": [finding.to_dict() for finding in self.findings],
        }
        if self.problem.input_notes:
            document["input_notes"] = list(self.problem.input_notes)
        return document

    def write_fixed(self, path: PathLike) -> None:
        """Write the rules without their redundant parts, as a rule file or a table."""
        from taktline.fixing import write_fixed

        write_fixed(self.problem, self._remains, path)

    def write_marked(self, path: PathLike) -> None:
        """Write an .xlsx copy of the table, with each faulty cell coloured and commented."""
        from taktline.marking import write_marked

        write_marked(self.problem.syntax.file, self.findings, path, input_files(self.problem))


def check(
    problem: Problem | PathLike,
    *,
    time_limit: float = 10,
    cycle: Time | None = None,
    stations: int | None = None,
    operators: int | None = None,
    rules: str | Iterable[str] = (),
) -> CheckReport:
    """Find every fault of the rules. Input that cannot be read raises `InputError`.

    Ctrl-C ends the check early, and what is not settled by then is reported as open.
    """
    problem = overridden(as_problem(problem), Overrides(cycle, stations, operators, None, rules))
    checked_options(time_limit, 1, 0, {})
    return interruptible(partial(_report, problem), time_limit)


def _report(problem: Problem, deadline: Deadline) -> CheckReport:
    started = monotonic()
    faults = find_faults(problem, deadline.share(_SHARE_FOR_FAULTS))
    findings = [*problem.findings, *faults.findings, *isolated_task_findings(problem)]
    if is_faulty := any(finding.severity == "error" for finding in faults.findings):
        deadline = deadline.share(_SHARE_BESIDE_ERRORS)
    if faults.balance:
        mended = without(problem, faults.set_aside)
        findings += dead_route_findings(mended, faults.balance, deadline.share(_SHARE_FOR_ROUTES))

    reduction = reduced(_consistent_part(problem, faults, deadline), deadline)
    findings += cut_findings(problem, reduction.rules, reduction.cuts)
    findings += (finding for _, finding in never_applying(problem))
    if doubtful := reduction.unsettled:
        question = f"whether any part of {rule_names(doubtful, 'or')} is redundant"
        finding = open_question(question, doubtful)
        mend_first = replace(finding, hint="Mend the errors and check again.")
        findings.append(mend_first if is_faulty else finding)
    changed = dict.fromkeys(cut.edit.source for cut in reduction.cuts)
    return CheckReport(
        findings=in_order(findings, problem),
        feasible=False if is_faulty else True if faults.balance else None,
        complete=all(finding.code != OPEN_QUESTION for finding in findings),
        seconds=monotonic() - started,
        problem=problem,
        _remains={source: reduction.rules.rules_of(source) for source in changed},
    )


def _consistent_part(problem: Problem, faults: Faults, deadline: Deadline) -> Problem:
    """Rules that allow no balance at any cycle would make every rule redundant.

    And no rule may be called redundant on the word of one that is perhaps a slip.
    """
    if not faults.set_aside or ask(whatever_the_cycle(problem), deadline.share(0.2)).is_feasible:
        return problem
    timing = {rule.source for rule in problem.all(TimeRule)}
    return without(problem, faults.suspects(problem) - timing)


def in_order(findings: Iterable[Finding], problem: Problem) -> tuple[Finding, ...]:
    rank = {file: index for index, file in enumerate(input_files(problem))}

    def place(finding: Finding) -> tuple[int, ...]:
        severity = _SEVERITIES.index(finding.severity)
        if finding.code == OPEN_QUESTION or not finding.locations:
            return (severity, len(rank) + 1)
        where = finding.locations[0]
        return severity, rank.get(where.file, len(rank)), where.line, where.column

    return tuple(sorted(dict.fromkeys(findings), key=place))
