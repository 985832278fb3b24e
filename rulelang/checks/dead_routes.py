"""Routes that can never be taken: those that precedence alone closes, and the words for all."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import product

from rulelang import logic
from rulelang.checks.chains import rules_and_chains
from rulelang.checks.merging import merged
from rulelang.checks.rewriting import rewritten
from rulelang.checks.routes import always_performed
from rulelang.checks.scenarios import finishable
from rulelang.checks.starting import Prerequisites, blockage
from rulelang.checks.subproblems import ASSUMED
from rulelang.checks.wording import (
    called,
    described,
    descriptions,
    listed,
    rule_names,
    task_name,
    task_names,
)
from rulelang.constraints import Choice, Precedence
from rulelang.findings import Finding, Source, about
from rulelang.problem import Problem
from rulelang.text.syntax import statements_in

# A suggested choice with more than this is no longer read, and hardly what was meant.
_MOST_TASKS_ADDED = 8
_MOST_ROUTES_WRITTEN = 8


@dataclass(frozen=True)
class DeadRoute:
    """A route of a choice that no valid balance takes."""

    choice: Choice
    route: frozenset[int]
    reasons: tuple[Source, ...]
    """The other statements that close it."""
    why: str
    """What follows "can never be taken"."""
    hint: str


def closed_by(
    problem: Problem, choice: Choice, route: frozenset[int], members: Iterable[Source], cause: str
) -> DeadRoute:
    """A route that cannot be taken while these statements hold."""
    reasons = tuple(source for source in members if source != choice.source)
    blamed = reasons or (choice.source,)
    why = f", because of {rules_and_chains(problem, blamed)}.{cause}"
    hint = f"Correct {rule_names(blamed, 'or')}, or remove the route and its tasks."
    return DeadRoute(choice, route, reasons, why, hint)


def dead_route_findings(problem: Problem, routes: Iterable[DeadRoute]) -> Iterator[Finding]:
    alike = defaultdict(list)
    for dead in routes:
        alike[dead.choice.source, dead.reasons].append(dead)
    for (source, reasons), own in alike.items():
        findings = []
        for dead in own:
            tasks = sorted(dead.route)
            route = f"`{_route_text(problem, tasks)}`{descriptions(problem, tasks)}"
            message = f"The route {route} of {called(source)} can never be taken{dead.why}"
            sources, names = [source, *reasons], problem.names(tasks)
            findings.append(about(sources, "dead-route", "warning", message, dead.hint, names))
        message = f"{len(own):,} routes of {called(source)} can never be taken{own[0].why}"
        yield from merged(findings, message, own[0].hint)


def blocked_routes(problem: Problem) -> list[DeadRoute]:
    """The routes on which a task that must be performed cannot start. It needs no solver.

    A choice with no other route is left out: that is a conflict.
    """
    choices = [choice for choice in problem.all(Choice) if choice.source is not ASSUMED]
    return list(_RouteStarts(problem, choices).dead_routes()) if choices else []


def merge_hint(problem: Problem, sources: Collection[Source]) -> str:
    """The mend where these statements have a task wait for rival routes at once; or nothing."""
    choices = [choice for choice in problem.all(Choice) if choice.source in sources]
    waiting = {rule.task for rule in problem.all(Precedence) if rule.source in sources}
    needs = Prerequisites(rule for rule in problem.all(Precedence) if rule.task in waiting)
    for choice, task in product(choices, sorted(waiting)):
        conditions = (rule.condition for rule in needs.of[task])
        awaited = choice.tasks.intersection(
            c.task for c in conditions if isinstance(c, logic.Finished)
        )
        parts = dict.fromkeys(route & awaited for route in choice.routes)
        if all(parts) and awaited not in parts and task not in choice.tasks:
            either = " or ".join(_group_text(problem, sorted(part)) for part in parts)
            return (
                f"Routes merge with `or`: let {task_name(problem, task)} wait for `{either}`, not "
                "for each of them."
            )
    return ""


class _RouteStarts:
    """What can start on each route, with one bit for each route of each choice."""

    def __init__(self, problem: Problem, choices: list[Choice]) -> None:
        self._problem, self._required = problem, always_performed(problem)
        self._needs = Prerequisites(problem.all(Precedence))
        self._bits: list[tuple[Choice, dict[frozenset[int], int]]] = []
        skipped: dict[int, int] = defaultdict(int)
        count = 0
        for choice in choices:
            bits = {route: 1 << place for place, route in enumerate(choice.routes, count)}
            self._bits.append((choice, bits))
            count += len(bits)
            for task in choice.tasks:
                skipped[task] |= sum(bit for route, bit in bits.items() if task not in route)
        self._everything = everything = (1 << count) - 1
        order = self._needs.start(range(len(problem.tasks)))
        self._rank = {task: place for place, task in enumerate(order)}
        self._open = finishable(self._needs, order, lambda task: everything ^ skipped[task])

    def dead_routes(self) -> Iterator[DeadRoute]:
        held = [task for task in self._required if self._open[task] != self._everything]
        for choice, bits in self._bits:
            named = choice.tasks
            outside = [task for task in held if task not in named]
            stuck = {
                route: {task for task in (*route, *outside) if not self._open[task] & bit}
                for route, bit in bits.items()
            }
            if not all(stuck.values()):
                yield from (self._dead(choice, r, bits[r], stuck) for r in bits if stuck[r])

    def _dead(
        self, choice: Choice, route: frozenset[int], bit: int, stuck: dict[frozenset[int], set[int]]
    ) -> DeadRoute:
        problem, skipped = self._problem, choice.tasks - route
        first = min(stuck[route], key=lambda task: (self._rank.get(task, -1), task))
        stops = blockage(
            self._needs,
            [first],
            lambda task: not self._open[task] & bit,
            lambda task: task not in skipped,
            skipped,
        )
        sources = {rule.source for rule, _ in stops.values()}
        in_order = dict.fromkeys(r.source for r in problem.all(Precedence) if r.source in sources)
        dead = closed_by(problem, choice, route, in_order, "")
        awaited = sorted(skipped.intersection(stops[first][1]))
        if not awaited or stuck[route] & route or first in problem.optional_tasks:
            return dead
        why = (
            f": task {described(problem, first)} is in no route, so it is always performed, and it "
            f"waits for {listed((described(problem, task) for task in awaited), 'or')}, which "
            "this route leaves out."
        )
        mends = [self._wider_choice(choice, stuck), self._merge(stops[first][0], route)]
        return DeadRoute(
            choice, route, dead.reasons, why, " ".join(filter(None, mends)) or dead.hint
        )

    def _wider_choice(self, choice: Choice, stuck: dict[frozenset[int], set[int]]) -> str:
        """The choice with each task that hangs on a route made a part of it."""
        problem = self._problem
        added = set().union(*stuck.values()) - problem.optional_tasks
        if len(added) > _MOST_TASKS_ADDED or len(stuck) > _MOST_ROUTES_WRITTEN:
            return ""
        routes = [[*sorted(route), *sorted(added - stuck[route])] for route in choice.routes]
        texts = [_group_text(problem, route) for route in routes]
        lines = [f"choose {' xor '.join(texts)}"]
        stated = (c for c in problem.constraints if c.source == choice.source and c is not choice)
        if rest := [rule for rule in stated if isinstance(rule, Precedence | Choice)]:
            statement = next(s for s in statements_in(problem.syntax) if s.source == choice.source)
            lines += (each.source.text for each in rewritten(problem, statement, [*rest]))
        return (
            f"If {task_names(problem, sorted(added))} {'go' if len(added) > 1 else 'goes'} with "
            f"another route, write {listed(f'`{line}`' for line in lines)} in place of "
            f"{called(choice.source)}."
        )

    def _merge(self, rule: Precedence, route: frozenset[int]) -> str:
        if not isinstance(rule.condition, logic.Finished):
            return ""
        last = max(route, key=self._rank.__getitem__)
        task, old, new = (
            task_name(self._problem, t) for t in (rule.task, rule.condition.task, last)
        )
        return (
            f"If {task} is done on every route, let it wait for `{old} or {new}`, not for `{old}`."
        )


def _route_text(problem: Problem, tasks: Iterable[int]) -> str:
    return ", ".join(task_name(problem, task) for task in tasks)


def _group_text(problem: Problem, tasks: list[int]) -> str:
    return f"({_route_text(problem, tasks)})" if tasks[1:] else _route_text(problem, tasks)
