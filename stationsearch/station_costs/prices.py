"""Prices of tasks, stations and operators, and the bound that they give."""

from typing import NamedTuple

from stationsearch.jit.kernel import Floats
from stationsearch.station_costs.tables import StationCosts


class LineSize(NamedTuple):
    """The most stations and operators that a balance may have."""

    stations: int
    operators: int


class TaskPrices(NamedTuple):
    """What each task earns, and what a station and an operator are charged on top of their cost.

    A station's reduced cost is its cost and charges, less what its tasks earn. The prices are
    *valid* if no station has a negative one.
    """

    tasks: Floats
    station: float
    operator: float

    def bound(self, size: LineSize) -> float:
        """Where the prices are valid, no balance of this size costs less."""
        charges = self.station * size.stations + self.operator * size.operators
        return float(self.tasks.sum() - charges)

    def added_to(self, costs: StationCosts) -> StationCosts:
        station, operator = costs.station + self.station, costs.operator + self.operator
        return StationCosts(*map(float, costs._replace(station=station, operator=operator)))

    def mixed_with(self, other: "TaskPrices", weight: float) -> "TaskPrices":
        """The point between the two at which the other has this weight."""
        return TaskPrices(
            self.tasks + weight * (other.tasks - self.tasks),
            self.station + weight * (other.station - self.station),
            self.operator + weight * (other.operator - self.operator),
        )
