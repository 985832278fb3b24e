"""The sides of a two-sided line's tasks, and the rules that such a line cannot take."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import Finding, Source, about, did_you_mean
from rulelang.names import name_key
from rulelang.sides import EITHER, SIDE_NAMES, side_named
from rulelang.task import Task
from rulelang.text import syntax
from rulelang.units import shown

_NO_ONE_ORDER = "The two sides work at once, so the tasks have no one order of work."


def two_sided(source: Source, tasks: Sequence[Task]) -> kinds.TwoSided:
    sides = (side_named(_stated_side(task) or "") for task in tasks)
    return kinds.TwoSided(source, tuple(EITHER if side is None else side for side in sides))


def side_findings(
    constraints: Sequence[kinds.Constraint],
    statements: Sequence[syntax.Statement],
    tasks: Sequence[Task],
    has_layout: bool,
) -> Iterator[Finding]:
    """What a two-sided line cannot take; or a note, where nothing uses the tasks' sides."""
    if layout := next((rule for rule in constraints if isinstance(rule, kinds.TwoSided)), None):
        yield from (faults := list(_bad_sides(statements)))
        if not faults and set(layout.sides) == {EITHER}:
            yield _no_sides(layout.source, is_table=bool(tasks[0].source.location.cell))
        refused = {rule.source: why for rule in constraints if (why := _why_not(rule))}
        for source, (what, cause, hint) in refused.items():
            message = f"A two-sided line cannot take {what}. {cause}"
            yield about([source, layout.source], "unsupported", "error", message, hint)
    elif not has_layout:
        sided = [task for task in tasks if _stated_side(task) is not None]
        sides = {side_named(_stated_side(task) or "") for task in sided}
        if None not in sides and sides - {EITHER}:
            message = "Tasks have a side, which does nothing on a straight line."
            hint = (
                "If a left and a right operator work on the same piece at once, add "
                "`layout two-sided`, or give --layout two-sided."
            )
            yield about([sided[0].source], "unused-sides", "note", message, hint)


def _bad_sides(statements: Sequence[syntax.Statement]) -> Iterator[Finding]:
    for statement in statements:
        if not isinstance(task := statement.body, syntax.Task):
            continue
        for value in (a.value for a in task.attributes if name_key(a.name.text) == "side"):
            text = value.text if isinstance(value, syntax.Name) else shown(value.amount)
            if side_named(text) is None:
                source = replace(statement.source, location=value.location)
                message = f"`{text[:60]}` is not a side."
                guess = did_you_mean(text, SIDE_NAMES)
                hint = f"{guess}Write `left`, `right` or `either`, or `L`, `R` or `E`."
                yield about([source], "bad-value", "error", message, hint, [task.name.text])


def _no_sides(layout: Source, is_table: bool) -> Finding:
    message = "No task is bound to the left or the right, so each may go to either side."
    hint = "Give a task its side as in `task A 4 side left`."
    if is_table:
        hint = "Write `L`, `R` or `E` in a column `Side`, or name yours with --column side=HEADING."
    return about([layout], "unused-setting", "warning", message, hint)


def tests_the_order(rule: kinds.BaseConstraint) -> bool:
    """Whether it is a placement rule or a preference that reads the order of work."""
    if not isinstance(rule, kinds.Placement | kinds.Preference):
        return False
    test = rule.test if isinstance(rule, kinds.Placement) else logic.AllOf(rule.tests)
    return any(isinstance(atom, logic.Before | logic.RightAfter) for atom in logic.atoms(test))


def _stated_side(task: Task) -> str | None:
    values = [*task.labels, *((name, shown(number)) for name, number in task.attributes)]
    return next((value for name, value in values if name_key(name) == "side"), None)


def _why_not(rule: kinds.Constraint) -> tuple[str, str, str] | None:
    """What is refused, why, and the mend."""
    match rule:
        case kinds.Precedence(_, condition) if not logic.is_monotone(condition):
            hint = "Say with `and` and `or` what the task waits for."
            return "`not` or `xor` in a condition", _NO_ONE_ORDER, hint
        case kinds.TimeRule():
            return "`takes`", _NO_ONE_ORDER, "Give the task one time, or make it two routes."
        case _ if tests_the_order(rule):
            hint = "Write `A -> B` to make one wait for the other, or use `with` or `within`."
            return "`before`, `after` or `right after`", _NO_ONE_ORDER, hint
        case kinds.Crew():
            return "`operators per station`", "Each side has one operator.", "Remove it."
        case kinds.Confidence():
            cause = "A delay on one side passes to the other, so the margins do not add up."
            return "`confidence`", cause, "Remove it, and leave room with `efficiency`."
        case kinds.Peak():
            cause = "Each model would wait for the other side at other moments."
            return "`peak`", cause, "Remove it, or balance on the times of the longest model."
        case kinds.ParallelLines():
            cause = "Its stations have no side free for a neighbouring line."
            return "`parallel lines`", cause, "Balance each line by itself."
    return None
