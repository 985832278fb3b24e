"""What a rounded model let through and the exact figures turn down, kept out of the next model."""

from collections.abc import Iterable
from dataclasses import dataclass

from cpmodel.builder import Literal, negated
from cpmodel.conditions import Conditions
from cpmodel.target import Target
from cpmodel.variables import Variables
from rulelang import logic
from rulelang.balance import Balance
from rulelang.constraints import ContentLimit, CycleLimit, Peak
from rulelang.figures import Figures
from rulelang.objectives import Objective
from rulelang.verifier import violations
from stationsearch.run.incumbent import EngineError

TimedTasks = frozenset[tuple[int, int, tuple[int, ...]]]
"""Each task with its time, and its times for the models."""


@dataclass(frozen=True, slots=True)
class Overload:
    """Tasks that, at these times, are too much for a station with up to so many operators."""

    tasks: TimedTasks
    operators: int


@dataclass(frozen=True, slots=True)
class Uneven:
    """Stations that, at these times, are not smooth enough."""

    balance: Balance
    tasks: TimedTasks


Cut = Overload | Uneven


def cuts_against(figures: Figures, target: Target) -> list[Cut]:
    """Why a model's balance misses the target; nothing if it does not."""
    stations = figures.balance.stations
    too_full = {
        index: stations[index].operators
        for index, pace in enumerate(figures.paces)
        if not target.allows(Objective.CYCLE, pace)
    }
    for violation in violations(figures):
        is_rounded = isinstance(violation.constraint, CycleLimit | Peak | ContentLimit)
        if not is_rounded or violation.station is None:
            raise EngineError(f"The model made a balance that the verifier rejects: {violation}")
        too_full[violation.station - 1] = stations[violation.station - 1].operators
    cuts: list[Cut] = [
        Overload(_timed(figures, stations[index].tasks), operators)
        for index, operators in too_full.items()
    ]
    if Objective.SMOOTHNESS in target.most and not target.allows(
        Objective.SMOOTHNESS, figures.value(Objective.SMOOTHNESS)
    ):
        cuts.append(Uneven(figures.balance, _timed(figures, figures.times)))
    return cuts


def _timed(figures: Figures, tasks: Iterable[int]) -> TimedTasks:
    return frozenset((task, figures.times[task], figures.model_times(task)) for task in tasks)


def add_cut(cut: Cut, variables: Variables, conditions: Conditions) -> None:
    """Each clause lists the ways in which a balance can differ from the one turned down."""
    builder = variables.builder
    ways = _other_times(cut.tasks, variables)
    if isinstance(cut, Overload):
        tasks = sorted(task for task, _, _ in cut.tasks)
        for s in variables.stations:
            if all(s in variables.windows[task].stations for task in tasks):
                moved = [conditions.literal(logic.At(task, s, s), False) for task in tasks]
                builder.add_clause([*ways, *moved, _has_more(variables, s, cut.operators)])
    elif len(cut.balance.stations) <= variables.horizon:
        for s, station in enumerate(cut.balance.stations, 1):
            ways += [conditions.literal(logic.At(task, s, s), False) for task in station.tasks]
            ways.append(_has_more(variables, s, station.operators))
            ways.append(negated(_has_more(variables, s, station.operators - 1)))
        performed = cut.balance.position
        ways += [is_on for t, is_on in enumerate(variables.is_performed) if t not in performed]
        builder.add_clause(ways)


def _other_times(tasks: TimedTasks, variables: Variables) -> list[Literal]:
    ways = []
    for task, *times in sorted(tasks):
        ways.append(negated(variables.is_performed[task]))
        ways += [m.is_chosen for m in variables.modes[task] if [m.time, m.model_times] != times]
    return ways


def _has_more(variables: Variables, station: int, operators: int) -> Literal:
    if operators >= variables.grid.largest_crew:
        return False
    return variables.has_operator[station][operators + 1]
