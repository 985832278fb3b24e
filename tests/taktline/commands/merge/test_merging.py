import json
import random
import re
import shutil

import pytest
from openpyxl import load_workbook

import taktline
from benchmarks.merge import pairs_of, random_order
from rulelang.constraints import Placement
from tests.support import case, run

LAMP = [case(f"workers/{name}.csv") for name in "abc"]
ABC = 'task 1 1 "Cut"\ntask 2 1 "Hem"\ntask 3 1 "Sew"\n'


def merged(*texts, **options):
    return taktline.merge(dict(zip("abcd", map(taktline.parse, texts), strict=False)), **options)


def waits(merge):
    return {task.name: task.waits_for for task in merge.tasks if task.waits_for != "nothing"}


def only(merge, code):
    (finding,) = (finding for finding in merge.findings if finding.code == code)
    return finding


def refusal(*texts, **options):
    with pytest.raises(taktline.InputError) as fault:
        merged(*texts, **options)
    return fault.value.findings[0]


def answer_in(path, answers):
    book = load_workbook(path)
    for _, question, *_, answer in book["Questions"].iter_rows(2):
        answer.value = next((a for words, a in answers.items() if words in question.value), None)
    book.save(path)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for table in LAMP:
        shutil.copy(table, tmp_path)
    monkeypatch.chdir(tmp_path)
    return tmp_path


# ---- The lamp, from three tables to one


def test_the_lamp_goes_to_the_floor_and_back(folder):
    answer = run("merge", "a.csv", "b.csv", "c.csv", "-o", "agreed.xlsx", "--json")
    document = json.loads(answer.stdout)
    assert answer.exit_code == 0
    assert [(f["code"], f["tasks"]) for f in document["findings"]] == [
        ("deadlock", ["5", "6", "7"]),
        ("time-differs", ["4"]),
    ]
    assert [
        (q["first"], q["then"], q["yes"], q["no"], q["cost"]) for q in document["questions"]
    ] == [
        ("5", "3", ["b"], ["a", "c"], None),
        ("2", "4", ["a", "b"], ["c"], None),
        ("6", "7", ["b"], ["a", "c"], None),
        ("10", "9", ["c"], ["a"], None),
        ("9", "10", ["b"], ["a", "c"], None),
    ]
    assert document["tasks"][3]["ids"] == {"a": "4", "b": "4", "c": "Mount stem"}
    assert taktline.check("agreed.xlsx").findings == ()

    answers = {"Must 3": "No", "Must 4": " EVET ", "Must 7": False, "Must 9": "n", "Must 10": 0}
    answer_in("agreed.xlsx", answers)
    for tables in (["a.csv", "b.csv", "c.csv"], []):
        answer = run("merge", *tables, "--answers", "agreed.xlsx", "-o", "final.xlsx")
        assert "no open question" in answer.stdout
        assert taktline.check("final.xlsx").findings == ()
        assert taktline.diff("final.xlsx", "a.csv").findings == ()
    assert taktline.merge(answers="final.xlsx").open_questions == ()


def test_the_workbook_finds_its_tables_and_options_after_a_move(folder):
    run("merge", *(folder / f"{n}.csv" for n in "ac"), "--keep", "common", "-o", "ask.xlsx")
    (folder / "moved").mkdir()
    for name in ("a.csv", "c.csv", "ask.xlsx"):
        shutil.move(name, "moved")
    merge = taktline.merge(answers="moved/ask.xlsx")
    assert (merge.keep, list(merge.tables)) == ("common", ["a", "c"])


def test_the_workbook_repeats_the_options_unless_others_are_given(folder):
    for name in "ac":
        text = (folder / f"{name}.csv").read_text().replace("Time (s)", "Wert (s),Time (s)")
        lines = text.replace("Wire plug", "Plug" if name == "c" else "Wire plug").splitlines()
        rows = [re.sub(r",(\d+),", r",\1,99,", line, count=1) for line in lines]
        (folder / f"{name}.csv").write_text("\n".join(rows))
    options = "--column", "time=Wert (s)", "--same", "8=Plug", "--rule", "8 alone", "--cycle", "70"
    run("merge", "a.csv", "c.csv", *options, "--time-limit", "0", "-o", "ask.xlsx", "-o", "1.rules")
    taktline.save(taktline.merge(answers="ask.xlsx", time_limit=0), "2.rules")
    assert (folder / "2.rules").read_text() == (folder / "1.rules").read_text()
    assert "task 8  30" in (folder / "2.rules").read_text()
    other = taktline.merge(answers="ask.xlsx", demand="45 per hour", rules="1 at 1", time_limit=0)
    assert (other.problem.cycle_limit, len(other.problem.all(Placement))) == (80, 2)


