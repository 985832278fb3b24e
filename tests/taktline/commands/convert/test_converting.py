import csv
import json
import re
import tempfile
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

import taktline
from rulelang.constraints import Precedence
from rulelang.names import quoted
from rulelang.verifier import is_valid
from taktline.io.writers.cells import csv_text, from_csv_text
from tests.brute_force import (
    FACTORY_RULES,
    GARMENT_RULES,
    STATION_RULES,
    drafts,
    random_balance,
)
from tests.support import balance_of, case, run
from tests.table_files import needs, times, write_table

IN_A_TABLE = ("and", "or", "not", "xor", *STATION_RULES, *GARMENT_RULES, *FACTORY_RULES)


def through(problem, *suffixes):
    with tempfile.TemporaryDirectory() as folder:
        for step, suffix in enumerate(suffixes):
            taktline.convert(problem, path := Path(folder, f"{step}{suffix}"))
            problem = taktline.load(path)
    return problem


def assert_means(problem, draft, chance):
    """The draft judges by its own reading of the language, with no help from the readers."""
    assert times(problem) == draft.times
    assert problem.objectives == draft.minimize
    valid = [
        (stations, crews)
        for (stations, crews, _), _ in zip(draft.balances(), range(5), strict=False)
    ]
    for stations, crews in valid + [random_balance(chance, draft) for _ in range(25)]:
        accepted = is_valid(problem, balance_of(problem, stations, crews))
        assert (draft.values(stations, crews) is not None) == accepted


@given(
    drafts(IN_A_TABLE), st.sampled_from([".csv", ".csv", ".xlsx"]), st.randoms(use_true_random=True)
)
def test_rules_to_table_to_rules_keeps_the_meaning(draft, suffix, chance):
    assert_means(through(taktline.parse(draft.text), suffix, ".rules"), draft, chance)


@given(drafts(), st.randoms(use_true_random=True))
def test_every_statement_is_printed_with_its_meaning(draft, chance):
    assert_means(through(taktline.parse(draft.text), ".rules"), draft, chance)


AWKWARD = [
    *("=1+1", "-", "+A", "@x", "'=x", "0", "5", "1-3", "1,2", "or", "not", "none", "E", "a b"),
    *('5" seam', "A&B", "(x)", "2.1", "2.10", "yaka_ütü", "缝合", "_x0041_", "cycle", "Time", "#"),
]


@given(
    st.lists(st.sampled_from(AWKWARD), min_size=3, max_size=3, unique=True),
    st.sampled_from([".csv", ".xlsx", ".rules"]),
)
def test_awkward_text_comes_back_unchanged(names, suffix):
    first, second, third = map(quoted, names)
    tasks = "".join(f"task {name} 1.234 {name}\n" for name in (first, second, third))
    problem = taktline.parse(f"{tasks}{first} -> {second}\nif {first} or {second} then {third}")
    back = through(problem, suffix)
    assert (times(back), needs(back)) == (times(problem), needs(problem))
    assert [task.description for task in back.tasks] == names


@given(st.text(alphabet="'=+-@ \tx"))
def test_the_guard_on_csv_text_can_be_taken_off(text):
    assert from_csv_text(csv_text(text)) == text
    assert not csv_text(text).lstrip(" ").startswith(tuple("=+-@"))


def test_no_cell_is_a_formula(tmp_path):
    problem = taktline.parse('task "=A1" 1 "@SUM(1)" machine "+x"\ntask "-B" 2\n"=A1" -> "-B"')
    taktline.convert(problem, [tmp_path / "a.csv", tmp_path / "a.xlsx"])
    rows = csv.reader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines())
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
    sheet = load_workbook(tmp_path / "a.xlsx").active
    assert (sheet["A2"].value, sheet["A2"].data_type) == ("=A1", "s")


def test_a_table_becomes_a_rule_file_to_edit(tmp_path):
    text = "Op,Name,SAM,Pred,M/C\n1,Hem,.4,,Flat bed\n2,Cuff,0.35,1,\n10,Join,1,1 or 2,\n"
    table = write_table(tmp_path / "a.csv", text)
    assert run("convert", table, "--cycle", "2", "-o", tmp_path / "a.rules").exit_code == 0
    assert (tmp_path / "a.rules").read_text() == (
        'unit min\ncycle 2\n\ntask 1  0.40 "Hem"  machine "Flat bed"\ntask 2  0.35 "Cuff"\n'
        'task 10 1.00 "Join"\n\n1 -> 2\nif 1 or 2 then 10\n'
    )
    assert not taktline.fmt(tmp_path / "a.rules", check=True).changed


