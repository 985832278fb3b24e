"""The weights by which the published priority rules rank tasks."""

from stationsearch.greedy.task_rules import TaskRules


def task_times(rules: TaskRules) -> dict[int, int]:
    return {task: rules.problem.tasks[task].time for task in rules.performed}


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
