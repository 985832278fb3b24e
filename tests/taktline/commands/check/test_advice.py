"""What `check`, `verify` and `diff` advise does no harm, and gets further when it is followed."""

import re

import pytest

import taktline
from tests.hints import findings_of, options_in
from tests.support import ROOT, case, run

TASKS = "".join(f"task {name} 4\n" for name in "ABCDEF")
DEAD_ROUTE = ROOT / "tests" / "faults" / "dead-route.rules"


def found(text, code):
    return [
        f for f in taktline.check(taktline.parse(text), time_limit=60).findings if f.code == code
    ]


def quotes(text):
    return re.findall("`([^`]*)`", text)


def faults(text):
    report = taktline.check(taktline.parse(text), time_limit=60)
    return [f for f in report.findings if f.severity == "error" or f.code == "dead-route"]


def fixed(text, tmp_path):
    original, out = tmp_path / "line.rules", tmp_path / "fixed.rules"
    original.write_text(text, encoding="utf-8")
    taktline.check(original, time_limit=60).write_fixed(out)
    return out.read_text(encoding="utf-8")


def chain(count, time=6):
    tasks = "".join(f'task {n} {time} "Step {n}"\n' for n in range(1, count + 2))
    return tasks + "".join(f"{n} -> {n + 1}\n" for n in range(1, count + 1))


# ---- Dead routes


def test_a_dead_route_gives_the_choice_that_was_meant_and_costs_no_rule(tmp_path):
    text = DEAD_ROUTE.read_text(encoding="utf-8")
    report = taktline.check(DEAD_ROUTE, time_limit=60)
    assert [(f.code, f.tasks) for f in report.findings] == [
        ("redundant-rule", ("hipot", "harness")),
        ("dead-route", ("screw",)),
        ("loose-end", ("pump", "valve", "pcb", "heater", "pack")),
    ]
    assert fixed(text, tmp_path) == text.replace("(harness and pcb) or", "pcb or")
    dead = report.findings[1]
    choice, order, old, either, single = quotes(dead.hint)
    assert choice == "choose (glue, cure) xor screw"
    assert faults(text.replace(old, f"{choice}\n{order}")) == []
    assert faults(text.replace(f"{single} -> cure", f"{either} -> cure")) == []
    assert taktline.solve(DEAD_ROUTE, method="cp", minimize="operators").findings == (dead,)


def test_the_suggested_choice_takes_in_all_that_hangs_on_each_route():
    text = f"{TASKS}choose A xor B xor F\nA -> C -> D\nC or B or F -> E\n"
    first, second = found(text, "dead-route")
    choice, old = quotes(first.hint)[:2]
    assert choice == quotes(second.hint)[0] == "choose (A, C, D) xor B xor F"
    assert faults(text.replace(old, choice)) == []


def test_a_route_that_zoning_closes_costs_no_rule_and_opens_as_advised(tmp_path):
    text = f"{TASKS}choose A xor B\nA or B -> C\nD -> B\ntogether B, E\napart E, B\n"
    (dead,) = found(text, "dead-route")
    assert fixed(text, tmp_path) == text
    assert [faults(text.replace(rule, "")) for rule in quotes(dead.hint)] == [[], []]


@pytest.mark.parametrize("arcs", ["A -> D\nB -> D\nC -> D", "A, B, C -> D"])
def test_a_task_that_waits_for_rival_routes_is_told_to_merge_them(arcs):
    (conflict,) = found(f"{TASKS}choose A xor (B, C)\n{arcs}", "conflict")
    assert faults(f"{TASKS}choose A xor (B, C)\n{quotes(conflict.hint)[1]} -> D") == []


# ---- What `--fix` keeps


def test_fix_keeps_precedence_that_only_zoning_implies(tmp_path):
    text = case("dishwasher-in-pairs.rules").read_text(encoding="utf-8")
    assert "leak, hipot, racks, touchup, feet, label, manual -> pack" in fixed(text, tmp_path)
    (note,) = found(text, "implied-by-placement")
    assert (note.severity, note.tasks) == ("note", ("pack", "touchup"))


