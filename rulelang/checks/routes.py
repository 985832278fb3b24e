"""What the choices settle by themselves: tasks that are always performed, or never together."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from rulelang import logic
from rulelang.constraints import Choice, Placement
from rulelang.problem import Problem


def always_performed(problem: Problem) -> set[int]:
    """The tasks that no choice names, or that lie on every route of one."""
    certain = {task for c in problem.all(Choice) for task in frozenset.intersection(*c.routes)}
    return set(range(len(problem.tasks))) - problem.optional_tasks | certain


def sure_tests(problem: Problem) -> list[logic.Formula]:
    """The parts of the placement rules that apply whichever routes are taken."""
    required = always_performed(problem)
    tests = (placement.test for placement in problem.all(Placement))
    sure = (test for test in tests if required.issuperset(logic.tasks_in(test)))
    return [part for test in sure for part in logic.conjuncts(test)]


def narrowed(
    choices: Iterable[Choice], performed: Iterable[int], skipped: Iterable[int]
) -> list[Choice] | None:
    """The choices with the routes that fit these tasks and each other; none if one has none."""
    left = list(choices)
    named = [choice.tasks for choice in left]
    naming = defaultdict(list)
    for index, tasks in enumerate(named):
        for task in tasks:
            naming[task].append(index)
    taken, dropped = set(performed), set(skipped)
    pending = set(range(len(left)))
    while pending:
        index = pending.pop()
        wanted = named[index] & taken
        routes = tuple(r for r in left[index].routes if wanted <= r and dropped.isdisjoint(r))
        if not routes:
            return None
        left[index] = replace(left[index], routes=routes)
        now_taken = frozenset.intersection(*routes) - taken
        now_dropped = named[index] - left[index].tasks - dropped
        taken |= now_taken
        dropped |= now_dropped
        pending.update(other for task in now_taken | now_dropped for other in naming[task])
    return left
