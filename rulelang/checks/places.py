"""Where a task's time, description and attributes are written: in a table, each has its cell."""

from dataclasses import replace

from rulelang.checks.wording import statements_in
from rulelang.findings import Location, Source
from rulelang.names import name_key
from rulelang.problem import Problem
from rulelang.text import syntax


class TaskPlaces:
    """The sources of tasks, each narrowed to one part of its declaration."""

    def __init__(self, problem: Problem) -> None:
        self._tasks = problem.tasks
        bodies = (statement.body for statement in statements_in(problem.syntax))
        self._declared = {name_key(b.name.text): b for b in bodies if isinstance(b, syntax.Task)}

    def time(self, task: int) -> Source:
        return self._at(task, self._declaration(task).time.location)

    def description(self, task: int) -> Source:
        return self._at(task, self._declaration(task).description_cell)

    def attribute(self, task: int, key: str) -> Source:
        attributes = self._declaration(task).attributes
        places = (each.value.location for each in attributes if name_key(each.name.text) == key)
        return self._at(task, next(places, None))

    def _declaration(self, task: int) -> syntax.Task:
        return self._declared[name_key(self._tasks[task].name)]

    def _at(self, task: int, place: Location | None) -> Source:
        source = self._tasks[task].source
        return replace(source, location=place) if place else source
