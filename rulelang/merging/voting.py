"""Each table's say on the order of work, and the four ways to keep what the tables say."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Literal, NamedTuple, assert_never

from rulelang.checks.deadline import Deadline
from rulelang.graph import members
from rulelang.merging.conditions import NEVER, Condition, Ways, at_least, union
from rulelang.merging.orders import Orders

Keep = Literal["all", "majority", "any", "common"]


class Wait(NamedTuple):
    """One part of a rule: the task waits for another task, or for one of several ways."""

    task: int
    ways: Ways

    @property
    def first(self) -> int | None:
        """The task that is waited for, where there is just one."""
        is_arc = len(self.ways) == 1 and self.ways[0].bit_count() == 1
        return self.ways[0].bit_length() - 1 if is_arc else None

    @property
    def named(self) -> int:
        return 1 << self.task | union(self.ways)


def arcs_into(task: int, tasks: int) -> list[Wait]:
    return [Wait(task, (1 << first,)) for first in members(tasks)]


def conditions_of(count: int, waits: Sequence[Wait]) -> list[Condition]:
    parts: list[list[Ways]] = [[] for _ in range(count)]
    for task, ways in waits:
        parts[task].append(ways)
    return list(map(Condition.of, parts))


@dataclass(frozen=True)
class Voter:
    """One table, over the tasks of all the tables. It votes on those that it can start."""

    tasks: int
    """Those that it has, as bits."""
    orders: Orders

    @classmethod
    def of(cls, count: int, tasks: int, waits: Sequence[Wait]) -> "Voter":
        stated = enumerate(conditions_of(count, waits))
        return cls(tasks, Orders([own if tasks >> task & 1 else NEVER for task, own in stated]))

    @cached_property
    def waits(self) -> list[Wait]:
        """Its rules for the tasks that it can start, with no redundant part."""
        return [
            Wait(task, ways)
            for task in members(self.orders.startable)
            for ways in self.orders.shortened(task, Deadline(inf))[0].parts()
        ]

    def vote(self, wait: Wait) -> bool | None:
        """Whether the wait holds in all of its orders; none where it has no say."""
        if wait.named & ~self.tasks or not self.orders.can_start(wait.task):
            return None
        return self.orders.implies(wait.task, wait.ways)


def kept(voters: Sequence[Voter], task: int, keep: Keep) -> Condition:
    """When the task may start. At least one table must be able to start it."""
    voters = [voter for voter in voters if voter.orders.can_start(task)]
    if keep == "common":
        return Condition(unopposed(voters, task))
    views = [(v.orders.before[task], v.orders.conditions[task].alternatives) for v in voters]
    quota = _quota(keep, len(voters))
    # What enough tables ask in the same words is kept as it stands, and not multiplied out.
    stated = [ways for _, alternatives in views for ways in alternatives]
    certain = {ways for ways in stated if stated.count(ways) > len(voters) - quota}
    options = [
        Condition(before, tuple(ways for ways in alternatives if ways not in certain)).ways()
        for before, alternatives in views
    ]
    return Condition.of([*certain, at_least(quota, options), (_lacked(voters, task, keep),)])


def unopposed(voters: Sequence[Voter], task: int) -> int:
    """The tasks that every table with a vote on them puts before the task."""
    sides = [(v.orders.before[task], v.tasks) for v in voters if v.orders.can_start(task)]
    return union(before for before, _ in sides) & ~union(has & ~before for before, has in sides)


def _lacked(voters: Sequence[Voter], task: int, keep: Literal["all", "majority", "any"]) -> int:
    """Of the tasks that some table lacks, those that the other tables vote before the task."""
    wanted = union(voter.orders.before[task] for voter in voters)
    found = 0
    for other in members(wanted & union(~voter.tasks for voter in voters)):
        votes = [v.orders.before[task] >> other & 1 for v in voters if v.tasks >> other & 1]
        if votes.count(0) < _quota(keep, len(votes)):
            found |= 1 << other
    return found


def _quota(keep: Literal["all", "majority", "any"], count: int) -> int:
    """How many of so many tables must allow a task to start."""
    match keep:
        case "all":
            return count
        case "majority":
            return count // 2 + 1
        case "any":
            return 1
        case _:
            assert_never(keep)
