"""Problems made from a problem: with rules left out, with tasks left out, or with a rule broken.

Every question of a check is whether one of these has a valid balance.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import Location, Source
from rulelang.problem import Problem
from rulelang.task import Task
from rulelang.text.syntax import statements_in

ASSUMED = Source(Location(""))
"""The source of what a question supposes. No finding names it, and no search drops it."""

Case = list[kinds.Constraint]


def whatever_the_cycle(problem: Problem) -> Problem:
    """Its balances are those that some cycle allows, with one operator at each station."""
    return problem.with_constraints(c for c in problem.constraints if not is_paced(c))


def is_paced(constraint: kinds.Constraint) -> bool:
    """The limits on a station's time, and the settings that mean nothing without them."""
    return isinstance(constraint, kinds.CycleLimit | kinds.Peak | kinds.Crew | kinds.Confidence)


def is_order_rule(constraint: kinds.Constraint) -> bool:
    """Precedence and choices say how the product is made, on whatever line."""
    return isinstance(constraint, kinds.Precedence | kinds.Choice)


def bundle_parts(problem: Problem) -> list[Problem]:
    """A bundle line's order of work, and its rules on who does what.

    Its operators share operations anywhere along it. So the two parts do not bear on each other,
    and its limits are no limits on stations.
    """
    rules = (c for c in problem.constraints if isinstance(c, kinds.TaskRule))
    line = replace(problem, constraints=tuple(rules), bundle_rules=())
    return [
        loosened(line, lambda rule: not isinstance(rule, kinds.Placement | kinds.Preference)),
        loosened(line, lambda rule: isinstance(rule, kinds.Placement | kinds.Preference)),
    ]


def of_today(problem: Problem) -> set[Source]:
    """The `today` statement in force, which may limit the operators, and `moves`."""
    statements = statements_in(problem.syntax) if problem.today else ()
    stated = (statement.source for statement in statements if statement.body is problem.today)
    return {*stated, *(limit.source for limit in problem.all(kinds.MoveLimit))}


def among(problem: Problem, tasks: Sequence[int]) -> Problem:
    """Just these tasks, without the tests that others might help to meet, as in `not A alone`."""

    def needs_others(rule: kinds.Constraint) -> bool:
        uses = logic.polarities(rule.test) if isinstance(rule, kinds.Placement) else ()
        return any(isinstance(atom, logic.AboutOthers) and not wanted for atom, wanted in uses)

    part = problem.restricted(tasks)
    if len(tasks) == len(problem.tasks):
        return part
    return part.with_constraints(rule for rule in part.constraints if not needs_others(rule))


def supposing(problem: Problem, case: Case) -> Problem:
    """Supposing that required tasks are performed says nothing, and would cost a route search."""
    optional = problem.optional_tasks
    telling = (c for c in case if not isinstance(c, kinds.Choice) or c.tasks & optional)
    return problem.with_constraints([*telling, *problem.constraints])


def performing(tasks: Iterable[int]) -> Case:
    route = frozenset(tasks)
    return [kinds.Choice((route,), ASSUMED)] if route else []


def skipping(tasks: Iterable[int]) -> Case:
    return [kinds.Precedence(task, logic.NEVER, ASSUMED) for task in sorted(tasks)]


def starting_with(task: int, condition: logic.Formula) -> Case:
    return [*performing([task]), kinds.Precedence(task, condition, ASSUMED)]


def ways_to_break(rule: kinds.TaskRule) -> Iterator[Case]:
    """Cases that together cover every way to break the rule, or to leave a preference unmet."""
    match rule:
        case kinds.Precedence(task, condition):
            yield starting_with(task, logic.Not(condition))
        case kinds.Placement(test):
            yield [*performing(logic.tasks_in(test)), kinds.Placement(logic.Not(test), ASSUMED)]
        case kinds.Preference(tests):
            for test in tests:
                yield from ways_to_break(kinds.Placement(test, ASSUMED))
        case kinds.Choice(routes):
            yield from _off_every_route(routes, sorted(rule.tasks))
        case kinds.TimeRule():
            pass  # It forbids nothing.
        case _:
            assert_never(rule)


