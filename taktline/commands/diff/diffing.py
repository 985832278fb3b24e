"""`diff`: where two inputs disagree in meaning."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, assert_never

from cpmodel.explain import differences
from cpmodel.explain.differences import Counterexample, DifferenceSearch
from cpmodel.explain.oracle import ask
from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance
from rulelang.checks import declarations
from rulelang.checks.breaches import whereabouts
from rulelang.checks.deadline import Deadline
from rulelang.checks.declarations import SETTLE_HINT, ProblemPair
from rulelang.checks.early_starts import only_order_matters
from rulelang.checks.matching import Same
from rulelang.checks.merging import merged
from rulelang.checks.open_questions import open_question
from rulelang.checks.starting import Prerequisites
from rulelang.checks.subproblems import bundle_parts
from rulelang.checks.wording import (
    called,
    described,
    duration,
    quoted_formula,
    rule_names,
    sentence,
    task_name,
    task_names,
)
from rulelang.figures import Figures
from rulelang.findings import Finding, Source, about
from rulelang.names import name_key, written
from rulelang.problem import Problem
from rulelang.units import shown
from taktline.commands.diff.aligning import Alignment
from taktline.engine.interruption import interruptible
from taktline.engine.solving import checked_options
from taktline.io.files import PathLike
from taktline.io.json_documents import json_document
from taktline.io.loading import as_problem
from taktline.views.sides import SideFigures, side_figures

_LONGEST_ORDER_SHOWN = 12


@dataclass(frozen=True, slots=True)
class Disagreement(Finding):
    """A finding with a whole balance that shows it. The balance ignores the cycle."""

    allowed_by: str = ""
    """The file whose rules the example meets."""
    example: tuple[tuple[str, ...], ...] = ()
    exits: frozenset[str] | None = None
    """On a U-line, the example's tasks that are on exit legs."""
    sides: tuple[tuple[SideFigures, ...], ...] = ()
    """On a two-sided line, the left and the right of each station of the example."""

    def to_dict(self) -> dict[str, Any]:
        stations: list[dict[str, Any]] = [{"tasks": list(tasks)} for tasks in self.example]
        for station, sides in zip(stations, self.sides, strict=False):
            station |= {side.name: side.to_list() for side in sides}
        exits = self.exits or frozenset()
        for station in stations if self.exits is not None else ():
            station["entry"] = [task for task in station["tasks"] if task not in exits]
            station["exit"] = [task for task in station["tasks"] if task in exits]
        order = [task for tasks in self.example for task in tasks if task not in exits]
        order += [task for tasks in reversed(self.example) for task in tasks if task in exits]
        example = {"allowed_by": self.allowed_by, "order": order, "stations": stations}
        return Finding.to_dict(self) | {"example": example}


