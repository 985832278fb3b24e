"""A valid balance, however poor, built without search. Where that fails, it says where."""

from itertools import islice

from cpmodel.explain.packing import Bench, packed
from cpmodel.explain.plan import Plan
from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.checks.staffing import staffed
from rulelang.checks.starting import blockage, is_met
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.verifier import violations

_MOST_GROUPS_TRIED = 6
_MOST_VIOLATIONS = 3


class StuckError(Exception):
    """The attempt failed at these tasks. That proves nothing, but is a good place to look."""

    def __init__(self, suspects: list[int]) -> None:
        super().__init__()
        self.suspects = suspects


def witness(problem: Problem, performed: frozenset[int], seed: int) -> Balance:
    """A balance that has passed the verifier. Each seed guesses differently."""
    plan = Plan(problem, performed, seed)
    stations = _blocks(plan)
    is_spaced = plan.windows or problem.most_stations is not None
    balance = staffed(problem, packed(plan, stations) if is_spaced else stations)
    if broken := list(islice(violations(Figures(problem, balance)), _MOST_VIOLATIONS)):
        raise StuckError([task for violation in broken for task in violation.tasks])
    return balance


def _blocks(plan: Plan) -> list[list[int]]:
    """All tasks in an order that works, each by itself unless it must share a station."""
    needs, blocks = plan.needs, []
    done: set[int] = set()
    unmet = {task: list(needs.of[task]) for task in plan.performed}
    pending = sorted(plan.performed, reverse=True)
    while len(done) < len(plan.performed):
        if not pending:
            block = _with_helpers(plan, done)
        elif (task := pending.pop()) in done:
            continue
        elif group := plan.groups.get(task):
            block = needs.advance(group, done)
            if len(block) < len(group):
                done.difference_update(block)
                continue
        else:
            waiting = unmet[task]
            while waiting and is_met(waiting[-1].condition, done):
                waiting.pop()
            if waiting:
                continue
            block = [task]
        blocks.append(block)
        for task in block:
            done.add(task)
            pending += needs.watchers[task]
    return blocks


def _with_helpers(plan: Plan, done: set[int]) -> list[int]:
    """A group that cannot start by itself, with the tasks that lie between its members."""
    left = plan.performed - done
    order = plan.needs.start(left, done)
    if stuck := left.difference(order):
        skipped = frozenset(range(len(plan.problem.tasks))) - plan.performed
        found = blockage(plan.needs, [min(stuck)], (stuck | skipped).__contains__, bool, skipped)
        raise StuckError(list(reversed(found)))
    by_last_member = {id(plan.groups[t]): plan.groups[t] for t in order[::-1] if t in plan.groups}
    blocks = []
    for group in islice(reversed(by_last_member.values()), _MOST_GROUPS_TRIED):
        block, members = list[int](), set(group)
        while len(block) < len(members):
            block = plan.needs.ancestry(members, order, done)
            members = {mate for task in block for mate in plan.groups.get(task, [task])}
        if Bench(plan).take(block):
            return block
        blocks.append(block)
    shortest = min(blocks, key=len)
    if plan.problem.all(kinds.TimeRule):
        return shortest
    raise StuckError(shortest)
