"""The station that is being filled, and the tasks finished before it."""

from typing import NamedTuple

import numpy as np

from stationsearch.beam.line import NO_GROUP, Gates, Zones
from stationsearch.kernel import Floats, Ints, inlined

# The verifier decides a need that is this close to the cycle, so here it must pass.
LENIENCY = 1 + 1e-12


class Filling(NamedTuple):
    """Working arrays. Those from `picked` on have one entry for each task in the station."""

    missing: Ints
    is_finished: Ints
    stack: Ints
    crew: Ints
    """One entry: the operators of the station."""
    candidates: Ints
    picked: Ints
    next_candidate: Ints
    candidate_count: Ints
    load: Ints


class Tally(NamedTuple):
    """What the station holds so far, for the zoning rules."""

    is_member: Ints
    group_members: Ints
    machine_users: Ints
    amounts: Ints
    variance: Floats
    machine_types: Ints
    absent_partners: Ints
    given_up_at: Ints
    """For each group, the last state from which the search failed to gather it."""


def empty_filling(gates: Gates, size: int) -> Filling:
    stack = np.zeros(len(gates.missing) + 1, np.int64)
    finished, *rest = (np.zeros(size + 1, np.int64) for _ in range(6))
    return Filling(gates.missing.copy(), finished, stack, np.ones(1, np.int64), *rest)


def empty_tally(zones: Zones) -> Tally:
    size = len(zones.group) + 1
    members, groups, machines, *rest = (np.zeros(size, np.int64) for _ in range(6))
    amounts = np.zeros(len(zones.most_amounts), np.int64)
    return Tally(members, groups, machines, amounts, np.zeros(size), *rest)


@inlined
def finish(gates: Gates, filling: Filling, task: int, count: int) -> int:
    """Append the tasks that this one sets free to the `count` candidates; return the new count."""
    size = len(filling.is_finished) - 1
    node, pending = task, 0
    while True:
        for wire in range(gates.output_start[node], gates.output_start[node + 1]):
            output = gates.outputs[wire]
            filling.missing[output] -= 1
            if filling.missing[output] == 0:
                if output < size:
                    filling.candidates[count] = output
                    count += 1
                else:
                    filling.stack[pending] = output
                    pending += 1
        if pending == 0:
            return count
        pending -= 1
        node = filling.stack[pending]


@inlined
def unfinish(gates: Gates, filling: Filling, task: int) -> None:
    size = len(filling.is_finished) - 1
    node, pending = task, 0
    while True:
        for wire in range(gates.output_start[node], gates.output_start[node + 1]):
            output = gates.outputs[wire]
            filling.missing[output] += 1
            if output >= size and filling.missing[output] == 1:
                filling.stack[pending] = output
                pending += 1
        if pending == 0:
            return
        pending -= 1
        node = filling.stack[pending]


@inlined
def added_load(zones: Zones, filling: Filling, tally: Tally, task: int, shortest: int) -> int:
    """The first task of a group books the time of all, so that room is left for the others."""
    time = zones.declared_time[task]
    for rule in range(zones.time_rule_start[task], zones.time_rule_start[task + 1]):
        if filling.missing[zones.time_rule_gate[rule]] <= 0:
            time = zones.time_rule_time[rule]
            break
    group = zones.group[task]
    if group != NO_GROUP:
        time += (0 if tally.group_members[group] else zones.group_time[group]) - shortest
    return int(time)


@inlined
def may_join(
    zones: Zones, filling: Filling, tally: Tally, task: int, depth: int, spare: float, cycle: float
) -> bool:
    """Whether the zoning rules let the task join `depth` others, with `spare` time left then."""
    machine = zones.machine[task]
    is_new_machine = machine >= 0 and tally.machine_users[machine] == 0
    if is_new_machine and tally.machine_types[depth] >= zones.most_machines:
        return False
    for entry in range(zones.apart_start[task], zones.apart_start[task + 1]):
        if tally.is_member[zones.apart[entry]]:
            return False
    for limit in range(len(zones.most_amounts)):
        if tally.amounts[limit] + zones.amounts[task, limit] > zones.most_amounts[limit]:
            return False
    for member in range(depth):
        if abs(zones.line[filling.picked[member]] - zones.line[task]) > 1:
            return False
    if zones.z:
        margin = zones.z * np.sqrt(tally.variance[depth] + zones.variance[task])
        return bool(margin <= spare + cycle * (LENIENCY - 1))
    return True


@inlined
def count_in(zones: Zones, tally: Tally, task: int, depth: int, change: int) -> None:
    """Add the task as member `depth` of the station, or with a change of -1 take it out again."""
    machine, group = zones.machine[task], zones.group[task]
    tally.variance[depth + 1] = tally.variance[depth] + zones.variance[task]
    tally.machine_types[depth + 1] = tally.machine_types[depth]
    tally.absent_partners[depth + 1] = tally.absent_partners[depth]
    tally.is_member[task] += change
    if machine >= 0:
        tally.machine_types[depth + 1] += tally.machine_users[machine] == 0
        tally.machine_users[machine] += change
    if group != NO_GROUP:
        awaited = 0 if tally.group_members[group] else zones.group_size[group]
        tally.absent_partners[depth + 1] += awaited - 1
        tally.group_members[group] += change
    for limit in range(len(zones.most_amounts)):
        tally.amounts[limit] += change * zones.amounts[task, limit]
