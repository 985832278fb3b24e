"""Whole jobs in Chromium, by real drags and keys."""

import io
import json
import shlex
import zipfile

from playwright.sync_api import expect

import taktline
from tests.support import ROOT, case, run

SMALL = "cycle 10\ntask A 4\ntask B 5\ntask C 3\ntask D 6\ntask E 7\nA -> B -> C -> D -> E\n"
HOSTILE = "<img src=x onerror=alert(1)>"


def written(folder, name, text):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def open_polo(user):
    user.open(case("polo-bulletin.xlsx"))
    user.press("Each row follows the one above")
    user.sees("30 tasks")


def commands_of(user, folder):
    """Unpack the work, and give the commands that the page shows."""
    user.go("out")
    zipfile.ZipFile(user.download("work.zip", folder)).extractall(folder)
    rows = user.page.locator("#commands tr").all_inner_texts()
    return {row.split("\t")[0]: shlex.split(row.split("\t")[1])[1:] for row in rows}


def test_from_the_bulletin_to_a_workbook_that_verify_accepts(user, tmp_path, monkeypatch):
    open_polo(user)
    user.go("question")
    user.enter("Demand", "120")
    user.enter("Efficiency", "65")
    user.enter("Time limit", "2")
    user.press("Add operators per station 3")
    expect(user.page.get_by_role("textbox", name="Crew")).to_have_value("3")
    user.solve("Every rule holds")
    solved = user.line()

    user.lift("13")
    expect(user.station(1)).to_have_attribute("data-place", "closed")
    user.carry_to(1)
    user.sees("13 to station 1, place", "#told")
    user.sees("breaks", "#told")
    user.page.mouse.up()
    user.sees("Not valid", ".verdict")
    user.sees('task 13 "Match front & back" in station 1 waits for', "#breaches")
    user.press("Undo")
    user.sees("Every rule holds", ".verdict")
    assert user.line() == solved

    # A station more than the best line needs, which only the pin can keep.
    user.press("Add a station")
    expect(user.page.locator(".station")).to_have_count(len(solved) + 1)
    user.drag("30", len(solved) + 1)
    user.task("30").hover()
    user.task("30").locator(".pin").click()
    user.sees("Solve the rest")
    user.solve("with 1 pin")
    user.sees_at("30", len(solved) + 1)
    on_the_board = user.line()

    commands = commands_of(user, tmp_path)
    workbook = user.download("line.xlsx", tmp_path)
    settings = ("--in-order", "--demand", "120 per hour", "--efficiency", "65%")
    crews = ("--rule", "operators per station 3")
    judged = run("verify", case("polo-bulletin.xlsx"), workbook, *settings, *crews, "--json")
    assert judged.exit_code == 0
    assert [s["tasks"] for s in json.loads(judged.stdout)["stations"]] == on_the_board
    monkeypatch.chdir(tmp_path)
    assert run(*commands["The line on the board"]).exit_code == 0
    assert f"30 at {len(solved) + 1}" in commands["Solve"]


def test_the_board_needs_no_mouse(user, tmp_path):
    user.open(written(tmp_path, "small.rules", SMALL))
    user.solve("Optimal")
    assert user.line() == [["A", "B"], ["C", "D"], ["E"]]
    keys = user.page.keyboard

    def press(*names):
        for name in names:
            keys.press(name)

    user.page.focus("#solve_line")
    press("Tab", "ArrowUp", "ArrowUp", "Space")
    expect(user.station(1)).to_have_attribute("data-place", "open")
    press("ArrowRight")
    user.sees("B to station 2, place 1: allowed, but over the limit", "#told")
    press("Space")
    user.sees("station 2 needs 14 and has 10", "#breaches")
    expect(user.task("B")).to_be_focused()
    press("Space", "ArrowUp", "Enter")
    user.sees("comes after it there", "#breaches")
    assert user.line() == [["A"], ["C", "B", "D"], ["E"]]
    press("Space", "ArrowLeft", "Escape", "+")
    user.sees("Station 2 has 2 operators, and the rules allow just one", "#breaches")
    press("Delete")
    user.sees_at("D", 1)
    press("n", "p")
    user.sees("Solve the rest")
    assert user.line() == [["A", "C", "B", "D"], [], ["E"]]
    press(*["Control+z"] * 6)
    user.sees("Optimal", ".verdict")
    press("Control+Shift+z")
    user.sees_at("B", 2)


