"""The immutable problem that every engine, check and report starts from."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import Any, TypeVar

from rulelang import logic
from rulelang.bundle_rules import BundleRule
from rulelang.constraints import (
    Choice,
    Confidence,
    Constraint,
    Crew,
    CycleLimit,
    OperatorLimit,
    Peak,
    Placement,
    Preference,
    Primitive,
    StationLimit,
    TimeRule,
    TwoSided,
    ULine,
)
from rulelang.findings import Finding, Source
from rulelang.limits import MAX_TICKS
from rulelang.names import name_key
from rulelang.objectives import Objective
from rulelang.task import Model, Task
from rulelang.text.syntax import Document, Today

Kind = TypeVar("Kind", bound=Constraint | Primitive)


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
    efficiency: Fraction | None = None
    """The planned share of the standard pace, where stated. The cycle limit has it worked in."""
    today: Today | None = field(default=None, compare=False)
    """The present line as it was given. Engines need only each task's `today`."""
    stated_objectives: tuple[str, ...] = field(default=(), compare=False)
    """The words of `minimize`, with those that only a bundle line has."""
    bundle_rules: tuple[BundleRule, ...] = ()
    rules_with_groups: frozenset[Source] = field(default=frozenset(), compare=False)
    """The statements whose constraints are copies, one for each pick of their groups' members."""
    models: tuple[Model, ...] = ()
    """The mix, in the order written; empty on a line of one model."""

    def __repr__(self) -> str:
        return f"<Problem {self.name or self.syntax.file!r}: {len(self.tasks)} tasks>"

    def all(self, kind: type[Kind]) -> tuple[Kind, ...]:
        """The constraints of one kind, in the order written, with those that others lower to."""
        return self._by_kind.get(kind, ())

    def one(self, kind: type[Kind]) -> Kind | None:
        """The setting of a kind that a problem has at most once."""
        return next(iter(self.all(kind)), None)

    def with_constraints(self, constraints: Iterable[Constraint]) -> "Problem":
        return replace(self, constraints=tuple(constraints))

    def restricted(self, tasks: Sequence[int]) -> "Problem":
        """Just these tasks, numbered in this order, with the settings and the rules among them."""
        number = {task: index for index, task in enumerate(tasks)}
        among = (rule for rule in self.constraints if rule.names_only(number))
        return replace(
            self,
            tasks=tuple(self.tasks[task] for task in tasks),
            constraints=tuple(rule.renumbered(number) for rule in among),
        )

    def task_named(self, name: str) -> int | None:
        return self._numbers.get(name_key(name))

    def counterpart(self, task: Task) -> int | None:
        """The task here that has the name, or else the alias, of another problem's task."""
        named = self.task_named(task.name)
        return self.task_named(task.alias) if named is None and task.alias else named

    def names(self, tasks: Iterable[int]) -> tuple[str, ...]:
        return tuple(self.tasks[task].name for task in tasks)

    @cached_property
    def primitives(self) -> tuple[tuple[int, Primitive], ...]:
        """What the engines read. Each comes after the index of the constraint that it is from."""
        return tuple(
            (index, primitive)
            for index, constraint in enumerate(self.constraints)
            for primitive in constraint.lowered(self.tasks)
        )

    @cached_property
    def test_kinds(self) -> dict[type, list[Source]]:
        """Each kind of test that a placement or a preference holds, with those statements."""
        tests = [(rule.test, rule.source) for rule in self.all(Placement)]
        tests += [(test, rule.source) for rule in self.all(Preference) for test in rule.tests]
        found: dict[type, list[Source]] = {}
        for test, source in tests:
            for atom in logic.atoms(test):
                found.setdefault(type(atom), []).append(source)
        return found

    @cached_property
    def cycle_limit(self) -> Fraction | None:
        return limit.cycle if (limit := self.one(CycleLimit)) else None

    @cached_property
    def peak_limit(self) -> Fraction | None:
        """The most ticks of one model for each operator. A share of no cycle limits nothing."""
        if (peak := self.one(Peak)) is None or not peak.of_cycle:
            return peak.most if peak else None
        return None if self.cycle_limit is None else peak.most * self.cycle_limit

    @cached_property
    def peak_rooms(self) -> tuple[int, ...]:
        """For each crew from 0, the most whole ticks of one model. Empty without a peak."""
        if (peak := self.peak_limit) is None:
            return ()
        crews = range(self.largest_crew + 1)
        return tuple(min(floor(crew * peak), MAX_TICKS) for crew in crews)

    @cached_property
    def two_sided(self) -> TwoSided | None:
        return self.one(TwoSided)

    @cached_property
    def is_u_line(self) -> bool:
        return bool(self.all(ULine))

    @cached_property
    def todays_exits(self) -> frozenset[int]:
        """The tasks that today's line has on exit legs; none unless this is a U-line too."""
        stations = self.today.stations if self.today and self.is_u_line else ()
        tasks = (self.task_named(name) for station in stations for name in station.exit)
        return frozenset(task for task in tasks if task is not None)

    def straightened(self) -> "Problem":
        """A U-line as a straight one. Each balance of that is one of the U, with no exit legs."""
        return self.with_constraints(c for c in self.constraints if not isinstance(c, ULine))

    @cached_property
    def largest_crew(self) -> int:
        return crew.most if (crew := self.one(Crew)) else 1

    @cached_property
    def crews_when_needed(self) -> bool:
        """Whether a station's longest task sets its operators."""
        return any(crew.when_needed for crew in self.all(Crew))

    @cached_property
    def most_operators(self) -> int | None:
        return min((limit.most for limit in self.all(OperatorLimit)), default=None)

    @cached_property
    def most_stations(self) -> int | None:
        """The stated limit on stations, or on operators, of whom each station has one."""
        limits = [limit.most for limit in self.all(StationLimit)]
        if self.two_sided:  # There an empty station has no operator.
            return min(limits, default=None)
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

    @cached_property
    def least_model_times(self) -> tuple[tuple[int, ...], ...]:
        """For each model that a peak limits, the shortest time that each task may take."""
        times = [task.model_times if self.peak_rooms else () for task in self.tasks]
        for rule in self.all(TimeRule):
            times[rule.task] = tuple(min(time, rule.time) for time in times[rule.task])
        return tuple(zip(*times, strict=True))

    def model_times(self, task: int, changed: int | None) -> tuple[int, ...]:
        """What the task takes for each model. A time that `takes` has `changed` holds for all."""
        return self.tasks[task].model_times if changed is None else (changed,) * len(self.models)

    def model_loads(self, tasks: Iterable[int], changed: Mapping[int, int]) -> tuple[int, ...]:
        """What the tasks together take for each model."""
        times = (self.model_times(task, changed.get(task)) for task in tasks)
        return tuple(map(sum, zip((0,) * len(self.models), *times, strict=True)))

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
        groups: dict[type, list[Any]] = defaultdict(list)
        for constraint in self.constraints:
            groups[type(constraint)].append(constraint)
            for primitive in constraint.lowered(self.tasks):
                if primitive is not constraint:
                    groups[type(primitive)].append(primitive)
        return {kind: tuple(group) for kind, group in groups.items()}

    @cached_property
    def _numbers(self) -> dict[str, int]:
        aliases = {task.alias: number for number, task in enumerate(self.tasks) if task.alias}
        return aliases | {name_key(task.name): number for number, task in enumerate(self.tasks)}
