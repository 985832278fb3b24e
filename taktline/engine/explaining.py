"""Why a problem has no balance: what `solve` and `check` both say."""

from dataclasses import dataclass
from functools import partial

from cpmodel.explain.conflicts import diagnose
from cpmodel.explain.feasibility_findings import conflict_findings
from cpmodel.explain.oracle import Feasibility, ask, statements_of
from rulelang.balance import Balance
from rulelang.checks import SUPPORT
from rulelang.checks.dead_routes import blocked_routes, dead_route_findings
from rulelang.checks.deadline import Deadline
from rulelang.checks.deadlocks import deadlock_finding, deadlocks
from rulelang.checks.idle_parts import never_applying
from rulelang.checks.long_tasks import long_task_findings
from rulelang.checks.open_questions import open_question
from rulelang.checks.subproblems import without
from rulelang.findings import Finding, Source
from rulelang.problem import Problem
from taktline.engine.interruption import interruptible

_QUICK_SECONDS = 0.5
_SHARE_FOR_THE_FIRST_QUESTION = 0.6


@dataclass(frozen=True)
class Faults:
    """The errors that leave a problem without a balance."""

    findings: list[Finding]
    set_aside: list[Source]
    """The statements to mend. Further checks leave them out, so that one fault hides no other."""
    balance: Balance | None = None
    """One that is valid without them."""

    def suspects(self, problem: Problem) -> set[Source]:
        """Every statement that takes part in an error: any of them may be the wrong one."""
        places = {place for f in self.findings if f.severity == "error" for place in f.locations}
        named = (c.source for c in problem.constraints if c.source.location in places)
        return {*self.set_aside, *named}


def quick_findings(problem: Problem) -> list[Finding]:
    """What needs no solver and no noticeable time. An error proves that there is no balance."""
    if not SUPPORT.covers(problem):
        return []
    faults = _plain_faults(problem, Deadline(_QUICK_SECONDS))
    dead = dead_route_findings(problem, [] if faults.findings else blocked_routes(problem))
    return [*faults.findings, *dead, *(finding for _, finding in never_applying(problem))]


def is_refuted(problem: Problem, time_limit: float) -> bool:
    """Whether it can be proved in the time that there is no balance."""
    return interruptible(partial(ask, problem), time_limit).is_infeasible


def explain_infeasible(problem: Problem, time_limit: float) -> list[Finding]:
    """Why a problem that is proved infeasible has no balance."""
    if not SUPPORT.covers(problem):
        return SUPPORT.refusals(problem, "There is no balance, but the search for why", "")
    return interruptible(partial(find_faults, problem, is_infeasible=True), time_limit).findings


def find_faults(problem: Problem, deadline: Deadline, is_infeasible: bool = False) -> Faults:
    plain = _plain_faults(problem, deadline.share(0.5))
    rest = without(problem, plain.set_aside)
    answer = ask(rest, deadline.share(_SHARE_FOR_THE_FIRST_QUESTION))
    if answer.is_feasible:
        return Faults(plain.findings, plain.set_aside, answer.balance)
    if not answer.is_infeasible and is_infeasible and not plain.findings:
        answer = Feasibility(core=statements_of(rest))
    if not answer.is_infeasible:
        whether = "the other rules can all hold" if plain.findings else "a valid balance exists"
        return Faults([*plain.findings, open_question(f"whether {whether}")], plain.set_aside)
    diagnosis = diagnose(rest, answer, deadline.share(0.8))
    findings = [*plain.findings, *conflict_findings(rest, diagnosis, deadline)]
    return Faults(findings, [*plain.set_aside, *diagnosis.repair], diagnosis.balance)


def _plain_faults(problem: Problem, deadline: Deadline) -> Faults:
    circles = list(deadlocks(problem, deadline))
    too_long = long_task_findings(problem)
    set_aside = [circle.mends[0] for circle in circles]
    findings = [deadlock_finding(problem, circle) for circle in circles]
    findings += (finding for own in too_long.values() for finding in own)
    return Faults(findings, [*set_aside, *too_long])