@pytest.mark.parametrize(("time", "warnings"), [(20.0, 0), (2, 1)])
def test_a_correction_in_the_old_table_is_not_lost_in_silence(folder, time, warnings):
    run("merge", "a.csv", "c.csv", "-o", "ask.xlsx")
    book = load_workbook("ask.xlsx")
    book["Tasks"]["C2"] = time
    book.save("ask.xlsx")
    codes = [finding.code for finding in taktline.merge(answers="ask.xlsx").findings]
    assert codes == ["sheet-passed-over"] * warnings + ["no-answers"]


def test_each_written_rule_says_whom_it_came_from(tmp_path):
    merge = taktline.merge(LAMP, answers={("5", "3"): True, ("2", "4"): False})
    for name in ("m.rules", "m.csv"):
        taktline.save(merge, tmp_path / name)
    rules = " ".join((tmp_path / "m.rules").read_text().split())
    for rule in ("10 -> 9 # from c", "2 -> 3 # from a, c", "5 -> 3 # from an answer"):
        assert rule in rules
    assert '"2: a, c; 5: an answer"' in (tmp_path / "m.csv").read_text(encoding="utf-8")


def test_answers_that_contradict_each_other_are_shown_and_nothing_is_written(folder):
    run("merge", "a.csv", "b.csv", "c.csv", "-o", "ask.xlsx")
    answer_in("ask.xlsx", {"Must 9": "yes", "Must 10": "yes", "Must 4": "no"})
    answer = run("merge", "--answers", "ask.xlsx", "-o", "out.csv", "-o", "out.html", "--json")
    conflict = json.loads(answer.stdout)["findings"][0]
    assert (answer.exit_code, conflict["code"]) == (1, "conflict")
    assert conflict["message"].startswith("The answers form a circle")
    assert sorted(place["cell"] for place in conflict["locations"]) == ["F5", "F6"]
    assert not list(folder.glob("out.*"))


def test_a_yes_settles_the_opposite_question():
    merge = taktline.merge(LAMP, answers=[{"first": 9, "then": 10, "answer": "yes"}])
    assert (waits(merge)["9"], waits(merge)["10"]) == ("7", "9")
    assert [question.then for question in merge.open_questions] == ["3", "4", "7"]


def test_what_follows_from_two_answers_is_no_longer_asked():
    tables = ABC + "1 -> 2 -> 3", ABC + "1 -> 3", ABC
    assert len(merged(*tables, answers={("1", "2"): True}).open_questions) == 2
    assert merged(*tables, answers={("1", "2"): True, ("2", "3"): True}).open_questions == ()


def test_a_no_that_other_rules_still_imply_names_them():
    tables = ABC + "1 -> 2 -> 3", ABC + "1 -> 3", ABC
    unanswered = only(merged(*tables, answers={("1", "3"): False}), "conflict")
    assert "Must 3 (Sew) wait for 2 (Hem)?" in unanswered.hint
    answers = {("1", "3"): False, ("1", "2"): True}
    assert waits(merged(*tables, answers=answers)) == {"2": "1"}
    conflict = only(merged(*tables, answers=answers | {("2", "3"): True}), "conflict")
    assert sorted(place.line for place in conflict.locations) == [1, 2, 3]


@pytest.mark.parametrize(
    ("answers", "code"),
    [
        ({("1", "2"): "perhaps"}, "bad-value"),
        ({("1", "2"): "x"}, "bad-value"),
        ({("1", "9"): True}, "unknown-task"),
        ([{"first": "1"}], "bad-value"),
        (LAMP[0], "bad-value"),
    ],
)
def test_no_answer_is_lost_in_silence(answers, code):
    assert refusal(ABC + "1 -> 2", ABC, answers=answers).code == code


