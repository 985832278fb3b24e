"""The ways of putting a whole line to CP-SAT, and how they share an amount of effort.

No one form wins. Cumulative constraints find balances soonest, booleans prove the most, and
the linear relaxation is slow but now and then gives a bound that neither reaches.
"""

from collections.abc import Iterator
from itertools import count
from math import inf
from typing import NamedTuple
from zlib import crc32

from cpmodel.sat import SatSolver, Search
from cpmodel.style import Style
from cpmodel.target import Target
from rulelang.problem import Problem
from stationsearch.run.method import Options

# Efforts are in CP-SAT's deterministic time, so that one worker always takes the same course.
FIRST_EFFORT = 0.2
# In pairs of a task and a station.
_SMALL_MODEL = 600
_LARGE_MODEL = 40_000
# Less would not get through the first relaxation.
_LEAST_EFFORT_TO_RELAX = 0.8


class Tactic(NamedTuple):
    """One form and search, with its share of the effort."""

    style: Style
    search: Search
    share: float


def growing_efforts() -> Iterator[float]:
    return (FIRST_EFFORT * 3**number for number in count())


def solvers(
    problem: Problem, target: Target, options: Options, effort: float
) -> Iterator[SatSolver]:
    """What to try in turn."""
    pairs = len(problem.tasks) * target.horizon(problem)
    chosen = tactics(pairs, effort, has_balance=bool(target.most))
    # A longer try should not begin by repeating the shorter one.
    seed = crc32(f"{options.seed} {effort:.3f}".encode()) >> 1
    for style, search, share in chosen:
        portion = effort * share / sum(tactic.share for tactic in chosen)
        yield SatSolver(options.workers, seed, portion, style, search)


def tactics(pairs: int, effort: float, has_balance: bool) -> list[Tactic]:
    cumulative, booleans = Style(most_booleans=0), Style(most_booleans=inf)
    chosen = []
    if pairs > _SMALL_MODEL:
        if not has_balance:
            chosen.append(Tactic(cumulative, "filling", 6))
        chosen.append(Tactic(cumulative, "free", 2))
    if pairs <= _LARGE_MODEL:
        chosen.append(Tactic(booleans, "free", 3))
        if effort >= _LEAST_EFFORT_TO_RELAX:
            chosen.append(Tactic(booleans, "relaxed", 1.5))
    return chosen
