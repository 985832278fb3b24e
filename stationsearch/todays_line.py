"""Today's line as a balance of the present tasks, for searches to start from."""

from collections import defaultdict

from rulelang.balance import Balance, Station
from rulelang.graph import postorder, topological_order
from rulelang.problem import Problem
from rulelang.sorted_rules import SortedRules


def todays_line(problem: Problem) -> Balance | None:
    """It keeps the arcs, and may break any other rule. None with no such line, or with a circle.

    A task that is ahead of one that it must follow goes back to that one's station. So does a
    new task.
    """
    tasks, stations = problem.tasks, problem.today.crews if problem.today else ()
    typed = (problem.task_named(name) for station in stations for name in station.tasks)
    known = [task for task in typed if task is not None]
    new = (task for task in range(len(tasks)) if task not in problem.optional_tasks)
    performed = dict.fromkeys([*known, *new])
    if not known:
        return None
    arcs = [(arc.before, arc.after) for arc in SortedRules(problem, frozenset(performed)).arcs]
    if len(topological_order(performed, arcs)) < len(performed):
        return None
    predecessors = defaultdict(list)
    for earlier, later in arcs:
        predecessors[later].append(earlier)
    station_of, tasks_at = dict[int, int](), defaultdict(list)
    for task in postorder(performed, predecessors):
        station_of[task] = max(
            [1, tasks[task].today, *map(station_of.__getitem__, predecessors[task])]
        )
        tasks_at[station_of[task]].append(task)
    return Balance(
        tuple(
            Station(
                tuple(tasks_at[n]), max(1, min(stations[n - 1].operators, problem.largest_crew))
            )
            for n in sorted(tasks_at)
        )
    )
