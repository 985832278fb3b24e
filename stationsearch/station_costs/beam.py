"""A beam that fills stations one after another, and keeps the states of least reduced cost.

A state is a set of finished tasks, and its level is the operators that they have taken.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from rulelang.balance import Station
from stationsearch.beam.bits import has_bit
from stationsearch.jit.arrays import adjacency, ints
from stationsearch.jit.kernel import Bits, Floats, Ints, Records, inlined, inner, leaf, record_type
from stationsearch.station_costs.enumeration import (
    LATER,
    LEFT_OUT,
    NO_ANCHOR,
    SECONDS_A_STEP,
    STEPS,
    STEPS_A_SLICE,
    cheapest_stations,
    new_cheapest,
    new_scratch,
    sink,
)
from stationsearch.station_costs.prices import LineSize, TaskPrices
from stationsearch.station_costs.section import CostSection
from stationsearch.station_costs.tables import Cheapest, Scratch, StationCosts, StationRules

_MOST_STATES = 2_000_000
# To set a pass up, and to make room for each state.
_SECONDS_A_PASS, _SECONDS_A_STATE = 2e-3, 1e-7
_LEAST_CHILDREN = 8
_STEPS_A_CHILD = 2_000
_CURSOR = record_type("level parent operators", "limit")
"""`parent` counts the states of `level` that are done. `limit` is the reduced cost to beat, and
`operators` are those of the solution that set it."""
# The rows of `States.sets` that are in no level; the start is the one state of level 0.
_DRAFT, _SOLUTION, _FIRST = range(3)


class CostPass(NamedTuple):
    """What one pass is asked, and how hard it tries."""

    prices: Floats
    station_price: float
    operator_price: float
    size: LineSize
    order: Ints
    before_start: Ints
    before: Ints
    """The tasks in an order of work, and those directly before each."""
    steps_a_state: int


class States(NamedTuple):
    """The states. Each level has a row of `heaps`, and as many rows of the arrays before it."""

    sets: Bits
    parent: Ints
    stations: Ints
    reduced_cost: Floats
    heaps: Ints
    counts: Ints
    left_out: Floats
    """For each level, a bound on the reduced cost of the states that it had no room or time for."""
    table: Ints
    heads: Ints
    cursor: Records


@dataclass(frozen=True)
class Filled:
    """What a pass found, and what it proves if its prices were valid."""

    stations: list[Station]
    cost: float
    """Infinite where it found no stations."""
    bound: float
    """On the reduced cost of all balances that cost less than was asked."""
    least: Floats
    """For each number of operators, the same for the stations that it fills within that number."""
    was_cut: bool
    """Whether it dropped a state or a station that a wider pass might keep."""
    is_widest: bool


def fill(
    section: CostSection,
    costs: StationCosts,
    prices: TaskPrices,
    size: LineSize,
    most_cost: float,
    width: int,
    *,
    backward: bool,
) -> Generator[float, None, Filled]:
    """Look for the cheapest stations that cost less than `most_cost`; pauses with its seconds."""
    rules, tasks = section.rules, len(section)
    widest = max(1, _MOST_STATES // (size.operators + 1))
    width = min(width, widest)
    arcs = section.arcs if backward else [(later, earlier) for earlier, later in section.arcs]
    if backward:
        rules = rules._replace(earlier=rules.later, later=rules.earlier)
    order = ints(section.order[::-1] if backward else section.order)
    children = _LEAST_CHILDREN + width // 50
    asked = CostPass(
        prices.tasks, float(prices.station), float(prices.operator), size,
        order, *adjacency(arcs, tasks), steps_a_state=_STEPS_A_CHILD * children,
    )  # fmt: skip
    yield _SECONDS_A_PASS + _SECONDS_A_STATE * (size.operators + 1) * width
    states = _first_states(rules, size.operators + 1, width)
    cursor = states.cursor[0]
    cursor["limit"] = most_cost - prices.bound(size)
    scratch, found = new_scratch(rules), new_cheapest(rules, children)
    has_ended = False
    while not has_ended:
        has_ended = advance_beam(rules, prices.added_to(costs), asked, scratch, found, states)
        yield scratch.outcome[STEPS] * SECONDS_A_STEP

    stations, cost = [], 0.0
    state, level = _SOLUTION, int(cursor["operators"])
    while parent := int(states.parent[state]):
        crew = level - (parent - _FIRST) // width
        members = section.members(states.sets[state] ^ states.sets[parent])
        stations.append(section.station(members, crew))
        cost += section.cost_of(members, crew, costs)
        state, level = parent, level - crew
    left_out = np.minimum.accumulate(np.minimum(states.left_out, cursor["limit"]))
    return Filled(
        stations if backward else stations[::-1],
        cost if stations else inf,
        float(left_out[-1]),
        np.minimum(left_out, _cheapest_states(states, largest_crew=len(rules.rooms) - 1)),
        was_cut=bool(np.isfinite(states.left_out).any()),
        is_widest=width == widest,
    )


def bound_from_both_ends(passes: Sequence[Filled], section: CostSection) -> float:
    """A bound on the reduced cost, from one pass, or from one in each direction at the same prices.

    The first stations and the last add up, as long as no line is so short that they overlap.
    """
    bound = max(filled.bound for filled in passes)
    if len(passes) == 1 or not section.rules.rooms[1]:
        return bound
    operators = ceil(section.rules.times.sum() / section.rules.rooms[1] * (1 - 1e-9))
    operators = min(operators, len(passes[0].least) - 1)
    first, last = (filled.least[: operators + 1] for filled in passes)
    return max(bound, float((first + last[::-1]).max()))


def _first_states(rules: StationRules, levels: int, width: int) -> States:
    count = _FIRST + levels * width
    states = States(
        sets=np.zeros((count, rules.earlier.shape[1]), np.uint64),
        parent=np.zeros(count, np.int64),
        stations=np.zeros(count, np.int64),
        reduced_cost=np.zeros(count),
        heaps=np.arange(_FIRST, count, dtype=np.int64).reshape(-1, width),
        counts=np.zeros(levels, np.int64),
        left_out=np.full(levels, inf),
        table=np.zeros(1 << (16 * width * len(rules.rooms)).bit_length(), np.int64),
        heads=np.zeros(len(rules.times), np.int64),
        cursor=np.zeros(1, _CURSOR),
    )
    states.counts[0] = 1
    return states


def _cheapest_states(states: States, largest_crew: int) -> Floats:
    """For each level, the least reduced cost there, or so little below that a crew spans it."""
    width = states.heaps.shape[1]
    is_used = np.arange(width) < states.counts[:, None]
    cheapest = np.where(is_used, states.reduced_cost[_FIRST:].reshape(-1, width), inf).min(axis=1)
    padded = np.concatenate([np.full(largest_crew - 1, inf), cheapest])
    least: Floats = np.lib.stride_tricks.sliding_window_view(padded, largest_crew).min(axis=1)
    return least


@leaf
def advance_beam(
    rules: StationRules,
    costs: StationCosts,
    asked: CostPass,
    scratch: Scratch,
    found: Cheapest,
    states: States,
) -> bool:
    """Search on for a slice. Returns whether the pass has ended."""
    cursor = states.cursor[0]
    scratch.outcome[STEPS] = 0
    while scratch.outcome[STEPS] < STEPS_A_SLICE:
        if cursor.parent == states.counts[cursor.level]:
            cursor.level += 1
            cursor.parent = 0
            if cursor.level >= asked.size.operators:
                return True
            _sort(states.heaps[cursor.level], states.reduced_cost, states.counts[cursor.level])
        else:
            _branch(rules, costs, asked, scratch, found, states)
            cursor.parent += 1
    return False


@inlined
def _sort(heap: Ints, values: Floats, count: int) -> None:
    """The cheapest first, so that the next levels soon turn dear stations away."""
    for place in range(count // 2, -1, -1):
        sink(heap, values, place, count)
    for last in range(count - 1, 0, -1):
        heap[0], heap[last] = heap[last], heap[0]
        sink(heap, values, 0, last)


@inlined
def _branch(
    rules: StationRules,
    costs: StationCosts,
    asked: CostPass,
    scratch: Scratch,
    found: Cheapest,
    states: States,
) -> None:
    cursor, width = states.cursor[0], states.heaps.shape[1]
    parent = states.heaps[cursor.level, cursor.parent]
    if states.stations[parent] == asked.size.stations:
        return
    work, unfinished = _find_heads(rules, asked, states, parent)
    scratch.outcome[STEPS] += len(states.heads)
    for word in range(states.sets.shape[1]):
        scratch.sets[0, LATER, word] = ~states.sets[parent, word]
    so_far = states.reduced_cost[parent]
    for crew in range(1, min(len(rules.rooms), asked.size.operators - cursor.level + 1)):
        level = cursor.level + crew
        count = 0
        for task in range(len(states.heads)):
            scratch.candidates[count] = task
            count += (
                0 <= states.heads[task] <= rules.rooms[crew] and rules.crew_needed[task] <= crew
            )
        limit = cursor.limit
        if states.counts[level] == width:
            limit = min(limit, states.reduced_cost[states.heaps[level, 0]])
        least_load = work - (asked.size.operators - level) * rules.rooms[1] - 1e-9 * work
        scratch.outcome[LEFT_OUT] = np.inf
        kept = cheapest_stations(
            rules, costs, asked.prices, scratch, found, count, NO_ANCHOR, crew, least_load,
            limit - so_far, asked.steps_a_state,
        )  # fmt: skip
        if limit < cursor.limit:
            states.left_out[level] = min(states.left_out[level], limit)
        states.left_out[level] = min(states.left_out[level], so_far + scratch.outcome[LEFT_OUT])
        scratch.outcome[STEPS] += 10 * kept
        for place in range(kept):
            left = unfinished
            for word in range(states.sets.shape[1]):
                states.sets[_DRAFT, word] = states.sets[parent, word] | found.tasks[place, word]
                left -= _bit_count(found.tasks[place, word])
            reduced_cost = so_far + found.reduced_cost[place]
            if left:
                _remember(states, asked, parent, level, reduced_cost)
                continue
            # What the line leaves unused of its size was paid for in the bound.
            reduced_cost += asked.operator_price * (asked.size.operators - level)
            reduced_cost += asked.station_price * (
                asked.size.stations - states.stations[parent] - 1
            )
            if reduced_cost < cursor.limit:
                _store(states, _SOLUTION, parent, reduced_cost)
                cursor.limit, cursor.operators = reduced_cost, level


@inlined
def _bit_count(bits: np.uint64) -> int:
    count = 0
    while bits:
        bits &= bits - np.uint64(1)
        count += 1
    return count


@inlined
def _find_heads(
    rules: StationRules, asked: CostPass, states: States, state: int
) -> tuple[int, int]:
    """Each task's longest unfinished chain, or -1. Returns the work and the tasks left."""
    work = unfinished = 0
    for task in asked.order:
        head = -1
        if not has_bit(states.sets, state, task):
            head = 0
            for arc in range(asked.before_start[task], asked.before_start[task + 1]):
                head = max(head, states.heads[asked.before[arc]])
            head += rules.times[task]
            work, unfinished = work + rules.times[task], unfinished + 1
        states.heads[task] = head
    return work, unfinished


