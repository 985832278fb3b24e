"""Editing a rule file's text: settings, mends and completions."""

import pytest

import taktline
from rulelang.completion import completions
from rulelang.drafts import with_statement, without_settings
from rulelang.findings import InputError
from rulelang.mends import mended, mends_for

TASKS = 'task cut 4 "Cut the collar"\ntask sew 4 machine SNLS\ntask "yaka ütü" 4\n'


def mends_of(text):
    try:
        findings = taktline.check(taktline.parse(text, file="a.rules")).findings
    except InputError as fault:
        findings = fault.findings
    return [mend for finding in findings for mend in mends_for(finding, "a.rules")]


def test_a_setting_replaces_its_like_and_keeps_the_comments():
    text = "# Pocket\ncycle 5  # as agreed\nnot a statement!\n"
    changed = with_statement(text, "demand 120 per 1 h")
    assert changed == "# Pocket\ndemand 120 per 1 h  # as agreed\nnot a statement!\n"
    assert without_settings(changed, "cycle") == "# Pocket\n# as agreed\nnot a statement!\n"


def test_a_rule_is_added_once_on_a_line_of_its_own():
    assert with_statement(with_statement("cycle 5", "a -> b"), "a -> b") == "cycle 5\na -> b\n"


@pytest.mark.parametrize("statement", ["cycle 1,5", "cycle 5\ninclude x", ""])
def test_only_one_sound_statement_is_taken(statement):
    with pytest.raises(InputError):
        with_statement("", statement)


@pytest.mark.parametrize(
    ("slip", "right"),
    [
        ("aprt cut, sew", "apart cut, sew"),
        ("cut -> sw  # first", "cut -> sew  # first"),
        ("apart cut, cutt", None),
        ('cut -> "yaka ütu"', 'cut -> "yaka ütü"'),
        ("sew requires cut", "cut -> sew"),
        ("cycle time = 60", "cycle 60"),
        ("cycle 12,5", "cycle 12.5"),
        ("minimize operatrs", "minimize operators"),
        ("if cut thn sew", "if cut then sew"),
        ("cut -> sew\ncut -> sew", "cut -> sew"),
        ("cycle 3", "cycle 3\noperators per station 2"),
    ],
)
def test_a_mend_gives_what_was_meant(slip, right):
    text = f"{TASKS}{slip}\n"
    assert mended(text, mends_of(text)[0]) == f"{TASKS}{right or 'apart cut, cut'}\n"


@pytest.mark.parametrize("slip", ["apart cut", "(cut,\n sw) -> sew"])
def test_neither_an_example_nor_part_of_a_statement_is_a_mend(slip):
    assert mends_of(TASKS + slip) == []


def test_a_mend_is_refused_once_its_line_has_changed():
    (mend,) = mends_of(TASKS + "aprt cut, sew")
    with pytest.raises(InputError, match="changed"):
        mended(f"cycle 9\n{TASKS}aprt cut, sew", mend)


@pytest.mark.parametrize(
    ("line", "begun", "offered"),
    [
        ("cut -> SE", "SE", ["sew"]),
        ("sew -> coll", "coll", ["cut"]),
        ("apart cut, ya", "ya", ['"yaka ütü"']),
        ('"yaka ütü" -> "yaka ü', '"yaka ü', ['"yaka ütü"']),
        ("apart ", "", ["cut", "sew", '"yaka ütü"']),
        ("tog", "tog", ["together"]),
        ("minimize smo", "smo", ["smoothness"]),
        ("own 2 sn", "sn", ["SNLS"]),
        ("# cu", "", []),
    ],
)
def test_completions(line, begun, offered):
    word, found = completions(taktline.parse(TASKS), line)
    assert (word, [each.text for each in found]) == (begun, offered)
