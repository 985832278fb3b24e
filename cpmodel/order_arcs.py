"""Where station numbers alone cannot show that an order of work exists.

Each test that a rule may rely on asks for one task ahead of another: an arc. Arcs that lie on no
circle can all be followed at once, inside every station. Only those on a circle need ranks.
"""

from collections.abc import Iterator

from rulelang import logic
from rulelang.constraints import Placement, Precedence, Preference, TimeRule
from rulelang.graph import Arc
from rulelang.logic import polarities
from rulelang.problem import Problem


def possible_arcs(problem: Problem) -> Iterator[Arc]:
    for rule in problem.all(Precedence):
        yield from arcs_of(rule.condition, (True,), rule.task)
    for time_rule in problem.all(TimeRule):
        yield from arcs_of(time_rule.condition, (True, False), time_rule.task)
    tests = [placement.test for placement in problem.all(Placement)]
    tests += [test for preference in problem.all(Preference) for test in preference.tests]
    for test in tests:
        yield from arcs_of(test, (True,))
        for atom, wanted in polarities(test) if logic.RightAfter in problem.test_kinds else ():
            if isinstance(atom, logic.RightAfter):
                yield from arcs_of(logic.spelled_out(atom, range(len(problem.tasks))), (wanted,))


def arcs_of(formula: logic.Formula, wanted: tuple[bool, ...], task: int = -1) -> Iterator[Arc]:
    """`task` is the one whose condition the formula is."""
    for atom, is_true in polarities(formula, wanted):
        if isinstance(atom, logic.Finished | logic.Before):
            other = atom.other if isinstance(atom, logic.Before) else task
            yield (atom.task, other) if is_true else (other, atom.task)
