"""Says which rules are in conflict and how to mend them."""

from collections.abc import Iterator

from cpmodel.explain.conflicts import Diagnosis, with_fewest_copies
from cpmodel.explain.loosening import enough, is_limit
from cpmodel.explain.oracle import ask
from rulelang import constraints as kinds
from rulelang.checks.causes import cause
from rulelang.checks.chains import rules_and_chains
from rulelang.checks.dead_routes import merge_hint
from rulelang.checks.deadline import Deadline
from rulelang.checks.merging import MOST_TOLD_SINGLY
from rulelang.checks.open_questions import open_question
from rulelang.checks.subproblems import ASSUMED, of_today, only, without
from rulelang.checks.wording import called, listed, members_concerned, rule_names, sentence
from rulelang.findings import Finding, Source, about
from rulelang.problem import Problem

_MOST_SECONDS_FOR_A_VALUE = 1.5


def conflict_findings(
    problem: Problem, diagnosis: Diagnosis, deadline: Deadline
) -> Iterator[Finding]:
    """One conflict for each statement of the repair: others would only repeat the advice."""
    for mend in diagnosis.repair:
        own = [conflict for conflict in diagnosis.conflicts if mend in conflict.members]
        alone = [c for c in own if len(set(c.members).intersection(diagnosis.repair)) == 1]
        conflict = min(alone or own, key=lambda c: (not c.is_minimal, len(c.members)))
        members = [mend, *(member for member in conflict.members if member != mend)]
        members += _time_rules_behind(only(problem, members), members, deadline)
        rules = with_fewest_copies(only(problem, members), deadline.share(0.25))
        verb = {1: "cannot hold", 2: "cannot both hold"}.get(len(members), "cannot all hold")
        message = f"{sentence(rules_and_chains(rules, members))} {verb}."
        message += members_concerned(rules) + cause(rules)
        hint = merge_hint(problem, members) or _repair(problem, diagnosis, members, deadline)
        stated = (c for c in rules.constraints if c.source in members)
        tasks = problem.names(sorted({task for c in stated for task in c.named_tasks()}))
        if len(members) > MOST_TOLD_SINGLY:
            # Only the first places are printed, and the arcs of a chain would crowd the others out.
            arcs = {rule.source for rule in rules.all(kinds.Precedence)} - {mend}
            members.sort(key=arcs.__contains__)
        yield about(members, "conflict", "error", message, hint, tasks)
        if not conflict.is_minimal:
            yield open_question("whether every rule of this conflict is part of it", [mend])
    if diagnosis.balance is None:
        yield open_question("whether the rules hold further conflicts")


def _time_rules_behind(rules: Problem, members: list[Source], deadline: Deadline) -> list[Source]:
    """`when needed` keeps every time rule in force. These are the ones that the conflict needs."""
    needed = []
    for source in dict.fromkeys(rule.source for rule in rules.all(kinds.TimeRule)):
        if source is not ASSUMED and source not in members:
            fewer = rules.with_constraints(c for c in rules.constraints if c.source != source)
            if not deadline.has_passed and ask(fewer, deadline.share(0.1)).is_infeasible:
                rules = fewer
            else:
                needed.append(source)
    return needed


def _repair(
    problem: Problem, diagnosis: Diagnosis, members: list[Source], deadline: Deadline
) -> str:
    mend = members[0]
    others = [source for source in diagnosis.repair if source != mend]
    rest = without(problem, others)
    values = {}
    for limit in rest.constraints:
        if limit.source in members and is_limit(limit):
            seconds = min(deadline.remaining / 4, _MOST_SECONDS_FOR_A_VALUE)
            if value := enough(rest, limit, Deadline(seconds, deadline.halt)):
                values[limit.source] = value
    kinds_of_mend = {type(c) for c in problem.constraints if c.source == mend}
    if mend in values and kinds_of_mend == {kinds.OperatorLimit} and mend in of_today(problem):
        advice = f"allow more operators than today's, with {values.pop(mend)}"
    elif mend in values:
        advice = f"change {called(mend)} to {values.pop(mend)}"
    elif kinds_of_mend <= {kinds.Precedence, kinds.Placement}:
        advice = f"remove {called(mend)}"
    else:
        advice = f"loosen {called(mend)}"
    if others:
        advice += f", and also mend {rule_names(others)}"
    hint = f"The smallest repair: {advice}." if diagnosis.balance else f"To start with, {advice}."
    if values:
        hint += f" {listed(values.values(), 'or')} would do instead."
    if problem.rules_with_groups.intersection(members):
        hint += " If a task is in the wrong group, correct the group instead."
    return hint
