import json
import re
import subprocess
import sys
import zipfile

import openpyxl
import pytest

import taktline
from cpmodel.explain.oracle import balance_like
from rulelang.findings import refusal
from tests.support import balance_of, case, run

TASKS = "".join(f"task {name} 4\n" for name in "ABCDEF")


def findings(text, code=None, **options):
    report = taktline.check(taktline.parse(TASKS + text), **options)
    return [f for f in report.findings if f.code == code or (not code and f.severity != "note")]


def test_jeans():
    found = taktline.check(case("jeans.rules")).findings
    assert [(f.code, f.rules) for f in found] == [
        ("redundant-rule", ("R4",)),
        ("useless-alternative", ("R7", "R3", "R5", "R6")),
    ]
    place = found[1].locations[0]
    assert place.text[place.column - 1 :][: place.width] == "8"


def test_jeans_by_cell_and_as_published():
    found = taktline.check(case("jeans-workers.csv")).findings
    assert [(f.code, f.locations[0].cell) for f in found] == [
        ("redundant-rule", "A7"),
        ("useless-alternative", "A10"),
    ]
    codes = {f.code for f in taktline.check(case("jeans-as-published.rules")).findings}
    assert codes == {"redundant-rule", "useless-alternative", "self-reference"}


def test_each_circle_is_named_and_nothing_downstream():
    found = findings("R1: A -> B\nR2: B -> A\nR3: B -> C\nR4: C -> D\nR5: D -> C\nR6: D -> E")
    assert [(f.code, f.rules) for f in found] == [
        ("deadlock", ("R2", "R1")),
        ("deadlock", ("R5", "R4")),
    ]


def test_the_arc_that_closes_many_circles_is_the_one_to_mend():
    (found,) = findings("R0: D -> A\nA -> B, C\nB -> D\nC -> D", "deadlock")
    assert found.rules[0] == "R0"


def test_a_circle_on_an_optional_route_is_a_dead_route():
    found = findings("R1: choose (A, B) xor C\nR2: A -> B\nR3: B -> A", "dead-route")
    assert [(f.rules, f.tasks) for f in found] == [(("R1", "R2", "R3"), ("A", "B"))]


def test_no_rule_is_redundant_on_the_word_of_a_slip():
    found = findings("A -> B\nB -> A\nB -> C\nA -> C")
    assert [f.code for f in found] == ["deadlock"]


def test_a_rule_is_not_redundant_through_a_cut_that_rests_on_it():
    found = findings("R1: if (D xor C) or A then B\nR2: A -> B")
    assert [(f.code, f.rules) for f in found] == [("redundant-rule", ("R1", "R2"))]
    found = findings("B -> C\nR1: if (A and B and nothing) or C then D\nR2: A -> D")
    assert {f.rules[0] for f in found} == {"R1"}


def test_a_cut_that_only_a_dropped_choice_allows_is_made_too():
    found = findings("choose C xor C\nC -> B\nR: prefer C before B and A with B")
    assert [f.rules[0] for f in found][1:] == ["R"]


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ("cycle 8\nstations 2", ["at least 3 operators", "`stations 3`", "`cycle 12`"]),
        ("cycle 8\nA -> B -> C\nC at 1", ["need 12, and the line has 8", "remove `C at 1`"]),
        ("A -> B\nB before A", ["B would have to come before A, but waits for it"]),
        ("A -> B -> C\ntogether A, C\napart A, B", ["task B in between", "must be apart"]),
        ("cycle 3\noperators per station 2\ntogether A, B", ["needs 8 and has 6", "`cycle 4`"]),
    ],
)
def test_a_conflict_says_why_and_what_would_do(rules, words):
    (found,) = findings(rules, "conflict")
    assert [word for word in words if word not in str(found)] == []
    solved = taktline.solve(taktline.parse(f"{TASKS}{rules}"), method="cp", stations=9)
    assert "stations" in rules or found in solved.findings


