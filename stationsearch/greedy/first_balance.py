"""A first balance in plain Python, so that a run has an answer before anything is compiled."""

import random

from rulelang.checks.staffing import staffed
from rulelang.constraints import Peak
from rulelang.support import WITH_LINE_LIMITS, WITH_TWO_SIDES
from stationsearch.greedy.priority_rule import offer_by_priority
from stationsearch.greedy.task_rules import TaskRules
from stationsearch.greedy.two_sided import offer_sided_balance, without_sides
from stationsearch.greedy.weights import positional_weights, task_times
from stationsearch.routes import random_routes
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.todays_line import todays_line

# Up to this many tasks, the published rules in full take no noticeable time.
_SMALL_LINE = 400
# Up to this many, there is time for both rules in a hurry.
_MIDDLING_LINE = 2_000
# Random rankings, where the others end in a dead end: at most so many, and so many tasks in all.
_MOST_RESTARTS = 20
_TASKS_IN_RESTARTS = 3_000


def offer_first_balance(incumbent: Incumbent, method: str) -> None:
    """Fill stations greedily. On a small line this is never worse than `rpw` or `largest`."""
    if incumbent.problem.two_sided and WITH_TWO_SIDES.covers(incumbent.problem):
        _offer_for_two_sides(incumbent, method)
    if incumbent.problem.is_u_line:
        straight = Incumbent(incumbent.problem.straightened(), incumbent.clock)
        offer_first_balance(straight, method)
        if straight.best:
            incumbent.offer(straight.best.balance, method)
        if today := todays_line(incumbent.problem):
            incumbent.offer_if_valid(today, method)
    # Filling knows nothing of limits on the line, so its balances may be turned down for them.
    if not WITH_LINE_LIMITS.plus(Peak).covers(incumbent.problem):
        return
    if today := todays_line(incumbent.problem):
        incumbent.offer_if_valid(today, method)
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
            performed = random_routes(incumbent.problem, chance)
            offer_by_priority(incumbent, method, random_weights, performed=performed, hurry=True)


def _offer_for_two_sides(incumbent: Incumbent, method: str) -> None:
    """Failing its own filling, that of a straight line, which knows the placement rules."""
    offer_sided_balance(incumbent, method)
    straight = without_sides(incumbent.problem)
    if incumbent.best is None and (straight.cycle_limit or straight.most_stations):
        trial = Incumbent(straight, Clock(incumbent.clock.remaining))
        offer_first_balance(trial, method)
        if trial.best:
            stations = (station.tasks for station in trial.best.balance.stations)
            incumbent.offer_if_valid(staffed(incumbent.problem, stations), method)