@pytest.mark.parametrize("suffix", [".rules", ".csv", ".xlsx"])
def test_includes_are_expanded_with_their_own_units(tmp_path, suffix):
    (tmp_path / "part.rules").write_text("unit s\ncycle 99\ntask A 20 sd 3\n")
    (tmp_path / "all.rules").write_text(
        'unit min\ninclude "part.rules"\ntask B 1\ndemand 7 per 8 h'
    )
    back = through(taktline.load(tmp_path / "all.rules"), suffix)
    first = back.tasks[0]
    assert (first.time * back.tick, first.sd * back.tick) == (Fraction(1, 3), Fraction(1, 20))
    assert (back.unit, back.cycle_limit * back.tick) == ("min", Fraction(480, 7))


def test_alb_holds_times_arcs_zoning_and_the_pace(tmp_path):
    text = (
        "cycle 10\nstations 3\ntask A 5\ntask B 4\ntask C 3\nA -> B, C\ntogether A, B\napart B, C"
    )
    conversion = taktline.convert(taktline.parse(text), tmp_path / "a.alb")
    assert (tmp_path / "a.alb").read_text().split("\n\n") == [
        "<number of tasks>\n3",
        "<cycle time>\n10",
        "<number of stations>\n3",
        "<order strength>\n0.667",
        "<task times>\n1 5\n2 4\n3 3",
        "<precedence relations>\n1,2\n1,3",
        "<linked tasks>\n1,2",
        "<incompatible tasks>\n2,3",
        "<end>\n",
    ]
    assert "numbered from 1" in conversion.notes[0]


@pytest.mark.parametrize(
    ("statement", "suffixes"),
    [
        ("if A or B then C", [".alb"]),
        ("demand 7 per 100", [".alb"]),
        ("operators 3", [".alb"]),
        ("minimize smoothness", [".alb"]),
        ("apart A, B", [".csv", ".xlsx"]),
        ("A alone", [".alb", ".csv", ".xlsx"]),
        ("A at last", [".alb", ".csv", ".xlsx"]),
        ("A right after B", [".alb", ".csv", ".xlsx"]),
        ("A at 2..", [".alb", ".csv", ".xlsx"]),
        ("own 1 press", [".alb"]),
        ("reach 3", [".alb"]),
        ("choose A xor B", [".alb", ".csv", ".xlsx"]),
        ("if A then B takes 9", [".alb", ".csv", ".xlsx"]),
        ("prefer A with B", [".alb", ".csv", ".xlsx"]),
    ],
)
def test_a_statement_that_does_not_fit_is_refused_by_name(tmp_path, statement, suffixes):
    problem = taktline.parse(f"task A 1 machine press\ntask B 2\ntask C 3\n{statement}")
    for suffix in suffixes:
        with pytest.raises(taktline.InputError, match=f"cannot hold `{statement}`"):
            taktline.convert(problem, [tmp_path / "a.rules", tmp_path / f"a{suffix}"])
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "task",
    [
        "task Total 3",
        "task C 3 successors 1",
        "task C 3 time 1",
        'task C 3 zone "7"',
        "task C 3 name x",
    ],
)
def test_what_would_be_read_back_differently_is_refused(tmp_path, task):
    with pytest.raises(taktline.InputError, match="read back"):
        taktline.convert(taktline.parse(f"task 1 1\ntask 2 2\n{task}"), tmp_path / "a.csv")


def test_dot_has_one_edge_for_each_stated_arc(tmp_path):
    taktline.convert(taktline.load(case("jeans.rules"), rules="apart 2, 4"), tmp_path / "a.dot")
    text = (tmp_path / "a.dot").read_text("utf-8")
    edges = re.findall(r'^  "(\d+)" -> "(\d+)"(.*);$', text, re.MULTILINE)
    solid = {(a, b) for a, b, style in edges if not style}
    assert (len(edges), text.count("->")) == (18, 18)
    assert solid == {("1", "3"), ("2", "4"), ("5", "7"), ("6", "7"), ("7", "8"), ("11", "12")}
    assert all(words in text for words in ("apart 2, 4", "cycle 2", "R7: if 3 or 8 then 9"))


def test_text_stays_text_in_dot(tmp_path):
    taktline.convert(taktline.parse(r'task "a""];\" 1 "\N &lt;"'), tmp_path / "a.dot")
    assert r'"a\"];\\" [label="a\"];\\\n\\N &amp;lt;\n1\n"];' in (tmp_path / "a.dot").read_text()


def test_the_command(tmp_path):
    outputs = [str(tmp_path / name) for name in ("a.lp", "a.MPS")]
    answer = run("convert", case("jeans.rules"), "-o", outputs[0], "-o", outputs[1], "--json")
    assert json.loads(answer.stdout)["outputs"] == outputs
    assert "minimize" in Path(outputs[0]).read_text().lower()
    assert "ROWS" in Path(outputs[1]).read_text()
    table = write_table(tmp_path / "a.csv", "Task,Time\n1,5\n")
    assert "never written over" in run("convert", table, "-o", table).stderr
    assert ".rules, .csv" in run("convert", table, "-o", tmp_path / "a.pdf").stderr
    assert run("convert", table).exit_code == 2