def test_the_mends_of_a_long_task_work():
    text = "task A 9 sd 1\nconfidence 95%\ncycle 5\noperators per station 2\n"
    (found,) = taktline.check(taktline.parse(text)).findings
    assert "cycle to 5.3225" in found.hint
    assert "`operators per station 3`" in found.hint
    assert taktline.check(taktline.parse(text), cycle="5.3225").ok
    assert not taktline.check(taktline.parse(text), cycle="5.3224").ok


def test_solve_warns_of_a_rule_that_can_never_apply():
    text = f"{TASKS}cycle 9\nchoose A xor B\nR: C with A or C with B"
    (warning,) = taktline.solve(taktline.parse(text), method="cp").findings
    assert "one rule for each" in warning.hint
    assert warning in taktline.check(taktline.parse(text)).findings


def test_what_time_leaves_open_is_not_passed():
    report = taktline.check(case("jeans.rules"), time_limit=0)
    assert not report.complete
    assert "open-question" in [finding.code for finding in report.findings]


def test_and_and_or_need_no_solver():
    script = (
        f"import sys, taktline; assert taktline.check({str(case('shorts-or.rules'))!r}).complete;"
        "assert not {'ortools', 'numpy', 'numba'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("rules", "fixed"),
    [
        ("A -> B\n  R: A, B -> C  # ü", "A -> B\n  R: B -> C  # ü"),
        ("A -> B\nR: if A, B then C, D\nC -> E", "A -> B\nR: if B then C, D\nC -> E"),
        ("A -> C\nR: if A, B then E, D\nC -> E", "A -> C\nR: if B then E\nif A, B then D\nC -> E"),
        ("A -> B -> C -> D\nB -> C # again", "A -> B -> C -> D\n# again"),
        ("A -> C -> D -> E\nA -> B -> C", "C -> D -> E\nA -> B -> C"),
        ("if nothing then A xor B", "choose A xor B"),
        ("A -> B\nif (A or\n B) then C takes 2", "A -> B\nif A then C takes 2"),
    ],
)
def test_fix_rewrites_only_what_changes(rules, fixed, tmp_path):
    original, out = tmp_path / "line.rules", tmp_path / "fixed.rules"
    data = f"# Line 3\n{TASKS}{rules}\n".replace("\n", "\r\n").encode("utf-16")
    original.write_bytes(data)
    assert run("check", original, "--fix", "-o", out).exit_code == 0
    text = out.read_bytes().decode().replace("\r\n", "\n").replace(" and ", ", ")
    assert text == f"# Line 3\n{TASKS}{fixed}\n"
    assert original.read_bytes() == data


@pytest.mark.parametrize("suffix", [".rules", ".csv", ".xlsx"])
def test_fix_of_a_table(suffix, tmp_path):
    out = tmp_path / f"fixed{suffix}"
    assert run("check", case("jeans-workers.csv"), "--fix", "-o", out).exit_code == 0
    assert taktline.diff(case("jeans-workers.csv"), out).equal
    assert [f for f in taktline.check(out).findings if f.severity != "note"] == []


def test_fix_holds_the_option_that_a_cut_rests_on(tmp_path):
    original, out = tmp_path / "line.rules", tmp_path / "fixed.rules"
    original.write_text(f"{TASKS}A -> B\nA -> C\n")
    run("check", original, "--rule", "B -> C", "--fix", "-o", out)
    assert taktline.diff(taktline.load(original, rules="B -> C"), out).equal


def test_no_output_replaces_the_input(tmp_path):
    original = tmp_path / "line.rules"
    original.write_text(f"{TASKS}A -> B\nA -> B\n")
    assert run("check", original, "--fix").exit_code == 2
    assert run("check", original, "--fix", "-o", original).exit_code == 2
    assert original.read_text() == f"{TASKS}A -> B\nA -> B\n"


def comments(path):
    sheet = openpyxl.load_workbook(path).worksheets[0]
    return {c.coordinate: c.comment.text for row in sheet.iter_rows() for c in row if c.comment}


def test_marked_copy(tmp_path):
    out = tmp_path / "marked.xlsx"
    assert run("check", case("jeans-workers.csv"), "-o", out).exit_code == 0
    assert list(comments(out)) == ["A7", "A10"]
    assert taktline.diff(case("jeans-workers.csv"), out).equal


