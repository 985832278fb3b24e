"""What `check`, `--fix`, `verify`, `diff` and `fmt` say of groups, newer tests and a factory."""

import pytest

import taktline
from cpmodel.explain.oracle import ask
from cpmodel.explain.quick_balance import quick_balance
from rulelang import limits
from rulelang.checks.deadline import Deadline
from rulelang.checks.subproblems import among
from rulelang.resolve.groups import Groups

TASKS = """\
task A 4 machine ol zone w
task B 5 machine ol zone w
task C 3 machine ls zone e
task D 6 machine ol zone e
group wet = zone w
group dry = zone e
"""
TODAY = 'today "today.csv"\n'


@pytest.fixture(autouse=True)
def _beside_todays_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "today.csv").write_text("Task,Station\nA,1\nB,1\nC,2\nD,3\n")
    (tmp_path / "other.csv").write_text("Task,Station\nA,1\nB,2\nC,2\nD,3\n")
    (tmp_path / "same.csv").write_text("Task,Station\nD,3\nC,2\nB,1\nA,1\n")


def line(text, file="line"):
    return taktline.parse(TASKS + text, file=file)


def remarks(answer):
    return [finding for finding in answer.findings if finding.severity != "note"]


def many(count, rules, times=1):
    return (
        "".join(f"task t{n} {times} zone z{n % 2} machine m{n % 3}\n" for n in range(count)) + rules
    )


@pytest.mark.parametrize(
    ("rules", "why", "mend"),
    [
        ("apart wet, dry\nB with C", "In `apart wet, dry`, that concerns tasks B and C.", "group"),
        ("A alone\nA with B", "but A must be alone.", "remove `A with B`"),
        ("cycle 10\nA at last\nA -> B -> D", "A, B and D would share a station", "`cycle 15`"),
        ("A -> B -> C\nC right after A", "Task B must come between A and C.", "remove"),
        ("B right after A\nC right after A", "B and C would both be next after A.", "remove"),
        ("A right after B\nA right after C", "A would be next after tasks B and C.", "remove"),
        ("cycle 7\nown 2 ol", "takes at least 3 machines", "to `own 3 ol`"),
        ("own 0 ls", "Task C cannot be done without that machine.", "to `own 1 ls`"),
        (TODAY + "moves 0\napart A, B", "`moves 0` cannot both hold.", "`moves 1` would do"),
        (TODAY + "cycle 6\nmoves 0", "cannot both hold.", "to `moves 1`"),
        ("cycle 8\nefficiency 50%\noperators per station 2\ntogether wet", "8 at 50%", "`cycle 9`"),
        ("cycle 11\nefficiency 50%", "only 5.5 in a cycle of 11 at 50% efficiency", "cycle to 12,"),
        ("wet -> dry\nC -> A", "Tasks A and C can never start", "`wet -> dry`"),
    ],
)
def test_one_cause_gives_one_error_with_its_reason_and_mend(rules, why, mend):
    (error,) = remarks(taktline.check(line(rules), time_limit=60))
    assert error.severity == "error"
    assert why in error.message
    assert mend in error.hint


def test_a_conflict_names_only_the_members_at_fault():
    rules = "group odd = zone z1\ngroup even = zone z0\nR: apart odd, even\nt20 with t31"
    (conflict,) = remarks(taktline.check(taktline.parse(many(40, rules)), time_limit=60))
    assert (conflict.tasks, "R" in conflict.rules) == (("t20", "t31"), True)


