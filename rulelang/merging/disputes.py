"""What the tables agree on, and the fewest questions that settle the rest.

Each table is its own shortest rules. Those that no table denies are agreed, and the others are the
questions: so the agreed rules, with the questions to which a table says yes, are that table.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, reduce
from operator import and_
from typing import NamedTuple

from rulelang.graph import members, strongly_connected_components
from rulelang.merging.conditions import union
from rulelang.merging.orders import Orders
from rulelang.merging.voting import Voter, Wait, arcs_into, conditions_of, unopposed


class Votes(NamedTuple):
    """The tables, by their place in the list, that have a wait and that do without it."""

    yes: tuple[int, ...]
    no: tuple[int, ...]


class Disputes:
    """The tables' rules, sorted into `agreed` and `disputed`."""

    def __init__(self, voters: Sequence[Voter]) -> None:
        self.voters = voters
        self.count = len(voters[0].orders.conditions)
        self.stated = sorted({wait for voter in voters for wait in voter.waits})
        disputed = {wait for wait in self.stated if self._is_denied(wait)}
        self.agreed = sorted({*self.stated, *self._common_arcs()} - disputed)
        further = {*self._arcs_around_lacked_tasks(), *self._arcs_of_deadlocked_tasks()}
        self.disputed = sorted(disputed.union(filter(self._is_denied, further)))

    def votes(self, wait: Wait) -> Votes:
        """A table that can never start the task is under `yes` if it wrote so, and never `no`."""
        votes = [voter.vote(wait) for voter in self.voters]
        for table, mended in self._mended.items():
            if votes[table] is None and mended.vote(wait):
                votes[table] = True
        return Votes(*(tuple(t for t, v in enumerate(votes) if v is s) for s in (True, False)))

    def _is_denied(self, wait: Wait) -> bool:
        return any(voter.vote(wait) is False for voter in self.voters)

    def _common_arcs(self) -> Iterator[Wait]:
        """The tables may agree that one task is before another, each by way of other tasks."""
        shared = reduce(and_, (voter.tasks for voter in self.voters))
        before = [unopposed(self.voters, task) & shared for task in range(self.count)]
        for task in members(shared):
            implied = union(before[other] for other in members(before[task]))
            yield from arcs_into(task, before[task] & ~implied)

    def _arcs_around_lacked_tasks(self) -> Iterator[Wait]:
        """With `1 -> x -> 3` in one table, another that lacks x can still deny `1 -> 3`."""
        for voter in self.voters:
            for shared in {voter.tasks & other.tasks for other in self.voters} - {voter.tasks}:
                for task in members(shared & voter.orders.startable):
                    earlier = voter.orders.before[task] & shared
                    yield from arcs_into(task, voter.orders.last_of(earlier))

    def _arcs_of_deadlocked_tasks(self) -> Iterator[Wait]:
        """One slip takes a table's vote on many tasks. What it wrote of them is still asked."""
        for table, mended in self._mended.items():
            orders = self.voters[table].orders
            yield from (wait for wait in mended.waits if not orders.can_start(wait.task))

    @cached_property
    def _mended(self) -> dict[int, Voter]:
        """Each table with a deadlock, less its arcs against the agreed order, and its circles."""
        agreed = Orders(conditions_of(self.count, self.agreed))
        mended = {}
        for table, voter in enumerate(self.voters):
            if stuck := voter.tasks & ~voter.orders.startable:
                arcs = [
                    (first, task)
                    for task in members(stuck)
                    for first in members(voter.orders.conditions[task].needed)
                    if not agreed.before[first] >> task & 1
                ]
                circles = strongly_connected_components(self.count, arcs)
                circle_of = {task: circle[0] for circle in circles for task in circle}
                waits = [Wait(b, (1 << a,)) for a, b in arcs if circle_of[a] != circle_of[b]]
                mended[table] = Voter.of(self.count, voter.tasks, [*voter.waits, *waits])
        return mended
