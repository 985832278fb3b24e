"""What is left of a statement after its redundant parts are cut, as statements again."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.wording import expression_of
from rulelang.constraints import TaskRule
from rulelang.findings import Source
from rulelang.problem import Problem
from rulelang.text import syntax
from rulelang.text.printer import statement_text


def rewritten(
    problem: Problem, statement: syntax.Statement, remains: list[TaskRule]
) -> list[syntax.Statement]:
    """Tasks that no longer share a condition get a statement each. The first keeps the label."""
    statements: list[syntax.Statement] = []
    for body in _bodies(problem, statement.body, remains):
        label = None if statements else statement.source.label
        source = Source(statement.source.location, label=label)
        text = statement_text(syntax.Statement(source, body))
        statements.append(syntax.Statement(replace(source, text=text), body))
    return statements


def _bodies(problem: Problem, old: syntax.Body, remains: list[TaskRule]) -> Iterator[syntax.Rule]:
    conditions: dict[int, list[logic.Formula]] = defaultdict(list)
    for rule in remains:
        if isinstance(rule, kinds.Precedence | kinds.TimeRule):
            conditions[rule.task] += logic.conjuncts(rule.condition)
    sharing: dict[logic.Formula, list[logic.Formula]] = defaultdict(list)
    for task, parts in conditions.items():
        sharing[logic.AllOf(tuple(parts))].append(logic.Finished(task))
    arcs = [
        (expression_of(problem, condition), expression_of(problem, logic.AllOf(tuple(tasks))))
        for condition, tasks in sharing.items()
    ]
    if isinstance(old, syntax.Takes):
        yield from (syntax.Takes(condition, tasks, old.time) for condition, tasks in arcs)
    elif isinstance(old, syntax.IfThen):
        yield from (syntax.IfThen(condition, tasks, old.location) for condition, tasks in arcs)
    else:
        yield from _chains(arcs)
    for rule in remains:
        if isinstance(rule, kinds.Choice):
            yield _choice(problem, rule)
        elif isinstance(rule, kinds.Placement):
            yield expression_of(problem, rule.test)
        elif isinstance(rule, kinds.Preference) and isinstance(old, syntax.Prefer):
            yield replace(old, rule=expression_of(problem, rule.tests[0]))


def _chains(arcs: list[tuple[syntax.Expression, syntax.Expression]]) -> Iterator[syntax.Chain]:
    chains: list[list[syntax.Expression]] = []
    for condition, tasks in arcs:
        if chains and chains[-1][-1] == condition:
            chains[-1].append(tasks)
        else:
            chains.append([condition, tasks])
    return (syntax.Chain(tuple(links)) for links in chains)


def _choice(problem: Problem, choice: kinds.Choice) -> syntax.Choose:
    routes = [logic.AllOf(tuple(map(logic.Finished, sorted(route)))) for route in choice.routes]
    # `A xor A` has one route, and can only be written as it was.
    return syntax.Choose(
        expression_of(problem, logic.OneOf(tuple(routes * (1 + (len(routes) == 1)))))
    )
