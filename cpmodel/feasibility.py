"""The question without an objective: is there a balance at all?"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from threading import Event
from typing import Literal

from cpmodel.builder import AbandonedError, TooLargeError
from cpmodel.cuts import cuts_against
from cpmodel.model import LineModel
from cpmodel.sat import SatSolver
from cpmodel.tactics import growing_efforts, solvers
from cpmodel.target import Target
from rulelang.balance import Balance
from rulelang.checks.deadline import Deadline
from rulelang.figures import Figures
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.run.method import Options

Answer = Balance | Literal["infeasible", "unknown"]


def find_balance(
    problem: Problem,
    seconds: float,
    workers: int = 1,
    halt: Event | None = None,
    *,
    least_stations: int = 1,
    restrict: Callable[[LineModel], None] = lambda _: None,
) -> Answer:
    """Any valid balance. The problem needs no cycle, no limit and no objective.

    `restrict` may add constraints to each model, which has room for `least_stations`.
    """
    search, target = _Search(seconds, halt), Target(least={Objective.STATIONS: least_stations})
    with suppress(AbandonedError, TooLargeError):
        for effort in growing_efforts():
            for solver in solvers(problem, target, Options(workers), effort):
                model = LineModel(problem, target, solver.style, None, search.should_stop)
                restrict(model)
                answer = search.answer(model, solver)
                if answer != "unknown" or search.should_stop():
                    return answer
    return "unknown"


class _Search:
    """Listens for any solution until a deadline."""

    def __init__(self, seconds: float, halt: Event | None = None) -> None:
        self._deadline = Deadline(seconds, halt)
        self._values: Sequence[int] | None = None

    def answer(self, model: LineModel, solver: SatSolver) -> Answer:
        while True:
            self._values = None
            outcome = solver.solve(model, self)
            if self._values is None:
                return "infeasible" if outcome == "infeasible" else "unknown"
            balance = model.balance(self._values)
            cuts = cuts_against(Figures(model.variables.problem, balance), Target())
            if not cuts:
                return balance
            model.exclude(cuts)

    def on_solution(self, values: Sequence[int]) -> None:
        self._values = values

    def on_bound(self, bound: int) -> None:
        """There is no objective."""

    def should_stop(self) -> bool:
        return self._deadline.has_passed
