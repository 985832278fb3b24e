"""The station-filling loop: take the foremost task that fits, and open a station when none does."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from math import inf

from rulelang import logic
from rulelang.balance import Balance, Station
from rulelang.logic import polarities
from rulelang.station_fit import StationFit
from stationsearch.greedy.partial import PartialBalance
from stationsearch.greedy.task_rules import TaskRules
from stationsearch.greedy.waiting import ReadyTasks

# In a hurry, a station that has turned down so many tasks counts as full.
_MOST_REFUSALS = 12


class GreedyPass:
    """One pass down the line.

    With `full_crews` a station is filled for the largest crew allowed; otherwise it has only the
    operators that its longest task takes. A pass in a `hurry` keeps to O(n log n): it does not
    try every waiting task at every station. No task goes before its station in `earliest`.
    """

    def __init__(
        self,
        rules: TaskRules,
        fit: StationFit,
        ranking: Sequence[int],
        earliest: Mapping[int, int],
        *,
        full_crews: bool,
        hurry: bool,
    ) -> None:
        self._rules = rules
        self._fit = fit
        self._earliest = earliest
        self._hurry = hurry
        self._least_crew = rules.problem.largest_crew if full_crews else 1
        self._crew = self._least_crew
        self._line = PartialBalance(rules, fit)
        times = [shortest for shortest, _ in rules.problem.time_ranges]
        self._crews = {task: fit.crew_for(task, times[task]) for task in ranking}
        self._waiting = ReadyTasks(rules.problem, ranking, self._crews)
        self._returning: dict[int, list[int]] = defaultdict(list)
        self._resting: set[int] = set()
        self._failures: Counter[int] = Counter()
        self._due: dict[int, list[logic.Formula]] = defaultdict(list)
        self._last_wait = rules.last_wait
        self.placed_too_early: dict[int, int] = {}
        """After a failure: the tasks, with their stations, of the test that could not be met."""

    def balance(self, is_over: Callable[[], bool]) -> Balance | None:
        """Valid but for the limit on operators; none if the pass runs into a dead end."""
        line, stations = self._line, list[Station]()
        for task in self._rules.performed:
            self._release(task)
        while len(line.station_of) < len(self._rules.performed):
            if is_over() or line.station > (self._rules.problem.most_stations or inf):
                return None
            if not self._meet_due_tests():
                return None
            self._fill_station()
            if not line.tasks and line.station > self._last_wait:
                return None
            stations.append(Station(tuple(line.tasks), self._fit.crews(line.contents)[0]))
            line.open_station()
            self._crew = self._least_crew
        return Balance(tuple(stations))

    def _meet_due_tests(self) -> bool:
        line = self._line
        for test in self._rules.due.get(line.station, []) + self._due.pop(line.station, []):
            keep = len(line.tasks)
            if not (line.meet(test) and self._accept(keep, must=True)):
                line.take_back(keep)
                placed = (task for task in logic.tasks_in(test) if task in line.station_of)
                self.placed_too_early = {task: line.station_of[task] for task in placed}
                return False
        return True

    def _fill_station(self) -> None:
        for task in self._returning.pop(self._line.station, ()):
            self._release(task)
        self._take_what_fits()
        if not self._line.tasks:
            for task in list(self._resting):
                self._release(task)
            self._take_what_fits()

    def _take_what_fits(self) -> None:
        line, refusals = self._line, 0
        while (task := self._waiting.foremost(self._idle_with, line.contents)) is not None:
            keep = len(line.tasks)
            if not (line.place(task) and self._accept(keep, must=not keep)):
                line.take_back(keep)
                self._set_aside(task)
                refusals += bool(keep)
                if self._hurry and refusals >= _MOST_REFUSALS:
                    return

    def _idle_with(self, crew: int) -> float:
        """Never too little: `place` has the last word, and knows the task's own margin."""
        contents = self._line.contents
        margin = (contents.need - contents.load) * (1 - 1e-9)
        return self._fit.room(max(crew, self._crew)) - contents.load - margin

    def _accept(self, start: int, must: bool) -> bool:
        """Keep the tasks from `start` on, if the station's crew can do them or `must` grow."""
        line = self._line
        added = line.tasks[start:]
        crews = self._fit.crews(line.contents)
        crew = max([self._crew, *(self._crews[task] for task in added)])
        if not crews or (crews[0] > crew and not must):
            return False
        self._crew = max(crew, crews[0])
        for task in added:
            self._waiting.discard(task)
            self._resting.discard(task)
            for follower in self._rules.followers.get(task, ()):
                self._release(follower)
            for test in self._rules.tests.get(task, ()):
                self._watch_distances(test)
        return True

    def _watch_distances(self, test: logic.Formula) -> None:
        for atom, wanted in polarities(test):
            if isinstance(atom, logic.Within) and atom.distance:
                last = self._line.station + atom.distance
                if wanted:
                    self._due[last].append(test)
                else:
                    self._last_wait = max(self._last_wait, last)

    def _release(self, task: int) -> None:
        line = self._line
        if task not in line.station_of and line.is_released(task):
            self._resting.discard(task)
            if (earliest := self._earliest.get(task, 1)) > line.station:
                self._returning[earliest].append(task)
                self._last_wait = max(self._last_wait, earliest - 1)
            else:
                self._waiting.add(task)

    def _set_aside(self, task: int) -> None:
        """Until the next station; in a hurry, for ever longer if even an empty one is no use."""
        self._waiting.discard(task)
        pause = 1
        if self._hurry and not self._line.tasks:
            pause <<= self._failures[task]
            self._failures[task] += 1
            self._resting.add(task)
        self._returning[self._line.station + pause].append(task)
