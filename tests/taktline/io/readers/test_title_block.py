"""The style and the plan above a bulletin."""

from fractions import Fraction

import pytest

import taktline

TABLE = [[], ["No", "Operation", "SMV"], [1, "Hem", 0.5], [2, "Cuff", 0.25]]


def limit_in_minutes(problem):
    return problem.cycle_limit * problem.tick


@pytest.mark.parametrize(
    "block",
    [
        [["Target / Hr:", 120, None, "Planned Efficiency:", 0.65]],
        [["Hourly target: 120 pcs"], ["Eff. %", 65]],
        [["Target per hour", "Line efficiency", "Manpower"], [120, "65%", 24]],
        [["Target/Day", 960, "Working hours", "8 hrs"], ["Efficiency = 0,65"]],
        [["Saatlik hedef", 120, "Verimlilik", "65 %"]],
        [
            ["Target/Hr @100%", 185, "Target/Hr", 120],
            ["Actual efficiency", 0.5, "Efficiency", 0.65],
        ],
    ],
)
def test_the_plan_is_read_however_it_is_labelled(load, block):
    problem = load(block + TABLE, in_order=True, plan_from_sheet=True)
    assert limit_in_minutes(problem) == Fraction("0.325")


@pytest.mark.parametrize(
    "block",
    [
        [["Target", 120]],
        [["Target/Day", 960]],
        [["Target/Hr", "1.200"]],
        [["Target/Hr", 120], ["Target per hour", 140]],
        [["Target/Hr:", None, "Operators:", 24]],
        [["Target/Hr", "120-140"]],
    ],
)
def test_an_unclear_target_is_not_guessed(load, block):
    with pytest.raises(taktline.InputError, match=r"(finds no|no clear) target"):
        load(block + TABLE, in_order=True, plan_from_sheet=True)


def test_a_plan_that_is_only_partly_clear_is_refused(load):
    with pytest.raises(taktline.InputError, match=r"D1: .*efficiency"):
        load(
            [["Target/Hr", 120, "Efficiency", "60-65%"], *TABLE],
            in_order=True,
            plan_from_sheet=True,
        )


@pytest.mark.parametrize(
    ("row", "name"),
    [
        (["Style No.", "A-7"], "A-7"),
        (["Style: Tee 2"], "Tee 2"),
        (["Style:", None, "Date:", 1], None),
    ],
)
def test_the_style_is_the_title(load, row, name):
    assert load([row, *TABLE], in_order=True).name == name
