"""Changes by hand to a two-sided balance. A *column* is twice a station's index, plus the side."""

from collections.abc import Iterator

from rulelang import constraints as kinds
from rulelang import rearranging
from rulelang.balance import Balance
from rulelang.figures import Figures
from rulelang.findings import Source
from rulelang.problem import Problem
from rulelang.rearranging import Place
from rulelang.schedules import scheduled
from rulelang.sides import LEFT, RIGHT
from rulelang.verifier import violations


def without_task(problem: Problem, balance: Balance, task: int) -> Balance:
    return _timed(problem, rearranging.without_task(problem, columns(balance), task))


def moved(problem: Problem, balance: Balance, task: int, column: int, slot: int) -> Balance:
    """The balance with the task after the first `slot` of the side's other tasks."""
    return _timed(problem, rearranging.moved(problem, columns(balance), task, column, slot))


def without_station(problem: Problem, balance: Balance, station: int) -> Balance:
    """The balance with a station's tasks joined to its neighbour's, each on its side."""
    stations = [each.placed for each in balance.stations]
    first = max(0, station - 1)
    joined = [placed for each in stations[first : first + 2] for placed in each]
    stations[first : first + 2] = [joined] * (len(stations) > 1)
    return scheduled(problem, stations)


def places_for(problem: Problem, balance: Balance, task: int) -> list[Place]:
    """For each side, where in it the task may go. Faults that it has no part in do not count."""
    known = {
        (rule, station) for rule, station, tasks in _faults(problem, balance) if task not in tasks
    }

    def broken(column: int, slot: int) -> dict[Source, bool]:
        """The statements that the move breaks, and whether each is the cycle."""
        faults = _faults(problem, moved(problem, balance, task, column, slot))
        new = (rule for rule, station, _ in faults if (rule, station) not in known)
        return {rule.source: isinstance(rule, kinds.CycleLimit) for rule in new}

    places = []
    for column, side in enumerate(columns(without_task(problem, balance, task)).stations):
        # A side's order gives way to the conditions, so only the cycle depends on the slot.
        if hard := [source for source, is_cycle in broken(column, 0).items() if not is_cycle]:
            places.append(Place((), (), hard[0]))
        else:
            slots = tuple(range(len(side.tasks) + 1))
            places.append(Place(slots, tuple(s for s in slots if not broken(column, s))))
    return places


def columns(balance: Balance) -> Balance:
    """Each side as if it were a station."""
    return Balance.of(
        [task for task, own in station.placed if own == side]
        for station in balance.stations
        for side in (LEFT, RIGHT)
    )


def _timed(problem: Problem, sides: Balance) -> Balance:
    pairs = zip(sides.stations[::2], sides.stations[1::2], strict=True)
    return scheduled(
        problem,
        ([(task, side) for side in (LEFT, RIGHT) for task in pair[side].tasks] for pair in pairs),
    )


def _faults(
    problem: Problem, balance: Balance
) -> Iterator[tuple[kinds.Constraint, int | None, tuple[int, ...]]]:
    """Each broken rule that a task's place may bear on, with its station and its tasks."""
    for fault in violations(Figures(problem, balance)):
        rule = fault.constraint
        if rule and not isinstance(rule, kinds.Choice):
            yield rule, fault.station, (*fault.tasks, *rule.named_tasks())
