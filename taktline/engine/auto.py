"""Method `auto`: the searches, the GA and CP-SAT side by side, sharing best balance and bounds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

import cpmodel
import ga
from cpmodel.explain.oracle import ask
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.deadline import Deadline
from rulelang.findings import Finding
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch import beam, search, station_costs
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.incumbent import Goal, Incumbent
from stationsearch.run.method import Options
from stationsearch.run.portfolio import Portfolio, Searcher
from stationsearch.run.tuning import TUNING
from stationsearch.run.warm_up import WarmUp


def refusals(problem: Problem) -> list[Finding]:
    """What CP-SAT supports. The other searchers are left out where they do not."""
    return cpmodel.SUPPORT.refusals(problem, "Method `auto`", "No method can. Leave it out.")


def run(incumbent: Incumbent, options: Options) -> None:
    offer_first_balance(incumbent, "first balance")
    size = len(incumbent.problem.tasks)
    if size <= TUNING.tiny_line:
        _prove_tiny_line(incumbent, options)
    if incumbent.best is None and not incumbent.is_over:
        _settle_feasibility(incumbent)
    if incumbent.is_over:
        return
    # With one worker, a run must take the same course whatever is in the cache.
    if size <= TUNING.small_line and options.workers > 1 and not incumbent.problem.two_sided:
        _try_to_spare_compiling(incumbent, options)
    if not incumbent.is_over:
        run_portfolio(incumbent, options)


def compile_kernels(*, loads_too: bool = True) -> None:
    """Compile all that any line may need, so that no later run waits, and load what is cached."""
    from ga.decoding import warm_up_decoding

    for warm_up in (*search.all_warm_ups(), warm_up_decoding):
        if loads_too or not warm_up.is_compiled:
            warm_up.run()


def run_portfolio(incumbent: Incumbent, options: Options) -> None:
    Portfolio(incumbent, _Run(incumbent, options).searchers()).run(options.workers)


def _prove_tiny_line(incumbent: Incumbent, options: Options) -> None:
    """CP-SAT alone, for as long as it keeps settling things."""
    before = None
    while not incumbent.is_over and before != (before := incumbent.goals()):
        _run_cp(incumbent, options, TUNING.tiny_line_effort)


def _settle_feasibility(incumbent: Incumbent) -> None:
    """A conflict among a few rules of a large line is found by looking near it, as `check` does."""
    seconds = TUNING.time_for_feasibility * incumbent.clock.remaining
    answer = ask(incumbent.problem, Deadline(seconds, incumbent.stopped))
    if answer.is_infeasible:
        incumbent.prove_infeasible()
    elif answer.balance:
        incumbent.offer_if_valid(answer.balance, "witness")


def _try_to_spare_compiling(incumbent: Incumbent, options: Options) -> None:
    """CP-SAT alone for a moment, if no searcher's kernels have been compiled yet."""
    if any(warm_up.is_compiled for warm_up in search.all_warm_ups()):
        return
    clock = incumbent.clock
    until = min(TUNING.seconds_before_compiling, clock.limit / 4)
    while not incumbent.is_over and clock.elapsed < until:
        _run_cp(incumbent, options, effort=until / TUNING.seconds_an_effort / 3)


def _run_cp(incumbent: Incumbent, options: Options, effort: float | None) -> None:
    from cpmodel import cp

    cp.work_on_goal(incumbent, options, effort)


