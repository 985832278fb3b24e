"""Runs a method without `solve`, whose explanation of an infeasible problem takes most time."""

from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options
from taktline.engine.methods import method_named
from taktline.engine.result import Result


def run_directly(problem, method):
    engine, incumbent = method_named(method), Incumbent(problem, Clock(600))
    assert not engine.refusals(problem)
    engine.run(incumbent, Options())
    return Result.of(incumbent, method, [])
