"""Today's line as a balance of the present tasks, for searches to start from."""

from collections import defaultdict

from rulelang.balance import Balance, Station
from rulelang.graph import postorder, topological_order
from rulelang.problem import Problem
from rulelang.sorted_rules import SortedRules


def todays_line(problem: Problem) -> Balance | None:
    """It keeps the arcs, and may break any other rule. None with no such line, or with a circle.

    A task that is ahead of one that it must follow goes back to that one's station or leg.
    So does a new task.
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
    turn = 2 * len(stations) + 1
    leg_of, tasks_at = dict[int, int](), defaultdict(list)
    for task in postorder(performed, predecessors):
        today = turn - tasks[task].today if task in problem.todays_exits else tasks[task].today
        leg_of[task] = max([1, today, *map(leg_of.__getitem__, predecessors[task])])
        tasks_at[leg_of[task]].append(task)
    return Balance(
        tuple(
            Station.with_legs(*legs, max(1, min(station.operators, problem.largest_crew)))
            for number, station in enumerate(stations, 1)
            if any(legs := (tasks_at[number], tasks_at[turn - number]))
        )
    )