def test_answers_are_not_applied_to_renumbered_tasks(folder):
    run("merge", "a.csv", "c.csv", "-o", "ask.xlsx")
    answer_in("ask.xlsx", {"Must 4": "no"})
    answer = run("merge", "c.csv", "a.csv", "--answers", "ask.xlsx")
    assert (answer.exit_code, "in the same order" in answer.stderr) == (2, True)
    assert run("merge", "--answers", "ask.xlsx", "-o", "ask.xlsx").exit_code == 2


def test_a_cost_is_what_solving_with_the_rule_adds():
    base = taktline.merge(LAMP, keep="common").problem
    for cycle in (56, 70):
        merge = taktline.merge(LAMP, cycle=cycle, workers=1, time_limit=120)
        free, added = taktline.solve(base, cycle=cycle, time_limit=60).objectives, []
        for question in merge.questions:
            rule = f"{question.first} -> {question.then}"
            held = taktline.solve(base, cycle=cycle, rules=rule, time_limit=60).objectives
            added.append([a.value - b.value for a, b in zip(held, free, strict=True)])
            assert (list(question.cost.objectives.values()), question.cost.proved) == (
                added[-1],
                True,
            )
        assert added == sorted(added, reverse=True)
        assert any(added[0])


def test_a_yes_that_leaves_no_balance_is_the_dearest():
    merge = merged(ABC + "1 -> 2", ABC + "1 -> 3", keep="common", cycle=3, rules="3 before 1")
    assert [(q.then, q.to_dict()["cost"]["objectives"] is None) for q in merge.questions] == [
        ("3", True),
        ("2", False),
    ]


def test_costs_that_time_leaves_open_are_null_and_said():
    merge = taktline.merge(LAMP, cycle=70, time_limit=0)
    assert {question.cost for question in merge.questions} == {None}
    assert any("what 5 of the questions cost" in finding.message for finding in merge.findings)


# ---- Tables that cannot be merged


def test_a_clash_says_whose_rules_and_its_hint_leads_on(tmp_path):
    tables = ABC + "1 -> 2 -> 3", ABC + "3 -> 1", ABC + "1 -> 2"
    merge = merged(*tables)
    assert only(merge, "conflict").message.endswith(
        "1 (Cut) waits for 3 (Sew), in b; 3 (Sew) waits for 2 (Hem), in a; "
        "2 (Hem) waits for 1 (Cut), in a and c."
    )
    with pytest.raises(taktline.InputError):
        taktline.save(merge, tmp_path / "out.rules")
    assert list(tmp_path.iterdir()) == []
    taktline.save(merged(*tables, keep="common"), tmp_path / "ask.xlsx")
    answer_in(tmp_path / "ask.xlsx", {"Must 1": "no"})
    assert waits(merged(*tables, answers=tmp_path / "ask.xlsx")) == {"2": "1", "3": "2"}


def test_a_clash_with_another_kind_of_rule_says_whose():
    merge = merged(ABC + "1 -> 2", ABC + "2 before 1")
    assert not merge.ok
    assert merge.findings[0].message.endswith("These rules are from a and b.")


def test_a_task_that_no_table_can_start_is_an_error():
    merge = merged(ABC + "1 -> 2 -> 1", ABC + "1 -> 2 -> 3 -> 1")
    assert (merge.ok, merge.findings[0].tasks) == (False, ("1", "2"))


@pytest.mark.parametrize(
    ("third", "code"),
    [
        (case("jeans-workers.csv"), "other-product"),
        (case("shorts.rules"), "other-product"),
        (case("back-pocket.csv"), "other-product"),
        ("broken.csv", "bad-value"),
        ("missing.csv", "file"),
        ("./a.csv", "bad-value"),
    ],
)
@pytest.mark.parametrize("place", [0, 2])
def test_one_bad_table_is_named_and_nothing_is_written(folder, third, code, place):
    (folder / "broken.csv").write_text("No,Time,After\n1,soon,\n2,4,1\n")
    tables = ["a.csv", "c.csv"]
    tables.insert(place, third)
    answer = run("merge", *tables, "-o", "out.xlsx", "--json")
    (finding,) = json.loads(answer.stdout)["findings"]
    assert (answer.exit_code, finding["code"]) == (2, code)
    assert third == "./a.csv" or finding["locations"][0]["file"] == str(third)
    assert not (folder / "out.xlsx").exists()


