import pytest
from hypothesis import given

import taktline
from tests.brute_force import GARMENT_RULES, STATION_RULES, drafts, judge
from tests.stationsearch.published.direct import run_directly
from tests.support import case


def groups(problem):
    result = taktline.solve(problem, method="next-fit")
    return [(station.operators, " ".join(station.tasks)) for station in result.stations]


@given(drafts(("and", "or", "routes", "zoning", *STATION_RULES, *GARMENT_RULES)))
def test_a_balance_is_valid_or_the_rule_is_refused(draft):
    problem = taktline.parse(draft.text)
    if any(rule[0] == "together" for rule in draft.placements):
        with pytest.raises(taktline.InputError, match="together"):
            taktline.solve(problem, method="next-fit")
    else:
        judge(draft, run_directly(problem, "next-fit"), exact=False)


def test_the_groups_at_739_are_those_of_table_3():
    expected = [(2, "1 2 3 4"), (2, "5 6"), (2, "7"), (2, "8 9 10"), (1, "11")]
    assert groups(case("back-pocket-unbounded.rules")) == expected


def test_at_519_it_inserts_a_station_and_needs_seven_operators():
    expected = [(1, "1 2"), (1, "5 3"), (2, "6 7"), (1, "4"), (1, "8 9"), (1, "10 11")]
    assert groups(case("back-pocket.rules")) == expected


def test_a_station_that_holds_both_bounds_is_cut():
    text = (
        "cycle 10\ntask A 4\ntask B 3\ntask C 1\ntask D 1\ntask F 6\nA -> B -> C -> D\nA -> F -> C"
    )
    assert groups(taktline.parse(text)) == [(1, "A B"), (1, "F C D")]


@pytest.mark.parametrize(
    "rule", ["A at 2", "prefer A with B", "if not A then B", "if A then B takes 2", "A with B"]
)
def test_a_refusal_names_the_rule(rule):
    problem = taktline.parse(f"cycle 9\ntask A 1\ntask B 1\nR7: {rule}")
    with pytest.raises(taktline.InputError) as refused:
        taktline.solve(problem, method="next-fit")
    assert [(f.code, f.rules) for f in refused.value.findings] == [("unsupported", ("R7",))]
