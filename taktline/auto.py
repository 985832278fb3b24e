"""Method `auto`: the searches, the GA and CP-SAT side by side, sharing best balance and bounds."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import count

from cpmodel.explain.oracle import ask
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.deadline import Deadline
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
_SECONDS_BEFORE_COMPILING = 2.0
_SHARE_FOR_FEASIBILITY = 0.25
_GA_SLICE_SECONDS = 0.03
# CP-SAT counts its effort in a deterministic time of its own.
_SECONDS_AN_EFFORT = 3
_WINDOW_EFFORT = 0.02


def refusals(problem: Problem) -> list[Finding]:
    return []


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "first balance")
    size = len(incumbent.problem.tasks)
    if size <= _TINY_LINE:
        _prove_tiny_line(incumbent, options)
    if incumbent.best is None and not incumbent.is_over:
        _settle_feasibility(incumbent)
    if incumbent.is_over:
        return
    if not search.is_compiled():
        # With one worker, a run must take the same course whatever is in the cache.
        if size <= _SMALL_LINE and options.workers > 1:
            _try_to_spare_compiling(incumbent, options)
        if not incumbent.is_over:
            search.compile_kernels()
    run_portfolio(incumbent, options)


def run_portfolio(incumbent: Incumbent, options: Options) -> None:
    Portfolio(incumbent, _Team(incumbent, options).searchers()).run(options.workers)


def _prove_tiny_line(incumbent: Incumbent, options: Options) -> None:
    """CP-SAT alone, for as long as it keeps settling things."""
    before = None
    while not incumbent.is_over and before != (before := incumbent.goals()):
        _run_cp(incumbent, options, effort=0.5)


def _settle_feasibility(incumbent: Incumbent) -> None:
    """A conflict among a few rules of a large line is found by looking near it, as `check` does."""
    seconds = _SHARE_FOR_FEASIBILITY * incumbent.clock.remaining
    answer = ask(incumbent.problem, Deadline(seconds, incumbent.stopped))
    if answer.is_infeasible:
        incumbent.prove_infeasible()
    elif answer.balance:
        incumbent.offer_if_valid(answer.balance, "witness")


def _try_to_spare_compiling(incumbent: Incumbent, options: Options) -> None:
    clock = incumbent.clock
    until = min(_SECONDS_BEFORE_COMPILING, clock.limit / 4)
    while not incumbent.is_over and clock.elapsed < until:
        _run_cp(incumbent, options, effort=until / _SECONDS_AN_EFFORT / 3)


def _run_cp(incumbent: Incumbent, options: Options, effort: float | None) -> None:
    from cpmodel import cp

    cp.work_on_goal(incumbent, options, effort)


class _Team:
    def __init__(self, incumbent: Incumbent, options: Options) -> None:
        self.incumbent = incumbent
        self.options = options
        self.problem = incumbent.problem

    def searchers(self) -> list[Searcher]:
        searchers = search.searchers(self.incumbent, self.options)
        return [_Solver(self), _Windows(self), _Genetic(self), *searchers]

    @property
    def is_large(self) -> bool:
        return len(self.problem.tasks) > _LARGE_LINE

    def beams_can_find(self, goal: Goal) -> bool:
        earlier = dict(zip(self.problem.objectives, goal.settled, strict=False))
        return (
            self._beams_know_the_rules
            and goal.objective in ("stations", "operators", "cycle")
            and not (self.problem.largest_crew > 1 and "stations" in (*earlier, goal.objective))
            and not any(earlier.get(name) for name in ("preferences", "smoothness", "machines"))
        )

    @cached_property
    def has_only_arcs(self) -> bool:
        problem = self.problem
        plain = (kinds.Precedence, kinds.CycleLimit, kinds.StationLimit, kinds.OperatorLimit)
        conditions = (rule.condition for rule in problem.all(kinds.Precedence))
        return all(isinstance(rule, plain) for rule in problem.constraints) and all(
            isinstance(part, logic.Finished) for c in conditions for part in logic.conjuncts(c)
        )

    @cached_property
    def _beams_know_the_rules(self) -> bool:
        problem = self.problem
        tests = [rule.test for rule in problem.all(kinds.Placement)]
        tests += [test for wish in problem.all(kinds.Preference) for test in wish.tests]
        atoms = (atom for test in tests for atom in logic.atoms(test))
        counts_stations = problem.all(kinds.StationLimit) or any(
            isinstance(a, logic.At) for a in atoms
        )
        return (
            (problem.largest_crew == 1 or not counts_stations)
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
        if team.beams_can_find(goal):
            return 0 if team.is_large else 0.05 if team.has_only_arcs else 0.5
        return 0.05 if team.is_large else 3

    def slices(self, goal: Goal) -> Iterator[float]:
        """CP-SAT cannot pause, so each slice starts afresh, with more effort than the last."""
        team, effort = self._team, 0.1
        options = replace(team.options, workers=max(1, team.options.workers // 3))
        while True:
            yield _SECONDS_AN_EFFORT * effort
            has_own_thread = team.options.workers > 1 and self.share(goal) > 2
            _run_cp(team.incumbent, options, None if has_own_thread else effort)
            effort *= 2


class _Windows:
    """CP-SAT on a few neighbouring stations at a time."""

    name = "windows"

    def __init__(self, team: _Team) -> None:
        self._team = team

    def share(self, goal: Goal) -> float:
        return 0 if goal.value is None or self._team.beams_can_find(goal) else 0.4

    def slices(self, goal: Goal) -> Iterator[float]:
        options = replace(self._team.options, workers=1)
        for round_number in count():
            yield _SECONDS_AN_EFFORT * _WINDOW_EFFORT
            from cpmodel.neighbourhood import improve_window

            improve_window(self._team.incumbent, options, _WINDOW_EFFORT, round_number, self.name)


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
