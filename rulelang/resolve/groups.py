"""The groups of tasks, and the copies of itself that a rule with groups stands for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from math import prod

from rulelang.findings import Finding, Source, did_you_mean, error, in_words
from rulelang.graph import strongly_connected_components
from rulelang.names import name_key, written
from rulelang.resolve.settings import Settings
from rulelang.resolve.tasks import Declarations
from rulelang.task import Task
from rulelang.text import syntax
from rulelang.units import NUMBER, written_number

Pick = dict[str, int]
"""One member for each group of a rule, by the group's key."""

_MOST_VALUES_SHOWN = 8


class Groups:
    """Each group's members. One whose definition has an error has none."""

    def __init__(
        self, settings: Settings, declarations: Declarations, findings: list[Finding]
    ) -> None:
        self._declarations = declarations
        self._findings = findings
        self._members: dict[str, tuple[int, ...]] = {}
        defined = [
            (s.body, s.source)
            for s in settings.values()
            if isinstance(s.body, syntax.TaskGroup) and self._has_own_name(s.body.name)
        ]
        number = {name_key(group.name.text): n for n, (group, _) in enumerate(defined)}
        declarations.group_names = [group.name.text for group, _ in defined]
        inside = [
            (number[key], outer)
            for outer, (group, _) in enumerate(defined)
            for name in (group.members if isinstance(group.members, tuple) else ())
            if (key := name_key(name.text)) in number
        ]
        loops = {outer for inner, outer in inside if inner == outer}
        for component in strongly_connected_components(len(defined), inside):
            if len(component) > 1 or component[0] in loops:
                self._refuse_circle([defined[n][0].name for n in sorted(component)])
            else:
                self._define(*defined[component[0]])

    def __contains__(self, name: syntax.Name) -> bool:
        return name_key(name.text) in self._members

    def tasks(self, name: syntax.Name, source: Source) -> tuple[int, ...]:
        """A group's members, or the one task of that name. An unknown name is reported."""
        if name in self:
            return self._members[name_key(name.text)]
        number = self._declarations.number_of(name, source)
        return () if number is None else (number,)

    def with_their_groups(self, tasks: Sequence[Task]) -> tuple[Task, ...]:
        held: dict[int, list[str]] = defaultdict(list)
        for name in self._declarations.group_names:
            for member in self._members[name_key(name)]:
                held[member].append(name)
        return tuple(
            replace(task, groups=tuple(held[n])) if n in held else task
            for n, task in enumerate(tasks)
        )

    def count_picks(self, names: Iterable[syntax.Name]) -> int:
        """At least as many as `picks` gives."""
        keys = {name_key(name.text) for name in names}
        return prod(len(self._members[key]) for key in keys if key in self._members)

    def picks(self, names: Iterable[syntax.Name]) -> Iterator[Pick]:
        """Each way to take a member of each group, with no task standing for two names."""
        keys = dict.fromkeys(name_key(name.text) for name in names)
        groups = [key for key in keys if key in self._members]
        named = set(map(self._declarations.find, keys))
        others = [[task for task in self._members[key] if task not in named] for key in groups]
        for members in product(*others):
            if len(set(members)) == len(members):
                yield dict(zip(groups, members, strict=True))

    def _has_own_name(self, name: syntax.Name) -> bool:
        if (task := self._declarations.find(name_key(name.text))) is None:
            return True
        declared = self._declarations.tasks[task].source.location
        message = f"The group {written(name.text)} has the name of a task, declared at {declared}."
        hint = f"Give the group another name, such as {written(name.text + '_tasks')}."
        self._findings.append(error("bad-group", message, hint, name.location, declared))
        return False

    def _refuse_circle(self, names: list[syntax.Name]) -> None:
        first, *others = (written(name.text) for name in names)
        through = f", through {in_words(others)}" if others else ""
        message = f"The group {first} holds itself{through}."
        hint = f"Take {first} out of the list that names it."
        self._findings.append(error("bad-group", message, hint, *(n.location for n in names)))
        self._members |= {name_key(name.text): () for name in names}

    def _define(self, group: syntax.TaskGroup, source: Source) -> None:
        if isinstance(group.members, syntax.Attribute):
            members = self._having(group.name, group.members)
        else:
            members = [task for name in group.members for task in self.tasks(name, source)]
        self._members[name_key(group.name.text)] = tuple(dict.fromkeys(members))

    def _having(self, group: syntax.Name, wanted: syntax.Attribute) -> list[int]:
        assert isinstance(wanted.value, syntax.Name)
        attribute, value = wanted.name, wanted.value
        holders = self._holders.get(name_key(attribute.text), {})
        key = _value_key(value.text)
        found = [
            task for text, tasks in holders.items() if _value_key(text) == key for task in tasks
        ]
        if found or self._declarations.are_incomplete:
            return sorted(found)
        if holders:
            cause, place = f"no task has `{attribute.text} {written(value.text)}`", value.location
            shown = in_words(map(written, list(holders)[:_MOST_VALUES_SHOWN]))
            hint = f"{did_you_mean(value.text, holders)}The tasks have {shown}."
        elif self._declarations.is_model(attribute.text):
            cause, place = (
                f"`{attribute.text}` is a model, and its times pick no tasks",
                value.location,
            )
            hint = "List the tasks, or give them another attribute to pick them by."
        else:
            cause, place = f"no task has the attribute `{attribute.text}`", attribute.location
            hint = did_you_mean(attribute.text, self._holders) + (
                "To list tasks, put commas between them. To pick them by a value, give them the "
                f"attribute, as in `task A 5 {written(attribute.text)} {written(value.text)}`."
            )
        message = f"The group {written(group.text)} is empty: {cause}."
        self._findings.append(error("bad-group", message, hint, place))
        return []

    @cached_property
    def _holders(self) -> dict[str, dict[str, list[int]]]:
        """For each attribute's key and each of its values, the tasks that have it."""
        holders: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for number, task in enumerate(self._declarations.tasks):
            values = [("machine", task.machine or task.handwork), ("line", task.line), *task.labels]
            values += [(name, written_number(amount)) for name, amount in task.attributes]
            for name, value in values:
                if value:
                    holders[name_key(name)][value].append(number)
        return holders


def _value_key(text: str) -> str | Fraction:
    return Fraction(text) if NUMBER.fullmatch(text) and len(text) < 40 else name_key(text)
