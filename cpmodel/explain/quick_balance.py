"""A valid balance, however poor, built without search. Where that fails, it says where."""

from itertools import islice, pairwise

from cpmodel.explain.guess import Guess
from cpmodel.explain.packing import OpenStation, is_tight, packed
from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.checks.staffing import staffed
from rulelang.checks.starting import blockage, is_met
from rulelang.figures import Figures
from rulelang.problem import Problem
from rulelang.support import CHECKS_WITH_LINE_LIMITS
from rulelang.verifier import violations

_SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(kinds.TwoSided, kinds.ULine, kinds.Peak)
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
    if guess.windows or is_tight(guess):
        stations = packed(guess, stations)
    if guess.last:
        stations = _with_last_station(guess, stations)
    if guess.follows:
        stations = [part for station in stations for part in _parted(guess, station)]
    balance = staffed(problem, stations)
    if broken := list(islice(violations(Figures(problem, balance)), _MOST_VIOLATIONS)):
        raise StuckError([task for violation in broken for task in violation.tasks])
    return balance


def _with_last_station(guess: Guess, stations: list[list[int]]) -> list[list[int]]:
    last = guess.needs.start(guess.last, guess.performed - guess.last, guess.rank)
    if len(last) < len(guess.last):
        raise StuckError(sorted(guess.last.difference(last)))
    first = max(guess.windows.get(task, (1, 1))[0] for task in last)
    if is_tight(guess) and len(stations) >= first and OpenStation(guess).take(stations[-1] + last):
        return [*stations[:-1], stations[-1] + last]
    return [*stations, *([] for _ in range(len(stations) + 1, first)), last]


def _parted(guess: Guess, station: list[int]) -> list[list[int]]:
    """A task may come right after another from the next station, where they cannot share one."""
    if OpenStation(guess).take(station):
        return [station]
    cuts = [place for place, task in enumerate(station) if place and task in guess.follows]
    return [station[start:end] for start, end in pairwise([0, *cuts, len(station)])]


def _blocks(guess: Guess) -> list[list[int]]:
    """The tasks before the last station, in order, each by itself unless it must share one."""
    needs, blocks, tasks = guess.needs, list[list[int]](), guess.performed - guess.last
    done: set[int] = set()
    put_off: list[int] = []
    unmet = {task: list(needs.of[task]) for task in tasks}
    pending = sorted(tasks, reverse=True)
    while len(done) < len(tasks):
        if not pending and put_off:
            block = [put_off.pop()]
        elif not pending:
            block = _with_tasks_between(guess, done)
        elif (task := pending.pop()) in done or task not in tasks:
            continue
        elif group := guess.groups.get(task):
            block = needs.advance(group, done, guess.rank)
            if len(block) < len(group):
                done.difference_update(block)
                continue
        else:
            waiting = unmet[task]
            while waiting and is_met(waiting[-1].condition, done):
                waiting.pop()
            if waiting:
                continue
            if blocks and (blocks[-1][-1], task) in guess.not_next:
                put_off.append(task)
                continue
            block = [task]
        blocks.append(block)
        pending += put_off
        put_off.clear()
        for task in block:
            done.add(task)
            pending += needs.successors[task]
    return blocks


def _with_tasks_between(guess: Guess, done: set[int]) -> list[int]:
    """A group that cannot start by itself, with the tasks that lie between its members."""
    left = guess.performed - guess.last - done
    order = guess.needs.start(left, done, guess.rank)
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
