"""Other solvers for the fewest stations of a plain line. Each returns (stations, is proved)."""

from math import ceil, inf

from rulelang import logic
from rulelang.constraints import CycleLimit, Precedence
from rulelang.problem import Problem


def plain_line(problem: Problem) -> tuple[list[int], list[set[int]], int]:
    """The times, each task's predecessors, and the cycle."""
    predecessors: list[set[int]] = [set() for _ in problem.tasks]
    for rule in problem.constraints:
        if isinstance(rule, Precedence) and isinstance(rule.condition, logic.Finished):
            predecessors[rule.task].add(rule.condition.task)
        elif not isinstance(rule, CycleLimit):
            raise SystemExit(f"The peers take only arcs and a cycle, not {rule.source.text}")
    return [task.time for task in problem.tasks], predecessors, problem.capacity()


def longest_first(times: list[int], predecessors: list[set[int]], cycle: int) -> dict[int, int]:
    station_of: dict[int, int] = {}
    waiting = sorted(range(len(times)), key=lambda task: -times[task])
    station = load = 0
    while waiting:
        ready = (
            t for t in waiting if load + times[t] <= cycle and predecessors[t] <= station_of.keys()
        )
        if (task := next(ready, None)) is None:
            station, load = station + 1, 0
        else:
            waiting.remove(task)
            station_of[task], load = station, load + times[task]
    return station_of


def cpsat(problem: Problem, time_limit: float, workers: int) -> tuple[float, bool]:
    """The textbook model: a station variable a task, one cumulative constraint, a greedy hint."""
    from ortools.sat.python import cp_model

    times, predecessors, cycle = plain_line(problem)
    hint = longest_first(times, predecessors, cycle)
    most = max(hint.values()) + 1
    model = cp_model.CpModel()
    station = [model.new_int_var(0, most - 1, "") for _ in times]
    count = model.new_int_var(ceil(sum(times) / cycle), most, "")
    model.add_cumulative(
        [model.new_fixed_size_interval_var(s, 1, "") for s in station], times, cycle
    )
    for task, earlier_tasks in enumerate(predecessors):
        model.add(station[task] < count)
        model.add_hint(station[task], hint[task])
        for earlier in earlier_tasks:
            model.add(station[earlier] <= station[task])
    model.add_hint(count, most)
    model.minimize(count)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = time_limit, workers
    status = solver.solve(model)
    found = solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else most
    return found, status == cp_model.OPTIMAL


def didp(problem: Problem, time_limit: float, workers: int) -> tuple[float, bool]:
    """Dynamic programming over the unfinished tasks, by didppy's complete anytime beam search."""
    import didppy as dp

    times, predecessors, cycle = plain_line(problem)
    model = dp.Model()
    tasks = model.add_object_type(number=len(times))
    left = model.add_set_var(object_type=tasks, target=list(range(len(times))))
    idle = model.add_int_resource_var(target=0, less_is_better=False)
    time = model.add_int_table(times)
    needs = model.add_set_table([sorted(before) for before in predecessors], object_type=tasks)
    model.add_base_case([left.is_empty()])
    fits = [
        left.contains(task) & (idle >= times[task]) & left.isdisjoint(needs[task])
        for task in range(len(times))
    ]
    so_far = dp.IntExpr.state_cost()
    for task, condition in enumerate(fits):
        effects = [(left, left.remove(task)), (idle, idle - times[task])]
        model.add_transition(dp.Transition(f"do {task}", so_far, [condition], effects))
    opening = dp.Transition("open", 1 + so_far, [~fit for fit in fits], [(idle, cycle)])
    model.add_transition(opening, forced=True)
    model.add_dual_bound(ceil((time[left] - idle) / cycle))
    halves = model.add_int_table([2 if 2 * t > cycle else int(2 * t == cycle) for t in times])
    model.add_dual_bound(ceil(halves[left] / 2) - (2 * idle >= cycle).if_then_else(1, 0))
    solution = dp.CABS(model, time_limit=time_limit, threads=workers, quiet=True).search()
    return inf if solution.cost is None else solution.cost, solution.is_optimal


PEERS = {"cpsat": cpsat, "didp": didp}
