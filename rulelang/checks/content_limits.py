"""Limits on what a station holds, in words. A kind with none here gets general ones."""

from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from rulelang import constraints as kinds
from rulelang.checks.wording import listed
from rulelang.problem import Problem
from rulelang.task import NO_LABEL
from rulelang.units import shown

_Part = kinds.SumLimit | kinds.LabelLimit


class Excess(NamedTuple):
    """How a station breaks a limit."""

    fact: str
    """What follows "station 2" in a broken rule."""
    clause: str
    """What follows "would share a station" in a conflict."""
    hint: str


def excess(problem: Problem, limit: kinds.ContentLimit, tasks: Collection[int]) -> Excess | None:
    """None if these tasks may share a station."""
    parts: list[_Part] = [*problem.all(kinds.SumLimit), *problem.all(kinds.LabelLimit)]
    part = next((p for p in parts if p.source == limit.source and _total(p, tasks) > p.most), None)
    if part is None:
        return None
    name, total = part.name, shown(_total(part, tasks) * step_of(part))
    if isinstance(limit, kinds.MachineLimit):
        machines = dict.fromkeys(filter(None, (problem.tasks[task].machine for task in tasks)))
        clause = f" that needs the machine{'s' * (len(machines) > 1)} {listed(sorted(machines))}"
        hint = "Move the tasks of one machine elsewhere."
        return Excess(f"needs the machines {listed(machines)}", clause, hint)
    if isinstance(limit, kinds.AttributeLimit):
        hint = f"Move a task with much {name} elsewhere."
        return Excess(f"has {name} {total}", f" whose {name} comes to {total}", hint)
    if isinstance(limit, kinds.ParallelLines):
        served = [limit.lines[line] for line in sorted({limit.line_of[task] for task in tasks})]
        clause = f", but the lines {served[0]} and {served[-1]} are not neighbours"
        hint = "Keep it to one line or two neighbours."
        return Excess(f"serves the lines {listed(served)}", clause, hint)
    fact = f"has a total of {total} {name}, where the most is {shown(part.most * step_of(part))}"
    return Excess(fact, f" that {fact}", "Move some of its tasks elsewhere.")


def step_of(limit: _Part) -> Fraction:
    """What 1 of its total stands for."""
    return limit.step if isinstance(limit, kinds.SumLimit) else Fraction(1)


def counted(limit: _Part, tasks: Collection[int]) -> tuple[object, ...]:
    """What each of these tasks adds, in a form that is equal for limits that count alike."""
    if isinstance(limit, kinds.SumLimit):
        return tuple(limit.amounts[task] * limit.step for task in tasks)
    numbers = {NO_LABEL: NO_LABEL}
    return tuple(f"label {numbers.setdefault(limit.labels[t], len(numbers))}" for t in tasks)


def _total(limit: _Part, tasks: Collection[int]) -> int:
    if isinstance(limit, kinds.SumLimit):
        return sum(limit.amounts[task] for task in tasks)
    return len({limit.labels[task] for task in tasks} - {NO_LABEL})
