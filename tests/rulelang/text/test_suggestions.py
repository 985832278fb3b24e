"""What people first type gets their own line back, in a form that loads."""

import re

import pytest

import taktline
from tests.support import ROOT

TASKS = "unit s\n" + "".join(f"task {name} 5\n" for name in ("1", "a", "b", "c", "pump", "sump"))


def findings(text):
    try:
        return taktline.parse(text).findings
    except taktline.InputError as fault:
        return fault.findings


def offered(finding):
    return re.findall("`([^`]*)`", finding.hint.rpartition("Write ")[2])


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("cycle time = 60 s", "cycle 60 s"),
        ("Takt time: 1,5 min  # per piece", "cycle 1.5 min"),
        ("cycle: 60", "cycle 60"),
        ("confidence 0.95", "confidence 95%"),
        ("cycle = 60", "cycle 60"),
        ("number of stations = 4", "stations 4"),
        ("max workers 12", "operators 12"),
        ("4 stations", "stations 4"),
        ("machines per station = 2", "machines per station 2"),
        ("demand = 450 pcs / 540 min", "demand 450 per 540 min"),
        ("name Summer shorts", 'name "Summer shorts"'),
        ("minimize the number of stations", "minimize stations"),
        ('task 2 "Load base" 20s', 'task 2 20s "Load base"'),
        ('task 2 "A & B; [x]" 20 machine press', 'task 2 20 "A & B; [x]" machine press'),
        ("task 2 Load base 20 s", 'task 2 20 s "Load base"'),
        ("task 2 20 'Load base'", 'task 2 20 "Load base"'),
        ("task d: 20", "task d 20"),
        ("task d takes 20 s", "task d 20 s"),
        ("d = 20", "task d 20"),
        ("task 2 15 after 1", "task 2 15|1 -> 2"),
        ("task 2 15 after a", "task 2 15|a -> 2"),
        ("task 2 15 after 1, a", "task 2 15|1, a -> 2"),
        ('task 2 "Hoses" 22s after a or b', 'task 2 22s "Hoses"|a or b -> 2'),
        ("task 2 15 requires a before b", "task 2 15|a -> 2|2 -> b"),
        ("pump requires sump", "sump -> pump"),
        ("R1: pump depends on a and b", "R1: a and b -> pump"),
        ("task pump must come after task sump", "sump -> pump"),
        ("a <- b", "b -> a"),
        ("a must be before b", "a -> b"),
        ("a precedes b", "a -> b"),
        ("a, b before c", "a, b -> c"),
        ("a before b, c", "a -> b, c"),
        ("a before b before c", "a -> b -> c"),
        ("a then b, c then pump", "a -> (b, c) -> pump"),
        ("a then b", "a -> b"),
        ("a => b", "a -> b"),
        ("a & b --> c;", "a and b -> c"),
        ("a -> b; b -> c", "a -> b|b -> c"),
        ("a, b at 3..5", "a at 3..5|b at 3..5"),
        ("a or b at 3", "a at 3 or b at 3"),
        ("a must be at station 9", "a at 9"),
        ("a in stations 3 to 5", "a at 3..5"),
        ("a and b together", "together a, b"),
        ("a and b must be in the same station", "together a, b"),
        ("a, b at different stations", "apart a, b"),
        ("a never with b", "apart a, b"),
        ("a cannot be with b, c", "apart a, b|apart a, c"),
        ("a and b not together", "apart a, b"),
        ("together a b", "together a, b"),
        ("a must not be at station 3", "not a at 3"),
        ("a never before b", "not a before b"),
        ("a within 2 stations of b", "a within 2 of b"),
        ("a must be last", "a at last"),
        ("a immediately after b", "a right after b"),
        ("task 2 15 before a", "task 2 15|2 -> a"),
        ("task 2 20 Load the base", 'task 2 20 "Load the base"'),
        ("a with b, c", "together a, b|together a, c"),
    ],
)
def test_the_hint_is_the_line_rewritten(typed, meant):
    (finding,) = findings(TASKS + typed)
    assert offered(finding) == meant.split("|")
    pasted = findings(TASKS + "\n".join(offered(finding)))
    assert [f for f in pasted if f.code != "unused-setting"] == []


@pytest.mark.parametrize(
    ("typed", "form"),
    [
        ("before", "`A -> B`"),
        ("before a, b", "`A -> B`"),
        ("a requires not b", "`A -> B`"),
        ("task 2 Fit 4 feet 15", '`task 7 20 "Side seam"`'),
        ("a -> before", '"before"'),
        ("task 2 5" + " line 1" * 32 + " =", "no `=`"),
    ],
)
def test_a_line_whose_meaning_is_unclear_gets_the_form_alone(typed, form):
    (finding,) = findings(TASKS + typed)
    assert form in finding.hint


def test_an_attribute_called_after_still_loads_and_may_be_limited():
    text = "task 1 5\ntask 2 15 after 1\ntask 3 5 after 2\n"
    (warning,) = taktline.parse(text).findings
    assert [place.line for place in warning.locations] == [2, 3]
    assert taktline.parse(f"{text}after per station 2").findings == ()


def test_two_bare_words_after_a_time_are_doubted_until_a_group_uses_them():
    (warning,) = findings("task 2 20 Load base")
    assert '`"Load base"`' in warning.hint
    assert findings("task 2 20 zone paint\ngroup g = zone paint") == ()


def test_a_first_attempt_is_a_rule_file_with_a_hint_for_each_line():
    path = ROOT / "tests" / "faults" / "first-attempt.txt"
    lines = path.read_text().splitlines()
    with pytest.raises(taktline.InputError) as caught:
        taktline.load(path)
    by_line = {finding.locations[0].line: finding for finding in caught.value.findings}
    assert list(by_line) == [2, *range(4, 14), *range(15, 19)]
    for number, form in ((16, "painting at 3..5"), (17, "apart wet, electrical")):
        assert f"`{form}`" in by_line.pop(number).hint
        lines[number - 1] = ""
    for number, finding in by_line.items():
        lines[number - 1] = "\n".join(offered(finding))
    problem = taktline.parse("\n".join(lines))
    assert (len(problem.tasks), problem.cycle_limit * problem.tick) == (10, 60)
    assert sum(task.time for task in problem.tasks) * problem.tick == 249


@pytest.mark.parametrize(
    "line", ['task {n} "Seam" 20s', "task {n} 0,5", "task t{n} 1\nt{n} -> x{n}", "task a 1"]
)
def test_one_cause_gives_one_message_with_every_place(line):
    (finding,) = findings(TASKS + "\n".join(line.format(n=n) for n in range(2, 302)))
    assert len(finding.locations) == 300
    assert "299 more places" in finding.message
