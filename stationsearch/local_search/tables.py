"""The arrays that the kernels work on: the rules of a problem, and one balance laid out."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from stationsearch.jit.kernel import Flags, Floats, Ints, Record, Records, inlined, record_type

# A pair of fields `x` and `x_end` is a range of another table.
TASK = record_type(
    "time machine today is_optional arcs arcs_end conditions conditions_end takes takes_end "
    "followers followers_end watchers watchers_end",
    "variance",
)
"""`arcs` are those into the task; `conditions` and `takes` are its checks. `followers` (tasks)
and `watchers` (the checks that name it) are in `links`. The variance is in whole steps."""

ARC = record_type("before after rule is_needed")
"""If both are performed, one comes first. Where it `is_needed`, the first must be performed."""

CONDITION, TAKES, PLACEMENT, PREFERENCE, CHOICE = range(5)
CHECK = record_type("kind task rule value nodes nodes_end named named_end")
"""A rule that is more than arcs. `value` is a time or a weight; `named` are tasks, in `links`."""

SUPPORTS, FINISHED, BEFORE, RIGHT_AFTER, AT_LAST, AT, WITHIN, ALONE = range(8)
NOT, ALL_OF, ANY_OF, ONE_OF, APPLIES, ROUTE = range(8, 14)
NODE = record_type("kind task other low high")
"""One step of a formula in postfix order; a connective joins the last `low` values. `SUPPORTS`
is `FINISHED` among only `and` and `or`. A route's tasks are `links[low:high]`. A test about other
tasks has its row of `about_others` as `low`."""

ABOUT_OTHERS = record_type("node check")
"""A test about tasks that it does not name. The workspace counts those that are in its way."""

SETTINGS = record_type(
    "has_cycle has_mix has_takes largest_crew when_needed most_stations most_operators "
    "most_moves counts_moves is_u_line "
    "cycle_rule peak_rule crew_rule station_rule operator_rule move_rule missing_rule "
    "repeated_rule",
    "z variance_steps tick",
)
"""`has_mix`: a station is judged by more than its load. A `rule` indexes the amounts."""

CONTENT_LIMIT = record_type("most rule counts_labels most_in_line")
"""A `SumLimit`, a `LabelLimit` or an `OwnLimit`. The last limits the sum over the line, in which
each station counts once for each operator."""

UNLIMITED = 2**60


class RuleTables(NamedTuple):
    """The rules of a problem as arrays of the records above."""

    settings: Record
    tasks: Records
    arcs: Records
    checks: Records
    nodes: Records
    links: Ints
    about_others: Records
    content_limits: Records
    shares: Ints
    """For each task and content limit, its amount or its label. Under a peak, a column follows
    with the times of each model."""
    peak_rooms: Ints
    """For each crew, the most load of one model. Empty without a peak."""
    limit: Floats
    """For each crew, the largest double that is within the cycle limit."""
    room: Floats
    """The same for the cycle that a search aims at."""


SKIPPED = 2**62
POSITION = record_type("rank station time is_changed next previous")
"""Where a task is. Ranks rise along the order of work, and stations count from 1. A time that
`is_changed` by a `takes` rule holds for all models."""

TALLY = record_type(
    "size load longest machines stamp crew head",
    "variance overload excess squares weight",
)
"""What a station holds. From `head` on, the fields belong to the local search."""


class Workspace(NamedTuple):
    """One balance being worked on. Each thread needs its own."""

    positions: Records
    tallies: Records
    sums: Ints
    """Each tally's sum, or count of labels, for each column of the shares."""
    stamps: Ints
    """For each machine type and label, the stamp of its last tally; then the latest stamp."""
    in_the_way: Ints
    """For each test about other tasks, how many of them make it false."""
    staying: Ints
    """Two rows over today's stations, for pairing them with new ones."""
    stack: Ints
    work: Ints
    """Counts elementary steps, so that searches can be scheduled without a clock."""
    halt: Flags


def new_workspace(rules: RuleTables, stations: int = 0, halt: bytearray | None = None) -> Workspace:
    tallies = max(stations, len(rules.tasks)) + 2
    longest_formula = (rules.checks["nodes_end"] - rules.checks["nodes"]).max(initial=0)
    labels = rules.shares[:, np.flatnonzero(rules.content_limits["counts_labels"])]
    return Workspace(
        positions=np.zeros(len(rules.tasks), POSITION),
        tallies=np.zeros(tallies, TALLY),
        sums=np.zeros((tallies, rules.shares.shape[1]), np.int64),
        stamps=np.zeros(max(rules.tasks["machine"].max(), labels.max(initial=0)) + 2, np.int64),
        in_the_way=np.zeros(len(rules.about_others), np.int64),
        staying=np.zeros((2, rules.tasks["today"].max() + 1), np.int64),
        stack=np.zeros(longest_formula + 1, np.int64),
        work=np.zeros(1, np.int64),
        halt=np.frombuffer(halt or bytearray(1), np.uint8),
    )


@inlined
def is_performed(position: Record) -> bool:
    return bool(position.rank != SKIPPED)


@inlined
def need_of(settings: Record, load: int, variance: float) -> float:
    if variance > 0:
        return float(load + settings.z * sqrt(variance / settings.variance_steps))
    return float(load)
