"""What many tests need."""

from pathlib import Path

from typer.testing import CliRunner

from rulelang.balance import Balance, Station
from rulelang.figures import in_user_terms
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.program import app

ROOT = Path(__file__).parent.parent


def case(name):
    """The path of an example, or of a file in `tests/cases`."""
    example = ROOT / "examples" / name
    return example if example.exists() else ROOT / "tests" / "cases" / name


def run(*arguments):
    """Run the command line in this process; the answer has `exit_code`, `stdout` and `stderr`."""
    return CliRunner().invoke(
        app, [str(argument) for argument in arguments], catch_exceptions=False
    )


def balance_of(problem, stations, crews=None):
    """A balance from lists of task names."""
    return Balance(
        tuple(
            Station(tuple(map(problem.task_named, names)), crew)
            for names, crew in zip(stations, crews or [1] * len(stations), strict=True)
        )
    )


class Stepping(Incumbent):
    """Takes the next objective at a known optimum, where a run would wait for the clock."""

    def __init__(self, problem, optimum):
        self.optimum = optimum
        super().__init__(problem, Clock(1e9))

    def reached(self):
        """How many of the first objectives are at their optimum."""
        tolerance = 0.0011 if self.problem.z else 1e-7
        hits = [
            goal.value is not None
            and in_user_terms(self.problem, goal.objective, goal.value) <= best + tolerance
            for goal, best in zip(self.goals(), self.optimum, strict=False)
        ]
        return [*hits, False].index(False)

    def goal(self):
        goals = self.goals()
        return goals[min(self.reached(), len(goals) - 1)]
