"""Tasks that may be left until after the one task that ends the line."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from cpmodel.explain.oracle import ask
from rulelang import logic
from rulelang.checks.deadline import Deadline
from rulelang.checks.early_starts import only_order_matters
from rulelang.checks.routes import always_performed
from rulelang.checks.scenarios import finishable_without
from rulelang.checks.starting import Prerequisites
from rulelang.checks.subproblems import ASSUMED, supposing, whatever_the_cycle
from rulelang.checks.wording import described, task_name, task_names
from rulelang.constraints import Precedence
from rulelang.findings import Finding, about
from rulelang.graph import postorder
from rulelang.problem import Problem

# A line has one end if that task's rules lead back to this share of the tasks,
_SHARE_LEADING_TO_THE_END = 0.9
# it must follow this share of them,
_SHARE_BEFORE_THE_END = 2 / 3
# and no more than these few end a branch of their own.
_MOST_OTHER_ENDS = 2
_MOST_LOOSE_TASKS = 6


def loose_end_findings(
    problem: Problem, doubtful: Collection[int], deadline: Deadline
) -> list[Finding]:
    """One note, or none where the line has many ends. It passes over the `doubtful` tasks."""
    needs = Prerequisites(problem.all(Precedence))
    ordered = {task for links in (needs.of, needs.successors) for task in links if links[task]}
    end = _the_end(needs, ordered)
    required = always_performed(problem)
    if end is None or end not in required or deadline.has_passed:
        return []
    without = finishable_without(needs, needs.start(range(len(problem.tasks))))
    loose = [task for task in sorted(ordered & required) if without[end] >> task & 1]
    if len(loose) > (1 - _SHARE_BEFORE_THE_END) * len(ordered & required):
        return []
    # A rule for the last task of a branch settles the whole branch.
    unawaited = -1
    for task in loose:
        unawaited &= without[task] | 1 << task
    last = [task for task in loose if unawaited >> task & 1 and task not in doubtful]
    if len(last) > _MOST_LOOSE_TASKS:
        return []
    if not (last := [task for task in last if _may_follow(problem, task, end, deadline)]):
        return []
    message = (
        f"Nothing makes {task_names(problem, last)} come before task {described(problem, end)}, "
        "which otherwise ends the line."
    )
    rule = f"{', '.join(task_name(problem, task) for task in last)} -> {task_name(problem, end)}"
    hint = f"If {task_name(problem, end)} must be last, add `{rule}`. Otherwise all is well."
    sources = [problem.tasks[task].source for task in last]
    finding = about(sources, "loose-end", "note", message, hint, problem.names([*last, end]))
    return [replace(finding, rules=())]


def _the_end(needs: Prerequisites, ordered: set[int]) -> int | None:
    ends = [task for task in ordered if not needs.successors[task]]
    if len(ends) > 1 + _MOST_OTHER_ENDS:
        return None
    named = defaultdict(list)
    for task in ordered:
        for successor in needs.successors[task]:
            named[successor].append(task)
    for end in ends:
        reached = postorder([end], named)
        # Of two ends with as much before each, neither is the end.
        rivals = (other for other in ends if other != end)
        is_rivalled = any(set(named[end]) <= set(named[other]) for other in rivals)
        if len(reached) >= _SHARE_LEADING_TO_THE_END * len(ordered) and not is_rivalled:
            return end
    return None


def _may_follow(problem: Problem, task: int, end: int, deadline: Deadline) -> bool:
    """Placement and choices may hold a task back where precedence does not."""
    free = whatever_the_cycle(problem)
    if only_order_matters(free):
        return True
    late = supposing(free, [Precedence(task, logic.Finished(end), ASSUMED)])
    return ask(late, deadline.share(0.25)).is_feasible
