"""Where two problems disagree on what they declare: tasks, their attributes, and settings."""

from collections.abc import Iterator
from fractions import Fraction
from pathlib import PurePath
from typing import assert_never

from rulelang import bundle_rules as bundles
from rulelang import constraints as kinds
from rulelang.checks.content_limits import counted, step_of
from rulelang.checks.merging import merged
from rulelang.checks.places import TaskPlaces
from rulelang.checks.wording import described, duration, listed, sentence, task_names
from rulelang.findings import Finding, Severity, Source, about
from rulelang.names import name_key, quoted, written
from rulelang.problem import Problem
from rulelang.resolve.settings import merged_settings
from rulelang.sides import SIDE_NAMES
from rulelang.support import CHECKS_WITH_LINE_LIMITS
from rulelang.task import Task
from rulelang.text import syntax
from rulelang.text.printer import body_text
from rulelang.text.syntax import statements_in
from rulelang.units import SECONDS, shown

SUPPORT = CHECKS_WITH_LINE_LIMITS.plus(bundles.BundleRule, kinds.TwoSided, kinds.ULine, kinds.Peak)
SETTLE_HINT = "Settle which is right, and correct the other."

Stated = dict[str, tuple[object, str, Source | None]]
"""By what is stated: its value for comparing, its value for reading, and where."""


