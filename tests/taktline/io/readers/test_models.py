"""Tables with a column or a row for each model of a mix."""

import re

import pytest

import taktline
from taktline.cli.hints import reading_of, suggested_options
from tests.table_files import WORKBOOKS, Page

MIX = "sedan 60%, wagon 40%"
TIMES = {"1": (40, 55), "2": (12, 12), "3": (0, 25)}
WIDE = "Task,sedan,wagon,Predecessors\n1,40,55,\n2,12,12,1\n3,-,25,2\n"
LONG = "Task,Model,Time,Pred\n1,sedan,40,\n1,wagon,55,\n2,sedan,12,1\n2,wagon,12,1\n3,wagon,25,2\n"


def model_times(problem):
    return {task.name: tuple(t * problem.tick for t in task.model_times) for task in problem.tasks}


def is_a_chain(problem):
    broken = ([["2"], ["1"], ["3"]], [["1"], ["3"], ["2"]])
    verdicts = [
        taktline.verify(problem, line, cycle=99).valid for line in ([["1", "2", "3"]], *broken)
    ]
    return verdicts == [True, False, False]


def headed(headings):
    return WIDE.replace("sedan,wagon", headings)


TABLES = [
    WIDE,
    headed("Time sedan,Time wagon"),
    headed("SEDAN time (s),Wagon time (s)"),
    headed("Time (sedan),Time (wagon)"),
    headed("Time (sedan; min),Time (wagon; min)"),
    headed("t_sedan,t_wagon"),
    headed("Model Sedan (60%),Model Wagon (40%)"),
    WIDE.replace("Task,sedan,wagon,Predecessors", "Task,Time (s),,Predecessors\n,sedan,wagon,"),
    WIDE.replace("\n1,", "\nDemand (pcs),300,200,\nShare,60%,40%,\n1,"),
    "wagon,sedan,Task,Pred\n55,40,1,\n12,12,2,1\n25,0,3,2\n40%,60%,Mix,\n",
    f"Body shop\n\n{WIDE}Total,52,92,\n",
    "Task,Time,wagon,Pred\n1,40,55,\n2,12,,1\n3,0,25,2\n",
    "Task,Time,sedan,wagon,Pred\n1,,40,55,\n2,12,,,1\n3,25,-,,2\n",
    "Task,sedan,wagon,Time van,Average time,Pred\n1,40,55,1,46,\n2,12,12,1,12,1\n3,0,25,1,10,2\n",
    "Task,1,2,3\nsedan,40,12,-\nwagon,55,12,25\nPredecessors,,1,2\n",
    "Task,1,2,3\nTime sedan,40,12,0\nTime wagon,55,12,25\nPredecessors,,1,2\n",
    LONG,
    "Task,Variant,Time,Pred\n1,Sedan,40,\n,Wagon,55,\n2,all,12,1\n3,sedan,-,\n,wagon,25,2\n",
    'Task,Model,Time,Pred\n1,sedan,40,\n1,wagon,55,\n2,"sedan, wagon",12,1\n3,wagon,25,2\n',
    "Model,Task,Time,Pred\nsedan,1,40,\nsedan,2,12,1\nsedan,Total,52,\n"
    "Model,Task,Time,Pred\nwagon,1,55,\nwagon,2,12,\nwagon,3,25,2\nwagon,Total,92,\n,Total,144,\n",
]


@pytest.mark.parametrize("table", TABLES)
def test_each_shape_gives_the_same_line(load, table):
    problem = load(table, models=MIX)
    assert model_times(problem) == TIMES
    assert [task.time * problem.tick for task in problem.tasks] == [46, 12, 10]
    assert is_a_chain(problem)
    assert not problem.findings


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_merged_cells(load, suffix):
    wide = [["Task", "Time", None], [None, "sedan", "wagon"], [1, 40, 55], [2, 12], [3, 0, 25]]
    long = [["Task", "Model", "Time"], [1, "sedan", 40], [None, "wagon", 55], [2, "sedan", 12]]
    long += [[None, "wagon"], [3, "wagon", 25]]
    for page in (
        Page(wide, merged=[(1, 1, 2, 1), (1, 2, 1, 3), (4, 2, 4, 3)]),
        Page(long, merged=[(2, 1, 3, 1), (4, 1, 5, 1), (4, 3, 5, 3)]),
    ):
        assert model_times(load({"Line": page}, suffix, models=MIX, in_order=True)) == TIMES


