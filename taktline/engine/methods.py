"""The table of methods. See `stationsearch.run.method` for what each module provides."""

from importlib import import_module
from typing import Protocol, cast

from rulelang.findings import Finding, did_you_mean, refusal
from rulelang.problem import Problem
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options

METHODS = {
    "auto": "taktline.engine.auto",
    "cp": "cpmodel.cp",
    "mip": "cpmodel.mip",
    "search": "stationsearch.search",
    "ga": "ga.memetic",
    "ga-classic": "ga.classic",
    "ga-flexible": "ga.flexible",
    "rpw": "stationsearch.published.rpw",
    "largest": "stationsearch.published.largest",
    "next-fit": "stationsearch.published.next_fit",
    "network": "stationsearch.published.network",
}


class Method(Protocol):
    """The module of a method."""

    def refusals(self, problem: Problem) -> list[Finding]: ...

    def run(self, incumbent: Incumbent, options: Options) -> None: ...


def method_named(name: str) -> Method:
    if name not in METHODS:
        hint = f"{did_you_mean(str(name), METHODS)}The methods are {', '.join(METHODS)}."
        raise refusal("bad-value", f"There is no method `{name}`.", hint)
    return cast(Method, import_module(METHODS[name]))
