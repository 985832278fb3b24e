"""What a station holds, and whether the rules allow that."""

from ga import tables
from ga.tables import Layout, Rules, need_of
from stationsearch.kernel import Floats, Record, inlined, inner


@inlined
def clear(layout: Layout, station: int) -> None:
    tally = layout.tallies[station]
    tally.size = tally.load = tally.longest = tally.machines = tally.last_line = 0
    tally.variance = 0.0
    tally.first_line = tables.UNLIMITED
    layout.stamps[-1] += 1
    tally.stamp = layout.stamps[-1]
    for attribute in range(layout.sums.shape[1]):
        layout.sums[station, attribute] = 0


@inlined
def admit(rules: Rules, layout: Layout, station: int, task: int) -> None:
    """Machine types are counted rightly only if stations are tallied one after the other."""
    tally, facts, spot = layout.tallies[station], rules.tasks[task], layout.spots[task]
    tally.size += 1
    tally.load += spot.time
    if facts.machine >= 0:
        tally.machines += layout.stamps[facts.machine] != tally.stamp
        layout.stamps[facts.machine] = tally.stamp
    if rules.settings.has_mix:
        tally.variance += facts.variance
        tally.longest = max(tally.longest, spot.time)
        tally.first_line = min(tally.first_line, facts.line)
        tally.last_line = max(tally.last_line, facts.line)
        for attribute in range(layout.sums.shape[1]):
            layout.sums[station, attribute] += rules.shares[task, attribute]


@inlined
def least_crew(room: Floats, need: float) -> int:
    """The fewest operators who have room for the need, or the most that there may be."""
    crew = 1
    while crew < len(room) - 1 and need > room[crew]:
        crew += 1
    return crew


@inlined
def most_crew(rules: Rules, tally: Record) -> int:
    if rules.settings.when_needed:
        return least_crew(rules.limit, float(tally.longest))
    return int(rules.settings.largest_crew)


@inlined
def fitting_crew(rules: Rules, tally: Record) -> int:
    if rules.settings.when_needed:
        return most_crew(rules, tally)
    return least_crew(rules.room, need_of(rules.settings, tally.load, tally.variance))


@inner
def misfit(rules: Rules, layout: Layout, station: int) -> float:
    """How far the station is from the limits on machines, lines and attributes; 0 within them."""
    tally = layout.tallies[station]
    excess = float(max(0, tally.machines - rules.settings.most_machines))
    excess += max(0, tally.last_line - tally.first_line - 1)
    for attribute in range(len(rules.attributes)):
        most = rules.attributes[attribute].most
        if layout.sums[station, attribute] > most:
            excess += layout.sums[station, attribute] / max(1, most) - 0.5
    return excess


@inlined
def fits(rules: Rules, layout: Layout, station: int) -> bool:
    """Whether some crew that the station may have can do its work, within the station's rules."""
    tally, settings = layout.tallies[station], rules.settings
    if not settings.has_mix:
        return bool(tally.load <= rules.room[settings.largest_crew])
    if need_of(settings, tally.load, tally.variance) > rules.room[most_crew(rules, tally)]:
        return False
    return misfit(rules, layout, station) == 0
