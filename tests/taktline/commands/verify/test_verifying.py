import json

import openpyxl
import pytest

import taktline
from tests.support import case, run

SAVED = case("jeans-balance-format-1.json")
LINE = taktline.parse("cycle 10\ntask 1 4\ntask 2 5\ntask 007 3\n1 -> 2")
STATIONS = [("1", "2"), ("007",)]


def tasks_of(verification):
    return [station.tasks for station in verification.stations]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_balance_saved_in_format_1_opens(encoding, tmp_path):
    path = tmp_path / "line.txt"
    path.write_bytes(SAVED.read_text().encode(encoding))
    answer = run("verify", case("jeans.rules"), path, "--json")
    document = json.loads(answer.stdout)
    assert (answer.exit_code, document["valid"], document["cycle"]) == (0, True, 1.85)


def test_every_broken_rule_is_listed_with_the_figures():
    problem = taktline.load(case("jeans-zoning.rules"), cycle="1.8")
    verification = taktline.verify(problem, SAVED)
    texts = [finding.locations[0].text for finding in verification.findings]
    assert sorted(texts) == ["apart 2, 4", "cycle 1.8", "together 1, 2"]
    assert (verification.valid, verification.operators, verification.bottleneck) == (False, 4, 3)


def test_an_order_is_strict_except_in_a_table(tmp_path):
    assert not taktline.verify(LINE, [["2", "1"], ["007"]]).valid
    (path := tmp_path / "line.csv").write_text("Station,Order,Task\n1,1,2\n1,2,1\n2,1,007\n")
    verification = taktline.verify(LINE, path)
    assert (verification.valid, tasks_of(verification)) == (True, STATIONS)
    assert [finding.code for finding in verification.findings] == ["reordered"]


@pytest.mark.parametrize(
    "table",
    [
        "Line 3\n\nİstasyon;Operasyon No\n1;1\n1;2\n2;7\nToplam;\n",
        'Workstation,Tasks,Load\nWS-1,"1, 2",9\nWS-2,007,3\nTotal,,12\n',
        "No,Operation,Station No\n1,Sew,1.0\n2,Hem,1.0\n007,Press,2.0\n",
        "Task\tStation\n1\tSewing\n2\tsewing\n007\tPressing\n",
    ],
)
def test_tables_as_people_keep_them(table, tmp_path):
    (path := tmp_path / "line.csv").write_text(table, encoding="utf-8")
    assert tasks_of(taktline.verify(LINE, path)) == STATIONS


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("Task,Station\n1,1\n3,1\n", "unknown-task"),
        ("Task,Station\n1,1\n2,\n", "bad-value"),
        ("Task,Station\n1,1\n2,1.5\n", "bad-value"),
        ("Task,Station\n1,0\n", "bad-value"),
        ("Task,Station\n1,-1\n", "bad-value"),
        ("Task,Station\n1,A1\n2,B1\n", "ambiguous"),
        ("Task,Station,Station\n1,1,2\n", "ambiguous"),
        ("Task,Station,Operators\n1,1,1.5\n", "bad-value"),
        ("Task,Time\n1,1\n", "syntax"),
        ("", "syntax"),
        ('{"stations": [', "syntax"),
        ('{"format": 2, "stations": [["1"]]}', "bad-value"),
        ('{"stations": [{"tasks": "12"}]}', "bad-value"),
        ('{"stations": []}', "bad-value"),
    ],
)
def test_what_cannot_be_read_is_refused(text, code, tmp_path):
    (path := tmp_path / "line.csv").write_text(text)
    with pytest.raises(taktline.InputError) as fault:
        taktline.verify(LINE, path)
    assert [finding.code for finding in fault.value.findings] == [code]


@pytest.mark.parametrize("name", ["jeans", "routes", "shared-stations", "parallel-lines", "takes"])
def test_what_solve_writes_is_read_back(name, tmp_path):
    result = taktline.solve(case(f"{name}.rules"), method="cp")
    files = [tmp_path / f"line{suffix}" for suffix in (".json", ".csv", ".xlsx")]
    for path in files:
        taktline.save(result, path)
    for balance in [result, result.to_dict(), *files]:
        verification = taktline.verify(result.problem, balance)
        assert (verification.valid, verification.stations) == (True, result.stations)


def test_changing_one_station_cell_is_enough(tmp_path):
    problem = taktline.parse(
        "cycle 6\noperators per station 2\ntask A 2\ntask B 9\ntask C 1\nA -> C"
    )
    path = tmp_path / "line.xlsx"
    taktline.save(taktline.verify(problem, [["B", "A"], ["C"]]), path)
    book = openpyxl.load_workbook(path)
    next(row for row in book["Assignment"].iter_rows() if row[2].value == "A")[0].value = 2
    book.save(path)
    verification = taktline.verify(problem, path)
    assert verification.valid
    assert [(s.tasks, s.operators) for s in verification.stations] == [(("B",), 2), (("A", "C"), 1)]


def test_the_balance_is_never_written_over(tmp_path):
    (path := tmp_path / "line.json").write_bytes(SAVED.read_bytes())
    assert run("verify", case("jeans.rules"), path, "-o", path).exit_code == 2
    assert path.read_bytes() == SAVED.read_bytes()


def test_saving_a_verdict_never_replaces_the_balance(tmp_path):
    file = tmp_path / "today.json"
    taktline.save(taktline.solve(case("jeans.rules")), file)
    with pytest.raises(taktline.InputError, match="is an input"):
        taktline.save(taktline.verify(case("jeans.rules"), file), file)
