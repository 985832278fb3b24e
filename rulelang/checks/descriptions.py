"""Where two problems describe one task differently."""

from collections import Counter
from collections.abc import Iterator

from rulelang.checks.declarations import ProblemPair
from rulelang.checks.matching import text_key
from rulelang.checks.wording import listed, task_name
from rulelang.findings import Finding, Severity, about
from rulelang.names import quoted


def description_findings(pair: ProblemPair, tasks: list[tuple[int, int]]) -> Iterator[Finding]:
    """An error where a description has moved to another id; a warning for other words.

    `tasks` are pairs with one id. A task that only one side describes is no difference.
    """
    keys = [[text_key(task.description) for task in problem.tasks] for problem in pair.problems]
    both = [(own, other) for own, other in tasks if keys[0][own] and keys[1][other]]
    differing = [(own, other) for own, other in both if keys[0][own] != keys[1][other]]
    # A description on which both sides agree for one id says nothing about another id.
    agreed = Counter(keys[0][own] for own, other in both if keys[0][own] == keys[1][other])
    spare = [Counter(side) - agreed for side in keys]
    moved = {(a, b) for a, b in differing if spare[1][keys[0][a]] or spare[0][keys[1][b]]}
    if moved:
        hint = "The ids do not stand for the same work. Give each task the same id in both."
        yield _finding(pair, sorted(moved), "error", hint)
    if reworded := [each for each in differing if each not in moved]:
        hint = "If the same work is meant, all is well. If not, correct the description or the id."
        yield _finding(pair, reworded, "warning", hint)


def _finding(
    pair: ProblemPair, tasks: list[tuple[int, int]], severity: Severity, hint: str
) -> Finding:
    first, second = pair.problems
    told = (
        f"{task_name(first, own)} is {quoted(first.tasks[own].description)} against "
        f"{quoted(second.tasks[other].description)}"
        for own, other in tasks
    )
    names = listed(task_name(first, own) for own, _ in tasks)
    message = (
        f"{f'Tasks {names} are' if tasks[1:] else f'Task {names} is'} described differently in "
        f"{listed(pair.files)}: {listed(told, most=3)}."
    )
    sources = [pair.places[side].description(each[side]) for each in tasks for side in (0, 1)]
    ids = first.names(own for own, _ in tasks)
    return about(sources, "description-differs", severity, message, hint, ids)
