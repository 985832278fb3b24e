"""Says how a balance breaks each rule that the verifier finds broken."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import assert_never

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.checks.content_limits import excess
from rulelang.checks.merging import merged
from rulelang.checks.starting import pieces
from rulelang.checks.two_sided import clash, late_end, workplace
from rulelang.checks.wording import (
    at_efficiency,
    called,
    described,
    duration,
    listed,
    quoted_formula,
    sentence,
    task_name,
    task_names,
)
from rulelang.figures import Figures
from rulelang.findings import Finding, Location, Source, about
from rulelang.names import written
from rulelang.problem import Problem
from rulelang.verifier import Violation, violations

Places = Mapping[int, list[Location]]
"""Where the balance's file names each task."""


def breach_findings(figures: Figures, places: Places) -> Iterator[Finding]:
    """One finding for each task or station that breaks a rule.

    All the pairs of a list share one, and so do all the copies of a rule with groups.
    """
    problem = figures.problem
    tests: dict[Source, list[logic.Formula]] = defaultdict(list)
    copies: dict[Source, list[kinds.Precedence]] = defaultdict(list)
    found = list(violations(figures))
    missing = [violation for violation in found if violation.flaw == "missing-task"]
    absent = task_names(problem, (violation.tasks[0] for violation in missing))
    each = [_flaw(figures, violation, places) for violation in missing]
    yield from merged(each, f"{sentence(absent)} are in no station.", "Give each a station.")
    for violation in found:
        rule, tasks = violation.constraint, list(violation.tasks)
        if isinstance(rule, kinds.Placement):
            tests[rule.source].append(rule.test)
        elif isinstance(rule, kinds.Precedence) and rule.source in problem.rules_with_groups:
            copies[rule.source].append(rule)
        elif rule:
            finding = _broken(problem, rule.source, *_how(figures, rule, violation), tasks)
            is_about_tasks = isinstance(rule, kinds.Precedence | kinds.LineLimit | kinds.TwoSided)
            yield _also_at(finding, tasks if is_about_tasks else [], places)
        elif violation.flaw != "missing-task":
            yield _flaw(figures, violation, places)
    for source, rules in copies.items():
        first, *others = tasks = list(dict.fromkeys(rule.task for rule in rules))
        unmet = logic.AllOf(tuple(rule.condition for rule in rules if rule.task == first))
        how, hint = _too_soon(figures, kinds.Precedence(first, unmet, source))
        if others:
            how += (
                f"; {task_names(problem, others)} start{'s' * (len(others) == 1)} too soon as well"
            )
        yield _also_at(_broken(problem, source, how, hint, tasks), tasks, places)
    for source, own in tests.items():
        tasks = list(logic.tasks_in(logic.AllOf(tuple(own))))
        hint = "Move one of these tasks, or change the rule." if tasks[1:] else "Move the task."
        finding = _broken(problem, source, whereabouts(figures, own), hint, tasks)
        yield _also_at(finding, tasks, places)


def _broken(problem: Problem, source: Source, how: str, hint: str, tasks: list[int]) -> Finding:
    message = f"{sentence(called(source))} is broken: {how}."
    return about([source], "broken-rule", "error", message, hint, problem.names(tasks))


def _also_at(finding: Finding, tasks: list[int], places: Places) -> Finding:
    cells = (place for task in tasks for place in places.get(task, ()))
    return replace(finding, locations=tuple(dict.fromkeys([*finding.locations, *cells])))


def whereabouts(figures: Figures, tests: list[logic.Formula]) -> str:
    """What decides these tests: `station 1 has task 2 and station 3 has task 4, then 5`."""
    balance, stations, every = figures.balance, defaultdict(list), logic.AllOf(tuple(tests))
    for task in sorted(logic.tasks_in(every), key=balance.position.__getitem__):
        stations[_place(figures, task)].append(described(figures.problem, task))
    named = (f"{place} has task {', then '.join(names)}" for place, names in stations.items())
    unnamed = (atom for atom in logic.atoms(every) if isinstance(atom, logic.AboutOthers))
    others = listed(filter(None, (_others(figures, test) for test in unnamed)))
    return listed(named) + f"; {others}" * bool(others)


