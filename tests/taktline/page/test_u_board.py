"""The board of a U-line, in a browser."""

from playwright.sync_api import expect

RULES = "cycle 10\ntask A 4\ntask B 9\ntask C 5\ntask D 1\nA -> B -> C\nA at 1\nD with B\n"


def test_the_form_makes_a_u_and_a_task_is_dragged_to_either_leg(user, tmp_path):
    (file := tmp_path / "cell.rules").write_text(RULES)
    user.open(file)
    user.go("question")
    user.page.get_by_label("Layout").select_option("U")
    expect(user.page.locator('option[value="U"]')).to_have_attribute("selected", "")
    user.solve("The U saves 1 operator")
    user.drag("D", 1)
    expect(user.station(1).locator(".turn ~ .piece")).to_have_text(["5C", "1D"])
    user.lift("D")
    user.station(1).locator(".foot").hover(force=True)
    user.sees("D to station 1, entry leg, place 1", "#told")
    user.page.mouse.up()
    expect(user.station(1).locator(".piece:has(~ .turn)")).to_have_text(["1D", "4A"])
