import csv
import json
from dataclasses import replace

import openpyxl
import pytest

import taktline
from rulelang.verifier import is_valid
from stationsearch.run.incumbent import EngineError
from taktline.commands.price import pricing, variants, wording
from tests.support import case, run

PUMP = """
name "Pump housing"
unit s
cycle 60
task degrease 25 "Degrease the housing"
task sump 20
task wire 15
task test 30
task pack 28
R1: degrease -> sump -> test -> pack
R2: apart sump, wire
R3: apart degrease, wire
R4: apart wire, test
R5: apart wire, pack
R6: apart degrease, sump
R7: apart test, pack
"""
TWICE = "cycle 10\ntask A 5\ntask B 5\nR1: apart A, B\nR2: not A with B\nR3: A -> B"


def price(text, **options):
    return taktline.price(taktline.parse(text), **{"time_limit": 120, "workers": 1} | options)


def file_of(tmp_path, text):
    path = tmp_path / "line.rules"
    path.write_text(text, encoding="utf-8")
    return path


def count_runs(monkeypatch, cut_short=lambda incumbent: False):
    runs, run_method = [], pricing.run_method

    def counted(method, incumbent, *rest):
        runs.append(incumbent)
        return cut_short(incumbent) or run_method(method, incumbent, *rest)

    monkeypatch.setattr(pricing, "run_method", counted)
    return runs


def test_rules_are_listed_dearest_first_and_a_chain_is_one_statement():
    answer = price(PUMP)
    rows = [(*p.rules, p.saves, p.values["operators"], p.values["cycle"]) for p in answer.prices]
    assert rows == [
        *(("R3", "operators", 3, 50), ("R5", "operators", 3, 50), ("R1", "operators", 3, 53)),
        *(("R2", "cycle", 4, 35), ("R4", "cycle", 4, 45), ("R6", "cycle", 4, 45)),
    ]
    assert (answer.free, answer.complete, answer.smallest_set) == (1, True, None)
    for entry in answer.prices:
        assert is_valid(entry.result.problem, entry.result.balance)
        assert not is_valid(answer.problem, entry.result.balance)


def test_a_statement_that_also_makes_a_choice_keeps_the_choice():
    tasks = "cycle 10\ntask A 6\ntask B 4\ntask C 9\ntask D 6\ntask E 4\n"
    answer = price(f"{tasks}R1: if D then B xor C\nR2: B -> A\nR3: E -> D\nR4: apart E, D")
    (entry,) = (entry for entry in answer.prices if entry.rules == ("R1",))
    assert entry.result.skipped == ("C",)


def test_one_bound_settles_all_rules_at_once(monkeypatch):
    runs = count_runs(monkeypatch)
    tasks = "".join(f"task T{n} 5\nT{n} -> T{n + 1}\n" for n in range(1, 200))
    answer = price(f"cycle 10\n{tasks}task T200 5")
    assert (answer.free, answer.smallest_set_status, answer.complete) == (199, "none", True)
    assert len(runs) == 1


def test_a_price_is_useful_while_a_later_objective_is_open(monkeypatch):
    count_runs(monkeypatch, cut_short=lambda incumbent: len(incumbent.problem.objectives) > 1)
    answer = taktline.price(case("jeans-zoning.rules"), time_limit=120, workers=1)
    assert (answer.free, answer.complete, answer.interrupted) == (0, False, True)
    assert {p.proved_objectives for p in answer.prices} == {("operators", "preferences")}
    assert {p.saves for p in answer.prices} == {None}
    assert answer.smallest_set_status == "none"


def test_with_no_time_every_price_is_open_and_none_is_zero(tmp_path):
    table = tmp_path / "prices.csv"
    ran = run("price", file_of(tmp_path, PUMP), "--time-limit", 0, "-o", table)
    assert all(f"R{number} (`" in ran.stdout for number in range(1, 8))
    assert "Not complete" in ran.stdout
    assert "nothing" not in ran.stdout
    _, _, *rows = csv.reader(table.read_text(encoding="utf-8-sig").splitlines())
    assert [row[2:] for row in rows] == [["", "", "Open on operators"]] * 7


def test_progress_counts_the_prices_and_can_stop_the_run(monkeypatch):
    monkeypatch.setattr(pricing, "_SECONDS_BETWEEN_REPORTS", 0)
    seen = []

    def stop_early(progress):
        seen.append(progress)
        if progress.settled:
            raise KeyboardInterrupt

    answer = price(PUMP, progress=stop_early)
    assert (answer.interrupted, answer.complete) == (True, False)
    assert (seen[0].value, seen[-1].value, seen[-1].statements) == (None, 4, 7)
    assert answer.free + sum(entry.proved for entry in answer.prices) >= seen[-1].settled


@pytest.mark.faulty
def test_after_a_fault_no_price_is_proved(monkeypatch):
    def fail_late(incumbent):
        if len(runs) > 5:
            raise EngineError("broken")

    runs = count_runs(monkeypatch, fail_late)
    answer = price(PUMP)
    assert [finding.code for finding in answer.findings] == ["crash"]
    assert (answer.status, answer.free, answer.complete) == ("feasible", 0, False)
    assert not any(entry.proved_objectives or entry.saves for entry in answer.prices)


