"""What many tests need."""

from pathlib import Path

from typer.testing import CliRunner

from rulelang.balance import Balance, Station
from taktline.cli.app import app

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
