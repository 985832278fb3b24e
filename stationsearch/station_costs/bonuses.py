"""Prices that steer a beam by what the program cannot see: the order of work."""

from collections.abc import Iterable

import numpy as np

from rulelang.balance import Station
from stationsearch.jit.kernel import Floats
from stationsearch.station_costs.prices import LineSize, TaskPrices
from stationsearch.station_costs.section import CostSection
from stationsearch.station_costs.tables import StationCosts

# Each range is drawn from evenly on a log scale, in parts of what an operator's work costs.
_URGENCY = (0.03, 0.3)
_FULLNESS = (0.02, 0.13)
_LEARNING_RATE = 0.15


class Bonuses:
    """Adds bonuses to the program's prices, with weights that are left to chance.

    Every task is placed once, so a bonus changes only how soon. Valid prices stay valid.
    """

    def __init__(
        self, costs: StationCosts, prices: TaskPrices, chance: np.random.Generator
    ) -> None:
        self.prices = prices
        self._costs, self._chance = costs, chance
        self._excess = np.zeros(len(prices.tasks))
        """What each task has cost above its price in earlier passes."""

    def draw(
        self, section: CostSection, size: LineSize, cost: float, *, backward: bool
    ) -> TaskPrices:
        """For a line of about this cost. They favour three things that are hard to get later:

        tasks with a long chain of work behind them, tasks that have cost much, and full stations.
        """
        times, room = section.rules.times, max(1.0, section.rules.rooms[1])
        operators = max(1, size.operators)
        scale = cost / operators
        urgency, fullness = np.exp(self._chance.uniform(*np.log([_URGENCY, _FULLNESS]).T))
        chains = _chains(section, backward)
        spare = max(0.0, room - times.sum() / operators)
        bonus = scale * (urgency * np.log(chains / chains.min()) + fullness * room / (spare + 0.5))
        for_excess = self._chance.random() * np.maximum(0, self._excess)
        # A station with the most that it can earn so must still not gain.
        charge = float(bonus.max() + (for_excess * room / np.maximum(1, times)).max())
        tasks = self.prices.tasks + bonus * times / room + for_excess * (times > 0)
        return self.prices._replace(tasks=tasks, operator=self.prices.operator + charge)

    def learn(self, section: CostSection, stations: Iterable[Station]) -> None:
        prices, rules = self.prices, section.rules
        for station in stations:
            tasks = [section.number[task] for task in station.tasks]
            cost = section.cost_of(tasks, station.operators, self._costs) + prices.station
            cost += prices.operator * rules.times[tasks].sum() / max(1.0, rules.rooms[1])
            excess = (cost - prices.tasks[tasks].sum()) / len(tasks)
            self._excess[tasks] += _LEARNING_RATE * (excess - self._excess[tasks])


def _chains(section: CostSection, backward: bool) -> Floats:
    """For each task, the longest chain of work that waits for it to be placed, with its own."""
    times = section.rules.times
    chains: Floats = times.astype(np.float64) + 1
    position = {task: index for index, task in enumerate(section.order)}
    for arc in sorted(section.arcs, key=lambda arc: position[arc[0]], reverse=not backward):
        task, waiting = arc[::-1] if backward else arc
        chains[task] = max(chains[task], times[task] + chains[waiting])
    return chains