@pytest.mark.parametrize(
    ("rules", "redundant"),
    [
        ("A -> B\nC -> D\nR: wet -> dry", []),
        ("A alone\nR: apart wet, dry", []),
        ("A -> C\nR: if wet or A then C", ["R"]),
        ("A -> B\nR: prefer wet before dry\nB -> C", []),
        ("wet -> dry\nR: A -> C", ["R"]),
        ("A, B -> C, D\nR: wet -> dry", ["R"]),
        ("wet alone\nR: apart wet, dry", ["R"]),
        ("A -> B -> C -> D\nR: D at last", ["R"]),
        ("A -> B -> C\nR: C at last\nS: B right after A", []),
        (TODAY + "moves 0\nR: apart A, C\nS: A within 2 of D\nA -> C", []),
    ],
)
def test_a_rule_with_groups_is_judged_whole_and_todays_line_implies_nothing(rules, redundant):
    problem = line(rules)
    report = taktline.check(problem, time_limit=60)
    assert [finding.rules[0] for finding in remarks(report)] == redundant
    report.write_fixed("fixed.rules")
    fixed = taktline.load("fixed.rules")
    texts = [{rule.source.text for rule in each.constraints} for each in (problem, fixed)]
    assert texts[1] == {text for text in texts[0] if text[0] not in redundant}
    assert taktline.diff(problem, fixed, time_limit=60).equal


@pytest.mark.parametrize("name", ["fixed.rules", "out/fixed.rules"])
def test_a_written_copy_finds_todays_line_from_its_own_folder(tmp_path, name):
    (tmp_path / "out").mkdir()
    (tmp_path / "line.rules").write_text(TASKS + TODAY + "A -> B -> C\nA -> C\n")
    taktline.check("line.rules").write_fixed(name)
    assert taktline.diff("line.rules", name).equal
    taktline.convert("line.rules", name)
    assert taktline.diff("line.rules", name).equal


def test_a_line_of_today_that_is_in_no_file_is_not_named_in_a_copy(tmp_path):
    (tmp_path / "line.rules").write_text(TASKS)
    report = taktline.check(taktline.load("line.rules", today=[["A", "B"], ["C", "D"]]))
    with pytest.raises(taktline.InputError, match="Today's line is in no file"):
        report.write_fixed("fixed.csv")


@pytest.mark.parametrize("test", ["not A alone", "not A at last", "A -> B\nnot B right after A"])
def test_a_part_of_the_line_leaves_out_the_tests_that_other_tasks_may_meet(test):
    problem = line(f"{test}\napart A, B\n" if "alone" in test else f"{test}\nA with B")
    assert ask(problem.restricted([0, 1]), Deadline(60)).is_infeasible
    assert ask(among(problem, [0, 1]), Deadline(60)).is_feasible


@pytest.mark.parametrize(
    "rules",
    [
        "odd alone\nstations 80",
        "t7 at last\nt7 -> t3\nt5 at 2",
        "t9 right after t40\nt2 right after t9\nt1 right after t2",
        "odd not right after even",
        "not t99 at last\nnot t4 alone",
        "own 12 m0\nown 12 m1",
    ],
)
def test_a_long_line_needs_no_solver_to_show_that_a_balance_exists(rules):
    groups = "cycle 30\ngroup odd = zone z1\ngroup even = t0, t2, t4\n"
    problem = taktline.parse(many(100, groups + rules, times=10))
    assert len(quick_balance(problem, frozenset(range(100)), seed=0).order) == 100


def test_a_bundle_line_is_not_judged_as_a_line_of_stations():
    rules = "cycle 3\noperators 1\nreach 3\nA -> B -> C\ntogether A, C\napart A, B\n"
    report = taktline.check(line(rules))
    assert (remarks(report), report.feasible, report.complete) == ([], None, True)
    assert "bundle-line" in [finding.code for finding in report.findings]
    report = taktline.check(line(rules + "C -> A\ntogether wet"))
    assert ([f.code for f in remarks(report)], report.feasible) == (["deadlock", "conflict"], False)


