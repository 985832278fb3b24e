"""Method `rpw`: ranked positional weight (Helgeson and Birnie), as Eryuruk et al. apply it."""

from rulelang.findings import Finding
from rulelang.problem import Problem
from stationsearch.greedy import SUPPORT
from stationsearch.greedy.priority_rule import offer_by_priority
from stationsearch.greedy.task_rules import TaskRules
from stationsearch.run.incumbent import Incumbent
from stationsearch.run.method import Options, unsupported


def refusals(problem: Problem) -> list[Finding]:
    return unsupported("rpw", SUPPORT, problem)


def run(incumbent: Incumbent, options: Options) -> None:
    offer_by_priority(incumbent, "rpw", positional_weights)


def positional_weights(rules: TaskRules) -> dict[int, int]:
    """Each task's time, and that of every task that follows it directly or through others."""
    times = [task.time for task in rules.problem.tasks]
    # Sets of tasks are bit masks. One for each binary digit of the times makes their sums quick.
    digits = [
        sum(1 << task for task, time in enumerate(times) if time >> digit & 1)
        for digit in range(max(times).bit_length())
    ]
    onward: dict[int, int] = {}
    for task in rules.followers_first():
        onward[task] = 1 << task
        for follower in rules.followers[task]:
            onward[task] |= onward.get(follower, 0)
    return {
        task: sum((tasks & having).bit_count() << digit for digit, having in enumerate(digits))
        for task, tasks in onward.items()
    }
