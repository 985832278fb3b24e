"""A balance under construction: tasks go into its last station, and can be taken back."""

from collections.abc import Callable, Iterable, Iterator

from rulelang import logic
from rulelang.station_fit import Contents, StationFit
from stationsearch.greedy.task_rules import TaskRules


class PartialBalance:
    """The tasks placed so far, with the contents of the station that is being filled."""

    def __init__(self, rules: TaskRules, fit: StationFit) -> None:
        self._rules = rules
        self._fit = fit
        self._position: dict[int, int] = {}
        self._open_conditions = {task: list(parts) for task, parts in rules.conditions.items()}
        self._contents = [fit.empty]
        self.station = 1
        self.station_of: dict[int, int] = {}
        self.tasks: list[int] = []
        """Those of the last station."""

    @property
    def contents(self) -> Contents:
        return self._contents[-1]

    def open_station(self) -> None:
        self.station += 1
        self.tasks = []
        del self._contents[1:]

    def take_back(self, keep: int) -> None:
        for task in self.tasks[keep:]:
            del self._position[task], self.station_of[task]
        del self.tasks[keep:], self._contents[keep + 1 :]

    def is_released(self, task: int) -> bool:
        """Whether its lasting conditions hold. Ask only while nothing may yet be taken back."""
        parts = self._open_conditions.get(task)
        while parts and self._holds(parts[-1]):
            parts.pop()
        return not parts

    def place(self, task: int) -> bool:
        """Add the task, and whatever the placement rules then want in the same station.

        After a failure, of this or of `meet`, the caller takes back what was added.
        """
        start = len(self.tasks)
        return self._pull(task) and self._meet_tests_from(start)

    def meet(self, test: logic.Formula) -> bool:
        """Add what the test needs in this station."""
        start = len(self.tasks)
        return self._rescue(test) and self._meet_tests_from(start)

    def _meet_tests_from(self, index: int) -> bool:
        while index < len(self.tasks):
            if not all(map(self._rescue, self._rules.tests.get(self.tasks[index], ()))):
                return False
            index += 1
        return True

    def _rescue(self, test: logic.Formula) -> bool:
        """Pull in the test's tasks until closing the station would no longer break it."""
        if _decided(test, self._placement) is not False:
            return True
        for task in logic.tasks_in(test):
            keep = len(self.tasks)
            if task not in self._position and not self._pull(task):
                self.take_back(keep)
            elif _decided(test, self._placement) is not False:
                return True
        return False

    def _pull(self, goal: int) -> bool:
        """Add the task after all that it still waits for."""
        shortest = self._rules.problem.time_ranges
        room = self._fit.room(self._rules.problem.largest_crew)
        wanted = {goal: shortest[goal][0]}
        while wanted:
            task, time_wanted = next(reversed(wanted.items()))
            if self.contents.load + time_wanted > room:
                return False
            unmet = next(self._unmet_conditions(task), None)
            if unmet is None:
                if not self._append(task):
                    return False
                del wanted[task]
            elif (helper := self._helper(unmet, wanted)) is not None:
                wanted[helper] = time_wanted + shortest[helper][0]
            else:
                return False
        return True

    def _unmet_conditions(self, task: int) -> Iterator[logic.Formula]:
        for parts in (self._open_conditions, self._rules.non_monotone):
            yield from (part for part in reversed(parts.get(task, ())) if not self._holds(part))

    def _helper(self, condition: logic.Formula, excluded: Iterable[int]) -> int | None:
        """The task to do next for the condition: one that can start if any, and a short one."""
        rules = self._rules
        options = [
            task
            for task in logic.tasks_in(condition)
            if task in rules.performed and task not in self._position and task not in excluded
        ]

        def effort(task: int) -> tuple[bool, int]:
            return any(self._unmet_conditions(task)), rules.problem.tasks[task].time

        return min(options, key=effort, default=None)

    def _append(self, task: int) -> bool:
        rules = self._rules
        times = (r.time for r in rules.time_rules.get(task, ()) if self._holds(r.condition))
        changed = next(times, None)
        time = rules.problem.tasks[task].time if changed is None else changed
        contents = self._fit.plus(self.contents, task, time, changed is not None)
        if contents is None:
            return False
        self._position[task] = len(self._position)
        self.station_of[task] = self.station
        self.tasks.append(task)
        self._contents.append(contents)
        return all(
            owner in self._position or _decided(part, self._will_be_finished) is not False
            for owner, part in rules.may_spoil.get(task, ())
        )

    def _holds(self, condition: logic.Formula) -> bool:
        if isinstance(condition, logic.Finished):
            return condition.task in self._position
        return logic.holds(condition, lambda atom: atom.task in self._position)

    def _will_be_finished(self, atom: logic.Atom) -> bool | None:
        if atom.task in self._position:
            return True
        return None if atom.task in self._rules.performed else False

    def _placement(self, atom: logic.Atom) -> bool | None:
        """What is known of the test if no more tasks come to this station."""
        station = self.station_of.get(atom.task)
        match atom:
            case logic.At(_, first, last):
                if station is None:
                    return None if self.station < last else False
                return first <= station <= last
            case logic.Within(_, other, distance):
                other_station = self.station_of.get(other)
                if station and other_station:
                    return abs(station - other_station) <= distance
                known = station or other_station
                return False if known and self.station >= known + distance else None
            case logic.Before(task, other) if station or other in self._position:
                end = len(self._position)
                return self._position.get(task, end) < self._position.get(other, end)
        return None


def _decided(formula: logic.Formula, known: Callable[[logic.Atom], bool | None]) -> bool | None:
    """The formula's truth where the known atoms settle it."""
    match formula:
        case logic.Not(item):
            value = _decided(item, known)
            return None if value is None else not value
        case logic.AllOf(items) | logic.AnyOf(items) | logic.OneOf(items):
            values = [_decided(item, known) for item in items]
            trues, is_open = values.count(True), None in values
            if isinstance(formula, logic.AllOf):
                return False if False in values else None if is_open else True
            if isinstance(formula, logic.AnyOf):
                return True if trues else None if is_open else False
            return False if trues > 1 else None if is_open else trues == 1
    return known(formula)
