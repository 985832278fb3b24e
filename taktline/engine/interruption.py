"""Ctrl-C for work that asks questions until a deadline."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import TypeVar

from rulelang.checks.deadline import Deadline

Returned = TypeVar("Returned")

_POLL_SECONDS = 0.05


def interruptible(
    work: Callable[[Deadline], Returned],
    seconds: float,
    meanwhile: Callable[[], None] | None = None,
) -> Returned:
    """Ctrl-C ends the time early, so that the work answers with what it has settled.

    The work has a thread of its own, since a thread inside CP-SAT does not hear the keyboard.
    This one calls `meanwhile` again and again.
    """
    deadline = Deadline(seconds)
    with ThreadPoolExecutor(1) as pool:
        try:
            answer = pool.submit(work, deadline)
            with suppress(KeyboardInterrupt):
                while wait([answer], _POLL_SECONDS).not_done:
                    if meanwhile:
                        meanwhile()
        finally:
            deadline.halt.set()
        return answer.result()
