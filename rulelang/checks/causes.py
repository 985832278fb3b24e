"""The usual reasons why rules cannot all hold, in words. Each is a proof that needs no solver."""

from collections.abc import Iterator
from functools import cached_property
from math import ceil

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.long_tasks import least_need
from rulelang.checks.routes import always_performed
from rulelang.checks.scenarios import finishable
from rulelang.checks.starting import Needs
from rulelang.checks.subproblems import tasks_of
from rulelang.checks.wording import described, duration, listed, sentence, task_names
from rulelang.problem import Problem
from rulelang.units import shown


def cause(conflict: Problem) -> str:
    """A sentence with a space before it; or nothing, which does not mean that the rules hold."""
    facts = _Facts(conflict)
    reasons = (facts.against_the_order, facts.overfull, facts.too_early, facts.too_much_work)
    found = next((text for reason in reasons for text in reason()), None)
    return f" {sentence(found)}." if found else ""


class _Facts:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._required = always_performed(problem)
        self._tests = [
            part
            for placement in problem.all(kinds.Placement)
            if self._required.issuperset(logic.tasks_in(placement.test))
            for part in logic.conjuncts(placement.test)
        ]

    @cached_property
    def _possible_without(self) -> dict[int, int]:
        """For each task that a rule names and that can start, a bit for each task it can lack."""
        named = {task for constraint in self._problem.constraints for task in tasks_of(constraint)}
        needs = Needs(self._problem.all(kinds.Precedence))
        order, everything = needs.start(named), (1 << len(self._problem.tasks)) - 1
        bits = finishable(needs, order, lambda task: everything ^ 1 << task)
        return {task: bits[task] for task in order}

    def _waits_for(self, task: int, other: int) -> bool:
        return task != other and not self._possible_without.get(task, -1) >> other & 1

    def _earlier(self, task: int) -> set[int]:
        return {other for other in self._possible_without if self._waits_for(task, other)}

    def against_the_order(self) -> Iterator[str]:
        problem = self._problem
        orders = [(t.task, t.other) for t in self._tests if isinstance(t, logic.Before)]
        for rule in problem.all(kinds.Precedence):
            for part in logic.conjuncts(rule.condition):
                if isinstance(part, logic.Not) and isinstance(part.item, logic.Finished):
                    orders.append((rule.task, part.item.task))
        windows = [test for test in self._tests if isinstance(test, logic.At)]
        orders += [(a.task, b.task) for a in windows for b in windows if a.last < b.first]
        for first, second in orders:
            if first in self._required and self._waits_for(first, second):
                names = described(problem, first), described(problem, second)
                yield f"task {names[0]} would have to come before {names[1]}, but waits for it"

    def _groups(self) -> Iterator[tuple[set[int], set[int]]]:
        """Tasks that are put in one station, and those that the order draws in between them."""
        groups: list[set[int]] = []
        pinned: dict[int, int] = {}
        for test in self._tests:
            if isinstance(test, logic.Within) and test.distance == 0:
                pair = {test.task, test.other}
            elif isinstance(test, logic.At) and test.first == test.last:
                pair = {test.task, pinned.setdefault(test.first, test.task)}
            else:
                continue
            joined = pair.union(*(group for group in groups if group & pair))
            groups = [*(group for group in groups if not group & pair), joined]
        for group in groups:
            before = set().union(*(self._earlier(task) for task in group)) - group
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
        for test in self._tests:
            match test:
                case logic.Not(logic.Within(task, other)) if {task, other} <= tasks:
                    if len(tasks) == 2:
                        return ", but must also be apart"
                    names = listed([described(problem, task), described(problem, other)])
                    return f", but {names} must be apart"
        return self._overload(tasks)

    def _overload(self, tasks: set[int]) -> str | None:
        problem = self._problem
        need = least_need(problem, list(tasks))
        if problem.cycle_limit and need > (room := problem.largest_crew * problem.cycle_limit):
            return f" that needs {duration(problem, need)} and has {duration(problem, room)}"
        machines = sorted(filter(None, {problem.tasks[task].machine for task in tasks}))
        if any(len(machines) > limit.most for limit in problem.all(kinds.MachineLimit)):
            return f" that needs the machine{'s' * (len(machines) > 1)} {listed(machines)}"
        for limit in problem.all(kinds.AttributeLimit):
            if (total := sum(limit.amounts[task] for task in tasks)) > limit.most:
                return f" whose {limit.attribute} comes to {shown(total * limit.step)}"
        for parallel in problem.all(kinds.ParallelLines):
            served = sorted(parallel.line_of[task] for task in tasks)
            if served[-1] - served[0] > 1:
                ends = parallel.lines[served[0]], parallel.lines[served[-1]]
                return f", but the lines {listed(ends)} are not neighbours"
        return None

    def too_early(self) -> Iterator[str]:
        problem = self._problem
        for test in self._tests:
            if not isinstance(test, logic.At):
                continue
            name = described(problem, test.task)
            if problem.most_stations is not None and test.first > problem.most_stations:
                yield f"task {name} would stand past the last station"
            if problem.cycle_limit:
                work = least_need(problem, [test.task, *self._earlier(test.task)])
                if work > (room := test.last * problem.largest_crew * problem.cycle_limit):
                    yield (
                        f"task {name} and the work that it waits for need {duration(problem, work)}"
                        f", and the line has {duration(problem, room)} up to station {test.last}"
                    )

    def too_much_work(self) -> Iterator[str]:
        problem = self._problem
        if problem.cycle_limit and problem.most_stations:
            limits = [limit.most for limit in problem.all(kinds.OperatorLimit)]
            operators = min([problem.most_stations * problem.largest_crew, *limits])
            work = sum(problem.time_ranges[task][0] for task in self._required)
            if work > operators * problem.cycle_limit:
                yield (
                    f"the work comes to {duration(problem, work)}, which takes at least "
                    f"{ceil(work / problem.cycle_limit)} operators at this cycle"
                )
