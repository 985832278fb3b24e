"""The board of a two-sided line, in a browser."""

from playwright.sync_api import expect

RULES = """layout two-sided
cycle 10
minimize stations, cycle
task A 4 side left
task B 5 side right
task C 4
A -> B
"""


def test_each_side_is_a_column_and_a_wait_is_shown(user, tmp_path):
    (file := tmp_path / "sides.rules").write_text(RULES)
    user.open(file)
    user.solve("Optimal")
    user.sees_at("B", 2)
    user.lift("A")
    expect(user.station(2)).to_have_attribute("data-place", "closed")
    user.page.keyboard.press("Escape")
    user.page.mouse.up()
    user.press("Add a station")
    expect(user.page.locator(".station")).to_have_count(4)
    user.drag("C", 3)
    assert user.line() == [["A"], ["B"], ["C"], []]
    expect(user.station(2).locator(".margin")).to_have_attribute("title", "Waits 4")
    user.drag("A", 2)
    user.sees("task A belongs on the left", "#breaches")
