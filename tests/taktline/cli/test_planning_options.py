"""--demand, --efficiency, --today and --plan-from-sheet, and the keywords of the same names."""

import json

import pytest

import taktline
from tests.support import case, run

LINE = "unit s\ntask A 20\ntask B 20\ntask C 20\nA -> B -> C\n"
POLO = case("polo-bulletin.xlsx")


def limit_of(text=LINE, **changes):
    return taktline.verify(taktline.parse(text), [["A", "B", "C"]], **changes).cycle_limit


@pytest.mark.parametrize(
    "demand", ["60 per hour", "60/h", "60 / hr", "60 an hour", "60 pcs/h", "480 in 8 h", "1 per 60"]
)
def test_a_demand_is_read_as_people_write_it(demand):
    assert limit_of(f"{LINE}cycle 5", demand=demand) == 60


def test_a_bare_demand_keeps_the_working_time_of_the_file():
    assert limit_of(f"{LINE}demand 10 per 50 min\novertime 10 min", demand=90) == 40


@pytest.mark.parametrize("efficiency", ["65%", "65 %", "65", 65, 0.65, "0.65"])
def test_an_efficiency_is_read_as_people_write_it(efficiency):
    assert limit_of(f"{LINE}efficiency 90%", cycle=100, efficiency=efficiency) == 65


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"demand": 60}, "does not say in what time"),
        ({"demand": "60/h", "cycle": 60}, "both set the pace"),
        ({"efficiency": "650%"}, "out of range"),
        ({"efficiency": 0}, "out of range"),
        ({"plan_from_sheet": True}, "finds no target"),
    ],
)
def test_what_cannot_be_used_is_refused(changes, said):
    with pytest.raises(taktline.InputError, match=said):
        limit_of(**changes)


@pytest.mark.parametrize(
    ("options", "cycle_limit"),
    [
        ([], 0.325),
        (["--demand", "60"], 0.65),
        (["--efficiency", "80%"], 0.4),
        (["--rule", "cycle 2"], 1.3),
    ],
)
def test_options_and_rules_win_over_the_plan_of_the_sheet(options, cycle_limit):
    ran = run("solve", POLO, "--in-order", "--plan-from-sheet", "--method=rpw", "--json", *options)
    assert json.loads(ran.stdout)["cycle_limit"] == pytest.approx(cycle_limit)


def test_the_plan_of_the_sheet_counts_only_when_asked_for():
    problem = taktline.load(POLO, in_order=True)
    assert (problem.name, problem.cycle_limit) == ("PL-2207 Men's polo S/S", None)
    for option in ('--demand "120 per hour"', "--efficiency 65%", "--operators 24"):
        assert option in problem.input_notes[-1]
    assert taktline.solve(problem, plan_from_sheet=True).cycle_limit == pytest.approx(0.325)
