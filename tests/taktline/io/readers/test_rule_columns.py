"""Columns of text as attributes, and placement rules from columns."""

import datetime
import re
import shlex

import pytest

import taktline
from rulelang.constraints import Placement
from tests.support import case

HEADER = ["Task", "Time", "Predecessors"]
ZONED = """\
Task,Time,Predecessors,Work zone,Remarks
prime,3,,Paint,same
coat,4,prime,-do-,"wear a mask, always"
wire,2,,Dry bay,
pack,1,"coat, wire",paint,
label,1,,7,
"""
PLACED = """\
Task,Time,Predecessors,Allowed stations,Not with,Same station as
1,3,,1,"2, 3",
2,4,1,"2, 4",1,
3,2,,2-3,1,5
4,1,2,last,,
5,1,,,,3
"""
COLUMNS = {"at": "Allowed stations", "apart": "Not with", "together": "F"}


def placements(problem):
    return list(dict.fromkeys(rule.source.text for rule in problem.all(Placement)))


def with_cell(heading, cell):
    return [[*HEADER, heading], [1, 3, None, cell], [2, 4, 1, None], [3, 2, None, None]]


def test_a_column_of_text_picks_the_tasks_of_a_group(load):
    rules = ["group wet = work_zone paint", 'group dry = work_zone "dry bay"', "apart wet, dry"]
    problem = load(ZONED, rules=[*rules, "group odd = work_zone 7", "odd at 1"])
    named = [problem.names(rule.named_tasks()) for rule in problem.all(Placement)]
    assert named == [("prime", "wire"), ("coat", "wire"), ("pack", "wire"), ("label",)]
    assert problem.tasks[1].labels == (("Work_zone", "Paint"),)
    assert problem.findings == ()
    assert "attributes `Work zone` (D)" in problem.input_notes[1]


def test_a_merged_cell_gives_its_text_to_each_row(tmp_path):
    from openpyxl import Workbook

    book = Workbook()
    for row in with_cell("Section", "Collar"):
        book.active.append(row)
    book.active.merge_cells("D2:D3")
    book.save(tmp_path / "a.xlsx")
    labels = [task.labels for task in taktline.load(tmp_path / "a.xlsx").tasks]
    assert labels == [(("Section", "Collar"),)] * 2 + [()]


@pytest.mark.parametrize(
    ("table", "cell", "cause"),
    [
        (with_cell("Zone", "#REF!"), "D2", "spreadsheet error"),
        (with_cell("Zone", datetime.date(2026, 2, 1)), "D2", "date"),
        (with_cell("Zone", "ditto"), "D2", "that row has none"),
        ([[*HEADER, "Zone", "Zone (old)"], [1, 3, None, "a", "b"]], "D1", "Two columns"),
    ],
)
def test_a_damaged_column_is_an_error_only_once_a_group_uses_it(load, table, cell, cause):
    assert not any(task.labels for task in load(table).tasks)
    with pytest.raises(taktline.InputError) as caught:
        load(table, rules="group G = zone a")
    assert any(cause in f.message and f.locations[0].cell == cell for f in caught.value.findings)


def test_a_limit_on_a_column_with_text_names_the_cell(fault):
    finding = fault(ZONED, rules="work_zone per station 3")
    assert (finding.locations[0].cell, finding.message) == ("D2", "`Paint` is not a number.")


@pytest.mark.parametrize("heading", ["Lines up", "Link", "Needs", "Machin"])
def test_a_column_of_text_that_nothing_uses_is_harmless(load, tmp_path, heading):
    problem = load(with_cell(heading, "s"))
    assert problem.findings == ()
    taktline.convert(problem, [tmp_path / "b.rules", tmp_path / "b.csv"])


def test_placements_are_offered_and_read_only_when_asked_for(load):
    unasked = load(PLACED)
    assert placements(unasked) == []
    offered = re.findall(r"unless you give (.*)\.", "\n".join(unasked.input_notes))
    columns = dict(shlex.split(option)[1].split("=") for option in offered)
    assert columns == COLUMNS | {"together": "Same station as"}

    problem = load(PLACED, columns=columns, cycle=5)
    assert placements(problem) == [
        *("1 at 1", "apart 1, 2", "apart 1, 3", "2 at 2 or 2 at 4"),
        *("3 at 2..3", "together 3, 5", "4 at last"),
    ]
    assert not any("unless" in note for note in problem.input_notes)
    assert not any(task.attributes or task.labels for task in problem.tasks)
    stations = [set(station.tasks) for station in taktline.solve(problem, method="cp").stations]
    assert stations == [{"1"}, {"2"}, {"3", "4", "5"}]


