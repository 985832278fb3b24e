"""Whoever does what a hint about a table says gets further."""

import datetime
import shlex

import pytest

from taktline.io.readers.layout import shell_word
from tests.hints import findings_of, options_in
from tests.support import ROOT
from tests.table_files import Clock, Page, write_table

FAULTS = ROOT / "tests" / "faults"
TABLE = [["No", "Time"], [1, 5], [2, 4]]
PRED = "No,Time,Pred\n1,5,\n2,4,1\n3,3,\n4,2,3\n"
NAMES = "Operation,SAM\nSew hem,5\nSew cuff,2\n"
IN_ORDER = "--in-order"


@pytest.fixture
def check(tmp_path):
    """The errors and warnings on reading a table, which is a path, text, or rows by sheet."""

    def findings(content, *options):
        name = "line.csv" if isinstance(content, str) else "line.xlsx"
        file = content if hasattr(content, "exists") else write_table(tmp_path / name, content)
        found = findings_of("check", file, *options)
        return [f for f in found if f["severity"] != "note" and f["code"] != "isolated-task"]

    return findings


def about(findings, words):
    (finding,) = (f for f in findings if words in f["message"])
    return finding


# The table, the options so far, words of the message, and how many options the hint names.
OPTIONS = [
    (FAULTS / "foreign-total.csv", IN_ORDER, "sum of other", 2),
    (FAULTS / "two-time-columns.csv", "--in-order --column time=C", "is not counted", 1),
    (FAULTS / "tasks-across.csv", "--column time=C", "run across", 1),
    (FAULTS / "wait-time.csv", "", "is not a time", 1),
    (FAULTS / "no-task-column.csv", IN_ORDER, "mean the task", 1),
    (FAULTS / "no-task-column.csv", "--in-order --column task=Estacao", "repeat an id", 1),
    (FAULTS / "step-id.csv", "--column task=task_name", "name the entries", 1),
    ({"Model A": TABLE, "B": TABLE}, IN_ORDER, "Several sheets", 1),
    ({'$5 "line"': TABLE, "B": TABLE}, IN_ORDER, "Several sheets", 1),
    ({"Cover": [["Jeans"]], "Old": Page(TABLE, hidden=True)}, IN_ORDER, "hidden sheet", 1),
    ({"Tasks": TABLE[:1], "Example": TABLE}, IN_ORDER, "has no tasks", 1),
    ("Task,Lama kerja,Upah $\nA,5,7\nB,4,9\n", IN_ORDER, "mean the time", 3),
    ("Hem,5\nCuff,4\n", IN_ORDER, "mean the time", 1),
    ("Hem,a,5\nCuff,b,4\n", "--in-order --column time=B", "holds no times", 1),
    ("Tugas,A,B,C\nTime,5,4,2\n", IN_ORDER, "known to", 1),
    ("Tugas,1,2,3,4\nWaktu,5,4,2,7\n", IN_ORDER, "mean the time", 1),
    ("Tugas,1,2,3,4\nWaktu,5,4,2,7\n", "--in-order --column time=B", "numbers the columns", 2),
    ("1,7\n2,5\n3,8\n4,6\n", "--in-order --column time=A", "number the rows", 1),
    ("No,S.A.M.,Revised time (min)\n1,5,6\n2,4,3\n", IN_ORDER, "More than one", 3),
    ("No,Time,Time\n1,5,6\n2,4,3\n", IN_ORDER, "More than one", 3),
    ("No,Time,Pred,Pred (old)\n1,5,,\n2,4,1,\n3,2,2,\n4,1,3,3\n", "", "More than one", 3),
    ("Seq,Op No,Time,Pred\n1,2,5,\n2,1,4,\n3,3,3,1\n", "", "More than one", 2),
    ("Kunci,Time,Pred\n2,5,\n1,4,\n3,3,1\n", "", "or count the rows", 2),
    ("No,SAM,,No,SAM\n1,1,,3,3\n2,2,,4,4\n", IN_ORDER, "side by side", 2),
    ("No,Time,Pred,\n1,5,,\n2,4,,\n3,3,1,2\n", "", "no heading", 1),
    ("No,SAM\n1,1\n2,2\n1,3\n2,4\n", IN_ORDER, "starts again", 1),
    ("No,Time,SD (%)\n1,5,10\n2,4,10\n", IN_ORDER, "is not a time", 1),
    ("No,Time\n1,1\n2,2\n3,3\n", IN_ORDER, "sum of other", 2),
    ("No,1,2,3,4\nTime,2,3,4,9\n", IN_ORDER, "sum of other", 2),
    (NAMES + "Output,4\n", IN_ORDER, "may be a task", 2),
    (NAMES + "Total inspection,4\n", IN_ORDER, "may be a task", 2),
    ("No,Name,Time\n1,Hem,5\n2,Cuff,4\n,Jumlah,9\n,Pack,7\n", IN_ORDER, "no task", 1),
    ("No,Time\n1,5\n2,4\n,7\n,8\n,6\n,3\n3,2\n", IN_ORDER, "no task", 1),
]


