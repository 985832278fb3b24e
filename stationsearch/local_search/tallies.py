"""What a station holds, and whether the rules allow that."""

from stationsearch.jit.kernel import Floats, Record, inlined, inner
from stationsearch.local_search.tables import RuleTables, Workspace, need_of


@inlined
def clear(space: Workspace, station: int) -> None:
    tally = space.tallies[station]
    tally.size = tally.load = tally.longest = tally.machines = 0
    tally.variance = 0.0
    space.stamps[-1] += 1
    tally.stamp = space.stamps[-1]
    for limit in range(space.sums.shape[1]):
        space.sums[station, limit] = 0


@inlined
def _is_new(space: Workspace, tally: Record, label: int) -> int:
    if label < 0:
        return 0
    is_new = space.stamps[label] != tally.stamp
    space.stamps[label] = tally.stamp
    return int(is_new)


@inlined
def admit(rules: RuleTables, space: Workspace, station: int, task: int) -> None:
    """Add the task to the tally. Labels count rightly only if stations are tallied in turn."""
    tally, facts, position = space.tallies[station], rules.tasks[task], space.positions[task]
    tally.size += 1
    tally.load += position.time
    tally.machines += _is_new(space, tally, facts.machine)
    if rules.settings.has_mix:
        tally.variance += facts.variance
        tally.longest = max(tally.longest, position.time)
        for limit in range(len(rules.content_limits)):
            share = rules.shares[task, limit]
            counts_labels = rules.content_limits[limit].counts_labels
            space.sums[station, limit] += _is_new(space, tally, share) if counts_labels else share
        for model in range(len(rules.content_limits), space.sums.shape[1]):
            time = position.time if position.is_changed else rules.shares[task, model]
            space.sums[station, model] += time


@inlined
def past_peak(rules: RuleTables, space: Workspace, station: int, crew: int) -> float:
    """The ticks by which the models' loads pass the peak, summed."""
    total, rooms = 0.0, rules.peak_rooms
    for model in range(len(rules.content_limits), space.sums.shape[1]):
        room = float(rooms[crew]) if crew < len(rooms) else float(rooms[1]) * crew
        total += max(0.0, space.sums[station, model] - room)
    return total


@inlined
def least_crew(room: Floats, need: float) -> int:
    """The fewest operators who have room for the need, or the most that there may be."""
    crew = 1
    while crew < len(room) - 1 and need > room[crew]:
        crew += 1
    return crew


@inlined
def most_crew(rules: RuleTables, tally: Record) -> int:
    if rules.settings.when_needed:
        return least_crew(rules.limit, float(tally.longest))
    return int(rules.settings.largest_crew)


@inlined
def fitting_crew(rules: RuleTables, space: Workspace, station: int) -> int:
    tally = space.tallies[station]
    if rules.settings.when_needed:
        return most_crew(rules, tally)
    crew = least_crew(rules.room, need_of(rules.settings, tally.load, tally.variance))
    while crew < rules.settings.largest_crew and past_peak(rules, space, station, crew):
        crew += 1
    return crew


@inner
def excess(rules: RuleTables, space: Workspace, station: int) -> float:
    """How far the station is past the limits on its contents; 0 within them."""
    total = 0.0
    for index in range(len(rules.content_limits)):
        limit, held = rules.content_limits[index], space.sums[station, index]
        if held > limit.most:
            total += held - limit.most if limit.counts_labels else held / max(1, limit.most) - 0.5
    return total


@inlined
def fits(rules: RuleTables, space: Workspace, station: int) -> bool:
    """Whether some crew that the station may have can do its work, within the station's rules."""
    tally, settings = space.tallies[station], rules.settings
    if not settings.has_mix:
        return bool(tally.load <= rules.room[settings.largest_crew])
    crew = most_crew(rules, tally)
    if need_of(settings, tally.load, tally.variance) > rules.room[crew]:
        return False
    return excess(rules, space, station) == 0 and not past_peak(rules, space, station, crew)
