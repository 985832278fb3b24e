"""Changes to a balance by hand, and where a task may go. Stations are indexed from 0."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.figures import Figures
from rulelang.findings import Source
from rulelang.problem import Problem
from rulelang.support import WITH_LINE_LIMITS
from rulelang.verifier import breaches

SUPPORT = WITH_LINE_LIMITS.plus(kinds.ULine, kinds.Peak)
"""One-sided lines: a task's place is its station, and its slot there. A U-line's station has the
slots of its entry leg, and then those of its exit leg."""


@dataclass(frozen=True, slots=True)
class Place:
    """What becomes of moving a task to one station."""

    slots: tuple[int, ...]
    """The positions among the station's other tasks at which no rule but the cycle breaks."""
    fitting: tuple[int, ...] = ()
    """Those of them at which the cycle holds too."""
    obstacle: Source | None = None
    """With no slot: a statement that is in the way."""


def without_task(problem: Problem, balance: Balance, task: int) -> Balance:
    def rest(leg: tuple[int, ...]) -> list[int]:
        return [other for other in leg if other != task]

    legs = (Station.with_legs(rest(s.entry), rest(s.exit), s.operators) for s in balance.stations)
    return _staffed(problem, legs)


def moved(problem: Problem, balance: Balance, task: int, station: int, slot: int) -> Balance:
    """The balance with the task in a slot among the station's other tasks."""
    return _inserted(problem, without_task(problem, balance, task), task, station, slot)


def with_station(balance: Balance, station: int) -> Balance:
    """The balance with an empty station at this index."""
    return Balance((*balance.stations[:station], Station(()), *balance.stations[station:]))


def without_station(problem: Problem, balance: Balance, station: int) -> Balance:
    """The balance with a station's tasks joined to its neighbour's, in the same order of work."""
    stations = list(balance.stations)
    gone = stations.pop(station)
    if station:
        stations[station - 1] = _joined(
            stations[station - 1], gone, stations[station - 1].operators
        )
    elif stations:
        stations[0] = _joined(gone, stations[0], stations[0].operators)
    return _staffed(problem, stations)


def _joined(first: Station, second: Station, operators: int) -> Station:
    return Station.with_legs(first.entry + second.entry, second.exit + first.exit, operators)


def with_operators(balance: Balance, station: int, operators: int) -> Balance:
    stations = list(balance.stations)
    stations[station] = replace(stations[station], operators=operators)
    return Balance(tuple(stations))


def places_for(problem: Problem, balance: Balance, task: int) -> list[Place]:
    """For each station, where in it the task may go. Faults that it has no part in do not count."""
    judge = _Judge(problem, balance, task)
    places = []
    for index, station in enumerate(judge.rest.stations):
        count = len(station.tasks) + 1 + problem.is_u_line
        broken = [judge.broken(index, slot) for slot in range(count)]
        hard = [
            [r for r in rules if not isinstance(r, kinds.CycleLimit | kinds.Peak)]
            for rules in broken
        ]
        slots = tuple(slot for slot, rules in enumerate(hard) if not rules)
        fitting = tuple(slot for slot in slots if not broken[slot])
        places.append(Place(slots, fitting, None if slots else hard[-1][0].source))
    return places


def _inserted(problem: Problem, balance: Balance, task: int, station: int, slot: int) -> Balance:
    stations = list(balance.stations)
    entry, exit = list(stations[station].entry), list(stations[station].exit)
    if slot <= len(entry) or not problem.is_u_line:
        entry.insert(slot, task)
    else:
        exit.insert(slot - len(entry) - 1, task)
    stations[station] = Station.with_legs(entry, exit, stations[station].operators)
    return _staffed(problem, stations)


def _staffed(problem: Problem, stations: Iterable[Station]) -> Balance:
    """Under `when needed` a station's operators follow from its tasks."""
    balance = Balance(tuple(stations))
    if not problem.crews_when_needed:
        return balance
    times = Figures(problem, balance).times
    longest = (max((times[task] for task in s.tasks), default=0) for s in balance.stations)
    crews = zip(balance.stations, map(problem.crew_needed, longest), strict=True)
    return Balance(tuple(replace(station, operators=crew) for station, crew in crews))