@pytest.mark.parametrize(("content", "given", "words", "count"), OPTIONS)
def test_each_option_that_a_hint_names_gets_the_table_read(check, content, given, words, count):
    options = options_in(about(check(content, *given.split()), words)["hint"])
    assert len(options) == count
    for option in options:
        left = check(content, *given.split(), *option)
        assert [f for f in left if f["severity"] == "error" or words in f["message"]] == [], option


def with_cell(value, heading="Time"):
    return [["No", heading], [1, 5], [2, value]]


DATE, CLOCK = datetime.date(2024, 2, 1), Clock(datetime.time(1, 30), "h:mm")
MERGED = {"A": Page([["No", "Time"], [1, 5], [2, None]], merged=[(2, 2, 3, 2)])}
SETTING = "No,Time,Taktline settings\n1,5,{}\n2,4,\n"

# The table, words of the hint, and the table as the hint would have it: whole, or old and new text.
EDITS = [
    ("\n", "Give a table", TABLE),
    ("No,Time\n", "Fill in a row", TABLE),
    ("No,Cost\n1,high\n2,low\n", "under the heading `Time`", TABLE),
    (MERGED, "Unmerge it", TABLE),
    ({"A": Page(TABLE, hidden_rows=(3,))}, "Delete those", TABLE[:2]),
    ("No,Time\n1,5\n,4\n3,2\n", "Give it an id", ("\n,4", "\n2,4")),
    ("No,Time\n1,5\n,4\n3,2\n", "or delete it", ("\n,4", "")),
    ("No,Time\n1,2\n2,3\n3,4\n4,9\n", "or delete it", ("4,9\n", "")),
    ("No,Time\n1,5\n2,4\nTotal,12\n", "out of date", ("12", "9")),
    ("No,Time\n1,5\n2,4\nTotal,9\nPack,2\n", "move it above", ("Total,9\nPack,2", "3,2\nTotal,11")),
    ("No,Time (s)\n1,5\nNo,Time (min)\n2,4\n", "in each cell", ("No,Time (min)\n2,4", "2,4 min")),
    ("No,Time\n1,5\n2,4\nTime,Task\n3,3\n", "one table", ("Time,Task\n", "")),
    (
        "No,Time\n1,5\n2,4\nNo,Time,Name\n3,3,Hem\n",
        "under one header",
        ("No,Time,Name\n3,3,Hem", "3,3"),
    ),
    (NAMES + "Press,\nPack up,4\n", "add its time", ("Press,", "Press,6")),
    ("No,Time\n1,5\n2,\n", "Write its time, or 0", ("2,", "2,0")),
    ("No,Name,Time\n1,Hem,5\n2,Back,\n3,Cuff,4\n", "clear its other cells", ("2,Back", ",Back")),
    ("No,Time\n1,5\n2,0,5\n3,4\n", "double quotes", ("0,5", '"0,5"')),
    ("No,Time\n1,5\n1,4\n1,3\n1,6\n", "an id of its own", TABLE),
    ([["No", "Time"], [DATE, 5]], "type the id again", [["No", "Time"], ["1-2", 5]]),
    ("No,Time (ms)\n1,5\n", "take the unit out", (" (ms)", "")),
    ("Unit: min\nNo,Time (s)\n1,5\n", "remove one of the two", ("Unit: min\n", "")),
    ("No,SAM,Unit\n1,5,sec\n2,4,min\n", "remove one of the two", ("sec", "min")),
    ("No,Time,Unit\n1,5,s\n2,4,s\n3,2,pc\n", "Write one of s", ("pc", "s")),
    ("No,Time\n1,1.5\n2,1250\n3,0.8\n", "If 1.25 was meant", ("1250", "1.25")),
    ("No,Time,Machine\n1,5,-do-\n", "Name the machine", ("-do-", "SNLS")),
    ("No,Time (m:ss)\n1,1.30\n", "as `1:30`", ("1.30", "1:30")),
    ("No,Time (m:ss)\n1,1.30\n", "as `90 s`", ("1.30", "90 s")),
    ([["No", "Time"], [1, CLOCK]], "`Time (m:ss)`", [["No", "Time (m:ss)"], [1, CLOCK]]),
    ([["No", "Time"], [1, CLOCK]], "`Time (h:mm)`", [["No", "Time (h:mm)"], [1, CLOCK]]),
    (with_cell(DATE), "type it again", with_cell(1.2)),
    ("No;Time\n1;1,234\n", "Write `1234`", ("1,234", "1234")),
    ("No;Time\n1;1,234\n", "or `1,2340`", ("1,234", "1,2340")),
    ("No,Time\n1,5\n2,-4\n", "0 or more", ("-4", "4")),
    ("No,Time\n1,5\n2,soon\n", "`0.75`", ("soon", "0.75")),
    (SETTING.format('"apart 1, 2"'), "Give it with --rule", ('"apart 1, 2"', "")),
]
EDITS_OF_PRECEDENCE = [
    (",,1", "or delete them", ""),
    ("5,1,2/4", "Write a comma", '5,1,"2, 4"'),
    ("5,1,2/4", "OR for any", "5,1,2 OR 4"),
    ("5,1,2 & 4 or 1", "Add the brackets", "5,1,(2 & 4) or (1 & 3)"),
    ("5,1,(2 4", "Add its `)`", "5,1,(2 4)"),
    ("5,1,2 4)", "Remove it", "5,1,2 4"),
    ("5,1,2 or", "Add the task", "5,1,2 or 4"),
    ("5,1,4-2", "Put commas", '5,1,"4, 2"'),
    ("5,1,2.4", "as in `2, 4`", '5,1,"2, 4"'),
    ("5,1,2024-02-04", "with commas between", '5,1,"2, 4"'),
    ("5,1,2 > 4", "List tasks as", '5,1,"2, 4"'),
]