def _place(figures: Figures, task: int) -> str:
    """`station 2`, or on a U-line `the exit leg of station 2`."""
    balance = figures.balance
    leg = f"the {'exit' if task in balance.exit_tasks else 'entry'} leg of "
    return f"{leg * figures.problem.is_u_line}station {balance.station_of[task]}"


def _others(figures: Figures, test: logic.AboutOthers) -> str:
    """Where the tasks stand that the test depends on and does not name."""
    problem, balance = figures.problem, figures.balance
    name = task_name(problem, test.task)
    match test:
        case logic.AtLast():
            return f"the last station is {len(balance.stations)}"
        case logic.Alone(task):
            mates = [t for t in balance.stations[balance.station_of[task] - 1].tasks if t != task]
            return f"{name} shares it with {task_names(problem, mates) if mates else 'no task'}"
        case logic.RightAfter(task, other):
            start, end = balance.position[other] + 1, balance.position[task]
            between = task_names(problem, balance.order[start:end]) if start < end else "no task"
            stand = "stands" if end - start < 2 else "stand"
            return f"{between} {stand} between {task_name(problem, other)} and {name}" * (
                start <= end
            )


def _flaw(figures: Figures, violation: Violation, places: Places) -> Finding:
    problem, tasks, number = figures.problem, violation.tasks, violation.station
    locations = tuple(place for task in tasks for place in places.get(task, ()))
    if violation.flaw == "missing-task":
        message = f"Task {described(problem, tasks[0])} is in no station."
        hint, locations = "Give it a station.", (problem.tasks[tasks[0]].source.location,)
    elif violation.flaw == "repeated-task":
        numbers = [n for n, s in enumerate(figures.balance.stations, 1) if tasks[0] in s.tasks]
        message = (
            f"Task {described(problem, tasks[0])} is listed more than once, in "
            f"station{'s' * (len(numbers) > 1)} {listed(map(str, numbers))}."
        )
        hint = "List it once. Operators who share a task stand in one station."
    elif violation.flaw == "staffing":
        operators = figures.balance.stations[(number or 1) - 1].operators
        message = f"Station {number} has {operators} operators, and the rules allow just one."
        hint = f"Write 1, or add `operators per station {max(2, operators)}` to the rules."
        locations = locations[:1]
    elif violation.flaw == "exit-leg":
        message = f"Station {number} has an exit leg, and the rules are for a straight line."
        hint = "Add `layout U` to the rules, or give --layout U."
    else:
        message, hint = f"The last station, {number}, is empty.", "Remove it."
    return Finding(violation.flaw, "error", message, hint, (), problem.names(tasks), locations)


def _how(figures: Figures, rule: kinds.Constraint, violation: Violation) -> tuple[str, str]:
    """What the balance does, and what to do about it."""
    problem, balance = figures.problem, figures.balance
    index = (violation.station or 1) - 1
    match rule:
        case kinds.Precedence():
            return _too_soon(figures, rule)
        case kinds.Choice(routes):
            performed = task_names(problem, violation.tasks) if violation.tasks else "no task"
            options = (", ".join(task_name(problem, t) for t in sorted(r)) for r in routes)
            hint = f"Perform just one route: {listed((f'`{o}`' for o in options), 'or')}."
            return f"of its routes the balance performs {performed}", hint
        case kinds.StationLimit():
            return f"the line has {len(balance.stations)} stations", "Join stations, or allow more."
        case kinds.OperatorLimit():
            return f"the line has {balance.operators} operators", "Join stations, or allow more."
        case kinds.OwnLimit(machine):
            return _too_many_machines(figures, machine)
        case kinds.MoveLimit(most):
            count = len(violation.tasks)
            how = f"{task_names(problem, violation.tasks)} move{'s' * (count == 1)}"
            return how, f"Undo {count - most} of the moves, or write `moves {count}`."
        case kinds.TwoSided():
            return clash(figures, rule, violation)
        case kinds.CycleLimit() if problem.two_sided:
            return late_end(figures, violation)
        case kinds.CycleLimit(cycle):
            how, hint = _overloaded(figures, index, cycle)
        case kinds.Peak():
            how, hint = _past_peak(figures, index)
        case kinds.Crew():
            how, hint = _wrong_crew(figures, index, rule)
        case kinds.ContentLimit():
            found = excess(problem, rule, violation.tasks)
            assert found, "The verifier and the primitives of this limit disagree."
            how, hint = found.fact, found.hint
        case kinds.Placement() | kinds.TimeRule() | kinds.Preference() | kinds.Confidence():
            raise TypeError(f"{rule} has no finding of its own")
        case kinds.ULine():
            raise TypeError(f"{rule} has no finding of its own")
        case _:
            assert_never(rule)
    return f"{workplace(figures, violation)} {how}", hint


