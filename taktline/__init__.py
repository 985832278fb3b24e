"""Taktline balances assembly lines from rules. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rulelang.findings import Finding as Finding
    from rulelang.findings import InputError as InputError
    from rulelang.problem import Problem as Problem
    from taktline.commands.allocate.allocating import allocate as allocate
    from taktline.commands.check.checking import check as check
    from taktline.commands.compare.comparing import compare as compare
    from taktline.commands.convert.converting import convert as convert
    from taktline.commands.diff.diffing import diff as diff
    from taktline.commands.fmt.formatting import fmt as fmt
    from taktline.commands.merge.merging import merge as merge
    from taktline.commands.price.pricing import price as price
    from taktline.commands.solve.many.solving import solve_many as solve_many
    from taktline.commands.sweep.sweeping import sweep as sweep
    from taktline.commands.template.templating import template as template
    from taktline.commands.verify.verifying import verify as verify
    from taktline.engine.evaluating import PenaltyEvaluator as PenaltyEvaluator
    from taktline.engine.result import Result as Result
    from taktline.engine.solving import Progress as Progress
    from taktline.engine.solving import solve as solve
    from taktline.io.loading import from_table as from_table
    from taktline.io.loading import load as load
    from taktline.io.loading import parse as parse
    from taktline.saving import save as save

# Each is imported on first use, so that the command line starts at once.
_HOMES = {
    "Finding": "rulelang.findings",
    "InputError": "rulelang.findings",
    "Problem": "rulelang.problem",
    "Progress": "taktline.engine.solving",
    "Result": "taktline.engine.result",
    "PenaltyEvaluator": "taktline.engine.evaluating",
    "allocate": "taktline.commands.allocate.allocating",
    "check": "taktline.commands.check.checking",
    "compare": "taktline.commands.compare.comparing",
    "convert": "taktline.commands.convert.converting",
    "diff": "taktline.commands.diff.diffing",
    "fmt": "taktline.commands.fmt.formatting",
    "from_table": "taktline.io.loading",
    "load": "taktline.io.loading",
    "merge": "taktline.commands.merge.merging",
    "parse": "taktline.io.loading",
    "price": "taktline.commands.price.pricing",
    "save": "taktline.saving",
    "solve": "taktline.engine.solving",
    "solve_many": "taktline.commands.solve.many.solving",
    "sweep": "taktline.commands.sweep.sweeping",
    "template": "taktline.commands.template.templating",
    "verify": "taktline.commands.verify.verifying",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("taktline")
    if name not in _HOMES:
        raise AttributeError(f"module 'taktline' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
