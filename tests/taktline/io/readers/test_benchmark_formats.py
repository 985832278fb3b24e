import pytest

from rulelang import logic
from rulelang.constraints import Placement
from tests.table_files import needs, times

ALB = """<number of tasks>
3

<cycle time>
10

<order strength>
0,667

<task times>
1 5
2 4
3 3

<precedence relations>
1,2
1,3

<end>
"""
IN2 = "3\n5\n4\n3\n1,2\n1,3\n"
TIMES, NEEDS = {"1": 5, "2": 4, "3": 3}, {"2": "1", "3": "1"}


def with_sections(text):
    return ALB.replace("<end>", f"{text}\n<end>")


@pytest.mark.parametrize(
    "text", [ALB, ALB.upper().replace("\n", " \r\n"), ALB.replace(" 5", "\t5")]
)
def test_alb(load, text):
    problem = load(text, ".alb")
    assert (times(problem), needs(problem), problem.cycle_limit) == (TIMES, NEEDS, 10)


def test_alb_with_stations_and_zoning(load):
    sections = "<number of stations>\n2\n<linked tasks>\n1,2\n<incompatible tasks>\n2,3"
    problem = load(with_sections(sections), ".alb")
    assert problem.most_stations == 2
    tests = [rule.test for rule in problem.all(Placement)]
    assert tests == [logic.Within(0, 1, 0), logic.Not(logic.Within(1, 2, 0))]


@pytest.mark.parametrize(
    "ending",
    [
        b"",
        b"-1,-1\n",
        b"-1,-1\r\nSee M\xfcller (1990)\n1,2 and 2,1\n\x1a",
        b"\nA note\n",
        b"-1,-1\n\x81\x8d\x90\xff\x00x",
    ],
)
def test_in2(load, ending):
    problem = load(IN2.encode() + ending, ".IN2")
    assert (times(problem), needs(problem)) == (TIMES, NEEDS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_sections("<sector restrictions>\n1 2"), "<sector restrictions>"),
        (ALB.replace("<end>", ""), "before its `<end>`"),
        (ALB.replace("3 3\n", ""), "announces 3 tasks and gives 2"),
        (ALB.replace("1,3", "1,4"), "no task `4`"),
        (ALB.replace("1,3", "1,2,3"), "not a pair"),
        (ALB.replace("2 4", "2 four"), "not a number"),
        ("3\n5\n4\n1,2\n1,3\n", "announces 3 tasks and gives 2"),
        ("3\n5\n4\n3\n7\n1,2\n", "not a pair"),
        ("99999\n1\n", "20,000 tasks"),
    ],
)
def test_faults(fault, text, words):
    assert words in fault(text, ".txt").message
