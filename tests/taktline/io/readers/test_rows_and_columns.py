"""Which rows are tasks, and which column holds what."""

from fractions import Fraction

import pytest

import taktline
from tests.table_files import Page, needs, notes, times

HEADER = "No,Operation,Time,Predecessors\n"


def test_a_title_and_parameter_block_is_passed_over(load):
    block = (
        "Operation bulletin\nName,Jeans,SAM,12.5\nCycle time,60\nUnit,seconds\n" + "Buyer,X\n" * 6
    )
    problem = load(block + HEADER + "1,Hem,5,\n2,Cuff,4,1\n")
    assert (times(problem), problem.unit, problem.cycle_limit) == ({"1": 5, "2": 4}, "s", None)
    assert "header in row 11, times in s" in notes(problem)
    assert "rows 1-10 (above the header)" in notes(problem)
    assert "`Cycle time` in A3 is 60" in notes(problem)


@pytest.mark.parametrize(
    "subtotal", [",Subtotal,{},", "Sub-total front,,{},", ",,{},", ",Ara toplam,{},", ",Front,{},"]
)
def test_headings_subtotals_and_footnotes_are_no_tasks(load, subtotal):
    problem = load(
        f"{HEADER}Front,,,\n1,Hem,5,\n2,Cuff,4,1\n{subtotal.format(9)}\n\n{HEADER},Back,,\n"
        f"10,Hem,3,20\n20,Total check,2,\n{subtotal.format(5)}\n,TOTAL SAM,14,\n"
        ",Cycle time,7,\nPrepared by the work study office\n"
    )
    assert times(problem) == {"1": 5, "2": 4, "10": 3, "20": 2}
    assert (needs(problem), problem.findings) == ({"2": "1", "10": "20"}, ())
    assert "rows 5 and 11-12 (total)" in notes(problem)


def test_labels_in_a_first_column_of_predecessors(load):
    problem = load("Pred,Task,Time\nFront part,,\n-,1,5\n1,2,4\nTotal,3,9\nChecked on Monday,,\n")
    assert (times(problem), problem.findings) == ({"1": 5, "2": 4}, ())


def test_totals_in_a_table_with_no_ids(load):
    rows = "Sew hem,1\nSew cuff,2\nTotal front,3\nSew hem,4\nPack up,3\nTotal back,7\nTotal,10\n"
    assert times(load("Operation,SAM\n" + rows, in_order=True)) == {"1": 1, "2": 2, "3": 4, "4": 3}


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("Operation,SAM\nSew hem,1\nSew cuff,2\nTotal inspection,5\n", "A4"),
        ("Operation,SAM,Machine\nFront part,3,\nSew hem,1,A\nSew cuff,2,A\n", "A2"),
        (HEADER + "1,Hem,5,\n2,Cuff,4,\n3,Total,7,\n", "A4"),
        ("Task,Time\n1,5\n2,4\n3,4\nPieces in a bundle,12\n", "A5"),
        ("Operation,SAM\nSew hem,1\nSew cuff,2\nTotal,3\nOperators needed,12\n", "A5"),
    ],
)
def test_a_row_that_may_be_a_task_or_a_sum_is_asked_about(fault, text, cell):
    finding = fault(text, in_order=True)
    assert (finding.code, finding.locations[0].cell) == ("ambiguous", cell)


def test_a_total_that_disagrees_gets_a_warning(load):
    problem = load(HEADER + "1,Hem,5,\n2,Cuff,4,1\nTotal,,12,\n")
    (warning,) = problem.findings
    assert (times(problem), warning.code) == ({"1": 5, "2": 4}, "wrong-total")
    assert "which is 9" in warning.message


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (",,7,", "C4", "a time but no task"),
        (",Pack,7,2", "C4", "a time but no task"),
        ("3,Pack,,2", "C4", "Task 3 has no time"),
        ("3,Pack,,", "C4", "Task 3 has no time"),
        ("3,Pack,tbd,", "C4", "not a time"),
        (",,,1", "D4", "predecessors but no task"),
        ("2,Pack,1,", "A4", "declared twice"),
        (",,Time (min),", "C4", "unit of the times changes"),
        ("Time,Task,Predecessors,", "A4", "second table"),
    ],
)
def test_a_faulty_row_is_never_dropped(fault, row, cell, words):
    finding = fault(f"{HEADER}1,Hem,5,\n2,Cuff,4,1\n{row}\n4,Press,1,1\n")
    assert (finding.locations[0].cell, words in finding.message) == (cell, True)


