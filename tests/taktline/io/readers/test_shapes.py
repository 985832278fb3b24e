"""Tables that are told by the shape of their data, whatever their words."""

import pytest

import taktline
from tests.support import ROOT
from tests.table_files import WORKBOOKS, needs, notes, times

FAULTS = ROOT / "tests" / "faults"


def work(problem):
    return len(problem.tasks), sum(times(problem).values())


def refusal(name, **options):
    with pytest.raises(taktline.InputError) as caught:
        taktline.load(FAULTS / name, **options)
    (finding,) = caught.value.findings
    return finding


# ---- Headers


def test_a_row_like_those_under_it_is_no_header(load, fault):
    options = {"columns": {"time": "C"}, "in_order": True}
    for first in ("1,Hem,", "1,Hem,tbd", "OP1,Hem,-"):
        rest = "\n2,Cuff,4\n3,Pack,6\n" if first[0] == "1" else "\nOP2,Cuff,4\nOP3,Pack,6\n"
        assert fault(first + rest, **options).locations[0].cell == "C1"
    for first in ("A,Hem,", "A,Hem,tbd"):
        assert fault(first + "\nB,Cuff,4\nC,Pack,6\n", **options).locations[0].cell == "C1"
    problem = load("Line 3\n10,Hem,5\n20,Cuff,4\n", **options)
    assert (times(problem), "no header" in notes(problem)) == ({"10": 5, "20": 4}, True)


def test_a_file_with_no_header_and_two_separators(load):
    options = {"columns": {"time": "B"}, "in_order": True}
    finding = refusal("no-header.txt", **options)
    assert (finding.locations[0].cell, "Put `;` between all" in finding.hint) == ("A1", True)
    lines = (FAULTS / "no-header.txt").read_text("utf-8").splitlines()
    mended = "\n".join(line.replace(" ", ";", 2) for line in lines)
    assert work(load(mended, ".txt", **options)) == (6, 62)


def test_a_task_called_as_the_column_of_the_times_is_no_heading(load):
    problem = load("A,5,3\nB,4,7\nC,2,6\n", columns={"time": "B"}, in_order=True)
    assert times(problem) == {"A": 5, "B": 4, "C": 2}


@pytest.mark.parametrize("rows", [[[34], [12], [41]], [["Time"], [34], [12], [41]]])
def test_one_column_of_times(load, rows):
    assert times(load(rows, in_order=True)) == {"1": 34, "2": 12, "3": 41}


@pytest.mark.parametrize(
    "text",
    [
        "No,SMV,,Pred\n,Machine,Manual,\n1,5,,\n2,,4,1\n",
        "No,Study,,Pred\n,Rating,Time,\n1,90,5,\n2,80,4,1\n",
        "Task,Standard,Predecessors\nNo,Time,\n1,5,\n2,4,1\n",
        "No,Time,Flexibility,,\n,,,start,end\n1,5,no,,\n2,4,yes,1,\n",
    ],
)
def test_a_header_of_two_rows_in_a_text_file(load, text):
    problem = load(text)
    assert (times(problem), needs(problem)) == ({"1": 5, "2": 4}, {"2": "1"})


def test_a_remark_under_the_header_is_no_part_of_it(load):
    problem = load("No,Name,Time,\n,Front,,check\n1,Cuff,4,\n", in_order=True)
    assert "description `Name` (B)" in notes(problem)


def test_headings_without_accents_and_in_another_word_order(load):
    problem = taktline.load(FAULTS / "plain-letters.csv")
    assert (work(problem), needs(problem)["d"]) == ((5, 54), "b, c")
    problem = taktline.load(FAULTS / "type-machine.csv")
    assert (times(problem)["A4"], problem.unit, len(needs(problem))) == (0.5, "min", 4)
    assert [task.machine for task in problem.tasks[:2]] == ["presse", "piqueuse"]
    problem = load("Nr_Vorgang,Ausfuehrungszeit,Vorgaenger,Type de machine\n7,5,,A\n8,4,7,B\n")
    assert (needs(problem), problem.tasks[1].machine) == ({"8": "7"}, "B")


def test_prose_is_no_table():
    assert work(taktline.load(FAULTS / "notes-sheet.xlsx")) == (3, 36)


# ---- Across


