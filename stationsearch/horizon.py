"""How many stations are enough to look at."""

from rulelang import logic
from rulelang.constraints import Placement, Preference
from rulelang.problem import Problem


def station_horizon(problem: Problem, operators: int | None = None) -> int:
    """If there is a valid balance, there is one as good on every objective with no more stations.

    Each task can fill a station. An empty one can be closed, unless a task after it must reach a
    station number, or it keeps two tasks just far enough apart. On a two-sided line the
    empty ones have no operator, and there are at most `operators` others.
    """
    tests = [placement.test for placement in problem.all(Placement)]
    tests += [test for preference in problem.all(Preference) for test in preference.tests]
    leading = gaps = 0
    for atom, wanted in (pair for test in tests for pair in logic.polarities(test)):
        if isinstance(atom, logic.At):
            leading = max(leading, atom.stations_ahead(wanted))
        elif isinstance(atom, logic.Within) and not wanted:
            gaps += atom.distance
    filled = len(problem.tasks)
    if problem.two_sided:
        filled = min(n for n in (filled, operators, problem.most_operators) if n is not None)
    horizon = leading + gaps + filled
    return min(horizon, problem.most_stations or horizon)