def test_a_broken_rule_is_named_by_its_cell(load):
    verdict = taktline.verify(load(PLACED, columns=COLUMNS), [["1", "3", "5"], ["2", "4"]])
    errors = [finding for finding in verdict.findings if finding.severity == "error"]
    assert {finding.locations[0].cell for finding in errors} == {"E2", "D4"}


def test_a_role_that_is_set_aside_is_not_offered(load):
    notes = load(PLACED, columns=dict.fromkeys(COLUMNS, "none")).input_notes
    assert not any("unless" in note for note in notes)


@pytest.mark.parametrize(
    ("cells", "rule"),
    [
        ([3, "3", "3.0", "3,0", "03", "St 3", "Station 3", "WS3", "St. 3", "#3", "３"], "1 at 3"),
        (["3-5", "3 \N{EN DASH} 5", "3..5", "3 to 5", "3~5", "S3-S5"], "1 at 3..5"),
        (["2, 4", "2,4", "2;4", "2 4", "2 or 4", "2 & 4", "[2, 4]", "2\n4"], "1 at 2 or 1 at 4"),
        (["9..", "9+", "9-", "9-last"], "1 at 9.."),
        (["2.., 5", "2- or 5"], "1 at 2.. or 1 at 5"),
        (["last", "Last station", "Son"], "1 at last"),
        (["1-2, 5, last"], "1 at 1..2 or 1 at 5 or 1 at last"),
        (["-", "any", "N/A", "\N{EM DASH}", None], None),
    ],
)
def test_the_ways_to_write_stations(cells, rule):
    for cell in cells:
        rows = [{"task": 1, "time": 3, "where": cell}, {"task": 2, "time": 4, "where": "any"}]
        problem = taktline.from_table(rows, columns={"at": "where"}, any_order=True)
        assert placements(problem) == [rule] * bool(rule), cell


@pytest.mark.parametrize(
    ("role", "cell", "cause"),
    [
        *(("at", text, "not a list of stations") for text in ("left", "1-3-5", "-3", "3/5/2026")),
        *(("at", text, "not a list of stations") for text in ("not 3", "<3", "2+4", "3-May", "St")),
        ("at", "last 2", "not a list of stations"),
        ("at", "5-3", "does not rise"),
        ("at", 0, "numbered from 1"),
        ("at", 46086, "past the limit"),
        ("at", 2.4, "typed as `2,4`"),
        ("at", datetime.date(2026, 3, 5), "typed as `3-5`"),
        ("at", "#REF!", "spreadsheet error"),
        ("apart", 2.3, "typed as `2, 3`"),
        ("apart", "2 OR 3", "plain list"),
        ("apart", 9, "no task `9`"),
        ("together", 1, "only its own task"),
    ],
)
def test_a_cell_that_is_no_rule_is_refused_at_its_place(fault, role, cell, cause):
    finding = fault(with_cell("Rule", cell), columns={role: "Rule"})
    assert cause in finding.message
    assert (finding.locations[0].cell, bool(finding.hint)) == ("D2", True)


def test_a_list_may_name_its_own_task_a_range_or_a_group(load):
    problem = load(with_cell("Rule", "1-3"), columns={"together": "Rule"})
    assert placements(problem) == ["together 1, 2, 3"]
    assert "`1-3` in D2 is read as a range of tasks." in problem.input_notes
    problem = load(with_cell("Rule", "late"), columns={"apart": "D"}, rules="group late = 2, 3")
    assert [rule.named_tasks() for rule in problem.all(Placement)] == [(0, 1), (0, 2)]


def test_a_list_may_take_several_columns(load):
    table = [[*HEADER, "Not with 1", "Not with 2"], [1, 3, None, 2, 3], [2, 4, 1], [3, 2]]
    assert "--column apart=D,E." in load(table).input_notes[-1]
    assert placements(load(table, columns={"apart": "D,E"})) == ["apart 1, 2", "apart 1, 3"]


@pytest.mark.parametrize("role", ["at", "apart"])
def test_a_list_that_runs_into_the_next_cell_is_refused(fault, role):
    table = [[*HEADER, "Rule"], [1, 3, None, 2, 3], [2, 4, 1], [3, 2]]
    assert fault(table, columns={role: "Rule"}).locations[0].cell == "E2"


def test_the_option_is_not_dropped_in_silence_on_a_rule_file():
    (finding,) = taktline.load(case("exact-decimals.rules"), columns={"apart": "D"}).findings
    assert finding.message.startswith("--column apart has no effect")
