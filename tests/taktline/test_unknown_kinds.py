"""A made-up kind of rule is refused by name, or whatever meets it leaves itself out."""

import inspect
from concurrent.futures import ThreadPoolExecutor

import pytest

import taktline
from cpmodel.export import export_model
from rulelang.objectives import Objective
from rulelang.problem import Problem
from stationsearch.bounds import LowerBounds
from stationsearch.greedy.first_balance import offer_first_balance
from stationsearch.run.clock import Clock
from stationsearch.run.incumbent import Incumbent
from taktline.engine.methods import METHODS
from taktline.io.writers.alb import alb_file
from taktline.io.writers.dot import dot_file
from taktline.io.writers.task_table import csv_file, xlsx_file
from tests.made_up_kinds import UNKNOWN_RULES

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


@pytest.fixture(params=UNKNOWN_RULES, ids=["setting", "test", "preference"])
def with_rule(request, monkeypatch):
    """Makes a line in which the statement `New` resolves to the made-up rule, however often."""

    def problem(**fields):
        made = Problem(**fields)
        rules = [request.param if c.source.label == "New" else c for c in made.constraints]
        return made.with_constraints(rules)

    monkeypatch.setattr("rulelang.resolve.Problem", problem)
    return lambda more="": plain(f"New: A with C\n{more}")


def refusing():
    return pytest.raises(taktline.InputError, match=r"cannot (honour|hold) .*`a new rule`")


def test_every_public_function_is_in_the_list():
    functions = {name for name in taktline.__all__ if inspect.isfunction(getattr(taktline, name))}
    assert functions - TAKE_NO_PROBLEM == COMMANDS.keys() - {"PenaltyEvaluator"}


@pytest.mark.parametrize("command", COMMANDS)
def test_each_command_refuses_it(command, with_rule, tmp_path):
    with refusing():
        COMMANDS[command](with_rule(), tmp_path)
    assert not list(tmp_path.iterdir())


def test_among_many_lines_only_the_one_with_it_is_refused(with_rule):
    refused, solved = taktline.solve_many([with_rule(), plain()], ThreadPoolExecutor(1)).to_dict()[
        "results"
    ]
    assert "`a new rule`" in refused["findings"][0]["message"]
    assert solved["status"] == "optimal"


@pytest.mark.parametrize("method", METHODS)
def test_each_method_refuses_it(method, with_rule):
    with refusing():
        taktline.solve(with_rule(), method=method)


@pytest.mark.parametrize(
    "writer",
    [
        *(alb_file, dot_file, csv_file, xlsx_file),
        lambda line: export_model(line, "lp"),
        lambda line: export_model(line, "mps"),
    ],
)
def test_each_writer_refuses_it(writer, with_rule):
    assert writer(plain())
    with refusing():
        writer(with_rule())


@pytest.mark.parametrize("objective", ["stations", "operators", "cycle", "machines"])
def test_the_bounds_leave_themselves_out(objective, with_rule):
    goal = f"minimize {Objective(objective)}"
    assert LowerBounds(plain(goal)).after(()) > 0
    assert LowerBounds(with_rule(goal)).after(()) == 0


def test_the_first_balance_leaves_itself_out(with_rule):
    for problem, is_made in ((plain(), True), (with_rule(), False)):
        incumbent = Incumbent(problem, Clock(60))
        offer_first_balance(incumbent, "test")
        assert (incumbent.best is not None) == is_made
