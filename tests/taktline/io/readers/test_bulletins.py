"""Habits of garment offices: summaries round the table, split times, ditto marks."""

import pytest

from tests.table_files import WORKBOOKS, Page, Suffixed, needs, notes, times

NAMES_ONLY = "Operation,SAM\nSew hem,1\nSew cuff,2\n"
SIDE_BY_SIDE = [
    "No,Operation,SAM,,No,Operation,SAM\n1,Hem,1,,3,Press,3\n2,Cuff,2,,4,Pack,4\n",
    "No,Operation,SAM,No,Operation,M/C,SAM\n1,Hem,1,3,Press,A,3\n2,Cuff,2,4,Pack,B,4\n",
]


def machines(problem):
    return [task.machine for task in problem.tasks]


@pytest.mark.parametrize(
    "figures",
    ["\nNo. of operators,9\nLine efficiency,0.65\nTarget per hour,90\n", "Garment SAM,3\n"],
)
def test_figures_of_the_line_are_no_tasks(load, figures):
    problem = load(NAMES_ONLY + figures, in_order=True)
    assert (times(problem), "under the table" in notes(problem)) == ({"1": 1, "2": 2}, True)


@pytest.mark.parametrize(
    ("rows", "cell"), [("Output,4\n", "A4"), ("\nManpower,9\nBundle size,20\n", "A6")]
)
def test_a_figure_that_may_be_a_task_is_asked_about(fault, rows, cell):
    finding = fault(NAMES_ONLY + rows, in_order=True)
    assert (finding.code, finding.locations[0].cell) == ("ambiguous", cell)


def test_a_task_may_have_the_word_of_a_figure_in_its_name(load):
    problem = load(NAMES_ONLY + "\nMark target line,4\n", in_order=True)
    assert times(problem) == {"1": 1, "2": 2, "3": 4}


@pytest.mark.parametrize(
    "summary", [",Machine,Qty,SAM\n,SNLS,3,1\n,O/L,2,2\n", "No,M/C type,,Nos\n1,SNLS,,3\n"]
)
def test_a_count_of_the_machines_under_the_table(load, summary):
    table = "No,Operation,Machine,SAM\n1,Hem,SNLS,1\n2,Cuff,O/L,2\n,Total,,3\n\n"
    problem = load(table + summary, in_order=True)
    assert (times(problem), problem.findings) == ({"1": 1, "2": 2}, ())


def test_a_repeated_header_with_a_count_does_not_end_the_table(load):
    text = "No,Machine,Qty,SAM\n1,A,1,5\nNo,Machine,Qty,SAM\n2,B,1,4\n"
    assert times(load(text, in_order=True)) == {"1": 5, "2": 4}


def test_a_summary_beside_the_table(load):
    text = "No,M/C,SMV,,M/C,Qty,SMV\n1,A,1,,B,3,2\n2,B,2,,A,1,1\n,,,,Total,4,3\n"
    problem = load(text, in_order=True)
    assert (times(problem), machines(problem)) == ({"1": 1, "2": 2}, ["A", "B"])
    assert "Columns not read: `M/C` (E)" in notes(problem)


def test_a_blank_column_alone_does_not_part_a_table(load):
    problem = load("No,SMV,,Machine,Pred\n1,1,,A,\n2,2,,B,1\n")
    assert (machines(problem), needs(problem)) == (["A", "B"], {"2": "1"})


@pytest.mark.parametrize("text", SIDE_BY_SIDE)
def test_tables_side_by_side_are_never_mixed(load, fault, text):
    assert "side by side" in fault(text, in_order=True).message
    assert times(load(text, in_order=True, columns={"time": "C"})) == {"1": 1, "2": 2}
    right = load(text, in_order=True, columns={"time": "G"})
    assert (times(right), right.tasks[0].description) == ({"3": 3, "4": 4}, "Press")


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_times_split_into_machine_and_manual_work(load, suffix):
    rows = [
        ["No", "Operation", "SMV", None],
        [None, None, "Machine", "Manual"],
        [1, "Mark", None, 0.25],
        [2, "Hem", 0.5, "-"],
        [3, "Trim", 0, 0.75],
        [None, "Total", 0.5, 1],
    ]
    page = Page(rows, merged=[(1, 1, 2, 1), (1, 2, 2, 2), (1, 3, 1, 4)])
    problem = load({"OB": page}, suffix, in_order=True)
    assert (times(problem), problem.findings) == ({"1": 0.25, "2": 0.5, "3": 0.75}, ())


def test_a_task_with_a_time_in_both_columns_is_asked_about(fault):
    text = "No,Machine SMV,Manual SMV\n1,1,\n2,2,3\n"
    assert "their sum" in fault(text, in_order=True).hint


