"""A valid balance, however poor, built without search. Where that fails, it says where."""

from itertools import islice

from cpmodel.explain.guess import Guess
from cpmodel.explain.packing import OpenStation, packed
from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.checks.staffing import staffed
from rulelang.checks.starting import blockage, is_met
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.support import BASIC_CHECKS
from rulelang.verifier import violations

_SUPPORT = BASIC_CHECKS
_MOST_GROUPS_TRIED = 6
_MOST_VIOLATIONS = 3


class StuckError(Exception):
    """A failed attempt, with the tasks at which it failed: no proof, but a good place to look."""

    def __init__(self, suspects: list[int]) -> None:
        super().__init__()
        self.suspects = suspects


def quick_balance(problem: Problem, performed: frozenset[int], seed: int) -> Balance:
    """A balance that has passed the verifier. Each seed guesses differently."""
    if not _SUPPORT.covers(problem):
        raise StuckError([])
    guess = Guess(problem, performed, seed)
    stations = _blocks(guess)
    is_spaced = guess.windows or problem.most_stations is not None
    balance = staffed(problem, packed(guess, stations) if is_spaced else stations)
    if broken := list(islice(violations(Figures(problem, balance)), _MOST_VIOLATIONS)):
        raise StuckError([task for violation in broken for task in violation.tasks])
    return balance


def _blocks(guess: Guess) -> list[list[int]]:
    """All tasks in an order that works, each by itself unless it must share a station."""
    needs, blocks = guess.needs, []
    done: set[int] = set()
    unmet = {task: list(needs.of[task]) for task in guess.performed}
    pending = sorted(guess.performed, reverse=True)
    while len(done) < len(guess.performed):
        if not pending:
            block = _with_tasks_between(guess, done)
        elif (task := pending.pop()) in done:
            continue
        elif group := guess.groups.get(task):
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
            pending += needs.successors[task]
    return blocks


def _with_tasks_between(guess: Guess, done: set[int]) -> list[int]:
    """A group that cannot start by itself, with the tasks that lie between its members."""
    left = guess.performed - done
    order = guess.needs.start(left, done)
    if stuck := left.difference(order):
        skipped = frozenset(range(len(guess.problem.tasks))) - guess.performed
        found = blockage(guess.needs, [min(stuck)], (stuck | skipped).__contains__, bool, skipped)
        raise StuckError(list(reversed(found)))
    by_last_member = {
        id(guess.groups[t]): guess.groups[t] for t in order[::-1] if t in guess.groups
    }
    blocks = []
    for group in islice(reversed(by_last_member.values()), _MOST_GROUPS_TRIED):
        block, members = list[int](), set(group)
        while len(block) < len(members):
            block = guess.needs.ancestry(members, order, done)
            members = {mate for task in block for mate in guess.groups.get(task, [task])}
        if OpenStation(guess).take(block):
            return block
        blocks.append(block)
    shortest = min(blocks, key=len)
    if guess.problem.all(kinds.TimeRule):
        return shortest
    raise StuckError(shortest)