@dataclass(frozen=True, kw_only=True)
class Difference:
    """Where `diff` found two inputs to disagree."""

    equal: bool | None
    """None where no difference was found, but the time limit left a question open."""
    findings: tuple[Finding, ...]
    """An error for each disagreement, with its example in the message."""
    problem: Problem = field(repr=False)
    other: Problem = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The JSON document of `taktline diff --json`."""
        files = [self.problem.syntax.file, self.other.syntax.file]
        notes = [*self.problem.input_notes, *self.other.input_notes]
        return json_document({"equal": self.equal, "files": files}, self.findings, notes)


def diff(
    problem: Problem | PathLike,
    other: Problem | PathLike,
    *,
    time_limit: float = 10,
    same: Same = (),
) -> Difference:
    """List the tasks, times, settings and rules on which two inputs disagree.

    Rules are compared by the balances that they allow, whatever the cycle, and not by their words.

    Args:
        problem, other: Each a problem, or the path of a file to `load`.
        time_limit: Seconds. What is not settled by then, or by Ctrl-C, is reported as open.
        same: Names that stand for one task, as `"X=Y"` or `(X, Y)`.
    """
    first, second = as_problem(problem), as_problem(other)
    for support, each in product((declarations.SUPPORT, differences.SUPPORT), (first, second)):
        support.require(each, "`diff`")
    checked_options(time_limit, 1, 0, {})
    return interruptible(partial(_difference, first, second, same), time_limit)


def _difference(first: Problem, second: Problem, same: Same, deadline: Deadline) -> Difference:
    aligned = Alignment(first, second, same)
    pair = ProblemPair(first, aligned.second)
    parts = [pair]
    if first.bundle_rules or second.bundle_rules:
        parts = list(map(ProblemPair, *map(bundle_parts, pair.problems)))
    sides = [_Side(part, n, (first, second)[n], deadline) for part in parts for n in (0, 1)]
    findings = [*aligned.findings, *pair.lone_tasks(), *sides[0].times()]
    findings += [*pair.attributes(), *pair.settings(), *pair.operators()]
    for side in sides:
        findings += side.rules()
    findings += sides[-2].preferences()
    unsettled = [source for side in sides for source in side.unsettled]
    if unsettled:
        findings.append(open_question(f"whether they agree on {rule_names(unsettled)}", unsettled))
    is_different = any(finding.severity == "error" for finding in findings)
    return Difference(
        equal=False if is_different else None if unsettled else True,
        findings=tuple(findings),
        problem=first,
        other=second,
    )


class _Side:
    """One direction of a `diff`: what the base allows and the other input does not, in words."""

    def __init__(self, pair: ProblemPair, side: int, as_given: Problem, deadline: Deadline) -> None:
        self._as_given = as_given
        """The base with its own ids, which an example needs if that file is to accept it."""
        self._base, self._other = pair.problems[side], pair.problems[1 - side]
        self._here, self._there = pair.files[side], pair.files[1 - side]
        self._scale = pair.ticks[1 - side] / pair.ticks[side]
        self._places = pair.places[side], pair.places[1 - side]
        self._deadline = deadline
        self._comparison = DifferenceSearch(self._base, self._other, deadline)
        self._needs = Prerequisites(self._base.all(kinds.Precedence))
        self.unsettled = self._comparison.unsettled

    def times(self) -> Iterator[Finding]:
        base, other = self._base, self._other
        timed = [{rule.task for rule in p.all(kinds.TimeRule)} for p in (base, other)]
        by_ratio: dict[Fraction, list[Finding]] = defaultdict(list)
        for own, task in self._comparison.number.items():
            changed: tuple[int | None, int | None] = None, None
            balance, when, rules = None, "", []
            if task in timed[0] or own in timed[1]:
                if not (balance := self._comparison.other_time(own, self._scale)):
                    continue
                figures = Figures(base, balance), Figures(other, self._in_other(balance))
                changed = figures[0].changed_times.get(task), figures[1].changed_times.get(own)
                rules = [r for r in base.all(kinds.TimeRule) if r.task == task]
                rules += [r for r in other.all(kinds.TimeRule) if r.task == own]
                when = f", where the work starts {self._start(balance, task, whole=True)}"
            here = self._comparison.times(base, task, changed[0])
            there = self._comparison.times(other, own, changed[1])
            keys = [key for key in here if here[key] != there[key] * self._scale]
            if not keys:
                continue
            message = (
                f"Task {described(base, task)} takes {_told(base, here, keys)} in {self._here} "
                f"and {_told(other, there, keys)} in {self._there}{when}."
            )
            sources = [rule.source for rule in rules]
            sources += [self._places[0].time(task, keys[0]), self._places[1].time(own, keys[0])]
            finding = self._finding("time-differs", message, sources, [task], balance)
            ratios = {
                here[k] and there[k] * self._scale / here[k] for k in here if here[k] or there[k]
            }
            if balance or len(ratios) > 1 or not all(ratios):
                yield finding
            else:
                by_ratio[Fraction(*ratios)].append(finding)
        for ratio, findings in by_ratio.items():
            longer, shorter = (self._there, self._here)[:: 1 if ratio > 1 else -1]
            message = (
                f"{len(findings):,} tasks take {shown(max(ratio, 1 / ratio))} times as long in "
                f"{longer} as in {shorter}."
            )
            yield from merged(
                findings, message, "Correct the unit or the allowance of one of them."
            )

    def rules(self) -> Iterator[Finding]:
        if ask(self._comparison.base, self._deadline.share(0.1)).is_infeasible:
            message = f"{sentence(self._here)} allows no balance at any cycle."
            yield Finding("conflict", "warning", message, "Run `taktline check` on it first.")
            return
        for example in self._comparison.broken_rules():
            yield self._broken(example)
        for own, balance in self._comparison.skipped_tasks():
            task, declared = self._comparison.number[own], self._other.tasks[own].source
            message = (
                f"Task {described(self._base, task)} is always performed in {self._there}, "
                f"but {self._here} can do without it."
            )
            choices = [c.source for c in self._base.all(kinds.Choice) if task in c.tasks]
            yield self._finding("route-differs", message, [*choices, declared], [task], balance)

    def preferences(self) -> Iterator[Finding]:
        if found := self._comparison.other_cost():
            balance, sources = found
            message = (
                f"A balance that does not meet {rule_names(sources)} has another weight of unmet "
                f"preferences in {self._here} than in {self._there}."
            )
            yield self._finding("preference-differs", message, sources, [], balance)

    def _broken(self, example: Counterexample) -> Finding:
        base, rule, balance = self._base, example.rule, example.balance
        tasks, sources = list(rule.named_tasks()), [rule.source]
        if isinstance(rule, kinds.Precedence):
            code = "order-differs"
            start = self._start(balance, rule.task, whole=not logic.is_monotone(rule.condition))
            needed = quoted_formula(base, rule.condition)
            message = (
                f"Task {described(base, rule.task)} waits for {needed} in {self._there}, "
                f"but not in {self._here}, where the work can start {start}."
            )
            own = [need.source for need in self._needs.of[rule.task]]
            sources += own or [base.tasks[rule.task].source]
            return self._finding(code, message, sources, tasks, balance)
        if isinstance(rule, kinds.Placement):
            code, allowed = "placement-differs", whereabouts(Figures(base, balance), [rule.test])
        elif isinstance(rule, kinds.Choice):
            taken = [task for task in tasks if task in balance.position]
            performed = f"just {task_names(base, taken)}" if taken else "none"
            code, allowed = "route-differs", f"the line performs {performed} of that choice"
        else:
            assert_never(rule)
        message = (
            f"{sentence(called(rule.source))} holds in {self._there}, but {self._here} allows a "
            f"balance in which {allowed}."
        )
        return self._finding(code, message, sources, tasks, balance)

    def _start(self, balance: Balance, task: int, whole: bool) -> str:
        """The order of work up to the task; unless `whole`, only what the task rests on."""
        order = list(balance.order[: balance.position[task] + 1])
        if self._base.two_sided:
            has_ended = Figures(self._base, balance).has_ended
            order = [each for each in order if each == task or has_ended(each, task)]
        if not whole and only_order_matters(self._comparison.base):
            order = self._needs.ancestry([task], order)
        names = [task_name(self._base, each) for each in order]
        if len(names) > _LONGEST_ORDER_SHOWN:
            names[3 : 4 - _LONGEST_ORDER_SHOWN] = ["..."]
        return f"with {', '.join(names)}"

    def _in_other(self, balance: Balance) -> Balance:
        own = {task: number for number, task in self._comparison.number.items()}
        exits = {own[task] for task in balance.exit_tasks if task in own}
        return Balance.of(([own[t] for t in s.tasks if t in own] for s in balance.stations), exits)

    def _finding(
        self,
        code: str,
        message: str,
        sources: list[Source],
        tasks: list[int],
        balance: Balance | None,
    ) -> Finding:
        finding = about(sources, code, "error", message, SETTLE_HINT, self._base.names(tasks))
        if balance is None:
            return finding
        # An empty station is the solver's free choice, unless a rule could count it.
        is_placed = any(
            p.all(kinds.Placement) or p.all(kinds.Preference) for p in (self._base, self._other)
        )
        stations = tuple(station for station in balance.stations if station.tasks or is_placed)
        figures = Figures(self._as_given, Balance(stations))
        exits = self._as_given.names(balance.exit_tasks)
        return Disagreement(
            **{part.name: getattr(finding, part.name) for part in fields(Finding)},
            allowed_by=self._base.syntax.file,
            example=tuple(self._as_given.names(station.tasks) for station in stations),
            sides=tuple(side_figures(figures, index) for index in range(len(stations))),
            exits=frozenset(exits) if self._base.is_u_line else None,
        )


def _told(problem: Problem, times: dict[str, int], differing: list[str]) -> str:
    """A task's time; where it is not one for all models, its times for those that differ."""
    if len(differing) == len(times) and len(set(times.values())) == 1:
        return duration(problem, times[differing[0]])
    named = {written(model.name): name_key(model.name) for model in problem.models}
    told = (
        f"{duration(problem, times[k])} for {name}" for name, k in named.items() if k in differing
    )
    return ", ".join(told)