def test_one_run_reports_every_faulty_cell(load):
    with pytest.raises(taktline.InputError) as caught:
        load(HEADER + '1,Hem,x,\n2,Cuff,4,9\n3,Pack,-1,"1, 2 or 3"\n')
    assert [f.locations[0].cell for f in caught.value.findings] == ["C2", "D3", "C4", "D4"]


def test_a_row_of_words_with_no_time_gets_a_warning(load):
    problem = load("Operation,SAM\nSew hem,1\nSew cuff,\nPack up,2\n", in_order=True)
    assert [(f.code, f.locations[0].cell) for f in problem.findings] == [("row-passed-over", "A3")]


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("TASK ID, time ,IMMEDIATE  PREDECESSORS", None),
        ("taskId,durationSec,dependsOn", "s"),
        ("task_no,time_in_min,predecessor_ids", "min"),
        ("TASKID,DURATIONSEC,PREDECESSOR(S)", "s"),
        ("#,Unit Time (cmin.),Preceded by", "cmin"),
        ("Op. No.,SAM,Pred.", "min"),
        ("S.No,S.M.V,Predecessor", "min"),
        ("Element,Time [TMU],After", "tmu"),
        ("Task,Minutes,Predecessors", "min"),
        ("Görev,İŞLEM SÜRESİ (sn),ÖNCÜL", "s"),
        ("N°,Durée (mn),Antériorités", "min"),
        ("Vorgang,Dauer in Sekunden,Vorgänger", "s"),
        ("Tarea,Tiempo (seg),Predecesoras", "s"),
        ("Operação,Tempo (minutos),Precedência", "min"),
        ("工序号,工时（秒）,紧前工序", "s"),
        ("공정번호,작업시간(분),선행공정", "min"),
    ],
)
def test_headings(load, header, unit):
    problem = load(f"{header}\n1,5,\n2,4,1\n")
    assert (times(problem), needs(problem), problem.unit) == ({"1": 5, "2": 4}, {"2": "1"}, unit)


def test_a_header_of_two_rows(load):
    rows = [
        ["No", "Time", "Flexibility", None, None],
        [None, "(s)", None, "start", "end"],
        [1, 5, "no"],
        [2, 4, "yes", 1, 3],
        [3, 3, "no"],
    ]
    problem = load({"Line": Page(rows, merged=[(1, 1, 2, 1), (1, 3, 1, 5)])})
    assert (needs(problem), problem.unit) == ({"2": "1", "3": "2, 1"}, "s")


@pytest.mark.parametrize("rival", ["TA", "Revised time", "New (min)", "Cycle time"])
def test_two_columns_that_could_be_the_time(load, fault, rival):
    text = f"No,SAM,{rival},Pred\n1,9,5,\n2,9,4,1\n"
    finding = fault(text)
    assert (finding.code, "--column time=SAM" in finding.hint) == ("ambiguous", True)
    assert times(load(text, columns={"time": rival})) == {"1": 5, "2": 4}
    assert times(load(text, columns={"time": "B"})) == {"1": 9, "2": 9}


def test_columns_worked_out_from_the_time_are_no_rivals(load):
    header = "No,Time,Cumulative time,Idle time,Target/hr,No of predecessors,Pred"
    text = f"{header}\n1,5,5,1,12,0,\n2,4,9,2,15,1,1\n"
    assert (times(load(text)), needs(load(text))) == ({"1": 5, "2": 4}, {"2": "1"})


def test_an_old_list_of_predecessors_is_not_added_to_the_new(load, fault):
    text = "No,Time,Predecessors,Predecessors (old)\n1,5,,\n2,4,,1\n3,3,2,\n"
    assert "--column predecessors=C,D" in fault(text).hint
    assert needs(load(text, columns={"predecessors": "Predecessors"})) == {"3": "2"}
    assert needs(load(text, columns={"predecessors": "C,D"})) == {"2": "1", "3": "2"}


@pytest.mark.parametrize("heading", ["Time (ms)", "Time (min/100 pcs)", "Time per dozen"])
def test_a_unit_that_the_language_lacks_is_refused(fault, heading):
    assert "unit" in fault(f"No,{heading},Pred\n1,5,\n2,4,1\n").message


