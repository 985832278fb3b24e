"""Method `cp`: CP-SAT on the whole language, one objective after the other."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice

from cpmodel import SUPPORT, WINDOW_SUPPORT
from cpmodel.builder import TooLargeError
from cpmodel.neighbourhood import improve_window
from cpmodel.optimise import goal_target, optimise
from cpmodel.tactics import FIRST_EFFORT, growing_efforts, solvers
from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, unsupported

_WINDOW_EFFORT = 0.02
# On a line this short, a window would be all of it.
_TOO_SHORT_FOR_WINDOWS = 20
# Windows get as much effort as the whole line does, for every so many tasks.
_TASKS_FOR_AN_EQUAL_SHARE = 100
_WAIT_SECONDS = 0.02


def refusals(problem: Problem) -> list[Finding]:
    return unsupported("cp", SUPPORT, problem)


def run(incumbent: Incumbent, options: Options) -> None:
    if incumbent.best is None:
        offer_first_balance(incumbent, "cp")
    problem = incumbent.problem
    if len(problem.tasks) <= _TOO_SHORT_FOR_WINDOWS or not WINDOW_SUPPORT.covers(problem):
        _solve_whole_line(incumbent, options)
    elif options.workers == 1:
        _take_turns(incumbent, options)
    else:
        _work_side_by_side(incumbent, options)


def work_on_goal(
    incumbent: Incumbent, options: Options, effort: float | None, method: str = "cp"
) -> None:
    """Work on the current goal for `effort` in CP-SAT's deterministic time, or with no limit.

    It returns early when the goal is proved or changes, when another engine improves on it, and
    after the first balance of a run. It does nothing where the model would be too large.
    """
    with suppress(TooLargeError):
        _work_on_goal(incumbent, options, effort, method)


def _work_on_goal(
    incumbent: Incumbent, options: Options, effort: float | None, method: str = "cp"
) -> bool:
    """Returns whether it used up the effort."""
    problem = incumbent.problem
    for portion in growing_efforts() if effort is None else [effort]:
        goals = incumbent.goals()[: len(incumbent.goal().settled) + 1]
        for solver in solvers(problem, goal_target(problem, goals), options, portion):
            if not optimise(incumbent, solver, method):
                return False
    return True


def _solve_whole_line(incumbent: Incumbent, options: Options) -> None:
    """Until the run is over, or the model turns out too large."""
    with suppress(TooLargeError):
        while not incumbent.is_over:
            _work_on_goal(incumbent, options, None)


def _take_turns(incumbent: Incumbent, options: Options) -> None:
    rounds, effort = count(), FIRST_EFFORT
    share = max(1, len(incumbent.problem.tasks) / _TASKS_FOR_AN_EQUAL_SHARE)
    while not incumbent.is_over:
        try:
            if not _work_on_goal(incumbent, options, effort):
                effort = FIRST_EFFORT
                continue
        except TooLargeError:
            if incumbent.best is None:
                return
        for number in islice(rounds, round(share * effort / _WINDOW_EFFORT)):
            if incumbent.is_over or incumbent.best is None:
                break
            improve_window(incumbent, options, _WINDOW_EFFORT, number)
        effort *= 2


def _work_side_by_side(incumbent: Incumbent, options: Options) -> None:
    with ThreadPoolExecutor(1, "taktline-cp") as pool:
        others = replace(options, workers=options.workers - 1)
        whole = pool.submit(_solve_whole_line, incumbent, others)
        try:
            for number in count():
                is_stuck = whole.done() and (whole.exception() or incumbent.best is None)
                if is_stuck or incumbent.wait(0 if incumbent.best else _WAIT_SECONDS):
                    break
                improve_window(incumbent, options, _WINDOW_EFFORT, number)
        finally:
            incumbent.stop()
        whole.result()
