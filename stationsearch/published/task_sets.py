"""The nodes of the network: the sets of tasks that can be finished first, as bit masks."""

from collections import defaultdict
from collections.abc import Iterator

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.routes import always_performed
from rulelang.graph import as_bits
from rulelang.problem import Problem


class TaskSets:
    """Every such set, with the tasks that may follow it and the work that it leaves."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._required = as_bits(always_performed(problem))
        self._choices = [
            (as_bits(choice.tasks), [as_bits(route) for route in choice.routes])
            for choice in problem.all(kinds.Choice)
        ]
        self._predecessors = [0] * len(problem.tasks)
        self._conditions: dict[int, list[logic.Formula]] = defaultdict(list)
        for rule in problem.all(kinds.Precedence):
            for part in logic.conjuncts(rule.condition):
                if isinstance(part, logic.Finished):
                    self._predecessors[rule.task] |= 1 << part.task
                else:
                    self._conditions[rule.task].append(part)
        self._time_rules: dict[int, list[kinds.TimeRule]] = defaultdict(list)
        for time_rule in problem.all(kinds.TimeRule):
            self._time_rules[time_rule.task].append(time_rule)
        self.next_tasks: dict[int, tuple[int, ...]] = {}
        """For each set, the tasks that may follow it."""
        self.work_left: dict[int, int] = {}
        """For each set, the least time that the required tasks outside it take."""

    def generate(self) -> Iterator[int]:
        """Fill the tables, and yield the number of sets so far as it grows."""
        tasks = range(len(self._problem.tasks))
        work = [self._problem.time_ranges[t][0] * (self._required >> t & 1) for t in tasks]
        self.work_left[0] = sum(work)
        pending = [0]
        while pending:
            done = pending.pop()
            self.next_tasks[done] = tuple(self._startable(done))
            for task in self.next_tasks[done]:
                if (larger := done | 1 << task) not in self.work_left:
                    self.work_left[larger] = self.work_left[done] - work[task]
                    pending.append(larger)
            yield len(self.work_left)

    def time(self, task: int, done: int) -> int:
        for rule in self._time_rules.get(task, ()):
            if _holds(rule.condition, done):
                return rule.time
        return self._problem.tasks[task].time

    def is_complete(self, done: int) -> bool:
        return not self._required & ~done and all(
            done & named in routes for named, routes in self._choices
        )

    def _startable(self, done: int) -> Iterator[int]:
        undone = ~done
        for task, predecessors in enumerate(self._predecessors):
            if predecessors & undone or done >> task & 1:
                continue
            if task in self._conditions and not all(
                _holds(part, done) for part in self._conditions[task]
            ):
                continue
            if task not in self._problem.optional_tasks or self._is_on_route(done | 1 << task):
                yield task

    def _is_on_route(self, done: int) -> bool:
        return all(
            any(not done & named & ~route for route in routes) for named, routes in self._choices
        )


def _holds(condition: logic.Formula, done: int) -> bool:
    return logic.holds(condition, lambda atom: bool(done >> atom.task & 1))
