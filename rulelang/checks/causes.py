"""The usual reasons why rules cannot all hold, in words. Each is a proof that needs no solver."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from math import ceil

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.content_limits import excess
from rulelang.checks.long_tasks import heaviest_model, least_need
from rulelang.checks.routes import always_performed
from rulelang.checks.scenarios import finishable_without
from rulelang.checks.starting import Prerequisites
from rulelang.checks.two_sided import overload_of_sides, too_few_sides
from rulelang.checks.wording import at_efficiency, described, duration, listed, sentence, task_names
from rulelang.graph import as_bits, connected_groups, members
from rulelang.names import written
from rulelang.problem import Problem
from rulelang.support import CHECKS_WITH_LINE_LIMITS

_SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(kinds.TwoSided, kinds.ULine, kinds.Peak)


def cause(conflict: Problem) -> str:
    """A sentence with a space before it; or nothing, which does not mean that the rules hold."""
    if not _SUPPORT.covers(conflict):
        return ""
    causes = _Causes(conflict)
    reasons: tuple[Callable[[], Iterator[str]], ...] = (
        *(causes.against_the_order, causes.not_next, causes.overfull, causes.ends_the_line),
        *(causes.too_early, causes.too_much_work, causes.too_few_machines),
    )
    if conflict.two_sided:
        true_of_sides = causes.against_the_order, causes.overfull, causes.too_few_machines
        reasons = (*true_of_sides, lambda: too_few_sides(conflict, always_performed(conflict)))
    found = next((text for reason in reasons for text in reason()), None)
    return f" {sentence(found)}." if found else ""


class _Causes:
    """The reasons that a problem's rules give. Each public method finds those of one kind."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._required = always_performed(problem)
        self._is_straight = not problem.is_u_line
        """Whether a task that waits for another is at no earlier station."""
        self._limits = [c for c in problem.constraints if isinstance(c, kinds.ContentLimit)]
        self._tests = [
            part
            for placement in problem.all(kinds.Placement)
            if self._required.issuperset(logic.tasks_in(placement.test))
            for part in logic.conjuncts(placement.test)
        ]

    @cached_property
    def _awaited(self) -> dict[int, int]:
        """For each task that a rule names and that can start, a bit for each task it waits for."""
        named = {task for rule in self._problem.constraints for task in rule.named_tasks()}
        needs = Prerequisites(self._problem.all(kinds.Precedence))
        without = finishable_without(needs, needs.start(named))
        started = as_bits(without)
        return {task: started & ~(bits | 1 << task) for task, bits in without.items()}

    def _waits_for(self, task: int, other: int) -> bool:
        return bool(self._awaited.get(task, 0) >> other & 1)

    def _earlier(self, task: int) -> set[int]:
        return set(members(self._awaited.get(task, 0)))

    def against_the_order(self) -> Iterator[str]:
        problem = self._problem
        orders = [(t.task, t.other) for t in self._tests if isinstance(t, logic.Before)]
        orders += [(t.other, t.task) for t in self._tests if isinstance(t, logic.RightAfter)]
        for rule in problem.all(kinds.Precedence):
            for part in logic.conjuncts(rule.condition):
                if isinstance(part, logic.Not) and isinstance(part.item, logic.Finished):
                    orders.append((rule.task, part.item.task))
        windows = [test for test in self._tests if isinstance(test, logic.At) and self._is_straight]
        orders += [(a.task, b.task) for a in windows for b in windows if a.last < b.first]
        for first, second in orders:
            if first in self._required and self._waits_for(first, second):
                names = described(problem, first), described(problem, second)
                yield f"task {names[0]} would have to come before {names[1]}, but waits for it"

    def not_next(self) -> Iterator[str]:
        problem = self._problem
        followers, leaders = dict[int, int](), dict[int, int]()
        for test in (test for test in self._tests if isinstance(test, logic.RightAfter)):
            later, earlier = test.task, test.other
            names = described(problem, earlier), described(problem, later)
            if (rival := followers.setdefault(earlier, later)) != later:
                yield f"{task_names(problem, [rival, later])} would both be next after {names[0]}"
            if (rival := leaders.setdefault(later, earlier)) != earlier:
                yield f"task {names[1]} would be next after {task_names(problem, [rival, earlier])}"
            if between := sorted(t for t in self._earlier(later) if self._waits_for(t, earlier)):
                yield f"{task_names(problem, between)} must come between {listed(names)}"

    def ends_the_line(self) -> Iterator[str]:
        problem = self._problem
        for test in (test.item for test in self._tests if isinstance(test, logic.Not)):
            if (
                isinstance(test, logic.AtLast)
                and self._is_straight
                and len(self._earlier(test.task)) == len(problem.tasks) - 1
            ):
                yield f"task {described(problem, test.task)} waits for all others, so it is last"

    def _groups(self) -> Iterator[tuple[set[int], set[int]]]:
        """Tasks that are put in one station, and those that the order draws in between them."""
        pairs, pinned = [], dict[int, int]()
        for test in self._tests:
            if isinstance(test, logic.Within) and test.distance == 0:
                pairs.append((test.task, test.other))
            elif isinstance(test, logic.At) and test.first == test.last:
                pairs.append((test.task, pinned.setdefault(test.first, test.task)))
        last = [test.task for test in self._tests if isinstance(test, logic.AtLast)]
        if self._is_straight and (ending := as_bits(set(last))):
            last += (task for task in self._required if self._awaited.get(task, 0) & ending)
        pairs += pairwise(last)
        for group in map(set, connected_groups(pairs)):
            before = set().union(*(self._earlier(task) for task in group)) - group
            before = before if self._is_straight else set()
            yield group, {task for task in before if any(self._waits_for(task, t) for t in group)}

    def overfull(self) -> Iterator[str]:
        problem = self._problem
        for group, between in self._groups():
            if len(group) > 1 and (fault := self._fault(group | between)):
                also = f" (with {task_names(problem, sorted(between))} in between)" * bool(between)
                yield f"{task_names(problem, sorted(group))} would share a station{also}{fault}"
        for task in sorted(self._required):
            if fault := self._overload({task}):
                yield f"even alone, task {described(problem, task)} is in a station{fault}"

    def _fault(self, tasks: set[int]) -> str | None:
        problem = self._problem
        for test in (test.item for test in self._tests if isinstance(test, logic.Not)):
            if isinstance(test, logic.Within) and {test.task, test.other} <= tasks:
                if len(tasks) == 2:
                    return ", but must also be apart"
                names = listed([described(problem, test.task), described(problem, test.other)])
                return f", but {names} must be apart"
        for test in self._tests:
            if isinstance(test, logic.Alone) and test.task in tasks:
                return f", but {described(problem, test.task)} must be alone"
        return self._overload(tasks)

    def _overload(self, tasks: set[int]) -> str | None:
        problem = self._problem
        if problem.two_sided:
            return overload_of_sides(problem, tasks)
        need = least_need(problem, list(tasks))
        if problem.cycle_limit and need > (room := problem.largest_crew * problem.cycle_limit):
            has = duration(problem, room) + at_efficiency(problem)
            return f" that needs {duration(problem, need)} and has {has}"
        if problem.peak_limit:
            load, model = heaviest_model(problem, tasks)
            if load > (room := problem.largest_crew * problem.peak_limit):
                allows = duration(problem, room) + at_efficiency(problem)
                needs = f"{duration(problem, load)} for {written(model.name)}"
                return f" that needs {needs}, where the peak allows {allows}"
        found = (excess(problem, limit, tasks) for limit in self._limits)
        return next((each.clause for each in found if each), None)

    def too_early(self) -> Iterator[str]:
        problem = self._problem
        for test in self._tests:
            if not isinstance(test, logic.At):
                continue
            name = described(problem, test.task)
            if problem.most_stations is not None and test.first > problem.most_stations:
                yield f"task {name} would stand past the last station"
            if problem.cycle_limit and self._is_straight:
                work = least_need(problem, [test.task, *self._earlier(test.task)])
                if work > (room := test.last * problem.largest_crew * problem.cycle_limit):
                    yield (
                        f"task {name} and the work that it waits for need {duration(problem, work)}"
                        f", and the line has {duration(problem, room)} up to station {test.last}"
                        f"{at_efficiency(problem)}"
                    )

    def too_much_work(self) -> Iterator[str]:
        problem = self._problem
        if not problem.most_stations:
            return
        staff = problem.most_stations * problem.largest_crew
        operators = min(staff, problem.most_operators or staff)
        if problem.cycle_limit:
            work = sum(problem.time_ranges[task][0] for task in self._required)
            if work > operators * problem.cycle_limit:
                yield (
                    f"the work comes to {duration(problem, work)}, which takes at least "
                    f"{ceil(work / problem.cycle_limit)} operators at this cycle"
                    f"{at_efficiency(problem)}"
                )
        if problem.peak_limit:
            work, model = heaviest_model(problem, self._required)
            if work > operators * problem.peak_limit:
                yield (
                    f"the work on {written(model.name)} comes to {duration(problem, work)}, which "
                    f"takes at least {ceil(work / problem.peak_limit)} operators at this peak"
                    f"{at_efficiency(problem)}"
                )

    def too_few_machines(self) -> Iterator[str]:
        problem, cycle = self._problem, self._problem.cycle_limit
        for limit in problem.all(kinds.OwnLimit):
            users = [t for t in sorted(self._required) if problem.tasks[t].machine == limit.machine]
            work = sum(problem.time_ranges[task][0] for task in users)
            if users and not limit.most:
                yield f"{task_names(problem, users)} cannot be done without that machine"
            if cycle and work > limit.most * cycle:
                yield (
                    f"the work on {limit.machine} comes to {duration(problem, work)}, which takes "
                    f"at least {ceil(work / cycle)} machines at this cycle{at_efficiency(problem)}"
                )
