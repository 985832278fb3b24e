"""The work through a reload, a killed server, a second tab and a file that changes."""

from playwright.sync_api import expect

import taktline
from tests.taktline.page.driving import Server

RULES = "# Şort\r\ncycle 10\r\ntask A 4\r\ntask B 5\r\ntask C 3\r\nA -> B\r\n"


def test_the_work_outlasts_all_and_the_file_changes_only_by_save(new_user, tmp_path):
    file, state = tmp_path / "line.rules", tmp_path / "state"
    file.write_bytes(RULES.encode())

    def has_the_work():
        user.is_at("board")
        user.sees("Solve the rest")
        assert user.line() == moved
        user.go("scenarios")
        user.sees("By hand", "#lines")
        user.go("rules")
        user.sees("B -> C", ".cm-content")
        user.go("board")

    with Server(state, file) as server:
        user = new_user(server.address)
        user.type_rule("B -> C")
        user.solve("Optimal")
        user.drag("A", 2)
        user.task("A").press("p")
        user.sees("Solve the rest")
        moved = user.line()
        user.go("scenarios")
        user.page.get_by_label("Name of the line").fill("By hand")
        user.press("Keep it")
        user.go("board")
        user.visit(server.address)
        has_the_work()
        with Server(state, file) as second:
            assert (second.address, second.process.wait()) == (server.address, 0)
        user.page.goto("about:blank")

    with Server(state, file) as server:
        user.visit(server.address)
        has_the_work()
        assert file.read_bytes() == RULES.encode()

        other = new_user(server.address)
        other.go("rules")
        user.go("rules")
        other.type_rule("\napart A, C")
        user.sees("apart A, C", ".cm-content")
        user.sees("changed in another tab", "#notice")
        user.type_rule("\n# mine")
        other.sees("# mine", ".cm-content")

        user.go("out")
        user.press("Save")
        user.sees("Saved in", "#notice")
        assert file.read_bytes() == f"{RULES}B -> C\r\napart A, C\r\n# mine".encode()
        saved = taktline.verify(file, tmp_path / "line-By-hand.json")
        assert [list(station.tasks) for station in saved.stations] == moved

        file.write_text(f"{RULES}task D 1\n", encoding="utf-8")
        user.sees("line.rules", "#changed")
        user.press("Save")
        user.sees("Nothing was saved", "#faults")
        user.press("Read it again")
        other.sees("task D 1", ".cm-content")
        expect(user.page.locator("#changed")).to_have_count(0)
        user.go("start")
        user.press("Open")
        other.sees("# mine", ".cm-content")
