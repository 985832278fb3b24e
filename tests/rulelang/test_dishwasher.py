"""The example of groups, beside the same line with a rule for each pair."""

import openpyxl
import pytest

import taktline
from tests.support import case

GROUPED, IN_PAIRS = case("dishwasher.rules"), case("dishwasher-in-pairs.rules")


def zoning_lines(path):
    starts = ("apart", "group", "painting at", "prime at", "topcoat at", "touchup at")
    return [line for line in path.read_text("utf-8").splitlines() if line.startswith(starts)]


def test_five_lines_say_what_nineteen_did():
    assert (len(zoning_lines(GROUPED)), len(zoning_lines(IN_PAIRS))) == (5, 19)
    assert taktline.diff(GROUPED, IN_PAIRS).equal
    fewer = taktline.load(GROUPED, rules="group wet = degrease, sump, leak")
    assert not taktline.diff(fewer, IN_PAIRS).equal


def test_the_reports_show_groups_and_named_attributes(tmp_path):
    result = taktline.solve(GROUPED, minimize="operators", time_limit=120)
    station = {task: each.number for each in result.stations for task in each.tasks}
    painting = ", ".join(map(str, sorted({station[t] for t in ("prime", "topcoat", "touchup")})))
    taktline.save(result, tmp_path / "line.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "line.xlsx")["Groups"].values)
    assert ("painting", "prime, topcoat, touchup", painting) in rows
    assert taktline.verify(GROUPED, tmp_path / "line.xlsx").valid
    taktline.save(result, tmp_path / "line.html")
    page = (tmp_path / "line.html").read_text("utf-8")
    assert all(text in page for text in ('id="groups"', f"<td>{painting}</td>", "zone paint"))
    assert "in electrical" in page


def test_an_attributes_value_in_place_of_a_task_is_offered_as_a_group():
    rows = [{"Task": name, "Time": 1, "Kind": kind} for name, kind in (("A", "wet"), ("B", "dry"))]
    with pytest.raises(taktline.InputError) as caught:
        taktline.from_table(rows, rules="apart wet, B", any_order=True)
    mend = caught.value.findings[0].hint.split("`")[1]
    assert mend == "group wet = Kind wet"
    problem = taktline.from_table(rows, rules=["apart wet, B", mend], any_order=True)
    assert len(problem.constraints) == 1


def test_tests_about_all_other_tasks_are_limited_by_the_size_of_the_line():
    text = "".join(f"task t{n} 1\n" for n in range(1000))
    text += "group P = " + ", ".join(f"t{n}" for n in range(40)) + "\ngroup Q = "
    rule = "\nP not right after Q"
    assert taktline.parse(text + ", ".join(f"t{n}" for n in range(100, 125)) + rule)
    with pytest.raises(taktline.InputError, match="limit of 1,000 of `right after`"):
        taktline.parse(text + ", ".join(f"t{n}" for n in range(100, 126)) + rule)
