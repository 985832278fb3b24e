"""Output an hour, the changes from today's line, and the advice that goes with an answer."""

import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import taktline
from tests.brute_force import fewest_moves
from tests.hints import findings_of, options_in
from tests.support import case, run
from tests.taktline.views.samples import saved

TASKS = "".join(f"task {name} 10\n" for name in "ABCDEF")
POLO = (case("polo-bulletin.xlsx"), "--in-order")


def judged(today, new, rules=""):
    return taktline.verify(taktline.parse(f"{TASKS}{rules}"), new, today=today)


def printed(*arguments):
    return " ".join(run(*arguments).stdout.split())


@pytest.mark.parametrize(
    ("rules", "takt", "output"),
    [("", 30, None), ("unit s", 30, 120), ("unit cmin\nefficiency 60%", 50, 120)],
)
def test_takt_and_output(rules, takt, output):
    line = judged(None, [[*"ABC"], [*"DEF"]], rules).to_dict()
    assert (line["cycle"], line["takt"], line["output_per_hour"]) == (30, takt, output)
    assert not {"moves", "moved", "today"} & line.keys()


def test_closing_a_station_moves_only_its_own_tasks():
    line = judged([["A"], ["B", "C"], ["D"], ["E", "F"]], [["A"], [*"BCD"], ["E", "F"]]).to_dict()
    assert (line["moves"], line["moved"]) == (1, [{"task": "D", "from": 3, "to": 2}])
    pairs = [tuple(pair.values()) for pair in line["station_pairs"]]
    assert pairs == [(1, 1, "kept"), (2, 2, "kept"), (3, None, "closed"), (4, 3, "kept")]
    assert (line["today"]["operators"], line["today"]["cycle"]) == (4, 20)


def lines():
    places = st.lists(st.integers(0, 4), min_size=6, max_size=6)
    return places.map(
        lambda at: [
            [t for t, s in zip("ABCDEF", at, strict=True) if s == n] for n in sorted(set(at))
        ]
    )


@given(lines(), lines())
def test_the_pairs_that_are_shown_explain_the_moves(today, new):
    line = judged(today, new)
    pairs = line.station_pairs
    assert [pair.today for pair in pairs if pair.today] == [*range(1, len(today) + 1)]
    assert [pair.new for pair in pairs if pair.new] == [*range(1, len(new) + 1)]
    both = (pair for pair in pairs if pair.today and pair.new)
    staying = {t for pair in both for t in today[pair.today - 1] if t in new[pair.new - 1]}
    assert {move.task for move in line.moved} == set("ABCDEF") - staying
    assert line.moves == fewest_moves(new, today)


def test_every_view_lists_the_changes(tmp_path):
    (file := tmp_path / "line.rules").write_text(f"{TASKS}unit s\noperators per station 2")
    (today := tmp_path / "today.csv").write_text("Station,Tasks\nHem,A B\nCuff,C D E\nSide,F\n")
    (new := tmp_path / "new.csv").write_text("Station,Tasks,Operators\n1,A,1\n2,B,1\n3,C D E F,2\n")
    options = ("--today", today, "--operators", 4, "--efficiency", "50%")
    screen = printed("verify", file, new, *options)
    for said in (
        "Planned efficiency 50.0%",
        "Balance efficiency 66.7% 75.0%",
        "Output 90.0 an hour",
    ):
        assert said in screen
    for said in ("Opened new station", "Closed today's station", "Restaffed new station 3"):
        assert said in screen
    answer = taktline.verify(file, new, today=today, operators=4, efficiency=50)
    page = saved(answer, tmp_path, ".html").read_text("utf-8")
    assert page.count("from today&#39;s Hem") == 1
    book = load_workbook(saved(answer, tmp_path, ".xlsx"))
    assert [row[0] for row in book["Moves"].values][1:] == [move.task for move in answer.moved]
    assert ("Pieces an hour", 60, 90) in book["Today and new"].values
    assert taktline.verify(file, tmp_path / "answer.xlsx").stations == answer.stations


def test_without_a_balance_todays_line_is_still_shown():
    result = taktline.solve(taktline.parse(f"{TASKS}cycle 5"), today=[[*"ABCDEF"]])
    assert (result.status, result.moves, result.today.cycle) == ("infeasible", None, 60)


def test_the_advice_on_unused_operators_comes_true():
    problem = taktline.parse("unit s\ntask A 40\ntask B 10\ntask C 10\nA -> B -> C\noperators 3")
    (note,) = taktline.solve(problem).findings
    assert (note.code, note.tasks) == ("unused-operators", ("A",))
    ((_, rule),) = options_in(note.hint)
    assert f"reach {taktline.solve(problem, rules=rule).output_per_hour:.1f} an hour." in note.hint
    assert taktline.solve(problem, operators=1).findings == ()


def test_the_advice_on_machines_gives_fewer(tmp_path):
    tasks = "".join(
        f"task {name} 1 machine {kind}\n" for name, kind in zip("ABCD", "xyxy", strict=True)
    )
    (file := tmp_path / "line.rules").write_text(f"{tasks}cycle 2")
    screen = printed("solve", file, "--method", "largest")
    assert "Machines 2 x, 2 y For fewer, add" in screen
    option = shlex.split(screen.partition("For fewer, add")[2])[:2]
    assert "Machines 1 x, 1 y Optimal" in printed("solve", file, *option)


def test_says_that_the_objective_counts_fewer_machines_than_a_crew_needs(tmp_path):
    text = "task A 9 machine x\ntask B 9 machine x\ncycle 10\noperators per station 2"
    (file := tmp_path / "line.rules").write_text(text)
    screen = printed("solve", file, "--minimize", "operators,machines")
    assert "which gives 1. Each operator needs one of each, so these are 2;" in screen


def test_the_advice_on_moves_gives_fewer(tmp_path):
    (file := tmp_path / "line.rules").write_text(f"{TASKS}cycle 60")
    (today := tmp_path / "today.json").write_text('[["A", "B"], ["C", "D"], ["E", "F"]]')
    screen = printed("solve", file, "--today", today)
    assert "Moves 4" in screen
    option = shlex.split(screen.partition("To move less, add")[2])[:2]
    assert "Moves 0" in printed("solve", file, "--today", today, *option)


def test_a_tables_machine_names_are_doubted_and_handwork_is_in_no_list():
    codes = {finding["code"] for finding in findings_of("check", *POLO)}
    assert {"machine-names", "handwork"} <= codes
    options = ("--cycle", 1, "--method", "rpw", "--rule", "handwork Helper, Manual")
    screen = printed("solve", *POLO, *options)
    assert ("SNLS" in screen, "Helper" in screen, "Manual" in screen) == (True, False, False)
