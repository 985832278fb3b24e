"""The order of work that the votes and the answers give, or the rules and answers that clash."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from rulelang.graph import members
from rulelang.merging.conditions import NEVER, Condition
from rulelang.merging.disputes import Disputes
from rulelang.merging.orders import Orders
from rulelang.merging.voting import Keep, Voter, Wait, arcs_into, conditions_of, kept

_MOST_CLASHES = 5


@dataclass(frozen=True)
class Clash:
    """Waits, none to spare, that form a circle, or else that imply one that was answered no."""

    waits: tuple[Wait, ...]
    denied: Wait | None = None


class Settlement:
    """`orders` is the result, unless there are `clashes`."""

    def __init__(self, disputes: Disputes, keep: Keep, answers: Mapping[Wait, bool]) -> None:
        self._disputes, self._count = disputes, disputes.count
        self._yes = sorted(wait for wait, answer in answers.items() if answer)
        self._no = sorted(wait for wait, answer in answers.items() if not answer)
        self.cut = self._cut_by_answers()
        """Agreed arcs from a task that some table lacks, each with the no that it gives way to."""
        self._agreed = [w for w in disputes.agreed if w not in answers and w not in self.cut]
        self.settled = [*self._agreed, *self._yes]
        """What nobody denies, and what was answered yes."""
        self.orders = self._orders(self.settled)
        self.refuted: set[Wait] = set()
        """Questions with no answer, to which the other answers leave only a no."""
        self.implied: set[Wait] = set()
        """Those to which they leave only a yes."""
        self.clashes = list(self._clashes(self.orders, self.settled))
        self.is_consistent = not self.clashes
        """Whether what is settled can hold, whatever becomes of the open questions."""
        if self.clashes:
            return
        unanswered = [wait for wait in disputes.disputed if wait not in answers]
        if answers:
            self.refuted = set(filter(self._is_refuted, unanswered))
            agreed = self._orders(self._agreed)
            self.implied = {
                w for w in unanswered if self.orders.implies(*w) and not agreed.implies(*w)
            }
        voters = list(map(self._overruled, disputes.voters))
        voted = [kept(voters, task, keep) for task in range(self._count)]
        self.orders = Orders(
            [
                Condition.of([(own.needed | yes.needed,), *own.alternatives, *yes.alternatives])
                for own, yes in zip(voted, conditions_of(self._count, self._yes), strict=True)
            ]
        )
        self.clashes = list(self._clashes(self.orders, self._suspects(voted)))

    def _cut_by_answers(self) -> dict[Wait, Wait]:
        """A no to `1 -> 3` also ends `x -> 3`, where x follows 1 and only some tables have it."""
        voters, agreed, cut = self._disputes.voters, set(self._disputes.agreed), {}
        for denied in self._no:
            task, first = denied
            for voter in voters:
                if voter.vote(denied):
                    lacked = [~other.tasks for other in voters if other.vote(denied) is False]
                    for wait in arcs_into(task, voter.orders.before[task]):
                        if (
                            wait in agreed
                            and wait not in self._yes
                            and any(wait.named & tasks for tasks in lacked)
                            and voter.vote(Wait(wait.first or 0, first))
                        ):
                            cut[wait] = denied
        return cut

    def _is_refuted(self, wait: Wait) -> bool:
        """Whether the arc, with what is settled, makes a circle or implies a denied arc."""
        if (first := wait.first) is None:
            return False
        before = self.orders.before
        up_to_first = before[first] | 1 << first
        return bool(up_to_first >> wait.task & 1) or any(
            no.first is not None
            and up_to_first >> no.first & 1
            and (before[no.task] | 1 << no.task) >> wait.task & 1
            for no in self._no
        )

    def _overruled(self, voter: Voter) -> Voter:
        """The table without its rules that the answers deny, but still with all that is agreed."""
        denied = {*self._no, *self.refuted, *self.cut}
        if not any(map(voter.vote, denied)):
            return voter
        waits = [w for w in [*voter.waits, *filter(voter.vote, self._agreed)] if w not in denied]
        conditions = conditions_of(self._count, waits)
        for task in members((1 << self._count) - 1 & ~voter.orders.startable):
            conditions[task] = NEVER
        return Voter(voter.tasks, Orders(conditions))

    def _suspects(self, voted: list[Condition]) -> list[Wait]:
        """The parts of the result: first those that a table states, which explain a clash best."""
        stated = set(self._disputes.stated)
        parts = [Wait(task, ways) for task, own in enumerate(voted) for ways in own.parts()]
        agreed = set(self._agreed)
        parts.sort(key=lambda wait: (wait not in stated, wait not in agreed))
        return list(dict.fromkeys([*self._yes, *parts]))

    def _orders(self, waits: Sequence[Wait]) -> Orders:
        return Orders(conditions_of(self._count, waits))

    def _clashes(self, orders: Orders, waits: list[Wait]) -> Iterator[Clash]:
        everything = (1 << self._count) - 1

        def has_circle(waits: Sequence[Wait]) -> bool:
            return self._orders(waits).startable != everything

        def implies(denied: Wait, waits: Sequence[Wait]) -> bool:
            return self._orders(waits).implies(denied.task, denied.ways)

        if orders.startable == everything:
            broken = [wait for wait in self._no if orders.implies(wait.task, wait.ways)]
            for denied in broken[:_MOST_CLASHES]:
                yield Clash(_fewest(waits, partial(implies, denied)), denied)
            return
        waits = [wait for wait in waits if not orders.can_start(wait.task)]
        for _ in range(_MOST_CLASHES):
            if not has_circle(waits):
                return
            circle = _fewest(waits, has_circle)
            yield Clash(circle)
            # Another circle through the same tasks would mostly be the same fault told again.
            tasks = {wait.task for wait in circle}
            waits = [wait for wait in waits if wait.task not in tasks]


def _fewest(waits: list[Wait], suffice: Callable[[Sequence[Wait]], bool]) -> tuple[Wait, ...]:
    """Waits that suffice with none to spare, from as early in the list as can be."""
    found: list[Wait] = []
    while not suffice(found):
        low, high = 1, len(waits)
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if suffice([*found, *waits[:middle]]) else (middle + 1, high)
        found.append(waits[low - 1])
        waits = waits[: low - 1]
    return tuple(found)
