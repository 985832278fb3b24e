"""The cheapest way to cut a fixed order of work into stations: a shortest path over its places."""

import numpy as np

from stationsearch.jit.kernel import Ints, Record, Records, inlined, leaf, record_type
from stationsearch.local_search import tables
from stationsearch.local_search.tables import RuleTables, Workspace, need_of
from stationsearch.local_search.tallies import admit, clear, fits, fitting_crew

PRICES = record_type("", "station operator machine preference rule idle")
"""Of one of each. `idle` is of a station's squared share of idle time."""

CUT = record_type("start crew", "cost")
"""The last station of the best way to end one just before this place."""


@inlined
def _zoning_cost(
    rules: RuleTables, space: Workspace, prices: Record, task: int, start: int
) -> float:
    """Of `together` and `apart` with earlier tasks, in a station that opens at `start`."""
    cost, facts = 0.0, rules.tasks[task]
    for link in range(facts.watchers, facts.watchers_end):
        check = rules.checks[rules.links[link]]
        node, length = rules.nodes[check.nodes], check.nodes_end - check.nodes
        is_apart = length == 3 and rules.nodes[check.nodes + 1].kind == tables.NOT
        if node.kind == tables.WITHIN and not node.high and (length == 2 or is_apart):
            other = space.positions[node.task + node.other - task].rank
            if other < space.positions[task].rank and (other >= start) == is_apart:
                is_hard = check.kind == tables.PLACEMENT
                cost += prices.rule if is_hard else prices.preference * check.value
    space.work[0] += 4 + facts.watchers_end - facts.watchers
    return cost


@leaf
def best_cut(
    rules: RuleTables, space: Workspace, order: Ints, prices: Record, cuts: Records
) -> int:
    """Cut a laid-out order as `next_fit` does, but at the least price, and with the best crews."""
    for place in range(len(cuts)):
        cuts[place].cost = np.inf if place else 0.0
    tally = space.tallies[0]
    for start in range(len(order)):
        clear(space, 0)
        cost = cuts[start].cost + prices.station
        for place in range(start, len(order)):
            admit(rules, space, 0, order[place])
            cost += _zoning_cost(rules, space, prices, order[place], start)
            if place > start and not fits(rules, space, 0):
                # A longer task may yet bring more operators with it.
                if rules.settings.when_needed and tally.load <= rules.room[-1]:
                    continue
                break
            crew = fitting_crew(rules, space, 0)
            idle = 1 - need_of(rules.settings, tally.load, tally.variance) / max(
                rules.room[crew], 1.0
            )
            total = cost + prices.operator * crew + prices.machine * tally.machines
            total += prices.idle * idle * idle
            cut = cuts[place + 1]
            if total < cut.cost:
                cut.start, cut.crew, cut.cost = start, crew, total
            if space.halt[0]:
                break
    count, end = 0, len(order)
    while end:
        count, end = count + 1, cuts[end].start
    end = len(order)
    for station in range(count, 0, -1):
        space.tallies[station].crew = cuts[end].crew
        for place in range(cuts[end].start, end):
            space.positions[order[place]].station = station
        end = cuts[end].start
    return count
