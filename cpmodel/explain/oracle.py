"""Has this problem a valid balance? Cheap ways first, then CP-SAT on ever more of the problem."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, takewhile

from cpmodel.explain.quick_balance import StuckError, quick_balance
from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.checks import SUPPORT
from rulelang.checks.causes import cause
from rulelang.checks.deadline import Deadline
from rulelang.checks.routes import always_performed, narrowed
from rulelang.checks.staffing import staffed
from rulelang.checks.starting import Prerequisites, blockage
from rulelang.checks.subproblems import ASSUMED, among, free_choice
from rulelang.findings import Source
from rulelang.problem import Problem
from rulelang.support import CHECKS_WITH_LINE_LIMITS
from rulelang.verifier import is_valid
from stationsearch.routes import short_routes
from stationsearch.sided_bounds import bounds_of

_SUPPORT_FOR_PARTS = CHECKS_WITH_LINE_LIMITS.plus(kinds.TwoSided, kinds.ULine, kinds.Peak)
# The smaller the problem, the sooner CP-SAT is quicker than more guesses.
_MOST_ATTEMPTS = 8
_MOST_ROUTES_CHANGED = 3
_FIRST_NEIGHBOURHOOD = 12
_LARGEST_FOR_A_CAUSE = 2_000
_SHARE_FOR_A_NEIGHBOURHOOD = 0.3


@dataclass(frozen=True)
class Feasibility:
    """What is known of whether a problem has a balance. With neither field, that is open."""

    balance: Balance | None = None
    core: tuple[Source, ...] | None = None
    """Statements that are proved not to hold together, though perhaps fewer would do."""

    @property
    def is_feasible(self) -> bool:
        return self.balance is not None

    @property
    def is_infeasible(self) -> bool:
        return self.core is not None


def ask(problem: Problem, deadline: Deadline, like: Balance | None = None) -> Feasibility:
    """One attempt is made even after the deadline: it takes no noticeable time.

    `like` is a balance of a similar problem. Its routes are tried first.
    """
    if not SUPPORT.covers(problem):
        return Feasibility()
    if like and problem.all(kinds.Choice) and (near := balance_like(problem, like)):
        return Feasibility(near)
    suspects: list[int] = []
    open_routes = _with_open_routes(problem)
    if open_routes is None:
        return Feasibility(core=statements_of(problem))
    for seed in range(min(_MOST_ATTEMPTS, 2 + len(problem.tasks) // 5)):
        try:
            if (performed := short_routes(open_routes, seed)) is not None:
                return Feasibility(quick_balance(problem, performed, seed))
        except StuckError as stuck:
            suspects = suspects or stuck.suspects
        if seed == 0 and (core := _refuted(problem, suspects)) is not None:
            return Feasibility(core=core)
        if deadline.has_passed:
            break
    return _search(problem, suspects, deadline)


def balance_like(problem: Problem, like: Balance) -> Balance | None:
    """A quick guess: on the routes of `like`, or with one changed where that gets stuck."""
    performed = frozenset(like.order)
    suspects: set[int] = set()
    if not (wanted := always_performed(problem) - performed):
        try:
            return quick_balance(problem, performed, seed=0)
        except StuckError as stuck:
            suspects = set(stuck.suspects)
    changed = (
        performed - choice.tasks | route
        for choice in problem.all(kinds.Choice)
        if choice.source is not ASSUMED
        for route in choice.routes
        if route & wanted or (choice.tasks & performed & suspects) - route
    )
    for tasks in islice((t for t in changed if wanted <= t), _MOST_ROUTES_CHANGED):
        with suppress(StuckError):
            return quick_balance(problem, tasks, seed=0)
    return None


def statements_of(problem: Problem) -> tuple[Source, ...]:
    binding = (c for c in problem.constraints if not isinstance(c, kinds.Preference | kinds.Layout))
    return tuple(dict.fromkeys(c.source for c in binding if c.source is not ASSUMED))


def _with_open_routes(problem: Problem) -> Problem | None:
    """Without the routes that plainly cannot be taken; none if a choice has no other."""
    if not problem.all(kinds.Choice):
        return problem
    everything = range(len(problem.tasks))
    stuck = set(everything).difference(
        Prerequisites(problem.all(kinds.Precedence)).start(everything)
    )
    choices = narrowed(problem.all(kinds.Choice), (), stuck)
    if choices is None:
        return None
    # A task that has lost its last route must not turn into a required one.
    lost = problem.optional_tasks.difference(*(choice.tasks for choice in choices))
    choices += map(free_choice, lost)
    rules: list[kinds.Constraint] = [*problem.all(kinds.Precedence), *choices]
    return problem.with_constraints(rules)


def _refuted(problem: Problem, suspects: list[int]) -> tuple[Source, ...] | None:
    """The core of a deadlock, of too much work, or of a plain fault near the suspects."""
    needs = Prerequisites(problem.all(kinds.Precedence))
    stuck = set(range(len(problem.tasks))).difference(needs.start(range(len(problem.tasks))))
    if blocked := stuck & always_performed(problem):
        stops = blockage(needs, [min(blocked)], stuck.__contains__, bool).values()
        rules: list[kinds.Constraint] = [*(rule for rule, _ in stops), *problem.all(kinds.Choice)]
        return statements_of(problem.with_constraints(rules))
    if not always_performed(problem):
        return None
    unordered = problem.with_constraints(
        c for c in problem.constraints if not isinstance(c, kinds.Precedence)
    )
    if bounds_of(unordered).rule_out_every_balance():
        return statements_of(unordered)
    parts = (among(problem, tasks) for tasks in _neighbourhoods(problem, suspects))
    small = takewhile(lambda part: len(part.tasks) <= _LARGEST_FOR_A_CAUSE, parts)
    return next((statements_of(part) for part in small if cause(part)), None)


def _search(problem: Problem, suspects: list[int], deadline: Deadline) -> Feasibility:
    for tasks in _neighbourhoods(problem, suspects):
        if deadline.has_passed:
            break
        is_whole = len(tasks) == len(problem.tasks)
        part = problem if is_whole else among(problem, tasks)
        # Loading the solver is not charged to the question that happens to need it first.
        seconds = deadline.remaining
        from cpmodel.feasibility import find_balance

        deadline = Deadline(seconds, deadline.halt)
        share = 1 if is_whole else _SHARE_FOR_A_NEIGHBOURHOOD
        found = find_balance(part, seconds * share, halt=deadline.halt)
        if found == "infeasible":
            return Feasibility(core=statements_of(part))
        if isinstance(found, Balance):
            balance = found if is_whole else _extended(problem, tasks, found)
            if is_valid(problem, balance):
                return Feasibility(balance)
    return Feasibility()


def _extended(problem: Problem, tasks: list[int], balance: Balance) -> Balance:
    """A balance of some tasks, and after it a station for each of the others."""
    stations = [[tasks[task] for task in station.tasks] for station in balance.stations]
    others = (short_routes(problem) or frozenset[int]()).difference(tasks)
    exits = {tasks[task] for task in balance.exit_tasks}
    done = [task for station in stations for task in station if task not in exits]
    rest = Prerequisites(problem.all(kinds.Precedence)).start(others, done)
    return staffed(problem, [*stations, *([task] for task in rest)], exits=exits)


def _neighbourhoods(problem: Problem, suspects: list[int]) -> Iterator[list[int]]:
    """Ever more tasks round the suspects, and at last all. Each is a relaxation of the problem.

    Later work can follow at the end of the line, so only what a task waits for is near it.
    """
    near: dict[int, list[int]] = defaultdict(list)
    tied: dict[int, list[int]] = defaultdict(list)
    for rule in problem.constraints:
        tasks = rule.named_tasks()
        if isinstance(rule, kinds.Precedence):
            near[rule.task] += tasks
        elif isinstance(rule, kinds.TimeRule):
            tied[rule.task] += tasks
        elif isinstance(rule, kinds.Placement | kinds.Choice):
            for task in tasks:
                (tied if isinstance(rule, kinds.Choice) else near)[task] += tasks
    seen: dict[int, None] = {}
    queue: list[int] = []

    def admit(tasks: list[int]) -> None:
        """With all that decides whether they are performed, and how long they take."""
        for task in tasks:
            if task not in seen:
                seen[task] = None
                queue.append(task)
                tasks += tied[task]

    if can_leave_tasks_out(problem):
        admit([*suspects, *bringing_operators(problem)])
    size = max(_FIRST_NEIGHBOURHOOD, len(seen))
    for task in queue:
        if len(seen) >= size and 2 * len(seen) < len(problem.tasks):
            yield sorted(seen)
            size = 2 * len(seen)
        admit(list(near[task]))
    if seen and suspects and 2 * len(seen) < len(problem.tasks) and 2 * len(seen) != size:
        yield sorted(seen)
    yield list(range(len(problem.tasks)))


def can_leave_tasks_out(problem: Problem) -> bool:
    """Whether `among` gives a relaxation, given the tasks that bring operators."""
    return _SUPPORT_FOR_PARTS.covers(problem)


def bringing_operators(problem: Problem) -> list[int]:
    """Under `when needed`, a long task makes room for others, so it may not be left out."""
    if not problem.crews_when_needed:
        return []
    return [t for t, (_, time) in enumerate(problem.time_ranges) if problem.crew_needed(time) > 1]
