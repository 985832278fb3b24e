"""A first balance of a two-sided line in plain Python, before anything is compiled."""

from dataclasses import replace
from fractions import Fraction
from itertools import islice

from rulelang import constraints as kinds
from rulelang.checks.starting import Prerequisites
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.schedules import Timetable, scheduled, todays_schedule
from rulelang.station_fit import StationFit
from stationsearch.routes import short_routes
from stationsearch.run.incumbent import Incumbent

_MOST_BISECTIONS = 8
# Up to this many tasks, a filling takes no noticeable time.
_SMALL_LINE = 400
# Each step looks at no more of the tasks that could start.
_MOST_CANDIDATES = 40


def offer_sided_balance(incumbent: Incumbent, method: str) -> None:
    """Today's line, and stations filled greedily."""
    problem = incumbent.problem
    if problem.today:
        incumbent.offer_if_valid(todays_schedule(problem), method)
    if performed := short_routes(problem):
        low, high = 0, problem.capacity()
        if problem.objectives[0] == Objective.CYCLE:
            low = int(incumbent.goal().bound)
            high = min(high, 3 * low)
        cycle = high
        for _ in range(_MOST_BISECTIONS if low else 1):
            stations = _filled(problem, performed, cycle, incumbent)
            if stations and incumbent.offer_if_valid(scheduled(problem, stations), method):
                high = cycle
            else:
                low = cycle
            cycle = (low + high) // 2


def _filled(
    problem: Problem, performed: frozenset[int], cycle: int, incumbent: Incumbent
) -> list[list[tuple[int, int]]]:
    """Each step takes the task that can start first. It knows nothing of placement rules."""
    timetable, fit = Timetable(problem), StationFit(problem, Fraction(cycle))
    successors = Prerequisites(problem.all(kinds.Precedence)).successors
    ready = {task: None for task in sorted(performed) if timetable.can_start(task)}
    stations: list[list[tuple[int, int]]] = []
    while ready and (len(performed) <= _SMALL_LINE or not incumbent.is_over):
        stations.append([])
        contents = [fit.empty, fit.empty]
        while options := [
            (start, -time, task, side, more)
            for task in islice(ready, _MOST_CANDIDATES)
            for side in timetable.sides_of(task)
            if (start := timetable.start(task, side)) + (time := problem.tasks[task].time) <= cycle
            and (more := fit.plus(contents[side], task, time))
        ]:
            _, _, task, side, contents[side] = min(options)
            timetable.add(task, side)
            stations[-1].append((task, side))
            del ready[task]
            waiting = (t for t in successors[task] if t in performed and t not in timetable)
            ready |= dict.fromkeys(filter(timetable.can_start, waiting))
        if not stations[-1]:
            return []
        timetable.close_station()
    return stations


def without_sides(problem: Problem) -> Problem:
    """A straight line whose stations mostly suit this one: what one operator can do, two can."""
    dropped = kinds.TwoSided, kinds.OperatorLimit, kinds.MoveLimit
    rules = (rule for rule in problem.constraints if not isinstance(rule, dropped))
    return replace(problem, objectives=(Objective.STATIONS,)).with_constraints(rules)