def _too_many_machines(figures: Figures, machine: str) -> tuple[str, str]:
    needed, stations = figures.machines_needed[machine], figures.balance.stations
    users = [index for index, types in enumerate(figures.machines) if machine in types]
    where = f"station{'s' * (len(users) > 1)} {listed(str(index + 1) for index in users)}"
    each = ", one for each operator" * any(stations[index].operators > 1 for index in users)
    each = ", one for each side that uses it" if figures.slots else each
    hint = f"Give its tasks to fewer operators, or write `own {needed} {written(machine)}`."
    return f"the line needs {needed}, at {where}{each}", hint


def _too_soon(figures: Figures, rule: kinds.Precedence) -> tuple[str, str]:
    problem, balance = figures.problem, figures.balance
    parts = [p.condition for p in pieces(rule) if not figures.true_at_start(p.condition, rule.task)]
    unmet = parts[0] if len(parts) == 1 else logic.AllOf(tuple(parts))
    name, place = task_name(problem, rule.task), _place(figures, rule.task)

    def standing(task: int) -> str:
        if task not in balance.position:
            return "is not performed"
        if figures.true_at_start(logic.Finished(task), rule.task):
            return "is finished"
        there = _place(figures, task)
        if there == place and figures.end_of(task) > figures.start_of(rule.task) and figures.slots:
            start, end = figures.start_of(rule.task), figures.end_of(task)
            return (
                f"ends at {duration(problem, end)}, after its start at {duration(problem, start)}"
            )
        return "comes after it there" if there == place else f"is in {there}"

    is_plain = logic.is_monotone(unmet)
    facts = [
        f"{task_name(problem, task)} {standing(task)}"
        for task in logic.tasks_in(unmet)
        if not (is_plain and standing(task) == "is finished")
    ]
    how = f"task {described(problem, rule.task)} in {place} waits for "
    how += quoted_formula(problem, unmet)
    how += f", but {listed(facts)}" if facts else ""
    if is_plain:
        return how, f"Move {name} later, or what it waits for earlier."
    return how, f"Move {name} to where its condition is true."


def _overloaded(figures: Figures, index: int, cycle: Fraction) -> tuple[str, str]:
    problem, operators = figures.problem, figures.balance.stations[index].operators
    need, room = figures.needs[index], operators * cycle
    how = f"needs {duration(problem, need)}"
    if need != figures.loads[index]:
        how += f" (a load of {duration(problem, figures.loads[index])} and its margin)"
    how += f" and has {duration(problem, room)}" + f" with {operators} operators" * (operators > 1)
    how += at_efficiency(problem)
    return how, f"Move at least {duration(problem, need - room)} of work out of it."


def _past_peak(figures: Figures, index: int) -> tuple[str, str]:
    problem, operators = figures.problem, figures.balance.stations[index].operators
    room = operators * (problem.peak_limit or 0)
    loads = zip(problem.models, figures.model_loads[index], strict=True)
    over = {written(model.name): load for model, load in loads if load > room}
    how = listed(f"{duration(problem, load)} for {name}" for name, load in over.items())
    how = f"has a load of {how}, and the peak allows {duration(problem, room)}"
    how += f" with {operators} operators" * (operators > 1) + at_efficiency(problem)
    worst = max(over, key=over.__getitem__)
    return (
        how,
        f"Move at least {duration(problem, over[worst] - room)} of work on {worst} out of it.",
    )


def _wrong_crew(figures: Figures, index: int, crew: kinds.Crew) -> tuple[str, str]:
    problem, station = figures.problem, figures.balance.stations[index]
    how = f"has {station.operators} operator{'s' * (station.operators != 1)}"
    if not crew.when_needed:
        return how, f"Give it at most {crew.most}."
    longest = max((figures.times[task] for task in station.tasks), default=0)
    right = problem.crew_needed(longest)
    how += f", and its longest task ({duration(problem, longest)}) calls for {right}"
    return how, f"Give it {right}, or leave the number of operators blank."