@pytest.mark.faulty
def test_a_kind_that_does_more_than_forbid_is_caught_and_not_priced(monkeypatch):
    is_priced = variants.is_priced
    monkeypatch.setattr(variants, "is_priced", lambda c: is_priced(c) or hasattr(c, "weight"))
    answer = price("cycle 10\ntask A 5\ntask B 5\nprefer apart A, B")
    assert [finding.code for finding in answer.findings] == ["crash"]


def test_what_is_not_supported_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(pricing, "SUPPORT", replace(pricing.SUPPORT, kinds=()))
    with pytest.raises(taktline.InputError, match="`price` cannot honour R1"):
        price(PUMP)


@pytest.mark.parametrize(
    ("text", "status", "sentences"),
    [
        (PUMP, 0, ["Without R3 (`apart degrease, wire`): 3 operators instead of 4.", "1 other"]),
        (TWICE, 0, ["saves an operator has 2", "R1 (`apart A, B`) and R2 (`not A with B`): 1 "]),
        (TWICE.replace("cycle 10", "stations 2"), 0, ["every rule would not shorten the cycle"]),
        (f"{TWICE}\nR4: B -> A", 1, ["Without R4 (`B -> A`): a balance with 2 operators"]),
        (f"{TWICE}\nstations 1", 1, ["any one of 3 rules leaves it", "allows a balance has 2"]),
        ("cycle 4\ntask A 5\ntask B 1\nA -> B", 1, ["every rule would not allow a balance"]),
        ("cycle 10\ntask A 5", 0, ["There is no hard rule to price."]),
        ("task A 5", 2, []),
    ],
)
def test_the_command_says_it_in_words_and_saves_every_report(tmp_path, text, status, sentences):
    paths = [tmp_path / f"prices.{kind}" for kind in ("html", "svg", "xlsx", "csv", "json")]
    outputs = [word for path in paths for word in ("-o", path)]
    ran = run("price", file_of(tmp_path, text), "--time-limit", 120, *outputs)
    assert ran.exit_code == status
    assert all(sentence in ran.stdout for sentence in sentences), ran.stdout
    assert [path.exists() for path in paths] == [status != 2] * 5


def test_the_json_has_the_objectives_of_solve_and_a_set_in_the_form_of_a_price(tmp_path):
    path = file_of(tmp_path, f"{TWICE}\ntask C 1\nR4: C at 1")
    document = json.loads(run("price", path, "--json", "--time-limit", 120, "--cycle", 11).stdout)
    assert document["objectives"] == taktline.solve(path, cycle=11).to_dict()["objectives"]
    smallest = document["smallest_set"]
    assert (smallest["rules"], smallest["proved"]) == (["R1", "R2"], True)
    assert smallest["values"] == {"operators": 1, "preferences": 0, "cycle": 11}
    assert [sorted(station["tasks"]) for station in smallest["stations"]] == [["A", "B", "C"]]
    assert (document["prices"], document["free"], document["complete"]) == ([], 4, True)


def test_the_reports_hold_the_prices_and_keep_text_as_text(tmp_path):
    answer = price(PUMP.replace("wire", '"=<b>wire"'))
    for kind in ("html", "xlsx"):
        taktline.save(answer, tmp_path / f"prices.{kind}")
    page = (tmp_path / "prices.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert page.count("<details") == 6
    assert "Saving in operators" in page
    assert "Degrease the housing" in page
    book = openpyxl.load_workbook(tmp_path / "prices.xlsx")
    heading, whole, dearest, *_ = book["Prices"].values
    assert heading[2:5] == ("Operators", "Cycle", "Saving in operators")
    assert (whole[2:5], dearest[0], dearest[2:5]) == ((4, 50, None), "R3", (3, 50, 1))
    assert len(book["Summary"]._charts) == 1
    assert [row[0] for row in book["Balances"].values].count("R3") == 3
    assert all(cell.data_type != "f" for sheet in book for row in sheet.rows for cell in row)


def test_a_rule_with_groups_is_priced_as_it_is_written():
    """No single pair of the four costs anything."""
    tasks = "".join(f"task {name} 2\n" for name in "ABCD")
    answer = price(f"cycle 8\n{tasks}group wet = A, B\ngroup dry = C, D\nR1: apart wet, dry")
    (entry,) = answer.prices
    assert (entry.rules, entry.values["operators"], answer.free) == (("R1",), 1, 0)


def test_the_machines_owned_and_the_limit_on_moves_have_prices():
    tasks = "task A 5 machine press\ntask B 5 machine press\ntask C 1\n"
    owned = price(f"stations 3\n{tasks}R1: own 1 press")
    assert [(p.rules, p.values["cycle"]) for p in owned.prices] == [(("R1",), 5)]
    moved = price(f"cycle 11\n{tasks}", today=[["A"], ["B"], ["C"]], rules="R1: moves 1")
    assert [(p.rules, p.values["operators"]) for p in moved.prices] == [(("R1",), 1)]
    assert wording.effect(moved, moved.prices[0]).startswith("1 operator instead of 2, 2 moves")


def test_with_no_time_every_price_is_open_and_the_file_is_not_called_infeasible(monkeypatch):
    monkeypatch.setattr(pricing, "run_method", lambda *_: True)
    answer = price(PUMP)
    assert (answer.status, answer.free, len(answer.prices)) == ("unknown", 0, 7)
    assert wording.about_the_smallest_set(answer).endswith("saves an operator is open.")