@pytest.mark.parametrize(
    ("headings", "mix"),
    [
        ("A,B", "A 3, B 2"),
        ("B,A", {"B": 3, "A": 2}),
        ("Model A,Model B", "a=3, b=2"),
        ("A,B", {"Model A": "60%", "Model B": "40%"}),
        ("T1,T2", "1 3, 2 2"),
        ("Time S (s),Time M (s)", "S 3, M 2"),
        ("Time X,Time X+", {"X": 0.6, "X+": 0.4}),
        ("Time GT,Time GT long", {"GT": 3, "GT long": 2}),
    ],
)
def test_names_in_headings(load, headings, mix):
    problem = load(headed(headings), models=mix)
    assert model_times(problem) == TIMES
    assert problem.tasks[0].time * problem.tick == 46


@pytest.mark.parametrize("headings", ["sedan (s),wagon (min)", "Time sedan（s）,Time wagon [min]"])
def test_each_column_and_cell_keeps_its_unit(load, headings):
    table = f"Task,{headings}\n1,1 min,2\n2,30,45 s\n3,1:30,0.5\n"
    problem = load(table, models=MIX, any_order=True)
    assert (problem.unit, model_times(problem)) == (
        "s",
        {"1": (60, 120), "2": (30, 45), "3": (90, 30)},
    )


@pytest.mark.parametrize(
    ("yes", "no"), [("x", ""), ("1", "0"), ("1.0", "0.0"), ("Yes", "No"), ("✓", "-")]
)
def test_marks_say_which_models_need_a_task(load, yes, no):
    table = f"Task,Time,sedan,wagon\n1,40,{yes},{no}\n2,12,{yes},{yes}\nTotal,52,52,12\n"
    assert model_times(load(table, models=MIX, in_order=True)) == {"1": (40, 0), "2": (12, 12)}


def test_a_further_column_of_numbers_is_no_cause_for_a_warning(load):
    assert not load("Task,sedan,wagon,Cost\n1,4,5,70\n", models=MIX).findings


def test_the_mix_may_stand_anywhere(load, tmp_path):
    assert model_times(load(LONG, rules=f"models {MIX}")) == TIMES
    (tmp_path / "mix.rules").write_text(f"models {MIX}")
    for text in (f'include "line.csv"\nmodels {MIX}', 'include "line.csv"\ninclude "mix.rules"'):
        assert model_times(taktline.parse(text, file=str(tmp_path / "line.rules"))) == TIMES
    own = WIDE.replace("ssors\n1,40,55,", f'ssors,Taktline settings\n1,40,55,,"models {MIX}"')
    assert model_times(load(own)) == TIMES
    records = {"task": [1, 2, 3], "sedan": [40, 12, 0], "wagon": [55, 12, 25]}
    assert model_times(taktline.from_table(records, models=MIX, in_order=True)) == TIMES


def test_a_loaded_table_takes_a_later_mix(load):
    plain = load("Task,Time,Model wagon,Pred\n1,40,55,\n2,12,-,1\n", cycle=99)
    assert not plain.models
    assert taktline.verify(plain, [["1", "2"]]).stations[0].load == 52
    assert taktline.verify(plain, [["1", "2"]], models="sedan 1, wagon 1").stations[0].load == 53.5


@pytest.mark.parametrize(
    "table",
    [
        WIDE,
        LONG,
        headed("Time sedan,Time wagon"),
        headed("Sedan time (s),Wagon time (s)"),
        headed("Model A,Model B"),
        headed("T1,T2").replace("T1,T2", "Time 1,Time 2"),
        "Task,1,2,3\nsedan,40,12,0\nwagon,55,12,25\nPredecessors,,1,2\n",
    ],
)
def test_the_error_of_a_table_with_no_mix_offers_one(load, fault, table):
    (offer,) = (option for option in suggested_options(fault(table).hint) if "--models" in option)
    assert model_times(load(table, **reading_of([offer]).arguments())) == TIMES


