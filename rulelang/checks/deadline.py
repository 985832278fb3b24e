"""The moment at which a check stops asking questions."""

from threading import Event
from time import monotonic


class Deadline:
    """A moment some seconds from now, which can also be brought on at once."""

    def __init__(self, seconds: float, halt: Event | None = None) -> None:
        self._end = monotonic() + seconds
        self.halt = halt or Event()
        """Setting it ends this deadline, and all that were made from it."""

    @property
    def remaining(self) -> float:
        return 0.0 if self.halt.is_set() else max(0.0, self._end - monotonic())

    @property
    def has_passed(self) -> bool:
        return not self.remaining

    def share(self, part: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time for other questions."""
        return Deadline(self.remaining * part, self.halt)

    def within(self, seconds: float) -> "Deadline":
        """This deadline, or an earlier one in so many seconds."""
        return Deadline(min(self.remaining, seconds), self.halt)