def assert_mends(check, before, words, after, *options):
    (finding,) = (f for f in check(before, *options) if words in f["hint"])
    left = check(after, *options)
    assert [f for f in left if f["severity"] == "error" or f["code"] == finding["code"]] == []


@pytest.mark.parametrize(("content", "words", "edit"), EDITS)
def test_the_edit_that_a_hint_names_gets_the_table_read(check, content, words, edit):
    edited = content.replace(*edit) if isinstance(edit, tuple) else edit
    assert_mends(check, content, words, edited, IN_ORDER)


@pytest.mark.parametrize(("row", "words", "edited"), EDITS_OF_PRECEDENCE)
def test_the_edit_of_a_list_of_tasks(check, row, words, edited):
    assert_mends(check, f"{PRED}{row}\n", words, f"{PRED}{edited}\n")


@pytest.mark.parametrize(
    ("content", "options", "words", "edit"),
    [
        ("1,7\n2,5\n3,8\n4,6\n", "--column time=A", "head their column", ("1,7", "Time,x\n1,7")),
        ("Op,1,2,3,4\nA,5,4,2,7\n", "--column time=B", "write words", (",1,2,3,4", ",a,b,c,d")),
        ("No,SAM,Walk\n1,5,2\n", "--column time=B,C", "in its heading", ("Walk", "Walk (s)")),
        ("No,Sew,Walk\n1,5 s,2\n", "--column time=B,C", "unit in both", (",2", ",2 s")),
        (
            "No,Time,Next\n1,5,2 or 3\n2,4,\n3,2,\n",
            "",
            "as the predecessors",
            ("Next\n1,5,2 or 3\n2,4,", "Pred\n1,5,\n2,4,1 or 3"),
        ),
    ],
)
def test_edits_where_options_are_given(check, content, options, words, edit):
    assert_mends(check, content, words, content.replace(*edit), *options.split(), "--any-order")


@pytest.mark.parametrize(
    ("option", "wrong", "right"),
    [
        ("--sheet", "Lien", "Line"),
        ("--column", "time=Tiem", "time=Time"),
        ("--column", "tmie=B", "time=B"),
    ],
)
def test_the_word_that_a_hint_offers(check, option, wrong, right):
    (finding,) = check({"Line": TABLE}, IN_ORDER, option, wrong)
    assert finding["hint"].removeprefix("Did you mean `").partition("`")[0] in right.split("=")
    assert check({"Line": TABLE}, IN_ORDER, option, right) == []


@pytest.mark.parametrize("text", ["SAM", "Op. No.", "Time (s)", "it's", 'a "b"', "$HOME", "a`b`!"])
def test_an_option_can_be_pasted_into_a_shell(text):
    word = shell_word(text)
    assert shlex.split(word) == [text]
    assert word.startswith("'") or not set(word) & set("$`!")
