"""Kinds of rule that are new to the checks: they work through primitives, or are refused."""

from dataclasses import dataclass, replace
from fractions import Fraction

import pytest

import taktline
from cpmodel.explain.oracle import ask, can_leave_tasks_out
from cpmodel.explain.quick_balance import StuckError, quick_balance
from rulelang import constraints as kinds
from rulelang import logic, verifier
from rulelang.checks.causes import cause
from rulelang.checks.deadline import Deadline
from rulelang.checks.early_starts import EarlyStartsByStation, only_order_matters
from rulelang.checks.long_tasks import long_task_findings
from rulelang.checks.ordering import Ordering
from rulelang.findings import Location, Source
from taktline.engine.explaining import explain_infeasible, quick_findings
from tests.support import balance_of

TASKS = "".join(f"task {name} 4\n" for name in "ABCD")
NEW = Source(Location("line", 99), "a new rule", "New")


@dataclass(frozen=True)
class TaskCount(kinds.ContentLimit):
    most: int
    source: Source = NEW

    def lowered(self, tasks):
        yield kinds.SumLimit("tasks", (1,) * len(tasks), self.most, Fraction(1), self.source)

    def allows(self, tasks):
        return len(tasks) <= self.most


@dataclass(frozen=True)
class OneColour(kinds.ContentLimit):
    colours: tuple[int, ...]
    source: Source = NEW

    def renumbered(self, number):
        return replace(self, colours=tuple(self.colours[task] for task in number))

    def lowered(self, tasks):
        yield kinds.LabelLimit("colours", self.colours, 1, self.source)

    def allows(self, tasks):
        return len({self.colours[task] for task in tasks}) <= 1


@dataclass(frozen=True)
class UnknownSetting(kinds.Setting):
    source: Source = NEW


@dataclass(frozen=True)
class LowersToPlacement(UnknownSetting):
    def lowered(self, tasks):
        yield kinds.Placement(logic.At(0, 1, 1), self.source)


@dataclass(frozen=True)
class UnknownAtom:
    task: int


@pytest.fixture(autouse=True)
def the_verifier_knows_the_new_limits(monkeypatch):
    known = verifier._station_obeys

    def obeys(rule, figures, index):
        if isinstance(rule, TaskCount | OneColour):
            return rule.allows(figures.balance.stations[index].tasks)
        return known(rule, figures, index)

    monkeypatch.setattr(verifier, "_station_obeys", obeys)


def line(text, *rules, file="line"):
    problem = taktline.parse(TASKS + text, file=file)
    return problem.with_constraints([*problem.constraints, *rules])


def errors(report):
    return [finding for finding in report.findings if finding.severity == "error"]


def test_check_names_a_new_limit_in_a_conflict_and_finds_a_value_that_will_do():
    (conflict,) = errors(taktline.check(line("stations 1", TaskCount(2)), time_limit=60))
    assert "New" in conflict.rules
    assert "change New to `tasks per station 4`" in conflict.hint
    assert taktline.check(line("stations 2", TaskCount(2)), time_limit=60).feasible


@pytest.mark.parametrize(
    ("limit", "total"), [(TaskCount(1), "2 tasks"), (OneColour((0, 1, 0, 0)), "2 colours")]
)
def test_check_and_verify_say_how_a_new_limit_is_broken(limit, total):
    fact = f"has a total of {total}, where the most is 1."
    (conflict,) = errors(taktline.check(line("together A, B", limit), time_limit=60))
    assert conflict.message.endswith(f"Tasks A and B would share a station that {fact}")
    (broken,) = errors(taktline.verify(line("", limit), [["A", "B"], ["C"], ["D"]]))
    assert broken.message == f"New is broken: station 1 {fact}"


def test_a_rule_that_a_new_limit_implies_is_redundant():
    (finding,) = taktline.check(line("R: apart A, B", TaskCount(1)), time_limit=60).findings
    assert (finding.code, finding.rules) == ("redundant-rule", ("R", "New"))


@pytest.mark.parametrize(
    ("first", "second", "told"),
    [
        ([TaskCount(2)], [TaskCount(2)], None),
        ([TaskCount(2)], [TaskCount(3)], "`tasks per station 2` in a and `tasks per station 3`"),
        ([TaskCount(2)], [], "no `tasks per station` in b"),
        ([OneColour((0, 1, 0, 0))], [OneColour((1, 0, 1, 1))], None),
        ([OneColour((0, 1, 0, 0))], [OneColour((0, 1, 1, 0))], "counts the tasks differently"),
    ],
)
def test_diff_compares_new_limits(first, second, told):
    difference = taktline.diff(line("", *first, file="a"), line("", *second, file="b"))
    assert difference.equal == (told is None)
    assert [told in finding.message for finding in difference.findings] == [True] * bool(told)


unknown = pytest.mark.parametrize(
    "rule",
    [
        UnknownSetting(),
        LowersToPlacement(),
        kinds.Placement(logic.Not(UnknownAtom(0)), NEW),
        kinds.Preference((UnknownAtom(0),), 1, NEW),
    ],
)


@unknown
def test_the_commands_refuse_what_they_do_not_know_by_name(rule):
    plain, problem = line(""), line("", rule)
    for call in (
        lambda: taktline.check(problem),
        lambda: taktline.diff(problem, plain),
        lambda: taktline.diff(plain, problem),
        lambda: Ordering(problem, balance_of(problem, ["ABCD"]), {}, Deadline(60)),
    ):
        with pytest.raises(taktline.InputError, match="cannot honour New"):
            call()
    assert [finding.rules for finding in explain_infeasible(problem, 60)] == [("New",)]


@unknown
@pytest.mark.parametrize(
    "shortcut",
    [
        cause,
        long_task_findings,
        quick_findings,
        only_order_matters,
        EarlyStartsByStation.suits,
        can_leave_tasks_out,
        lambda problem: ask(problem, Deadline(60)).is_infeasible,
    ],
)
def test_a_shortcut_leaves_itself_out_beside_what_it_does_not_know(shortcut, rule):
    assert shortcut(line("cycle 3"))
    assert not shortcut(line("cycle 3", rule))


@unknown
def test_no_quick_balance_is_guessed_beside_what_is_not_known(rule):
    assert quick_balance(line(""), frozenset(range(4)), seed=0)
    with pytest.raises(StuckError):
        quick_balance(line("", rule), frozenset(range(4)), seed=0)
