"""Each hint that names an option or an edit is followed here, and the fault then goes."""

import json
import re
import shlex
from pathlib import Path

import pytest

import taktline
from tests.hints import findings_of, options_in
from tests.support import case, run
from tests.table_files import write_table

TWO = "task A 4\ntask B 5\n"
LINE = f"{TWO}cycle 9\n"
TASKS = [["Task", "Time"], [1, 4], [2, 5], [3, 2]]
ARCS = [["From", "To"], [1, 2]]
CSV = "Task,Time\n1,4\n2,5\n3,2\n"
BALANCE = [["Task", "Station"], ["A", 1], ["B", 1]]
ALB = "<number of tasks>\n2\n<task times>\n1 4\n2 5\n<precedence relations>\n1,2\n<end>\n"
VARYING = f"{LINE}task C 1 sd 1\nconfidence 90%\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(files):
    for name, content in files.items():
        write_table(Path(name), content)


def hint_of(command, said):
    hints = [f["hint"] for f in findings_of(*command) if said in f["message"]]
    assert hints, findings_of(*command)
    return hints[0]


def assert_mended(command, said):
    left = [f for f in findings_of(*command) if said in f["message"] or f["severity"] == "error"]
    assert left == []


def alternatives(hint):
    """The options of each way out that the hint offers."""
    ways = (options_in(part) for part in re.split(r", or |\. ", hint.replace("`", " ")))
    return [[word for option in way for word in option] for way in ways if way]


@pytest.mark.parametrize(
    ("files", "command", "said"),
    [
        ({"a.txt": "task A 4\ntask B 5 s"}, "check a.txt", "which unit"),
        (
            {"a.txt": f"{LINE}prefer A with B"},
            "solve a.txt --method ga-classic",
            "cannot honour",
        ),
        ({"a.txt": VARYING}, "solve a.txt --method mip", "`mip`"),
        ({"a.txt": f"unit s\n{TWO}"}, "sweep a.txt --demand 10..11", "working time"),
        ({"a.txt": f"{TWO}demand 1 per 9000"}, "sweep a.txt --demand 9..1 --step 350", "a range"),
        ({"a.txt": "3\n4\n5\n6\n"}, "check a.txt --in-order", "may be a time"),
        ({"a.xlsx": {"T": TASKS, "Arcs 1": ARCS, "Arcs 2": ARCS}}, "check a.xlsx", "Several"),
        ({"a.xlsx": {"T": TASKS, "My arcs": ARCS}}, "check a.xlsx --any-order", "is not read"),
        ({"a.csv": "Task,Time,Predecessors\n1,4,\n2,5,\n"}, "check a.csv", "is empty"),
        (
            {"a.csv": "Task,Time,Predecessors,Successors,Flexibility\n1,4,,2,no\n2,5,1,,no\n"},
            "check a.csv",
            "give an order",
        ),
    ],
)
def test_each_option_that_a_hint_offers(files, command, said):
    write(files)
    ways = alternatives(hint_of(command.split(), said))
    assert ways
    for options in ways:
        assert_mended([*command.split(), *options], said)


@pytest.mark.parametrize(
    "table",
    [
        "Task,Time,Predecessors\n1,4,\n2,5,1\n",
        "Task,Time,Successors\n1,4,2\n2,5,\n",
        "Task,Time,Predecessors,Successors\n1,4,,2\n2,5,1,\n",
        "Task,Time,Flexibility\n1,4,no\n2,5,no\n",
    ],
)
def test_setting_precedence_aside_lets_the_order_of_the_rows_count(table):
    write({"a.csv": table})
    command = ["check", "a.csv", "--in-order"]
    assert_mended([*command, *alternatives(hint_of(command, "no effect"))[-1]], "no effect")


def test_the_rule_that_stands_in_for_an_order_names_the_files_own_tasks():
    write({"a.rules": "task cut 4\ntask sew 5"})
    hint = hint_of(["check", "a.rules", "--in-order"], "no effect")
    assert_mended(["check", "a.rules", *options_in(hint)[0]], "no effect")


