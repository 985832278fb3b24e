"""The immutable problem that every engine, check and report starts from."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import Any, Literal, TypeVar, get_args

from rulelang.constraints import (
    Choice,
    Confidence,
    Constraint,
    Crew,
    CycleLimit,
    OperatorLimit,
    StationLimit,
    TimeRule,
)
from rulelang.findings import Finding, Source
from rulelang.names import name_key
from rulelang.syntax import Document

Objective = Literal["stations", "operators", "cycle", "preferences", "smoothness", "machines"]
OBJECTIVES: tuple[Objective, ...] = get_args(Objective)

Kind = TypeVar("Kind", bound=Constraint)


@dataclass(frozen=True, slots=True)
class Task:
    name: str
    time: int
    source: Source
    description: str = ""
    machine: str | None = None
    """In one spelling for all tasks that use it."""
    line: str | None = None
    sd: Fraction = Fraction(0)
    """In ticks, but not always a whole number of them."""
    attributes: tuple[tuple[str, Fraction], ...] = ()
    alias: str = field(default="", compare=False)
    """Another name that finds the task: `1`, where a workbook shows that number as `001`."""


@dataclass(frozen=True, repr=False)
class Problem:
    """A line to balance: names resolved, sugar gone, times in whole ticks."""

    tasks: tuple[Task, ...]
    constraints: tuple[Constraint, ...]
    objectives: tuple[Objective, ...]
    """Most important first; empty where the input gives nothing to minimise against."""
    tick: Fraction
    """The length of one tick in `unit`."""
    weight_step: Fraction
    """What a preference's weight of 1 stands for, where weights have decimals."""
    unit: str | None
    name: str | None
    syntax: Document = field(compare=False)
    findings: tuple[Finding, ...] = field(default=(), compare=False)
    """Warnings and notes from reading."""
    input_notes: tuple[str, ...] = field(default=(), compare=False)

    def __repr__(self) -> str:
        return f"<Problem {self.name or self.syntax.file!r}: {len(self.tasks)} tasks>"

    def all(self, kind: type[Kind]) -> tuple[Kind, ...]:
        """The constraints of one kind, in the order written."""
        return self._by_kind.get(kind, ())

    def one(self, kind: type[Kind]) -> Kind | None:
        """The setting of a kind that a problem has at most once."""
        return next(iter(self.all(kind)), None)

    def with_constraints(self, constraints: Iterable[Constraint]) -> "Problem":
        return replace(self, constraints=tuple(constraints))

    def task_named(self, name: str) -> int | None:
        return self._numbers.get(name_key(name))

    def counterpart(self, task: Task) -> int | None:
        """The task here that has the name, or else the alias, of another problem's task."""
        named = self.task_named(task.name)
        return self.task_named(task.alias) if named is None and task.alias else named

    def names(self, tasks: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.tasks[task].name for task in tasks)

    @cached_property
    def cycle_limit(self) -> Fraction | None:
        return limit.cycle if (limit := self.one(CycleLimit)) else None

    @cached_property
    def largest_crew(self) -> int:
        return crew.most if (crew := self.one(Crew)) else 1

    @cached_property
    def most_stations(self) -> int | None:
        """The stated limit on stations, or on operators, of whom each station has one."""
        limits = [limit.most for limit in self.all(StationLimit)]
        return min(limits + [limit.most for limit in self.all(OperatorLimit)], default=None)

    @cached_property
    def z(self) -> float:
        """How many standard deviations a station must leave room for; 0 if none can vary."""
        confidence = self.one(Confidence)
        return confidence.z if confidence and any(task.sd for task in self.tasks) else 0.0

    @cached_property
    def optional_tasks(self) -> frozenset[int]:
        """The tasks that a choice names. All others are performed."""
        return frozenset(task for choice in self.all(Choice) for task in choice.tasks)

    @cached_property
    def time_ranges(self) -> tuple[tuple[int, int], ...]:
        """The shortest and longest time that each task may take."""
        times = [[task.time] for task in self.tasks]
        for rule in self.all(TimeRule):
            times[rule.task].append(rule.time)
        return tuple((min(options), max(options)) for options in times)

    def capacity(self, operators: int = 1) -> int:
        """The most load in whole ticks that a station can hold; never more than all the work."""
        if self.cycle_limit is None:
            return self._most_work
        return min(self._most_work, floor(operators * self.cycle_limit))

    def crew_needed(self, longest_task: int) -> int:
        """A station's operators under `when needed`."""
        needed = ceil(longest_task / self.cycle_limit) if self.cycle_limit else 1
        return max(1, min(needed, self.largest_crew))

    @cached_property
    def _most_work(self) -> int:
        return sum(longest for _, longest in self.time_ranges)

    @cached_property
    def _by_kind(self) -> dict[type, tuple[Any, ...]]:
        groups = defaultdict(list)
        for constraint in self.constraints:
            groups[type(constraint)].append(constraint)
        return {kind: tuple(group) for kind, group in groups.items()}

    @cached_property
    def _numbers(self) -> dict[str, int]:
        aliases = {task.alias: number for number, task in enumerate(self.tasks) if task.alias}
        return aliases | {name_key(task.name): number for number, task in enumerate(self.tasks)}
