"""How many stations are enough to look at."""

from collections.abc import Iterator

from rulelang import logic
from rulelang.constraints import Placement, Preference
from rulelang.problem import Problem


def station_horizon(problem: Problem) -> int:
    """If there is a valid balance, there is one as good on every objective with no more stations.

    Each task can fill a station. An empty one can be closed, unless a task after it must reach a
    station number, or it keeps two tasks just far enough apart.
    """
    tests = [placement.test for placement in problem.all(Placement)]
    tests += [test for preference in problem.all(Preference) for test in preference.tests]
    leading = gaps = 0
    for atom, wanted in (pair for test in tests for pair in polarities(test)):
        if isinstance(atom, logic.At):
            leading = max(leading, atom.first - 1 if wanted else atom.last)
        elif isinstance(atom, logic.Within) and not wanted:
            gaps += atom.distance
    horizon = leading + gaps + len(problem.tasks)
    return min(horizon, problem.most_stations or horizon)


def polarities(
    formula: logic.Formula, wanted: tuple[bool, ...] = (True,)
) -> Iterator[tuple[logic.Atom, bool]]:
    """Each atom with each truth value that could help to make the formula true."""
    match formula:
        case logic.Not(item):
            yield from polarities(item, tuple(not value for value in wanted))
        case logic.AllOf(items) | logic.AnyOf(items) | logic.OneOf(items):
            inner = (True, False) if isinstance(formula, logic.OneOf) else wanted
            for item in items:
                yield from polarities(item, inner)
        case _:
            yield from ((formula, value) for value in wanted)
