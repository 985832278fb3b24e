"""Sweeps over moves and over operators."""

import json
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings

import taktline
from rulelang.objectives import Objective
from stationsearch.greedy.first_balance import offer_first_balance
from taktline.commands.sweep.trade_off import tracing
from tests.brute_force import drafts, judge
from tests.support import run
from tests.taktline.views.samples import classed, saved

LINE = (
    "unit s\n" + "".join(f"task {name} 10\n" for name in "ABCDEF") + "A -> B -> C -> D -> E -> F\n"
)
TODAY = [["A", "B", "C", "D"], ["E"], ["F"]]
FEW = settings(max_examples=settings().max_examples // 8)


def swept(text=LINE, **asked):
    return taktline.sweep(taktline.parse(text), method="cp", workers=1, **asked)


@FEW
@given(drafts(("and", "or", "apart", "crew", "machines", "own", "today"), most_tasks=4))
def test_each_limit_on_moves_agrees_with_brute_force(draft):
    assume(draft.today)
    answer = swept(draft.text, moves="0..2", time_limit=600)
    goals = tuple(answer.problem.objectives)
    assert (Objective.MOVES in goals, goals[-1]) == (False, Objective.CYCLE)
    for row in answer.rows:
        judge(replace(draft, moves=row.moves, minimize=goals), row.result)


@FEW
@given(drafts(("and", "or", "apart", "crew", "machines", "own", "today"), most_tasks=4))
def test_each_limit_on_operators_agrees_with_brute_force(draft):
    assume(not draft.when_needed)
    for row in swept(draft.text, operators="1..3", time_limit=600).rows:
        judge(replace(draft, operators=row.operators, cycle=None, minimize=("cycle",)), row.result)


def test_moves_buy_output_with_todays_operators():
    answer = swept(moves="0..4", today=TODAY, efficiency="50%")
    rows = answer.to_dict()["rows"]
    figures = [(r["moves"], r["used"], r["cycle"], r["output_per_hour"], r["proved"]) for r in rows]
    assert figures == [
        (0, 0, 40, 45, True),
        (1, 1, 30, 60, True),
        (2, 1, 30, 60, True),
        (3, 3, 20, 90, True),
        (4, 3, 20, 90, True),
    ]
    assert taktline.verify(answer.problem, rows[3]).moves == rows[3]["used"] == 3


def test_with_a_cycle_moves_buy_operators():
    rows = swept(moves=(0, 2), today=[[name] for name in "ABCDEF"], cycle=20).rows
    assert [row.operators for row in rows] == [6, 5, 4]


def test_a_sweep_over_operators_sets_the_pace_aside():
    answer = swept(f"{LINE}cycle 10", operators=range(1, 5))
    assert [(row.operators, row.cycle) for row in answer.rows] == [
        (1, 60),
        (2, 30),
        (3, 20),
        (4, 20),
    ]
    assert [finding.code for finding in answer.findings] == ["unused-setting"]


def test_the_values_that_are_no_range_hold_throughout():
    rows = swept(operators="2..3", moves=0, today=TODAY).rows
    assert [(row.status, row.cycle) for row in rows] == [("infeasible", None), ("optimal", 40)]
    rows = swept(demand=(3, 6), working_time=60, moves=1, today=TODAY).rows
    assert {row.status for row in rows} == {"infeasible"}


@pytest.mark.parametrize(
    ("asked", "said"),
    [
        ({}, "no range"),
        ({"moves": "0..3"}, "needs today's line"),
        ({"moves": "3..1", "today": TODAY}, "not a range of moves"),
        ({"operators": "0..3"}, "from 1 up"),
        ({"operators": "1..900"}, "200"),
        ({"operators": "1..3", "demand": "5..9"}, "each a range"),
        ({"operators": "1..3", "cycle": 20}, "Leave out --cycle"),
        (
            {"operators": "1..3", "rules": "cycle 5\noperators per station 2 when needed"},
            "fixed cycle",
        ),
    ],
)
def test_what_cannot_be_swept_is_refused(asked, said):
    with pytest.raises(taktline.InputError, match=said):
        swept(**asked)


def test_ctrl_c_keeps_what_is_known(monkeypatch):
    def interrupted(method, incumbent, *_):
        offer_first_balance(incumbent, "test")
        return True

    monkeypatch.setattr(tracing, "run_method", interrupted)
    answer = swept(operators="2..3")
    assert answer.interrupted
    assert [(row.cycle, row.proved) for row in answer.rows] == [(30, True), (30, False)]


def test_the_command_and_its_plot(tmp_path):
    (file := tmp_path / "line.rules").write_text(LINE)
    (today := tmp_path / "today.json").write_text(json.dumps(TODAY))
    ran = run("sweep", file, "--moves", "0..1", "--today", today, "--method", "cp")
    assert ran.exit_code == 0
    assert "1 1 3 3 30 120 66.7% proved" in " ".join(ran.stdout.split())
    picture = saved(swept(moves="0..1", today=TODAY), tmp_path, ".svg").read_text("utf-8")
    assert len(classed(picture, "series")) == 2


def test_a_sweep_over_demand_honours_the_efficiency():
    answer = swept(demand="60..90", step=30, working_time="1 h", efficiency="50%")
    assert (answer.working_time, answer.planned_efficiency) == (3600, 0.5)
    assert [(row.operators, row.cycle_limit) for row in answer.rows] == [(2, 30), (3, 20)]
    (row,) = swept(demand=50, working_time="1 h", efficiency="50%").rows
    assert row.idle_per_operator == 3600 - 50 * 30 / 0.5
