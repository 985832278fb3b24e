"""A program for the first release, with every function, argument and attribute of its manual."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import taktline

pytestmark = pytest.mark.usefixtures("_among_the_files")

# With these, `zoned.rules` needs three stations.
SETTINGS = {"cycle": 12, "stations": 5, "operators": 6, "rules": ["apart 1, 2", "apart 2, 3"]}
RUNNING = {"time_limit": 30, "workers": 1, "seed": 3}
PARAMETERS = {"population": 20, "generations": 5, "crossover_rate": 0.5, "mutation_rate": 0.2}
PARAMETERS |= {"tournament": 2, "elites": 1, "state_limit": 1000}
FIGURES = ("unit", "operators", "cycle", "cycle_limit", "efficiency", "efficiency_at_limit")
FIGURES += ("smoothness", "bottleneck", "machines")


def stations_of(answer):
    return [list(station.tasks) for station in answer.stations]


def errors_of(answer):
    return [finding.code for finding in answer.findings if finding.severity == "error"]


def test_the_public_names():
    names = """Finding InputError PenaltyEvaluator Problem Progress Result check compare convert
        diff fmt from_table load parse save solve solve_many sweep template verify"""
    assert set(names.split()) <= set(taktline.__all__)


def test_a_problem():
    problem = pickle.loads(pickle.dumps(taktline.load(path=Path("plain.xlsx"))))
    assert isinstance(problem, taktline.Problem)
    assert (problem.name, problem.unit, list(problem.findings)) == ("Gömlek", "s", [])
    assert "plain.xlsx" in problem.input_notes[0]
    with pytest.raises(AttributeError):
        problem.name = "Other"


def test_load():
    zoned = taktline.load("zoned.rules", minimize="stations", **SETTINGS)
    assert [(each.name, each.value) for each in taktline.solve(zoned).objectives] == [
        ("stations", 3)
    ]
    options = {"sheet": "New", "columns": {"time": "Revised"}, "precedence": "Arcs", "cycle": 9}
    assert stations_of(taktline.solve(taktline.load("sheets.xlsx", **options))) == [
        *map(list, "ABC")
    ]
    for order, operators in [({"in_order": True}, 3), ({"any_order": True}, 2)]:
        problem = taktline.load("turkish.csv", encoding="cp1254", cycle="8 s", **order)
        assert taktline.solve(problem).operators == operators


def test_parse():
    Path("more").mkdir()
    problem = taktline.parse(text='include "../zoned.rules"\ncycle 20', file="more/line.rules")
    assert taktline.solve(problem).cycle_limit == 20


def test_from_table():
    import pandas as pd

    table = {"task": ["1", "2", "3"], "A": [5, 7, 4], "B": [9, 9, 9]}
    rows = pd.DataFrame(table).to_dict("records")
    Path("arcs.csv").write_text("From,To\n3,2\n2,1\n")
    options = {"columns": {"time": "A"}, "minimize": ["operators"], **SETTINGS}
    for given, order, expected in [
        (table, {"in_order": True}, [["1"], ["2"], ["3"]]),
        (rows, {"precedence": "arcs.csv"}, [["3"], ["2"], ["1"]]),
    ]:
        problem = taktline.from_table(table=given, **order, **options)
        assert stations_of(taktline.solve(problem)) == expected
    problem = taktline.from_table(pd.DataFrame(table), any_order=True, **options)
    assert taktline.solve(problem).operators == 2


def test_a_result(capfd):
    result = taktline.solve(problem="plain.rules", method="auto", progress=None, **RUNNING)
    document = json.loads(Path("plain-balance.json").read_text("utf-8"))
    assert isinstance(result, taktline.Result)
    assert (result.status, result.method, result.interrupted) == ("optimal", "auto", False)
    assert (result.operators, result.cycle) == (
        document["operators"],
        pytest.approx(document["cycle"]),
    )
    assert 0 <= result.seconds < 60
    assert result.problem.name == "Gömlek"
    assert document.keys() <= (now := result.to_dict()).keys()
    assert [getattr(result, name) for name in FIGURES] == [now[name] for name in FIGURES]
    assert [(each.number, list(each.tasks), each.load) for each in result.stations] == [
        (each["number"], each["tasks"], each["load"]) for each in now["stations"]
    ]
    assert [(each.name, each.value, each.bound, each.proved) for each in result.objectives] == [
        (each["name"], each["value"], each["bound"], True) for each in now["objectives"]
    ]
    assert "<svg" in result._repr_svg_()
    assert capfd.readouterr() == ("", "")


def test_what_only_some_results_have():
    routes = taktline.solve("routes.rules")
    assert list(routes.skipped) in (["rivet"], ["glue", "dry"])
    assert "P1" in routes.unmet_preferences
    alone = taktline.solve("parallel.rules").lines_alone
    assert (alone.operators, alone.stations, alone.saving, alone.proved) == (4, 4, 1, True)
    assert len(alone.lines) == 2
    bred = taktline.solve("zoned.rules", method="ga-classic", **RUNNING, **PARAMETERS)
    assert 1 <= len(bred.fitness_history) <= 6
    changed = taktline.solve("zoned.rules", minimize=["stations"], **SETTINGS)
    assert (changed.cycle_limit, len(changed.stations), len(changed.objectives)) == (12, 3, 1)
    impossible = taktline.solve("zoned.rules", stations=1)
    assert (impossible.status, impossible.operators) == ("infeasible", None)
    assert set(errors_of(impossible)) == {"conflict"}


def test_progress_and_ctrl_c():
    seen = []

    def watch(progress):
        seen.append(progress)
        if progress.value is not None:
            raise KeyboardInterrupt

    # This method cannot prove that the stations are the fewest, so it goes on until it is stopped.
    problem = taktline.parse("cycle 9\ntask a 4\ntask b 6\ntask c 4\na -> b -> c")
    result = taktline.solve(problem, method="ga-classic", generations=10**9, progress=watch)
    assert (result.interrupted, result.operators) == (True, 3)
    last = seen[-1]
    assert isinstance(last, taktline.Progress)
    assert (last.objective, last.value, last.compiling) == ("operators", 3, False)
    assert last.seconds > 0
    assert 2 <= last.bound <= 3


def test_solve_many():
    given = ["zoned.rules", taktline.load("other.rules"), "missing.rules"]
    with ThreadPoolExecutor(1) as pool:
        many = taktline.solve_many(
            files_or_problems=given, executor=pool, method="cp", **SETTINGS, **RUNNING
        )
    assert [(each.file, each.status) for each in many.results] == [
        *[("zoned.rules", "optimal"), ("other.rules", "optimal"), ("missing.rules", "error")]
    ]
    assert [each.result and each.result.operators for each in many.results] == [3, 3, None]
    assert len(many.to_dict()["results"]) == 3


def test_check():
    report = taktline.check(problem="plain.xlsx", time_limit=30)
    assert (report.ok, report.feasible, report.complete) == (True, True, True)
    assert "redundant-rule" in [finding.code for finding in report.findings]
    assert report.to_dict()["feasible"] is True
    report.write_fixed(path="out.rules")
    report.write_marked(path="out.xlsx")
    assert taktline.diff("out.rules", "out.xlsx").equal
    assert "redundant-rule" not in [each.code for each in taktline.check("out.rules").findings]
    faulty = taktline.check("zoned.rules", **SETTINGS | {"stations": 2})
    assert (faulty.ok, faulty.feasible, errors_of(faulty)) == (False, False, ["conflict"])


def test_verify():
    result = taktline.solve("crews.rules")
    for balance in (result, result.to_dict(), stations_of(result)):
        verdict = taktline.verify(problem=result.problem, balance=balance, time_limit=30)
        assert (verdict.valid, errors_of(verdict), verdict.to_dict()["valid"]) == (True, [], True)
        assert [getattr(verdict, name) for name in FIGURES] == [getattr(result, n) for n in FIGURES]
        assert stations_of(verdict) == stations_of(result)
        assert [*verdict.skipped, *verdict.unmet_preferences] == []
    broken = taktline.verify("zoned.rules", Path("today.csv"), encoding="utf-8", **SETTINGS)
    assert (broken.valid, broken.cycle_limit, errors_of(broken)) == (False, 12, ["broken-rule"] * 2)
    problem = taktline.load("sheets.xlsx", sheet="New", columns={"time": "B"}, in_order=True)
    assert taktline.verify(problem, "sheets.xlsx", balance_sheet="Today").operators == 3


def test_diff():
    assert taktline.diff("plain.rules", taktline.load("fixed.csv")).equal is True
    difference = taktline.diff(problem="zoned.rules", other="other.rules", time_limit=30)
    assert (difference.equal, difference.to_dict()["equal"]) == (False, False)
    assert set(errors_of(difference)) == {"order-differs", "placement-differs"}


def test_sweep():
    options = {"step": 10, "working_time": 400, "overtime": 20, "min_efficiency": 55}
    options |= {"stations": 5, "operators": 6, "rules": "apart 1, 2", "method": "cp"}
    sweep = taktline.sweep(problem="zoned.rules", demand="30..50", **options, **RUNNING)
    assert [(row.demand, row.operators) for row in sweep.rows] == [(40, 3), (50, 4)]
    assert (sweep.best.demand, sweep.best.operators, sweep.to_dict()["best_demand"]) == (40, 3, 40)


def test_compare():
    options = {"minimize": "stations", **SETTINGS, **RUNNING, **PARAMETERS}
    comparison = taktline.compare(problem="zoned.rules", methods=["cp", "next-fit"], **options)
    assert [row.method for row in comparison.rows] == ["cp", "next-fit"]
    ran, refused = comparison.to_dict()["rows"]
    assert (ran["stations"], refused["applies"]) == (3, False)


def test_the_functions_that_write():
    assert taktline.convert(source="zoned.rules", output="out.alb").to_dict()["tasks"] == 5
    assert taktline.solve("out.alb").operators == 3
    before = Path("zoned.rules").read_text().replace("task", "TASK")
    Path("zoned.rules").write_text(before)
    assert taktline.fmt(path="zoned.rules", check=True).to_dict()["changed"]
    assert Path("zoned.rules").read_text() == before
    taktline.fmt("zoned.rules")
    assert "TASK" not in Path("zoned.rules").read_text()
    assert taktline.template(path="blank.xlsx").to_dict()["file"] == "blank.xlsx"
    assert Path("blank.xlsx").exists()

    result = taktline.solve("zoned.rules")
    taktline.save(answer=result, path="out.json")
    assert json.loads(Path("out.json").read_text()) == result.to_dict()
    with pytest.raises(taktline.InputError):
        taktline.save(result, "today.csv", inputs=["today.csv"])


def test_the_evaluator():
    evaluator = taktline.PenaltyEvaluator(problem="zoned.rules")
    assert list(evaluator.tasks) == list("12345")
    found = evaluator.evaluate("2 4 1 5 3")
    assert (found.violations, found.penalty, found.fitness) == (2, 2, pytest.approx(4002.333333))
    broken = found.broken[0]
    assert (broken.rule, broken.task, broken.amount, broken.unit) == (
        "zoned.rules:8",
        "2",
        1,
        "stations",
    )
    assert {"stations", "operators", "cycle", "preferences", "smoothness", "machines"} <= set(
        found.objectives
    )
    assert found.to_dict()["violations"] == found.violations

    orders = np.array([evaluator.encode(list("12435")), [0, 1, 3, 2, -1]])
    cuts = {"stations": [[1, 1, 1, 2, 3]] * 2, "operators": [[1] * 5] * 2}
    scores = evaluator.score(orders, **cuts)
    assert (scores.violations.tolist(), scores.penalty.tolist()) == ([0, 1], [0, 1])
    assert (scores.fitness.argmin(), scores.objectives["stations"].tolist()) == (0, [3, 2])
    by_stations = taktline.PenaltyEvaluator("zoned.rules", precedence="stations")
    cut = {name: rows[0] for name, rows in cuts.items()}
    assert [
        each.evaluate(list("24135"), **cut).violations for each in (evaluator, by_stations)
    ] == [1, 0]


def test_errors():
    with pytest.raises(taktline.InputError) as raised:
        taktline.parse("task collar 0.4\nR1: colar -> collar")
    (finding,) = raised.value.findings
    assert isinstance(finding, taktline.Finding)
    assert (finding.code, finding.severity) == ("unknown-task", "error")
    assert finding.message in str(raised.value)
    assert "collar" in finding.hint
    assert [(each.file, each.line, each.column) for each in finding.locations] == [("<text>", 2, 5)]
    (finding,) = taktline.check("zoned.rules", rules="R1: 2 -> 1").findings[:1]
    assert ("R1" in finding.rules, set(finding.tasks)) == (True, {"1", "2"})
    Path("bad.csv").write_text("Task,Time,Predecessors\nA,4,\nB,5,Z\n")
    with pytest.raises(taktline.InputError) as raised:
        taktline.load("bad.csv")
    (place,) = raised.value.findings[0].locations
    assert (place.sheet, place.cell) == (None, "C3")
