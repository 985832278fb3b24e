import json

import openpyxl
import pytest

import taktline
from tests.support import case, run
from tests.table_files import Page, write_table

RULES = """
unit min
task A 0.6 "Join" machine overlock
task B 0.9 "Hem" machine flatlock
task C 0.3 "Label" machine lockstitch
"""
HEAD = "Operator,Operation,Share\n"


@pytest.fixture
def judge(tmp_path):
    def judge(table, rules="", suffix=".csv"):
        return taktline.verify(
            taktline.parse(RULES + rules), write_table(tmp_path / f"line{suffix}", table)
        )

    return judge


def shares(answer):
    return {(each.operator, each.task): each.share for each in answer.allocation}


def test_the_polo_as_the_factory_keeps_it():
    arguments = case("polo-bulletin.xlsx"), case("polo-today.csv"), "--efficiency", "65%"
    answer = run("verify", *arguments, "--json")
    document = json.loads(answer.stdout)
    assert (answer.exit_code, document["valid"], document["operators"]) == (0, True, 24)
    assert document["output_per_hour"] == pytest.approx(60 * 0.65 / 0.75)
    assert document["bottlenecks"]["slowest"] == ["15", "21"]
    assert [each["share"] for each in document["allocation"] if each["task"] == "24"] == [0.5, 0.5]
    assert "52.0 pieces an hour" in run("verify", *arguments).stdout


def test_missing_shares_are_the_best(judge):
    answer = judge('Operator,Operations\nAna,"A, B"\nBo,B + C\n')
    assert (answer.valid, answer.takt) == (True, pytest.approx(0.9))
    assert shares(answer)["Ana", "B"] == pytest.approx(1 / 3)


@pytest.mark.parametrize("typed", [("25%", "75%"), (25, 75), (0.25, 0.75), ("25%", "")])
def test_typed_shares_stand(judge, typed):
    answer = judge(f"{HEAD}Ana,Join,\nAna,B,{typed[0]}\nBo,B,{typed[1]}\nBo,C,\n")
    assert (answer.valid, shares(answer)["Bo", "B"]) == (True, 0.75)


def test_rounded_shares_are_thirds(judge):
    answer = judge(f"{HEAD}P,A,\nQ,A,\nR,B,33%\nS,B,33%\nT,B,33%\nU,C,\n", "cycle 0.3")
    assert (answer.valid, answer.takt) == (True, pytest.approx(0.3))


def test_together_takes_the_same_shares(judge):
    answer = judge(
        'Operator,Operations\nAna,"A, C"\nBo,"A, B, C"\n', "together A, C\nhandwork flatlock"
    )
    assert answer.valid
    assert shares(answer)["Bo", "A"] == shares(answer)["Bo", "C"] == 0.05


def test_a_merged_name_stands_for_its_rows(judge):
    rows = [["Name", "Op No"], ["Ana", "A"], [None, "C"], ["Bo", "B"], ["Total", None]]
    answer = judge({"Line": Page(rows, merged=[(2, 1, 3, 1)])}, suffix=".xlsx")
    assert set(shares(answer)) == {("Ana", "A"), ("Ana", "C"), ("Bo", "B")}


@pytest.mark.parametrize(
    ("rows", "rules", "code", "words"),
    [
        ("Ana,A\nBo,B", "", "uncovered", "Nobody does task C"),
        ("Ana,A\nBo,B,40%\nCy,B,50%\nCy,C", "", "shares", "90.0%"),
        ("Ana,A\nBo,B,2%\nCy,B,98%\nCy,C", "", "shares", "Bo has 2.0%"),
        ("Ana,A C\nBo,B", "operator Ana A 90%\noperator Bo B 90%", "no-skill", "task C"),
        ("Ana,A B C", "", "operator-limit", "3 machine types"),
        ("Ana,A C\nBo,B", "operations per operator 1", "operator-limit", "2 operations"),
        ("Ana,A C\nBo,B", "reach 1", "operator-limit", "2 places apart"),
        ("Ana,A C\nBo,B\nCy,B", "own 1 flatlock", "own", "needs 2 flatlock"),
        ("Ana,A C\nBo,B", "apart A, C", "placement", "Ana does both"),
        ("Ana,A C\nBo,B", "together A, B", "placement", "same operators"),
        ("Ana,A\nBo,B\nCy,C", "cycle 1\nefficiency 80%", "overload", "Bo needs 1.125 min"),
        ("Ana,A C\nBo,B", "operators 1", "line-limit", "2 operators"),
        (
            "Ana,A C\nBo,B",
            "operator Ana A 90%, C 90%\noperator Bo B 90%\nabsent Bo",
            "absent",
            "Bo",
        ),
    ],
)
def test_each_broken_rule_is_named(judge, rows, rules, code, words):
    answer = judge(f"{HEAD}{rows}\n", rules)
    (finding,) = answer.findings
    assert (answer.valid, finding.code) == (False, code)
    assert words in finding.message
    assert (answer.takt is None) == (words in ("Nobody does task C", "90.0%", "task C"))