def test_precedence_that_holds_only_at_this_cycle_is_a_note(tmp_path):
    text = f"{TASKS}A -> B\nA at 1\ncycle 7\n"
    (note,) = found(text, "implied-by-placement")
    assert "`cycle 7`" in note.message
    assert fixed(text, tmp_path) == text
    assert found(text.replace("cycle 7", "cycle 8"), "implied-by-placement") == []


def test_of_an_arc_and_a_placement_that_say_the_same_the_arc_stays(tmp_path):
    assert fixed(f"{TASKS}A before B\nA -> B\n", tmp_path) == f"{TASKS}A -> B\n"


def test_fix_removes_nothing_on_the_word_of_a_rule_in_a_conflict_at_this_cycle(tmp_path):
    text = f"{TASKS}cycle 8\nA -> B\nB -> C\nA -> C\ntogether A, C\n"
    assert fixed(text, tmp_path) == text


# ---- Loose ends


def test_tasks_that_may_follow_the_end_are_noted_until_the_rule_is_added():
    text = case("dishwasher-in-pairs.rules").read_text(encoding="utf-8")
    (note,) = found(text, "loose-end")
    assert note.tasks == ("pump", "valve", "pcb", "heater", "pack")
    assert found(text + quotes(note.hint)[0], "loose-end") == []
    (note,) = found(f"{text}heater before pack", "loose-end")
    assert "heater" not in note.tasks


@pytest.mark.parametrize(
    ("branches", "loose"),
    [
        ("5 -> a", [("a", "41")]),
        ("5 -> a -> b", [("b", "41")]),
        ("5 -> a, b, c", []),
        ("40 -> a", []),
        ("5 -> a -> b -> c -> d -> e", []),
    ],
    ids=["one forgotten", "its last task", "many ends", "twin ends", "a long branch"],
)
def test_natural_ends_get_no_note(branches, loose):
    text = chain(40) + "".join(f"task {name} 1\n" for name in "abcde") + branches
    assert [note.tasks for note in found(text, "loose-end")] == loose


# ---- Conflicts


def test_thirty_chained_arcs_are_one_chain_and_the_repair_changes_a_limit():
    # Short tasks between long ones would share stations, if only they could be brought together.
    times = "".join(f"task {n} {9 if n % 2 else 2}\n" for n in range(1, 32))
    arcs = "".join(f"{n} -> {n + 1}\n" for n in range(1, 31))
    text = f"{times}{arcs}cycle 10\nstations 30\n"
    (conflict,) = faults(text)
    assert conflict.message.startswith("`stations 30`, `cycle 10` and the chain ")
    assert conflict.message.count("the chain") == 1
    old, new, other = quotes(conflict.hint)
    assert (old, new, other) == ("stations 30", "stations 31", "cycle 11")
    assert faults(text.replace(old, new)) == faults(text.replace("cycle 10", other)) == []


def test_a_chain_is_told_by_its_ends_and_all_its_rules_are_listed():
    text = f"{chain(30)}cycle 100\ntogether 1, 31\n"
    (conflict,) = faults(text)
    assert conflict.message.startswith(
        '`together 1, 31`, `cycle 100` and the chain 1 "Step 1" -> 2 "Step 2" -> 3 "Step 3" -> ... '
        '-> 30 "Step 30" -> 31 "Step 31" (30 rules) cannot all hold.'
    )
    assert len(conflict.rules) == 32
    assert [place.text for place in conflict.locations[:2]] == ["together 1, 31", "cycle 100"]
    rule, cycle = quotes(conflict.hint)
    assert faults(text.replace(rule, "")) == faults(text.replace("cycle 100", cycle)) == []