class _Run:
    """One run's searchers, and what their shares depend on."""

    def __init__(self, incumbent: Incumbent, options: Options) -> None:
        self.incumbent = incumbent
        self.options = options
        self.problem = incumbent.problem

    def searchers(self) -> list[Searcher]:
        searchers = search.searchers(self.incumbent, self.options)
        return [_WholeLine(self), _Windows(self), _Genetic(self), *searchers]

    @property
    def is_large(self) -> bool:
        return len(self.problem.tasks) > TUNING.large_line

    def beams_can_find(self, goal: Goal) -> bool:
        earlier = goal.settled_values(self.problem)
        if self.problem.two_sided:
            return self._sided_beams_can_find({*earlier, goal.objective})
        if not goal.objective.is_about_capacity:
            return self._cost_beams_can_find(goal)
        return (
            self._beams_know_the_rules
            and not (
                self.problem.largest_crew > 1 and Objective.STATIONS in (*earlier, goal.objective)
            )
            and not any(value for name, value in earlier.items() if not name.is_about_capacity)
        )

    def _cost_beams_can_find(self, goal: Goal) -> bool:
        """They leave every rule but those between pairs of tasks to the verifier."""
        problem = self.problem
        return (
            station_costs.SUPPORT.covers(problem)
            and station_costs.suits(problem, goal)
            and self._beams_know_the_rules
            and not (problem.optional_tasks or problem.all(kinds.TimeRule))
            and logic.At not in problem.test_kinds
            and not problem.all(kinds.Preference)
        )

    def _sided_beams_can_find(self, objectives: set[Objective]) -> bool:
        """They keep every rule, but steer only by time."""
        problem = self.problem
        idle = {Objective.PREFERENCES} if not problem.all(kinds.Preference) else set()
        is_plain = not any(isinstance(rule, kinds.LineLimit) for rule in problem.constraints)
        return is_plain and all(objective.is_about_capacity for objective in objectives - idle)

    @cached_property
    def has_only_arcs(self) -> bool:
        problem = self.problem
        plain = (kinds.Precedence, kinds.CycleLimit, kinds.StationLimit, kinds.OperatorLimit)
        conditions = (rule.condition for rule in problem.all(kinds.Precedence))
        return all(
            isinstance(rule, (*plain, kinds.Layout)) for rule in problem.constraints
        ) and all(
            isinstance(part, logic.Finished) for c in conditions for part in logic.conjuncts(c)
        )

    @cached_property
    def _beams_know_the_rules(self) -> bool:
        problem = self.problem
        tests = [rule.test for rule in problem.all(kinds.Placement)]
        tests += [test for preference in problem.all(kinds.Preference) for test in preference.tests]
        atoms = (atom for test in tests for atom in logic.atoms(test))
        counts_stations = problem.all(kinds.StationLimit) or any(
            isinstance(a, logic.At) for a in atoms
        )
        return (
            beam.SUPPORT.covers(problem)
            and not any(isinstance(rule, kinds.LineLimit) for rule in problem.constraints)
            and (problem.largest_crew == 1 or not counts_stations)
            and all(logic.is_monotone(rule.condition) for rule in problem.all(kinds.Precedence))
            and all(search.beams_know(part) for test in tests for part in logic.conjuncts(test))
        )


@dataclass(eq=False)
class _WholeLine:
    """CP-SAT on the whole line."""

    _run: _Run
    name = "cp"
    support = cpmodel.SUPPORT

    def share(self, goal: Goal) -> float:
        run = self._run
        if goal.value is None:
            shares = TUNING.cp_share_without_balance
        elif not run.beams_can_find(goal):
            shares = TUNING.cp_share_without_beams
        elif run.has_only_arcs:
            shares = TUNING.cp_share_with_only_arcs
        else:
            shares = TUNING.cp_share_beside_beams
        return shares[run.is_large]

    def slices(self, goal: Goal) -> Iterator[float]:
        """CP-SAT cannot pause, so each slice starts afresh, with more effort than the last."""
        run, effort = self._run, TUNING.cp_first_effort
        options = replace(run.options, workers=max(1, run.options.workers // 3))
        while True:
            yield TUNING.seconds_an_effort * effort
            has_own_thread = (
                run.options.workers > 1 and self.share(goal) > TUNING.cp_share_for_own_thread
            )
            _run_cp(run.incumbent, options, None if has_own_thread else effort)
            effort *= 2


@dataclass(eq=False)
class _Windows:
    """CP-SAT on a few neighbouring stations at a time."""

    _run: _Run
    name = "windows"
    support = cpmodel.WINDOW_SUPPORT

    def share(self, goal: Goal) -> float:
        return 0 if goal.value is None or self._run.beams_can_find(goal) else TUNING.window_share

    def slices(self, goal: Goal) -> Iterator[float]:
        options = replace(self._run.options, workers=1)
        for round_number in count():
            yield TUNING.seconds_an_effort * TUNING.window_effort
            from cpmodel.neighbourhood import improve_window

            improve_window(
                self._run.incumbent, options, TUNING.window_effort, round_number, self.name
            )


@dataclass(eq=False)
class _Genetic:
    """One island of the memetic algorithm."""

    _run: _Run
    name = "ga"
    support = ga.SUPPORT

    def share(self, goal: Goal) -> float:
        return 0 if goal.value is not None and self._run.beams_can_find(goal) else TUNING.ga_share

    def warm_ups(self, goal: Goal) -> list[WarmUp]:
        from ga.decoding import warm_up_decoding
        from stationsearch.local_search.search import warm_up_annealing

        return [warm_up_annealing, warm_up_decoding]

    def slices(self, goal: Goal) -> Iterator[float]:
        yield TUNING.ga_delay_seconds
        from ga.memetic import Evolution

        evolution = Evolution(self._run.incumbent, self._run.options)
        while not evolution.is_finished:
            evolution.advance(TUNING.ga_slice_seconds)
            yield TUNING.ga_slice_seconds