@pytest.mark.parametrize(
    ("headings", "cells", "is_offered"),
    [
        ("wagon,van", ("55,40", "12,15", "9,0"), True),
        ("Model A,Model B", ("1,2", "3,5", "2,9"), True),
        ("Strain,Cost", ("1,200", "3,500", "2,900"), False),
        ("Model,Cost", ("sedan,1", "wagon,5", "sedan,2"), True),
        ("Model,Cost", ("X1,1", "X1,5", "X1,2"), False),
    ],
)
def test_a_column_does_nothing_until_a_mix_uses_it(load, headings, cells, is_offered):
    rows = map(",".join, zip(("1,40", "2,12", "3,10"), cells, strict=True))
    problem = load("\n".join([f"Task,Time,{headings}", *rows]), in_order=True)
    assert [task.time * problem.tick for task in problem.tasks] == [40, 12, 10]
    assert any("--models" in note for note in problem.input_notes) == is_offered
    assert not problem.findings


@pytest.mark.parametrize(
    ("table", "cell", "words"),
    [
        (headed("sedan,wagn"), "C1", "Did you mean `wagn`?"),
        (headed("Time,wagn"), "C1", "Did you mean `wagn`?"),
        (headed("Time sedan,Time truck"), "C1", "No column has the times of the model `wagon`"),
        (headed("Time,wagon body shop"), "C1", "No column has the times of the model `wagon`"),
        ("No,Name,Model,Time,Pred\n1,Hem,sedan,4,-\n,Cuff,wagon,5,-\n", "D3", "a time but no task"),
        (headed("A,B"), "B1", "There are numbers in `A` (B) and `B` (C)"),
        (headed("sedan,Time sedan"), "B1", "could be the times of `sedan`"),
        (WIDE.replace("12,12", "12,"), "C3", "Task 2 has no time for the model wagon"),
        (WIDE.replace("12,12", ",12"), "B3", "Task 2 has no time for the model sedan"),
        (WIDE.replace("12,12", "12,soon"), "C3", "`soon` is not a time"),
        (WIDE.replace("12,12", "12,-3"), "C3", "cannot be negative"),
        (LONG.replace("2,wagon", "2,wagn"), "B5", "Did you mean `wagon`?"),
        (LONG.replace("2,wagon", "2,"), "B5", "names no model"),
        (LONG.replace("2,wagon", "2,sedan"), "B5", "a time for sedan already, in row 4"),
        (LONG.replace("2,wagon,12", "2,wagon,"), "C5", "no time for the model wagon"),
        (LONG.replace("2,sedan,12", "2,sedan,"), "C4", "Task 2 has no time"),
        (
            "Task,Model,Time,Pred\n1,sedan,4,\n2,sedan,5,1\n",
            "B1",
            "No row is for the model `wagon`",
        ),
        ("Task,Model,Time,Machine,Pred\n1,sedan,4,A,-\n1,wagon,5,B,-\n", "D2", "differs from D3"),
    ],
)
def test_a_fault_has_its_cell(fault, table, cell, words):
    finding = fault(table, models=MIX)
    assert (finding.locations[0].cell, words in str(finding)) == (cell, True), finding


def test_in_order_needs_one_order_for_all_models(fault):
    table = "Model,Task,Time\nsedan,1,4\nsedan,3,5\nwagon,1,4\nwagon,2,7\nwagon,3,6\n"
    assert fault(table, models=MIX, in_order=True).locations[0].cell == "A6"


@pytest.mark.parametrize(
    ("mix", "words"),
    [
        ("sedan 60%, wagon 30%", "add up to 90%"),
        ("sedan 1, wagon 1, Sedan 2", "named twice"),
        ("sedan, wagon", "expected a number"),
        ("", "names no model"),
    ],
)
def test_a_faulty_mix_is_not_blamed_on_the_table(fault, mix, words):
    assert re.search(f"--models.*{words}", str(fault(WIDE, models=mix)))


