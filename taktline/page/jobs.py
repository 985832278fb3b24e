"""A command that runs in a thread of its own, beside the page."""

from collections.abc import Callable
from contextvars import copy_context
from threading import Event, Thread
from typing import Any

from rulelang.findings import InputError
from taktline.engine.internal_faults import crash
from taktline.engine.interruption import STOP, hear_stop


class Job:
    """One run. `on_end` gets its answer, an `InputError`, or none if it was stopped before any."""

    def __init__(self, title: str, run: Callable[["Job"], object], on_end: Callable[[Any], None]):
        self.title = title
        self.progress: Any = None
        self.stop = Event()
        # The copy carries the source of files into the thread.
        Thread(target=copy_context().run, args=(self._run, run, on_end), daemon=True).start()

    def report(self, progress: object) -> None:
        """To be given to the command as its `progress`."""
        self.progress = progress
        hear_stop()

    def _run(self, run: Callable[["Job"], object], on_end: Callable[[Any], None]) -> None:
        STOP.set(self.stop)
        try:
            answer = run(self)
        except KeyboardInterrupt:
            answer = None
        except InputError as fault:
            answer = fault
        except Exception as fault:
            answer = InputError([crash(fault)])
        on_end(answer)
