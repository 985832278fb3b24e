"""Which routes no valid balance takes."""

from cpmodel.explain.conflicts import minimal_conflict, with_fewest_copies
from cpmodel.explain.oracle import ask
from rulelang.balance import Balance
from rulelang.checks.causes import cause
from rulelang.checks.dead_routes import DeadRoute, blocked_routes, closed_by
from rulelang.checks.deadline import Deadline
from rulelang.checks.subproblems import ASSUMED, only, performing, skipping, supposing
from rulelang.checks.wording import members_concerned
from rulelang.constraints import Choice
from rulelang.findings import Source
from rulelang.problem import Problem


def dead_routes(
    problem: Problem, balance: Balance, deadline: Deadline
) -> tuple[list[DeadRoute], list[Source]]:
    """The dead routes, and the choices that time left in doubt.

    `balance` is valid. Each further one that is found clears a route of every choice.
    """
    dead, unsettled = blocked_routes(problem), []
    blocked = {(each.choice.source, each.choice.routes, each.route) for each in dead}
    examples = [frozenset(balance.order)]
    for choice in problem.all(Choice):
        named, source = choice.tasks, choice.source
        taken = {named & performed for performed in examples}
        for route in choice.routes:
            if route in taken or source is ASSUMED or (source, choice.routes, route) in blocked:
                continue
            if deadline.has_passed:
                unsettled.append(source)
                continue
            question = supposing(problem, [*performing(route), *skipping(named - route)])
            answer = ask(question, deadline.share(0.25), balance)
            if answer.balance:
                examples.append(frozenset(answer.balance.order))
            elif answer.core is not None:
                members = minimal_conflict(question, answer.core, deadline.share(0.5)).members
                rules = with_fewest_copies(only(question, members), deadline.share(0.25))
                why = members_concerned(rules) + cause(rules)
                dead.append(closed_by(problem, choice, route, members, why))
            else:
                unsettled.append(source)
    return dead, unsettled