@pytest.mark.parametrize("columns", [{}, {"time": "Duration"}, {"time": "2"}])
def test_tasks_across_with_their_matrix(columns):
    problem = taktline.load(FAULTS / "tasks-across.csv", columns=columns, in_order=True)
    assert times(problem) == {"1": 14, "2": 9, "3": 12, "4": 20, "5": 7}
    assert needs(problem) == {"2": "1", "3": "1", "4": "2, 3", "5": "4"}
    assert "task of the row before that of the column" in notes(problem)
    assert problem.tasks[3].source.location.cell == "F1"


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_tasks_across_a_workbook(load, fault, suffix):
    rows = [["Task", "A", "B", "C", "Total"], ["Time (s)", 5, 4, 2, 11], ["Pred", None, "A", "B"]]
    problem = load(rows, suffix)
    assert (times(problem), needs(problem)) == ({"A": 5, "B": 4, "C": 2}, {"B": "A", "C": "B"})
    assert "column E (total)" in notes(problem)
    rows[1][3] = "soon"
    assert fault(rows, suffix).locations[0].cell == "D2"


def test_the_corner_of_a_matrix_across_speaks_of_the_rows_of_the_file(load):
    text = "from/to,A,B,C\nTime,5,4,2\nA,,,1\nB,1,,\nC,,,\n"
    assert needs(load(text, columns={"task": "from/to"})) == {"A": "B", "C": "A"}


def test_tasks_across_under_unknown_headings(load, fault):
    text = "Tugas,1,2,3,4\nWaktu,14,9,12,20\n"
    for columns in ({}, {"time": "B"}):
        assert "--column time=2" in fault(text, columns=columns, in_order=True).hint
    for name in ("2", "Waktu"):
        assert work(load(text, columns={"time": name}, in_order=True)) == (4, 55)


def test_a_task_called_h_is_no_heading_of_hours(load):
    line = dict(zip("ABCDEFGH", [5, 4, 6, 3, 8, 2, 7, 9], strict=True))
    assert times(load([["Task", *line], ["Time", *line.values()]], in_order=True)) == line
    rows = [["Task", "H", "B"], ["Pred", None, "H"], ["Time", 5, 4]]
    assert needs(load(rows)) == {"B": "H"}
    rows = [[name, time, 3] for name, time in line.items()]
    assert times(load(rows, columns={"time": "B"}, in_order=True)) == line


def test_a_summary_across_is_no_rival_to_the_table(load):
    summary = [["Operation", "Front", "Back"], ["Time", 30, 40]]
    sheets = {"Summary": summary, "Line": [["No", "Time"], [1, 5], [2, 4]]}
    assert times(load(sheets, in_order=True)) == {"1": 5, "2": 4}


# ---- Times


def test_times_shared_out_between_two_columns():
    file = FAULTS / "two-time-columns.csv"
    problem = taktline.load(file, columns={"time": "C"}, in_order=True)
    (warning,) = problem.findings
    assert (work(problem), "header in row 1" in notes(problem)) == ((6, 572), True)
    assert "rows 2 and 5 stands in `Потери` (D)" in warning.message
    problem = taktline.load(file, columns={"time": "C,D"}, in_order=True)
    assert (work(problem), problem.findings) == ((6, 582), ())


def test_columns_are_added_in_their_own_units(load, fault):
    text = "No,Sew (min),Walk (s)\n1,0.5,6\n2,,9\n3,1,{}\n"
    options = {"columns": {"time": "B,C"}, "in_order": True}
    assert times(load(text.format(""), **options)) == {"1": 0.6, "2": 0.15, "3": 1}
    assert fault(text.format("far"), **options).locations[0].cell == "C4"
    assert "unit" in fault(text.format(3).replace("Walk (s)", "Walk"), **options).message


@pytest.mark.parametrize(
    "header", ["No,Min,Sec", "No,Time (min),Time (s)", "No,Time,\n,min,sec", "No,Dakika,Saniye"]
)
def test_minutes_and_seconds_in_columns_of_their_own(load, header):
    problem = load(f"{header}\n1,1,30\n2,,45.5\n3,2,0\nTotal,3,75.5\n", in_order=True)
    assert times(problem) == {"1": 90, "2": 45.5, "3": 120}
    assert (problem.unit, problem.findings) == ("s", ())


@pytest.mark.parametrize("rows", ["1,1,45\n2,0,20\n", "1,1,70\n2,2,110\n", "1,0.5,31\n2,0.2,10\n"])
def test_minutes_that_may_be_the_same_time_as_the_seconds_are_asked_about(fault, rows):
    assert fault("No,Time (min),Time (s)\n" + rows, in_order=True).code == "ambiguous"


