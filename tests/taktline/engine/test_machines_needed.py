import json
import re

import openpyxl

import taktline
from tests.support import case, run

SHARED = """cycle 10
operators per station 3
task seam 25 machine lock
task hem 4 machine over
task label 9 machine lock
together seam, hem
"""


def test_each_operator_of_a_shared_station_needs_each_of_its_machines(tmp_path):
    file = tmp_path / "line.rules"
    file.write_text(SHARED)
    outputs = [part for kind in ("json", "xlsx", "html") for part in ("-o", tmp_path / f"a.{kind}")]
    assert "4 lock, 3 over" in run("solve", file, *outputs).stdout
    answer = json.loads((tmp_path / "a.json").read_text())
    assert answer["machines_needed"] == {"lock": 4, "over": 3}
    assert answer["machines"] == {"lock": 2, "over": 1}
    assert ("Machines: lock", 4) in openpyxl.load_workbook(tmp_path / "a.xlsx")["Summary"].values
    assert re.search(r"<strong>4</strong> × <bdi>lock", (tmp_path / "a.html").read_text("utf-8"))
    assert taktline.verify(file, answer).machines_needed == {"lock": 4, "over": 3}


def test_several_lines_need_the_machines_of_the_most_demanding():
    lines = [taktline.parse(SHARED), taktline.parse("cycle 9\ntask a 5 machine Lock")]
    answer = taktline.solve_many(lines, workers=1).to_dict()
    assert answer["machines_needed"] == {"lock": 4, "over": 3}
    assert answer["machines"] == {"lock": 2, "over": 1}


def test_nobody_on_the_polo_line_lacks_a_machine():
    rules = ["demand 120 per 60 min", "operators per station 3"]
    problem = taktline.load(case("polo-bulletin.xlsx"), rules=rules, in_order=True)
    result = taktline.solve(problem, method="rpw")
    seated = sum(station.operators for station in result.stations if "SNLS" in station.machines)
    assert result.machines_needed["SNLS"] == seated > result.machines["SNLS"]
