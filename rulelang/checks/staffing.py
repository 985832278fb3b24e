"""The fewest operators with which each station of a line is valid."""

from collections.abc import Iterable
from fractions import Fraction
from math import ceil

from rulelang.balance import Balance, Station
from rulelang.constraints import Crew
from rulelang.figures import Figures
from rulelang.problem import Problem


def staffed(problem: Problem, stations: Iterable[Iterable[int]]) -> Balance:
    """A station that no crew can manage gets the largest."""
    balance = Balance.of(stations)
    crew, cycle = problem.one(Crew), problem.cycle_limit
    if crew is None or cycle is None:
        return balance
    figures = Figures(problem, balance)

    def operators(index: int, tasks: tuple[int, ...]) -> int:
        if crew.when_needed:
            return problem.crew_needed(max((figures.times[task] for task in tasks), default=0))
        return max(1, min(crew.most, ceil(Fraction(figures.needs[index]) / cycle)))

    return Balance(
        tuple(Station(s.tasks, operators(i, s.tasks)) for i, s in enumerate(balance.stations))
    )