def test_a_waiting_time_does_not_stand_in_for_the_time():
    finding = refusal("wait-time.csv")
    assert (finding.locations[0].cell, "WaitTime" in finding.hint) == ("D2", False)
    assert work(taktline.load(FAULTS / "wait-time.csv", columns={"time": "Nominal"})) == (5, 50)


@pytest.mark.parametrize(
    "heading",
    ["WaitTime", "Idle (s)", "Set-up time", "lead_time", "Time (waiting)", "Rüstzeit (s)"],
)
def test_a_time_of_no_work_is_taken_only_when_asked_for(load, fault, heading):
    assert times(load(f"No,{heading},Time,Pred\n1,7,5,\n2,8,4,1\n")) == {"1": 5, "2": 4}
    text = f"No,{heading},Pred\n1,7,\n2,8,1\n"
    assert "mean the time" in fault(text).message
    assert times(load(text, columns={"time": heading})) == {"1": 7, "2": 8}


def test_a_column_with_no_time_in_it_gets_one_message():
    finding = refusal("not-a-time.csv", columns={"time": "Crew Option 1", "task": "Task ID"})
    assert (finding.locations[0].cell, "`P_1:30` is not a time" in finding.message) == ("D2", True)


@pytest.mark.parametrize("ids", ["1 2 3 4 5", "10 20 30 40 50", "0 1 2 3 4"])
def test_times_that_number_the_rows_are_asked_about(load, fault, ids):
    rows = "".join(f"{n},{time}\n" for n, time in zip(ids.split(), [7, 5, 8, 6, 9], strict=True))
    assert "--column time=B" in fault(rows, columns={"time": "A"}, in_order=True).hint
    assert len(load("Time,No\n" + rows, in_order=True).tasks) == 5


def test_times_that_repeat_the_ids_are_asked_about(fault):
    text = "7,7,3\n4,4,5\n9,9,2\n5,5,6\n"
    assert "are the ids" in fault(text, columns={"time": "B"}, in_order=True).message


# ---- Ids


def test_the_ids_are_the_column_that_the_predecessors_name(load):
    problem = taktline.load(FAULTS / "step-id.csv")
    assert (work(problem), len(needs(problem))) == ((5, 50), 4)
    problem = load("Task,Kunci,Time,Pred\nWash,K1,5,\nDry,K2,4,K1\nWash,M1,2,K2\n")
    assert (needs(problem), problem.tasks[2].description) == ({"K2": "K1", "M1": "K2"}, "Wash")


def test_a_column_with_a_name_like_that_of_ids_is_still_an_attribute(load):
    problem = load("Task,Time,step_id,Pred\nHem,5,7,\nCuff,4,9,Hem\n")
    assert [(task.name, dict(task.attributes)) for task in problem.tasks] == [
        ("Hem", {"step_id": 7}),
        ("Cuff", {"step_id": 9}),
    ]


def test_a_column_of_numbers_is_not_taken_for_the_ids_by_chance(load):
    problem = load("Name,Time,Strain,Pred\nHem,5,2,\nCuff,4,1,1\nPack,2,3,2\n")
    assert needs(problem) == {"2": "1", "3": "2"}


def test_a_row_for_each_predecessor(load, fault):
    text = "Sl,Task,Name,Time,Pred\n1,A,Hem,5,\n2,B,Cuff,4,\n3,C,Join,3,A\n4,C,{},B\n5,D,Pack,2,C\n"
    for again in ("Join,3", "JOIN,3", ","):
        problem = load(text.format(again))
        assert (work(problem), needs(problem)) == ((4, 14), {"C": "A, B", "D": "C"})
    assert fault(text.format("Join,6")).code == "duplicate-task"
    assert fault(text.format("Press,3")).code == "duplicate-task"


# ---- One cause, one message


@pytest.mark.parametrize(
    ("row", "cell"),
    [("{0},5,X{0}", "C3"), ("{0},about {0},", "B3"), ("{0},,", "B3"), ("{0},5,1,2", "D3")],
)
def test_one_cause_in_many_rows_gets_one_message(fault, row, cell):
    rows = "".join(row.format(n) + "\n" for n in range(2, 202))
    finding = fault("No,Time,Pred\n1,4,\n" + rows)
    assert (finding.locations[0].cell, len(finding.locations)) == (cell, 200)
    assert "191 more" in finding.message
