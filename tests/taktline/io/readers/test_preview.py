from taktline.io.readers.options import ReadOptions
from taktline.io.readers.preview import preview
from tests.support import case


def test_a_bulletin_with_no_order_has_its_roles_and_rows():
    found = preview(case("polo-bulletin.xlsx").read_bytes(), "polo.xlsx", ReadOptions())
    assert found.table.header_row == 6
    assert [found.roles.get(n) for n in range(1, 6)] == [
        "task",
        "description",
        "machine",
        "attribute",
        "time",
    ]
    assert len(found.task_rows) == 30
    assert not found.task_rows & {7, 16}  # A section's heading, and its total.


def test_a_table_that_cannot_be_read_is_shown_as_far_as_it_is_known():
    found = preview(b"Task,Time,SAM,Predecessors\nA,1,2,\nB,3,4,A\n", "a.csv", ReadOptions())
    assert (found.roles, found.task_rows) == ({1: "task", 4: "predecessors"}, None)
    unknown = preview(b"Foo,Bar\nA,x\nB,y\n", "a.csv", ReadOptions())
    assert (len(unknown.table.sheet.rows), unknown.roles) == (3, {})


def test_tasks_that_run_across_are_turned():
    found = preview(b"Task,A,B,C\nTime,1,2,3\nPredecessors,,A,B\n", "a.csv", ReadOptions())
    assert (found.roles, found.task_rows) == ({1: "task", 2: "time", 3: "predecessors"}, {2, 3, 4})


def test_other_files_have_none():
    assert preview(case("jeans.rules").read_bytes(), "jeans.rules", ReadOptions()) is None
    assert preview(b"PK\x03\x04 cut short", "a.xlsx", ReadOptions()) is None
