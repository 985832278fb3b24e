"""A format either holds the whole meaning of a problem, or refuses by name what it cannot."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from typing import Any, cast

from rulelang import logic
from rulelang.constraints import CycleLimit, Precedence
from rulelang.findings import InputError, Location, Source, about
from rulelang.names import name_key
from rulelang.problem import Problem

_MOST_NAMED = 20
_NOWHERE = Source(Location(""))


def refuse_any(sources: Iterable[Source], holder: str, hint: str) -> None:
    """`holder` is the format in words, such as `A table`."""
    if lost := list(dict.fromkeys(sources)):
        findings = [
            about([source], "unsupported", "error", f"{holder} cannot hold `{source.text}`.", hint)
            for source in lost[:_MOST_NAMED]
        ]
        if len(lost) > _MOST_NAMED:
            message = f"{holder} cannot hold {len(lost) - _MOST_NAMED} more statements either."
            findings.append(about(lost[_MOST_NAMED:], "unsupported", "error", message, hint))
        raise InputError(findings)


def changed_by_writing(problem: Problem, read_back: Problem) -> Iterator[Source]:
    """The statements whose meaning did not come back from the written file."""
    written = {meaning for meaning, _ in _meanings(read_back)}
    yield from (source for meaning, source in _meanings(problem) if meaning not in written)
    for task, back in zip(problem.tasks, read_back.tasks, strict=False):
        # A further column of text, such as one of remarks, changes nothing.
        if not _named(task.labels) <= _named(back.labels):
            yield task.source
    stated = {meaning for meaning, _ in _meanings(problem)}
    yield from (source for meaning, source in _meanings(read_back) if meaning not in stated)


def _named(attributes: Iterable[tuple[str, Hashable]]) -> frozenset[tuple[str, Hashable]]:
    return frozenset((name_key(name), value) for name, value in attributes)


def _meanings(problem: Problem) -> Iterator[tuple[Hashable, Source]]:
    tick, anywhere = problem.tick, problem.tasks[0].source
    for number, task in enumerate(problem.tasks):
        held = task.machine, task.handwork, task.line, _named(task.attributes), task.today
        times = (
            problem.unit,
            task.time * tick,
            task.sd * tick,
            *(t * tick for t in task.model_times),
        )
        yield (number, task.name, times, held, frozenset(task.groups)), task.source
    for constraint in problem.constraints:
        if isinstance(constraint, Precedence):
            for part in logic.conjuncts(constraint.condition):
                for simple in logic.conjuncts(logic.simplified(part)):
                    yield (constraint.task, simple), constraint.source
        elif isinstance(constraint, CycleLimit):
            yield constraint.cycle * tick, constraint.source
        else:
            yield replace(constraint, source=_NOWHERE), constraint.source
    for rule in problem.bundle_rules:
        yield replace(cast(Any, rule), source=_NOWHERE), rule.source
    yield (problem.objectives, problem.efficiency, problem.models), anywhere
