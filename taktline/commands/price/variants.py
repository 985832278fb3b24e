"""The variants of a problem, each with some statements dropped, and what is known of them.

Dropping a statement only allows more balances. So a balance serves every variant that drops all
that it breaks, and a bound holds for every variant that drops no more than its own.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from math import inf
from typing import NamedTuple

from rulelang import constraints as kinds
from rulelang.balance import Balance
from rulelang.figures import Figures, Value
from rulelang.findings import Source
from rulelang.graph import as_bits, members
from rulelang.problem import Problem
from rulelang.verifier import violations
from stationsearch.run.incumbent import EngineError, Incumbent, Settled, exceeds
from stationsearch.sided_bounds import bounds_of

Dropped = int
"""A variant: as bits, the numbers of the statements that it drops."""

WHOLE: Dropped = 0

Score = tuple[Value, ...]


def is_priced(constraint: kinds.Constraint) -> bool:
    """Whether it only forbids. The others say what the work is, who does it, and what is wished."""
    return not isinstance(
        constraint, kinds.Choice | kinds.TimeRule | kinds.Preference | kinds.Staffing | kinds.Layout
    )


class Found(NamedTuple):
    """A verified balance, with its objectives and the statements that it breaks."""

    score: Score
    broken: Dropped
    balance: Balance


class Variants:
    """The balances and bounds that the runs so far have found, each applied wherever it holds."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        sources = (rule.source for rule in problem.constraints if is_priced(rule))
        self.statements: tuple[Source, ...] = tuple(dict.fromkeys(sources))
        self.everything: Dropped = (1 << len(self.statements)) - 1
        self._numbers = {source: number for number, source in enumerate(self.statements)}
        self._drops = [
            self._numbers[rule.source] if is_priced(rule) else None for rule in problem.constraints
        ]
        self._found: dict[Dropped, Found] = {}
        self._bounds: dict[Settled, dict[Dropped, Value]] = defaultdict(dict)
        """A bound on the objective after the settled ones; infinite where there is no balance."""
        self._formula_bound = cache(bounds_of(self.without(self.everything)).after)
        self.trusts_proofs = True

    def without(self, dropped: Dropped) -> Problem:
        """A statement that also makes a choice keeps that, and loses only its order."""
        numbers = set(members(dropped))
        rules = zip(self.problem.constraints, self._drops, strict=True)
        return self.problem.with_constraints(c for c, number in rules if number not in numbers)

    def each(self) -> Iterator[Dropped]:
        """The variants that drop one statement, in the order written."""
        return (1 << number for number in range(len(self.statements)))

    def sources(self, dropped: Dropped) -> tuple[Source, ...]:
        return tuple(self.statements[number] for number in sorted(members(dropped)))

    # ---- What is known

    def best(self, dropped: Dropped) -> Found | None:
        """Of equally good balances, the one that breaks least."""
        if dropped.bit_count() <= 1:
            serving = [self._found[key] for key in {WHOLE, dropped} if key in self._found]
        else:
            serving = [found for found in self._found.values() if not found.broken & ~dropped]
        return min(serving, key=lambda found: (found.score, found.broken.bit_count()), default=None)

    def bound(self, dropped: Dropped, settled: Settled = ()) -> Value:
        """On the next objective, among the balances with these values of the first ones."""
        if not self.trusts_proofs:
            return 0
        known = self._bounds[settled].items()
        holding = (bound for wider, bound in known if wider & dropped == dropped)
        return max(self._formula_bound(settled), *holding, 0)

    def is_infeasible(self, dropped: Dropped) -> bool:
        return self.bound(dropped) == inf

    def proved(self, dropped: Dropped) -> int:
        """How many of the objectives, from the first, are optimal; all if there is no balance."""
        objectives, best = self.problem.objectives, self.best(dropped)
        if best is None:
            return len(objectives) * self.is_infeasible(dropped)
        for level, (objective, value) in enumerate(zip(objectives, best.score, strict=True)):
            if exceeds(self.problem, objective, value, self.bound(dropped, best.score[:level])):
                return level
        return len(objectives)

    def gain(self, score: Score) -> int | None:
        """The number of the objective on which these values beat the whole file's best, if any."""
        if (whole := self.best(WHOLE)) is None:
            return 0
        values = zip(self.problem.objectives, whole.score, score, strict=False)
        for level, (objective, before, after) in enumerate(values):
            if exceeds(self.problem, objective, after, before):
                return None
            if exceeds(self.problem, objective, before, after):
                return level
        return None

    def gains(self, dropped: Dropped, depth: int = 1) -> bool:
        """Whether the variant is known to beat the whole file on its first `depth` objectives."""
        best = self.best(dropped)
        return best is not None and self.gain(best.score[:depth]) is not None

    def least_breaking_gain(self) -> Found | None:
        """Of the balances that gain on the first objective, the one that breaks fewest rules."""
        gaining = (found for found in self._found.values() if self.gain(found.score) == 0)
        return min(gaining, key=lambda found: (found.broken.bit_count(), found.score), default=None)

    def without_gain(self) -> list[Dropped]:
        """The variants with a bound that rules out a gain on the first objective."""
        return [dropped for dropped in self._bounds[()] if self.cannot_gain(dropped)]

    def cannot_gain(self, dropped: Dropped) -> bool:
        return self.proved(dropped) > 0 and not self.gains(dropped)

    # ---- Runs

    def seed(self, incumbent: Incumbent, dropped: Dropped) -> None:
        """Tell a run on this variant what is known of it."""
        if not self.trusts_proofs:
            incumbent.withdraw_proofs()
        if best := self.best(dropped):
            incumbent.offer(best.balance, "price")
        if self.is_infeasible(dropped):
            incumbent.prove_infeasible()
        elif not incumbent.is_infeasible:
            for goal in incumbent.goals():
                incumbent.raise_bound(goal.settled, self.bound(dropped, goal.settled))

    def learn(self, incumbent: Incumbent, dropped: Dropped) -> None:
        """Keep what a run on this variant has found and proved."""
        best, goals = incumbent.snapshot()
        if incumbent.is_infeasible:
            self.prove_infeasible(dropped)
        for goal in goals:
            self._add_bound(dropped, goal.settled, goal.bound)
        if best:
            if tidy := self._judged(self._in_usual_order(best.balance)):
                self._add_balance(tidy)
            found = self._judged(best.balance)
            if found is None or found.score[: len(goals)] != best.score:
                raise EngineError("Dropping a rule has changed how a balance is measured")
            self._add_balance(found)

    def prove_infeasible(self, dropped: Dropped) -> None:
        self._add_bound(dropped, (), inf)

    def _add_bound(self, dropped: Dropped, settled: Settled, bound: Value) -> None:
        if bound > self.bound(dropped, settled):
            known = self._bounds[settled].items()
            telling = {other: b for other, b in known if b > bound or other & ~dropped}
            self._bounds[settled] = telling | {dropped: bound}

    def _add_balance(self, found: Found) -> None:
        known = self._found.get(found.broken)
        if known is None or found.score < known.score:
            self._found[found.broken] = found
        for level, objective in enumerate(self.problem.objectives):
            bound, value = self.bound(found.broken, found.score[:level]), found.score[level]
            if exceeds(self.problem, objective, bound, value):
                raise EngineError(f"The bound {bound} on {objective} is above {value}")

    def _judged(self, balance: Balance) -> Found | None:
        """The whole file's verdict on a balance; none if no variant allows it."""
        figures, broken = Figures(self.problem, balance), set()
        for violation in violations(figures):
            if violation.constraint is None or not is_priced(violation.constraint):
                return None
            broken.add(self._numbers[violation.constraint.source])
        return Found(figures.score, as_bits(broken), balance)

    def _in_usual_order(self, balance: Balance) -> Balance:
        """Each station's tasks in the whole file's order of work, which breaks fewer rules."""
        if self.problem.two_sided:
            return balance
        whole = self.best(WHOLE)
        position = whole.balance.position if whole else {}
        stations = (
            replace(station, tasks=tuple(sorted(station.tasks, key=lambda t: position.get(t, 0))))
            for station in balance.stations
        )
        if exits := balance.exit_tasks:
            stations = (station.with_exit(exits) for station in stations)
        return replace(balance, stations=tuple(stations))
