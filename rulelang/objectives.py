"""What can be minimised, and the one table of what each objective measures."""

from enum import StrEnum
from typing import NamedTuple


class _Measure(NamedTuple):
    """What a value stands for. With nothing set, it is a plain number of things."""

    time_power: int = 0
    is_weight: bool = False
    is_line_size: bool = False


class Objective(StrEnum):
    """An objective, by the word that names it. `Figures.value` defines each."""

    STATIONS = "stations"
    OPERATORS = "operators"
    CYCLE = "cycle"
    PREFERENCES = "preferences"
    SMOOTHNESS = "smoothness"
    MACHINES = "machines"
    MOVES = "moves"

    @property
    def time_power(self) -> int:
        """1 where engines hold the value in ticks, 2 for squared ticks, and 0 for no time."""
        return _MEASURES[self].time_power

    @property
    def is_weight(self) -> bool:
        """Whether the value is in steps of the preferences' weights."""
        return _MEASURES[self].is_weight

    @property
    def is_line_size(self) -> bool:
        """Whether it counts stations or operators."""
        return _MEASURES[self].is_line_size

    @property
    def is_about_capacity(self) -> bool:
        """Whether lowering it is fitting the work into a smaller line or a shorter cycle."""
        return self.is_line_size or self is Objective.CYCLE


_MEASURES = {
    Objective.STATIONS: _Measure(is_line_size=True),
    Objective.OPERATORS: _Measure(is_line_size=True),
    Objective.CYCLE: _Measure(time_power=1),
    Objective.PREFERENCES: _Measure(is_weight=True),
    Objective.SMOOTHNESS: _Measure(time_power=2),
    Objective.MACHINES: _Measure(),
    Objective.MOVES: _Measure(),
}
