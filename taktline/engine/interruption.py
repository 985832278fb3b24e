"""Ctrl-C for work that asks questions until a deadline."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

from rulelang.checks.deadline import Deadline

Returned = TypeVar("Returned")

_POLL_SECONDS = 0.05

STOP: ContextVar[Event | None] = ContextVar("stop", default=None)
"""For a thread that no keyboard reaches: an event that counts as Ctrl-C."""


def hear_stop() -> None:
    if (stop := STOP.get()) and stop.is_set():
        raise KeyboardInterrupt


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
                    hear_stop()
                    if meanwhile:
                        meanwhile()
        finally:
            deadline.halt.set()
        return answer.result()
