"""A made-up kind of rule is refused by name, or whatever meets it leaves itself out."""

import inspect

import pytest

import taktline
from cpmodel.export import export_model
from rulelang.objectives import Objective
from stationsearch.bounds import LowerBounds
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.engine.methods import METHODS
from taktline.io.writers.alb import alb_file
from taktline.io.writers.dot import dot_file
from taktline.io.writers.task_table import csv_file, xlsx_file
from tests.made_up_kinds import each_unknown_rule

COMMANDS = {
    "PenaltyEvaluator": lambda line, _: taktline.PenaltyEvaluator(line),
    "allocate": lambda line, _: taktline.allocate(line),
    "check": lambda line, _: taktline.check(line),
    "compare": lambda line, _: taktline.compare(line),
    "convert": lambda line, folder: taktline.convert(line, folder / "line.rules"),
    "diff": lambda line, _: taktline.diff(line, plain()),
    "merge": lambda line, _: taktline.merge([line, plain()]),
    "price": lambda line, _: taktline.price(line),
    "solve": lambda line, _: taktline.solve(line),
    "sweep": lambda line, _: taktline.sweep(line, 10, working_time=100),
    "verify": lambda line, _: taktline.verify(line, [["A"], ["B"], ["C"]]),
}
# These make a problem or work on text, answers or a list of problems.
TAKE_NO_PROBLEM = {"fmt", "from_table", "load", "parse", "save", "solve_many", "template"}


def plain(more=""):
    return taktline.parse("task A 4 machine m\ntask B 4\ntask C 4\nA -> B\ncycle 5\n" + more)


def with_rule(rule, more=""):
    problem = plain(more)
    return problem.with_constraints([*problem.constraints, rule])


def refusing():
    return pytest.raises(taktline.InputError, match=r"cannot (honour|hold) .*`a new rule`")


def test_every_public_function_is_in_the_list():
    functions = {name for name in taktline.__all__ if inspect.isfunction(getattr(taktline, name))}
    assert functions - TAKE_NO_PROBLEM == COMMANDS.keys() - {"PenaltyEvaluator"}


@each_unknown_rule
@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_refuses_it(command, rule, tmp_path):
    with refusing():
        COMMANDS[command](with_rule(rule), tmp_path)
    assert not list(tmp_path.iterdir())


@each_unknown_rule
def test_among_many_lines_only_the_one_with_it_is_refused(rule):
    refused, solved = taktline.solve_many([with_rule(rule), plain()], jobs=1).to_dict()["models"]
    assert "`a new rule`" in refused["findings"][0]["message"]
    assert solved["status"] == "optimal"


@each_unknown_rule
@pytest.mark.parametrize("method", METHODS)
def test_each_method_refuses_it(method, rule):
    with refusing():
        taktline.solve(with_rule(rule), method=method)


@each_unknown_rule
@pytest.mark.parametrize(
    "writer",
    [
        *(alb_file, dot_file, csv_file, xlsx_file),
        lambda line: export_model(line, "lp"),
        lambda line: export_model(line, "mps"),
    ],
)
def test_each_writer_refuses_it(writer, rule):
    assert writer(plain())
    with refusing():
        writer(with_rule(rule))


@each_unknown_rule
@pytest.mark.parametrize("objective", ["stations", "operators", "cycle", "machines"])
def test_the_bounds_leave_themselves_out(objective, rule):
    goal = f"minimize {Objective(objective)}"
    assert LowerBounds(plain(goal)).after(()) > 0
    assert LowerBounds(with_rule(rule, goal)).after(()) == 0


@each_unknown_rule
def test_the_first_balance_leaves_itself_out(rule):
    for problem, is_made in ((plain(), True), (with_rule(rule), False)):
        incumbent = Incumbent(problem, Clock(60))
        offer_first_balance(incumbent, "test")
        assert (incumbent.best is not None) == is_made
