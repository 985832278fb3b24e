"""However the table is saved, and wherever it stands in its workbook."""

import csv
import random
import re
from itertools import product

import pytest

import taktline
from rulelang import logic
from rulelang.constraints import Precedence
from taktline.io.loading import input_files
from tests.support import case
from tests.table_files import WORKBOOKS, Page, delimited, needs, notes, rezipped, times, write_table

TABLE = [["Task", "Time", "Predecessors"], [1, 5, None], [2, 4, 1], [3, 3, "1, 2"]]
STALE = [["Task", "Time", "Predecessors"], [1, 50, None], [2, 40, 1]]
TIMES, NEEDS = {"1": 5, "2": 4, "3": 3}, {"2": "1", "3": "1, 2"}


def allowed_steps(problem):
    """For every set of finished tasks, those that may start: this fixes the orders of work."""
    names = problem.names(range(len(problem.tasks)))
    steps = set()
    for finished in range(2 ** len(names)):
        is_finished = lambda atom: bool(finished >> atom.task & 1)  # noqa: B023, E731
        rules = problem.all(Precedence)
        barred = {rule.task for rule in rules if not logic.holds(rule.condition, is_finished)}
        steps |= {(finished, name) for task, name in enumerate(names) if task not in barred}
    return steps


@pytest.mark.parametrize(
    ("table", "rules"),
    [("jeans-workers.csv", "jeans.rules"), ("back-pocket.csv", "back-pocket.rules")],
)
def test_the_example_tables_say_what_their_rule_files_say(table, rules):
    read, written = taktline.load(case(table)), taktline.load(case(rules))
    assert (times(read), read.unit) == (times(written), written.unit)
    assert allowed_steps(read) == allowed_steps(written)


def test_the_workers_table_is_balanced_as_it_is():
    answer = taktline.solve(
        taktline.load(case("jeans-workers.csv"), cycle=2), method="cp"
    ).to_dict()
    assert (answer["status"], len(answer["stations"]), answer["cycle"]) == ("optimal", 4, 1.75)


def dressed_jeans(chance, decimal_mark):
    """The workers' table in another letter case, with some of the rows that people add."""
    header, *rows = csv.reader(case("jeans-workers.csv").read_text("utf-8").splitlines())
    cased = chance.choice([str, str.upper, str.lower, str.title])
    for row in rows:
        row[2] = row[2].replace(".", decimal_mark) if decimal_mark else float(row[2])
        row[1] = row[1] if decimal_mark else int(row[1])
    if chance.random() < 0.5:
        header[2] = "Time"
        rows.insert(0, ["", "", chance.choice(["min", "(min)", "[minutes]"]), ""])
    for _ in range(chance.randint(0, 2)):
        rows.insert(chance.randint(1, len(rows)), chance.choice([[], [""] * 4, ["-", "", "-"]]))
    if chance.random() < 0.5:
        total = [*chance.sample(["Total", ""], 2), f"7{decimal_mark}00" if decimal_mark else 7, ""]
        rows.append(total)
    title = [["Jeans, line 3; Söke"], ["Style", "J-204"], []][: chance.randint(0, 3)]
    return [[cased(v) if isinstance(v, str) else v for v in r] for r in [*title, header, *rows]]


def assert_is_jeans(problem):
    clean = taktline.load(case("jeans-workers.csv"))
    assert (times(problem), needs(problem)) == (times(clean), needs(clean))
    assert (problem.unit, problem.findings) == ("min", ())


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp1254"]
)
def test_every_way_of_saving_text_gives_the_same_line(load, encoding):
    chance = random.Random(encoding)
    for separator, line_end, mark in product(",;\t|", ["\n", "\r\n", "\r"], ".,"):
        text = delimited(dressed_jeans(chance, mark), separator, line_end)
        assert_is_jeans(
            load(text.encode(encoding), chance.choice([".csv", ".tsv", ".txt", ".dat"]))
        )


@pytest.mark.parametrize("suffix", WORKBOOKS)
def test_every_kind_of_workbook_gives_the_same_line(load, suffix):
    chance = random.Random(suffix)
    for mark in [None, ".", ","] * 4:
        assert_is_jeans(load(dressed_jeans(chance, mark), suffix))