@pytest.mark.parametrize(
    ("rules", "how", "tasks"),
    [
        ("wet -> dry", "waits for `A and B`, but A comes after it there", "CD"),
        ("apart wet, dry", "station 1 has task C, then A.", "AC"),
        ("wet alone", "A shares it with task C.", "A"),
        ("not B alone", "B shares it with no task.", "B"),
        ("A at last", "the last station is 3.", "A"),
        ("B right after C", "tasks A and D stand between C and B.", "BC"),
        ("own 2 ol", "the line needs 3, at stations 1, 2 and 3.", "ADB"),
        (TODAY + "moves 1", "tasks C and B move.", "CB"),
        ("cycle 13\nefficiency 50%", "needs 7 and has 6.5 at 50% efficiency.", "CA"),
    ],
)
def test_verify_says_once_how_a_rule_is_broken(rules, how, tasks):
    (broken,) = remarks(taktline.verify(line(rules), [["C", "A"], ["D"], ["B"]]))
    assert how in broken.message
    assert broken.tasks == tuple(tasks)


def test_verify_orders_many_full_stations_for_right_after(tmp_path):
    rules = "".join(
        f"t{n + 2} right after t{n + 9}\nt{n + 15} right after t{n}\n" for n in range(0, 288, 12)
    )
    rows = "".join(f"t{n},{n // 12 + 1}\n" for n in range(300))
    (tmp_path / "line.csv").write_text("Task,Station\n" + rows)
    assert taktline.verify(taktline.parse(many(300, rules)), "line.csv", time_limit=60).valid


@pytest.mark.parametrize(
    ("first", "second", "told"),
    [
        ("apart wet, dry", "apart A, C\napart A, D\napart B, C\napart D, B", None),
        ("B after A\nA at 2..", "A before B\nnot A at 1", None),
        ("A alone", "apart A, B\napart A, dry", None),
        ("wet -> dry", "", "Task C waits for `A` in a"),
        ("B right after A", "A before B", "between A and B"),
        ("prefer apart wet, dry", "prefer apart A, dry", "another weight"),
        ("cycle 10\nefficiency 100%", "cycle 10", None),
        ("cycle 10\nefficiency 65%", "cycle 10\nefficiency 70%", "`efficiency 70%` in b"),
        ("handwork ls", "", "`handwork ls` in a and no `handwork` in b"),
        ("own 2 ol", "own 3 OL", "`own 2 ol` in a and `own 3 ol` in b"),
        (TODAY + "moves 1", TODAY + "moves 2", "`moves 2` in b"),
        (TODAY, 'today "same.csv"', None),
        (TODAY, 'today "other.csv"', '`today "other.csv"` in b'),
        (*(f"{TODAY}operators per station 2\ncycle {n}" for n in (6, 9)), "`cycle 9` in b"),
        (TODAY, "", "no `today` in b"),
        ("operator P ol 90%", "operator p wet 90%, D 90%", None),
        ("operator P ol 90%", "operator P ol 90%, B 80%", "task B at 90% in a and at 80% in b"),
        ("operator P A 90%", "operator P A 90%\noperator Q A 9%", "Operator Q is only in b"),
        ("operator P A 90%\nabsent P", "operator P A 90%", "no `absent` in b"),
        ("reach 2", "reach 3", "`reach 3` in b"),
        ("least share 5%", "least share 6%", "`least share 6%` in b"),
        ("tolerance 1%", "tolerance 2%", "`tolerance 2%` in b"),
        ("operations per operator 2", "operations per operator 4", "operator 4` in b"),
        ("machines per operator 1", "machines per operator 3", "operator 3` in b"),
        ("minimize takt, distance", "minimize takt, assignments", "assignments` in b"),
        # On a line of stations, B would have to stand with them.
        (
            "reach 2\nA -> B -> C\ntogether A, B, C",
            "reach 2\nA -> B -> C\ntogether A, C",
            "holds in a",
        ),
    ],
)
def test_diff_gives_one_error_for_each_difference(first, second, told):
    difference = taktline.diff(line(first, "a"), line(second, "b"), time_limit=60)
    assert difference.equal == (told is None)
    assert [told in finding.message for finding in difference.findings] == [True] * bool(told)


def test_another_zone_is_a_warning_until_a_rule_depends_on_it():
    other = TASKS.replace("3 machine ls zone e", "3 machine ls zone w")
    difference = taktline.diff(line(""), taktline.parse(other))
    assert (difference.equal, [f.tasks for f in remarks(difference)]) == (True, [("C",)])
    assert not taktline.diff(line("apart wet"), taktline.parse(other + "apart wet")).equal


