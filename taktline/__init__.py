"""Taktline balances assembly lines from rules. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rulelang.findings import Finding, InputError
    from rulelang.problem import Problem
    from taktline.checking import check
    from taktline.comparing import compare
    from taktline.converting import convert
    from taktline.diffing import diff
    from taktline.evaluating import PenaltyEvaluator
    from taktline.formatting import fmt
    from taktline.loading import from_table, load, parse
    from taktline.reports import save
    from taktline.result import Result
    from taktline.season import solve_many
    from taktline.solving import Progress, solve
    from taktline.sweeping import sweep
    from taktline.templating import template
    from taktline.verifying import verify

__all__ = [
    "Finding",
    "InputError",
    "PenaltyEvaluator",
    "Problem",
    "Progress",
    "Result",
    "check",
    "compare",
    "convert",
    "diff",
    "fmt",
    "from_table",
    "load",
    "parse",
    "save",
    "solve",
    "solve_many",
    "sweep",
    "template",
    "verify",
]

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
