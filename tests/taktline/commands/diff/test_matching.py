"""`diff` on inputs that give the same work other ids."""

import json
import random

import pytest

import taktline
from tests.support import case, run

LAMP = case("workers/a.csv")
WORK = {"cut": 3, "fuse": 4, "hem": 5, "press": 6, "sew": 7, "trim": 8}


def numbered(ids, rules):
    tasks = "".join(f'task {ids[work]} {time} "{work}"\n' for work, time in WORK.items())
    return taktline.parse(tasks + rules.format(**ids))


def codes(difference):
    return [(finding.code, finding.tasks) for finding in difference.findings]


def test_names_are_matched_to_descriptions_and_examples_keep_their_own_ids():
    answer = run("diff", LAMP, case("workers/c.csv"), "--json")
    note, *orders = json.loads(answer.stdout)["findings"]
    assert (answer.exit_code, note["code"], note["severity"]) == (1, "other-ids", "note")
    assert [finding["tasks"] for finding in orders] == [["9", "10"], ["4", "2"]]
    assert orders[1]["message"].startswith('Task 4 "Mount stem" waits for `2` "Fit weight" in')
    for example in (finding["example"] for finding in orders):
        assert taktline.verify(example["allowed_by"], example).valid


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("lowest", [1, 4, 11])
def test_other_ids_add_no_difference_and_hide_none(seed, lowest):
    own = dict(zip(WORK, range(1, 7), strict=True))
    other = dict(zip(WORK, random.Random(seed).sample(range(lowest, lowest + 6), 6), strict=True))
    rules = "{cut} -> {sew} -> {press}\n{fuse} or {hem} -> {trim}\napart {cut}, {hem}"
    changed = "{cut} -> {sew}\n{fuse} -> {trim}\napart {cut}, {press}"
    first = numbered(own, rules)
    for text in (rules, changed):
        found = codes(taktline.diff(first, numbered(other, text)))
        assert [each for each in found if each[0] not in ("other-ids", "description-differs")] == (
            codes(taktline.diff(first, numbered(own, text)))
        )
        assert any(code == "description-differs" for code, _ in found) == (lowest < 11)


def test_a_near_match_is_offered_and_same_settles_it(tmp_path):
    (tmp_path / "a.rules").write_text('task 1 4 "Cut"\ntask 2 5 "Fit felt pad"\n1 -> 2')
    (tmp_path / "b.rules").write_text('task Cut 4\ntask "Fit felt pads" 5\nCut -> "Fit felt pads"')
    files = tmp_path / "a.rules", tmp_path / "b.rules"
    difference = taktline.diff(*files)
    assert [code for code, _ in codes(difference)][1:] == ["near-match", *["task-differs"] * 2]
    assert run("diff", *files, "--same", difference.findings[1].hint.split('"')[1]).exit_code == 0


def test_same_settles_one_id_with_two_descriptions():
    first, second = (taktline.parse(f'task 1 4 "{words}"') for words in ("Cut", "Shear"))
    assert codes(taktline.diff(first, second)) == [("description-differs", ("1",))]
    assert codes(taktline.diff(first, second, same=[("Cut", "Shear")])) == []


def test_a_row_that_was_put_in_is_the_only_task_that_differs():
    first = taktline.parse('task 1 4 "Cut"\ntask 2 5 "Sew"\n1 -> 2')
    second = taktline.parse('task 1 4 "Cut"\ntask 2 9 "Fuse"\ntask 3 5 "Sew"\n1 -> 3')
    assert codes(taktline.diff(first, second)) == [
        ("description-differs", ("2",)),
        ("other-ids", ("2",)),
        ("task-differs", ("table2-2",)),
    ]