def test_a_turkish_table_in_its_windows_code_page(load):
    text = (
        "İşlem No;İşlem Adı;Süre (dk);Öncül İşlemler\r\n1;Yaka ütüsü;0,75;yok\r\n2;Düğme;1,5;1\r\n"
    )
    problem = load(text.encode("cp1254"))
    assert (times(problem), needs(problem), problem.unit) == (
        {"1": 0.75, "2": 1.5},
        {"2": "1"},
        "min",
    )
    assert problem.tasks[1].description == "Düğme"
    assert "cp1254" in notes(problem)


@pytest.mark.parametrize(
    "text",
    [
        'sep=;\nTask;Time;Predecessors\n1;5;\n2;4;1\n3;3;"1;2"\n',
        'Task, Time, Predecessors\n1, 5\n2, 4, 1\n3, 3, "1, 2" \n',
        "Task  Time  Predecessors\n----  ----  ------------\n"
        "1     5\n2     4     1\n3     3     1 2\n",
        "Task Time Predecessors\n1 5 -\n2 4 1\n3 3 1 2\n",
        "| Task | Time | Predecessors |\n|---|---|---|\n"
        "| 1 | 5 | |\n| 2 | 4 | 1 |\n| 3 | 3 | 1, 2 |\n",
        "2024\n#,Time,Predecessors\n1,5,\n2,4,1\n3,3,1;2\n",
        '\tTask\tTime\tPredecessors\n0\t1\t5\t\n1\t2\t4\t1\n2\t3\t3\t"1\n2"\n',
    ],
)
def test_other_layouts_of_text(load, text):
    problem = load(text, ".txt")
    assert (times(problem), needs(problem)) == (TIMES, NEEDS)


@pytest.mark.parametrize("suffix", [".txt", ".dat", ".csv"])
@pytest.mark.parametrize(
    "text",
    [
        "# task, time, predecessors\ntask 1 5\ntask 2 4\ntask 3 3\n1 -> 2\n1, 2 -> 3\n",
        "3\n5\n4\n3\n1,2\n1,3\n2,3\n",
        "<task times>\n1 5\n2 4\n3 3\n<precedence relations>\n1,2\n1,3\n2,3\n<end>",
    ],
)
def test_rules_and_benchmarks_are_known_by_their_content(load, text, suffix):
    problem = load(text, suffix)
    assert (times(problem), needs(problem)) == (TIMES, NEEDS)


def test_a_list_that_spills_into_the_next_cell_is_refused(fault):
    finding = fault("Task,Predecessors,Time\n1,,5\n2,1,4\n3,1,2,3\n")
    assert (finding.locations[0].cell, finding.code) == ("D4", "ambiguous")
    assert "double quotes" in finding.hint


def test_an_open_quote_does_not_swallow_the_rows_below(fault):
    finding = fault('Task,Time,Pred,Name\n1,5,,"hem\n2,4,1,cuff\n3,3,2,collar\n')
    assert (finding.locations[0].line, "not closed" in finding.message) == (2, True)


