"""Today's line is read in every form, and is never misread in silence."""

import json
from pathlib import Path

import pytest

import taktline
from tests.support import case, run
from tests.table_files import write_table

LINE = 'unit s\ntask A 20 "Hem"\ntask B 20 "Cuff"\ntask C 30\ntask D 10\nA -> B -> C -> D\n'
ROWS = [["Task", "Station"], ["A", 1], ["B", 1], ["C", 2], ["D", 2]]
STATIONS = [(1, ("A", "B"), 1), (2, ("C", "D"), 1)]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.rules").write_text(LINE)


def written(content, name=None):
    return write_table(
        Path(name or f"today.{'csv' if isinstance(content, str) else 'xlsx'}"), content
    )


def today_of(today, file="line.rules", **options):
    problem = taktline.load(file, today=today, **options)
    return taktline.verify(problem, [[task.name for task in problem.tasks]]).today


def stations(today):
    return [(station.number, station.tasks, station.operators) for station in today.stations]


def refusal_of(today):
    with pytest.raises(taktline.InputError) as caught:
        today_of(today)
    return caught.value.findings[0]


@pytest.mark.parametrize(
    "content",
    [
        ROWS,
        "Station;Tasks\nStation 1;B, A\nStation 2;C D\n",
        "Operation,Station\nHem,1\nCuff,1\nC,2\nD,2\n",
        'Operator,Operations\nP01,"A, B"\nP02,C+D\n',
        '{"stations": [{"tasks": ["A", "B"]}, {"tasks": ["C", "D"]}]}',
        {"Proposed": [["Task", "Station"], ["A", 1]], "Today": ROWS},
    ],
)
def test_every_form_gives_the_same_line(content):
    today = today_of(written(content))
    assert (stations(today), today.cycle, today.output_per_hour) == (STATIONS, 40, 90)
    assert today.broken == today.new_tasks == today.dropped_tasks == ()


def test_a_line_in_memory():
    result = taktline.solve("line.rules", stations=2)
    for given in (result, result.to_dict(), [["A", "B"], ["C", "D"]]):
        assert stations(today_of(given)) == STATIONS
    allocated = taktline.allocate("line.rules", operators=2)
    assert today_of(allocated).operators == 2


def test_a_sheet_is_named_after_the_file():
    written({"Mon": [["Task", "Station"], ["A", 1]], "Tue": ROWS})
    assert '--today "today.xlsx!Mon"' in refusal_of("today.xlsx").hint
    assert stations(today_of("today.xlsx!Tue")) == STATIONS
    assert (
        "never written over"
        in run("solve", "line.rules", "--today", "today.xlsx!Tue", "-o", "today.xlsx").output
    )


def test_the_task_tables_own_column_of_stations():
    rows = [
        ["Sl. No", "Operation Description", "SMV", "Station"],
        [None, "FRONT"],
        [1, "Topstitch", 0.5, 1],
        [2, "Topstitch", 0.25, 1],
        [3, "Hem", 0.5, "new"],
        [4, "Topstitch", 0.4, 2],
        [None, "Total", 1.65],
    ]
    file = written({"Bulletin": rows, "Old": ROWS})
    today = today_of(file, file, in_order=True)
    assert (stations(today), today.new_tasks) == ([(1, ("1", "2"), 1), (2, ("4",), 1)], ("3",))


def test_dropped_and_new_tasks_are_no_moves():
    file = written("Station,Tasks\n1,A X\n2,Y\n3,C D\n")
    result = taktline.solve("line.rules", today=file, cycle=40)
    assert (result.moves, result.today.operators, result.operators) == (0, 3, 2)
    assert (result.today.dropped_tasks, result.today.new_tasks) == (("X", "Y"), ("B",))
    assert [(f.code, f.severity) for f in result.findings] == [("dropped-task", "warning")]
    assert result.today.broken == ()


def test_a_slip_in_a_name_is_pointed_out():
    Path("line.rules").write_text("task collar 1\ntask cuff 1\n")
    problem = taktline.load("line.rules", today=written("Task,Station\ncolar,1\ncuff,2\n"))
    (finding,) = problem.findings
    assert ("`collar`" in finding.hint, finding.locations[0].cell) == (True, "A2")


