"""Text files that do not say what they are: bare lists, spaced columns, graphs, other formats."""

import pytest

import taktline
from tests.support import ROOT
from tests.table_files import needs, notes, times, write_table

FAULTS = ROOT / "tests" / "faults"
TASKS = "Task,Time\n1,5\n2,4\n3,3\n4,2\n"


@pytest.fixture
def graph(tmp_path):
    return lambda text: write_table(tmp_path / "graph.dot", text)


def test_a_list_of_times_takes_its_arcs_from_another_file():
    problem = taktline.load(FAULTS / "times-only.txt", precedence=FAULTS / "times-only-arcs.txt")
    assert list(times(problem).values()) == [340, 125, 410, 95, 220, 180]
    assert needs(problem) == {"2": "1", "3": "1", "4": "2", "5": "3", "6": "4, 5"}


def test_a_first_number_that_may_be_a_count_is_asked_about(load, fault):
    text = "3\n5\n6\n7\n"
    assert list(times(load(text, ".txt")).values()) == [5, 6, 7]
    assert "--column time=A" in fault(text, ".txt", in_order=True).hint
    assert len(load(text, ".txt", in_order=True, columns={"time": "A"}).tasks) == 4
    assert len(load(text.replace("3", "Time"), ".txt", in_order=True).tasks) == 3


def test_arcs_that_may_count_the_rows_from_zero_are_asked_about(load, fault, tmp_path):
    arcs = write_table(tmp_path / "arcs.txt", "0,1\n1,2\n")
    assert "column of ids" in fault("30\n50\n60\n", ".txt", precedence=arcs).hint
    problem = load("Task,Time\n0,30\n1,50\n2,60\n", precedence=arcs)
    assert needs(problem) == {"1": "0", "2": "1"}


def test_spaces_part_the_cells_of_a_table_with_no_header():
    problem = taktline.load(FAULTS / "spaces.txt", columns={"time": "D", "predecessors": "B"})
    assert list(times(problem).values()) == [12, 9, 15, 8, 11, 7, 10]
    assert needs(problem) == {"2": "1", "4": "2, 3", "5": "4", "7": "5, 6"}


@pytest.mark.parametrize(
    "text",
    [
        "1 0,5\n2 1,5\n3 2,5\n",
        "  1    0.5\r\n  2    1.5\r\n\r\n  3    2.5\r\n",
        "# 3 tasks\nShirt line one\nA 0.5\nB 1.5\nC 2.5\n",
        '1 0.5 "Cut it"\n2 1.5 Sew\n3 2.5 "Press, fold"\n',
        "Op 1,0.5\nOp 2,1.5\nOp 3,2.5\n",
        "1, 0.5\n2, 1.5\n3, 2.5\n",
        "Op 1\t0.5\nOp 2\t1.5\nOp 3\t2.5\n",
    ],
)
def test_spaces_are_told_from_other_separators(text, load):
    problem = load(text, ".txt", columns={"time": "B"}, in_order=True)
    assert list(times(problem).values()) == [0.5, 1.5, 2.5]


@pytest.mark.parametrize("separator", ["\t", ", ", "; ", " | "])
@pytest.mark.parametrize(
    "text",
    [
        "No,Description,Time,Setup time\n1,Sew hem,0.5,28\n2,Turn cuff,1.5,47\n",
        "No,Description,Time,Cumulative time\n1,Sew hem,0.5,0.5\n2,Turn cuff,1.5,2\n",
        "No,Task name,Time\n1,Sew hem,0.5\n2,Turn cuff,1.5\n",
    ],
)
def test_headings_and_cells_of_two_words_are_not_cut_at_their_spaces(text, separator, load):
    problem = load(text.replace(",", separator), ".txt", in_order=True)
    assert times(problem) == {"1": 0.5, "2": 1.5}
    assert [task.description for task in problem.tasks] == ["Sew hem", "Turn cuff"]


def test_a_cell_of_two_lines_does_not_speak_for_spaces(load):
    text = 'No\tTask name\tTime\n1\t"Sew\nthe hem"\t0.5\n2\tTurn cuff\t1.5\n'
    assert times(load(text, ".txt", in_order=True)) == {"1": 0.5, "2": 1.5}


def test_a_table_lined_up_with_both_tabs_and_spaces(load):
    problem = load("No\tTask\tTime  Predecessors\n1\tHem\t0.5   -\n2\tCuff\t1.5   1\n", ".txt")
    assert (times(problem), needs(problem)) == ({"1": 0.5, "2": 1.5}, {"2": "1"})


def test_a_blank_among_spaced_cells_moves_no_other_into_its_place(load):
    with pytest.raises(taktline.InputError):
        load("1   12 0.4\n2 1 9 1.5\n3 2 15 2.2\n", ".txt", columns={"time": "C"}, in_order=True)


