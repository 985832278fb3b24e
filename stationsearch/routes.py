"""Picks one route of every choice, for searches that need a fixed set of tasks."""

import random
from collections import defaultdict

from rulelang import logic
from rulelang.constraints import Choice, Precedence
from rulelang.problem import Problem

_ATTEMPTS = 20


def short_routes(problem: Problem, seed: int = 0) -> frozenset[int] | None:
    """Tasks to perform, with little work and no deadlock; none if a few attempts find no such set.

    Seed 0 tries the shortest routes first; any other seed strays from them.
    """
    everything = frozenset(range(len(problem.tasks)))
    choices = problem.all(Choice)
    if not choices:
        return everything
    chance = random.Random(seed)
    blame = [0.0] * len(problem.tasks)
    for attempt in range(_ATTEMPTS):
        noise = 0.0 if seed == attempt == 0 else 1.0
        cost = [
            (shortest + 1) * (1 + noise * chance.random() ** 4) * (1 + blamed)
            for (shortest, _), blamed in zip(problem.time_ranges, blame, strict=True)
        ]
        skipped = _cheapest(
            list(choices) if not attempt else chance.sample(choices, len(choices)), cost
        )
        if skipped is None:
            continue
        performed = everything - skipped
        stuck = performed - startable(problem, performed)
        if not stuck:
            return performed
        # A stuck task wants its own route dropped, or a skipped one taken, even on a longer route.
        for rule in problem.all(Precedence):
            if rule.task in stuck:
                wanted = skipped.intersection(logic.tasks_in(rule.condition))
                for task in wanted:
                    blame[task] = -(2 + attempt) * chance.random()
                blame[rule.task] += 10 * chance.random() if wanted else 0
    return None


def _cheapest(choices: list[Choice], cost: list[float]) -> frozenset[int] | None:
    """The tasks to skip, taking for each choice the cheapest route that fits the earlier ones."""
    taken: set[int] = set()
    skipped: set[int] = set()
    for choice in choices:
        named = choice.tasks
        fitting = [r for r in choice.routes if skipped.isdisjoint(r) and taken & named <= r]
        if not fitting:
            return None
        route = min(fitting, key=lambda tasks: sum(cost[task] for task in tasks - taken))
        taken |= route
        skipped |= named - route
    return frozenset(skipped)


def startable(problem: Problem, performed: frozenset[int]) -> set[int]:
    """Start whatever can start until nothing changes, passing over `not` and `xor`."""
    conditions = defaultdict(list)
    watchers = defaultdict(list)
    for rule in problem.all(Precedence):
        for part in filter(logic.is_monotone, logic.conjuncts(rule.condition)):
            conditions[rule.task].append(part)
            for task in logic.tasks_in(part):
                watchers[task].append(rule.task)
    started: set[int] = set()
    pending = list(performed)
    while pending:
        task = pending.pop()
        if task in performed and task not in started:
            waiting = conditions[task]
            while waiting and logic.holds(waiting[-1], lambda atom: atom.task in started):
                waiting.pop()
            if not waiting:
                started.add(task)
                pending += watchers[task]
    return started