class _Judge:
    """Asks the verifier about each place of one task, but only of the rules that may change."""

    def __init__(self, problem: Problem, balance: Balance, task: int) -> None:
        self._problem, self._task = problem, task
        self.rest = without_task(problem, balance, task)
        legs = [s.entry for s in self.rest.stations] + [s.exit for s in self.rest.stations[::-1]]
        self._starts = [0, *accumulate(map(len, legs))]
        self._order: list[kinds.Precedence] = []
        self._of_station: list[kinds.Constraint] = []
        self._of_line: list[kinds.Constraint] = []
        before = Figures(problem, balance)
        for rule in problem.constraints:
            self._sort(rule, before)
        self._faulty = {
            (rule.source, breach.station)
            for rule in self._of_station
            for breach in breaches(rule, before)
        }

    def _sort(self, rule: kinds.Constraint, before: Figures) -> None:
        is_named = self._task in rule.named_tasks()
        match rule:
            case kinds.Precedence() if is_named:
                parts = (replace(rule, condition=part) for part in logic.conjuncts(rule.condition))
                self._order += (part for part in parts if self._task in part.named_tasks())
            case kinds.Placement() if is_named:
                self._of_line.append(rule)
            case kinds.Placement(test):
                atoms = logic.atoms(test)
                sees_others = any(isinstance(a, logic.Alone | logic.RightAfter) for a in atoms)
                self._of_line += [rule] * (sees_others and not before.breaks(test))
            case kinds.OwnLimit() | kinds.MoveLimit() | kinds.OperatorLimit():
                may_change = self._problem.crews_when_needed or isinstance(rule, kinds.LineLimit)
                self._of_line += [rule] * (may_change and not any(breaches(rule, before)))
            case kinds.CycleLimit() | kinds.Peak() | kinds.ContentLimit():
                self._of_station.append(rule)
            case kinds.Precedence() | kinds.Choice() | kinds.StationLimit() | kinds.Crew():
                pass  # Where the task stands does not bear on these.
            case kinds.TimeRule() | kinds.Preference() | kinds.Confidence():
                pass  # These forbid nothing by themselves.
            case kinds.ULine():
                pass
            case kinds.TwoSided():
                raise TypeError(f"{rule} is not in `SUPPORT`")
            case _:
                assert_never(rule)

    def broken(self, station: int, slot: int) -> list[kinds.Constraint]:
        """Rules that the task breaks there; all of them only if the order of work holds."""
        position = self._starts[station] + slot - 0.5
        if (past := slot - len(self.rest.stations[station].entry)) > 0:
            position = self._starts[-2 - station] + past - 1.5
        if early := next((rule for rule in self._order if self._is_early(rule, position)), None):
            return [early]
        return list(self._breaches(station, slot))

    def _is_early(self, rule: kinds.Precedence, position: float) -> bool:
        def place(task: int) -> float:
            return position if task == self._task else self.rest.position.get(task, float("inf"))

        start = place(rule.task)
        is_performed = start < float("inf")
        return is_performed and not logic.holds(rule.condition, lambda a: place(a.task) < start)

    def _breaches(self, station: int, slot: int) -> Iterator[kinds.Constraint]:
        problem, task = self._problem, self._task
        times_vary = bool(problem.all(kinds.TimeRule))
        if self._of_line or times_vary:
            line = Figures(problem, _inserted(problem, self.rest, task, station, slot))
            yield from (rule for rule in self._of_line if any(breaches(rule, line)))
        if not times_vary:
            alone = Balance((self.rest.stations[station],))
            own = Figures(problem, _inserted(problem, alone, task, 0, slot))
            yield from (rule for rule in self._of_station if any(breaches(rule, own)))
            return
        for rule in self._of_station:
            numbers = (breach.station for breach in breaches(rule, line))
            if any(n == station + 1 or (rule.source, n) not in self._faulty for n in numbers):
                yield rule
