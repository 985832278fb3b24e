import csv
import zipfile

import openpyxl
import pytest

import taktline
from taktline import save
from tests.support import case
from tests.taktline.views import samples
from tests.taktline.views.samples import result_of, saved

HEADINGS = ["Station", "Order", "Task", "Time", "Description", "Machine", "Operators"]


def rows_of(path):
    if path.suffix == ".xlsx":
        return [list(row) for row in openpyxl.load_workbook(path)["Assignment"].values]
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def move(path, task, station):
    """Change the task's Station cell, and nothing else."""
    rows = rows_of(path)
    row = [cells[2] for cells in rows].index(task)
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        book["Assignment"].cell(row + 1, 1, station)
        book.save(path)
    else:
        rows[row][0] = station
        with path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream).writerows(rows)


def with_empty_station_and_crew():
    text = "cycle 10\noperators per station 2\ntask A 6\ntask B 7\ntask C 7\ntask D 1\nC at 3"
    return result_of(taktline.parse(text), [["A", "B"], [], ["D", "C"]], [2, 1, 1])


def test_the_csv_has_a_row_for_each_task(tmp_path):
    problem = taktline.parse('cycle 1\ntask A 0.00001 "Hem, twice" machine press\ntask B 1')
    path = saved(result_of(problem, [["A"], ["B"]]), tmp_path, ".csv")
    assert rows_of(path) == [
        HEADINGS,
        ["1", "1", "A", "0.00001", "Hem, twice", "press", "1"],
        ["2", "2", "B", "1", "", "", "1"],
    ]


def test_the_workbook_has_a_summary_the_assignment_and_a_native_chart(tmp_path):
    result = samples.long_names()
    path = saved(result, tmp_path, ".xlsx")
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["Summary", "Assignment", "Stations", "Chart data"]
    summary = dict(book["Summary"].values)
    assert (summary["Operators"], summary["Cycle limit"]) == (5, 60)
    assert summary["Balance efficiency"] == pytest.approx(result.efficiency)
    assert summary["Skipped tasks"] == "elde_düğme_dikimi_ve_iplik_temizliği"
    assert "İstek" in summary["Preference not met"]
    assert rows_of(path)[0] == HEADINGS
    assert rows_of(path)[3][:4] == [2, 3, "İlik_açma", 82.5]
    for station, row in zip(result.stations, list(book["Chart data"].values)[1:], strict=True):
        assert sum(filter(None, row[1:-2])) == pytest.approx(station.need / station.operators)
    with zipfile.ZipFile(path) as parts:
        chart = parts.read("xl/charts/chart1.xml").decode()
    assert 'grouping val="stacked"' in chart
    assert "lineChart>" in chart
    assert "'Chart data'!$B$2:$B$5" in chart


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "sample",
    [
        samples.shorts,
        samples.long_names,
        with_empty_station_and_crew,
        lambda: result_of(samples.hostile_problem()),
        lambda: result_of(taktline.load(case("takes.rules")), [["A", "D"], ["C", "E"]]),
    ],
    ids=["shorts", "long names", "empty station and crew", "hostile", "takes"],
)
def test_verify_reads_back_the_same_balance(tmp_path, sample, extension):
    result = sample()
    verification = taktline.verify(result.problem, saved(result, tmp_path, extension))
    assert verification.valid
    assert verification.balance == result.balance


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
def test_a_task_moved_in_the_sheet_is_judged_where_it_now_stands(tmp_path, extension):
    result = with_empty_station_and_crew()
    path = saved(result, tmp_path, extension)
    move(path, "D", 1)
    moved = taktline.verify(result.problem, path)
    assert moved.valid
    staffed = [(station.tasks, station.operators) for station in moved.stations]
    assert staffed == [(("A", "B", "D"), 2), ((), 1), (("C",), 1)]
    move(path, "A", 3)
    overloaded = taktline.verify(result.problem, path)
    assert overloaded.stations[2].tasks == ("A", "C")
    assert overloaded.stations[2].load == 13


def test_a_move_that_overloads_a_station_is_caught(tmp_path):
    path = saved(samples.jeans(), tmp_path, ".xlsx")
    move(path, "10", 2)
    verification = taktline.verify(samples.jeans().problem, path)
    assert verification.valid is False
    assert [station.load for station in verification.stations] == [1.15, 2.35, 1.75, 1.75]


def test_no_cell_of_any_answer_is_a_formula(tmp_path):
    for answer in samples.hostile_answers().values():
        book = openpyxl.load_workbook(saved(answer, tmp_path, ".xlsx"))
        assert {cell.data_type for sheet in book for row in sheet for cell in row} <= {"s", "n"}
        cells = [cell for row in rows_of(saved(answer, tmp_path, ".csv")) for cell in row]
        assert cells
        assert [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))] == []


def test_several_lines_have_a_row_each_and_their_assignments(tmp_path):
    many = samples.many_of(samples.jeans(), samples.long_names())
    rows = rows_of(saved(many, tmp_path, ".csv"))
    assert [row[2] for row in rows] == ["Operators", "4", "5", ""]
    assert rows[-1][rows[0].index("Error")] == "There is no file lost.rules."
    book = openpyxl.load_workbook(saved(many, tmp_path, ".xlsx"))
    assert book["Assignments"].max_row == 1 + 12 + 9


def test_names_with_control_characters_come_back_from_a_workbook(tmp_path):
    names = ["bell\x07", "bell\x08", "bell_x0007_", "a_x0041\x1bb"]
    problem = taktline.from_table({"task": names, "time": [1] * 4}, any_order=True, cycle=2)
    result = taktline.solve(problem)
    save(result, tmp_path / "line.xlsx")
    verification = taktline.verify(problem, tmp_path / "line.xlsx")
    assert verification.valid
    assert [s.tasks for s in verification.stations] == [s.tasks for s in result.stations]
