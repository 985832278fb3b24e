"""What the page may read and write, through its actions but with no browser."""

import json
from functools import partial
from zlib import adler32

import pytest

from rulelang import limits
from rulelang.support import BASIC
from taktline.page.frames import frame_of
from taktline.page.session import Session, Tab
from taktline.page.store import Store
from taktline.page.views.actions import ACTIONS

TABLE = "Task,Time,Predecessors\nA,4,\nB,5,A\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (tmp_path / "line" / "parts").mkdir(parents=True)
    (tmp_path / "line" / "tasks.csv").write_text(TABLE)
    (tmp_path / "private.csv").write_text(
        "Task,Time,Station,Predecessors\nhidden,1,1,\nZ,1,1,hidden\n"
    )
    return tmp_path / "line"


def opened(file):
    store = Store(file)
    assert store.claim() is None
    return Tab(Session(store), "rules")


def do(tab, action, /, **arguments):
    """The faults of the action, and those of the work after it."""
    tab.faults = ()
    tab.session.in_turn(lambda: tab.attempt(partial(ACTIONS[action], tab, **arguments))).result()
    return " ".join(map(str, (*tab.faults, *tab.project.loaded.findings)))


@pytest.mark.parametrize("keyword", ["include", "today", "skills"])
@pytest.mark.parametrize("path", ["../private.csv", "parts/../../private.csv", "link.csv", None])
@pytest.mark.parametrize("is_upload", [False, True])
def test_a_file_outside_the_folder_is_refused(folder, keyword, path, is_upload):
    (folder / "link.csv").symlink_to(folder.parent / "private.csv")
    tab = opened(folder / "tasks.csv")
    if is_upload:
        do(tab, "open_files", files={"tasks.csv": TABLE.encode()})
    text = f'{tab.work.text}{keyword} "{path or folder.parent / "private.csv"}"'
    told = do(tab, "set_text", text=text)
    is_absent = is_upload and path == "link.csv"
    assert ("There is no file" if is_absent else "neither in the folder") in told
    assert "hidden" not in frame_of(tab).view


def test_neither_an_included_file_nor_an_option_leads_out(folder):
    (folder / "parts" / "more.rules").write_text('include "../../private.csv"')
    tab = opened(folder / "tasks.csv")
    assert "neither in" in do(tab, "take_option", flag="--precedence", value="../private.csv")
    do(tab, "drop_option", flag="--precedence", value="../private.csv")
    assert "neither in" in do(tab, "set_text", text='include "parts/more.rules"')


def test_the_folder_and_the_uploads_can_be_included(folder):
    (folder / "parts" / "more.rules").write_text("task C 1")
    tab = opened(folder / "tasks.csv")
    do(tab, "add_files", files={"sent.rules": b"task D 1"})
    text = f'{tab.work.text}include "parts/more.rules"\ninclude "sent.rules"'
    assert do(tab, "set_text", text=text) == ""
    assert [task.name for task in tab.project.problem.tasks] == list("ABCD")
    assert sorted(file.name for file in folder.iterdir()) == ["parts", "tasks.csv"]


def test_an_upload_past_the_limit_or_with_new_errors_changes_nothing(folder, monkeypatch):
    tab = opened(folder / "tasks.csv")
    assert "B3" in do(tab, "add_files", files={"tasks.csv": TABLE.replace("5", "x").encode()})
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 1000)
    for action in ("open_files", "add_files", "add_tables", "set_today"):
        assert "error[limit]" in do(tab, action, files={"large.csv": b"x" * 1001})
    assert (tab.project.files.all(), tab.work.uploads) == ({"tasks.csv": TABLE.encode()}, [])


def test_a_table_that_changes_on_disk_is_read_again_only_when_asked(folder):
    tab = opened(folder / "tasks.csv")
    (folder / "tasks.csv").write_text(f"{TABLE}C,1,B\n")
    do(tab, "set_text", text=f"{tab.work.text}cycle 9")
    assert (len(tab.project.problem.tasks), frame_of(tab).changed_files) == (2, ["tasks.csv"])
    do(tab, "read_again")
    assert (len(tab.project.problem.tasks), frame_of(tab).changed_files) == (3, [])


def test_save_replaces_no_file_of_others_unasked(folder):
    (folder / "tasks.rules").write_text("# another line")
    (folder / "tasks-2-line.json").write_text("{}")
    tab = opened(folder / "tasks.csv")
    do(tab, "add_station", station=0)
    assert "tasks-2-line.json" in do(tab, "save_work")
    assert not (folder / "tasks-2.rules").exists()
    assert do(tab, "save_over") == ""
    assert (folder / "tasks-2.rules").read_text() == 'include "tasks.csv"\n'
    assert (folder / "tasks.rules").read_text() == "# another line"


def test_stored_work_of_format_1_opens_and_what_cannot_be_read_is_left_alone(folder):
    store = Store(None)
    store.claim()
    proof = ["0", {"tone": "good", "heading": "Optimal", "detail": ""}]
    line = {"stations": [[["A"], 1]], "pins": ["A"], "proof": proof}
    first = {"format": 1, "file": "a.rules", "text": "task A 1", "line": line, "view": "board"}
    contents = [json.dumps(first), json.dumps(first | {"format": 2}), '{"format": 1, "fi']
    for content in contents:
        (store.folder(store.new_number()) / "work.json").write_text(content)
    view = frame_of(Tab(Session(store), "board")).view
    # The proof was for other rules.
    assert ("Solve the rest" in view, "Optimal" in view) == (True, False)
    assert [(store.folder(n) / "work.json").read_text() for n in (2, 3)] == contents[1:]


def test_the_board_refuses_by_name_a_line_that_it_cannot_hold(folder, monkeypatch):
    monkeypatch.setattr("taktline.page.project.BOARD_SUPPORT", BASIC)
    tab = opened(folder / "tasks.csv")
    do(tab, "set_text", text=f"{tab.work.text}cycle 9\nlayout u")
    assert "The board cannot honour tasks.rules:3 (`layout u`)" in do(tab, "solve_line")
    tab.show("board")
    assert "The board cannot honour" in frame_of(tab).view


def test_text_that_is_typed_over_another_tabs_change_keeps_both(folder):
    tab = opened(folder / "tasks.csv")
    old, store = tab.work.text, tab.session.store
    assert do(tab, "set_text", text=f"{old}cycle 7", was=adler32(old.encode())) == ""
    assert "changed elsewhere" in do(
        tab, "set_text", text=f"{old}cycle 8", was=adler32(old.encode())
    )
    assert {store.read(n).text for n in store.numbers()} == {f"{old}cycle 7", f"{old}cycle 8"}
