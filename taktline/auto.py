"""Method `auto`: the searches and CP-SAT side by side, sharing the best balance and bound."""

from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.engine import Options
from stationsearch.first_balance import offer_first_balance
from stationsearch.incumbent import Incumbent


def refusals(problem: Problem) -> list[Finding]:
    return []


def run(incumbent: Incumbent, options: Options) -> None:
    from cpmodel import cp

    offer_first_balance(incumbent, "search")
    cp.run(incumbent, options)