def test_columns_that_agree_exactly_are_no_rivals(load, fault):
    text = "No,SAM,Time (s)\n1,0.45,27\n2,{},28\n"
    problem = load(text.format(28 / 60), in_order=True)
    assert (times(problem), problem.unit) == ({"1": 27, "2": 28}, "s")
    assert fault(text.format(0.47), in_order=True).code == "ambiguous"


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_a_unit_in_the_format_of_a_number(load, suffix):
    cells = [Suffixed(27.25, "sec"), Suffixed(30, "sec"), Suffixed(1.5, "min")]
    problem = load([["Task", "Time"], *zip("ABC", cells, strict=True)], suffix, in_order=True)
    assert (times(problem), problem.unit) == ({"A": 27.25, "B": 30, "C": 90}, "s")


def test_marks_for_seconds_and_minutes(load):
    cells = ['27"', "4,5''", "2'", "1\u203212\u2033"]
    problem = load([["Task", "Time"], *zip("ABCD", cells, strict=True)], in_order=True)
    assert (times(problem), problem.unit) == ({"A": 27, "B": 4.5, "C": 120, "D": 72}, "s")


@pytest.mark.parametrize("ditto", ['"', "-do-", "〃", "Same", ",,", "同上"])
def test_ditto_repeats_the_machine_above(load, fault, ditto):
    header = ["No", "SAM", "Machine"]
    rows = [[1, 1, "SNLS"], [2, 1, ditto], [3, 1, ditto], [4, 1, "O/L"], [5, 1, ditto]]
    assert machines(load([header, *rows], in_order=True)) == ["SNLS"] * 3 + ["O/L"] * 2
    assert fault([header, [1, 1, "-"], rows[1]], in_order=True).locations[0].cell == "C3"


@pytest.mark.parametrize("cell", ["Op 1 & Op 2", "Op.1; op2", "#1 #2", "Task 1 and Task 2"])
def test_a_title_before_the_number_of_a_predecessor(load, cell):
    assert needs(load(f"No,SAM,Pre-operation\n1,1,\n2,1,\n3,1,{cell}\n")) == {"3": "1, 2"}


def test_end_is_no_successor(load):
    assert needs(load("No,SAM,Next\n1,1,2\n2,1,End\n")) == {"2": "1"}


def test_numbers_that_start_again_in_each_section(load, fault):
    text = "No,Operation,SAM\nFront\n1,Hem,1\n2,Cuff,2\nBack\n1,Yoke,3\n2,Dart,4\n"
    finding = fault(text, in_order=True)
    assert (finding.locations[0].cell, "--column task=none" in finding.hint) == ("A6", True)
    problem = load(text, in_order=True, columns={"task": "none"})
    assert times(problem) == {"1": 1, "2": 2, "3": 3, "4": 4}


def sections(ids):
    rows = zip(ids.split(), [5, 2, 3, 11, 4, 7], strict=True)
    return [["No", "SAM"], *rows]


@pytest.mark.parametrize("ids", ["1 1.1 1.2 2 2.1 2.2", "A 1 2 B 3 4", "I 10 20 II 30 40"])
def test_headings_that_hold_the_sum_of_their_section(load, ids):
    problem = load(sections(ids), in_order=True)
    assert (list(times(problem).values()), problem.findings) == ([2, 3, 4, 7], ())
    assert "rows 2 and 5 (sum of a section)" in notes(problem)


def test_a_column_of_units(load, fault):
    problem = load("No,Time,SD,Unit\n1,30,3,sec\n2,1.5,0.1,min\n3,20,2,sec\n", in_order=True)
    assert (times(problem), problem.unit) == ({"1": 30, "2": 90, "3": 20}, "s")
    assert [task.sd * problem.tick for task in problem.tasks] == [3, 6, 2]
    assert fault("No,SAM,Unit\n1,30,sec\n2,1,min\n", in_order=True).locations[0].cell == "C2"
    assert times(load("No,SAM,Unit\n1,3,pcs\n", in_order=True)) == {"1": 3}


@pytest.mark.parametrize("label", ["Allowance 15%", "Pay %15", "Zuschlag (15,0 %)"])
def test_a_share_of_the_times_above_is_no_task_without_a_word(load, fault, label):
    text = f'Operation,SMV\nJoin,0.5\nRib,0.75\nSleeve,0.9\nHem,0.6\n"{label}",0.41\n'
    assert "may be an allowance" in fault(text, in_order=True).message
    assert len(load(text, in_order=True, rows={"total": "6"}).tasks) == 4
    assert len(load(text, in_order=True, rows={"task": "6"}).tasks) == 5
    assert len(load(text.replace("0.41", "0.35"), in_order=True).tasks) == 5


def test_the_average_is_offered_beside_several_readings(fault):
    text = "No,Time 1,Time 2,Average\n1,28,32,30\n2,43,47,45\n"
    assert "--column time=Average" in fault(text, in_order=True).hint


def test_a_frequency_is_not_multiplied_in_without_a_word(load):
    problem = load("No,Time,Frequency\n1,3,1\n2,4,2\n", in_order=True)
    assert times(problem) == {"1": 3, "2": 4}
    assert "not multiplied by `Frequency` (C)" in notes(problem)
    assert "not multiplied" in notes(load("No,Time,Qty per garment\n1,3,1\n2,4,2\n", in_order=True))
