"""Where a task's time, description and attributes are written: in a table, each has its cell."""

from dataclasses import replace

from rulelang.findings import Location, Source
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.text import syntax
from rulelang.text.syntax import statements_in


class TaskPlaces:
    """The sources of tasks, each narrowed to one part of its declaration."""

    def __init__(self, problem: Problem) -> None:
        self._tasks = problem.tasks
        bodies = (statement.body for statement in statements_in(problem.syntax))
        self._declared = [body for body in bodies if isinstance(body, syntax.Task)]

    def time(self, task: int, model: str = "") -> Source:
        """For the key of a model, its own time if the task gives one."""
        return self._at(task, self._value(task, model) or self._declared[task].time.location)

    def description(self, task: int) -> Source:
        return self._at(task, self._declared[task].description_cell)

    def attribute(self, task: int, key: str) -> Source:
        return self._at(task, self._value(task, key))

    def _value(self, task: int, key: str) -> Location | None:
        attributes = self._declared[task].attributes
        places = (each.value.location for each in attributes if name_key(each.name.text) == key)
        return next(places, None)

    def _at(self, task: int, place: Location | None) -> Source:
        source = self._tasks[task].source
        return replace(source, location=place) if place else source
