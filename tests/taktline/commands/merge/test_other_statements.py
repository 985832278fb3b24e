"""Every statement that is not voted on keeps its meaning under other ids, or is refused."""

from dataclasses import replace
from typing import get_args

import pytest

import taktline
from rulelang import logic
from rulelang.constraints import Precedence
from rulelang.text import syntax
from tests.support import run

TASKS = """task {cut} 1 "Cut" machine knife line x zone wet sd 0.1
task {hem} 2 "Hem" machine lock line y zone wet
task {sew} 3 "Sew" machine lock line x load 2
task {tag} 1 "Tag" machine gun line y
"""
OWN = {"cut": 1, "hem": 2, "sew": 3, "tag": 4}
# The same ids for other work; and names that are also those of a machine, a line and an attribute.
OTHERS = [
    {"cut": 3, "hem": 4, "sew": 2, "tag": 1},
    {"cut": "x", "hem": "load", "sew": "wet", "tag": "cycle"},
]
STATEMENTS = [
    "group g = {cut}, {hem}\ngroup h = g, {tag}\napart h\ng -> {sew}",
    "group g = zone wet\ntogether g\nprefer g before {sew} weight 2",
    "{sew} alone\n{tag} at last\n{hem} right after {cut}\n{cut} at 2..",
    "{sew} after {cut}\n{tag} not with {cut}\n{hem} within 1 of {cut}",
    "name Bag\nunit s\ndemand 100 per 900\novertime 10\nefficiency 80%\nconfidence 90%",
    "handwork gun\nown 1 lock\nmachines per station 1\nload per station 2\nstations 4",
    "cycle 9\nlayout straight\nparallel lines x, y\nminimize cycle, operators",
    "models load 1, van 3\npeak 120%\ncycle 9",
    "choose {hem} xor {tag}\nif {cut} then {sew} takes 2",
    "group g = {cut}, {hem}\noperator Ann g 80%, {sew} 90%\noperator Bo lock 70%, {tag} 60%\n"
    "absent Bo\noperations per operator 2\nleast share 10%\nreach 2\ntolerance 5%",
]


def table(ids, text=""):
    return taktline.parse((TASKS + text).format(**ids))


def meaning(problem):
    rules = {replace(rule, source=None) for rule in (*problem.constraints, *problem.bundle_rules)}
    for rule in [rule for rule in rules if isinstance(rule, Precedence)]:
        rules.remove(rule)
        rules |= {(rule.task, part) for part in logic.conjuncts(rule.condition)}
    tasks = [replace(task, source=None) for task in problem.tasks]
    return tasks, rules, problem.objectives, problem.tick, problem.name


def test_the_statements_have_every_kind_of_setting():
    bodies = (s.body for text in STATEMENTS for s in table(OWN, text).syntax.statements)
    assert set(get_args(syntax.Setting)) - set(map(type, bodies)) == {syntax.Today, syntax.Moves}


@pytest.mark.parametrize("ids", OTHERS)
@pytest.mark.parametrize("text", STATEMENTS)
def test_it_is_kept_and_written_under_the_first_ids(ids, text, tmp_path):
    merge = taktline.merge([table(OWN), table(ids, text)], time_limit=0)
    expected = meaning(table(OWN, text))
    assert meaning(merge.problem) == expected
    for name in ("m.rules", "m.csv", "m.xlsx"):
        taktline.save(merge, tmp_path / name)
        assert meaning(taktline.load(tmp_path / name)) == expected


def test_one_name_for_other_members_makes_two_groups():
    first = table(OWN, "group g = {cut}, {hem}\napart g")
    same = table(OTHERS[0], "group g = {hem}, {cut}\napart g")
    other = table(OTHERS[0], "group g = {sew}, {tag}\ntogether g")
    merge = taktline.merge({"a": first, "b": same, "c": other})
    assert meaning(merge.problem) == meaning(table(OWN, "apart 1, 2\ntogether 3, 4"))
    assert [f.message[:31] for f in merge.findings] == ["The group g of c is called c-g "]


def test_a_group_gives_way_to_a_task_of_its_name():
    merge = taktline.merge([table(OTHERS[1]), table(OWN, "group wet = 1, 2\napart wet")])
    assert meaning(merge.problem) == meaning(table(OTHERS[1], "apart {cut}, {hem}"))


def test_a_rating_of_a_machine_does_not_become_that_of_a_task():
    with pytest.raises(taktline.InputError, match="cannot keep `operator Bo lock 70%`"):
        taktline.merge([table(OWN | {"cut": "lock"}), table(OWN, "operator Bo lock 70%")])


def test_a_bundle_line_has_its_questions_without_costs():
    merge = taktline.merge([table(OWN, "cycle 9\nreach 2\n1 -> 2"), table(OWN)])
    assert [question.cost for question in merge.questions] == [None]
    assert [(f.code, f.severity) for f in merge.findings] == [("unsupported", "note")]


@pytest.mark.parametrize("name", ["out.rules", "out.xlsx"])
def test_todays_line_is_kept_only_with_its_own_ids(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in").mkdir()
    (tmp_path / "in/line.csv").write_text("Task,Station\n1,1\n2,1\n3,2\n4,2\n")
    (tmp_path / "in/a.rules").write_text(TASKS.format(**OWN) + 'today "line.csv"\nmoves 1')
    (tmp_path / "b.rules").write_text(TASKS.format(**OTHERS[0]))
    assert run("merge", "in/a.rules", "b.rules", "-o", name).exit_code == 0
    assert meaning(taktline.load(name)) == meaning(taktline.load("in/a.rules"))
    answer = run("merge", "b.rules", "in/a.rules")
    assert (answer.exit_code, "cannot keep `today" in answer.stderr) == (2, True)