def test_broken_rules_are_named():
    today = today_of(written("Station,Tasks\n1,A C\n2,B D\n"), cycle=45, rules="x: apart B, D")
    assert sorted(source.text for source in today.broken) == [
        "A -> B -> C -> D",
        "cycle 45",
        "x: apart B, D",
    ]


def test_gaps_in_the_numbers_are_no_stations():
    result = taktline.solve(
        "line.rules", today=written("Station,Tasks\n10,A B\n20,C\n30,D\n"), cycle=40
    )
    assert (result.today.operators, result.today.bottleneck, result.operators) == (3, 10, 2)
    assert [move.from_station for move in result.moved] in ([20], [30])


def test_a_rule_on_places_keeps_an_empty_station():
    today = today_of(written("Station,Tasks\n1,A B\n3,C D\n"), rules="C at 3")
    assert (today.operators, today.broken) == (3, ())


def test_crews_are_those_that_verify_takes():
    file, rules = written("Station,Tasks\n1,A B C\n2,D\n"), "cycle 35\noperators per station 3"
    verified = taktline.verify("line.rules", file, rules=rules)
    assert stations(today_of(file, rules=rules)) == stations(verified)
    assert verified.operators == 3


def test_operators_with_the_same_work_are_one_station():
    today = today_of(case("polo-today.csv"), case("polo-bulletin.xlsx"), in_order=True)
    assert (today.operators, len(today.stations), today.shared_tasks) == (24, 23, ())
    assert (18, ("24",), 2) in stations(today)
    assert today.cycle == 0.75


def test_another_repeat_counts_at_its_first_station():
    today = today_of(written("Station,Tasks\n1,A B\n2,B C D\n"))
    assert (stations(today), today.shared_tasks) == (STATIONS, ("B",))


@pytest.mark.parametrize(
    ("content", "code", "cell"),
    [
        ("Task,Station\nA,1\nB,\nC,2\nD,\n", "ambiguous", "B3"),
        ("Station,Tasks\n1,A-C\n2,D\n", "ambiguous", "B2"),
        ("Task,Station\nX,1\nY,2\n", "unknown-task", "A2"),
        ("Task,Station\nA,1\nB,#REF!\nC,1\n", "bad-value", "B3"),
    ],
)
def test_what_is_unclear_is_refused_with_its_cell(content, code, cell):
    finding = refusal_of(written(content))
    assert (finding.code, finding.locations[0].cell) == (code, cell)


def test_a_missing_file_is_pointed_at_where_it_is_named():
    with pytest.raises(taktline.InputError, match=r"<text>:7:7: .*no file lost\.csv"):
        taktline.parse(f'{LINE}today "lost.csv"')


@pytest.mark.parametrize("name", ["out.rules", "out.csv", "out.xlsx"])
@pytest.mark.parametrize("today", ["today.xlsx", "today.xlsx!Sheet1"])
def test_a_converted_file_finds_the_same_line(name, today):
    written(ROWS)
    Path("far").mkdir()
    taktline.convert(taktline.load("line.rules", today=today, rules="moves 1"), f"far/{name}")
    result = taktline.solve(f"far/{name}")
    assert (stations(result.today), result.operators) == (STATIONS, 2)


def test_a_format_that_cannot_name_the_line_is_refused():
    for today, name in ((written(ROWS), "out.alb"), ([["A", "B"]], "out.rules")):
        with pytest.raises(taktline.InputError) as caught:
            taktline.convert(taktline.load("line.rules", today=today, cycle=40), name)
        assert caught.value.findings[0].code == "unsupported"


@pytest.mark.parametrize(
    "command",
    [
        "solve line.rules",
        "solve lost.rules gone.rules",
        "check line.rules",
        "convert line.rules",
        "compare line.rules",
        "verify line.rules other.json",
        "sweep line.rules --moves 0..1",
    ],
)
def test_no_command_writes_over_it(command):
    before = written(ROWS).read_bytes()
    Path("other.json").write_text(json.dumps([["A", "B", "C", "D"]]))
    ran = run(*command.split(), "--today", "today.xlsx", "-o", "./today.xlsx")
    assert (ran.exit_code, "never written over" in ran.output) == (2, True)
    assert Path("today.xlsx").read_bytes() == before