def test_a_list_of_times_is_led_to_its_column_and_then_to_its_order():
    write({"a.txt": "340\n125\n410\n"})
    command = ["check", "a.txt", *options_in(hint_of(["check", "a.txt"], "announces"))[0]]
    for options in options_in(hint_of(command, "come before"))[:2]:
        assert_mended([*command, *options], "come before")


def test_a_graph_is_led_to_its_option():
    write({"a.csv": CSV, "my line.dot": "digraph { 1 -> 2 }"})
    (option,) = options_in(hint_of(["check", "my line.dot"], "is a graph"))
    assert_mended(["check", "a.csv", *option], "is a graph")


LATIN = "task A 4  # ütü, üç\n".encode() + b"task \xe9 5"
BOOK = {"a.rules": LINE, "b.xlsx": {"Old": BALANCE, "New": BALANCE}}
SWEPT = {"a.rules": f"{TWO}demand 1 per 900000"}


@pytest.mark.parametrize(
    ("files", "command", "said", "named", "mended"),
    [
        ({"a.rules": TWO}, "solve a.rules", "Nothing limits", "--cycle", "+ --cycle 9"),
        ({"a.rules": TWO}, "solve a.rules", "Nothing limits", "--stations", "+ --stations 2"),
        ({"a.rules": LATIN}, "fmt a.rules", "as utf-8", "--encoding", "+ --encoding cp1252"),
        (
            {"a.rules": TWO},
            "check a.rules --encoding x",
            "encoding",
            "cp1252",
            "+ --encoding cp1252",
        ),
        (
            {"a.rules": LINE},
            "solve a.rules --time-limit -1",
            "time limit",
            "10",
            "+ --time-limit 10",
        ),
        ({"a.rules": LINE}, "solve a.rules --workers 0", "cannot be", "from 1", "+ --workers 1"),
        (
            {"a.rules": LINE},
            "solve a.rules --method network --state-limit 1",
            "states",
            "raise --state-limit",
            "+ --state-limit 99",
        ),
        (BOOK, "verify a.rules b.xlsx", "each hold", "--balance-sheet", "+ --balance-sheet New"),
        (
            BOOK,
            "verify a.rules b.xlsx --balance-sheet Nev",
            "no sheet",
            "`New`",
            "+ --balance-sheet New",
        ),
        (SWEPT, "sweep a.rules --demand 1..90000", "quantities", "--step", "+ --step 45000"),
        (SWEPT, "sweep a.rules --demand 1..2 --step 0", "`step`", "from 1", "+ --step 1"),
        (
            SWEPT,
            "sweep a.rules --demand 1 --cycle 9",
            "A sweep",
            "out --cycle",
            "sweep a.rules --demand 1",
        ),
        (
            {"a.csv": CSV.replace("Time", "SAM")},
            "check a.csv --in-order --column SAM",
            "which role",
            "--column time=SAM",
            "check a.csv --in-order --column time=SAM",
        ),
        ({"line.rules": TWO}, "check lien.rules", "no file", "`line.rules`", "check line.rules"),
        (
            {"a.rules": TWO},
            "convert a.rules -o b.x",
            "which format",
            ".csv",
            "convert a.rules -o b.csv",
        ),
        (
            {"a.rules": TWO},
            "convert a.rules -o a.rules",
            "an input",
            "another name",
            "convert a.rules -o b.rules",
        ),
        (
            {"a.rules": VARYING},
            "convert a.rules -o b.lp",
            "LP or MPS",
            "taktline solve",
            "solve a.rules",
        ),
        (
            {"a.rules": f"{LINE}A at 2"},
            "convert a.rules -o b.alb",
            "cannot",
            ".rules",
            "convert a.rules -o b.rules",
        ),
        (
            {"a.rules": f"{TWO}task Total 9"},
            "convert a.rules -o b.csv",
            "b.csv",
            ".rules",
            "convert a.rules -o b.rules",
        ),
    ],
)
def test_a_call_that_a_hint_describes(files, command, said, named, mended):
    """A leading `+` stands for the first call."""
    write(files)
    first = run(*command.split())
    assert first.exit_code == 2
    message, _, hint = first.output.partition("hint:")
    assert (said in message, named in hint) == (True, True), first.output
    assert run(*mended.replace("+", command).split()).exit_code == 0