def test_a_long_circle_is_one_chain():
    text = f"{chain(30)}31 -> 1\n"
    (circle,) = faults(text)
    assert circle.message.endswith('-> ... -> 31 "Step 31" -> 1 "Step 1" is a circle.')
    assert faults(text.replace(quotes(circle.hint)[0], "")) == []


@pytest.mark.parametrize(
    "rules",
    [
        "A -> B\nB -> C\nC -> A",
        "A -> B\nB before A",
        "cycle 8\noperators 2",
        "demand 10 per 80\nstations 2",
        "task G 1 machine x\ntask H 1 machine y\nstations 1\nmachines per station 1",
        "task G 1 strain 2\ntask H 1 strain 1.5\nstations 1\nstrain per station 3",
    ],
)
def test_each_mend_that_a_conflict_or_a_deadlock_offers_is_enough(rules):
    (fault,) = faults(TASKS + rules)
    lines, mends = rules.splitlines(), []
    for quote in quotes(fault.hint):
        if quote not in lines:
            start = (quote.split()[0], "demand" if quote.startswith("cycle") else quote)
            mends.append([quote, *(line for line in lines if not line.startswith(start))])
        elif f"change `{quote}` to" not in fault.hint:
            mends.append([line for line in lines if line != quote])
    assert mends
    assert [faults(TASKS + "\n".join(mend)) for mend in mends] == [[]] * len(mends)


def test_a_long_task_can_be_shared_as_advised():
    (fault,) = faults("task A 9\ncycle 4")
    assert faults(f"task A 9\ncycle 4\n{quotes(fault.hint)[0]}") == []


# ---- Redundant parts


@pytest.mark.parametrize(
    ("rules", "advice", "followed"),
    [
        ("A -> B\nA, B -> C", "Remove `A` there", "A -> B\nB -> C"),
        ("A -> B\nA -> C, D\nB -> C", "Give task C a rule without `A`", "A -> B\nA -> D\nB -> C"),
        (
            "choose A xor B\nif C then A xor B",
            "Remove it",
            "if C then A xor B",
        ),
        (
            "if C then A xor B\nif D then A xor B",
            "Write `and` for its `xor`",
            "if C then A xor B\nif D then A and B",
        ),
        ("A -> B\nif C then A, B takes 4\nif C then A takes 2", "Remove", "A -> B"),
        (
            "choose A xor B\nC with A or C with B",
            "Write one rule for each alternative",
            "choose A xor B\nC with A\nC with B",
        ),
    ],
)
def test_the_edit_that_a_redundant_part_calls_for_ends_the_warning(rules, advice, followed):
    assert found(TASKS + rules, "redundant-rule")[0].hint.startswith(advice)
    assert found(TASKS + followed, "redundant-rule") == []


def test_the_options_that_check_names_work(tmp_path):
    jeans, out = case("jeans.rules"), tmp_path / "out.rules"
    question, *_ = (
        f for f in findings_of("check", jeans, "--time-limit", 0) if "ran out" in f["message"]
    )
    ((option, *_),) = options_in(question["hint"])
    assert "open-question" not in [f["code"] for f in findings_of("check", jeans, option, 60)]

    (offer,) = quotes(run("check", jeans).stdout.splitlines()[-1])
    assert (
        run("check", jeans, *(out if word == "OUT" else word for word in offer.split())).exit_code
        == 0
    )
    assert found(out.read_text(encoding="utf-8"), "redundant-rule") == []

    (refused,) = findings_of("check", jeans, "--fix", "-o", tmp_path / "out.doc")
    for suffix in re.findall(r"\.\w+", refused["hint"]):
        table = case("jeans-workers.csv")
        assert run("check", table, "--fix", "-o", out.with_suffix(suffix)).exit_code == 0


def test_a_marked_copy_takes_the_ending_that_is_asked_for(tmp_path):
    report = taktline.check(case("jeans-workers.csv"))
    with pytest.raises(taktline.InputError) as refused:
        report.write_marked(tmp_path / "marked.ods")
    (suffix,) = re.findall(r"\.\w+", refused.value.findings[0].hint)
    report.write_marked(tmp_path / f"marked{suffix}")
    assert taktline.load(tmp_path / f"marked{suffix}").tasks


