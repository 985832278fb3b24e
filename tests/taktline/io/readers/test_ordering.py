"""Precedence in other shapes than one column, and tables built in Python."""

import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import pytest

import taktline
from taktline.io.loading import input_files
from tests.support import case, run
from tests.table_files import needs, notes, times, write_table

TASKS = [["Task", "Time"], [1, 5], [2, 4], [3, 3]]
BULLETIN = "Task,Time\n1,5\n2,4\n3,3\n"
NEEDS = {"2": "1", "3": "1, 2"}


@pytest.mark.parametrize(
    "text",
    [
        'Task,Time,Successors\n1,5,"2, 3"\n2,4,3\n3,3,-\n',
        "Task,Time,Pred 1,Pred 2\n1,5,,\n2,4,1,\n3,3,1,2\n",
        "Task,Time,Predecessors,Successors\n1,5,,2 3\n2,4,1,3\n3,3,1 2,\n",
        "Task,Time,,From,To\n1,5,,1,3\n2,4,,1,2\n3,3,,2,3\n",
        "Task,Time,,Predecessor,Successor\n1,5,,1,3\n2,4,,1,2\n3,3,,2,3\n",
        "Task,Time,1,2,3\n1,5,0,1,1\n2,4,0,0,1\n3,3,0,0,0\n",
    ],
)
def test_precedence_beside_the_tasks(load, text):
    problem = load(text)
    assert (needs(problem), problem.findings) == (NEEDS, ())
    assert not any(task.attributes for task in problem.tasks)


def test_columns_that_disagree_are_both_obeyed(load):
    problem = load("Task,Time,Pred,Succ\n1,5,,2 3\n2,4,1,\n3,3,,\n")
    assert needs(problem) == {"2": "1", "3": "1"}
    assert [(f.code, f.locations[0].cell) for f in problem.findings] == [("columns-disagree", "D2")]


def test_predecessors_that_run_on_under_no_heading(load, fault):
    text = "Task,Time,Pred,\n1,5,,\n2,4,1,\n3,3,1,2\n"
    assert "--column predecessors=C,D" in fault(text).hint
    assert needs(load(text, columns={"predecessors": "C,D"})) == NEEDS


@pytest.mark.parametrize(
    "arcs",
    [
        "From,To\n1,2\n1,3\n2,3\n",
        "Successor;Predecessor\n2;1\n3;1\n3;2\n",
        'Task,Predecessors\n1,\n2,1\n3,"1, 2"\n',
        "Arc,Before,After\n1,1,2\n2,1,3\n3,2,3\n",
        "1,2\n1,3\n2,3\n-1,-1\n",
        'Precedence\n"1,2"\n"(1, 3)"\n2-3\n',
        "1 -> 2\n1→3\n2 3\n",
        ",1,2,3\n1,0,1,1\n2,0,0,1\n3,0,0,0\n",
        "Task,1,2,3\n1,,,\n2,x,,\n3,x,x,\n",
        "0,1,1\n0,0,1\n0,0,0\n",
    ],
)
def test_precedence_in_a_file_of_its_own(load, tmp_path, arcs):
    path = write_table(tmp_path / "arcs.csv", arcs)
    problem = load(BULLETIN, precedence=path)
    assert needs(problem) == NEEDS
    assert str(path) in input_files(problem)
    assert problem.constraints[0].source.location.file == str(path)


@pytest.mark.parametrize(
    ("arcs", "cell", "words"),
    [
        ("From,To\n1,9\n", "B2", "no task `9`"),
        ("1,2\n9,1\n", "A2", "no task `9`"),
        ("From,To\n1,2\n2,\n", "B3", "no end"),
        ("From,To\n1,2,3\n", "C2", "no heading"),
        ("1,2\n1,2,3\n", "A2", "not one arc"),
        ("From,To\n1,2 or 3\n", "B2", "Alternatives"),
        (",1,2,3\n1,0,1,0\n2,0,0,0\n3,0,1,0\n", "A1", "either way"),
        (",1,2,3\n1,0,2,0\n2,0,0,1\n3,0,0,0\n", "C2", "cannot stand"),
    ],
)
def test_arcs_that_cannot_be_read(fault, tmp_path, arcs, cell, words):
    finding = fault(BULLETIN, precedence=write_table(tmp_path / "arcs.csv", arcs))
    assert (finding.locations[0].cell, words in finding.message) == (cell, True)


@pytest.mark.parametrize(
    ("corner", "expected"), [("from/to", {"2": "1, 3"}), ("to \\ from", {"1": "2", "3": "2"})]
)
def test_the_corner_of_a_matrix_says_which_way_it_runs(load, corner, expected):
    matrix = [[corner, 1, 2, 3], [1, 0, 1, 0], [2, 0, 0, 0], [3, 0, 1, 0]]
    assert needs(load({"Tasks": TASKS, "M": matrix})) == expected


def test_precedence_on_a_sheet_of_its_own(load, fault):
    arcs = [["From", "To"], [1, 2], [1, 3], [2, 3]]
    problem = load({"Arcs": arcs, "Tasks": TASKS})
    assert (needs(problem), "Precedence from sheet `Arcs`" in notes(problem)) == (NEEDS, True)
    sheets = {"Tasks": TASKS, "Old": arcs[:2], "New": arcs}
    assert "--precedence" in fault(sheets).hint
    assert needs(load(sheets, precedence="New")) == NEEDS
    assert "`1, 2`" in fault({"Tasks": TASKS, "Precedence": [[1.2], ["2,3"]]}).message


