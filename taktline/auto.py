"""Method `auto`: the searches, the GA and CP-SAT side by side, sharing best balance and bounds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch import search
from stationsearch.engine import Options
from stationsearch.first_balance import offer_first_balance
from stationsearch.incumbent import Goal, Incumbent
from stationsearch.portfolio import Portfolio, Searcher

# CP-SAT proves a line this small sooner than compiled code is loaded.
_TINY_LINE = 16
# And often one this small sooner than the code is compiled.
_SMALL_LINE = 100
# Past this size it proves little in minutes, and finds less than the others do.
_LARGE_LINE = 300
_SHARE_BEFORE_COMPILING = 0.3
_GA_SLICE_SECONDS = 0.03


def refusals(problem: Problem) -> list[Finding]:
    return []


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "first balance")
    size = len(incumbent.problem.tasks)
    if size <= _TINY_LINE:
        _prove_small_line(incumbent, options, effort=1.0)
    if incumbent.is_over:
        return
    if not search.is_compiled():
        # With one worker, a run must take the same course whatever is in the cache.
        if size <= _SMALL_LINE and options.workers > 1:
            _prove_small_line(incumbent, options, _SHARE_BEFORE_COMPILING * incumbent.clock.limit)
        if not incumbent.is_over:
            search.compile_kernels()
    run_portfolio(incumbent, options)


def run_portfolio(incumbent: Incumbent, options: Options) -> None:
    Portfolio(incumbent, _Team(incumbent, options).searchers()).run(options.workers)


def _prove_small_line(incumbent: Incumbent, options: Options, effort: float) -> None:
    """CP-SAT alone, for as long as it keeps settling things within the effort."""
    before = None
    while not incumbent.is_over and before != (before := incumbent.goals()):
        from cpmodel import cp

        cp.work_on_goal(incumbent, options, effort)


class _Team:
    def __init__(self, incumbent: Incumbent, options: Options) -> None:
        self.incumbent = incumbent
        self.options = options
        self.problem = incumbent.problem

    def searchers(self) -> list[Searcher]:
        searchers: list[Searcher] = [_Solver(self), _Genetic(self)]
        if not search.refusals(self.problem):
            searchers += search.searchers(self.incumbent, self.options)
        return searchers

    @property
    def is_large(self) -> bool:
        return len(self.problem.tasks) > _LARGE_LINE

    def beams_can_find(self, goal: Goal) -> bool:
        earlier = dict(zip(self.problem.objectives, goal.settled, strict=False))
        return (
            self._beams_know_the_rules
            and goal.objective in ("stations", "operators", "cycle")
            and not any(earlier.get(name) for name in ("preferences", "smoothness", "machines"))
        )

    def beams_can_prove(self, goal: Goal) -> bool:
        has_options = self.problem.optional_tasks or self.problem.all(kinds.TimeRule)
        return self.beams_can_find(goal) and not has_options

    @cached_property
    def _beams_know_the_rules(self) -> bool:
        problem = self.problem
        tests = [rule.test for rule in problem.all(kinds.Placement)]
        tests += [test for wish in problem.all(kinds.Preference) for test in wish.tests]
        return (
            problem.largest_crew == 1
            and all(logic.is_monotone(rule.condition) for rule in problem.all(kinds.Precedence))
            and all(search.beams_know(part) for test in tests for part in logic.conjuncts(test))
        )


class _Solver:
    name = "cp"

    def __init__(self, team: _Team) -> None:
        self._team = team

    def share(self, goal: Goal) -> float:
        team = self._team
        if goal.value is None:
            return 0.3 if team.is_large else 2
        if team.beams_can_prove(goal):
            return 0 if team.is_large else 0.05
        if team.beams_can_find(goal):
            return 0 if team.is_large else 0.5
        return 0.05 if team.is_large else 3

    def slices(self, goal: Goal) -> Iterator[float]:
        """CP-SAT cannot pause, so each slice starts afresh, with more effort than the last."""
        team, effort = self._team, 0.25
        options = replace(team.options, workers=max(1, team.options.workers // 3))
        while True:
            yield effort
            from cpmodel import cp

            has_own_thread = team.options.workers > 1 and self.share(goal) > 2
            cp.work_on_goal(team.incumbent, options, None if has_own_thread else effort)
            effort *= 2


class _Genetic:
    name = "ga"

    def __init__(self, team: _Team) -> None:
        self._team = team

    def share(self, goal: Goal) -> float:
        return 0 if goal.value is not None and self._team.beams_can_find(goal) else 1

    def slices(self, goal: Goal) -> Iterator[float]:
        yield 0.3  # Where the others need no longer than this, its kernels are never loaded.
        from ga.memetic import Evolution

        evolution = Evolution(self._team.incumbent, self._team.options)
        while not evolution.is_finished:
            evolution.advance(_GA_SLICE_SECONDS)
            yield _GA_SLICE_SECONDS
