"""What each statement means, read from the problem that it gives."""

from fractions import Fraction

import pytest

import taktline
from rulelang import constraints as kinds
from rulelang.logic import ALWAYS, NEVER, AllOf, AnyOf, At, Before, Finished, Not, OneOf, Within

TASKS = "".join(f"task {name} 1\n" for name in "ABCDE")
A, B, C, D, E = map(Finished, range(5))


def conditions(rules):
    problem = taktline.parse(TASKS + rules)
    return [(problem.tasks[r.task].name, r.condition) for r in problem.all(kinds.Precedence)]


def lengths(problem):
    return [task.time * problem.tick for task in problem.tasks]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("if A then B", [("B", A)]),
        ("A->B", [("B", A)]),
        ("a → b", [("B", A)]),
        ("A, B -> C -> D", [("C", AllOf((A, B))), ("D", C)]),
        ("A -> (C, D) -> E", [("C", A), ("D", A), ("E", AllOf((C, D)))]),
        ("C between A and E", [("C", A), ("E", C)]),
        ("IF (A AND B) OR C THEN D, E", [(t, AnyOf((AllOf((A, B)), C))) for t in "DE"]),
        ("if not A and B then C", [("C", AllOf((Not(A), B)))]),
        ("if A xor B xor C then D", [("D", OneOf((A, B, C)))]),
        ("if (A xor B) xor C then D", [("D", OneOf((OneOf((A, B)), C)))]),
        ("if nothing or A then B", [("B", AnyOf((ALWAYS, A)))]),
        ("if (A or  # one (of two\n\n B) then C", [("C", AnyOf((A, B)))]),
        ("if C or A then C, D", [("C", AnyOf((ALWAYS, A))), ("D", AnyOf((C, A)))]),
        ("if C and A then C", [("C", AllOf((NEVER, A)))]),
    ],
)
def test_precedence(rule, expected):
    assert conditions(rule) == expected


@pytest.mark.parametrize(
    ("rule", "routes"),
    [
        ("choose (A, B) xor C", ["AB", "C"]),
        ("choose (A, (B xor C)) xor (A, D)", ["AB", "AC", "AD"]),
        ("if A then B xor C", ["B", "C"]),
        ("if A then (B xor C), D", ["B", "C"]),
        ("A -> (B xor (C, D)) -> E", ["B", "CD"]),
    ],
)
def test_routes(rule, routes):
    problem = taktline.parse(TASKS + rule)
    (choice,) = problem.all(kinds.Choice)
    assert ["".join(problem.names(sorted(route))) for route in choice.routes] == routes


@pytest.mark.parametrize(
    ("rule", "tests"),
    [
        ("A at 2..4", [At(0, 2, 4)]),
        ("not A within 2 of B", [Not(Within(0, 1, 2))]),
        ("if A at 1 then B before C", [AnyOf((Not(At(0, 1, 1)), Before(1, 2)))]),
        ("together A, B and C", [Within(0, 1, 0), Within(0, 2, 0), Within(1, 2, 0)]),
        ("apart A, B", [Not(Within(0, 1, 0))]),
    ],
)
def test_placement(rule, tests):
    assert [p.test for p in taktline.parse(TASKS + rule).all(kinds.Placement)] == tests


def test_weights_may_have_decimals():
    text = "cycle 1\ntask A 1\ntask B 1\nprefer A with B weight 0.5\nprefer together A, B"
    assert taktline.solve(taktline.parse(text)).objectives[1].value == 1.5


@pytest.mark.parametrize(
    "name",
    [
        *["7", "OP-10", "2.1", "yaka_ütü", "袖口", "कॉलर", "iffy", "order", "5s", "S", "min"],
        *["cycle", "task", "name", "unit", "per", "weight", "stations", "include", "parallel"],
        *['"if"', '"a ""b"" # (c"'],
    ],
)
def test_a_name_may_stand_wherever_a_name_does(name):
    rules = f"{name} -> Z\n{name}: Z with {name}\nprefer {name} at 1 weight 2\n{name} before Z"
    problem = taktline.parse(f"task {name} 1 machine {name}\ntask Z 1\n{rules}")
    spelled = name[1:-1].replace('""', '"') if name.startswith('"') else name
    assert (problem.tasks[0].name, problem.tasks[0].machine) == (spelled, spelled)
    assert len(problem.constraints) == 4


def test_names_ignore_case_and_composition_and_keep_their_declared_spelling():
    problem = taktline.parse("task Ütü 1\ntask 2.1 1\ntask 2.10 1\nu\u0308TÜ -> 2.10")
    (rule,) = problem.all(kinds.Precedence)
    assert problem.names([rule.condition.task, rule.task]) == ("Ütü", "2.10")


def test_times_are_exact_and_converted():
    problem = taktline.parse(
        "unit min\ntask A 30 s\ntask B 50cmin\ntask C .1\ntask D 1000 TMU sd 3 s\ncycle 0.01 h"
    )
    assert lengths(problem) == [Fraction(1, 2), Fraction(1, 2), Fraction(1, 10), Fraction(3, 5)]
    assert problem.cycle_limit * problem.tick == Fraction(3, 5)
    assert problem.tasks[3].sd * problem.tick == Fraction(1, 20)