def test_a_wrongly_guessed_column_is_mended_from_its_list(user):
    user.go("start")
    cells = "Task\tTime\tStudy\tPredecessors\nA\t40\t4\t\nB\t50\t5\tA\n"
    user.page.fill("#cells", cells)
    user.press("Read the cells")
    user.is_at("table")
    expect(user.page.get_by_label("Role of column B")).to_have_value("time")
    user.page.get_by_label("Role of column C").select_option("time")
    expect(user.page.get_by_label("Role of column B")).to_have_value("")
    user.go("question")
    user.enter("Or cycle", "9")
    user.solve("Optimal")
    assert user.line() == [["A", "B"]]


def test_a_slip_is_underlined_and_mended_and_names_complete(user):
    open_polo(user)
    user.go("rules")
    user.type_rule("aprt 1, 2")
    expect(user.page.locator(".slip.error")).to_have_text("1")
    user.sees("aprt 1, 2", "#rule-findings")
    user.press("Write apart")
    user.sees("No error", "#rule-findings")
    expect(user.page.locator(".word-keyword").last).to_have_text("apart")

    user.type_rule("\ntogether 27, bartack")
    user.page.get_by_role("option", name="Bartack vents").first.wait_for()
    user.page.locator(".cm-tooltip-autocomplete li", has_text="Bartack vents").click()
    user.sees("together 27, 28", ".cm-content")

    user.page.get_by_label("Kind of rule").select_option(label="is at station")
    user.page.get_by_label("Number").fill("2")
    user.page.get_by_label("Task", exact=True).select_option("3")
    user.press("Add the rule")
    expect(user.page.locator(".cm-line")).to_have_text(
        ['include "polo-bulletin.xlsx"', "apart 1, 2", "together 27, 28", "3 at 2", ""]
    )
    user.page.click(".cm-content")
    user.page.keyboard.press("Tab")
    expect(user.page.locator("#check_rules")).to_be_focused()


def test_no_key_is_lost_while_findings_come_in(user):
    user.open(case("jeans.rules"))
    before = case("jeans.rules").read_text()
    user.page.click(".cm-content")
    user.page.keyboard.press("Control+End")
    for _ in range(4):
        user.page.keyboard.type("apart 1, 2 x", delay=15)
        for _ in range(12):
            user.page.keyboard.press("Backspace", delay=15)
    user.page.keyboard.type("😀 -> 1")
    expect(user.page.locator(".slip.error")).to_have_text("😀")
    user.visit(user.address)
    archive = user.page.request.get(f"{user.address}download/work.zip").body()
    assert zipfile.ZipFile(io.BytesIO(archive)).read("jeans.rules").decode() == f"{before}😀 -> 1"


def test_two_are_absent_this_morning(user, tmp_path, monkeypatch):
    open_polo(user)
    user.go("question")
    user.press("Use the sheet's plan")
    user.enter("Crew", "3")
    user.enter("Time limit", "2")
    user.go("morning")
    user.drop(case("polo-today.csv"))
    for name in ("P07", "P12"):
        user.page.get_by_label(name).check()
    user.sees("Absent: 2 of 24")
    user.press("Allocate")
    user.sees("Who does what", "#allocation")
    commands = commands_of(user, tmp_path)
    answer = json.loads(user.download("allocation.json", tmp_path).read_text())
    at_work = {each["operator"] for each in answer["allocation"]}
    present = {f"P{n:02}" for n in range(1, 25)} - {"P07", "P12"}
    assert at_work <= present
    assert len({each["task"] for each in answer["allocation"]}) == 30
    assert answer["objectives"][0]["name"] == "moves"
    monkeypatch.chdir(tmp_path)
    again = json.loads(run(*commands["Morning"], "--json").stdout)
    assert {each["operator"] for each in again["allocation"]} <= present


def test_the_workers_tables_are_merged_and_gone_on_with(user, tmp_path):
    tables = sorted((ROOT / "examples" / "workers").iterdir())
    first, *others = sorted(taktline.merge(tables).questions, key=lambda each: not each.kept)
    user.go("workers")
    user.drop(*tables)
    user.sees(f"{1 + len(others)} open questions", "#merged")
    row = user.page.locator("#questions tr", has_text=first.text)
    row.get_by_role("button", name="No").click()
    user.sees(f"{len(others)} open question", "#merged")
    user.press("Go on with the agreed table")
    user.is_at("table")
    commands_of(user, tmp_path)
    wanted = taktline.merge(tables, answers={(first.first, first.then): False}).problem
    assert taktline.diff(tmp_path / "agreed.rules", wanted).equal
    assert taktline.diff(tmp_path / "agreed.rules", taktline.merge(tables).problem).equal is False