@pytest.mark.parametrize(
    ("rows", "rules", "code", "cell"),
    [
        ('Ana,"A, D"', "", "unknown-task", "B2"),
        ("Anna,A", "operator Ana A 90%", "unknown-operator", "A2"),
        ("Ana,A\nAna.,B", "", "ambiguous", "A3"),
        (",A", "", "bad-value", "A2"),
        ("Ana,A,140%", "", "bad-value", "C2"),
        ("Ana,A B,50%", "", "ambiguous", "C2"),
        ("Ana,A,50%\nana,A,50%", "", "ambiguous", "B3"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cell(judge, rows, rules, code, cell):
    with pytest.raises(taktline.InputError) as raised:
        judge(f"{HEAD}{rows}\n", rules)
    found = raised.value.findings[0]
    assert (found.code, found.locations[0].cell) == (code, cell)


def test_stations_that_name_their_operators_are_still_a_balance(judge):
    answer = judge("Station,Operator,Task\n1,Ana,A\n1,Ana,B\n2,Bo,C\n", "cycle 2")
    assert len(answer.stations) == 2


@pytest.mark.parametrize("suffix", [".xlsx", ".csv", ".json"])
def test_a_saved_allocation_that_just_meets_its_takt_is_valid_and_is_today(tmp_path, suffix):
    problem = taktline.parse(f"{RULES}demand 70 per 18 min")
    result, file = taktline.allocate(problem, minimize="operators"), tmp_path / f"plan{suffix}"
    assert (result.operators, result.takt) == (7, result.takt_limit)
    taktline.save(result, file)
    for given in file, result, result.to_dict():
        answer = taktline.verify(problem, given)
        assert (answer.valid, shares(answer)) == (True, pytest.approx(shares(result), abs=1e-5))
    assert taktline.allocate(problem, today=file, minimize="moves").moves == 0


def test_names_stay_text_in_every_report(tmp_path):
    problem = taktline.parse('task "<b>" 1\noperator "=1+1" "<b>" 80%')
    result = taktline.allocate(problem)
    for name in "a.html", "a.xlsx", "a.csv":
        taktline.save(result, tmp_path / name)
    assert "<b>" not in (tmp_path / "a.html").read_text(encoding="utf-8")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx")["Allocation"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert shares(taktline.verify(problem, tmp_path / "a.csv")) == {("=1+1", "<b>"): 1}


@pytest.mark.parametrize("suffix", [".html", ".xlsx", ".csv", ".json"])
def test_answers_with_no_figures_can_be_saved(judge, tmp_path, suffix):
    impossible = taktline.allocate(taktline.parse(f"{RULES}cycle 0.1\noperators 1"))
    for answer in impossible, judge(f"{HEAD}Ana,A\n"):
        taktline.save(answer, file := tmp_path / f"out{suffix}")
        assert file.stat().st_size


@pytest.mark.parametrize("rules", ["", "operator Ana A 90%, B 90%, C 90%\noperator BO A 90%"])
def test_the_attendance_of_a_typed_line_is_read(judge, tmp_path, rules):
    table = 'Operator,Operations,Attendance\nAna,"A,B,C",present\nBo,A,absent'
    rules += "\nmachines per operator 3"
    assert [finding.code for finding in judge(table, rules).findings] == ["absent"]
    result = taktline.allocate(taktline.parse(RULES + rules), today=tmp_path / "line.csv")
    assert (set(map(str.lower, result.absent)), result.operators) == ({"bo"}, 1)
    idle = judge(table.replace("Bo,A", "Bo,"), rules)
    assert (idle.valid, idle.absent, idle.spare) == (True, result.absent, ())


def test_columns_of_a_typed_line_are_not_dropped_in_silence(judge, tmp_path):
    table = "Operator,Operations,Efficiency,Remarks\nAna,A,50%,\nBo,B,50%,on leave\nCy,C,50%,"
    judged = judge(table)
    for answer in judged, taktline.allocate(taktline.parse(RULES), today=tmp_path / "line.csv"):
        found = {(finding.code, finding.locations[0].cell) for finding in answer.findings}
        assert found == {("unread-column", "C2"), ("unread-column", "D3")}
        assert "Columns not read: `Efficiency` (C) and `Remarks` (D)." in answer.input_notes[-1]


def test_an_operator_of_the_typed_line_may_be_called_absent(judge):
    table = "Operator,Operations\nP02,A\nP24,B\nP25,C"
    answer = judge(table, "absent p02")
    assert (answer.absent, answer.findings[0].message) == (("P02",), "P02 is absent, and has work.")
    with pytest.raises(taktline.InputError, match="no operator P2") as raised:
        judge(table, "absent P2")
    assert "Did you mean `P02`?" in raised.value.findings[0].hint
    with pytest.raises(taktline.InputError, match="no operator P02"):
        taktline.allocate(taktline.parse(RULES), operators=3, absent="P02")