def test_the_template_has_an_example_and_reads_as_soon_as_it_is_filled_in(tmp_path):
    path = tmp_path / "tasks.xlsx"
    assert run("template", "-o", path).exit_code == 0
    with pytest.raises(taktline.InputError, match="--sheet Example"):
        taktline.load(path)
    example = taktline.load(path, sheet="Example", cycle=80)
    assert (len(example.tasks), needs(example)["7"], example.unit) == (10, "4 or 6", "s")
    assert taktline.check(example).to_dict()["findings"] == []

    book = load_workbook(path)
    assert book["Tasks"]["D3"].number_format == "@"
    for row, values in enumerate([("1", "Cut", 5, None), ("2", "Sew", 4, "1")], 2):
        for column, value in enumerate(values, 1):
            book["Tasks"].cell(row, column, value)
    book.save(path)
    assert run("template", "-o", path).exit_code == 2
    assert (times(taktline.load(path)), needs(taktline.load(path))) == (
        {"1": 5, "2": 4},
        {"2": "1"},
    )


def test_an_and_nested_in_an_alternative_fits_a_table(tmp_path):
    tasks = "task A 3\ntask B 5\ntask C 7\ntask D 11\n"
    problem = taktline.parse(f"{tasks}if (A and (nothing and B and C)) or B then D")
    taktline.convert(problem, tmp_path / "a.csv")
    assert taktline.diff(problem, tmp_path / "a.csv").equal


FACTORY = """
cycle 20
efficiency 80%
handwork Manual
own 1 press
today "lines/now.csv"
moves 2
task A 3 machine press zone paint
task B 4 machine Manual zone "Dry bay"
task C 5 zone paint bay 2
task D 6 bay east
group painting = zone paint
group early = painting, B
early -> D
"""


@pytest.fixture
def factory(tmp_path):
    (tmp_path / "lines").mkdir()
    (tmp_path / "out").mkdir()
    (tmp_path / "lines" / "now.csv").write_text("Task,Station\nA,1\nB,2\nC,2\nD,3\n")
    (tmp_path / "a.rules").write_text(FACTORY)
    return tmp_path / "a.rules"


@pytest.mark.parametrize("suffix", [".rules", ".csv", ".xlsx"])
def test_groups_text_and_a_factorys_settings_come_back_in_another_folder(factory, suffix):
    bundle = ["operator P1 painting 90%, B 80%", "operator P2 D 70%", "absent P2", "reach 2"]
    taktline.convert(
        taktline.load(factory, rules=bundle), path := factory.parent / f"out/b{suffix}"
    )
    back = taktline.load(path)
    assert [(t.labels, t.groups, t.machine, t.handwork, t.today) for t in back.tasks] == [
        ((("zone", "paint"),), ("painting", "early"), "press", None, 1),
        ((("zone", "Dry bay"),), ("early",), None, "Manual", 2),
        ((("zone", "paint"),), ("painting", "early"), None, None, 2),
        ((("bay", "east"),), (), None, None, 3),
    ]
    assert (back.tasks[2].attributes, back.cycle_limit) == ((("bay", 2),), 16)
    assert {"own 1 press", "moves 2"} <= {rule.source.text for rule in back.constraints}
    assert sorted(rule.source.text for rule in back.bundle_rules) == sorted(bundle)
    assert back.today.path.text == "../lines/now.csv"
    arcs = {(t, rule.task) for rule in back.all(Precedence) for t in rule.named_tasks()[1:]}
    assert arcs == {(0, 3), (1, 3), (2, 3)}


def test_today_is_refused_where_it_would_be_lost(factory):
    with pytest.raises(taktline.InputError, match=r"cannot hold `today \"lines/now\.csv\"`"):
        taktline.convert(factory, factory.with_suffix(".alb"))
    with pytest.raises(taktline.InputError, match="in no file"):
        taktline.convert(taktline.load(factory, today=[[*"ABCD"]]), factory.with_name("b.rules"))


def test_groups_are_copied_out_in_alb_and_told_in_dot(tmp_path):
    tasks = "task A 3 zone x\ntask B 4 zone x\ntask C 5\n"
    problem = taktline.parse(f"cycle 20\nefficiency 50%\n{tasks}group G = zone x\napart G, C")
    notes = taktline.convert(problem, [tmp_path / "a.alb", tmp_path / "a.dot"]).notes
    assert "<cycle time>\n10\n" in (alb := (tmp_path / "a.alb").read_text())
    assert "<incompatible tasks>\n1,3\n2,3\n" in alb
    assert all(any(word in note for note in notes) for word in ("attributes", "groups", "effic"))
    dot = (tmp_path / "a.dot").read_text()
    assert all(text in dot for text in ("group G = zone x", "apart G, C", "efficiency 50%"))
    with pytest.raises(taktline.InputError, match="cannot hold `apart G, C`"):
        taktline.convert(problem, tmp_path / "a.csv")
