"""Prices that steer a beam by what the program cannot see: the order of work."""

import numpy as np

from stationsearch.station_costs.prices import TaskPrices
from stationsearch.station_costs.section import Section


def urgent_prices(
    section: Section, prices: TaskPrices, cost: float, chance: np.random.Generator, backward: bool
) -> TaskPrices:
    """Prices that favour full stations, and tasks with a long chain of work waiting behind them.

    A beam that leaves those to the end has little to choose from there. How much each counts is
    left to chance, in proportion to the line's `cost`. Valid prices stay valid.
    """
    times, room = section.rules.times, max(1.0, section.rules.rooms[1])
    chains = times + 1.0
    position = {task: index for index, task in enumerate(section.order)}
    for earlier, later in sorted(
        section.arcs, key=lambda arc: position[arc[0]], reverse=not backward
    ):
        task, waiting = (later, earlier) if backward else (earlier, later)
        chains[task] = max(chains[task], times[task] + chains[waiting])
    scale = min(cost * room / max(1, times.sum()), np.abs(prices.tasks).mean() * 10)
    urgency, fullness, noise = chance.random(3)
    bonus = scale * 0.03 * 10**urgency * np.log(chains / chains.min())
    bonus += scale * 0.1 * noise**2 * chance.random(len(times))
    bonus += fullness * (max(0.0, prices.operator) + scale * fullness)
    return prices._replace(
        tasks=prices.tasks + bonus * times / room, operator=prices.operator + float(bonus.max())
    )
