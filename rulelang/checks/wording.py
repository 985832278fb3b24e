"""Tasks, times, rules and formulas as messages name them."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from math import ceil
from typing import assert_never

from rulelang import logic
from rulelang.constraints import Peak
from rulelang.findings import Location, Source, in_words
from rulelang.names import name_key, quoted, written
from rulelang.problem import Problem
from rulelang.text import syntax
from rulelang.text.printer import expression_text
from rulelang.units import shown

_MOST_LISTED = 8
_MOST_RULES_LISTED = 4
_LONGEST_QUOTE = 48
_LONGEST_DESCRIPTION = 80
_NOWHERE = Location("")


def listed(items: Iterable[str], last: str = "and", most: int = _MOST_LISTED) -> str:
    """`a, b and c`, with a long list cut short."""
    distinct = list(dict.fromkeys(items))
    if len(distinct) > most + 1:
        distinct[most:] = [f"{len(distinct) - most:,} more"]
    return in_words(distinct, last)


def task_name(problem: Problem, task: int) -> str:
    """The id alone, as a rule would have it."""
    return written(problem.tasks[task].name)


def described(problem: Problem, task: int) -> str:
    """`4 "Wire plug"`, or the id alone where no description says more."""
    return f"{task_name(problem, task)} {_description(problem, task)}".rstrip()


def descriptions(problem: Problem, tasks: Iterable[int]) -> str:
    """What to put after quoted ids to describe them, with a space before it; or nothing."""
    distinct = list(dict.fromkeys(tasks))
    known = [task for task in distinct if _description(problem, task)]
    if not known:
        return ""
    if len(distinct) == 1:
        return f" {_description(problem, known[0])}"
    return f" ({listed((described(problem, task) for task in known), most=_MOST_RULES_LISTED)})"


def _description(problem: Problem, task: int) -> str:
    declared = problem.tasks[task]
    text = " ".join(declared.description.split())
    if not text or name_key(text) == name_key(declared.name):
        return ""
    return quoted(
        text if len(text) <= _LONGEST_DESCRIPTION else f"{text[:_LONGEST_DESCRIPTION]}..."
    )


def task_names(problem: Problem, tasks: Iterable[int]) -> str:
    """`task 3`, or `tasks 3 and 4`, with their descriptions."""
    names = [described(problem, task) for task in dict.fromkeys(tasks)]
    return f"{'task' if len(names) == 1 else 'tasks'} {listed(names)}"


def called(source: Source) -> str:
    """A rule's label, or else what its reader knows it by: its cell, its text or its line."""
    place = source.location
    if source.label:
        return source.label
    if place.cell:
        return f"the rule in {place.cell}"
    if 0 < len(source.text) <= _LONGEST_QUOTE:
        return f"`{source.text}`"
    return f"the rule on line {place.line}"


def rule_names(sources: Iterable[Source], last: str = "and") -> str:
    distinct = list(dict.fromkeys(sources))
    if len(distinct) > 1 and all(s.location.cell and not s.label for s in distinct):
        return f"the rules in {listed((s.location.cell or '' for s in distinct), last)}"
    return listed(map(called, distinct), last, most=_MOST_RULES_LISTED)


def members_concerned(problem: Problem) -> str:
    """For each rule with groups, a sentence on the tasks that its copies here name."""
    tasks: dict[Source, list[int]] = defaultdict(list)
    for rule in problem.constraints:
        if rule.source in problem.rules_with_groups:
            tasks[rule.source] += rule.named_tasks()
    return "".join(
        f" In {called(source)}, that concerns {task_names(problem, sorted(own))}."
        for source, own in tasks.items()
    )


def sentence(text: str) -> str:
    """With a capital letter where it starts with one of our words; names stay as they are."""
    return (
        text[0].upper() + text[1:]
        if text.startswith(("the ", "task ", "tasks ", "even "))
        else text
    )


def duration(problem: Problem, ticks: float | Fraction) -> str:
    return shown(ticks * problem.tick) + (f" {problem.unit}" if problem.unit else "")


def rounded_up(problem: Problem, ticks: float | Fraction) -> Fraction:
    """The least time, in ticks, that is no shorter and that `duration` shows exactly."""
    length, step = Fraction(ticks) * problem.tick, Fraction(1, 10**4)
    while 0 < length < 1000 * step and step > Fraction(1, 10**9):
        step /= 10
    return ceil(length / step) * step / problem.tick


def stated_cycle(problem: Problem, limit: Fraction) -> str:
    """The least `cycle` that gives this limit, once the efficiency is worked in."""
    return duration(problem, rounded_up(problem, limit / (problem.efficiency or 1)))


def stated_peak(problem: Problem, limit: Fraction) -> str:
    """The least `peak` that gives this limit, as a time or a per cent like the problem's own."""
    if problem.cycle_limit and any(peak.of_cycle for peak in problem.all(Peak)):
        return f"peak {ceil(100 * limit / problem.cycle_limit)}%"
    return f"peak {stated_cycle(problem, limit)}"


def at_efficiency(problem: Problem) -> str:
    """What to put after a time that has the efficiency worked in; or nothing."""
    share = problem.efficiency or 1
    return f" at {shown(share * 100)}% efficiency" * (share != 1)


def formula_text(problem: Problem, formula: logic.Formula) -> str:
    return expression_text(expression_of(problem, formula))


def quoted_formula(problem: Problem, formula: logic.Formula) -> str:
    """The formula in backquotes, and the descriptions of its tasks."""
    return f"`{formula_text(problem, formula)}`{descriptions(problem, logic.tasks_in(formula))}"


def expression_of(problem: Problem, formula: logic.Formula) -> syntax.Expression:
    """The formula as a rule file would say it."""

    def name(task: int) -> syntax.Name:
        return syntax.Name(problem.tasks[task].name, _NOWHERE)

    match formula:
        case logic.Finished(task):
            return name(task)
        case logic.At(task, first, last):
            return syntax.At(name(task), first, None if last == logic.OPEN_END else last, _NOWHERE)
        case logic.RightAfter(task, other):
            return syntax.RightAfter(name(task), name(other), _NOWHERE)
        case logic.AtLast(task):
            return syntax.AtLast(name(task), _NOWHERE)
        case logic.Alone(task):
            return syntax.Alone(name(task), _NOWHERE)
        case logic.Within(task, other, 0):
            return syntax.With(name(task), name(other), _NOWHERE)
        case logic.Within(task, other, distance):
            return syntax.Within(name(task), distance, name(other), _NOWHERE)
        case logic.Before(task, other):
            return syntax.Before(name(task), name(other), _NOWHERE)
        case logic.Not(item):
            return syntax.Not(expression_of(problem, item), _NOWHERE)
        case logic.AllOf(items) | logic.AnyOf(items) | logic.OneOf(items):
            parts = tuple(expression_of(problem, item) for item in items)
        case _:
            assert_never(formula)
    if not parts:
        nothing = syntax.Nothing(_NOWHERE)
        return nothing if formula == logic.ALWAYS else syntax.Not(nothing, _NOWHERE)
    if len(parts) == 1:
        return parts[0]
    if isinstance(formula, logic.AllOf):
        return syntax.Group("and", parts, _NOWHERE)
    return syntax.Group("or" if isinstance(formula, logic.AnyOf) else "xor", parts, _NOWHERE)
