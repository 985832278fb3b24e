import csv
import json
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

import taktline
from rulelang.verifier import is_valid
from stationsearch.published import network, next_fit
from taktline.io.loading import overridden
from taktline.io.overrides import Overrides
from tests.brute_force import LINE_LIMITS, all_but, drafts
from tests.stationsearch.published.direct import run_directly
from tests.support import case, run

BOUNDED, UNBOUNDED = case("back-pocket.rules"), case("back-pocket-unbounded.rules")
FEWER = settings(max_examples=settings().max_examples // 5)
with case("back-pocket-sweep.csv").open() as table:
    FEWEST = {int(row["demand"]): int(row["fewest_operators"]) for row in csv.DictReader(table)}


def staffing(sweep):
    return {row.demand: row.operators for row in sweep.rows}


def counting(monkeypatch, method, stop_after=None):
    calls, real = [], method.run

    def counted(incumbent, options):
        calls.append(incumbent)
        if len(calls) == stop_after:
            raise KeyboardInterrupt
        real(incumbent, options)

    monkeypatch.setattr(method, "run", counted)
    return calls


@pytest.mark.parametrize("method", ["auto", "network"])
def test_the_back_pocket_needs_the_operators_of_exhaustive_search(method):
    sweep = taktline.sweep(BOUNDED, "100..800", method=method, time_limit=600, workers=1)
    assert (sweep.status, staffing(sweep)) == ("optimal", FEWEST)
    assert [(run[0].demand, run[0].operators) for run in sweep.runs[7:9]] == [(581, 9), (601, 8)]
    assert sweep.best.demand == 175


def test_few_quantities_are_solved(monkeypatch):
    calls = counting(monkeypatch, network)
    taktline.sweep(BOUNDED, (100, 800), method="network", time_limit=600)
    assert len(calls) < len(FEWEST) / 8


def test_next_fit_gives_table_2_of_the_paper():
    sweep = taktline.sweep(UNBOUNDED, "100..800", method="next-fit", min_efficiency=89.5)
    runs = [(run[0].demand, run[-1].demand, run[0].operators) for run in sweep.runs]
    assert runs == [(162, 175, 2), (243, 250, 3), (728, 739, 9)]


@FEWER
@given(drafts(all_but("others", *LINE_LIMITS), most_tasks=4, needs_cycle=True))
def test_each_quantity_gets_the_optimum_of_brute_force(draft):
    problem = taktline.parse(draft.text)
    sweep = taktline.sweep(problem, range(5, 28, 2), working_time=60, method="network")
    for row in sweep.rows:
        cycle = Fraction(60, row.demand) * Fraction(draft.efficiency or 100, 100)
        alone = replace(draft, cycle=cycle, minimize=("operators",))
        assert row.proved
        assert [row.operators] == (alone.optimum() or [None])
        if row.balance:
            names = [problem.names(station.tasks) for station in row.balance.stations]
            assert alone.values(names, [station.operators for station in row.balance.stations])


@pytest.mark.parametrize("method", ["network", "rpw"])
@FEWER
@given(draft=drafts(("and", "takes", "crew", "confidence"), most_tasks=6, needs_cycle=True))
def test_it_equals_solving_each_quantity(method, draft):
    problem = taktline.parse(draft.text)
    for row in taktline.sweep(problem, "20..44", step=2, working_time=130, method=method).rows:
        pace = Overrides(minimize="operators", rules=f"demand {row.demand} per 130")
        alone = run_directly(overridden(problem, pace), method)
        assert row.operators == alone.operators
        assert row.balance is None or is_valid(alone.problem, row.balance)


def test_a_rows_figures():
    (row,) = taktline.sweep(BOUNDED, 519, method="network").rows
    assert row.efficiency_at_limit == pytest.approx(519 * 598 / (6 * 54000))
    assert row.idle_per_operator == pytest.approx(54000 - 519 * 598 / 6)
    assert taktline.sweep(BOUNDED, 519, method="next-fit").rows[0].to_dict() == {
        "cycle": 102,
        "takt": 102,
        "output_per_hour": pytest.approx(6000 / 102),
        "demand": 519,
        "operators": 7,
        "efficiency_at_limit": pytest.approx(519 * 598 / (7 * 54000)),
        "proved": False,
        "status": "feasible",
        "bound": 6,
        "stations": 6,
        "cycle_limit": pytest.approx(54000 / 519),
        "idle_per_operator": pytest.approx(54000 - 519 * 598 / 7),
    }


def test_overtime_lengthens_the_files_working_time():
    sweep = taktline.sweep(BOUNDED, "548..549", overtime="30 min", method="network")
    assert (sweep.working_time, staffing(sweep)) == (57000, {548: 6, 549: 7})


def test_an_efficiency_on_the_threshold_is_kept():
    problem = taktline.parse("task A 1\ndemand 1 per 1000")
    sweep = taktline.sweep(problem, "900..904", min_efficiency=90.3, method="rpw")
    assert list(staffing(sweep)) == [903, 904]


def test_quantities_that_cannot_be_met_are_shown_with_the_cause():
    sweep = taktline.sweep(BOUNDED, "1246..1247", method="network")
    assert [row.status for row in sweep.rows] == ["optimal", "infeasible"]
    assert "1247" in sweep.findings[-1].message
    assert run("sweep", BOUNDED, "--demand", "1247..1300", "--method", "rpw").exit_code == 1


def test_without_time_nothing_is_claimed():
    answer = run("sweep", BOUNDED, "--demand", "100..200", "--time-limit", 0, "--json")
    document = json.loads(answer.stdout)
    assert answer.exit_code == 3
    assert {(row["status"], row["proved"]) for row in document["rows"]} == {("unknown", False)}


def test_ctrl_c_keeps_the_quantities_that_are_done(monkeypatch):
    counting(monkeypatch, next_fit, stop_after=3)
    sweep = taktline.sweep(UNBOUNDED, "100..104", method="next-fit")
    assert sweep.interrupted
    assert list(staffing(sweep).values()) == [2, 2, None, None, None]


def test_a_table_takes_its_working_time_from_the_command_line():
    crews = ("--rule", "operators per station 3 when needed")
    times = ("--working-time", "8 h", "--overtime", "60 min")
    wanted = ("--demand", "519..520", "--method", "network", "--json")
    rows = json.loads(run("sweep", case("back-pocket.csv"), *crews, *times, *wanted).stdout)["rows"]
    assert [(row["demand"], row["operators"]) for row in rows] == [(519, 6), (520, 7)]


def test_the_terminal_folds_runs_and_marks_the_best(tmp_path):
    output = tmp_path / "sweep.json"
    answer = run("sweep", BOUNDED, "--demand", "500..530", "--method", "network", "-o", output)
    lines = [" ".join(line.split()) for line in answer.stdout.splitlines()]
    assert "500 to 519 6 41.7 to 22.7 92.3% to 95.8% proved best" in lines
    assert "520 to 530 7 95.8 to 87.2 82.3% to 83.8% proved" in lines
    assert json.loads(output.read_text())["best_demand"] == 519


@pytest.mark.parametrize(
    ("file", "options", "words"),
    [
        ("back-pocket.rules", ["--demand", "800..100"], "not a range"),
        ("back-pocket.rules", ["--demand", "0..5"], "not a range"),
        ("back-pocket.rules", ["--demand", "1.5"], "not a range"),
        ("back-pocket.rules", ["--demand", "1..999999999"], "20,000 quantities"),
        ("back-pocket.rules", ["--demand", "5", "--step", "0"], "step"),
        ("back-pocket.rules", ["--demand", "5", "--min-efficiency", "nan"], "percent"),
        ("back-pocket.rules", ["--demand", "5", "--cycle", "9"], "--cycle"),
        ("back-pocket.rules", ["--demand", "5", "--working-time", "0"], "cycle is 0"),
        ("jeans.rules", ["--demand", "5"], "--working-time"),
        ("takes.rules", ["--demand", "5", "--working-time", "50", "--method", "next-fit"], "takes"),
    ],
)
def test_a_bad_call_is_explained(file, options, words):
    answer = run("sweep", case(file), *options)
    assert answer.exit_code == 2
    assert words in answer.stderr


def test_the_first_demand_that_fails_is_not_blamed_on_the_written_one():
    problem = taktline.parse("demand 2 per 20\noperators 1\ntask A 2\ntask B 2")
    (note,) = taktline.sweep(problem, "2..7", method="cp").findings
    assert "`demand 6`" in note.message
    assert [place.line for place in note.locations] == [2]
