import json

import pytest

import taktline
from taktline import InputError
from taktline.engine.methods import METHODS
from tests.support import case, run

QUICK = ("--generations", 5, "--workers", 1)


def test_every_method_has_a_result_or_a_reason():
    comparison = taktline.compare(case("jeans.rules"), generations=20, workers=1, time_limit=30)
    rows = {row.method: row for row in comparison.rows}
    assert list(rows) == list(METHODS)
    assert all((row.result is None) != (row.reason is None) for row in rows.values())
    assert "R3" in rows["ga-flexible"].reason
    assert {"auto", "cp", "ga"} <= set(comparison.best)
    assert rows["ga-classic"].result.fitness_history


def test_best_names_only_the_methods_that_no_other_beats():
    comparison = taktline.compare(case("back-pocket.rules"), methods="next-fit, ga-flexible")
    assert [result.operators for result in comparison.results] == [7, 6]
    assert comparison.best == ("ga-flexible",)


def test_settings_reach_every_method():
    options = {"cycle": 7, "rules": "apart 1, 12", "generations": 2}
    comparison = taktline.compare(case("jeans.rules"), methods=["ga", "largest"], **options)
    assert [(result.cycle_limit, result.operators) for result in comparison.results] == [(7, 2)] * 2


def test_a_method_that_gives_up_as_it_runs_does_not_lose_the_others():
    comparison = taktline.compare(
        case("shorts.rules"), methods="ga-classic,largest", population=10**9
    )
    assert "too large" in comparison.rows[0].reason
    assert comparison.best == ("largest",)


def test_ctrl_c_keeps_what_is_done_and_skips_the_rest():
    def interrupt(method, progress):
        if method == "ga":
            raise KeyboardInterrupt

    comparison = taktline.compare(
        case("shorts.rules"), methods="largest,ga,rpw", progress=interrupt, time_limit=60
    )
    largest, ga, rpw = comparison.rows
    assert largest.result.stations
    assert ga.result.interrupted
    assert "interrupted" in rpw.reason
    assert rpw.to_dict()["applies"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"methods": "ga,rwp"}, "no method `rwp`"),
        ({"methods": []}, "No method is named"),
        ({"mutation_rate": 2}, "from 0 to 1"),
    ],
)
def test_a_bad_call_is_refused_before_any_method_runs(options, message):
    with pytest.raises(InputError, match=message):
        taktline.compare(case("jeans.rules"), **options)


def test_the_table_fits_a_plain_terminal():
    answer = run("compare", case("back-pocket.rules"), "--method", "ga-flexible,next-fit")
    rows = [line.split() for line in answer.stdout.splitlines()]
    assert answer.exit_code == 0
    assert rows[2][:6] == ["Method", "Stations", "Operators", "Cycle", "Balance", "Smoothness"]
    assert rows[4][:5] == ["ga-flexible", "5", "6", "104", "95.8%"]
    assert "Best: ga-flexible (operators 6, cycle 104)." in answer.stdout


def test_json_and_the_saved_file_hold_the_same_rows(tmp_path):
    methods = ("--method", "ga-classic", "--method", "ga-flexible")
    saved = tmp_path / "methods.json"
    answer = run("compare", case("jeans.rules"), *methods, *QUICK, "--json", "-o", saved)
    document = json.loads(answer.stdout)
    assert document == json.loads(saved.read_text())
    ran, refused = document["rows"]
    assert (ran["stations"], ran["bound"], ran["applies"]) == (4, 4, True)
    assert ran["result"]["fitness_history"]
    assert (refused["applies"], refused["findings"][0]["rules"][0]) == (False, "R3")


@pytest.mark.parametrize(
    ("options", "status", "says"),
    [
        (("--method", "ga", "--stations", 2), 1, "no balance exists"),
        (("--method", "ga-flexible"), 2, "cannot honour R3"),
        (("--method", "ga-classic", "--rule", "1 at 9"), 3, "No method found a balance"),
    ],
)
def test_exit_status(options, status, says):
    answer = run("compare", case("jeans.rules"), *options, *QUICK)
    assert answer.exit_code == status
    assert says in answer.stdout