def _off_every_route(routes: Sequence[frozenset[int]], tasks: list[int]) -> Iterator[Case]:
    pending: list[tuple[Sequence[frozenset[int]], int, list[int]]] = [(routes, 0, [])]
    while pending:
        fitting, settled, taken = pending.pop()
        if not fitting:
            yield [*performing(taken), *skipping(set(tasks[:settled]) - set(taken))]
        elif settled < len(tasks):
            task = tasks[settled]
            pending.append(([r for r in fitting if task in r], settled + 1, [*taken, task]))
            pending.append(([r for r in fitting if task not in r], settled + 1, taken))


def common_time(task: Task) -> int:
    """The task's own time, for `taking`. Where its models differ it is -1, which no rule gives."""
    return task.time if len(set(task.model_times)) < 2 else -1


def taking(time: int, declared: int, rules: Sequence[kinds.TimeRule]) -> logic.Formula:
    """The condition under which a task with these time rules takes `time`."""
    ways: list[logic.Formula] = []
    overruling: list[logic.Formula] = []
    for condition, result in [*((r.condition, r.time) for r in rules), (logic.ALWAYS, declared)]:
        if result == time:
            ways.append(logic.AllOf((condition, *overruling)))
        else:
            overruling.append(logic.Not(condition))
    return logic.AnyOf(tuple(ways))


def loosened(problem: Problem, is_kept: Callable[[kinds.Constraint], bool]) -> Problem:
    """The problem without the other constraints, in a way that can only allow more balances.

    Simply deleting a choice would make all its tasks required, and deleting a time rule could make
    a task longer. So the tasks stay optional, and the rule gives the task's shortest time.
    """
    constraints: list[kinds.Constraint] = []
    freed: set[int] = set()
    # Under `when needed` a shorter task can cost its station an operator, so times must stay.
    times_stay = problem.crews_when_needed and any(map(is_kept, problem.all(kinds.Crew)))
    # With no cycle it would give each station one operator, too few for a peak.
    frees_crews = problem.peak_rooms and not any(map(is_kept, problem.all(kinds.CycleLimit)))
    for constraint in problem.constraints:
        if frees_crews and isinstance(constraint, kinds.Crew) and is_kept(constraint):
            constraints.append(replace(constraint, when_needed=False))
        elif (
            constraint.source is ASSUMED
            or is_kept(constraint)
            or isinstance(constraint, kinds.Layout)
        ):
            constraints.append(constraint)
        elif isinstance(constraint, kinds.Choice):
            freed |= constraint.tasks
        elif isinstance(constraint, kinds.TimeRule) and times_stay:
            constraints.append(constraint)
        elif isinstance(constraint, kinds.TimeRule):
            of_models = (times[constraint.task] for times in problem.least_model_times)
            shortest = min(of_models, default=problem.time_ranges[constraint.task][0])
            constraints.append(replace(constraint, time=shortest, source=ASSUMED))
        elif isinstance(constraint, kinds.Crew):
            constraints.append(kinds.Crew(constraint.most, False, ASSUMED))
    return problem.with_constraints([*constraints, *map(free_choice, sorted(freed))])


def free_choice(task: int) -> kinds.Choice:
    """Makes the task optional, and nothing more."""
    return kinds.Choice((frozenset(), frozenset([task])), ASSUMED)


def is_free_choice(constraint: kinds.Constraint) -> bool:
    return isinstance(constraint, kinds.Choice) and not constraint.routes[0]


def only(problem: Problem, sources: Iterable[Source]) -> Problem:
    kept = set(sources)
    return loosened(problem, lambda constraint: constraint.source in kept)


def without(problem: Problem, sources: Iterable[Source]) -> Problem:
    dropped = set(sources)
    return loosened(problem, lambda c: c.source not in dropped) if dropped else problem
