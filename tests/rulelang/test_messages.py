"""Bad input gets its place, its cause and its mend."""

import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import taktline
from tests.support import ROOT

TASKS = "task A 1\ntask B 1\ntask Collar 1\n"


def faults(text):
    with pytest.raises(taktline.InputError) as raised:
        taktline.parse(text)
    return [finding for finding in raised.value.findings if finding.severity == "error"]


@pytest.mark.parametrize(
    ("statement", "code", "column", "said"),
    [
        ("task D 0,75", "bad-value", 9, "Write `0.75`"),
        ("cycle 1,000", "bad-value", 8, "`1000` if the comma marks thousands"),
        ("task D -1", "bad-value", 8, "negative"),
        ("task D 1e3", "bad-value", 8, "no exponent"),
        ("task D 1 side seam twice", "bad-value", 20, "double quotes"),
        ("task D 1 sd 1 sd 2", "bad-value", 15, "twice"),
        ("task D 5 s", "bad-value", 8, "unit min"),
        ("task a 2", "duplicate-task", 6, "first at <text>:1:1"),
        ("task at 2", "unknown-task", 1, 'task "at" 4'),
        ("task not 2", "syntax", 6, 'needs quotes: "not"'),
        ("tsak D 1", "syntax", 6, "Did you mean `task`?"),
        ('task D 1 "open', "syntax", 10, "never closed"),
        ("A -> Colar", "unknown-task", 6, "Did you mean `Collar`?"),
        ("A, B or Collar -> B", "ambiguous", 6, "`(A and B) or Collar` or `A and (B or Collar)`"),
        ("A -> B, Collar -> A", "ambiguous", 7, "-> (B and Collar) ->"),
        ("if A then B or Collar", "syntax", 11, "`xor`"),
        ("if A then not B", "syntax", 11, "if not A then B"),
        ("if A thn B", "syntax", 6, "Did you mean `then`?"),
        ("if (A then B", "syntax", 4, "never closed"),
        ("A -> B)", "syntax", 7, "closes nothing"),
        ("A ->", "syntax", 5, "ends too early"),
        ("A => B", "syntax", 3, "`->`"),
        ("A & B -> Collar", "syntax", 3, "`and`"),
        ("A -> B takes 2", "syntax", 8, "if D then C takes 5"),
        ("A with B or Collar", "syntax", 13, "in full"),
        ("if A at 1 then B", "syntax", 16, "in full"),
        ("A at 1 -> B", "syntax", 1, "do not mix"),
        ("A xor B", "syntax", 1, "choose A xor B"),
        ("choose A, B", "syntax", 8, "`xor`"),
        ("A at 0", "bad-value", 6, "1 or more"),
        ("A at 3..2", "bad-value", 9, "3 or more"),
        ("A at 2-4", "bad-value", 6, "`2..4`"),
        ("apart A, a", "bad-value", 1, "each named once"),
        ("unit minuts", "bad-value", 6, "Did you mean `min`?"),
        ("cycle 0", "bad-value", 1, "more than 0"),
        ("stations 2.5", "bad-value", 10, "whole number"),
        ("confidence 100%", "bad-value", 1, "below 100%"),
        ("confidence 0.8", "bad-value", 12, "80%"),
        ("minimize operator", "bad-value", 10, "Did you mean `operators`?"),
        ("operators per station 2 when needed", "bad-value", 1, "Add `cycle`"),
        ("machines per station 2 when needed", "bad-value", 1, "only with"),
    ],
)
def test_one_fault_one_finding(statement, code, column, said):
    (fault,) = faults(TASKS + statement)
    place = fault.locations[0]
    assert (fault.code, place.line, place.text) == (code, 4, statement)
    assert place.column == column
    assert said in f"{fault.message} {fault.hint}"


@pytest.mark.parametrize(
    "twice", ["cycle 2\ncycle 2", "cycle 2\ndemand 3 per 9", "R1: A -> B\nr1: A -> Collar"]
)
def test_what_is_stated_twice_shows_both_places(twice):
    (fault,) = faults(TASKS + twice)
    assert [place.line for place in fault.locations] == [5, 4]


def test_every_fault_comes_in_one_run_and_causes_no_other():
    text = "task A 0,5\ntask B 1\nA -> B\nif (A or\nB -> X\nA -> B)\ncycle 0"
    assert [(f.locations[0].line, f.code) for f in faults(text)] == [
        (1, "bad-value"),
        (4, "syntax"),
        (6, "syntax"),
        (7, "bad-value"),
    ]


def test_a_file_with_no_tasks():
    assert "no tasks" in faults("# nothing here\ncycle 3")[0].message


def test_the_error_survives_the_trip_to_another_process():
    error = taktline.InputError(faults("A -> B"))
    assert pickle.loads(pickle.dumps(error)).findings == error.findings


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: "".join(f"task {n} 1\n" for n in range(20_001)), "20,000 tasks"),
        (lambda: TASKS + "A -> B\n" * 200_001, "200,000 rules"),
        (lambda: TASKS + "apart " + ", ".join(map(str, range(700))), "200,000 rules"),
        (lambda: TASKS + "(" * 5000 + "A" + ")" * 5000 + " -> B", "100 levels"),
        (lambda: TASKS + "not " * 5000 + "A -> B", "100 levels"),
        (lambda: TASKS + "if A at 1 then " * 5000 + "B at 1", "100 levels"),
        (lambda: TASKS + "choose A xor (" + ", ".join(["(A xor B)"] * 40) + ")", "4,096 routes"),
        (lambda: TASKS + "A at 999999999", "20,000 stations"),
        (lambda: "task A " + "9" * 5000, "1,000,000,000,000"),
        (lambda: "task A 0.000000001\ntask B 99999999", "steps in the sum of all times"),
        (lambda: "?\n" * 5000, "1,000 faults"),
    ],
)
def test_limits(make, limit):
    fault = faults(make())[-1]
    assert (fault.code, limit in fault.message) == ("limit", True)


def test_nesting_up_to_the_limit_is_solved():
    condition = "A"
    for level in range(100):
        condition = f"(B {'and' if level % 2 else 'or'} {condition})"
    result = taktline.solve(taktline.parse(f"{TASKS}cycle 2\nif {condition} then Collar"))
    assert (result.status, result.operators) == ("optimal", 2)


SAMPLES = [path.read_text(encoding="utf-8")[:700] for path in sorted(ROOT.glob("examples/*.rules"))]
PIECES = """( ) , : -> .. . - % # " “ 0 .5 1e9 99999999999999 ² ٣ if then and or xor not nothing
with at within of before between takes choose apart prefer weight task per station sd s min line
demand unit machine include""".split()  # noqa: SIM905


@settings(max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.lists(
        st.tuples(
            st.floats(0, 1), st.integers(0, 6), st.sampled_from(PIECES) | st.text(max_size=3)
        ),
        max_size=6,
    ),
)
def test_a_damaged_file_loads_or_is_refused_with_a_place(text, damage):
    for where, cut, piece in damage:
        start = int(where * len(text))
        text = f"{text[:start]} {piece} {text[start + cut :]}"
    try:
        findings = taktline.parse(text).findings
    except taktline.InputError as error:
        findings = error.findings
    assert all(finding.locations and finding.message and finding.hint for finding in findings)