def test_fmt_tidies_the_new_statements_and_leaves_names_alone(tmp_path):
    pairs = [
        ("task Last  4 zone Alone", "task Last 4 zone Alone"),
        ("GROUP Group=zone Alone", "group Group = zone Alone"),
        ("group own =Last ,Group # both", "group own = Last, Group  # both"),
        ("Last AT LAST or Last AT 3 .. OR Last ALONE", "Last at last or Last at 3.. or Last alone"),
        ("Right RIGHT  AFTER After", "Right right after After"),
        ("Last NOT AT STATION 2", "Last not at station 2"),
        ("EFFICIENCY 65 %", "efficiency 65%"),
        ("OWN 4  Moves", "own 4 Moves"),
        ("Handwork Manual,Helper", "handwork Manual, Helper"),
        ("OPERATOR P1 Last 90 %,own 75%", "operator P1 Last 90%, own 75%"),
        ("Least Share 5 %", "least share 5%"),
    ]
    untidy, tidy = ("".join(f"{text}\n" for text in texts) for texts in zip(*pairs, strict=True))
    (tmp_path / "line.rules").write_text(untidy)
    assert taktline.fmt("line.rules").text == tidy


@pytest.mark.parametrize(
    ("text", "column", "cause", "mend"),
    [
        ("group g = zone ww", 16, "is empty: no task has `zone ww`", "Did you mean `w`?"),
        ("group g = zome w", 11, "no task has the attribute `zome`", "Did you mean `zone`?"),
        ("group g = A, g", 7, "holds itself", "Take g out"),
        ("group g = h\ngroup h = g\napart g, A", 7, "holds itself, through h", "Take g out"),
        ("group A = B, C", 7, "has the name of a task", "another name"),
        ("choose wet xor C", 8, "cannot stand in a choice", "List the tasks"),
        ("C -> wet xor D", 6, "cannot stand in a choice", "List the tasks"),
        ("wet with wet", 10, "on both sides", "`together wet`"),
        ("prefer apart wet, wet", 19, "on both sides", "`apart wet`"),
        ("C -> wet -> wet", 13, "on both sides", "two groups"),
        ("if wet then wet takes 3", 13, "on both sides", "two groups"),
        ("own 2 wet", 7, "this names a machine", "`machine wet`"),
        ("handwork ls, wet", 14, "this names a machine", "`machine wet`"),
    ],
)
def test_a_wrong_group_gets_its_place_its_cause_and_the_mend(text, column, cause, mend):
    with pytest.raises(taktline.InputError) as fault:
        line(text)
    (error,) = fault.value.findings
    assert (error.code, error.locations[0].line, error.locations[0].column) == (
        "bad-group",
        7,
        column,
    )
    assert cause in error.message
    assert mend in error.hint


def test_a_group_may_have_the_name_of_a_machine():
    assert line("group ol = machine ol\nown 2 ol\napart ol, C").findings == ()


@pytest.mark.parametrize(
    ("rule", "count"),
    [
        ("wet -> dry", 4),
        ("apart wet, dry, A", 12),
        ("prefer wet before dry", 4),
        ("group all = wet, dry\ntogether all", 6),
        (f"if {' or '.join('A' * 40)} then dry", 6),
    ],
)
def test_the_limit_on_rules_counts_the_copies_before_any_is_made(monkeypatch, rule, count):
    monkeypatch.setattr(limits, "MAX_RULES", count)
    line(rule)
    monkeypatch.setattr(limits, "MAX_RULES", count - 1)
    monkeypatch.setattr(Groups, "picks", lambda *_: pytest.fail("A copy was made."))
    with pytest.raises(taktline.InputError) as fault:
        line(rule)
    (error,) = fault.value.findings
    assert (error.code, error.locations[0].text) == ("limit", rule.splitlines()[-1])
