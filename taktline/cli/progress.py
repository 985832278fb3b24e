"""One line on standard error that shows how a long run stands."""

from dataclasses import replace

from rich.status import Status

from rulelang.units import shown
from taktline.engine.solving import Progress
from taktline.views.terminal.screen import console, plain

_QUIET_SECONDS = 0.7


class ProgressLine:
    """A line of progress, to be given as `progress`. Off a terminal it only announces compiling."""

    def __init__(self) -> None:
        self._screen = console(stderr=True)
        self._status: Status | None = None
        self._has_announced = False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        if self._status:
            self._status.stop()

    def of_method(self, method: str, progress: Progress) -> None:
        self(replace(progress, objective=f"{method}, {progress.objective}"))

    def __call__(self, progress: Progress) -> None:
        if progress.compiling and not self._has_announced:
            self._has_announced = True
            notice = (
                "Compiling the search: some seconds, off the clock, once for each kind of line."
            )
            self._screen.print(notice, soft_wrap=True)
        if self._screen.is_terminal and (progress.compiling or progress.seconds > _QUIET_SECONDS):
            best = "no balance yet" if progress.value is None else f"best {shown(progress.value)}"
            standing = f"{progress.objective}: {best}, bound {shown(progress.bound)}"
            if progress.last_improvement is not None:
                standing += f", last improved at {progress.last_improvement:.1f} s"
            line = plain(f"{progress.seconds:.0f} s  {standing}  (Ctrl-C keeps the best so far)")
            if self._status is None:
                self._status = self._screen.status(line)
                self._status.start()
            self._status.update(line)
