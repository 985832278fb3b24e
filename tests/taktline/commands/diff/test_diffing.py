import json

import pytest

import taktline
from tests.support import ROOT, case, run


def test_a_table_and_a_rule_file_in_other_words_are_equal():
    answer = run("diff", case("jeans.rules"), case("jeans-workers.csv"), "--json")
    document = json.loads(answer.stdout)
    assert (answer.exit_code, document["equal"]) == (0, True)
    assert [(f["code"], f["severity"]) for f in document["findings"]] == [
        ("setting-differs", "note")
    ]


def test_two_workers_tables(tmp_path):
    other = tmp_path / "other.csv"
    text = case("jeans-workers.csv").read_text(encoding="utf-8")
    other.write_text(text.replace("4 OR 9,10,0.60", "4,10,0.65"), encoding="utf-8")
    answer = run("diff", case("jeans-workers.csv"), other, "--json")
    time, order = json.loads(answer.stdout)["findings"]
    assert (answer.exit_code, time["code"], order["code"]) == (1, "time-differs", "order-differs")
    assert order["message"].endswith("can start with 1, 3, 9, 10.")
    assert order["locations"][0]["cell"] == "A11"
    assert taktline.verify(case("jeans-workers.csv"), order["example"]).valid
    assert not taktline.verify(other, order["example"]).valid


def test_the_order_of_the_tasks_and_their_unit_do_not_count():
    first = taktline.parse("unit min\ncycle 1\ntask A 0.5\ntask B 0.25\nA -> B")
    second = taktline.parse("unit s\ncycle 60\ntask b 15\ntask a 30\nA before B")
    assert taktline.diff(first, second).findings == ()


def test_what_time_leaves_open_is_not_equal():
    tasks = "task A 1\ntask B 1\n"
    first, second = (taktline.parse(tasks + rule) for rule in ("A -> B", "A before B"))
    assert taktline.diff(first, second, time_limit=0).equal is None


def edited(tmp_path, *changes):
    text = case("workers/a.csv").read_text(encoding="utf-8")
    for old, new in changes:
        text = text.replace(old, new)
    (tmp_path / "other.csv").write_text(text, encoding="utf-8")
    return tmp_path / "other.csv"


def test_swapped_descriptions_are_a_difference():
    files = ROOT / "tests" / "faults" / "swapped-descriptions.csv", case("workers/a.csv")
    answer = run("diff", *files)
    assert answer.exit_code == 1
    assert "Tasks 4 and 8 are described differently" in answer.stdout
    assert "mean the same" not in answer.stdout
    (finding,) = taktline.diff(*files).findings
    assert (finding.code, finding.tasks) == ("description-differs", ("4", "8"))
    assert [place.cell for place in finding.locations] == ["B5", "B5", "B9", "B9"]


@pytest.mark.parametrize("same", ["WIRE PLUG", "Wire-plug.", "Wíre  plug", "WİRE PLUG", ""])
def test_case_accents_and_punctuation_in_a_description_do_not_count(tmp_path, same):
    assert (
        taktline.diff(case("workers/a.csv"), edited(tmp_path, ("Wire plug", same))).findings == ()
    )


@pytest.mark.parametrize("words", ["Connect the plug", "Pack", "接插头"])
def test_other_words_are_a_warning_that_leaves_the_exit_status(tmp_path, words):
    other = edited(tmp_path, ("Wire plug", words))
    (finding,) = taktline.diff(case("workers/a.csv"), other).findings
    assert (finding.severity, finding.tasks) == ("warning", ("8",))
    answer = run("diff", case("workers/a.csv"), other)
    assert answer.exit_code == 0
    assert "agree in all but their descriptions" in answer.stdout


def test_a_difference_names_the_work_and_points_at_its_cell(tmp_path):
    files = tmp_path / "a.csv", tmp_path / "b.csv"
    files[0].write_text("No,Description,Time,Machine,After\n1,Hem,4,SNLS,-\n2,Press,5,Iron,1\n")
    files[1].write_text("No,Machine,Description,After,Time\n1,OL,Hem,-,4\n2,Iron,Press,1,6\n")
    time, machine = taktline.diff(*files).findings
    assert time.message.startswith('Task 2 "Press" takes 5 ')
    assert [(place.cell, place.text) for place in time.locations] == [("C3", "5"), ("E3", "6")]
    assert machine.message.startswith('Task 1 "Hem" has `machine SNLS`')
    assert [place.cell for place in machine.locations] == ["D2", "B2"]


def test_other_ids_or_another_unit_are_told_once(tmp_path):
    others = taktline.parse("".join(f"task {number} 5\n" for number in range(21, 33)))
    lone = taktline.diff(case("workers/a.csv"), others).findings
    assert [(f.code, len(f.tasks)) for f in lone] == [("task-differs", 12)] * 2
    (unit,) = taktline.diff(case("workers/a.csv"), edited(tmp_path, ("(s)", "(min)"))).findings
    assert unit.message.startswith(f"12 tasks take 60 times as long in {tmp_path}")


def test_check_explains_an_input_that_diff_sends_to_it():
    findings = taktline.diff(case("workers/a.csv"), case("workers/b.csv")).findings
    (hint,) = (finding.hint for finding in findings if finding.code == "conflict")
    assert "error[deadlock]" in run(hint.split("`")[1].split()[1], case("workers/b.csv")).stdout
