"""Finds sides and starts for a two-sided balance that leaves them open."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from rulelang import constraints as kinds
from rulelang import logic
from rulelang.balance import Balance, Slot
from rulelang.checks.deadline import Deadline
from rulelang.checks.subproblems import ASSUMED
from rulelang.checks.wording import task_name
from rulelang.figures import Figures
from rulelang.findings import Finding
from rulelang.problem import Problem
from rulelang.schedules import at_starts, scheduled
from rulelang.sides import EITHER, LEFT, RIGHT, SIDE_NAMES
from rulelang.verifier import Violation, violations
from taktline.io.balances.stated import StatedBalance

_OF_A_STATION = kinds.Precedence, kinds.CycleLimit, kinds.ContentLimit, kinds.TwoSided
_OF_THE_LINE = kinds.OperatorLimit, kinds.OwnLimit


def timed_balance(
    problem: Problem, stated: StatedBalance, deadline: Deadline
) -> tuple[Balance, list[Finding], bool]:
    """The balance to judge, notes on what was changed, and whether the search was finished.

    A side that is stated stays. So do the starts of a JSON document that has them all.
    """
    given = _as_stated(problem, stated)
    is_repeated = len(given.order) > len(given.position)
    if is_repeated or (stated.is_ordered and stated.is_timed):
        return given, [], True
    search = _Search(problem, stated, deadline)
    judged = given
    for number in sorted({v.station for v in _broken(problem, given, _OF_A_STATION) if v.station}):
        judged = search.with_station_retimed(judged, number - 1)
    if _broken(problem, judged, _OF_THE_LINE) and not _broken(problem, judged, _OF_A_STATION):
        judged = search.with_all_retimed(judged)
    return judged, list(_notes(problem, given, judged)), search.is_exhaustive


def _as_stated(problem: Problem, stated: StatedBalance) -> Balance:
    if not stated.is_timed:
        return scheduled(problem, map(stated.placed, stated.stations))
    slots = {task: Slot(stated.sides[task], start) for task, start in stated.starts.items()}
    return at_starts(problem, ([(t, slots[t]) for t in tasks] for tasks in stated.stations))


def _broken(problem: Problem, balance: Balance, rules: tuple[type, ...]) -> list[Violation]:
    return [v for v in violations(Figures(problem, balance)) if isinstance(v.constraint, rules)]


class _Search:
    """CP-SAT on tasks that keep their stations, and the sides that are stated."""

    def __init__(self, problem: Problem, stated: StatedBalance, deadline: Deadline) -> None:
        assert problem.two_sided
        self._deadline = deadline
        self.is_exhaustive = True
        own = problem.two_sided.sides
        sides = (stated.sides.get(task, EITHER) for task in range(len(own)))
        fixed = tuple(a if a != EITHER else b for a, b in zip(sides, own, strict=True))
        layout = replace(problem.two_sided, sides=fixed)
        rules = (r for r in problem.constraints if isinstance(r, (*_OF_A_STATION, *_OF_THE_LINE)))
        self._problem = problem.with_constraints(
            layout if rule is problem.two_sided else rule for rule in rules
        )

    def with_station_retimed(self, balance: Balance, index: int) -> Balance:
        from cpmodel.section import Section

        rules = (rule for rule in self._problem.constraints if isinstance(rule, _OF_A_STATION))
        section = Section(Figures(self._problem.with_constraints(rules), balance), index, index + 1)
        found = self._found(section.problem, [kinds.StationLimit(1, ASSUMED)])
        return next(section.put_back(found)) if found else balance

    def with_all_retimed(self, balance: Balance) -> Balance:
        from cpmodel.section import Section

        section = Section(Figures(self._problem, balance), 0, len(balance.stations))
        places = (logic.At(task, s, s) for task, s in section.balance.station_of.items())
        found = self._found(section.problem, (kinds.Placement(at, ASSUMED) for at in places))
        return next(section.put_back(found)) if found else balance

    def _found(self, problem: Problem, more: Iterable[kinds.Constraint]) -> Balance | None:
        from cpmodel.feasibility import find_balance

        question = problem.with_constraints([*problem.constraints, *more])
        found = find_balance(question, self._deadline.remaining, halt=self._deadline.halt)
        self.is_exhaustive &= found != "unknown"
        return found if isinstance(found, Balance) else None


def _notes(problem: Problem, given: Balance, judged: Balance) -> Iterator[Finding]:
    for number, (old, new) in enumerate(zip(given.stations, judged.stations, strict=True), 1):
        if old != new:
            sides = (
                f"{', '.join(task_name(problem, t) for t in tasks)} on the {SIDE_NAMES[side]}"
                for side in (LEFT, RIGHT)
                if (tasks := [task for task, own in new.placed if own == side])
            )
            message = f"Station {number} was timed anew to meet the rules: {'; '.join(sides)}."
            hint = "Have it worked in this order, not as it was listed."
            yield Finding("reordered", "note", message, hint, tasks=problem.names(new.tasks))
