"""Where station numbers alone cannot show that an order of work exists.

Each test that a rule may rely on asks for one task ahead of another: an arc. Arcs that lie on no
circle can all be followed at once, inside every station. Only those on a circle need ranks.
"""

from collections.abc import Iterable, Iterator

from rulelang import logic
from rulelang.constraints import Placement, Precedence, Preference, TimeRule
from rulelang.problem import Problem
from stationsearch.horizon import polarities

Arc = tuple[int, int]


def possible_arcs(problem: Problem) -> Iterator[Arc]:
    for rule in problem.all(Precedence):
        yield from arcs_of(rule.condition, (True,), rule.task)
    for time_rule in problem.all(TimeRule):
        yield from arcs_of(time_rule.condition, (True, False), time_rule.task)
    for placement in problem.all(Placement):
        yield from arcs_of(placement.test, (True,))
    for preference in problem.all(Preference):
        yield from arcs_of(logic.AllOf(preference.tests), (True,))


def arcs_of(formula: logic.Formula, wanted: tuple[bool, ...], task: int = -1) -> Iterator[Arc]:
    """`task` is the one whose condition the formula is."""
    for atom, is_true in polarities(formula, wanted):
        if isinstance(atom, logic.Finished | logic.Before):
            other = atom.other if isinstance(atom, logic.Before) else task
            yield (atom.task, other) if is_true else (other, atom.task)


def circles_in_order(task_count: int, arcs: Iterable[Arc]) -> list[list[int]]:
    """The strongly connected components, with every arc pointing forwards (Kosaraju)."""
    ahead: list[list[int]] = [[] for _ in range(task_count)]
    behind: list[list[int]] = [[] for _ in range(task_count)]
    for first, second in arcs:
        ahead[first].append(second)
        behind[second].append(first)
    seen = [False] * task_count
    left = [task for start in reversed(range(task_count)) for task in _walk(start, ahead, seen)]
    seen = [False] * task_count
    return [sorted(circle) for start in reversed(left) if (circle := _walk(start, behind, seen))]


def _walk(start: int, neighbours: list[list[int]], seen: list[bool]) -> list[int]:
    """The unseen tasks that `start` reaches, in the order in which a depth-first walk ends them."""
    if seen[start]:
        return []
    seen[start] = True
    left, path = [], [(start, iter(neighbours[start]))]
    while path:
        task = next((task for task in path[-1][1] if not seen[task]), None)
        if task is None:
            left.append(path.pop()[0])
        else:
            seen[task] = True
            path.append((task, iter(neighbours[task])))
    return left