def test_times_that_all_carry_one_unit_need_no_setting():
    assert taktline.parse("task A 30 s\ncycle 75 s").unit == "s"


def test_demand_gives_an_exact_cycle():
    problem = taktline.parse("unit min\ntask A 1\ndemand 450 per 9 h\novertime 30 min")
    assert problem.cycle_limit * problem.tick == Fraction(570, 450)
    assert taktline.parse("unit s\ntask A 1\ndemand 60 per hour").cycle_limit == 60


def test_a_spreadsheets_thirds_are_rounded_to_thirds_with_a_note():
    problem = taktline.parse("task A 0.6666666666666667\ntask B 0.123456789")
    assert lengths(problem) == [Fraction(2, 3), Fraction(123456789, 10**9)]
    assert [(f.code, len(f.locations)) for f in problem.findings] == [("rounded", 1)]


@pytest.mark.parametrize(
    ("settings", "objectives"),
    [
        ("cycle 2\nstations 3", ("operators", "preferences", "cycle")),
        ("operators 3", ("cycle", "preferences", "operators")),
        ("cycle 2\nMinimize Machines, stations", ("machines", "stations")),
        ("", ()),
    ],
)
def test_objectives(settings, objectives):
    assert taktline.parse(TASKS + settings).objectives == objectives


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("task A 1 sdd 2", "unused-attribute"),
        ("task A 1 strain 2 strian 1\nstrain per station 3", "unused-attribute"),
        ("task A 1\nstrain per station 3", "unused-setting"),
        ("task A 1\nconfidence 90%", "unused-setting"),
        ("task A 1\ncycle 2\novertime 1", "unused-setting"),
        ("task A 1\nif A or nothing then A", "self-reference"),
    ],
)
def test_warnings(text, code):
    assert [(f.code, f.severity) for f in taktline.parse(text).findings] == [(code, "warning")]


def test_an_unused_attribute_that_is_no_slip_passes_in_silence():
    assert taktline.parse("task A 1 cost 2").findings == ()


@pytest.mark.parametrize(
    ("encoding", "line_end"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\n"), ("utf-16-le", "\r"), ("cp1254", "\r\n")],
)
def test_a_file_as_an_editor_saves_it(tmp_path, encoding, line_end):
    lines = [
        "cycle\xa02",
        "task\tyaka_ütü 1 “Yaka dikişi” machine ütü",
        "task B 1",
        "yaka_ütü -> B",
    ]
    file = tmp_path / "line.rules"
    file.write_bytes(line_end.join(lines).encode(encoding))
    problem = taktline.load(file)
    assert (problem.tasks[0].name, problem.tasks[0].description) == ("yaka_ütü", "Yaka dikişi")
    assert problem.all(kinds.Precedence)[0].source.location.line == 4


class TestInclude:
    @pytest.fixture
    def write(self, tmp_path):
        def write(name, text):
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
            return tmp_path / name

        return write

    def test_the_outer_settings_win_but_the_inner_unit_governs_its_own_times(self, write):
        write("parts/a.rules", "unit s\ncycle 90\nstations 4\ntask A 30")
        problem = taktline.load(write("m", 'unit min\ninclude "parts/a.rules"\ntask B 1\ncycle 2'))
        assert lengths(problem) == [Fraction(1, 2), 1]
        assert (problem.cycle_limit * problem.tick, problem.most_stations) == (2, 4)

    def test_takes_rules_keep_their_order_with_extra_rules_last(self, write):
        write("a", "if B then A takes 2")
        main = write("m", "task A 9\ntask B 1\nif B then A takes 1\ninclude a\nif B then A takes 3")
        problem = taktline.load(main, rules=["if B then A takes 4"])
        assert [rule.time for rule in problem.all(kinds.TimeRule)] == [1, 2, 3, 4]

    def test_a_file_reached_twice_counts_once(self, write):
        write("tasks", "task A 1")
        write("a", "include tasks")
        assert len(taktline.load(write("m", "include a\ninclude tasks")).tasks) == 1

    def test_two_included_files_may_not_disagree_unless_the_outer_one_decides(self, write):
        write("a", "task A 1\ncycle 2")
        write("b", "cycle 3")
        main = write("m", "include a\ninclude b")
        with pytest.raises(taktline.InputError, match="disagree on `cycle`"):
            taktline.load(main)
        assert taktline.load(main, cycle=5).cycle_limit == 5

    def test_a_circle_is_refused(self, write):
        write("a", "include m")
        with pytest.raises(taktline.InputError, match="includes itself"):
            taktline.load(write("m", "task A 1\ninclude a"))

    def test_a_missing_file_is_the_only_error(self, write):
        with pytest.raises(taktline.InputError) as raised:
            taktline.load(write("m", "include gone\nA -> B"))
        assert [(f.code, f.locations[0].column) for f in raised.value.findings] == [("file", 9)]