@pytest.mark.parametrize("suffix", WORKBOOKS)
class TestSheets:
    def test_the_table_is_found_behind_a_readme_and_a_hidden_look_alike(self, load, suffix):
        readme = [["README"], ["Task", "its number"], ["Time", "in seconds"]]
        problem = load({"README": readme, "Old": Page(STALE, hidden=True), "Line": TABLE}, suffix)
        assert (times(problem), needs(problem)) == (TIMES, NEEDS)
        assert "sheet `Line`" in notes(problem)
        assert "Hidden sheets not read: `Old`" in notes(problem)
        place = problem.all(Precedence)[-1].source.location
        assert (place.sheet, place.cell, place.line, place.text) == ("Line", "C4", 4, "1, 2")
        assert problem.tasks[2].source.location.cell == "A4"

    def test_two_tables_need_the_sheet_named(self, load, fault, suffix):
        sheets = {"Model A": STALE, "Model B": TABLE}
        assert '--sheet "Model A"' in fault(sheets, suffix).hint
        assert times(load(sheets, suffix, sheet="model b")) == TIMES
        assert "Did you mean `Model B`" in fault(sheets, suffix, sheet="Modle B").hint

    def test_a_hidden_table_is_read_only_when_named(self, load, fault, suffix):
        sheets = {"Cover": [["Jeans"]], "Old": Page(TABLE, hidden=True)}
        assert "--sheet Old" in fault(sheets, suffix).hint
        assert times(load(sheets, suffix, sheet="Old")) == TIMES

    def test_hidden_rows_are_read_with_a_warning(self, load, suffix):
        problem = load({"Line": Page(TABLE, hidden_rows=(3,))}, suffix)
        assert (times(problem), [f.code for f in problem.findings]) == (TIMES, ["hidden-row"])

    def test_merged_cells(self, load, suffix):
        rows = [
            ["Jeans"],
            ["Task", "Time", "Machine", "Predecessors", None],
            [1, 5, "overlock", None],
            [2, 4, None, 1],
            ["Finishing"],
            [3, 3, "iron", 1, 2],
            [4, 2, None, 2],
            [None, None, None, 3],
        ]
        merged = [
            (1, 1, 1, 5),
            (2, 4, 2, 5),
            (3, 3, 4, 3),
            (5, 1, 5, 5),
            (7, 1, 8, 1),
            (7, 2, 8, 2),
        ]
        problem = load({"Line": Page(rows, merged=merged)}, suffix)
        assert (times(problem), needs(problem)) == (TIMES | {"4": 2}, NEEDS | {"4": "2, 3"})
        assert [task.machine for task in problem.tasks] == ["overlock", "overlock", "iron", None]

    def test_a_time_merged_over_two_tasks_is_not_shared_out(self, fault, suffix):
        page = Page([TABLE[0], [1, 5, None], [2, None, 1]], merged=[(2, 2, 3, 2)])
        assert "merged" in fault({"Line": page}, suffix).message

    def test_an_error_is_no_blank_cell(self, fault, suffix):
        finding = fault([*TABLE, [4, 1, "#REF!"]], suffix)
        assert (finding.locations[0].cell, "error" in finding.message) == ("C5", True)


def test_formulas_give_their_saved_values_or_a_message(load, fault, tmp_path):
    rows = [TABLE[0], [1, "=2+3", '=""'], [2, 4, "=A2"], TABLE[3]]
    with pytest.raises(taktline.InputError) as caught:
        load(rows)
    assert [f.locations[0].cell for f in caught.value.findings] == ["B2", "C2", "C3"]
    assert all("no saved value" in finding.message for finding in caught.value.findings)

    def worked_out(xml):
        for formula, value in ((rb"2\+3", b"5"), (b"A2", b"1")):
            xml = re.sub(rb"(<f>%s</f>)<v ?/>" % formula, rb"\1<v>%s</v>" % value, xml)
        return xml.replace(b'<c r="C2"', b'<c r="C2" t="str"')

    problem = load(
        rezipped(tmp_path / "line.xlsx", "xl/worksheets/sheet1.xml", worked_out), ".xlsx"
    )
    assert (times(problem), needs(problem)) == (TIMES, NEEDS)


def test_a_rule_file_adds_rules_to_a_table_that_it_includes(tmp_path):
    table = write_table(tmp_path / "tasks.xlsx", [["Task", "SAM", "TA"], [1, 9, 30], [2, 9, 45]])
    (tmp_path / "line.rules").write_text('unit s\ninclude "tasks.xlsx"\napart 1, 2\ncycle 2 min')
    problem = taktline.load(tmp_path / "line.rules", columns={"time": "TA"}, in_order=True)
    assert (times(problem), needs(problem)) == ({"1": 30, "2": 45}, {"2": "1"})
    assert len(taktline.solve(problem, method="cp").stations) == 2
    assert str(table) in input_files(problem)


def test_rules_laid_over_later_read_tables_with_the_same_options(load, tmp_path):
    from taktline.io.loading import overridden
    from taktline.io.overrides import Overrides

    more = write_table(tmp_path / "more.csv", "Task,Time\nA,1\nB,2\n")
    problem = load("Task,Time\n1,5\n2,4\n", in_order=True)
    problem = overridden(problem, Overrides(rules=f'include "{more}"'))
    assert needs(problem) == {"2": "1", "B": "A"}
