"""What every method is given, and how it refuses a rule that it cannot honour.

A method is a module with two functions. `refusals(problem)` returns a finding for each rule that
it cannot honour. `run(incumbent, options)` offers balances and bounds until `incumbent.is_over`,
or until it has nothing more to try.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from rulelang.findings import Finding, Source
from rulelang.problem import Problem
from rulelang.support import Support, refused

_USE_AUTO = "Use `--method auto`, which honours every rule."


@dataclass(frozen=True, slots=True)
class Options:
    """The settings of a run. A parameter left at none takes the method's own default."""

    workers: int = 1
    seed: int = 0
    population: int | None = None
    generations: int | None = None
    crossover_rate: float | None = None
    mutation_rate: float | None = None
    tournament: int | None = None
    elites: int | None = None
    state_limit: int | None = None


def unsupported(method: str, support: Support, problem: Problem) -> list[Finding]:
    """A method's refusals of the kinds of rule and the objectives that it does not declare."""
    return support.refusals(problem, f"Method `{method}`", _USE_AUTO)


def cannot_honour(method: str, sources: Iterable[Source], reason: str) -> list[Finding]:
    """A method's refusal of rules whose kind it supports, but not in this form."""
    return refused(f"Method `{method}`", sources, reason, _USE_AUTO)