# ---- Verifying


def verified(rules, *stations):
    given = [{"tasks": list(tasks), "operators": crew} for tasks, crew in stations]
    return taktline.verify(taktline.parse(TASKS + rules), {"stations": given})


def test_the_mends_of_verify_make_the_line_valid():
    line = ("ABCD", 2), ("EF", 1)
    (fault,) = verified("cycle 8", *line).findings
    assert verified(f"cycle 8\n{quotes(fault.hint)[0]}", *line).valid

    rules = "cycle 12\noperators per station 2"
    for setting in (rules, f"{rules} when needed"):
        (fault,) = verified(setting, ("ABC", 3), ("DEF", 1)).findings
        assert verified(setting, ("ABC", int(re.search(r"\d", fault.hint)[0])), ("DEF", 1)).valid

    (fault,) = verified("cycle 12", ("ABCD", 1), ("EF", 1)).findings
    assert fault.hint == "Move at least 4 of work out of it."
    assert verified("cycle 12", ("ABC", 1), ("DEF", 1)).valid

    (fault,) = verified("choose A xor (B, C)", ("ABCDEF", 1)).findings
    for route in quotes(fault.hint):
        assert verified("choose A xor (B, C)", ([*route.split(", "), *"DEF"], 1)).valid


# ---- One cause, one message


def test_a_cycle_in_the_wrong_unit_is_one_error():
    text = f'{chain(200)}task long 9 "Press"\ncycle 0.5\n'
    (fault,) = faults(text)
    assert fault.message.startswith("202 tasks fit no station")
    assert 'long "Press" takes 9' in fault.message
    assert len(fault.tasks) == 202
    cycle = re.search(r"Raise the cycle to (\d+)", fault.hint)[1]
    assert taktline.check(taktline.parse(text), cycle=cycle).ok


def test_many_isolated_tasks_missing_tasks_or_dead_routes_are_one_finding():
    loose = "".join(f"task x{n} 1\n" for n in range(20))
    (note,) = found(chain(30) + loose, "isolated-task")
    assert len(note.tasks) == len(note.locations) == 20
    (missing,) = taktline.verify(taktline.parse(chain(30)), [["1"]]).findings
    assert (missing.code, len(missing.tasks)) == ("missing-task", 30)
    routes = " xor ".join(f"x{n}" for n in range(20))
    (dead,) = faults(f"{loose}task end 1\nchoose {routes}\nx0 -> end")
    assert dead.message.startswith("19 routes of ")


def test_the_terminal_counts_the_rest_of_a_flood(tmp_path):
    file = tmp_path / "line.rules"
    file.write_text(chain(40) + "".join(f"1 -> {n}\n" for n in range(3, 42)))
    printed = run("check", file).stdout
    assert printed.count("is redundant") == 20
    assert "and 19 more, which --json lists" in printed
    assert len(findings_of("check", file)) == 39


# ---- Descriptions


def test_findings_show_descriptions_beside_ids_and_list_the_ids_alone():
    circle, *_ = findings_of("check", case("workers/b.csv"))
    assert circle["message"].startswith(
        'Tasks 5 "Thread cable", 6 "Fit switch" and 7 "Fit socket" '
    )
    assert circle["tasks"] == ["5", "6", "7"]
    long, *_ = findings_of("check", case("workers/a.csv"), "--cycle", 38)
    assert long["message"].startswith('Task 5 "Thread cable" takes 40 s')
    assert long["locations"][0]["cell"] == "C6"
    line = [[str(n) for n in (2, 1, *range(3, 13))]]
    (broken,) = taktline.verify(case("workers/a.csv"), line).findings
    assert 'task 2 "Fit weight" in station 1 waits for `1` "Unpack base"' in broken.message