def test_a_damaged_side_is_an_error_on_a_two_sided_line(fault):
    table = "Task,Time,Side\n1,4,L\n2,5,#REF!\n"
    assert fault(table, layout="two-sided", any_order=True).locations[0].cell == "C3"


@pytest.mark.parametrize("row", ["Mix,60%,40%,", "Mix,300,200,", "Demand (pcs),0.6,0.4,"])
def test_a_row_of_quantities_is_offered_and_compared_with_the_mix(load, fault, row):
    table = f"{WIDE}{row}\n"
    (offer,) = (option for option in suggested_options(fault(table).hint) if "--models" in option)
    problem = load(table, **reading_of([offer]).arguments())
    assert (model_times(problem), problem.findings) == (TIMES, ())
    assert [float(model.share) for model in problem.models] == [0.6, 0.4]
    other = load(table, models="sedan 1, wagon 4")
    (warning,) = other.findings
    assert (warning.code, warning.locations[0].cell) == ("mix-differs", "A5")
    assert "sedan 60%, wagon 40%, but" in warning.message
    assert offer in suggested_options(warning.hint)
    assert not taktline.verify(other, [["1", "2", "3"]], cycle=99, models=MIX).findings


@pytest.mark.parametrize("rows", ["Weigh,4,5,\nMix,60,40,Weigh", "Mix,60,40,\nBake,4,5,"])
def test_a_task_may_be_called_mix(load, rows):
    problem = load(f"Task,sedan,wagon,Pred\n{rows}\n", models=MIX)
    assert model_times(problem)["Mix"] == (60, 40)


@pytest.mark.parametrize(
    ("table", "cell"),
    [
        (WIDE.replace("-,25", "n/a,25"), "B4"),
        (WIDE.replace("40,55", "40,none"), "C2"),
        (LONG.replace("wagon,25", "wagon,n/a"), "C6"),
    ],
)
def test_words_for_no_time_are_told_of_the_dash(load, table, cell):
    with pytest.raises(taktline.InputError) as caught:
        load(table, models=MIX)
    (finding,) = caught.value.findings
    assert (finding.locations[0].cell, "0 or a dash" in finding.hint) == (cell, True)


def test_the_notes_name_each_models_column_and_the_rows_that_are_missing(load):
    notes = " ".join(load(WIDE, models=MIX).input_notes)
    assert "; time `sedan` (B) for sedan and `wagon` (C) for wagon;" in notes
    assert "These have no row, and so take 0: 3 in sedan." in load(LONG, models=MIX).input_notes


def test_convert_leads_with_the_usual_time_or_with_none(load, tmp_path):
    taktline.convert(load(WIDE, models=MIX), [tmp_path / "a.rules", tmp_path / "a.csv"])
    lines = (" ".join(line.split()) for line in (tmp_path / "a.rules").read_text().splitlines())
    tasks = [line for line in lines if line.startswith("task")]
    assert tasks == ["task 1 40 wagon 55", "task 2 12", "task 3 25 sedan 0"]
    assert "Task,Time sedan,Time wagon,Pred" in (tmp_path / "a.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize("suffix", [".rules", ".csv", ".xlsx"])
@pytest.mark.parametrize(
    ("table", "mix"),
    [
        ("Task,A,B,C\n1,4,4,5\n2,3,3,3\n", "A 1, B 1, C 1"),
        ("Task,T1,T2\n1,0,0\n2,1,0\n3,1,1\n", "1 1, 2 1"),
        ("Task,S (s),M (min)\n1,1 min,2\n2,30,45 s\n3,0,0.5\n4,20,1\n", "S 1, M 2"),
    ],
)
def test_converted_models_keep_their_times(load, tmp_path, table, mix, suffix):
    problem = load(table, models=mix, in_order=True)
    taktline.convert(problem, path := tmp_path / f"out{suffix}")
    back = taktline.load(path)
    assert (model_times(back), back.findings) == (model_times(problem), ())