@inner
def _remember(
    states: States, asked: CostPass, parent: int, level: int, reduced_cost: float
) -> None:
    """Put the draft into its level, unless that is full of cheaper states or has it as cheaply."""
    heap, count, sets = states.heaps[level], states.counts[level], states.sets
    width, first = len(heap), _FIRST + level * len(heap)
    if count == width:
        dearest = max(reduced_cost, states.reduced_cost[heap[0]])
        states.left_out[level] = min(states.left_out[level], dearest)
        if reduced_cost == dearest:
            return
    # Where stations may run out, a cheaper state is no substitute for one that used fewer.
    stations = states.stations[parent] + 1
    stations_count = asked.size.stations < asked.size.operators
    mixed = np.uint64(level + (stations * stations_count << 32))
    for word in range(sets.shape[1]):
        mixed = (mixed ^ sets[_DRAFT, word] ^ mixed >> np.uint64(29)) * np.uint64(
            0x9E3779B97F4A7C15
        )
    mixed = (mixed ^ mixed >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
    slot = np.int64(mixed >> np.uint64(32)) & (len(states.table) - 1)
    known = states.table[slot]
    is_known = first <= known < first + count
    is_known &= states.stations[known] == stations or not stations_count
    for word in range(sets.shape[1]):
        is_known &= sets[known, word] == sets[_DRAFT, word]
    if is_known:
        if reduced_cost < states.reduced_cost[known] - 1e-9:
            _store(states, known, parent, reduced_cost)
            for place in range(count if count == width else 0):
                if heap[place] == known:
                    sink(heap, states.reduced_cost, place, count)
                    break
        return

    state = states.table[slot] = heap[0] if count == width else first + count
    _store(states, state, parent, reduced_cost)
    if count == width:
        sink(heap, states.reduced_cost, 0, width)
        return
    states.counts[level] += 1
    for place in range(width // 2 if count + 1 == width else -1, -1, -1):
        sink(heap, states.reduced_cost, place, width)


@inlined
def _store(states: States, state: int, parent: int, reduced_cost: float) -> None:
    for word in range(states.sets.shape[1]):
        states.sets[state, word] = states.sets[_DRAFT, word]
    states.parent[state], states.reduced_cost[state] = parent, reduced_cost
    states.stations[state] = states.stations[parent] + 1