def test_a_sheet_that_cannot_be_read_is_marked_too(tmp_path):
    original, out = tmp_path / "sheet.xlsx", tmp_path / "marked.xlsx"
    book = openpyxl.Workbook()
    for row in [("Task", "Time", "Predecessors"), ("hem", 4, "-"), ("press", 5, "hemm")]:
        book.active.append(row)
    book.active["A1"].font = openpyxl.styles.Font(italic=True)
    book.save(original)
    data = original.read_bytes()
    answer = run("check", original, "-o", out, "--json")
    assert answer.exit_code == 2
    assert json.loads(answer.stdout)["findings"][0]["code"] == "unknown-task"
    assert "Did you mean `hem`?" in comments(out)["C3"]
    assert openpyxl.load_workbook(out).active["A1"].font.italic
    assert run("check", original, "-o", original).exit_code == 2
    assert original.read_bytes() == data


def test_a_marked_copy_keeps_formulas_and_their_values(tmp_path):
    plain, original, out = (tmp_path / f"{name}.xlsx" for name in ("plain", "sheet", "marked"))
    book = openpyxl.Workbook()
    for row in [("Task", "Time", "Predecessors"), ("A", "=2*2", "-"), ("B", 5, "A")]:
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(original, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"</f><v ?/?>(</v>)?", b"</f><v>4</v>", old.read(name)))
    taktline.check(original).write_marked(out)
    assert openpyxl.load_workbook(out).active["B2"].value == "=2*2"
    assert taktline.diff(original, out).equal


def test_exit_status_and_json():
    answer = run("check", case("jeans.rules"), "--rule", "12 -> 2", "--rule", "2 -> 12", "--json")
    document = json.loads(answer.stdout)
    assert (answer.exit_code, document["format"], document["feasible"]) == (1, 1, False)
    assert document["findings"][0]["code"] == "deadlock"


@pytest.mark.parametrize(
    "call",
    [
        ("check", "a.rules", "--bogus"),
        ("solve", "a.rules", "--time-limit", "soon"),
        ("verify", "a.rules"),
        ("sweep", "a.rules"),
    ],
)
def test_a_bad_call_is_answered_in_json_too(call):
    answer = run(*call, "--json")
    assert answer.exit_code == 2
    assert [f["code"] for f in json.loads(answer.stdout)["findings"]] == ["bad-value"]
    assert (run(*call).exit_code, run(*call).stdout) == (2, "")


def test_a_file_that_cannot_be_written_loses_neither_the_answer_nor_the_others(
    tmp_path, monkeypatch
):
    def fail(report, path):
        raise refusal("file", "The disk is full.", "Make room.")

    monkeypatch.setattr("taktline.commands.check.checking.CheckReport.write_fixed", fail)
    fixed, page = tmp_path / "fixed.rules", tmp_path / "report.json"
    answer = run("check", case("jeans.rules"), "--fix", "-o", fixed, "-o", page, "--json")
    assert (answer.exit_code, page.exists()) == (2, True)
    assert json.loads(answer.stdout)["findings"][0]["rules"] == ["R4"]
    assert "The disk is full." in answer.stderr


def test_a_quick_guess_changes_the_route_that_is_in_its_way():
    problem = taktline.parse(TASKS + "choose A xor B\nC -> A\nA or B -> D\nD -> C\nE at 2")
    guess = balance_like(problem, balance_of(problem, ["C", "A", "D", "E", "F"]))
    assert sorted(problem.names(guess.order)) == list("BCDEF")


def test_a_rule_that_cannot_go_by_itself_is_not_called_redundant():
    # Without R, C could share B's station. It is only R that makes that alternative useless.
    rules = "stations 4\nB at 2\nR: C at 3..4\nS: C with B or not C within 1 of B"
    assert [(f.code, f.rules[0]) for f in findings(rules)] == [
        ("redundant-after-fix", "R"),
        ("useless-alternative", "S"),
    ]