def test_a_sheet_of_arcs_that_is_not_read_gets_a_warning(load):
    tasks = [["Task", "Time", "Pred"], [1, 5], [2, 4, 1]]
    problem = load({"Tasks": tasks, "Arcs": [["From", "To"], [2, 1]]})
    assert (needs(problem), [f.code for f in problem.findings]) == (
        {"2": "1"},
        ["sheet-passed-over"],
    )


def test_a_bulletin_needs_its_order_stated(load, fault):
    finding = fault(BULLETIN)
    assert (finding.code, "--in-order" in finding.hint, "--any-order" in finding.hint) == (
        "ambiguous",
        True,
        True,
    )
    assert needs(load(BULLETIN, in_order=True)) == {"2": "1", "3": "2"}
    assert needs(load(BULLETIN, any_order=True)) == {}
    assert "contradict" in fault(BULLETIN, in_order=True, any_order=True).message


def test_any_order_never_drops_stated_precedence(load):
    problem = load("Task,Time,Pred\n1,5,\n2,4,1\n", any_order=True)
    assert (needs(problem), [f.code for f in problem.findings]) == ({"2": "1"}, ["unused-setting"])


def test_in_order_on_a_rule_file_gets_a_warning(load):
    problem = load("task 1 5\ntask 2 4\n", ".rules", in_order=True)
    assert (needs(problem), [f.code for f in problem.findings]) == ({}, ["unused-setting"])


def test_an_empty_column_of_predecessors_gets_a_warning(load):
    assert [f.code for f in load("Task,Time,Pred\n1,5,\n2,4,\n").findings] == ["no-precedence"]


FLEXIBLE = "No,Time,Flexibility,Flexibility start,Flexibility end\n1,1,False,,\n{}\n3,1,hayır,,\n"


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2,1,no,,", {"2": "1", "3": "2"}),
        ("2,1,,,", {"2": "1", "3": "2"}),
        ("2,1,True,,", {"3": "1"}),
        ("2,1,x,1,", {"2": "1", "3": "1"}),
        ("2,1,1,-,3", {"3": "2, 1"}),
        ("2,1,evet,1.0,3.0", {"2": "1", "3": "2, 1"}),
    ],
)
def test_flexibility(load, row, expected):
    assert needs(load(FLEXIBLE.format(row))) == expected


@pytest.mark.parametrize("row", ["2,1,perhaps,,", "2,1,False,1,3"])
def test_flexibility_that_cannot_be_read(fault, row):
    assert fault(FLEXIBLE.format(row)).locations[0].cell == "C3"


def test_the_options_reach_the_reader_from_the_command_line(tmp_path):
    book = write_table(
        tmp_path / "a.xlsx", {"A": TASKS, "B": [["Op", "SAM", "TA"], [1, 9, 2], [2, 9, 3]]}
    )
    options = ["--sheet", "B", "--column", "time=TA", "--in-order", "--rule", "apart 1, 2"]
    assert run("convert", book, *options, "-o", tmp_path / "a.rules").exit_code == 0
    assert (tmp_path / "a.rules").read_text() == "task 1 2\ntask 2 3\n\n1 -> 2\n\napart 1, 2\n"


@pytest.mark.parametrize(
    "table",
    [
        [{"task": 1, "time": Decimal("0.1")}, {"task": 2, "time": Fraction(1, 5), "after": [1]}],
        {"task": [1, 2], "time": [0.1, 0.2], "predecessors": [float("nan"), 1.0]},
        iter([{"id": "1", "time": "0.1", "pred": ()}, {"id": "2", "time": 0.2, "pred": ["1"]}]),
    ],
)
def test_python_values(table):
    problem = taktline.from_table(table, cycle=0.3)
    assert (times(problem), needs(problem)) == ({"1": 0.1, "2": 0.2}, {"2": "1"})
    assert problem.cycle_limit * problem.tick == Fraction(3, 10)


@pytest.mark.parametrize("table", ["jeans.csv", 5, [1, 2], [], None])
def test_python_values_that_are_no_table(table):
    with pytest.raises(taktline.InputError):
        taktline.from_table(table)


def test_a_data_frame_reads_as_its_file_does():
    pandas = pytest.importorskip("pandas")
    for name in ("jeans-workers.csv", "back-pocket.csv"):
        frame, from_file = pandas.read_csv(case(name)), taktline.load(case(name))
        narrow = frame.astype(dict.fromkeys(frame.select_dtypes("float"), "float32"))
        ids = "Task" if "Task" in frame else "No"
        for variant in (frame, narrow, frame.convert_dtypes(), frame.set_index(ids)):
            problem = taktline.from_table(variant)
            assert (times(problem), needs(problem)) == (times(from_file), needs(from_file))


def test_a_text_table_needs_no_heavy_library():
    script = (
        "import sys, taktline; taktline.load(sys.argv[1]);"
        "taktline.from_table([{'id': 1, 'time': 2}]);"
        "assert not {'pandas', 'numpy', 'openpyxl', 'python_calamine', 'xlrd'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, case("back-pocket.csv")]).returncode == 0
