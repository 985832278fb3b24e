from fractions import Fraction

import pytest

import taktline
from rulelang.bundle_rules import Absent, Operator
from taktline.io.loading import input_files
from tests.table_files import WORKBOOKS, Page, delimited, write_table

RULES = """
unit min
efficiency 60%
task 1 0.5 "Join shoulder" machine "4T O/L"
task 2 0.4 "Attach collar" machine SNLS
task 3 0.3 "Bottom hem" machine SNLS
"""
EXPECTED = {"Ana": {"1": 85, "2": 60}, "Bo": {"2": 110, "3": 70}}
DOWN = [["Operator", 1, 2, 3], ["Ana", "85%", "x", ""], ["Bo", "", "110%", "70%"]]


@pytest.fixture
def load(tmp_path):
    def load(content, suffix=".csv", **options):
        rules = write_table(tmp_path / "line.rules", RULES)
        rows = delimited(content) if suffix == ".csv" and isinstance(content, list) else content
        return taktline.load(rules, skills=write_table(tmp_path / f"m{suffix}", rows), **options)

    return load


def ratings(problem):
    return {
        each.name: {problem.tasks[task].name: 100 * rating for task, rating in each.ratings}
        for each in problem.bundle_rules
        if isinstance(each, Operator)
    }


def absent(problem):
    return [name for r in problem.bundle_rules if isinstance(r, Absent) for name in r.operators]


