"""The sides of a two-sided line's tasks, and the rules that such a line cannot take."""

from collections.abc import Iterator, Sequence

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.findings import Finding, Source, about, did_you_mean
from rulelang.names import name_key, written
from rulelang.sides import EITHER, SIDE_NAMES, side_named
from rulelang.task import Task
from rulelang.units import shown

_NO_ONE_ORDER = "The two sides work at once, so the tasks have no one order of work."


def two_sided(source: Source, tasks: Sequence[Task], findings: list[Finding]) -> kinds.TwoSided:
    sides = []
    for task in tasks:
        stated = _stated_side(task)
        side = EITHER if stated is None else side_named(stated)
        if side is None:
            message = f"Task {written(task.name)} has `{stated}` for its side, which is none."
            guess = did_you_mean(stated or "", SIDE_NAMES)
            hint = f"{guess}Write `left`, `right` or `either`, or `L`, `R` or `E`."
            findings.append(about([task.source], "bad-value", "error", message, hint, [task.name]))
        sides.append(EITHER if side is None else side)
    return kinds.TwoSided(source, tuple(sides))


def side_findings(
    constraints: Sequence[kinds.Constraint], tasks: Sequence[Task], has_layout: bool
) -> Iterator[Finding]:
    """What a two-sided line cannot take; or a note, where nothing uses the tasks' sides."""
    if layout := next((rule for rule in constraints if isinstance(rule, kinds.TwoSided)), None):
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
