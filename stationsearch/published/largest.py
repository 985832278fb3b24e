"""Method `largest`: the longest available task first.

With `confidence` this is the probabilistic technique (El-Sayed and Boucher) of Eryuruk et al.
"""

from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.greedy import SUPPORT
from stationsearch.greedy.priority_rule import offer_by_priority
from stationsearch.greedy.weights import task_times
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, unsupported


def refusals(problem: Problem) -> list[Finding]:
    return unsupported("largest", SUPPORT, problem)


def run(incumbent: Incumbent, options: Options) -> None:
    offer_by_priority(incumbent, "largest", task_times)
