"""Taktline balances assembly lines from rules. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rulelang.findings import Finding, InputError
    from rulelang.problem import Problem
    from taktline.loading import load, parse
    from taktline.result import Result
    from taktline.solving import solve

__all__ = ["Finding", "InputError", "Problem", "Result", "load", "parse", "solve"]

# Each is imported on first use, so that the command line starts at once.
_HOMES = {
    "Finding": "rulelang.findings",
    "InputError": "rulelang.findings",
    "Problem": "rulelang.problem",
    "Progress": "taktline.solving",
    "Result": "taktline.result",
    "PenaltyEvaluator": "taktline.evaluating",
    "check": "taktline.checking",
    "compare": "taktline.comparing",
    "convert": "taktline.converting",
    "diff": "taktline.diffing",
    "fmt": "taktline.formatting",
    "from_table": "taktline.loading",
    "load": "taktline.loading",
    "parse": "taktline.loading",
    "save": "taktline.reports",
    "solve": "taktline.solving",
    "solve_many": "taktline.season",
    "sweep": "taktline.sweeping",
    "template": "taktline.templating",
    "verify": "taktline.verifying",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("taktline")
    if name not in _HOMES:
        raise AttributeError(f"module 'taktline' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