@pytest.mark.parametrize(
    ("command", "text", "said", "replaced"),
    [
        ("solve a.rules", TWO, "Nothing limits", "cycle 75|stations 4"),
        ("solve a.rules", f"unit s\n{TWO}", "Nothing limits", "demand 450 per 540 min"),
        ("convert a.rules -o b.lp", TWO, "nothing to minimise", "cycle 75|stations 4"),
        ("check a.rules", f"unit s\n{TWO}overtime 5", "no effect", "demand 450 per 540 min"),
        ("sweep a.rules --demand 9", f"unit s\n{TWO}", "working time", "demand 450 per 540 min"),
        ("check a.rules", "task A 4\ntask B 5 s", "which unit", "unit min"),
        ("check a.rules", "# nothing", "no tasks", "task 1 0.40"),
    ],
)
def test_a_statement_that_a_hint_says_to_add(command, text, said, replaced):
    for statement in replaced.split("|"):
        write({"a.rules": text})
        assert f"`{statement}`" in hint_of(command.split(), said)
        write({"a.rules": f"{text}\n{statement}"})
        assert_mended(command.split(), said)


@pytest.mark.parametrize(
    ("statement", "old", "new"),
    [
        ("task D 0,75", "0,75", "0.75"),
        ("cycle 1,000", "1,000", "1000"),
        ("task at 4", "task at 4", 'task "at" 4'),
        ("task not 2", "not", '"not"'),
        ("tsak D 1", "tsak", "task"),
        ("task D 1 sdd 1", "sdd", "sd"),
        ("if A thn B", "thn", "then"),
        ("A -> Colar", "Colar", "Collar"),
        ("A, B or Collar -> C", "A, B or Collar", "A and (B or Collar)"),
        ("A -> B, C -> Collar", "-> B, C ->", "-> (B and C) ->"),
        ("if A then B or C", "or", "xor"),
        ("if A then not B", "if A then not B", "if not A then B"),
        ("if A then A or B", "or", "and"),
        ("A xor B", "A xor B", "choose A xor B"),
        ("choose A, B", "choose A, B", "choose (A, B) xor C"),
        ("A at 2-4", "2-4", "2..4"),
        ("apart A", "apart A", "apart A, B"),
        ("if A or B then B", "or B", "or nothing"),
        ("unit minuts", "minuts", "min"),
        ("minimize operator", "operator", "operators"),
        ("confidence 100%", "confidence 100%", "confidence 95%"),
        ("operators per station 2 when needed", " when needed", ""),
    ],
)
def test_a_replacement_that_a_hint_offers(statement, old, new):
    def findings(line):
        try:
            return taktline.parse(f"{TWO}task C 1 sd 1\ntask Collar 1\n{line}").findings
        except taktline.InputError as fault:
            return fault.findings

    (fault,) = findings(statement)
    offered = new.removeprefix("or ") or old.strip()
    assert offered in f"{fault.message} {fault.hint}"
    assert fault.message not in [f.message for f in findings(statement.replace(old, new))]
    assert [f for f in findings(statement.replace(old, new)) if f.severity == "error"] == []


@pytest.mark.parametrize(
    "keyword",
    """task name unit cycle demand overtime stations operators machines confidence parallel minimize
    include if choose together apart prefer""".split(),  # noqa: SIM905
)
def test_the_example_of_each_statement_parses(keyword):
    write({"a.rules": f"{keyword} ( )"})
    *_, example = re.findall("`([^`]*)`", findings_of("check", "a.rules")[0]["hint"])
    assert example.startswith(keyword)
    write({"a.rules": example})
    assert "syntax" not in [finding["code"] for finding in findings_of("check", "a.rules")]


