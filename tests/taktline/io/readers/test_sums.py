"""A sum never counts as work, and a task whose time is a sum by chance can be read."""

import random

import pytest

import taktline
from tests.support import ROOT
from tests.table_files import notes, times, write_table

FAULTS = ROOT / "tests" / "faults"


def numbered(amounts, ids=None):
    ids = ids.split() if ids else range(1, len(amounts) + 1)
    return "No,SAM\n" + "".join(f"{n},{time}\n" for n, time in zip(ids, amounts, strict=True))


def test_a_total_in_an_unknown_language_is_asked_about():
    file = FAULTS / "foreign-total.csv"
    with pytest.raises(taktline.InputError, match=r"B7.*--row total=7"):
        taktline.load(file, in_order=True)
    problem = taktline.load(file, in_order=True, rows={"total": "7"})
    assert (list(times(problem).values()), problem.findings) == ([2, 190, 210, 170, 140], ())


@pytest.mark.parametrize(
    ("amounts", "ids", "rows"),
    [
        ([5, 2, 3, 11, 4, 7], None, "2,5"),
        ([2, 3, 5, 4, 7, 11], None, "4,7"),
        ([8, 5, 3, 6, 6, 9, 2, 7], None, "2,5,7"),
        ([2, 3, 4, 9], None, "5"),
        ([9, 2, 3, 4], None, "2"),
        ([8, 6, 14, 5, 7, 12, 26], None, "4,7,8"),
        ([26, 14, 8, 6, 12, 5, 7], None, "2,3,6"),
        ([12, 31, 17, 60, 8], None, "5"),
        ([17, 75, 31, 44, 23, 109, 52, 57, 38], None, "3,7"),
        ([4, 9, 2, 7, 5, 6], "1 2 2.1 2.2 3 4", "3"),
        ([0.33, 0.33, 0.33, 0.67, 0.33, 2], None, "7"),
    ],
)
def test_sums_with_ids_like_the_tasks_are_asked_about(load, fault, amounts, ids, rows):
    text = numbered(amounts, ids)
    hint = fault(text, in_order=True).hint
    assert f"--row total={rows} " in hint
    assert f"--row task={rows}." in hint
    work = [time for row, time in enumerate(amounts, 2) if str(row) not in rows.split(",")]
    assert list(times(load(text, in_order=True, rows={"total": rows})).values()) == work
    assert list(times(load(text, in_order=True, rows={"task": rows})).values()) == amounts


def test_a_sum_is_told_by_its_blank_cells_or_by_the_gaps_round_it(fault):
    text = "No,SAM,Grade\n1,4,A\n2,5,\n3,2,B\n4,3,A\n5,3,\n6,1,B\n7,2,A\n"
    assert "--row total=3,6 " in fault(text, in_order=True).hint
    text = "No,SAM\n1,7\n2,4\n\n3,6\n4,1\n5,2\n6,3\n\n7,9\n8,5\n"
    assert "--row total=5 " in fault(text, in_order=True).hint


@pytest.mark.parametrize("amounts", [[5, 2, 3, 11, 4, 8], [4, 4, 4, 4, 4, 4], [0, 0, 0, 0]])
def test_a_time_that_is_a_sum_by_chance_is_a_task(load, amounts):
    problem = load(numbered(amounts), in_order=True)
    assert (list(times(problem).values()), problem.findings) == (amounts, ())


def test_the_sum_of_only_two_rows_gets_a_warning(load):
    problem = load(numbered([1, 2, 3]), in_order=True)
    assert (sum(times(problem).values()), [f.code for f in problem.findings]) == (6, ["odd-time"])
    assert load(numbered([1, 2, 3]), in_order=True, rows={"task": "4"}).findings == ()


def test_a_total_that_leaves_the_row_out_speaks_for_a_sum(fault):
    text = numbered([8, 5, 3, 2, 7]) + "Total,17\n"
    assert "--row total=2 " in fault(text, in_order=True).hint


def test_a_total_that_counts_the_row_speaks_for_a_task(load):
    assert sum(times(load(numbered([2, 3, 4, 9]) + "Total,18\n", in_order=True)).values()) == 18


@pytest.mark.parametrize(
    "text",
    [
        "No,Time,Pred\n1,2,\n2,3,1\n3,4,2\n4,9,3\n",
        "No,Time,Pred\n1,9,\n2,2,1\n3,3,2\n4,4,3\n",
        "No,Time,Pred\n1,2,\n2,3,1\n3,4,2;4\n4,9,\n",
        "No,Time,1,2,3,4\n1,2,,1,,\n2,3,,,1,\n3,4,,,,1\n4,9,,,,\n",
    ],
)
def test_a_row_that_takes_part_in_precedence_is_a_task(load, text):
    problem = load(text)
    assert (sum(times(problem).values()), problem.findings) == (18, ())


def test_arcs_in_another_file_clear_only_the_rows_that_they_name(load, fault, tmp_path):
    arcs = write_table(tmp_path / "arcs.csv", "1,2\n2,3\n3,4\n")
    assert sum(times(load(numbered([2, 3, 4, 9]), precedence=arcs)).values()) == 18
    write_table(arcs, "1,2\n2,3\n")
    assert "--row total=5 " in fault(numbered([2, 3, 4, 9]), precedence=arcs).hint


def test_a_total_of_the_work_alone_agrees_once_the_sections_are_passed_over(load):
    text = numbered([5, 2, 3, 12, 4, 8], "A 1 2 B 3 4") + "Total,17\n"
    problem = load(text, in_order=True)
    assert (sum(times(problem).values()), problem.findings) == (17, ())
    assert "rows 2 and 5 (sum of a section)" in notes(problem)


@pytest.mark.parametrize(
    "draw",
    [lambda c: c.randint(1, 12), lambda c: round(c.lognormvariate(-0.8, 0.6), 2)],
    ids=["whole", "skewed"],
)
def test_lines_with_no_sums_are_seldom_asked_about(draw):
    chance, asked = random.Random(1), 0
    for _ in range(400):
        amounts = [draw(chance) for _ in range(chance.randint(6, 30))]
        try:
            taktline.from_table({"No": range(len(amounts)), "SAM": amounts}, in_order=True)
        except taktline.InputError:
            asked += 1
    assert asked <= 4


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ({"sum": "2"}, "not a kind of row"),
        ({"total": "1"}, "no row `1`"),
        ({"total": "2", "task": "2"}, "both a task and a total"),
    ],
)
def test_a_wrong_row_option(fault, rows, words):
    assert words in fault(numbered([5, 4]), in_order=True, rows=rows).message


@pytest.mark.parametrize("name", ["line.csv", "line.xlsx"])
def test_a_task_that_sums_the_others_by_chance_can_be_converted(name, tmp_path):
    line = taktline.parse("task A 8\ntask B 5\ntask C 21\ntask D 34\nA -> B")
    taktline.convert(line, tmp_path / name)
    problem = taktline.load(tmp_path / name)
    assert times(problem) == {"A": 8, "B": 5, "C": 21, "D": 34}
    assert [finding.code for finding in problem.findings] == ["odd-time"]


@pytest.mark.parametrize(
    "change", [("34,—", "34,"), ("34,—", "34,-"), ("8,—", "8,"), ("Task,", "Operation,")]
)
def test_a_sum_in_a_table_that_convert_did_not_write_is_asked_about(fault, change):
    text = "Task,Time,Predecessors\nA,8,—\nB,5,A\nC,21,—\nD,34,—\n"
    assert "--row total=5 " in fault(text.replace(*change)).hint