def test_scenarios_stand_side_by_side_and_rules_are_priced(user, tmp_path):
    user.open(written(tmp_path, "small.rules", f"{SMALL}apart A, B\napart B, C\n"))
    user.solve("Optimal")
    user.go("scenarios")
    user.page.get_by_label("Name of the line").fill("First plan")
    user.press("Keep it")
    user.sees("First plan", "#lines")
    user.drop(written(tmp_path, "now.csv", "Task,Station\nA,1\nB,2\nC,3\nD,4\nE,5\n"))
    user.sees("1 move", "#today")
    user.page.get_by_label("As today").select_option("First plan")
    user.sees("0 moves", "#today")
    user.press("Price the rules")
    user.sees("apart A, B", "#pricing")
    user.page.locator("#lines tr", has_text="Today").get_by_role("button", name="Put on").click()
    user.sees_at("E", 5)


def test_a_long_solve_shows_its_progress_and_stops_with_its_best_line(user, tmp_path):
    tasks = "".join(f"task T{n} {101 + n * n * 37 % 397}\n" for n in range(60))
    user.open(
        written(tmp_path, "hard.rules", f"cycle 1000\nminimize stations, smoothness\n{tasks}")
    )
    user.go("question")
    user.enter("Time limit", "80000")
    user.press("Solve")
    user.sees("best", "#progress")
    expect(user.page.locator("#progress svg")).to_be_visible()
    user.go("table")
    user.go("board")
    user.press("Stop")
    user.sees("The run was interrupted", ".verdict")
    assert sum(map(len, user.line())) == 60


def test_a_bad_upload_or_entry_gets_its_finding_and_the_work_stays(user, tmp_path):
    user.open(written(tmp_path, "small.rules", SMALL))
    user.solve("Optimal")
    user.go("start")
    user.drop(written(tmp_path, "cut.xlsx", "PK\x03\x04 and no more"))
    user.sees("damaged", "#faults")
    user.drop(written(tmp_path, "bad.csv", "Task,Time,Predecessors\nA,4,\nB,soon,A\nC,2,B\n"))
    user.sees("bad.csv:B3", "#faults")
    user.go("question")
    user.page.get_by_role("textbox", name="Or cycle").fill("12,5")
    user.press("Solve")
    user.sees("numbers take a decimal point", "#faults")
    user.is_at("question")
    user.go("board")
    user.sees("Optimal", ".verdict")

    user.open(tmp_path / "bad.csv")
    user.sees("soon", "td.faulty")
    user.go("start")
    user.page.locator("tr", has_text="small.rules").first.get_by_text("Open").click()
    user.sees("Optimal", ".verdict")


def test_a_name_that_looks_like_markup_stays_text_in_every_view(user, tmp_path):
    def is_text(where=".view-panel"):
        user.sees(HOSTILE, where)
        assert user.page.locator("img:not(.brand img), [onerror]").count() == 0

    name = f'"{HOSTILE}"'
    head = f"Task,Description,Time,Machine,Predecessors\n{name},{name},4,{name},\n"
    table = written(tmp_path, f"{HOSTILE}.csv", f'{head}B,`${{alert(2)}}`,7,,"""{HOSTILE}"""\n')
    user.open(table)
    is_text()
    is_text("nav")
    user.go("rules")
    user.page.click(".cm-content")
    user.page.keyboard.press("Control+End")
    user.page.keyboard.insert_text(f"cycle 3\napart {name}, B\n")
    user.page.keyboard.press("Control+Space")
    is_text(".cm-tooltip-autocomplete")
    is_text("#rule-findings")
    user.visit(user.address)
    is_text(".cm-content")
    user.go("question")
    is_text()
    user.enter("Or cycle", "20")
    user.go("morning")
    user.drop(written(tmp_path, "usual.csv", f'Operator,Operations\n{name},B\nP2,""{name}""\n'))
    is_text(".crew-list")
    user.press("Allocate")
    is_text("#allocation")
    user.go("board")
    user.press("Add a station")
    is_text("#tray")
    user.lift(HOSTILE)
    user.carry_to(1)
    is_text("#told")
    is_text(".ghost")
    user.page.mouse.up()
    is_text("#board")
    user.go("scenarios")
    user.page.get_by_label("Name of the line").fill(HOSTILE)
    user.press("Keep it")
    is_text("#lines")
    is_text("#today")
    user.go("workers")
    user.drop(table, written(tmp_path, "other.csv", f"{head}B,`${{alert(2)}}`,7,,\nC,c,1,,B\n"))
    is_text("#questions")
    user.go("out")
    is_text("#commands")
    user.open(case("jeans.rules"))
    user.go("start")
    is_text()
