"""Some consecutive stations of a balance as a small problem of their own, the rest held fixed."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from typing import assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from rulelang.logic import Formula
from rulelang.task import Task


class Section:
    """A run of stations as a problem. Routes stay, so no condition outside can change its value."""

    def __init__(self, whole: Figures, start: int, end: int) -> None:
        """It holds `whole.balance.stations[start:end]`."""
        self._whole = whole
        self._start, self._end = start, end
        stations = whole.balance.stations[start:end]
        self._tasks = [task for station in stations for task in station.tasks]
        self._number = {task: number for number, task in enumerate(self._tasks)}
        self.balance = Balance(tuple(_renumbered(s, self._number.__getitem__) for s in stations))
        problem = replace(whole.problem, tasks=self._with_today_inside())
        self._now = Figures(problem.with_constraints(()).restricted(self._tasks), self.balance)
        inside = filter(None, map(self._inside, problem.constraints))
        self.problem = problem.with_constraints(inside).restricted(self._tasks)

    def put_back(self, balance: Balance) -> Iterator[Balance]:
        """The whole line. A section that shrank is closed up, or else padded with empty stations.

        Closing up moves the later stations, which can break a rule: have the verifier judge.
        """
        stations = self._whole.balance.stations
        before, after = stations[: self._start], stations[self._end :]
        middle = tuple(_renumbered(s, self._tasks.__getitem__) for s in balance.stations)
        yield Balance(before + middle + after)
        if after and (spare := self._end - self._start - len(middle)):
            empty = Station((), 0 if self.problem.two_sided else 1)
            yield Balance(before + middle + (empty,) * spare + after)

    def _with_today_inside(self) -> tuple[Task, ...]:
        """The tasks, knowing only those stations of today that the section can pair with."""
        tasks, pairs = self._whole.problem.tasks, self._whole.station_pairs
        if not pairs:
            return tasks
        low = max((old for new, old in pairs.items() if new <= self._start), default=0)
        high = min((old for new, old in pairs.items() if new > self._end), default=inf)
        return tuple(
            replace(task, today=0)
            if number in self._number and not low < task.today < high
            else task
            for number, task in enumerate(tasks)
        )

    def _inside(self, constraint: kinds.Constraint) -> kinds.Constraint | None:
        """What the constraint asks of the section, with all that it says of other tasks settled."""
        match constraint:
            case kinds.Precedence(task, condition) | kinds.TimeRule(task, condition):
                is_inside = task in self._number
                return replace(constraint, condition=self._seen(condition)) if is_inside else None
            case kinds.Placement(test):
                return replace(constraint, test=self._seen(test)) if self._affects(test) else None
            case kinds.Preference(tests):
                if not any(map(self._affects, tests)):
                    return None
                return replace(
                    constraint, tests=tuple(map(self._seen, filter(self._applies, tests)))
                )
            case kinds.OperatorLimit(most):
                elsewhere = self._whole.balance.operators - self.balance.operators
                return replace(constraint, most=most - elsewhere)
            case kinds.OwnLimit(machine, most):
                spare = most - self._whole.machines_needed[machine]
                return replace(constraint, most=self._now.machines_needed[machine] + spare)
            case kinds.MoveLimit(most):
                spare = most - len(self._whole.moved)
                return replace(constraint, most=len(self._now.moved) + spare)
            case kinds.Choice() | kinds.StationLimit():
                return None
            case kinds.CycleLimit() | kinds.Crew() | kinds.Confidence() | kinds.ContentLimit():
                return constraint
            case kinds.Peak() | kinds.TwoSided():
                return constraint
            case kinds.ULine():
                raise TypeError("A U-line has no sections.")
            case _:
                assert_never(constraint)

    def _applies(self, test: Formula) -> bool:
        return all(task in self._whole.balance.position for task in logic.tasks_in(test))

    def _affects(self, test: Formula) -> bool:
        return any(task in self._number for task in logic.tasks_in(test)) and self._applies(test)

    def _seen(self, formula: Formula) -> Formula:
        """The formula as it looks from inside."""
        return logic.substituted(formula, self._seen_atom)

    def _seen_atom(self, atom: logic.Atom) -> Formula:
        number, station_of = self._number, self._whole.balance.station_of
        match atom:
            case logic.Finished(task) if task in number:
                return atom
            case logic.Finished(task):
                return logic.constant(station_of.get(task, self._end) <= self._start)
            case logic.At(task, first, last) if task in number:
                shift = self._start * (last != logic.OPEN_END)
                return logic.At(task, first - self._start, last - shift)
            case logic.AtLast() if self._end < len(self._whole.balance.stations):
                pass
            case _ if number.keys() >= set(logic.tasks_in(atom)):
                return atom
            case logic.Within(task, other, distance) if task in number or other in number:
                inner, outer = (task, other) if task in number else (other, task)
                centre = station_of[outer]
                return self._seen_atom(logic.At(inner, centre - distance, centre + distance))
        # A `right after` across the section's edge may yet change: the verifier sees to that.
        return logic.constant(not self._whole.breaks(atom))


def _renumbered(station: Station, number: Callable[[int], int]) -> Station:
    return replace(station, tasks=tuple(map(number, station.tasks)))
