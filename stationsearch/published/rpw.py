"""Method `rpw`: ranked positional weight (Helgeson and Birnie), as Eryuruk et al. apply it."""

from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.greedy import SUPPORT
from stationsearch.greedy.priority_rule import offer_by_priority
from stationsearch.greedy.weights import positional_weights
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, unsupported


def refusals(problem: Problem) -> list[Finding]:
    return unsupported("rpw", SUPPORT, problem)


def run(incumbent: Incumbent, options: Options) -> None:
    offer_by_priority(incumbent, "rpw", positional_weights)
