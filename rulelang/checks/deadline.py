"""The moment at which a check stops asking questions."""

from time import monotonic


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = monotonic() + seconds

    @property
    def remaining(self) -> float:
        return max(0.0, self._end - monotonic())

    @property
    def has_passed(self) -> bool:
        return monotonic() >= self._end

    def share(self, part: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time for other questions."""
        return Deadline(self.remaining * part)