@pytest.mark.parametrize("text", ["1 2\n2 3\n", "1 -> 2\n2 -> 3\n", "Op 1 Op 2\nOp 2 Op 3\n"])
def test_arcs_with_spaces(text, load, tmp_path):
    arcs = write_table(tmp_path / "arcs.txt", text)
    assert needs(load(TASKS, precedence=arcs)) == {"2": "1", "3": "2"}


def test_a_graph_gives_the_arcs():
    path, columns = FAULTS / "graph-times.txt", {"time": "B"}
    problem = taktline.load(path, columns=columns, precedence=FAULTS / "graph.dot")
    assert list(times(problem).values()) == [12.5, 9.25, 15, 8, 11]
    assert needs(problem) == {"2": "1", "3": "1", "4": "2, 3", "5": "4"}


@pytest.mark.parametrize(
    "text",
    [
        "digraph{1->2->4;1->3->4}",
        "strict DiGraph g { 1 -> {2 3} -> 4 }",
        '// 4 -> 1\ndigraph "a b" {\n rankdir=LR; label="Shirt"; node [shape=box]\n /* 3 -> 2 */\n'
        ' 1 [label="1\\n3 -> 2"]; "1":e -> 2, 3 [color=red]\n'
        " subgraph cluster_a { 2 -> 4; 3 -> 4; 4 [label=<<b>Press</b>>] } }",
    ],
)
def test_the_ways_to_write_a_graph(text, load, graph):
    assert needs(load(TASKS, precedence=graph(text))) == {"2": "1", "3": "1", "4": "2, 3"}


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("graph { 1 -- 2 }", "syntax"),
        ("digraph { 1 -> 2", "syntax"),
        ("digraph { 1 -> 2 [dir=back] }", "unsupported"),
        ("digraph { edge [style=invis]; 1 -> 2 }", "unsupported"),
        ('digraph { 1 -> 2 [label="or"] }', "unsupported"),
        ('digraph { 1 [label="2"]; 1 -> 3 }', "ambiguous"),
        ("digraph { 0 -> 1 }", "unknown-task"),
        ("digraph { 1 -> 2; 5 }", "unknown-task"),
    ],
)
def test_a_graph_that_may_mean_something_else_is_refused(text, code, fault, graph):
    finding = fault(TASKS, precedence=graph(text))
    assert (finding.code, finding.locations[0].text) == (code, text)


def test_the_graph_that_convert_writes_is_read_back(load, tmp_path):
    table = 'Task,Time\n"a ""b""",5\nc\\n,4\nR&D,3\nnode,2\n'
    table = table.replace("Task", "ID")
    rules = ['"a ""b""" -> "c\\n", "R&D"', '"c\\n", "R&D" -> node', 'name "A & B"', "cycle 9"]
    original = load(table, any_order=True, rules=rules)
    taktline.convert(original, tmp_path / "line.dot")
    problem = load(table, precedence=tmp_path / "line.dot")
    assert needs(problem) == needs(original)
    assert "settings in its label are not read" in notes(problem)


@pytest.mark.parametrize(
    "rule", ["1 or 2 -> 3", "not 1 -> 2", "choose 1 xor 2", "apart 1, 2", "if 1 then 2 takes 1"]
)
def test_a_converted_graph_with_more_than_arcs_is_refused(rule, load, tmp_path):
    taktline.convert(load(TASKS, any_order=True, rules=rule), tmp_path / "line.dot")
    with pytest.raises(taktline.InputError, match="more than plain precedence"):
        load(TASKS, precedence=tmp_path / "line.dot")


def test_a_graph_alone_is_no_line(fault):
    assert "--precedence" in fault("digraph { 1 -> 2 }", ".dot").hint


@pytest.mark.parametrize(
    "text",
    [
        (FAULTS / "unknown-format.dat").read_text(),
        '{\n "tasks": [\n  {"id": 1, "t": 5},\n  {"id": 2, "t": 4}\n ]\n}\n',
        '<?xml version="1.0"?>\n<line>\n<step id="1" t="5"/>\n</line>\n',
        "n = 3;\nd = [5, 4, 3];\narcs = {<1,2>, <2,3>};\n",
        "Dear all\nthe line runs well\nsee you on Monday\n",
        "?\n" * 5000,
    ],
)
def test_an_unknown_format_gets_one_message(text, fault):
    finding = fault(text, ".dat")
    assert "is not known" in finding.message
    assert all(name in finding.hint for name in (".rules", ".csv", ".xlsx", ".alb", ".IN2"))


@pytest.mark.parametrize("text", ["cycle 9\nstations 4\n", "apart 1, 2\napart 2, 3\n", "# later\n"])
def test_an_included_text_file_may_hold_rules_alone(text, load, tmp_path):
    write_table(tmp_path / "more.txt", text)
    assert len(load('task 1 5\ntask 2 4\ntask 3 1\ninclude "more.txt"', ".rules").tasks) == 3
