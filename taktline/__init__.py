"""Taktline balances assembly lines from rules. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rulelang.findings import Finding, InputError
    from rulelang.problem import Problem
    from taktline.commands.check.checking import check
    from taktline.commands.compare.comparing import compare
    from taktline.commands.convert.converting import convert
    from taktline.commands.diff.diffing import diff
    from taktline.commands.fmt.formatting import fmt
    from taktline.commands.solve.solve_many import solve_many
    from taktline.commands.sweep.sweeping import sweep
    from taktline.commands.template.templating import template
    from taktline.commands.verify.verifying import verify
    from taktline.engine.evaluating import PenaltyEvaluator
    from taktline.engine.result import Result
    from taktline.engine.solving import Progress, solve
    from taktline.io.loading import from_table, load, parse
    from taktline.views.reports import save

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
    "Progress": "taktline.engine.solving",
    "Result": "taktline.engine.result",
    "PenaltyEvaluator": "taktline.engine.evaluating",
    "check": "taktline.commands.check.checking",
    "compare": "taktline.commands.compare.comparing",
    "convert": "taktline.commands.convert.converting",
    "diff": "taktline.commands.diff.diffing",
    "fmt": "taktline.commands.fmt.formatting",
    "from_table": "taktline.io.loading",
    "load": "taktline.io.loading",
    "parse": "taktline.io.loading",
    "save": "taktline.views.reports",
    "solve": "taktline.engine.solving",
    "solve_many": "taktline.commands.solve.solve_many",
    "sweep": "taktline.commands.sweep.sweeping",
    "template": "taktline.commands.template.templating",
    "verify": "taktline.commands.verify.verifying",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("taktline")
    if name not in _HOMES:
        raise AttributeError(f"module 'taktline' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