@pytest.mark.parametrize("arguments", [LAMP[:1], [*LAMP, "--keep", "most"], [*LAMP, "--same", "1"]])
def test_a_wrong_call(arguments):
    answer = run("merge", *arguments)
    assert (answer.exit_code, "error[bad-value]" in answer.stderr) == (2, True)


# ---- Tasks, times and other statements


def test_a_near_match_is_offered_and_the_hint_settles_it():
    tables = ABC + 'task 4 1 "Fit felt pad"\n3 -> 4', ABC + 'task 4 1 "Fit felt pads"\n2 -> 4'
    merge = merged(*tables)
    assert waits(merge) == {"4": "3", "b-4": "2"}
    for same in (only(merge, "near-match").hint.split('"')[1], "fit felt PADS=Fit felt pad"):
        settled = merged(*tables, same=[same])
        assert (waits(settled), settled.findings) == ({"4": "2 and 3"}, ())


def test_one_description_twice_is_matched_by_id_only_where_the_ids_agree():
    twice = 'task 4 1 "Press"\ntask 5 1 "Press"\n'
    assert len(merged(ABC + twice, ABC + twice).tasks) == 5
    other = ABC.replace("task 1", "task 9") + twice + "4 -> 5"
    assert refusal(ABC + twice, other).code == "ambiguous"
    assert waits(merged(ABC + twice, other, same=["a:4=b:5", "a:5=b:4"])) == {"4": "5"}


@pytest.mark.parametrize("keep", ["all", "majority", "any", "common"])
def test_a_table_that_lacks_a_task_has_no_vote_on_it(keep):
    merge = merged(ABC + "1 -> 3", ABC + "1 -> 3", ABC + 'task 4 1 "Label"\n1 -> 4 -> 3', keep=keep)
    assert (waits(merge), merge.questions) == ({"3": "4", "4": "1"}, ())
    assert [finding.tasks for finding in merge.findings] == [("4",), ("4",)]


def test_a_dispute_by_way_of_a_lacked_task_is_asked():
    tables = ABC + 'task 4 1 "Label"\n1 -> 4 -> 3', ABC
    assert [(q.first, q.then) for q in merged(*tables).questions] == [("1", "3")]
    merge = merged(*tables, answers={("1", "3"): False})
    assert (waits(merge), only(merge, "implied-answer").severity) == ({"4": "1"}, "warning")


def test_times_are_the_median_in_one_unit():
    merge = merged(
        "unit s\ntask 1 30\ntask 2 10\ntask 3 6",
        "unit min\ntask 1 0.6\ntask 2 0.25\ntask 3 0.1\ncycle 1",
        "unit s\ntask 1 30\ntask 3 6\ntask 2 11",
    )
    assert [task.time for task in merge.tasks] == [30, 11, 6]
    assert merge.problem.cycle_limit * merge.problem.tick == 60
    assert [(f.severity, f.tasks) for f in merge.findings] == [
        ("warning", ("2",)),
        ("note", ("1",)),
    ]


def test_other_statements_are_kept_under_the_first_ids(tmp_path):
    other = (
        "task sew 1 machine lock\ntask cut 1\ntask hem 1\ncycle 3\nR1: apart sew, hem\n"
        "prefer cut at 1\nif hem then sew takes 2\ncut before hem"
    )
    merge = merged(ABC + "cycle 2\nR1: 1 before 2", other)
    taktline.save(merge, tmp_path / "m.rules")
    text = " ".join((tmp_path / "m.rules").read_text().split())
    assert text.startswith('cycle 2 task 1 1 "Cut" task 2 1 "Hem" task 3 1 "Sew" machine lock')
    assert text.endswith(
        "R1: 1 before 2 # from a, b apart 3, 2 # from b prefer 1 at 1 # from b "
        "if 2 then 3 takes 2 # from b"
    )
    assert "`cycle 3` in b" in only(merge, "setting-differs").message


@pytest.mark.parametrize("name", ["routes.rules", "xor-after-then.rules", "xor-in-condition.rules"])
def test_choices_and_xor_are_carried(name):
    problem = taktline.load(case(name))
    result = taktline.merge([problem, problem]).problem
    assert taktline.diff(result, problem).equal
    assert [f for f in taktline.check(result).findings if "redundant" in f.code] == []


