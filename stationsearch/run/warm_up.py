"""How a searcher declares its kernels, so that they can be compiled ahead of its first call."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from pkgutil import resolve_name
from typing import Any

from rulelang.resolve import resolve
from rulelang.text.parser import parse_document
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent


@dataclass(frozen=True, eq=False)
class WarmUp:
    """Kernels that are needed together, and a function that calls each on a tiny input."""

    kernels: tuple[Any, ...]
    run: Callable[[], object]

    @property
    def is_compiled(self) -> bool:
        """Whether calling the kernels is likely to need no compiling."""
        return all(getattr(kernel, "is_cached", True) for kernel in self.kernels)

    @property
    def can_run_elsewhere(self) -> bool:
        """Whether another interpreter can be started, and has a cache to leave the code in."""
        has_python = bool(sys.executable) and not getattr(sys, "frozen", False)
        return has_python and all(kernel.has_cache for kernel in self.kernels)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process finds it by the name of its function."""
        return resolve_name, (f"{self.run.__module__}:{self.run.__name__}",)


def compiles(*kernels: Any) -> Callable[[Callable[[], object]], WarmUp]:
    """Makes a `WarmUp` of a module's function, which calls these kernels as the search does."""
    return lambda function: WarmUp(kernels, function)


def tiny_run(more_rules: str = "") -> Incumbent:
    """A run for a warm-up to work on: two tasks, no balance yet, and no time limit."""
    text = f"cycle 10\ntask A 6\ntask B 3\nA -> B\n{more_rules}"
    return Incumbent(resolve(parse_document(text, "warm-up")), Clock(inf))
