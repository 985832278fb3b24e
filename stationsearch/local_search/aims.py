"""A goal as caps: a balance that keeps under all of them is as good as the goal asks."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, inf, nextafter, sqrt

import numpy as np

from rulelang import limits
from rulelang.figures import Value
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.station_fit import rooms
from stationsearch.horizon import station_horizon
from stationsearch.jit.kernel import Floats
from stationsearch.run.incumbent import TOLERANCE, Goal


@dataclass(frozen=True)
class Aim:
    """The stations, operators and room that a better balance may use."""

    objective: Objective | None
    """What is being lowered; none while any valid balance will do."""
    settled: dict[Objective, float]
    stations: int
    operators: int
    room: Floats = field(repr=False)
    """The most that each crew's station may need. Always finite."""
    has_cycle: bool


def most_stations(problem: Problem) -> int:
    """The stations that a search makes room for."""
    return min(station_horizon(problem), len(problem.tasks) + 2 * limits.MAX_STATION)


def aim_for(problem: Problem, goal: Goal, station_limit: int, stride: float) -> Aim:
    """Ask for one station or operator fewer, or a cycle shorter by `stride` of the gap."""
    caps = goal.settled_values(problem)
    settled = {name: float(value) for name, value in caps.items()}
    room = np.array(rooms(problem.cycle_limit, problem.largest_crew))
    if Objective.CYCLE in caps:
        cycle = nextafter(float(caps[Objective.CYCLE]), inf) if problem.z else caps[Objective.CYCLE]
        room = np.minimum(room, rooms(cycle, problem.largest_crew))
    if goal.value is not None and goal.objective == Objective.CYCLE:
        room = np.minimum(room, _room_below(problem, goal.value, goal.bound, stride))
    elif goal.value is not None:
        caps[goal.objective] = max(1, goal.value - 1)
    has_cycle = bool(np.isfinite(room).all())
    operators = min(caps.get(Objective.OPERATORS, inf), problem.most_operators or inf)
    stations = int(min(caps.get(Objective.STATIONS, inf), operators, station_limit))
    return Aim(
        objective=None if goal.value is None else goal.objective,
        settled=settled,
        stations=stations,
        operators=int(min(operators, stations * problem.largest_crew)),
        room=room if has_cycle else np.full_like(room, _whole_need(problem)),
        has_cycle=has_cycle,
    )


def _room_below(problem: Problem, cycle: Value, bound: Value, stride: float) -> Floats:
    crews = np.arange(problem.largest_crew + 1)
    target = float(cycle) - stride * float(cycle - bound)
    if problem.z:
        target = max(0.0, min(target, float(cycle) - TOLERANCE / problem.tick / 2))
        return crews.astype(np.float64) * target
    just_below = [max(0, ceil(crew * Fraction(cycle)) - 1) for crew in crews.tolist()]
    return np.minimum(np.floor(crews * target + 1e-9), just_below)


def _whole_need(problem: Problem) -> float:
    return problem.capacity() + 1 + problem.z * sqrt(sum(task.sd**2 for task in problem.tasks))