def turned(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def fault(load, content, **options):
    with pytest.raises(taktline.InputError) as raised:
        load(content, **options)
    return raised.value.findings[0]


NUMBERED = [
    ["Sl No", "Name", "Join shoulder", "ATTACH COLLAR", "3. Bottom hem", "Total", "Remarks"],
    [1, "Ana", 85, "X", "-", 2, "new"],
    [2, "Bo", 0, 110, 70, 2, ""],
    ["", "Total", 1, 2, 1, "", ""],
]
LAYOUTS = {
    "down": DOWN,
    "across": turned(DOWN),
    "no corner": [["", *DOWN[0][1:]], *DOWN[1:]],
    "no corner, across": turned([["", *DOWN[0][1:]], *DOWN[1:]]),
    "under a title": [["Skill matrix"], ["Line", 3], [], *DOWN],
    "across, under a title": [["Skill matrix"], [], *turned([["Op", *DOWN[0][1:]], *DOWN[1:]])],
    "descriptions and a count of rows": NUMBERED,
    "across, with more about the operations": [
        ["Sl No", "Operation", "Machine", "SMV", "Ana", "Bo"],
        [1, "Bottom hem", "SNLS", 0.3, "", 0.7],
        [2, "Join shoulder", "4T O/L", 0.5, 0.85, ""],
        [3, "Attach collar", "SNLS", 0.4, "yes", 1.1],
    ],
    "machines, and a task that wins": [
        ["Employee ID", "4T OL", "snls", "Op 3"],
        ["Ana", 0.85, "x", 0],
        ["Bo", "", 1.1, 0.7],
    ],
    "two rows of headings": [
        ["Operator", "4T O/L", "SNLS", ""],
        ["", "Join shoulder", "Attach collar", "Bottom hem"],
        *DOWN[1:],
    ],
    "across, with the operations in the middle, and remarks": [
        ["Section", "Ana", "Operation", "Bo", "Remarks"],
        ["Front", 0.85, 1, "", "checked"],
        ["Front", "x", 2, 1.1, ""],
        ["Back", "", 3, 0.7, "checked"],
    ],
    "across, with the operations last": [
        ["Ana", "Bo", "Operation"],
        [0.85, "", 1],
        [0.6, 1.1, 2],
        ["", 0.7, 3],
    ],
    "pairs": [
        ["Operator", "Operation", "Efficiency (%)"],
        ["Ana", 1, 85],
        ["", "Attach collar", "x"],
        ["Bo", 2, 110],
        ["bo", 3, 70],
    ],
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_ratings(load, layout, suffix):
    problem = load(LAYOUTS[layout], suffix)
    assert ratings(problem) == EXPECTED
    assert problem.findings == ()


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_the_sheet_called_skills_is_taken(load, suffix):
    other = [["Operator", 1], ["Cy", "50%"]]
    assert ratings(load({"Old": other, "Skill matrix": DOWN}, suffix)) == EXPECTED
    assert fault(load, {"May": other, "June": DOWN}, suffix=suffix).code == "ambiguous"


def test_decimal_commas_and_a_percent_sign_in_front(load):
    assert ratings(load("Operatör;1;2;3\nAna;0,85;✓;\nBo;;%110;70,0 %\n")) == EXPECTED


def test_a_cross_follows_an_efficiency_that_is_given_later(load):
    result = taktline.allocate(load([["Operator", "SNLS", 1], ["Ana", "x", "x"]]), efficiency="80%")
    assert result.takt == pytest.approx(1.2 / 0.8)


@pytest.mark.parametrize(("first", "second"), ["AB", "43"])
def test_grades_need_their_percentages(load, first, second):
    rows = [["Operator", 1, 2], ["Ana", first, second]]
    found = fault(load, rows)
    assert (found.code, found.locations[0].cell) == ("ambiguous", "B2")
    assert "--grades" in found.hint
    for grades in f"{first.lower()}=100, {second}=85%", {first: 100, second: 85}:
        assert ratings(load(rows, grades=grades)) == {"Ana": {"1": 100, "2": 85}}


@pytest.mark.parametrize("grades", ["A", "A=", "A=fast", "A=100,a=90", "A=0.85"])
def test_grades_that_cannot_be_read(load, grades):
    assert fault(load, DOWN, grades=grades).locations[0].file == "--grades"


@pytest.mark.parametrize(
    ("cells", "code"),
    [
        ([1, 1], "ambiguous"),
        ([1, 85], "ambiguous"),
        (["x", "✓"], "ambiguous"),
        (["850%", 85], "bad-value"),
        (["-85", 85], "bad-value"),
        (["80-90", 85], "bad-value"),
        (["#REF!", 85], "bad-value"),
    ],
)
def test_a_doubtful_cell_is_named(load, cells, code):
    found = fault(load, [["Operator", 1, 2], ["Ana", *cells]])
    assert (found.code, found.locations[0].cell) == (code, "B2")


def test_a_one_among_parts_of_one_is_the_standard_pace(load):
    assert ratings(load([["Operator", 1, 2], ["Ana", 1, 0.5]])) == {"Ana": {"1": 100, "2": 50}}


@pytest.mark.parametrize(
    ("heading", "ana", "bo"),
    [
        ("Attendance", "P", "A"),
        ("Attendance", "", "sick"),
        ("Status", "Present", "On leave"),
        ("Present", "x", ""),
        ("Present?", "yes", "no"),
        ("Absent", "", "x"),
        ("Absent", 0, 1),
    ],
)
@pytest.mark.parametrize("turn", [list, turned])
def test_attendance(load, heading, ana, bo, turn):
    problem = load(turn([[*row, mark] for row, mark in zip(DOWN, [heading, ana, bo], strict=True)]))
    assert (ratings(problem), absent(problem)) == (EXPECTED, ["Bo"])


@pytest.mark.parametrize("mark", ["x", "late", ""])
def test_doubtful_attendance_is_named(load, mark):
    rows = [["Operator", 1, "Attendance"], ["A1", 80, "P"], ["A2", 80, "A"], ["A3", 80, mark]]
    assert fault(load, rows).locations[0].cell == "C4"


def test_an_unknown_heading_is_named_with_the_nearest(load):
    problem = load([["Operator", 1, "Atach colar"], ["Ana", 85, "whatever"]])
    (finding,) = problem.findings
    assert (finding.code, finding.locations[0].cell) == ("unknown-skill", "C1")
    assert "`Attach collar`" in finding.hint


def test_an_unknown_absentee_is_named_with_the_nearest(load):
    assert absent(load(DOWN, absent="ana")) == ["Ana"]
    found = fault(load, DOWN, absent=["Anna"])
    assert found.code == "unknown-operator"
    assert "`Ana`" in found.hint


@pytest.mark.parametrize("name", ["ana", ""])
def test_a_row_needs_a_name_of_its_own(load, name):
    assert fault(load, [*DOWN, [name, 50, 50, 50]]).locations[0].cell == "A4"


@pytest.mark.parametrize("slip", ["Ana.", "Ａｎａ", "A na"])
def test_a_slip_in_a_list_adds_no_operator(load, slip):
    found = fault(load, [["Operator", "Operation", "Rating"], ["Ana", 1, 85], [slip, 2, 60]])
    assert (found.code, found.locations[0].cell) == ("ambiguous", "A3")


def test_an_empty_list_does_not_make_operators_alike(load):
    assert fault(load, [["Operator", "Operation", "Rating"]]).code == "syntax"


def test_a_column_of_the_bulletin_is_no_operator(load):
    rows = [["Operation", "Need", "Ana"], [1, 0.77, 0.85], [2, 0.62, 0.6]]
    assert ratings(load(rows, rules="task 4 0.1 need 0.5")) == {"Ana": EXPECTED["Ana"]}


def test_hidden_operators_are_read_with_a_warning(load):
    problem = load({"Skills": Page(DOWN, hidden_rows=(3,))}, ".xlsx")
    assert ratings(problem) == EXPECTED
    assert [finding.locations[0].cell for finding in problem.findings] == ["A3"]


def test_a_table_that_rates_nothing_here_is_refused(load):
    assert fault(load, [["Operator", "Weld"], ["Ana", 85]]).code == "syntax"


def test_more_than_five_hundred_operators_are_refused(load):
    rows = [["Operator", 1], *([f"P{n}", 80] for n in range(501))]
    assert len(ratings(load(rows[:-1]))) == 500
    assert fault(load, rows).code == "limit"


def test_the_options_replace_and_complete_a_rule_file(tmp_path):
    write_table(tmp_path / "m.csv", delimited([["Operator", "SNLS", 1], ["Cy", "A", "A"]]))
    rules = write_table(tmp_path / "a.rules", f'{RULES}skills "m.csv"\n')
    assert taktline.allocate(rules, grades="A=120").takt == pytest.approx(1)
    other = write_table(tmp_path / "n.csv", delimited(DOWN))
    assert ratings(taktline.load(rules, skills=other)) == EXPECTED
    plain = write_table(tmp_path / "b.rules", RULES)
    assert [each.code for each in taktline.load(plain, grades="A=90").findings] == [
        "unused-setting"
    ]


def test_a_rule_file_names_its_matrix_and_may_correct_it(tmp_path):
    matrix = write_table(tmp_path / "m.csv", delimited(DOWN))
    rules = write_table(tmp_path / "a.rules", f'{RULES}skills "m.csv"\noperator Bo 1 50%\n')
    problem = taktline.load(rules)
    assert ratings(problem) == EXPECTED | {"Bo": {"1": Fraction(50)}}
    assert str(matrix) in input_files(problem)


def unread(problem):
    return [f.locations[0].cell for f in problem.findings if f.code == "unread-column"]


@pytest.mark.parametrize("remark", ["absent", "On leave", "sick since Monday"])
def test_a_remark_that_calls_someone_absent_is_not_dropped_in_silence(load, remark):
    rows = [["Operator", "SNLS", "Remarks", "Grade"], ["Ana", 80, "a fast hand", "A"]]
    rows.append(["Bo", 80, remark, "B"])
    problem = load(rows)
    assert unread(problem) == ["C3"]
    assert "Columns not read: `Remarks` (C) and `Grade` (D)." in problem.input_notes[-1]
    assert unread(load(turned(rows))) == ["C3"]
    assert unread(load(rows, absent="bo")) == []
    assert unread(load(f"Operator,Machine,Rating,Note\nBo,SNLS,80,{remark}")) == ["D2"]


def test_an_efficiency_beside_marks_is_not_dropped_in_silence(load):
    assert unread(load("Operator,Efficiency,SNLS\nAna,50%,80%\nBo,50%,x")) == ["B3"]


@pytest.mark.parametrize(
    ("head", "cell"), [("Attendance %", "92%"), ("Attendance", "22"), ("Status", "Permanent")]
)
def test_a_record_of_attendance_yields_to_that_of_the_day(load, head, cell):
    problem = load(f"Operator,{head},SNLS,Today\nAna,{cell},80,P\nBo,{cell},80,A")
    assert (absent(problem), problem.findings) == (["Bo"], ())
    assert f"not read: `{head}` (B)" in problem.input_notes[-1]
