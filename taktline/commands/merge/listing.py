"""The tasks, questions and arrows of a merge, as its answer lists them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf

from rulelang import logic
from rulelang.checks.wording import formula_text
from rulelang.constraints import Precedence
from rulelang.graph import members
from rulelang.merging.conditions import union
from rulelang.merging.disputes import Disputes
from rulelang.merging.orders import Orders
from rulelang.merging.tables import Tables
from rulelang.merging.voting import Wait, conditions_of
from rulelang.merging.wording import awaited, question_text
from rulelang.problem import Problem
from taktline.commands.merge.answer import Cost, Link, MergedTask, Question
from taktline.commands.merge.declarations import Declarations


def tasks_of(
    tables: Tables, declarations: Declarations, problem: Problem | None
) -> tuple[MergedTask, ...]:
    parts = defaultdict[int, list[logic.Formula]](list)
    for rule in problem.all(Precedence) if problem else ():
        parts[rule.task] += logic.conjuncts(rule.condition)
    return tuple(
        MergedTask(
            name=tables.names[task],
            description=tables.description(task),
            time=float(declarations.time(task)),
            ids={tables.labels[e.table]: tables.matching.task(e).name for e in tables.groups[task]},
            times={tables.labels[e.table]: float(t) for e, t in declarations.times(task).items()},
            waits_for=formula_text(problem, logic.AllOf(tuple(parts[row]))) if problem else None,
        )
        for row, task in enumerate(tables.in_order())
    )


def questions_of(
    tables: Tables,
    disputes: Disputes,
    asked: Sequence[Wait],
    answers: Mapping[Wait, bool],
    result: Orders | None,
    costs: Mapping[Wait, Cost | None],
) -> tuple[Question, ...]:
    """The open ones first, the dearest of them first, and then in the order of the rows."""

    def rank(wait: Wait) -> tuple[bool, list[float], int, list[int]]:
        cost = costs.get(wait)
        added = [] if cost is None else cost.objectives.values() if cost.objectives else [inf]
        # A cost that is not known may be high, so it goes before those that are known to be none.
        dearness = [-value for value in added if any(added)] or [0 if cost is None else inf, inf]
        firsts = sorted(tables.rows[task] for task in members(union(wait.ways)))
        return wait in answers, dearness, tables.rows[wait.task], firsts

    def question(wait: Wait) -> Question:
        yes, no = (tuple(tables.labels[t] for t in side) for side in disputes.votes(wait))
        return Question(
            first=awaited(tables, wait, described=False),
            then=tables.names[wait.task],
            text=question_text(tables, wait),
            yes=yes,
            no=no,
            cost=costs.get(wait),
            answer=answers.get(wait),
            kept=result.implies(wait.task, wait.ways) if result else None,
        )

    return tuple(map(question, sorted(dict.fromkeys([*asked, *answers]), key=rank)))


def links_of(
    tables: Tables,
    disputes: Disputes,
    asked: Sequence[Wait],
    answers: Mapping[Wait, bool],
    result: Orders,
) -> tuple[Link, ...]:
    """One for each pair of tasks. Of several, a disputed one is shown, and else a plain arc."""
    questions, links = {*asked, *answers}, dict[tuple[int, int], Link]()
    agreed = Orders(conditions_of(disputes.count, disputes.agreed))
    stated = set(disputes.stated)
    waits = [
        wait
        for wait in disputes.agreed
        if wait in stated or agreed.last_of(agreed.before[wait.task]) & wait.ways[0]
    ]
    for wait in sorted({*waits, *questions}, key=lambda w: (w in questions, len(w.ways) == 1, w)):
        is_kept, yes = result.implies(wait.task, wait.ways), disputes.votes(wait).yes
        is_settled = is_kept and (wait not in questions or wait in answers)
        for first in members(union(wait.ways)):
            pair = tables.rows[first], tables.rows[wait.task]
            others = links[pair].tables if pair in links else ()
            whose = tuple(sorted({*yes, *others}))
            links[pair] = Link(*pair, wait.first is None, is_settled, is_kept, whose)
    return tuple(sorted(links.values()))
