"""The fewest operators to take on, where all are alike and the first so many are there already."""

from dataclasses import replace

from bundleline.floor import Floor
from bundleline.incumbent import Incumbent
from bundleline.jobs import Jobs, marked
from bundleline.search import search
from rulelang.checks.deadline import Deadline

_SHARE = 0.3


def fewest_hires(floor: Floor, present: int, deadline: Deadline, seed: int) -> Incumbent:
    """A search for the fewest operators, which ends as soon as those present are enough."""
    staffing = Incumbent(replace(floor, objectives=("operators",)), enough=present)
    search(staffing, deadline, seed, _SHARE)
    return staffing


def with_hires(floor: Floor, present: int, staffing: Incumbent) -> Incumbent:
    """A start on the floor of those present and the hires that `staffing` found it needs.

    One who is present and idle takes the place of a newcomer, which never adds a move.
    """
    assert staffing.best
    found = staffing.best.plan
    working = marked(found.sum(axis=1) > 0)
    size = max(present, len(working))
    floor = replace(floor, operators=floor.operators[:size])
    plan = found[:size].copy()
    newcomers = [number for number in working if number >= size]
    plan[marked(plan.sum(axis=1) == 0)[: len(newcomers)]] = found[newcomers]
    incumbent = Incumbent(floor)
    incumbent.offer(Jobs(floor), plan)
    return incumbent
