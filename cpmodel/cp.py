"""Method `cp`: CP-SAT on the whole language, one objective after the other."""

from contextlib import suppress
from math import inf

from cpmodel.builder import TooLargeError
from cpmodel.pursuit import pursue_goal
from cpmodel.sat import SatSolver
from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.engine import Options
from stationsearch.first_balance import offer_first_balance
from stationsearch.incumbent import Incumbent


def refusals(problem: Problem) -> list[Finding]:
    return []


def run(incumbent: Incumbent, options: Options) -> None:
    if incumbent.best is None:
        offer_first_balance(incumbent, "cp")
    with suppress(TooLargeError):
        while not incumbent.is_over:
            pursue_goal(incumbent, SatSolver(options.workers, options.seed), "cp")


def work_on_goal(
    incumbent: Incumbent, options: Options, effort: float | None, method: str = "cp"
) -> None:
    """Work on the current goal for `effort` in CP-SAT's deterministic time, or with no limit.

    It returns early when the goal is proved or changes, when another engine improves on it, and
    after the first balance of a run. It does nothing where the model would be too large.
    """
    solver = SatSolver(options.workers, options.seed, inf if effort is None else effort)
    with suppress(TooLargeError):
        pursue_goal(incumbent, solver, method)
