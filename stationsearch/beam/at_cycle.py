"""A line at one cycle, with the bounds that follow from it."""

from math import floor

import numpy as np

from rulelang.figures import Value
from stationsearch.beam.directed import DirectedInstance
from stationsearch.beam.followers import followers_of, tail_stations, tails
from stationsearch.beam.weights import weightings
from stationsearch.context import Prices
from stationsearch.jit.kernel import Floats

# A limit with 5% more to spare than the tightest one counts 1/e as much.
_SLACK = 0.05


class InstanceAtCycle:
    """A directed instance at one cycle, with its weightings, tails and bound."""

    def __init__(self, line: DirectedInstance, cycle: Value, prices: tuple[Prices, ...]) -> None:
        self.line, self.cycle = line, cycle
        self.followers = followers = followers_of(line)
        crews = range(line.instance.problem.largest_crew + 1)
        self.crew_capacity = np.array([floor(crew * cycle) for crew in crews], np.int64)
        self.capacity = int(max(-(-self.crew_capacity[crew] // crew) for crew in crews[1:]))
        """For each operator."""
        room = max(1, self.capacity)
        # Bin packing and tails take each station for one operator.
        chosen = [(line.times, room)] if line.has_crews else weightings(line.times, room)
        chosen += [
            price.weighting
            for price in prices
            if price.instance is line.instance and price.cycle >= cycle
            if price.backward in (None, line.backward)
        ]
        instance = line.instance
        chosen += [
            (instance.amounts[:, n], max(1, most)) for n, most in enumerate(instance.most_amounts)
        ]
        self.sizes: Floats = line.times / room
        """How much of an operator's time each task takes; under a peak, over all the models."""
        if peak_rooms := instance.problem.peak_rooms:
            peak = max(1, *(-(-peak_rooms[crew] // crew) for crew in crews[1:]))
            for times in instance.least_model_times.T:
                chosen += [(times, peak)] if line.has_crews else weightings(times, peak)[:2]
            self.sizes = _blended(np.column_stack([self.sizes, instance.least_model_times / peak]))
        self.weights = np.column_stack([weights for weights, _ in chosen])
        self.weight_capacity = np.array([capacity for _, capacity in chosen], np.int64)
        self.tail_stations = np.ones(len(line.times), np.int64)
        if not line.has_crews:
            self.tail_stations = tail_stations(followers, self.weights, self.weight_capacity)
        self.tails = tails(followers, line.times, room)
        totals = self.weights.sum(axis=0)
        self.bound = int(max((-(-totals // self.weight_capacity)).max(), self.tail_stations.max()))
        """The stations that the line needs at least."""
        tightest = int(np.argmax(totals / self.weight_capacity))
        self.shares: Floats = self.weights[:, tightest] / self.weight_capacity[tightest]
        """How much of a station each task takes, by the weighting with the highest bound."""


def _blended(sizes: Floats) -> Floats:
    """The tasks' sizes under several limits as one, in which the tightest limits count most."""
    totals = sizes.sum(axis=0)
    prices = np.exp((totals / (totals.max() or 1) - 1) / _SLACK)
    blended: Floats = sizes @ (prices / prices.sum())
    return blended
