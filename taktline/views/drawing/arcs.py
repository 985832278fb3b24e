"""Precedence rules as arrows: which are required, which are alternatives, and which were used."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from rulelang import logic
from rulelang.constraints import Precedence
from rulelang.figures import Figures
from rulelang.findings import Severity
from rulelang.problem import Problem
from taktline.views.marks import Marks

Kind = Literal[
    "required", "used", "alternative", "unused", "negated", "skipped", "disputed", "dropped"
]
_STRONGEST_FIRST: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True, slots=True)
class DrawnArc:
    """An arrow of the diagram, from a needed task to the one that waits."""

    needed: int
    task: int
    kind: Kind
    fault: Severity | None
    tables: tuple[int, ...] = ()
    """In a merge, the tables that have it."""


def arcs_of(problem: Problem, figures: Figures | None, marks: Marks) -> list[DrawnArc]:
    """One arc for each pair of tasks, of the strongest kind that any rule gives it."""
    arcs: dict[tuple[int, int], DrawnArc] = {}
    done = figures.balance.position if figures else {}
    for rule in problem.all(Precedence):
        about_rule = marks.of_rule(rule)
        for needed, kind in _mentions(rule.condition, "required", rule.task, figures):
            fault = about_rule.get(needed)
            if figures and (rule.task not in done or needed not in done):
                kind = kind if fault else "skipped"
            elif (
                figures
                and kind != "negated"
                and figures.true_at_start(logic.Finished(needed), rule.task)
            ):
                fault = None if fault == "error" else fault  # This part of the rule is kept.
            if known := arcs.get((needed, rule.task)):
                kind = min(kind, known.kind, key=_STRONGEST_FIRST.index)
                fault = "error" if "error" in (fault, known.fault) else fault or known.fault
            arcs[needed, rule.task] = DrawnArc(needed, rule.task, kind, fault)
    return list(arcs.values())


def relied_on(rule: Precedence, figures: Figures) -> list[int]:
    """The tasks of the branch that lets the rule's task start in this balance."""
    mentions = _mentions(rule.condition, "required", rule.task, figures)
    return list(dict.fromkeys(task for task, kind in mentions if kind in ("required", "used")))


def has_alternatives(condition: logic.Formula) -> bool:
    parts = logic.conjuncts(condition)
    return any(isinstance(part, logic.AnyOf | logic.OneOf) and part.items for part in parts)


def _mentions(
    condition: logic.Formula, kind: Kind, task: int, figures: Figures | None
) -> Iterator[tuple[int, Kind]]:
    match condition:
        case logic.Not():
            yield from ((other, "negated") for other in logic.tasks_in(condition))
        case logic.AllOf(items):
            for item in items:
                yield from _mentions(item, kind, task, figures)
        case logic.AnyOf(items) | logic.OneOf(items):
            used = None
            if figures and kind != "unused" and task in figures.balance.position:
                used = next((item for item in items if figures.true_at_start(item, task)), None)
            for item in items:
                branch: Kind = "used" if item is used else "unused" if figures else "alternative"
                yield from _mentions(item, branch, task, figures)
        case _:
            yield condition.task, kind
