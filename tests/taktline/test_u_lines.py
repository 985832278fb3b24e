"""U-lines as their users meet them: saved balances, messages, reports and the other commands."""

import json
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import taktline
from rulelang.figures import Figures
from rulelang.rearranging import moved, places_for, without_station
from rulelang.verifier import violations
from taktline.commands.solve.report import u_saving
from taktline.page.work import Line
from tests.brute_force_u import u_drafts
from tests.support import case

CHAIN = "cycle 10\ntask A 4\ntask B 9\ntask C 5\nA -> B -> C\n"


@pytest.fixture(scope="module")
def result():
    return taktline.solve(taktline.parse(f"{CHAIN}layout U\nA at 1"))


def table(folder, rows, header="Task,Station,Leg"):
    (path := folder / "line.csv").write_text(f"{header}\n{rows}")
    return path


def test_the_answer_has_legs_and_what_it_saves(result):
    document = result.to_dict()
    first = document["stations"][0]
    assert (first["entry"], first["exit"], first["tasks"]) == (["A"], ["C"], ["A", "C"])
    assert document["straight_line"] == {
        "objective": "operators",
        "value": 3,
        "bound": 3,
        "saving": 1,
        "proved": True,
    }
    straight = taktline.solve(taktline.parse(CHAIN)).to_dict()
    assert "straight_line" not in straight
    assert "entry" not in straight["stations"][0]


def test_a_saving_that_is_not_proved_says_so(result):
    assert u_saving(result) == "The U saves 1 operator: a straight line needs 3 operators."
    doubtful = replace(result, straight_line=replace(result.straight_line, bound=2, proved=False))
    assert u_saving(doubtful).endswith("That is not proved: a straight line may do with 2.")
    only_u = taktline.solve(taktline.parse(f"{CHAIN}layout U\nA with C"))
    assert u_saving(only_u) == "No straight line can meet these rules."


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_saved_balance_keeps_its_legs_and_serves_as_todays_line(result, tmp_path, suffix):
    taktline.save(result, path := tmp_path / f"line{suffix}")
    verification = taktline.verify(result.problem, path)
    assert (verification.valid, verification.findings) == (True, ())
    assert verification.stations == result.stations
    again = taktline.solve(result.problem, today=path)
    assert (again.moves, again.today.broken, again.today.stations[0].exit) == (0, (), ("C",))


def test_legs_that_are_left_open_are_worked_out_and_stated_ones_are_kept(result, tmp_path):
    found = taktline.verify(result.problem, table(tmp_path, "A,1\nB,2\nC,1", "Task,Station"))
    assert (found.valid, found.stations[0].exit) == (True, ("C",))
    assert "exit legs were given task C" in found.findings[0].message
    wrong = taktline.verify(result.problem, table(tmp_path, "A,1,\nB,2,\nC,1,Entry leg"))
    assert "C in the entry leg of station 1 waits for" in wrong.findings[0].message


def test_a_leg_that_is_none_has_its_cell_but_a_straight_line_reads_no_legs(result, tmp_path):
    path = table(tmp_path, "A,1,left\nB,2,\nC,3,")
    with pytest.raises(taktline.InputError, match="`left` is not a leg") as fault:
        taktline.verify(result.problem, path)
    assert fault.value.findings[0].locations[0].line == 2
    assert taktline.verify(taktline.parse(CHAIN), path).valid


def test_json_whose_tasks_and_legs_disagree_is_refused(result):
    document = json.loads(json.dumps(result.to_dict()))
    document["stations"][0]["tasks"] = ["A"]
    with pytest.raises(taktline.InputError, match="not its `entry` and then its `exit`"):
        taktline.verify(result.problem, document)


def test_exit_legs_are_a_fault_on_a_straight_line(result):
    (finding,) = taktline.verify(taktline.parse(CHAIN), result).findings
    assert (finding.code, "--layout U" in finding.hint) == ("exit-leg", True)


def test_what_a_u_cannot_take_is_refused_by_name(result, tmp_path):
    with pytest.raises(taktline.InputError, match="U-line cannot have `parallel lines`"):
        taktline.load(case("parallel-lines.rules"), layout="U")
    for method in ("ga", "rpw", "network"):
        with pytest.raises(taktline.InputError, match="`layout U`"):
            taktline.solve(result.problem, method=method)
    with pytest.raises(taktline.InputError, match="layout U"):
        taktline.convert(taktline.parse(f"{CHAIN}layout U"), tmp_path / "line.alb")


@pytest.mark.parametrize("suffix", [".rules", ".csv", ".xlsx"])
def test_convert_keeps_the_layout(tmp_path, suffix):
    problem = taktline.parse(f"{CHAIN}layout U")
    taktline.convert(problem, path := tmp_path / f"line{suffix}")
    assert taktline.diff(problem, path).equal
    assert not taktline.diff(taktline.parse(CHAIN), path).equal


def test_sweep_and_price_count_on_the_u(result):
    sweep = taktline.sweep(result.problem, 10, working_time=100)
    assert [row.operators for row in sweep.rows] == [2]
    pricing = taktline.price(result.problem, rules="R: A not with C").to_dict()
    assert "layout" not in json.dumps(pricing)
    assert '"exit": ["C"]' in json.dumps(pricing) or '"exit": ["A"]' in json.dumps(pricing)


def test_the_report_draws_the_u(result, tmp_path):
    taktline.save(result, path := tmp_path / "line.html")
    page = path.read_text(encoding="utf-8")
    assert all(text in page for text in ("The U from above", "exit leg<", u_saving(result)))


def test_the_boards_line_keeps_its_legs_while_the_rules_are_for_a_u(result):
    line = Line().changed_to(result.problem, result.balance)
    assert line.balance(result.problem) == result.balance
    assert taktline.verify(result.problem, line.document(result.problem)).valid
    assert not line.balance(taktline.parse(CHAIN)).exit_tasks
    assert without_station(result.problem, result.balance, 0).order == result.balance.order


@settings(max_examples=settings().max_examples // 5)
@given(u_drafts(most_tasks=4))
def test_the_boards_places_are_those_that_the_verifier_accepts(draft):
    def is_valid(balance):
        found = violations(Figures(problem, balance))
        return all(each.flaw == "empty-last-station" for each in found)

    problem = taktline.parse(draft.text)
    valid = [(s, crews) for s, crews, _ in draft.balances() if any(legs.exit for legs in s)]
    for stations, crews in random.Random(0).sample(valid, min(2, len(valid))):
        exits = tuple(task for legs in stations for task in legs.exit)
        balance = Line(tuple(zip(stations, crews, strict=True)), exits=exits).balance(problem)
        for task in balance.order:
            for station, place in enumerate(places_for(problem, balance, task)):
                slots = range(len(set(balance.stations[station].tasks) - {task}) + 2)
                tried = {s: moved(problem, balance, task, station, s) for s in slots}
                assert place.fitting == tuple(s for s in slots if is_valid(tried[s]))


def test_time_that_the_u_leaves_settles_the_straight_line(monkeypatch):
    monkeypatch.setattr("taktline.engine.straight_line._SHARE_OF_THE_TIME", 0)
    times = (4, 4, 3, 3, 3, 3, 5, 5, 4, 4, 3, 3, 3, 3)
    text = "".join(f"task t{n} {time}\n" for n, time in enumerate(times))
    text += "t0 -> t1\nt6 with t7\napart t8, t9\ncycle 10\nlayout U"
    straight = taktline.solve(taktline.parse(text), method="cp", time_limit=300).straight_line
    assert (straight.value, straight.saving, straight.proved) == (5, 0, True)