def test_not_is_refused_where_it_would_need_a_vote():
    assert refusal(ABC + "if not 1 then 2", ABC, keep="any").code == "unsupported"


def test_different_ways_become_or_and_an_or_is_asked_whole():
    assert waits(merged(ABC + "1 -> 3", ABC + "2 -> 3", keep="any")) == {"3": "1 or 2"}
    (question,) = merged(ABC + "1 or 2 -> 3", ABC).questions
    assert question.text == "Must 3 (Sew) wait for either 1 (Cut) or 2 (Hem)?"


@pytest.mark.parametrize("keep", ["all", "majority", "any"])
def test_a_published_rule_base_comes_through_with_nothing_redundant(keep):
    problem = taktline.load(case("jeans-workers.csv"))
    result = taktline.merge([problem] * 3, keep=keep).problem
    assert taktline.diff(result, problem).equal
    assert [f for f in taktline.check(result).findings if "redundant" in f.code] == []


def test_nine_orders_of_the_shorts_keep_every_true_arc():
    shorts, chance = taktline.load(case("shorts.rules")), random.Random(0)
    orders = [random_order(shorts, chance) for _ in range(9)]
    merge = taktline.merge(orders, keep="common", in_order=True)
    assert pairs_of(shorts) <= pairs_of(merge.problem) == set.intersection(*map(pairs_of, orders))
    assert merge.questions == ()


def test_in_order_on_the_command_line(folder):
    for name, order in (("x", "ABCD"), ("y", "ACBD")):
        (folder / f"{name}.csv").write_text("Task,Time\n" + "".join(f"{t},1\n" for t in order))
    answer = run("merge", "x.csv", "y.csv", "--in-order", "--keep", "common", "--json")
    tasks = json.loads(answer.stdout)["tasks"]
    assert [task["waits_for"] for task in tasks] == ["nothing", "A", "A", "B and C"]


def test_users_text_stays_text(tmp_path):
    tasks = 'task 1 1 "=1+1 <b>"\ntask 2 1 "Hem"\n'
    tables = {"=cmd\n<i>": taktline.parse(tasks + "1 -> 2"), "b": taktline.parse(tasks)}
    for name in ("m.xlsx", "m.html", "m.svg", "m.csv", "m.rules"):
        taktline.save(taktline.merge(tables), tmp_path / name)
    cells = [c for sheet in load_workbook(tmp_path / "m.xlsx") for row in sheet for c in row]
    assert all(cell.data_type != "f" for cell in cells)
    page = (tmp_path / "m.html").read_text(encoding="utf-8")
    assert "<b>" not in page
    assert "<i>" not in page


def test_answers_that_are_not_merged_yet_are_not_passed_over_in_silence(folder):
    def hints(file):
        findings = taktline.solve(file, cycle=70).findings
        return [finding.hint for finding in findings if finding.code == "unmerged-answers"]

    run("merge", "a.csv", "b.csv", "c.csv", "-o", "ask.xlsx")
    answer_in("ask.xlsx", {"Must": "?"})
    assert hints("ask.xlsx") == []
    answer_in("ask.xlsx", {"Must 3": "no"})
    (hint,) = hints("ask.xlsx")
    assert run(*hint.split("`")[1].split()[1:]).exit_code == 0
    answer_in("final.xlsx", {"Must 3": "No"})
    assert hints("final.xlsx") == []
    answer_in("final.xlsx", {"Must 3": "yes"})
    assert "--answers final.xlsx -o final2.xlsx" in hints("final.xlsx")[0]


def test_a_workbook_that_has_lost_its_tables_says_how_to_name_them(folder):
    run("merge", "a.csv", "c.csv", "-o", "ask.xlsx")
    shutil.move("a.csv", "first.csv")
    with pytest.raises(taktline.InputError, match=r"ask\.xlsx was made from a\.csv") as fault:
        taktline.merge(answers="ask.xlsx")
    assert "name them again" in fault.value.findings[0].hint
    assert taktline.merge(["first.csv", "c.csv"], answers="ask.xlsx").ok
