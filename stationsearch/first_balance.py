"""A first balance in plain Python, so that a run has an answer before anything is compiled."""

import random

from rulelang.constraints import Choice
from rulelang.problem import Problem
from stationsearch.greedy.priority_rule import offer_by_priority
from stationsearch.greedy.task_rules import TaskRules
from stationsearch.incumbent import Incumbent
from stationsearch.published.largest import task_times
from stationsearch.published.rpw import positional_weights

# Up to this many tasks, the published rules in full take no noticeable time.
_SMALL_LINE = 400
# Up to this many, there is time for both rules in a hurry.
_MIDDLING_LINE = 2_000
# Random rankings, where the others end in a dead end: at most so many, and so many tasks in all.
_MOST_RESTARTS = 20
_TASKS_IN_RESTARTS = 3_000


def offer_first_balance(incumbent: Incumbent, method: str) -> None:
    """Fill stations greedily. On a small line this is never worse than `rpw` or `largest`."""
    size = len(incumbent.problem.tasks)
    hurry = size > _SMALL_LINE
    offer_by_priority(incumbent, method, task_times, hurry=hurry)
    if size <= _MIDDLING_LINE or incumbent.best is None:
        offer_by_priority(incumbent, method, positional_weights, hurry=hurry)
    chance = random.Random(0)

    def random_weights(rules: TaskRules) -> dict[int, float]:
        return {task: chance.random() for task in sorted(rules.performed)}

    for _ in range(min(_MOST_RESTARTS, _TASKS_IN_RESTARTS // size)):
        if incumbent.best is None and not incumbent.is_over:
            performed = _random_routes(incumbent.problem, chance)
            offer_by_priority(incumbent, method, random_weights, performed=performed, hurry=True)


def _random_routes(problem: Problem, chance: random.Random) -> frozenset[int] | None:
    """The tasks to perform; none if the routes drawn for some choices leave another with none."""
    taken: set[int] = set()
    skipped: set[int] = set()
    for choice in problem.all(Choice):
        named = choice.tasks
        fitting = [r for r in choice.routes if skipped.isdisjoint(r) and taken & named <= r]
        if not fitting:
            return None
        taken |= chance.choice(fitting)
        skipped |= named - taken
    return frozenset(range(len(problem.tasks))) - skipped
