"""A goal as caps: a balance that keeps under all of them is as good as the goal asks."""

from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil, inf, nextafter, sqrt

import numpy as np

from ga.flattening import room_for
from rulelang.constraints import OperatorLimit
from rulelang.figures import Value
from rulelang.problem import Objective, Problem
from stationsearch.incumbent import TOLERANCE, Goal
from stationsearch.kernel import Floats


@dataclass(frozen=True)
class Aim:
    objective: Objective | None
    """What is being lowered; none while any valid balance will do."""
    settled: dict[Objective, float]
    stations: int
    operators: int
    room: Floats = field(repr=False)
    """The most that each crew's station may need. Always finite."""
    has_cycle: bool


def aim_for(problem: Problem, goal: Goal, most_stations: int, stride: float) -> Aim:
    """Ask for one station or operator fewer, or a cycle shorter by `stride` of the gap."""
    caps: dict[Objective, Value] = dict(zip(problem.objectives, goal.settled, strict=False))
    settled = {name: float(value) for name, value in caps.items()}
    room = room_for(problem.cycle_limit, problem.largest_crew)
    if "cycle" in caps:
        cycle = nextafter(float(caps["cycle"]), inf) if problem.z else caps["cycle"]
        room = np.minimum(room, room_for(cycle, problem.largest_crew))
    if goal.value is not None and goal.objective == "cycle":
        room = np.minimum(room, _room_below(problem, goal.value, goal.bound, stride))
    elif goal.value is not None:
        caps[goal.objective] = max(1, goal.value - 1)
    has_cycle = bool(np.isfinite(room).all())
    limit = problem.one(OperatorLimit)
    operators = min(caps.get("operators", inf), limit.most if limit else inf)
    stations = int(min(caps.get("stations", inf), operators, most_stations))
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