MATRIX = ",1,2,3\n1,0,1,0\n2,0,0,0\n3,0,1,0\n"
ORDERED = "check a.csv --precedence b.csv"
JUDGED = "verify a.rules b.csv"
SAVED = "verify a.rules b.json"
STATIONS = '{"stations": [{"tasks": ["A", "B"], "operators": 1}]}'


@pytest.mark.parametrize(
    ("command", "file", "text", "said", "named", "old", "new"),
    [
        (ORDERED, "b.csv", MATRIX, "either way", "`from/to`", ",1,2,3", "from/to,1,2,3"),
        (ORDERED, "b.csv", MATRIX, "either way", "`to/from`", ",1,2,3", "to/from,1,2,3"),
        (
            ORDERED,
            "b.csv",
            "from/to,1,2,3\n1,0,7,0\n2,0,0,0\n3,0,0,0\n",
            "matrix",
            "Write 1",
            "7",
            "1",
        ),
        (ORDERED, "b.csv", "1,2,3\n", "not one arc", "`1,2`", ",3", "\n1,3"),
        (ORDERED, "b.csv", "none yet\n", "no arcs", "From and To", "none yet", "From,To\n1,2"),
        (ORDERED, "b.csv", "From,To\n1,2\n2,\n", "no end", "a dash", "2,\n", "2,-\n"),
        (ORDERED, "b.csv", "From,To\n1,2,3\n", "no heading", "one cell", "2,3", '"2,3"'),
        (
            ORDERED,
            "b.csv",
            "graph { 1 -- 2 }",
            "directed",
            "digraph { 1 -> 2 }",
            "graph { 1 --",
            "digraph { 1 ->",
        ),
        (ORDERED, "b.csv", "digraph { 1 -> 2 [label=x] }", "plain", "Take it out", "[label=x]", ""),
        (
            "check b.csv --in-order",
            "b.csv",
            'Task,Time\n"1,4\n2,"5"\n',
            "never ends",
            "closing",
            '"1',
            '"1"',
        ),
        (
            "check b.csv",
            "b.csv",
            "Task,Time,Flexibility\n1,4,no\n2,5,so\n",
            "flexible",
            "yes or no",
            "so",
            "no",
        ),
        ("check b.alb", "b.alb", ALB.replace("<end>", "\t"), "stops", "`<end>`", "\t", "<end>"),
        (
            "check b.alb",
            "b.alb",
            ALB.replace("\n2\n", "\n3\n"),
            "announces",
            "the count",
            "\n3\n",
            "\n2\n",
        ),
        ("check b.alb", "b.alb", f"<setup>\n1\n{ALB}", "<setup>", "Remove it", "<setup>\n1\n", ""),
        (
            "check b.rules",
            "b.rules",
            f'{TWO}include "b.rules"',
            "itself",
            "`include`",
            "include",
            "#",
        ),
        (
            "check b.rules",
            "b.rules",
            "task A 1\nparallel lines L, R",
            "none of",
            "`line L`",
            "A 1",
            "A 1 line L",
        ),
        (
            "convert b.rules -o c.lp",
            "b.rules",
            f"{LINE}task C 1 w 1.0000001\ntask D 1 w 1\nw per station 2",
            "`w`",
            "fewer decimals",
            ".0000001",
            "",
        ),
        (JUDGED, "b.csv", "Task,Where\nA,1\nB,1\n", "no table", "`Station`", "Where", "Station"),
        (JUDGED, "b.csv", "Task,Station\nA,1\nB,\n", "no station", "every row", "B,", "B,1"),
        (JUDGED, "b.csv", "Task,Station\nA,1\nB,0\n", "not the number", "1, 2, 3", "B,0", "B,2"),
        (JUDGED, "b.csv", "Task,Station\nA,L1\nB,R1\n", "series", "one series", "R1", "L2"),
        (
            JUDGED,
            "b.csv",
            "Task,Station,Station\nA,1,1\nB,1,2\n",
            "differ",
            "another heading",
            "Station\n",
            "Old\n",
        ),
        (JUDGED, "b.csv", "Task,Station,Operators\nA,1,x\nB,1,\n", "operators", "blank", "x", ""),
        (SAVED, "b.json", STATIONS.replace("1", '"x"'), "operators", "such as 1", '"x"', "1"),
        (
            SAVED,
            "b.json",
            f'{{"results": [{STATIONS}]}}',
            "several",
            "one entry",
            f'{{"results": [{STATIONS}]}}',
            STATIONS,
        ),
    ],
)
def test_an_edit_that_a_hint_describes(command, file, text, said, named, old, new):
    write({"a.csv": CSV, "a.rules": LINE, file: text})
    assert named in hint_of(command.split(), said)
    write({file: text.replace(old, new)})
    assert_mended(command.split(), said)


