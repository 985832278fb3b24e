"""A mixed line on the page, in a browser."""

from playwright.sync_api import expect

TABLE = "Task,sedan,wagon,Predecessors\nA,4,8,\nB,5,5,A\nC,6,1,B\n"


def test_the_offered_mix_reads_the_table_and_the_board_shows_each_model(user, tmp_path):
    (file := tmp_path / "cars.csv").write_text(TABLE)
    user.open(file)
    user.press("Use models sedan 1, wagon 1")
    user.sees("3 tasks")
    expect(user.page.get_by_label("Role of column C")).to_contain_text("time of wagon")
    user.go("question")
    user.enter("Models", "sedan 75%, wagon 25%")
    user.enter("Or cycle", "10")
    user.enter("Peak", "120%")
    user.solve("Optimal")
    assert user.line() == [["A"], ["B", "C"]]
    user.sees("sedan at station 2", "#over-the-cycle")
    user.drag("B", 1)
    bar = user.station(1).locator(".models .over-peak")
    expect(bar).to_have_attribute("title", "wagon: 13, over the peak")
    user.sees("the peak allows 12", "#breaches")
