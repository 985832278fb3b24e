"""A whole heuristic from a priority rule: routes, crews, cycles and preferences around the loop."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from math import inf

from rulelang.balance import Balance
from rulelang.constraints import Preference
from rulelang.objectives import Objective
from rulelang.station_fit import StationFit
from stationsearch.greedy.filling import GreedyPass
from stationsearch.greedy.task_rules import TaskRules
from stationsearch.greedy.trials import Trials
from stationsearch.routes import short_routes
from stationsearch.run.incumbent import Incumbent

Priority = Callable[[TaskRules], Mapping[int, float]]
"""A weight for each performed task. The heaviest goes first, and of equals the first declared."""

_MOST_REPAIRS = 8
_MOST_PREFERENCES = 12
_GAINS_IN_A_HURRY = 2


def offer_by_priority(
    incumbent: Incumbent,
    method: str,
    priority: Priority,
    *,
    performed: frozenset[int] | None = None,
    hurry: bool = False,
) -> None:
    """Offer the rule's balances of the `performed` tasks; by default, of the shortest routes."""
    problem = incumbent.problem
    performed = performed or short_routes(problem)
    if performed is None or incumbent.is_over:
        return

    def heuristic(preferences: list[Preference]) -> _Passes:
        return _Passes(incumbent, TaskRules(problem, performed, preferences), priority, hurry)

    trials = Trials(incumbent, method)
    if hurry:
        trials.run(heuristic([]), _GAINS_IN_A_HURRY)
        return
    trials.run(heuristic([]))
    # Each heavy preference in turn becomes a rule, and stays one if the balance is no worse for it.
    granted: list[Preference] = []
    preferences = problem.all(Preference) if Objective.PREFERENCES in problem.objectives else ()
    for preference in sorted(preferences, key=lambda preference: -preference.weight)[
        :_MOST_PREFERENCES
    ]:
        if trials.best is None or incumbent.is_over:
            return
        if preference in trials.best.unmet_preferences:
            trials.at(heuristic([*granted, preference]), trials.best_cycle)
        if preference not in trials.best.unmet_preferences:
            granted.append(preference)


class _Passes:
    """The balances of one ranking at any cycle."""

    def __init__(
        self, incumbent: Incumbent, rules: TaskRules, priority: Priority, hurry: bool
    ) -> None:
        self._incumbent = incumbent
        self._rules = rules
        self._hurry = hurry
        weights, deadlines = priority(rules), _deadlines(rules)
        self._ranking = sorted(
            rules.performed, key=lambda task: (deadlines.get(task, inf), -weights[task], task)
        )

    def __call__(self, cycle: Fraction) -> Iterator[Balance]:
        problem = self._rules.problem
        fit = StationFit(problem, cycle)
        has_choice_of_crew = problem.largest_crew > 1 and not problem.crews_when_needed
        for full_crews in (False, True) if has_choice_of_crew else (False,):
            if balance := self._repaired(fit, full_crews):
                yield balance

    def _repaired(self, fit: StationFit, full_crews: bool) -> Balance | None:
        """Where a task ran too far ahead of its partner, start again with it held back."""
        earliest = {task: first for task, (first, _) in self._rules.windows.items()}
        for _ in range(_MOST_REPAIRS):
            filling = GreedyPass(
                self._rules,
                fit,
                self._ranking,
                earliest,
                full_crews=full_crews,
                hurry=self._hurry,
            )
            balance = filling.balance(lambda: self._incumbent.is_over)
            if balance or not filling.placed_too_early:
                return balance
            for task, station in filling.placed_too_early.items():
                earliest[task] = station + 1 + earliest.get(task, 1) // 2
        return None


def _deadlines(rules: TaskRules) -> dict[int, float]:
    """The last station for each task that an `at` binds, itself or through a follower."""
    deadlines: dict[int, float] = {task: last for task, (_, last) in rules.windows.items()}
    for task in rules.followers_first() if deadlines else ():
        bound = [task, *rules.followers[task]]
        deadlines[task] = min(deadlines.get(other, inf) for other in bound)
    return deadlines
