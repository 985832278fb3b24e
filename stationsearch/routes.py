"""Picks one route of every choice, for searches that need a fixed set of tasks."""

import random
from collections.abc import Callable, Iterable
from functools import partial

from rulelang import logic
from rulelang.checks.starting import Prerequisites
from rulelang.constraints import Choice, Precedence
from rulelang.problem import Problem

Route = frozenset[int]

_ATTEMPTS = 20


def short_routes(problem: Problem, seed: int = 0) -> frozenset[int] | None:
    """Tasks to perform, with little work and no deadlock; none if a few attempts find no such set.

    Seed 0 tries the shortest routes first; any other seed strays from them.
    """
    everything = frozenset(range(len(problem.tasks)))
    choices = problem.all(Choice)
    if not choices:
        return everything
    chance, needs = random.Random(seed), Prerequisites(problem.all(Precedence))
    blame = [0.0] * len(problem.tasks)
    for attempt in range(_ATTEMPTS):
        noise = 0.0 if seed == attempt == 0 else 1.0
        cost = [
            (shortest + 1) * (1 + noise * chance.random() ** 4) * (1 + blamed)
            for (shortest, _), blamed in zip(problem.time_ranges, blame, strict=True)
        ]
        in_turn = chance.sample(choices, len(choices)) if attempt else choices
        skipped = _skipped(in_turn, partial(_cheapest, cost))
        if skipped is None:
            continue
        performed = everything - skipped
        stuck = performed.difference(needs.start(performed))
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


def random_routes(problem: Problem, chance: random.Random) -> frozenset[int] | None:
    """Tasks to perform; none if the routes drawn for some choices leave another with none."""
    skipped = _skipped(problem.all(Choice), lambda routes, _: chance.choice(routes))
    return None if skipped is None else frozenset(range(len(problem.tasks))) - skipped


def every_set_of_routes(problem: Problem, most: int) -> list[frozenset[int]] | None:
    """Each set of tasks that the choices allow; none if they are more than `most`."""
    ways: list[tuple[Route, Route]] = [(frozenset(), frozenset())]
    for choice in problem.all(Choice):
        named = choice.tasks
        ways = [
            (taken | route, skipped | named - route)
            for taken, skipped in ways
            for route in choice.routes
            if skipped.isdisjoint(route) and taken & named <= route
        ]
        if len(ways) > most:
            return None
    return [frozenset(range(len(problem.tasks))) - skipped for _, skipped in ways]


def _skipped(
    choices: Iterable[Choice], pick: Callable[[list[Route], set[int]], Route]
) -> frozenset[int] | None:
    """The tasks to skip, once each choice has picked among the routes that fit those taken."""
    taken: set[int] = set()
    skipped: set[int] = set()
    for choice in choices:
        named = choice.tasks
        fitting = [r for r in choice.routes if skipped.isdisjoint(r) and taken & named <= r]
        if not fitting:
            return None
        taken |= pick(fitting, taken)
        skipped |= named - taken
    return frozenset(skipped)


def _cheapest(cost: list[float], routes: list[Route], taken: set[int]) -> Route:
    return min(routes, key=lambda route: sum(cost[task] for task in route - taken))