def test_unknown_headings_are_named_with_the_option(load, fault):
    text = "Plan\nWhat,Howlong,Wait\nA,5,\nB,4,A\n"
    assert "`Howlong`" in fault(text).hint
    assert (
        "--column predecessors=Wait"
        in fault(text, columns={"task": "what", "time": "howlong"}).hint
    )
    problem = load(text, columns={"task": "What", "time": "Howlong", "predecessors": "Wait"})
    assert (times(problem), needs(problem)) == ({"A": 5, "B": 4}, {"B": "A"})
    assert "Did you mean `time`" in fault(text, columns={"tmie": "Howlong"}).hint
    assert "no column `Duration`" in fault(text, columns={"time": "Duration"}).message


def test_a_table_with_no_header_is_read_by_letters(load):
    problem = load("A,5,\nB,4,A\n", columns={"task": "A", "time": "B", "predecessors": "C"})
    assert (times(problem), needs(problem)) == ({"A": 5, "B": 4}, {"B": "A"})


@pytest.mark.parametrize(
    ("text", "names", "description"),
    [
        ("Operation,Time,Pred\n10,5,\n20,4,10\n", ["10", "20"], ""),
        ("No,Operation,Time,Pred\n10,Sew hem,5,\n20,Sew hem,4,10\n", ["10", "20"], "Sew hem"),
        ("No,Operation,Time,Pred\n1,A,5,\n2,B,4,A\n", ["A", "B"], ""),
        ("Sl No,Op No,Time,Pred\n1,10,5,\n2,20,4,10\n", ["10", "20"], ""),
        ("Operation,Time,Pred\nSew hem,5,\nSew hem,4,1\n", ["1", "2"], "Sew hem"),
        ("Operation,Time,Pred\nSew hem,5,\nPack,4,sew  HEM\n", ["Sew hem", "Pack"], ""),
        ("Time,Pred\n5,\n4,1\n", ["1", "2"], ""),
        ("Task,Time,Pred\n5.0,5,\n6.0,4,5\n", ["5", "6"], ""),
        ("Task,Time,Pred\n010,5,\n020,4,10.0\n", ["010", "020"], ""),
        ("Task,Time,Pred\nTask 1,5,\nTask 2,4,Task 1\n", ["Task 1", "Task 2"], ""),
    ],
)
def test_the_id_is_the_column_that_the_predecessors_name(load, text, names, description):
    problem = load(text)
    assert (list(times(problem)), needs(problem)) == (names, {names[1]: names[0]})
    assert problem.tasks[1].description == description


def test_numbers_beside_text_as_ids(load):
    problem = load(
        [["Task", "Time", "Pred"], [1, 5], ["2", 4, 1.0], ["2a", 3, "1, 2"], [3.0, 1, "2A"]]
    )
    assert needs(problem) == {"2": "1", "2a": "1, 2", "3": "2a"}


def test_two_numberings_that_the_predecessors_fit(fault):
    finding = fault("Seq,Op No,Time,Pred\n1,2,5,\n2,1,4,\n3,3,3,1\n")
    assert (finding.code, "--column task=Seq" in finding.hint) == ("ambiguous", True)


def test_positions_counted_from_zero_are_not_taken_for_none(fault):
    assert (
        "`0` may mean"
        in fault("Name,Time,Pred\nSew hem,5,[]\nSew cuff,4,[0]\nPack up,3,[1]\n").message
    )


def test_machine_sd_line_and_numeric_attributes(load):
    text = (
        "No;Time (min);Std Dev (s);Line;M/C;Strain (kg);Floor space;Remark;Pred\n"
        "1;0,5;3;A;Overlock;2,5;1;new;\n2;1;;B;-;4;;;1\n"
    )
    rules = ["parallel lines A, B", "strain per station 6", "confidence 90%", "cycle 5"]
    problem = load(text, rules=rules)
    first, second = problem.tasks
    assert (first.sd * problem.tick, first.line, first.machine) == (
        Fraction(1, 20),
        "A",
        "Overlock",
    )
    assert (second.sd, second.line, second.machine) == (0, "B", None)
    assert dict(first.attributes) == {"Strain": Fraction(5, 2), "Floor_space": 1}
    assert (first.labels, second.labels) == ((("Remark", "new"),), ())
    assert len(taktline.solve(problem, method="cp").stations) == 2


def test_a_bad_attribute_is_an_error_only_once_a_rule_limits_it(load, fault):
    text = "No,Time,Strain,Pred\n1,5,3,\n2,4,high,1\n"
    assert load(text).findings == ()
    assert fault(text, rules="strain per station 5").locations[0].cell == "C3"


def test_a_deviation_in_per_cent_is_not_taken_for_a_time(fault):
    assert "sd=none" in fault("No,Time,SD (%),Pred\n1,5,10,\n2,4,10,1\n").hint
