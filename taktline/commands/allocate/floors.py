"""From a `Problem` to the `Floor` that the search reads. What it cannot keep is refused."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

from bundleline.floor import Floor, Measure, Operation, Operator
from rulelang import bundle_rules as settings
from rulelang import constraints as kinds
from rulelang import limits, logic
from rulelang.checks.wording import task_names
from rulelang.findings import InputError, Location, about, error
from rulelang.objectives import Objective
from rulelang.problem import Problem
from rulelang.support import Support, refused

SUPPORT = Support(
    kinds=(
        *(kinds.Precedence, kinds.Placement, kinds.CycleLimit, kinds.OperatorLimit),
        *(kinds.OwnLimit, kinds.MoveLimit, settings.BundleRule),
    ),
    # The others are refused below, and only where they are asked for.
    objectives=tuple(Objective),
    atoms=(logic.Within,),
)

_MEASURES: dict[str, Measure] = {
    "operators": "operators",
    "takt": "takt",
    "cycle": "takt",
    "moves": "moves",
    "assignments": "assignments",
    "distance": "distance",
}
_LEAVE_IT_OUT = "A bundle line has no stations. Leave it out, or use `taktline solve`."
_MOST_STEPS_FOR_AN_ORDER = 200_000

Setting = TypeVar("Setting", bound=settings.BundleRule)


@dataclass(frozen=True)
class BundleLine:
    """A floor, and the problem that it is from."""

    problem: Problem
    floor: Floor
    tasks: tuple[int, ...]
    """The problem's task at each place."""

    def with_operators(self, names: Sequence[str]) -> "BundleLine":
        """With these on the floor. Whoever has no `operator` statement works at the efficiency."""
        places = {task: place for place, task in enumerate(self.tasks)}
        anything = dict.fromkeys(places.values(), self.problem.efficiency or Fraction(1))
        ratings = {
            each.name: {places[task]: rating for task, rating in each.ratings}
            for each in stated(self.problem, settings.Operator)
        }
        operators = tuple(Operator(name, ratings.get(name, anything)) for name in names)
        return replace(self, floor=replace(self.floor, operators=operators))


def stated(problem: Problem, kind: type[Setting]) -> list[Setting]:
    return [rule for rule in problem.bundle_rules if isinstance(rule, kind)]


def bundle_line(problem: Problem, who: str) -> BundleLine:
    """The line with no operators yet. `who` is the command that refusals name."""
    _require_support(problem, who)
    tasks = _order(problem)
    place = {task: number for number, task in enumerate(tasks)}
    pairs: dict[bool, list[tuple[int, int]]] = {True: [], False: []}
    for rule in problem.all(kinds.Placement):
        for is_together, test in filter(None, _pairs(rule.test)):
            pairs[is_together].append((place[test.task], place[test.other]))
    asked = [_MEASURES[word] for word in problem.stated_objectives]
    usual = _default_objectives(problem)
    floor = Floor(
        operations=tuple(
            Operation(task.name, task.time * problem.tick, task.machine)
            for task in map(problem.tasks.__getitem__, tasks)
        ),
        operators=(),
        objectives=tuple(dict.fromkeys([*asked, *usual])),
        tie_breakers=tuple(each for each in usual if asked and each not in asked),
        owned={limit.machine: limit.most for limit in problem.all(kinds.OwnLimit)},
        together=tuple(pairs[True]),
        apart=tuple(pairs[False]),
    )
    if problem.cycle_limit is not None:
        floor = floor.limited(
            "takt", problem.cycle_limit * problem.tick / (problem.efficiency or 1)
        )
    if problem.most_operators is not None:
        floor = floor.limited("operators", problem.most_operators)
    if moves := problem.one(kinds.MoveLimit):
        floor = floor.limited("moves", moves.most)
    for setting in problem.bundle_rules:
        floor = _with_setting(floor, setting)
    return BundleLine(problem, floor, tuple(tasks))


