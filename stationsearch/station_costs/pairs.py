"""Rules as pairs of tasks: what every valid balance keeps, or what keeps the rules of one true."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from rulelang import logic
from rulelang.figures import Figures
from stationsearch.instance import Instance

Pair = tuple[int, int]


@dataclass
class Pairs:
    """Tasks that stand in order, share a station, or do not; by the problem's numbers."""

    arcs: set[Pair] = field(default_factory=set)
    together: set[Pair] = field(default_factory=set)
    apart: set[Pair] = field(default_factory=set)

    def add(self, test: logic.Formula) -> None:
        """Pass over a test that is no such pair: the verifier then decides."""
        match test:
            case logic.Before(task, other) | logic.Not(logic.Before(other, task)) if task != other:
                self.arcs.add((task, other))
            case logic.Within(task, other, 0):
                self.together.add((task, other))
            case logic.Not(logic.Within(task, other, 0)):
                self.apart.add((task, other))


def necessary_pairs(instance: Instance) -> Pairs:
    """What every valid balance of these tasks keeps."""
    number = dict(enumerate(instance.tasks))
    pairs = Pairs({(number[earlier], number[later]) for earlier, later in instance.arcs})
    for test in instance.tests:
        pairs.add(logic.renumbered(test, number))
    return pairs


def pairs_as_in(
    figures: Figures, instance: Instance, chance: np.random.Generator, *, with_preferences: bool
) -> Pairs:
    """Pairs of this balance under which each condition and test stays as true or false as it is."""
    number = dict(enumerate(instance.tasks))
    conditions = instance.conditions + [(r.task, r.condition) for r in instance.time_rules]
    tests = [_as_order(condition, task) for task, condition in conditions] + instance.tests
    if with_preferences:
        tests += [test for preference in instance.preferences for test in preference.tests]
    pairs = necessary_pairs(instance)
    for test in _reasons((logic.renumbered(test, number) for test in tests), figures, chance):
        pairs.add(test)
    return pairs


def _as_order(condition: logic.Formula, task: int) -> logic.Formula:
    return logic.substituted(condition, lambda atom: logic.Before(atom.task, task))


def _reasons(
    tests: Iterable[logic.Formula], figures: Figures, chance: np.random.Generator
) -> Iterator[logic.Formula]:
    """Atoms or their negations, all true of the balance, that decide the tests."""
    for test in tests:
        match test:
            case logic.Not(item):
                yield from _reasons([item], figures, chance)
            case logic.OneOf(items):
                yield from _reasons(items, figures, chance)
            case logic.AllOf(items) | logic.AnyOf(items):
                decisive = [i for i in items if figures.breaks(i) == isinstance(test, logic.AllOf)]
                chosen = [decisive[chance.integers(len(decisive))]] if decisive else items
                yield from _reasons(chosen, figures, chance)
            case _:
                yield logic.Not(test) if figures.breaks(test) else test
