"""The arrays that the kernels of this package read."""

from typing import NamedTuple

from stationsearch.jit.kernel import Bits, Flags, Floats, Ints


class StationRules(NamedTuple):
    """Which tasks may form a station. The tasks are numbered by machine type."""

    times: Ints
    variances: Floats
    z: float
    rooms: Floats
    """The most need of a station, for each crew from 0."""
    crew_needed: Ints
    """Under `when needed`, each task's operators; otherwise 0."""
    machines: Ints
    most_machines: int
    amounts: Ints
    most_amounts: Ints
    """A row for each crew."""
    spans: Ints
    """For each pair, the least load of a station that holds both."""
    earlier: Bits
    later: Bits
    partners: Bits
    """For each task, those that must be before it, after it, and with it."""


class StationCosts(NamedTuple):
    """What a station costs: itself, each operator, each machine type, and idle time squared."""

    station: float
    operator: float
    machine: float
    idle: float


class Cheapest(NamedTuple):
    """The stations that one search found: a row of bits and a reduced cost for each."""

    tasks: Bits
    reduced_cost: Floats
    heap: Ints


class Scratch(NamedTuple):
    """The working arrays of one search. Those from `picked` on have a row for each depth."""

    candidates: Ints
    is_excluded: Flags
    gains: Floats
    pending: Ints
    picked: Ints
    sums: Floats
    sets: Bits
    outcome: Floats