class ProblemPair:
    """Two problems, with their tasks matched and their times on one scale."""

    def __init__(self, first: Problem, second: Problem) -> None:
        self.problems = first, second
        files = first.syntax.file, second.syntax.file
        self.files = files if files[0] != files[1] else ("the first", "the second")
        has_units = first.unit and second.unit
        self.ticks = [p.tick * (SECONDS[p.unit or ""] if has_units else 1) for p in self.problems]
        """On one scale. Where either has no unit, the numbers are compared as they stand."""
        self.shared = [
            (own, other)
            for own, task in enumerate(first.tasks)
            if (other := second.counterpart(task)) is not None
        ]
        self.places = TaskPlaces(first), TaskPlaces(second)

    def lone_tasks(self) -> Iterator[Finding]:
        for side, problem in enumerate(self.problems):
            other, here, there = self.problems[1 - side], self.files[side], self.files[1 - side]
            lone = [n for n, task in enumerate(problem.tasks) if other.counterpart(task) is None]
            findings = []
            for task in lone:
                message = f"Task {described(problem, task)} is only in {here}."
                hint = f"Add it to {there}, or remove it."
                sources, names = [problem.tasks[task].source], problem.names([task])
                findings.append(about(sources, "task-differs", "error", message, hint, names))
            message = f"{sentence(task_names(problem, lone))} are only in {here}."
            hint = f"Give them their ids or descriptions of {there}, or add them there."
            yield from merged(findings, message, hint)

    def attributes(self) -> Iterator[Finding]:
        """An attribute that one side gives to no task is no disagreement, only a note."""
        stated = [
            [self._attributes(side, t) for t in p.tasks] for side, p in enumerate(self.problems)
        ]
        known = [dict.fromkeys(key for task in tasks for key in task) for tasks in stated]
        is_used = any(map(_uses_attributes, self.problems))
        compared = [k for k in known[0] | known[1] if is_used or (k in known[0] and k in known[1])]
        for key in compared:
            findings, tasks = [], []
            for own, other in self.shared:
                if told := self._disagreement(key, stated[0][own], stated[1][other]):
                    message = f"{sentence(task_names(self.problems[0], [own]))} has {told}."
                    places = (
                        self.places[0].attribute(own, key),
                        self.places[1].attribute(other, key),
                    )
                    names = self.problems[0].names([own])
                    tasks.append(own)
                    findings.append(
                        about(places, "attribute-differs", "error", message, SETTLE_HINT, names)
                    )
            message = f"The `{key}` differs for {task_names(self.problems[0], tasks)}."
            yield from merged(findings, message, SETTLE_HINT)
        yield from self._sides()
        yield from self._labels()
        for side in (0, 1):
            for key in sorted(known[side].keys() - set(compared)):
                message = f"Only {self.files[side]} gives the tasks a `{key}`, which no rule uses."
                yield Finding("attribute-differs", "note", message)

    def _sides(self) -> Iterator[Finding]:
        first, second = (problem.two_sided for problem in self.problems)
        for own, other in self.shared:
            if first and second and first.sides[own] != second.sides[other]:
                message = (
                    f"{sentence(task_names(self.problems[0], [own]))} has "
                    f"`side {SIDE_NAMES[first.sides[own]]}` in {self.files[0]} and "
                    f"`side {SIDE_NAMES[second.sides[other]]}` in {self.files[1]}."
                )
                places = (self.places[n].attribute(t, "side") for n, t in enumerate((own, other)))
                names = self.problems[0].names([own])
                yield about(places, "attribute-differs", "error", message, SETTLE_HINT, names)

    def _labels(self) -> Iterator[Finding]:
        """Only warnings: a name such as a zone counts through the rules, which are compared too."""
        labels = [
            [{name_key(key): name_key(value) for key, value in task.labels} for task in p.tasks]
            for p in self.problems
        ]
        known = [{key for own in side for key in own} for side in labels]
        if all(problem.two_sided for problem in self.problems):
            known[0].discard("side")
        for key in sorted(known[0] & known[1]):
            pairs = [
                (a, b) for a, b in self.shared if labels[0][a].get(key) != labels[1][b].get(key)
            ]
            if tasks := [own for own, _ in pairs]:
                message = f"The `{key}` differs for {task_names(self.problems[0], tasks)}."
                places = (self.places[s].attribute(pair[s], key) for pair in pairs for s in (0, 1))
                names = self.problems[0].names(tasks)
                yield about(places, "attribute-differs", "warning", message, SETTLE_HINT, names)

    def settings(self) -> Iterator[Finding]:
        """A table has no place for a setting, so that it lacks one is only a note."""
        stated = self._settings(0), self._settings(1)
        # A limit on operators that only follows from today's line is a part of that setting.
        limits = [(own.get("operators"), own.get("today")) for own in stated]
        if all(not limit or (today and limit[2] == today[2]) for limit, today in limits):
            for own in stated:
                own.pop("operators", None)
        goals = [_minimize(problem) for problem in self.problems]
        # Default objectives follow from the other settings, and need no mention.
        for own, problem, source in zip(stated, self.problems, goals, strict=True):
            if any(goals) and (source or (problem.objectives and not _is_table(problem))):
                words = problem.stated_objectives or problem.objectives
                keys = dict.fromkeys("cycle" if word == "takt" else word for word in words)
                own["minimize"] = tuple(keys), ", ".join(words), source
        for key in stated[0] | stated[1]:
            if told := self._disagreement(key, *stated):
                sides = zip(stated, self.problems, strict=True)
                is_mute = any(key not in own and _is_table(problem) for own, problem in sides)
                severity: Severity = "note" if is_mute else "error"
                sources = filter(None, (own[key][2] for own in stated if key in own))
                hint = "" if is_mute else SETTLE_HINT
                yield about(sources, "setting-differs", severity, f"There is {told}.", hint)

    def operators(self) -> list[Finding]:
        """Named operators are compared by their rating for each task, however that is written."""
        named = [
            {name_key(r.name): r for r in p.bundle_rules if isinstance(r, bundles.Operator)}
            for p in self.problems
        ]
        is_mute = any(not own and _is_table(p) for own, p in zip(named, self.problems, strict=True))
        findings, names = [], []
        for key, operator in (named[1] | named[0]).items():
            both = [own[key] for own in named if key in own]
            if (
                told := self._ratings(*both)
                if both[1:]
                else f"is only in {self.files[key in named[1]]}"
            ):
                names.append(written(operator.name))
                message, sources = f"Operator {names[-1]} {told}.", (each.source for each in both)
                severity: Severity = "note" if is_mute else "error"
                findings.append(about(sources, "setting-differs", severity, message, SETTLE_HINT))
        return merged(findings, f"The two disagree on the operators {listed(names)}.", SETTLE_HINT)

    def _ratings(self, *operators: bundles.Operator) -> str:
        first, second = (dict(operator.ratings) for operator in operators)
        rated = [(own, first.get(own, 0), second.get(other, 0)) for own, other in self.shared]
        if not (differing := [each for each in rated if each[1] != each[2]]):
            return ""
        (task, here, there), *more = differing
        others = task_names(self.problems[0], (own for own, _, _ in more))
        return (
            f"does task {described(self.problems[0], task)} at {shown(here * 100)}% in "
            f"{self.files[0]} and at {shown(there * 100)}% in {self.files[1]}"
        ) + f", and differs on {others} too" * bool(more)

    def _disagreement(self, key: str, first: Stated, second: Stated) -> str | None:
        if first.get(key, (None,))[0] == second.get(key, (None,))[0]:
            return None
        texts = [
            f"`{_as_statement(key, own[key][1])}`" if key in own else f"no `{key}`"
            for own in (first, second)
        ]
        if texts[0] == texts[1] and key.endswith(" per station"):
            texts[1] = "one that counts the tasks differently"
        elif texts[0] == texts[1] and key == "today":
            texts[1] = "one that holds another line"
        return f"{texts[0]} in {self.files[0]} and {texts[1]} in {self.files[1]}"

    def _attributes(self, side: int, task: Task) -> Stated:
        stated: Stated = {name_key(k): (v, shown(v), None) for k, v in task.attributes if v}
        for key, name in (("machine", task.machine or task.handwork), ("line", task.line)):
            if name:
                stated[key] = name_key(name), written(name), None
        if task.sd:
            stated["sd"] = task.sd * self.ticks[side], duration(self.problems[side], task.sd), None
        return stated

    def _settings(self, side: int) -> Stated:
        problem = self.problems[side]
        stated = self._factory_settings(side) | self._bundle_settings(side)
        for limit in (rule for rule in problem.constraints if not isinstance(rule, kinds.TaskRule)):
            source = limit.source
            match limit:
                case kinds.CycleLimit(cycle):
                    cycle /= problem.efficiency or 1
                    stated["cycle"] = cycle * self.ticks[side], duration(problem, cycle), source
                case kinds.StationLimit(most):
                    stated["stations"] = most, str(most), source
                case kinds.OperatorLimit(most):
                    stated["operators"] = most, str(most), source
                case kinds.Crew(most, when_needed):
                    if most > 1:
                        text = f"{most}{' when needed' * when_needed}"
                        stated["operators per station"] = text, text, source
                case kinds.Confidence(level):
                    if level > Fraction(1, 2):
                        stated["confidence"] = level, f"{shown(level * 100)}%", source
                case kinds.Peak(share, of_cycle=True):
                    stated["peak"] = (share, "%"), f"{shown(share * 100)}%", source
                case kinds.Peak(peak):
                    peak /= problem.efficiency or 1
                    stated["peak"] = peak * self.ticks[side], duration(problem, peak), source
                case kinds.OwnLimit(machine, most):
                    stated[f"own {name_key(machine)}"] = most, str(most), source
                case kinds.MoveLimit(most):
                    stated["moves"] = most, str(most), source
                case kinds.ULine():
                    stated["layout"] = "U", "U", source
                case kinds.TwoSided():
                    stated["layout"] = "two-sided", "two-sided", source
                case kinds.ParallelLines(lines):
                    keys = tuple(map(name_key, lines))
                    stated["parallel lines"] = min(keys, keys[::-1]), ", ".join(lines), source
                case kinds.ContentLimit():
                    self._add_content_limit(stated, side, limit)
                case _:
                    assert_never(limit)
        return stated

    def _factory_settings(self, side: int) -> Stated:
        """Those that make no constraint of their own."""
        problem = self.problems[side]
        stated: Stated = {}
        for statement in merged_settings(problem.syntax, []).values():
            match statement.body:
                case syntax.Efficiency(percent) if percent != 100:
                    stated["efficiency"] = percent, f"{shown(percent)}%", statement.source
                case syntax.Models() as mix:
                    shares = {name_key(model.name): model.share for model in problem.models}
                    stated["models"] = shares, body_text(mix).partition(" ")[2], statement.source
                case syntax.Handwork() if names := sorted(
                    {t.handwork or "" for t in problem.tasks} - {""}
                ):
                    text = ", ".join(map(written, names))
                    stated["handwork"] = set(map(name_key, names)), text, statement.source
                case syntax.Today(path, stations):
                    stated["today"] = (
                        self._line(side, stations),
                        quoted(path.text),
                        statement.source,
                    )
        return stated

    def _line(self, side: int, stations: tuple[syntax.TodayStation, ...]) -> object:
        """Today's stations with the tasks that both have, whatever their ids."""
        bodies = (statement.body for statement in statements_in(self.problems[side].syntax))
        declared = [name_key(body.name.text) for body in bodies if isinstance(body, syntax.Task)]
        shared = {declared[both[side]]: both for both in self.shared}
        line = [({shared.get(name_key(t)) for t in s.tasks} - {None}, s.label) for s in stations]
        # Where one file gives two staffings, they are inferred from times or settings that differ.
        paths = [problem.today.path for problem in self.problems if problem.today]
        files = {PurePath(path.location.file).parent / path.text for path in paths}
        is_one_file = len(files) == 1 and not paths[0].text.startswith("<")
        return line, is_one_file or [station.operators for station in stations]

    def _bundle_settings(self, side: int) -> Stated:
        stated: Stated = {}
        absent: list[str] = []
        for rule in self.problems[side].bundle_rules:
            source = rule.source
            match rule:
                case bundles.Absent(names):
                    absent += names
                    text = ", ".join(map(written, absent))
                    stated["absent"] = set(map(name_key, absent)), text, source
                case bundles.OperationsPerOperator(most):
                    stated["operations per operator"] = most, str(most), source
                case bundles.MachinesPerOperator(most):
                    stated["machines per operator"] = most, str(most), source
                case bundles.LeastShare(share):
                    stated["least share"] = share, f"{shown(share * 100)}%", source
                case bundles.Tolerance(share):
                    stated["tolerance"] = share, f"{shown(share * 100)}%", source
                case bundles.Reach(places):
                    stated["reach"] = places, str(places), source
                case bundles.Operator() | bundles.BundleObjective():
                    pass  # See `operators`, and `minimize` in `settings`.
                case _:
                    raise TypeError(f"{rule} is not compared")
        return stated

    def _add_content_limit(self, stated: Stated, side: int, limit: kinds.ContentLimit) -> None:
        """What each task adds is compared here, unless `attributes` is known to compare it."""
        is_by_attribute = isinstance(limit, kinds.MachineLimit | kinds.AttributeLimit)
        tasks = [] if is_by_attribute else [both[side] for both in self.shared]
        for part in limit.lowered(self.problems[side].tasks):
            key, most = f"{name_key(part.name)} per station", part.most * step_of(part)
            alike = stated[key][0] if key in stated else None
            stated[key] = (alike, most, counted(part, tasks)), shown(most), limit.source


def _as_statement(key: str, value: str) -> str:
    """The value follows its key, except in `own 4 overlock`."""
    machine = key.removeprefix("own ")
    return f"{key} {value}" if machine == key else f"own {value} {written(machine)}"


def _minimize(problem: Problem) -> Source | None:
    stated = merged_settings(problem.syntax, []).get("minimize")
    return stated.source if stated else None


def _uses_attributes(problem: Problem) -> bool:
    users = kinds.ContentLimit | kinds.Confidence | kinds.OwnLimit
    using = (isinstance(rule, users) for rule in problem.constraints)
    return "machines" in problem.objectives or bool(problem.bundle_rules) or any(using)


def _is_table(problem: Problem) -> bool:
    return all(
        task.source.location.cell and task.source.location.file == problem.syntax.file
        for task in problem.tasks
    )
