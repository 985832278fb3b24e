"""The station that is being filled, and the tasks finished before it."""

from typing import NamedTuple

import numpy as np

from stationsearch.beam.directed import NO_GROUP, Gates, Zones
from stationsearch.jit.kernel import Floats, Ints, inlined, inner

# The verifier decides a need that is this close to the cycle, so here it must pass.
LENIENCY = 1 + 1e-12


class PartialLoad(NamedTuple):
    """The load being built. Arrays from `picked` on have one entry for each of its tasks."""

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


class ZoneCounts(NamedTuple):
    """What the station holds so far, for the zoning rules."""

    is_member: Ints
    group_members: Ints
    label_users: Ints
    labels: Ints
    amounts: Ints
    variance: Floats
    absent_partners: Ints
    given_up_at: Ints
    """For each group, the last state from which the search failed to gather it."""
    model_loads: Ints
    """A row for each number of tasks picked."""


def empty_load(gates: Gates, size: int) -> PartialLoad:
    stack = np.zeros(len(gates.missing) + 1, np.int64)
    finished, *rest = (np.zeros(size + 1, np.int64) for _ in range(6))
    return PartialLoad(gates.missing.copy(), finished, stack, np.ones(1, np.int64), *rest)


def empty_counts(zones: Zones) -> ZoneCounts:
    size = len(zones.group) + 1
    members, groups, partners, given_up = (np.zeros(size, np.int64) for _ in range(4))
    users = np.zeros(zones.labels.max(initial=0) + 1, np.int64)
    labels, amounts = np.zeros_like(zones.most_labels), np.zeros_like(zones.most_amounts)
    model_loads = np.zeros((size, zones.model_times.shape[1]), np.int64)
    return ZoneCounts(
        members, groups, users, labels, amounts, np.zeros(size), partners, given_up, model_loads
    )


@inlined
def finish(gates: Gates, partial: PartialLoad, task: int, count: int) -> int:
    """Append the tasks that this one sets free to the `count` candidates; return the new count."""
    size = len(partial.is_finished) - 1
    node, pending = task, 0
    while True:
        for wire in range(gates.output_start[node], gates.output_start[node + 1]):
            output = gates.outputs[wire]
            partial.missing[output] -= 1
            if partial.missing[output] == 0:
                if output < size:
                    partial.candidates[count] = output
                    count += 1
                else:
                    partial.stack[pending] = output
                    pending += 1
        if pending == 0:
            return count
        pending -= 1
        node = partial.stack[pending]


@inlined
def unfinish(gates: Gates, partial: PartialLoad, task: int) -> None:
    size = len(partial.is_finished) - 1
    node, pending = task, 0
    while True:
        for wire in range(gates.output_start[node], gates.output_start[node + 1]):
            output = gates.outputs[wire]
            partial.missing[output] += 1
            if output >= size and partial.missing[output] == 1:
                partial.stack[pending] = output
                pending += 1
        if pending == 0:
            return
        pending -= 1
        node = partial.stack[pending]


@inlined
def _changed_time(zones: Zones, partial: PartialLoad, task: int) -> int:
    """The time that a `takes` rule gives the task now, or -1."""
    for rule in range(zones.time_rule_start[task], zones.time_rule_start[task + 1]):
        if partial.missing[zones.time_rule_gate[rule]] <= 0:
            return int(zones.time_rule_time[rule])
    return -1


@inlined
def added_load(
    zones: Zones, partial: PartialLoad, counts: ZoneCounts, task: int, shortest: int
) -> int:
    """The first task of a group books the time of all, so that room is left for the others."""
    changed = _changed_time(zones, partial, task)
    time = zones.declared_time[task] if changed < 0 else changed
    group = zones.group[task]
    if group != NO_GROUP:
        time += (0 if counts.group_members[group] else zones.group_time[group]) - shortest
    return int(time)


@inlined
def _model_load(
    zones: Zones, partial: PartialLoad, counts: ZoneCounts, task: int, depth: int, model: int
) -> int:
    """A model's load once the task joins `depth` others. A group books it as in `added_load`."""
    changed, group = _changed_time(zones, partial, task), zones.group[task]
    time = zones.model_times[task, model] if changed < 0 else changed
    if group != NO_GROUP:
        time += 0 if counts.group_members[group] else zones.group_model_times[group, model]
        time -= zones.least_model_times[task, model]
    return int(counts.model_loads[depth, model] + time)


@inner
def keeps_peak(
    zones: Zones, partial: PartialLoad, counts: ZoneCounts, task: int, depth: int
) -> bool:
    """Whether each model has room for the task."""
    for model in range(zones.model_times.shape[1]):
        load = _model_load(zones, partial, counts, task, depth, model)
        if load > zones.peak_rooms[partial.crew[0]]:
            return False
    return True


@inner
def count_models(
    zones: Zones, partial: PartialLoad, counts: ZoneCounts, task: int, depth: int
) -> None:
    """Add the task to the models' loads. This comes before `count_in`."""
    for model in range(zones.model_times.shape[1]):
        load = _model_load(zones, partial, counts, task, depth, model)
        counts.model_loads[depth + 1, model] = load


@inlined
def may_join(
    zones: Zones, counts: ZoneCounts, task: int, depth: int, spare: float, cycle: float
) -> bool:
    """Whether the zoning rules let the task join `depth` others, with `spare` time left then."""
    for limit in range(len(zones.most_labels)):
        label = zones.labels[task, limit]
        is_new = label >= 0 and counts.label_users[label] == 0
        if is_new and counts.labels[limit] >= zones.most_labels[limit]:
            return False
    for entry in range(zones.apart_start[task], zones.apart_start[task + 1]):
        if counts.is_member[zones.apart[entry]]:
            return False
    for limit in range(len(zones.most_amounts)):
        if counts.amounts[limit] + zones.amounts[task, limit] > zones.most_amounts[limit]:
            return False
    if zones.z:
        margin = zones.z * np.sqrt(counts.variance[depth] + zones.variance[task])
        return bool(margin <= spare + cycle * (LENIENCY - 1))
    return True


@inlined
def count_in(zones: Zones, counts: ZoneCounts, task: int, depth: int, change: int) -> None:
    """Add the task as member `depth` of the station, or with a change of -1 take it out again."""
    group = zones.group[task]
    counts.variance[depth + 1] = counts.variance[depth] + zones.variance[task]
    counts.absent_partners[depth + 1] = counts.absent_partners[depth]
    counts.is_member[task] += change
    for limit in range(len(zones.most_labels)):
        label = zones.labels[task, limit]
        if label >= 0:
            counts.labels[limit] -= counts.label_users[label] > 0
            counts.label_users[label] += change
            counts.labels[limit] += counts.label_users[label] > 0
    if group != NO_GROUP:
        awaited = 0 if counts.group_members[group] else zones.group_size[group]
        counts.absent_partners[depth + 1] += awaited - 1
        counts.group_members[group] += change
    for limit in range(len(zones.most_amounts)):
        counts.amounts[limit] += change * zones.amounts[task, limit]
