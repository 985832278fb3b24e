"""How a searcher declares its kernels, so that they can be compiled ahead of its first call."""

import gc
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from math import inf
from subprocess import DEVNULL, TimeoutExpired
from threading import Thread
from typing import Any

from rulelang.resolve import resolve
from rulelang.text.parser import parse_document
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.processes import start_python

_POLL_SECONDS = 0.05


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

    def run_elsewhere(self, should_stop: Callable[[], bool]) -> None:
        """Run it in a process of its own, as Numba compiles one kernel at a time in each.

        If that fails, the kernels are compiled on their first call.
        """
        names = self.run.__module__, self.run.__name__
        try:
            process = start_python(f"from {__name__} import serve; serve{names}", DEVNULL)
        except OSError:
            return
        with process:
            while process.poll() is None and not should_stop():
                with suppress(TimeoutExpired):
                    process.wait(_POLL_SECONDS)
            process.kill()


def compiles(*kernels: Any) -> Callable[[Callable[[], object]], WarmUp]:
    """Makes a `WarmUp` of a module's function, which calls these kernels as the search does."""
    return lambda function: WarmUp(kernels, function)


def tiny_run(more_rules: str = "") -> Incumbent:
    """A run for a warm-up to work on: two tasks, no balance yet, and no time limit."""
    text = f"cycle 10\ntask A 6\ntask B 3\nA -> B\n{more_rules}"
    return Incumbent(resolve(parse_document(text, "warm-up")), Clock(inf))


def end_with_the_parent() -> None:
    """End this process once its input is closed, as it is when the parent ends in any way."""

    def wait() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(0)

    Thread(target=wait, daemon=True).start()


def serve(module: str, name: str) -> None:
    """The whole life of a process that runs one warm-up."""
    gc.disable()
    end_with_the_parent()
    getattr(import_module(module), name).run()
    os._exit(0)
