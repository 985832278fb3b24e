"""What one pass of the beam is asked, and its view of the work that is left."""

from typing import NamedTuple

from stationsearch.jit.kernel import Bits, Floats, Ints


class BeamParameters(NamedTuple):
    """What one pass asks, whether the tasks fit into `stations`, and what guides and bounds it.

    With crews, `stations` counts operators: a station of three takes up three levels of the search.
    """

    stations: int
    capacity: int
    cycle: float
    crew_capacity: Ints
    """By the number of operators, from 0."""
    crew_needed: Ints
    """For each task, under `when needed`; all 0 where crews are free."""
    times: Ints
    latest_station: Ints
    weights: Ints
    weight_capacity: Ints
    followers: Bits
    """Empty where Jackson's rule is not valid."""
    is_zoned: bool
    last_opening: int
    """From this station on, no task waits for a station number."""
    priority: Ints
    worth: Floats
    """Of having a task finished. States with the most are kept."""
    due: Ints
    urgency: Floats
    """What each task is worth on top of that once the station where it is `due` has come."""
    width: int
    steps_a_state: int


class Remainder(NamedTuple):
    """The unfinished tasks: their sum in each weighting, and their time by latest station."""

    weight: Ints
    time_due: Ints
    tasks_due: Ints
    worth: Floats
    """Of each task at this station, and last of all those finished, give or take a constant."""