def test_the_shape_that_is_shown_of_a_saved_balance_is_read():
    write({"a.rules": "task 1 1\ntask 2 1\ntask 3 1\ncycle 2", "b.json": "{}"})
    write({"b.json": re.search("{.*}", hint_of(SAVED.split(), "no stations"))[0]})
    assert run(*SAVED.split()).exit_code == 0


def test_a_marked_encoding_is_not_answered_with_an_option_that_it_overrules():
    write({"a.rules": b"\xef\xbb\xbf" + LATIN})
    assert options_in(hint_of(["check", "a.rules"], "cannot be read")) == []


def test_fmt_sends_a_table_to_convert():
    write({"a.csv": "Task,Time,Predecessors\n1,4,\n2,5,1\n"})
    command = re.search("`taktline (.*)`", run("fmt", "a.csv").output)[1].replace("FILE", "a.csv")
    assert run(*shlex.split(command)).exit_code == 0
    assert run("fmt", "line.rules").exit_code == 0


def test_the_unit_that_makes_the_times_whole():
    write({"a.rules": "unit min\ntask 1 0.25\ntask 2 0.5"})
    command = ["convert", "a.rules", "-o", "b.alb"]
    (option,) = options_in(" ".join(json.loads(run(*command, "--json").stdout)["notes"]))
    assert "decimals" not in run(*command, *option).output
    assert "1 15\n2 30" in Path("b.alb").read_text()


def test_a_rule_that_no_table_holds_goes_in_a_file_that_includes_it():
    write({"a.rules": f"{LINE}A -> B\napart A, B"})
    command = ["convert", "a.rules", "-o", "b.csv"]
    include = re.search("`(include .*)`", hint_of(command, "A table"))[1].replace("TABLE", "b.csv")
    write({"a.rules": f"{LINE}A -> B", "c.rules": f"{include}\napart A, B"})
    assert run(*command).exit_code == 0
    assert taktline.solve(taktline.load("c.rules")).operators == 2


def test_the_largest_population_that_is_offered_is_taken():
    from ga.crossover import require_room

    with pytest.raises(taktline.InputError) as caught:
        require_room(10**9, 300)
    most = int(re.sub(r"\D", "", caught.value.findings[0].hint))
    require_room(most, 300)
    with pytest.raises(taktline.InputError):
        require_room(most + 1, 300)


def test_a_sweep_that_a_heuristic_leaves_open_is_proved_by_auto():
    command = ["sweep", case("jeans.rules"), "--demand", "250..290", "--working-time", "540 min"]
    hint = findings_of(*command, "--method", "largest")[-1]["hint"]
    (options,) = alternatives(hint)
    assert json.loads(run(*command, *options, "--json").stdout)["status"] == "optimal"


def test_the_template_asks_for_another_name():
    assert "End its name in .xlsx" in run("template", "-o", "a.csv").output
    assert run("template", "-o", "a.xlsx").exit_code == 0
    assert "another name" in run("template", "-o", "a.xlsx").output
    assert run("template", "-o", "b.xlsx").exit_code == 0