def _with_setting(floor: Floor, setting: settings.BundleRule) -> Floor:
    match setting:
        case settings.OperationsPerOperator(most):
            return replace(floor, most_operations=most)
        case settings.MachinesPerOperator(most):
            return replace(floor, most_machines=most)
        case settings.LeastShare(share):
            return replace(floor, least_share=share)
        case settings.Reach(places):
            return replace(floor, reach=places)
        case settings.Tolerance(share):
            return replace(floor, tolerance=share)
        case settings.Operator() | settings.Absent() | settings.BundleObjective():
            return floor
    raise InputError(refused("`allocate`", [setting.source], "", "Leave it out."))


def _require_support(problem: Problem, who: str) -> None:
    place = Location(problem.syntax.file)
    if len(problem.tasks) > limits.MAX_BUNDLE_SIZE:
        hint = "Allocate the line in sections."
        raise limits.past_limit(limits.MAX_BUNDLE_SIZE, "operations on a bundle line", hint, place)
    findings = SUPPORT.refusals(problem, who, _LEAVE_IT_OUT)
    others = [rule.source for rule in problem.all(kinds.Placement) if not all(_pairs(rule.test))]
    if not findings:
        findings = refused(who, others, "It keeps only `together` and `apart`.", _LEAVE_IT_OUT)
    for word in problem.stated_objectives:
        if word not in _MEASURES:
            hint = "Use operators, takt, moves, assignments or distance."
            findings.append(error("unsupported", f"{who} cannot minimise `{word}`.", hint, place))
    if not any(task.time for task in problem.tasks):
        findings.append(error("bad-value", "Every time is 0.", "Give the operations times.", place))
    if findings:
        raise InputError(findings)


def _pairs(test: logic.Formula) -> Iterator[tuple[bool, logic.Within] | None]:
    """Each pair that the test puts together (true) or apart, and none for any other part."""
    match test:
        case logic.AllOf(items):
            for item in items:
                yield from _pairs(item)
        case logic.Within(distance=0):
            yield True, test
        case logic.Not(logic.Within(distance=0) as pair):
            yield False, pair
        case _:
            yield None


def _default_objectives(problem: Problem) -> list[Measure]:
    words = (
        *["operators"] * (problem.cycle_limit is not None),
        "takt",
        *["moves"] * bool(problem.today),
        *("assignments", "distance"),
    )
    return [_MEASURES[word] for word in words]


def _order(problem: Problem) -> list[int]:
    """Each time, the first task of the file that precedence lets come next.

    Under `xor` and `not` that may shut out a later task. The choice is then taken back.
    """
    rules: list[list[kinds.Precedence]] = [[] for _ in problem.tasks]
    for rule in problem.all(kinds.Precedence):
        rules[rule.task].append(rule)
    done: dict[int, None] = {}
    dead_ends: set[frozenset[int]] = set()
    waiting: list[kinds.Precedence] = []

    def holds(rule: kinds.Precedence) -> bool:
        return logic.holds(rule.condition, lambda atom: atom.task in done)

    while left := [task for task in range(len(rules)) if task not in done]:
        ready = (task for task in left if all(map(holds, rules[task])))
        if (
            task := next((t for t in ready if frozenset((*done, t)) not in dead_ends), None)
        ) is not None:
            done[task] = None
            continue
        waiting = waiting or [rule for task in left for rule in rules[task] if not holds(rule)]
        if not done or len(dead_ends) * len(rules) > _MOST_STEPS_FOR_AN_ORDER:
            stuck = task_names(problem, (rule.task for rule in waiting))
            message, hint = (
                f"No order was found in which {stuck} can stand.",
                "`taktline check` looks for the cause.",
            )
            raise InputError(
                [about((r.source for r in waiting), "unsupported", "error", message, hint)]
            )
        dead_ends.add(frozenset(done))
        done.popitem()
    return list(done)
