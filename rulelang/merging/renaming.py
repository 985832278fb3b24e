"""The tables' statements, with tasks and groups under their names in the result."""

from collections.abc import Sequence
from dataclasses import replace

from rulelang.checks.matching import free_name
from rulelang.findings import Finding, Source, about
from rulelang.merging.tables import Tables
from rulelang.names import name_key, written
from rulelang.resolve.aliases import with_names, with_task_names
from rulelang.text import syntax

Members = frozenset[str | tuple[str, str]]
"""What a group holds: the keys of its tasks' names, and the attributes by which it picks more."""


class Renaming:
    """A group keeps its name, unless that is a task's, or a group's with other members."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._meanings: dict[str, Members | None] = dict.fromkeys(map(name_key, tables.names))
        self._written: dict[Source, syntax.Body] = {}
        self._groups: dict[int, set[str]] = {}
        self.findings: list[Finding] = []

    def statements(self, table: int, own: Sequence[syntax.Statement]) -> list[syntax.Statement]:
        """Call it for each table in turn, with all of its statements."""
        self._written |= {statement.source: statement.body for statement in own}
        names = self._task_names(table)
        names |= self._group_names(table, own, names)

        def new_name(text: str) -> str:
            return names.get(name_key(text), text)

        def new_body(body: syntax.Body) -> syntax.Body:
            if isinstance(body, syntax.Task):
                return replace(body, name=with_names(body.name, new_name), alias="")
            if isinstance(body, syntax.TaskGroup):
                body = replace(body, name=with_names(body.name, new_name))
            return with_task_names(body, new_name)

        return [replace(statement, body=new_body(statement.body)) for statement in own]

    def refusal(self, table: int, source: Source) -> Finding | None:
        """Why a table's statement would mean something else in the result, if it would."""
        body, problem = self._written.get(source), self._tables.problems[table]
        if not isinstance(body, syntax.Today | syntax.Operator):
            return None
        names, file = self._task_names(table), problem.syntax.file
        has_other_ids = any(key != name_key(name) for key, name in names.items())
        if isinstance(body, syntax.Today):
            cause = "its file has other ids than the result" if has_other_ids else ""
            hint = f"Name {file} first, so that its ids are kept, or leave the statement out."
        else:
            machines = {name_key(task.machine or task.handwork or "") for task in problem.tasks}
            rated = {name_key(rating.subject.text) for rating in body.ratings}
            foreign = (rated & self._meanings.keys()) - names.keys() - self._groups[table]
            key = min(foreign if has_other_ids else foreign & machines, default="")
            cause = key and f"`{key}` is a task or a group there, but not in {file}"
            hint = "Give one of the two another name."
        message = f"The result cannot keep `{source.text}`: {cause}."
        return about([source], "unsupported", "error", message, hint) if cause else None

    def _task_names(self, table: int) -> dict[str, str]:
        tasks, number = self._tables.problems[table].tasks, self._tables.numbering(table)
        return {name_key(tasks[own].name): self._tables.names[task] for own, task in number.items()}

    def _group_names(
        self, table: int, own: Sequence[syntax.Statement], task_names: dict[str, str]
    ) -> dict[str, str]:
        groups = {
            name_key(s.body.name.text): (s.body, s.source)
            for s in own
            if isinstance(s.body, syntax.TaskGroup)
        }
        self._groups[table] = set(groups)
        label, names, held = self._tables.labels[table], {}, dict[str, Members]()

        def members(key: str) -> Members:
            if key not in groups:
                return frozenset([name_key(task_names[key])])
            if key not in held:
                listed = groups[key][0].members
                if isinstance(listed, tuple):
                    held[key] = Members().union(*(members(name_key(n.text)) for n in listed))
                else:
                    assert isinstance(listed.value, syntax.Name)
                    held[key] = Members([(name_key(listed.name.text), name_key(listed.value.text))])
            return held[key]

        for key, (group, source) in groups.items():
            taken = {name for name, meant in self._meanings.items() if meant != members(key)}
            names[key] = name = free_name(group.name.text, label, taken)
            self._meanings[name_key(name)] = members(key)
            if name != group.name.text:
                message = (
                    f"The group {written(group.name.text)} of {label} is called {written(name)} in "
                    "the result, since its name stands for other tasks there."
                )
                hint = "If one group is meant, give it the same members in each table."
                self.findings.append(about([source], "setting-differs", "warning", message, hint))
        return names
