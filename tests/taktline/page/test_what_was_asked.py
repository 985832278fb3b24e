"""An answer is to the question on the screen, and says which question that was."""

import json

from playwright.sync_api import expect

from tests.support import ROOT, case
from tests.taktline.page.test_jobs import SMALL, commands_of, open_polo, written

BUNDLE = "unit min\ntask A 1\ntask B 1\ntask C 4\nA -> B -> C\n"
USUAL = "Operator,Operations\nAnn,A\nBo,B\nCy,C\nDi,A\n"


def open_morning(user, folder):
    user.open(written(folder, "bundle.rules", BUNDLE))
    user.go("morning")
    user.drop(written(folder, "usual.csv", USUAL))
    user.page.get_by_label("Di", exact=True).check()
    user.sees("Absent: 1 of 4")


def allocation(user):
    user.sees("Who does what", "#allocation")
    return json.loads(user.page.request.get(f"{user.address}download/allocation.json").body())


def test_who_is_absent_stays_so_when_a_matrix_of_grades_comes_and_goes(user, tmp_path):
    open_morning(user, tmp_path)
    rows = "".join(f"{name},A,A,B\n" for name in ("Ann", "Bo", "Cy", "Di", "Ed"))
    user.drop(written(tmp_path, "grades.csv", "Operator,A,B,C\n" + rows))
    user.sees("Under Grades")
    assert user.page.locator(".finding button").count() == 0
    user.enter("Grades", "A=100, B=50")
    user.sees("Absent: 1 of 5")
    user.page.get_by_label("Ed", exact=True).check()
    user.press("Allocate")
    answer = allocation(user)
    assert {each["operator"] for each in answer["allocation"]} == {"Ann", "Bo", "Cy"}
    assert answer["takt"] == 8

    # Ed was only in the matrix, and the grades go with it.
    user.page.locator(".card", has_text="grades.csv").get_by_role("button").click()
    user.sees("Absent: 1 of 4")
    user.press("Allocate")
    answer = allocation(user)
    assert (answer["takt"], answer["findings"]) == (4, [])


def test_the_fewest_changes_are_not_passed_off_as_the_most_output(user, tmp_path):
    open_morning(user, tmp_path)
    user.press("Allocate")
    user.sees("fewest changes first", "#fewest-changes")
    assert allocation(user)["takt"] == 4
    user.press("Aim for the most output")
    expect(user.page.locator("#fewest-changes")).to_have_count(0)
    assert allocation(user)["takt"] == 2


def test_a_proof_names_its_aim_and_outlasts_files_that_the_rules_do_not_read(user, tmp_path):
    user.open(written(tmp_path, "small.rules", SMALL))
    user.solve("The aim: fewest operators, then shortest cycle.")
    user.go("morning")
    user.drop(written(tmp_path, "usual.csv", USUAL))
    user.sees("Absent: 0 of 4")
    user.go("board")
    assert user.page.inner_text(".view-panel .verdict").startswith("Optimal")
    user.task("A").hover()
    user.task("A").locator(".pin").click()
    user.solve("no balance with the same pin is better")

    user.go("scenarios")
    user.page.get_by_label("Name of the line").fill("Pinned")
    user.press("Keep it")
    expect(user.page.locator("#today table").first.locator("th")).to_have_text(
        ["Pinned (as today)", "On the board (as new)"]
    )


def test_a_gap_ends_the_run_and_is_in_the_command(user, tmp_path):
    user.open(case("shorts.rules"))
    user.go("question")
    user.enter("Gap", "30")
    user.solve("Stopped on the gap: every objective is within 30% of its bound.")
    assert not user.page.inner_text(".view-panel .verdict").startswith("Optimal")
    assert commands_of(user, tmp_path)["Solve"][-2:] == ["--gap", "30"]


def test_solve_tells_why_an_entry_keeps_the_rules_from_being_read(user):
    open_polo(user)
    user.go("question")
    assert "--" not in user.page.inner_text(".finding.note")
    user.enter("Efficiency", "0.65")
    user.press("Solve")
    user.sees("efficiency 0.65%", "#faults")
    assert user.page.get_by_text("Times are in").count() == 0


def test_two_tasks_are_made_one_until_their_table_is_taken_out(user, tmp_path):
    *tables, last = sorted((ROOT / "examples" / "workers").iterdir())
    user.open(written(tmp_path, "small.rules", SMALL))
    user.go("workers")
    user.drop(*tables, written(tmp_path, "d.csv", last.read_text().replace("Wire", "Wire the")))
    user.sees("13 tasks", "#merged")
    user.press("They are one task")
    user.sees("12 tasks", "#merged")
    user.press("d.csv")
    user.sees("from a and b.", "#merged")


def test_other_contents_under_the_same_name_are_read_again(user, tmp_path):
    open_morning(user, tmp_path)
    user.press("Remove")
    user.sees("With neither file")
    user.drop(written(tmp_path, "usual.csv", f"{USUAL}Ed,B\n"))
    user.sees("Absent: 1 of 5")
